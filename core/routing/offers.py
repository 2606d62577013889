"""The routes worth offering a search, between structures whose straight line pays a toll or is barred."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Ints, Points, rank_in_group, totals
from ..geometry.segments import cross, segments_of
from .cheapest.polish import Polisher
from .cheapest.terrain import Terrain
from .router import Router
from .seabed import Seabed
from .tuning import CANDIDATES
from .variants import one_bend_variants

Offer = tuple[int, Points]  # the index of a pair of nodes, and a path between them

_PROHIBITIVE = 1e4  # crossings are priced this many times too high to find the way round a line
_TRACK_POINTS = 24  # two paths are compared at this many points along them


def cheapest_offers(
    seabed: Seabed, pairs: Ints, variants: Ints, checkpoint: Callable[[], None]
) -> list[Offer]:
    """Return the best few paths of each pair. A pair's cheapest path comes before its others.

    Args:
        pairs: The two nodes of each pair, of shape (pairs, 2).
        variants: How many one-bend variants of its paths each pair may get as well.
        checkpoint: Is called during long work, and raises to abandon it.
    """
    if not len(pairs):
        return []
    router = Router(seabed)
    straight = seabed.nodes[pairs]
    offers = _polished(router, pairs, _drafts(seabed, pairs, checkpoint), checkpoint)
    offers += [(i, straight[i]) for i in np.flatnonzero(seabed.legal(pairs, list(straight))).tolist()]
    offers = _worth_having(seabed.terrain, offers)
    varied = [offer for offer in offers if variants[offer[0]]]
    return offers + _variants_of(router, pairs, varied, variants, checkpoint)


class _Draft(NamedTuple):
    """A rough path for a pair, and the prices at which it was found."""

    pair: int
    path: Points
    per_m: float
    fee_weight: float


def _drafts(seabed: Seabed, pairs: Ints, checkpoint: Callable[[], None]) -> list[_Draft]:
    """Return ways for a heavy and a light cable, and for one that avoids crossings or ignores them."""
    terrain = seabed.terrain
    network = seabed.network(checkpoint)
    starts, ends = seabed.nodes[pairs].T
    direct_m = np.abs(ends - starts)
    ground, fees = terrain.tolls(starts, ends)
    prices = {terrain.heavy_per_m, terrain.light_per_m}
    searches = [(np.arange(len(pairs)), per_m, 1.0) for per_m in prices]
    searches += [(np.flatnonzero(fees), terrain.per_m(None), weight) for weight in (0.0, _PROHIBITIVE)]
    drafts = []
    for wanted, per_m, weight in searches:
        # A search to a low limit is quick, and finds nearly all. A way round a line gets no second try.
        reaches_m = [CANDIDATES.other_crossings * direct_m]
        if weight != _PROHIBITIVE:
            reaches_m.append(2 * direct_m + 1000)
        for reach_m in reaches_m:
            most = per_m * reach_m + ground + min(weight, 1) * fees
            paths = network.paths(pairs[wanted], per_m, most[wanted], checkpoint, weight)
            found = zip(wanted.tolist(), paths, strict=True)
            drafts += [_Draft(pair, path, per_m, max(weight, 1)) for pair, path in found if path is not None]
            wanted = wanted[np.array([path is None for path in paths], bool)]
    return _distinct(drafts)


def _distinct(drafts: list[_Draft]) -> list[_Draft]:
    """Keep a way that was found at several prices only once, at their mean."""
    twins = defaultdict[bytes, list[_Draft]](list)
    for draft in drafts:
        twins[draft.path.tobytes()].append(draft)
    return [
        group[0]._replace(per_m=sum(draft.per_m for draft in group) / len(group)) for group in twins.values()
    ]


def _polished(
    router: Router, pairs: Ints, drafts: list[_Draft], checkpoint: Callable[[], None]
) -> list[Offer]:
    """Straighten the drafts, which makes many of them the same, and then polish those that differ."""
    for stage in (Polisher.straighten, partial(Polisher.polish, most_trials=CANDIDATES.polishing_trials)):
        if not drafts:
            return []
        pair, paths, per_m, weights = zip(*drafts, strict=True)
        polisher = router.polisher(pairs[list(pair)], paths, np.array(per_m), checkpoint, np.array(weights))
        stage(polisher)
        outcomes = zip(drafts, polisher.paths, polisher.costs.tolist(), strict=True)
        drafts = _distinct([draft._replace(path=path) for draft, path, cost in outcomes if cost < np.inf])
    return [(draft.pair, draft.path) for draft in drafts]


def _worth_having(terrain: Terrain, offers: list[Offer]) -> list[Offer]:
    """Return those of each pair's paths that differ, and are about the cheapest for some cable."""
    if not offers:
        return []
    pair = np.array([offer[0] for offer in offers])
    paths = [offer[1] for offer in offers]
    route, starts, ends = segments_of(paths)
    length_m = totals(route, np.abs(ends - starts), len(offers))
    ground, fees = (totals(route, toll, len(offers)) for toll in terrain.tolls(starts, ends))
    costs = length_m[:, None] * [terrain.light_per_m, terrain.heavy_per_m] + (ground + fees)[:, None]
    least = np.full((pair.max() + 1, 2), np.inf)
    np.minimum.at(least, pair, costs)
    excess = (costs / least[pair]).min(axis=1)
    tracks = _tracks(paths, length_m)
    kept = defaultdict[int, list[int]](list)
    for index in np.argsort(excess, kind="stable").tolist():
        others = kept[offers[index][0]]
        crosses_alike = any(fees[other] == fees[index] for other in others)
        most = CANDIDATES.about_as_cheap if crosses_alike else CANDIDATES.other_crossings
        apart_m = (np.abs(tracks[index] - tracks[other]).max() for other in others)
        if excess[index] <= most and min(apart_m, default=np.inf) >= CANDIDATES.same_way_m:
            others.append(index)
    return [offers[index] for indices in kept.values() for index in indices]


