"""Gives each cable of a sketch a definite side of every other.

Shortest routes share corners and overlap, and feeders may cross on the way to their substation. Such
crossings can be undone by letting each cable go on along the other one.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Ints, Points
from ...geometry.segments import cross, crossing_pairs, dot, segments_of

_NUDGE_M = 0.1
_CUT_M = 0.01  # Two paths that swap at a crossing each cut the corner by this much, and so do not touch.
_VERTEX = -1


class _Stop(NamedTuple):
    """A vertex of a path, or a crossing on it.

    Attributes:
        position: The number of the leg, plus the share of it before the stop.
        crossing: The crossing's number, or `_VERTEX`.
    """

    position: float
    crossing: int
    point: complex


def nudged(points: Points) -> Points:
    """Return the points moved by a few centimetres, always alike, so that no three are in line."""
    shifts = np.random.default_rng(0).uniform(-_NUDGE_M, _NUDGE_M, (len(points), 2))
    return points + shifts @ np.array([1, 1j])


def uncrossed(nodes: Points, ends: Ints, paths: Sequence[Points]) -> tuple[list[Points], set[int]] | None:
    """Return paths between the `nudged` nodes that nowhere meet, and which took over a part of another.

    Where two paths cross, each goes on along the other. Both keep their ends if they share one, or if they
    cross twice. Otherwise they truly cross, and the answer is None.

    Args:
        nodes: The structures, of shape (nodes,).
        ends: The two nodes of each path, of shape (paths, 2).
    """
    paths = np.split(nudged(np.concatenate(paths)), np.cumsum([len(path) for path in paths])[:-1])
    for path, tips in zip(paths, nudged(nodes)[ends], strict=True):
        path[[0, -1]] = tips
    stops, same_way = _stops(paths)
    at_crossing: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for cable, own in stops.items():
        for index, stop in enumerate(own):
            at_crossing[stop.crossing].append((cable, index))

    def follow(cable: int, way: int) -> tuple[list[complex], int]:
        """Walk from one end of a cable, changing at each crossing. Return the way and its last node."""
        index = 0 if way > 0 else len(stops[cable]) - 1
        points = [stops[cable][index].point]
        while 0 <= (index := index + way) < len(stops[cable]):
            _, crossing, point = stops[cable][index]
            if crossing == _VERTEX:
                points.append(point)
                continue
            points.append(_toward(point, stops[cable][index - way].point))
            cable, index = next(other for other in at_crossing[crossing] if other[0] != cable)
            way *= int(same_way[crossing])
            points.append(_toward(point, stops[cable][index + way].point))
        return points, int(ends[cable, int(way > 0)])

    cable_between = {tuple(ends[cable].tolist()): cable for cable in stops}
    changed: set[int] = set()
    for cable in stops:
        for way, origin in zip((1, -1), ends[cable].tolist(), strict=True):
            points, goal = follow(cable, way)
            if (origin, goal) in cable_between:
                paths[cable_between[origin, goal]] = np.array(points)
                changed.add(cable_between[origin, goal])
    return (paths, changed) if len(changed) == len(stops) else None


def _stops(paths: list[Points]) -> tuple[dict[int, list[_Stop]], Ints]:
    """Return the stops of each path that crosses another, and 1 or -1 for each crossing.

    It is 1 where the two paths run the same way.
    """
    owner, start, end = segments_of(paths)
    first, second = crossing_pairs(start, end, start, end)
    first, second = np.array([first, second])[:, owner[first] < owner[second]]
    step = end - start
    number = np.arange(len(owner)) - np.searchsorted(owner, owner)
    stops: dict[int, list[_Stop]] = defaultdict(list)
    for legs, others in ((first, second), (second, first)):
        shares = cross(start[others] - start[legs], step[others]) / cross(step[legs], step[others])
        for crossing, (leg, share) in enumerate(zip(legs.tolist(), shares.tolist(), strict=True)):
            stops[int(owner[leg])].append(
                _Stop(number[leg] + share, crossing, start[leg] + share * step[leg])
            )
    for cable, own in stops.items():
        own += [_Stop(k, _VERTEX, point) for k, point in enumerate(paths[cable].tolist())]
        own.sort(key=lambda stop: stop[:2])
    return stops, np.where(dot(step[first], step[second]) > 0, 1, -1)


def _toward(point: complex, other: complex) -> complex:
    return point + (other - point) * min(_CUT_M / (abs(other - point) + 1e-12), 0.3)
