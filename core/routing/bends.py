"""Takes out of legal routes the bends that buy nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Flags, Floats, Ints, Points, totals
from ..geometry.segments import corner_of, segments_of
from .conflicts import conflicts_between, cut_pieces
from .easing.alignment import Alignment
from .seabed import Seabed, fails_a_route_test
from .tuning import FINISHING

# Dropping many bends at once may cost only this many times a bend's worth, since keeping just one more of
# them would save most of that cost.
_MOST_AT_ONCE = 1.5

_Key = tuple[int, bytes]  # a cable, and the part of its polygon that a trial changes


class _Trial(NamedTuple):
    """A route's polygon with some bends taken out. `key` stays the same while that part of the route does."""

    cable: int
    polygon: Points
    key: _Key


def drop_needless_bends(
    seabed: Seabed, ends: Ints, polygons: list[Points], free: Flags, checkpoint: Callable[[], None]
) -> list[Points]:
    """Return the finished paths of legal routes, without the bends that they can do without.

    A bend is needless if its route stays legal without it, and costs hardly more. All routes try their
    changes at once, round after round, until none is left that works.

    Args:
        ends: The two nodes of each route, of shape (routes, 2).
        polygons: Each route's ends and bends. Rounded to the study's radius, they must keep every rule.
        free: For each route, whether it may change.
    """
    study = seabed.study
    polygons = list(polygons)
    paths = Alignment(polygons, seabed.shape, free).paths()
    costs_m = np.zeros(len(paths))
    pending = [cable for cable in np.flatnonzero(free).tolist() if len(polygons[cable]) > 2]
    if pending:
        costs_m[pending] = _costs_m(seabed, [paths[cable] for cable in pending])
    failed: set[_Key] = set()
    blocked_by: dict[int, list[_Key]] = {}  # These get another trial when that cable has changed.
    while trials := [t for cable in pending for t in _trials(cable, polygons[cable]) if t.key not in failed]:
        checkpoint()
        cable = np.array([trial.cable for trial in trials])
        drawn, cost_m = _drawn_if_legal(seabed, ends[cable], [trial.polygon for trial in trials])
        fewer = np.array([len(polygons[trial.cable]) - len(trial.polygon) for trial in trials])
        loss_m = cost_m - costs_m[cable] - FINISHING.bend_worth_m * np.minimum(fewer, _MOST_AT_ONCE)
        works = loss_m < 0
        if works.any():
            some = np.flatnonzero(works)
            new = cut_pieces(study, 0, ends[cable[some]], _some(drawn, works))
            for trial, other in conflicts_between(new, cut_pieces(study, 0, ends, paths), study).tolist():
                works[some[trial]] = False
                blocked_by.setdefault(other, []).append(trials[some[trial]].key)
        failed.update(trials[k].key for k in np.flatnonzero(~works))

        # Each route takes its best change, unless that is in conflict with another route's.
        ranked = np.flatnonzero(works)[np.lexsort((loss_m[works], -fewer[works]))]
        best = ranked[np.unique(cable[ranked], return_index=True)[1]]
        pending = cable[best].tolist()
        if len(best) > 1:
            new = cut_pieces(study, 0, ends[cable[best]], [drawn[k] for k in best])
            best = np.delete(best, conflicts_between(new, new, study).max(axis=1))
        for k in best.tolist():
            polygons[cable[k]] = trials[k].polygon
            paths[cable[k]] = drawn[k]
            costs_m[cable[k]] = cost_m[k]
            freed = blocked_by.pop(cable[k], [])
            failed.difference_update(freed)
            pending += [key[0] for key in freed]
        pending = sorted(set(pending))
    return paths


def _drawn_if_legal(seabed: Seabed, ends: Ints, polygons: list[Points]) -> tuple[list[Points], Floats]:
    """Return the paths of polygons, and their costs in metres. That of an illegal one is infinite."""
    drawing = Alignment(polygons, seabed.shape, np.ones(len(polygons), bool))
    paths = drawing.paths()
    is_legal = drawing.keeps_shape()
    is_legal[is_legal] = seabed.legal(ends[is_legal], _some(paths, is_legal), with_small_zones=True)
    is_legal[is_legal] = ~fails_a_route_test(seabed.study, _some(paths, is_legal))
    cost_m = np.full(len(paths), np.inf)
    if is_legal.any():
        cost_m[is_legal] = _costs_m(seabed, _some(paths, is_legal))
    return paths, cost_m


def _some(paths: list[Points], chosen: Flags) -> list[Points]:
    return [paths[k] for k in np.flatnonzero(chosen)]


def _costs_m(seabed: Seabed, paths: list[Points]) -> Floats:
    """Return what each path costs with a middling cable in it, in metres of open seabed."""
    route, starts, ends = segments_of(paths)
    cost_m = np.abs(ends - starts)
    if seabed.is_priced:
        cost_m += seabed.terrain.tolls(starts, ends).sum(axis=0) / seabed.terrain.per_m(None)
    return totals(route, cost_m, len(paths))


def _trials(cable: int, polygon: Points) -> Iterator[_Trial]:
    """Yield the polygon with a run of bends left out, or replaced by the corner of the legs round the run."""
    bends = len(polygon) - 2
    runs = {(1, bends + 1)} if bends else set()
    for size in (1, 2, 4, 8, 16, 32):
        runs.update((first, first + size) for first in range(1, bends + 2 - size, max(size // 2, 1)))
    points = polygon.tolist()
    for first, after in sorted(runs):
        nearby = polygon[max(first - 2, 0) : after + 2].tobytes() + bytes(
            [min(first, 2), min(after - first, 99)]
        )
        yield _Trial(cable, np.array(points[:first] + points[after:]), (cable, nearby))
        if after - first > 1:
            corner = corner_of(points[first - 1], points[first], points[after - 1], points[after])
            old_m = sum(abs(points[k + 1] - points[k]) for k in range(first - 1, after))
            added_m = abs(corner - points[first - 1]) + abs(points[after] - corner) - old_m
            if added_m < FINISHING.bend_worth_m * min(after - first - 1, _MOST_AT_ONCE):
                yield _Trial(
                    cable, np.array([*points[:first], corner, *points[after:]]), (cable, nearby + b"+")
                )