def _tracks(paths: Sequence[Points], length_m: Floats) -> Points:
    """Return evenly spaced points along each path, of shape (paths, points)."""
    points = np.concatenate(paths)
    along_m = np.abs(np.diff(points, prepend=points[0] - 1)).cumsum()
    first = np.cumsum([0, *map(len, paths[:-1])])
    return np.interp(
        along_m[first, None] + length_m[:, None] * np.linspace(0, 1, _TRACK_POINTS), along_m, points
    )


def _variants_of(
    router: Router, pairs: Ints, offers: list[Offer], wanted: Ints, checkpoint: Callable[[], None]
) -> list[Offer]:
    """Return for each pair the cheapest few changes that take a path round the far side of a node."""
    if not offers:
        return []
    seabed = router.seabed
    pair = np.array([offer[0] for offer in offers])
    paths = [offer[1] for offer in offers]
    priced = router.polisher(pairs[pair], paths, np.full(len(paths), router.terrain.heavy_per_m), checkpoint)
    point = priced.point

    # A change takes the place of one step, or of two steps and the bend between them.
    first = np.r_[np.arange(len(point) - 1), np.arange(len(point) - 2)]
    last = first + np.repeat([1, 2], [len(point) - 1, len(point) - 2])
    spans = np.flatnonzero(
        (priced.route[first] == priced.route[last]) & np.isfinite(priced.costs[priced.route[first]])
    )
    span, bend = one_bend_variants(
        seabed, point[first[spans]], point[last[spans]], CANDIDATES.variant_trials, checkpoint
    )
    first = first[spans[span]]
    last = last[spans[span]]
    route = priced.route[first]
    cost = priced.step_cost(route, point[first], bend) + priced.step_cost(route, bend, point[last])
    cost += priced.costs[route] - priced.cost[first] - np.where(last - first == 2, priced.cost[first + 1], 0)

    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, pair, priced.costs)
    order = np.flatnonzero(cost < CANDIDATES.variant_cost * least[pair[route]])
    order = order[np.lexsort((cost[order], pair[route[order]]))]
    order = order[rank_in_group(pair[route[order]]) < CANDIDATES.variant_trials * wanted[pair[route[order]]]]
    start = np.searchsorted(priced.route, route)
    after = np.searchsorted(priced.route, route, "right")
    changed = [
        np.concatenate([point[start[k] : first[k] + 1], bend[k : k + 1], point[last[k] : after[k]]])
        for k in order.tolist()
    ]

    # A variant is worth having only if it passes some node on another side than the paths before it.
    all_pairs = np.r_[pair, pair[route[order]]]
    keys = list(zip(all_pairs.tolist(), _sides(seabed, pairs[all_pairs], paths + changed), strict=True))
    seen = set(keys[: len(paths)])
    room = wanted.tolist()
    found = []
    for key, path in zip(keys[len(paths) :], changed, strict=True):
        if room[key[0]] and key not in seen:
            seen.add(key)
            room[key[0]] -= 1
            found.append((key[0], path))
    return found


def _sides(seabed: Seabed, ends: Ints, paths: Sequence[Points]) -> list[bytes]:
    """Return a key for each path, which is the same for paths that pass each node on the same side.

    It holds the winding number, round each node, of the path and the straight line back.
    """
    route, starts, stops = segments_of([np.append(path, path[0]) for path in paths])
    nodes = seabed.nodes
    # The winding number is the signed count of the segments that cut the ray from a node to the east.
    segment, node = np.nonzero((starts.imag[:, None] > nodes.imag) != (stops.imag[:, None] > nodes.imag))
    step = (stops - starts)[segment]
    is_east = cross(step, nodes[node] - starts[segment]) * step.imag > 0
    is_east &= (ends[route[segment]] != node[:, None]).all(axis=1)
    winding = totals(
        route[segment] * len(nodes) + node, np.sign(step.imag) * is_east, len(paths) * len(nodes)
    )
    return [row.tobytes() for row in winding.astype(np.int8).reshape(len(paths), -1)]
