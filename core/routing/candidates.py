"""The routes that a search starts with: links between near turbines, and feeders."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError

from ..errors import NoLayoutError
from ..geometry.arrays import Floats, Ints, rank_in_group
from .graph import Route, locked_routes
from .offers import Offer, cheapest_offers
from .rerouting import Detour, reroute
from .seabed import Seabed
from .tuning import CANDIDATES
from .variants import one_bend_variants
from .waters import turbine_names


def link_routes(seabed: Seabed, checkpoint: Callable[[], None]) -> list[Route]:
    """Return routes to each turbine's nearest neighbours, and along the Delaunay edges, which bridge gaps."""
    count = seabed.study.count
    xy = seabed.study.site.turbines_xy
    _, near = seabed.nearest.query(xy, list(range(1, min(CANDIDATES.neighbours + 1, len(seabed.nodes)) + 1)))
    pairs = np.stack([np.repeat(np.arange(count), near.shape[1]), near.ravel()], axis=1)
    try:
        triangles = Delaunay(xy).simplices
        pairs = np.vstack([pairs, triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    except (QhullError, ValueError):  # too few turbines, or all in a row: the neighbours suffice
        pass
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs[:, 1] < count)]
    return _routes(seabed, pairs, np.zeros(len(pairs), int), checkpoint)


def feeder_routes(seabed: Seabed, checkpoint: Callable[[], None]) -> list[Route]:
    """Return routes from each turbine to its nearest substation, and to any other that it might well feed."""
    count = seabed.study.count
    distance_m = np.abs(seabed.nodes[:count, None] - seabed.nodes[count:])
    rank = distance_m.argsort(axis=0).argsort(axis=0)  # of each turbine, among all at a substation
    nearest_m = distance_m.min(axis=1, keepdims=True)
    fair_share = count / distance_m.shape[1]
    is_wanted = (
        (distance_m == nearest_m)
        | ((distance_m <= CANDIDATES.other_substation * nearest_m) & (rank < 1.5 * fair_share))
        | (rank < fair_share / 2)
    )
    turbine, substation = np.nonzero(is_wanted)
    has_variants = rank[is_wanted] < min(CANDIDATES.feeders_with_variants, 1.2 * fair_share)
    pairs = np.stack([turbine, substation + count], axis=1)
    return _routes(seabed, pairs, has_variants * CANDIDATES.feeder_variants, checkpoint)


def _routes(seabed: Seabed, pairs: Ints, variants: Ints, checkpoint: Callable[[], None]) -> list[Route]:
    """Return the cheapest route of each pair, both ways round a turbine in its way, and some variants.

    Args:
        pairs: The lower and the higher node of each pair, of shape (pairs, 2).
        variants: How many one-bend variants each pair should get.
    """
    if not len(pairs):
        return []
    straight = seabed.nodes[pairs]
    starts, ends = straight.T
    is_legal = seabed.legal(pairs, list(straight))
    pays_toll = seabed.terrain.tolls(starts, ends).sum(axis=0) > 0
    offers = [(index, straight[index]) for index in np.flatnonzero(is_legal & ~pays_toll).tolist()]

    # On open seabed, one bend is nearly always enough to go round the nodes in a pair's way.
    pair, node, gap_m = seabed.passing(starts, ends, float(seabed.berth_m.max()))
    is_in_way = (gap_m < seabed.berth_m[node]) & (pairs[pair] != node[:, None]).all(axis=1)
    nodes_in_way = np.bincount(pair[is_in_way], minlength=len(pairs))
    in_zone = seabed.in_zones(starts, ends)
    bent = _bent(seabed, pairs, (variants + 2 * ((nodes_in_way > 0) & ~in_zone)) * ~pays_toll, checkpoint)
    has_bent = np.isin(np.arange(len(pairs)), [index for index, _ in bent])

    # Only the other pairs need a search. So does a feeder past several nodes, which may wind between them.
    may_wind = (pairs[:, 1] >= seabed.study.count) & (nodes_in_way > 1)
    hard = np.flatnonzero(pays_toll | in_zone | may_wind | (((nodes_in_way > 0) | ~is_legal) & ~has_bent))
    if seabed.needs_network:
        found = cheapest_offers(seabed, pairs[hard], (variants * (pays_toll | in_zone))[hard], checkpoint)
        offers += [(int(hard[i]), path) for i, path in found if len(path) > 2 or pays_toll[hard[i]]]
    else:
        for index in hard.tolist():
            checkpoint()
            direct_m = abs(ends[index] - starts[index])
            path = reroute(seabed, pairs[index].tolist(), direct_m, [Detour.SLIGHT, Detour.LONG])
            if path is not None and (len(path) > 2 or not is_legal[index]):
                offers.append((index, path))
    nodes = pairs.tolist()
    return [(nodes[index][0], nodes[index][1], path) for index, path in offers + bent]


def _bent(seabed: Seabed, pairs: Ints, wanted: Ints, checkpoint: Callable[[], None]) -> list[Offer]:
    """Return the `wanted` number of the shortest legal one-bend variants of each pair's straight line."""
    chosen = np.flatnonzero(wanted)
    starts, ends = seabed.nodes[pairs[chosen]].T
    tried = (1 + CANDIDATES.variant_trials) * wanted[chosen]
    step, bend = one_bend_variants(seabed, starts, ends, tried, checkpoint)
    pair = chosen[step]
    paths = np.stack([starts[step], bend, ends[step]], axis=1)
    kept = np.flatnonzero(seabed.legal(pairs[pair], list(paths)))
    kept = kept[rank_in_group(pair[kept]) < wanted[pair[kept]]]
    return list(zip(pair[kept].tolist(), paths[kept], strict=True))


def connecting_routes(
    seabed: Seabed, pairs: list[tuple[int, int]], checkpoint: Callable[[], None]
) -> list[Route]:
    """Return long ways round for the turbines that these pairs of nodes leave cut off from every substation.

    Raises:
        NoLayoutError: If no way is found from some of them.
    """
    count = seabed.study.count
    locked = [route[:2] for route in locked_routes(seabed)]
    added: list[Route] = []
    while True:
        joins = pairs + [route[:2] for route in added] + [(count, s) for s in range(count, len(seabed.nodes))]
        graph = coo_matrix((np.ones(len(joins)), tuple(np.array(joins).T)), shape=(len(seabed.nodes),) * 2)
        _, part = connected_components(graph, directed=False)
        cut_off = np.flatnonzero(part != part[count])
        if not len(cut_off):
            return added
        group = cut_off[part[cut_off] == part[cut_off[0]]]
        reached = np.flatnonzero(part == part[count])
        gaps: Floats = np.abs(seabed.nodes[group, None] - seabed.nodes[reached])
        before = len(added)
        for column in sorted(
            {*gaps.min(axis=0).argsort()[:3].tolist(), *np.flatnonzero(reached >= count).tolist()}
        ):
            for row in gaps[:, column].argsort()[:4]:
                checkpoint()
                a, b = sorted((int(group[row]), int(reached[column])))
                if (a, b) in locked:
                    continue
                if (path := seabed.route(a, b)) is None:
                    break
                added.append((a, b, path))
        if len(added) == before:
            raise NoLayoutError(
                "This is no proof that there is none, but no route was found from "
                f"{turbine_names(seabed.study.site, group)} to a substation that keeps clear of both the "
                "zones and the other structures. Widen a passage, or lower structure_clearance_m or "
                "spacing_depth_factor.",
                "clearance",
            )
