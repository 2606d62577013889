"""The routes worth offering a search, between structures whose straight line pays a toll or is barred."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Ints, Points, totals
from ..geometry.segments import segments_of
from .cheapest.polish import Polisher
from .cheapest.terrain import Terrain
from .dodges import dodges, rank_in_group
from .router import Router
from .seabed import Seabed
from .tuning import CANDIDATES

Offer = tuple[int, Points]  # the index of a pair of nodes, and a path between them

_SHUNNING = 1e4  # times the price of crossings, to find the way round a line


def cheapest_offers(
    seabed: Seabed, pairs: Ints, variants: Ints, checkpoint: Callable[[], None]
) -> list[Offer]:
    """Each pair's best ways, and up to its number of `variants` of them."""
    if not len(pairs):
        return []
    router, straight = Router(seabed), seabed.nodes[pairs]
    offers = _polished(router, pairs, _drafts(router, pairs, checkpoint), checkpoint)
    offers += [(i, straight[i]) for i in np.flatnonzero(seabed.legal(pairs, list(straight))).tolist()]
    offers = _worth_having(seabed.terrain, offers)
    return offers + _dodging(router, pairs, [o for o in offers if variants[o[0]]], variants, checkpoint)


class _Draft(NamedTuple):
    """A rough path for a pair, and the prices at which it was found."""

    pair: int
    path: Points
    per_m: float
    fee_weight: float


def _drafts(router: Router, pairs: Ints, checkpoint: Callable[[], None]) -> list[_Draft]:
    """Ways for a heavy cable and a light one, and for one that shuns crossings or ignores their price."""
    terrain, network = router.terrain, router.seabed.network(checkpoint)
    starts, ends = router.seabed.nodes[pairs].T
    direct_m, (ground, fees) = np.abs(ends - starts), terrain.tolls(starts, ends)
    searches = [(np.arange(len(pairs)), per_m, 1.0) for per_m in {terrain.heavy_per_m, terrain.light_per_m}]
    searches += [(np.flatnonzero(fees), terrain.per_m(None), weight) for weight in (0.0, _SHUNNING)]
    drafts = []
    for wanted, per_m, weight in searches:
        reach_m = CANDIDATES.other_crossings * direct_m if weight > 1 else 2 * direct_m + 1000
        most = per_m * reach_m + ground + min(weight, 1) * fees
        paths = zip(wanted.tolist(), network.paths(pairs[wanted], per_m, most[wanted], weight), strict=True)
        drafts += [_Draft(pair, path, per_m, max(weight, 1)) for pair, path in paths if path is not None]
    return _distinct(drafts)


def _distinct(drafts: list[_Draft]) -> list[_Draft]:
    """A way that was found at several prices is kept once, at their mean."""
    twins: dict[bytes, list[_Draft]] = {}
    for draft in drafts:
        twins.setdefault(draft.path.tobytes(), []).append(draft)
    return [group[0]._replace(per_m=fmean(draft.per_m for draft in group)) for group in twins.values()]


def _polished(
    router: Router, pairs: Ints, drafts: list[_Draft], checkpoint: Callable[[], None]
) -> list[Offer]:
    for stage in (Polisher.straighten, partial(Polisher.polish, most_trials=CANDIDATES.polishing_trials)):
        if not drafts:
            return []
        pair, paths, per_m, weights = zip(*drafts, strict=True)
        polisher = router.polisher(pairs[list(pair)], paths, np.array(per_m), checkpoint, np.array(weights))
        stage(polisher)
        outcomes = zip(drafts, polisher.paths, polisher.costs, strict=True)
        drafts = _distinct([draft._replace(path=path) for draft, path, cost in outcomes if cost < np.inf])
    return [(draft.pair, draft.path) for draft in drafts]


