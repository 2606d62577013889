"""The routes that a search starts with: links between near turbines, and feeders."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError

from ..errors import NoLayoutError
from ..geometry.arrays import Floats, Ints
from .dodges import dodges, rank_in_group
from .graph import Route, locked_routes
from .offers import Offer, cheapest_offers
from .rerouting import Detour, reroute
from .seabed import Seabed
from .tuning import CANDIDATES
from .waters import turbine_names


def link_routes(seabed: Seabed, checkpoint: Callable[[], None]) -> list[Route]:
    """Each turbine's nearest neighbours, and the Delaunay edges, which bridge gaps between clusters."""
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
    count = seabed.study.count
    distance = np.abs(seabed.nodes[:count, None] - seabed.nodes[count:])
    rank = distance.argsort(axis=0).argsort(axis=0)
    nearest = distance.min(axis=1, keepdims=True)
    share = count / distance.shape[1]
    wanted = (
        (distance == nearest)
        | ((distance <= CANDIDATES.other_substation * nearest) & (rank < 1.5 * share))
        | (rank < share / 2)
    )
    turbine, substation = np.nonzero(wanted)
    extra = np.where(
        rank[wanted] < min(CANDIDATES.feeders_with_variants, 1.2 * share), CANDIDATES.feeder_variants, 0
    )
    return _routes(seabed, np.stack([turbine, substation + count], axis=1), extra, checkpoint)


def _routes(seabed: Seabed, pairs: Ints, variants: Ints, checkpoint: Callable[[], None]) -> list[Route]:
    """The cheapest route of each pair, both ways round a turbine in its way, and some variants."""
    if not len(pairs):
        return []
    straight = seabed.nodes[pairs]
    starts, ends = straight.T
    legal = seabed.legal(pairs, list(straight))
    tolled = seabed.terrain.tolls(starts, ends).sum(axis=0) > 0
    offers = [(index, straight[index]) for index in np.flatnonzero(legal & ~tolled).tolist()]

    pair, node, gap = seabed.passing(starts, ends, float(seabed.berth_m.max()))
    in_way = np.bincount(
        pair[(gap < seabed.berth_m[node]) & (pairs[pair] != node[:, None]).all(axis=1)], minlength=len(pairs)
    )
    in_zone = seabed.in_zones(starts, ends)
    bent = _bent(seabed, pairs, (variants + 2 * ((in_way > 0) & ~in_zone)) * ~tolled, checkpoint)
    served = np.isin(np.arange(len(pairs)), [index for index, _ in bent])
    slalom = (pairs[:, 1] >= seabed.study.count) & (in_way > 1)
    hard = np.flatnonzero(tolled | in_zone | slalom | (((in_way > 0) | ~legal) & ~served))
    if seabed.needs_network:
        found = cheapest_offers(seabed, pairs[hard], (variants * (tolled | in_zone))[hard], checkpoint)
        offers += [(int(hard[i]), path) for i, path in found if len(path) > 2 or tolled[hard[i]]]
    else:
        for index in hard.tolist():
            checkpoint()
            direct_m = abs(ends[index] - starts[index])
            path = reroute(seabed, pairs[index].tolist(), direct_m, [Detour.SLIGHT, Detour.LONG])
            if path is not None and (len(path) > 2 or not legal[index]):
                offers.append((index, path))
    nodes = pairs.tolist()
    return [(nodes[index][0], nodes[index][1], path) for index, path in offers + bent]


def _bent(seabed: Seabed, pairs: Ints, wanted: Ints, checkpoint: Callable[[], None]) -> list[Offer]:
    """For each pair, the shortest few paths with one bend that takes them round the far side of a node."""
    chosen = np.flatnonzero(wanted)
    starts, ends = seabed.nodes[pairs[chosen]].T
    step, bend = dodges(seabed, starts, ends, 4 * wanted[chosen], checkpoint)
    pair, paths = chosen[step], np.stack([starts[step], bend, ends[step]], axis=1)
    keep = seabed.legal(pairs[pair], list(paths))
    pair, paths = pair[keep], paths[keep]
    keep = rank_in_group(pair) < wanted[pair]
    return list(zip(pair[keep].tolist(), paths[keep], strict=True))


def connecting_routes(
    seabed: Seabed, pairs: list[tuple[int, int]], checkpoint: Callable[[], None]
) -> list[Route]:
    """Long ways round for turbines that these pairs leave cut off from every substation."""
    count, added, locked = seabed.study.count, list[Route](), [route[:2] for route in locked_routes(seabed)]
    while True:
        joins = pairs + [route[:2] for route in added] + [(count, s) for s in range(count, len(seabed.nodes))]
        graph = coo_matrix((np.ones(len(joins)), tuple(np.array(joins).T)), shape=(len(seabed.nodes),) * 2)
        _, part = connected_components(graph, directed=False)
        cut_off = np.flatnonzero(part != part[count])
        if not len(cut_off):
            return added
        group, reached = cut_off[part[cut_off] == part[cut_off[0]]], np.flatnonzero(part == part[count])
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