def _worth_having(terrain: Terrain, offers: list[Offer]) -> list[Offer]:
    """Of each pair's paths, those that differ and are about the cheapest for some cable."""
    if not offers:
        return []
    pair, (route, starts, ends) = np.array([o[0] for o in offers]), segments_of([o[1] for o in offers])
    length_m, ground, fees = (
        totals(route, part, len(offers)) for part in (np.abs(ends - starts), *terrain.tolls(starts, ends))
    )
    costs = length_m[:, None] * [terrain.light_per_m, terrain.heavy_per_m] + (ground + fees)[:, None]
    least = np.full((pair.max() + 1, 2), np.inf)
    np.minimum.at(least, pair, costs)
    excess, kept = (costs / least[pair]).min(axis=1), defaultdict[int, list[int]](list)
    for index in np.argsort(excess, kind="stable").tolist():
        key, path = offers[index]
        most = CANDIDATES.about_as_cheap if fees[index] in fees[kept[key]] else CANDIDATES.other_crossings
        if excess[index] <= most and not any(_same_way(path, offers[other][1]) for other in kept[key]):
            kept[key].append(index)
    return [offers[index] for indices in kept.values() for index in indices]


def _same_way(first: Points, second: Points) -> bool:
    if len(first) == len(second) and np.abs(first - second).max() < CANDIDATES.same_way_m:
        return True
    tracks = []
    for path in (first, second):
        along_m = np.r_[0, np.abs(np.diff(path)).cumsum()]
        tracks.append(np.interp(np.linspace(0, along_m[-1], 24), along_m, path))
    return bool(np.abs(tracks[0] - tracks[1]).max() < 2 * CANDIDATES.same_way_m)


def _dodging(
    router: Router,
    pairs: Ints,
    offers: list[Offer],
    wanted: Ints,
    checkpoint: Callable[[], None],
) -> list[Offer]:
    """For each pair, the cheapest few changes that take one of its paths round the far side of a node."""
    if not offers:
        return []
    seabed, per_m = router.seabed, router.terrain.heavy_per_m
    pair, paths = np.array([offer[0] for offer in offers]), [offer[1] for offer in offers]
    laid = router.polisher(pairs[pair], paths, np.full(len(paths), per_m), checkpoint)
    # A change takes the place of one step, or of two and the bend between them.
    first = np.r_[np.arange(len(laid.point) - 1), np.arange(len(laid.point) - 2)]
    last = first + np.repeat([1, 2], [len(laid.point) - 1, len(laid.point) - 2])
    first, last = (index[laid.route[first] == laid.route[last]] for index in (first, last))
    sound = np.isfinite(laid.costs[laid.route[first]])
    first, last = first[sound], last[sound]
    span, bend = dodges(seabed, laid.point[first], laid.point[last], 3, checkpoint)
    first, last = first[span], last[span]
    route = laid.route[first]
    cost = laid.step_cost(route, laid.point[first], bend) + laid.step_cost(route, bend, laid.point[last])
    cost += laid.costs[route] - laid.cost[first] - np.where(last - first == 2, laid.cost[first + 1], 0)
    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, pair, laid.costs)
    found, counts, seen = [], np.zeros(len(pairs), int), dict[int, set[bytes]]()
    for offer in offers:
        seen.setdefault(offer[0], set()).add(_sides(seabed, offer[1]))
    order = np.flatnonzero(cost < CANDIDATES.variant_cost * least[pair[route]])
    order = order[np.lexsort((cost[order], pair[route[order]]))]
    start = np.searchsorted(laid.route, route)
    for i in order[rank_in_group(pair[route[order]]) < 3 * wanted[pair[route[order]]]].tolist():
        key, old = int(pair[route[i]]), paths[route[i]]
        if counts[key] < wanted[key]:
            path = np.r_[old[: first[i] - start[i] + 1], bend[i], old[last[i] - start[i] :]]
            if (sides := _sides(seabed, path)) not in seen[key]:
                seen[key].add(sides)
                counts[key] += 1
                found.append((key, path))
    return found


def _sides(seabed: Seabed, path: Points) -> bytes:
    """Equal for paths that pass each node on the same side: how they and the line back wind round it."""
    seen_from = (
        np.r_[path, path[0]] - seabed.nodes[(seabed.nodes != path[0]) & (seabed.nodes != path[-1]), None]
    )
    return (
        np.rint(np.angle(seen_from[:, 1:] / seen_from[:, :-1]).sum(axis=1) / (2 * np.pi))
        .astype(np.int8)
        .tobytes()
    )
