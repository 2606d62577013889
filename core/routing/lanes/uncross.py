"""Shortest routes share corners and overlap. This gives each its own side of every other."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...geometry.arrays import Ints, Points
from ...geometry.segments import cross, segments_of
from .struts import crossing_pairs

_NUDGE_M = 0.1
_CORNER_M = 0.01


def nudged(points: Points) -> Points:
    """The points moved by a few centimetres, always alike, so that no three are in line."""
    shifts = np.random.default_rng(0).uniform(-_NUDGE_M, _NUDGE_M, (len(points), 2))
    return points + shifts @ np.array([1, 1j])


def uncrossed(nodes: Points, ends: Ints, paths: Sequence[Points]) -> tuple[list[Points], set[int]] | None:
    """Paths between the `nudged` nodes that nowhere meet, and which of them took over a part of another.

    Where two cross, each goes on along the other. That keeps their ends if they share one or cross twice.
    Otherwise they truly cross, and the answer is None.
    """
    paths = np.split(nudged(np.concatenate(paths)), np.cumsum([len(path) for path in paths])[:-1])
    for path, tips in zip(paths, nudged(nodes)[ends], strict=True):
        path[[0, -1]] = tips
    owner, start, end = segments_of(paths)
    i, j = crossing_pairs(start, end, start, end)
    i, j = i[owner[i] < owner[j]], j[owner[i] < owner[j]]
    step, number = end - start, np.arange(len(owner)) - np.searchsorted(owner, owner)
    share_i, share_j = (cross(start[j] - start[i], step[k]) / cross(step[i], step[j]) for k in (j, i))
    alike = np.where((step[i] * step[j].conj()).real > 0, 1, -1)

    # Each path becomes a list of stops: its vertices, and the crossings by their numbers.
    stops: dict[int, list[tuple[float, int, complex]]] = defaultdict(list)
    for segment, share in ((i, share_i), (j, share_j)):
        for crossing, (k, part) in enumerate(zip(segment.tolist(), share.tolist(), strict=True)):
            stops[int(owner[k])].append((number[k] + part, crossing, start[k] + part * step[k]))
    places: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for cable, own in stops.items():
        own += [(k, -1, point) for k, point in enumerate(paths[cable].tolist())]
        own.sort(key=lambda stop: stop[:2])
        for place, (_, crossing, _) in enumerate(own):
            places[crossing].append((cable, place))

    between = {tuple(ends[cable].tolist()): cable for cable in stops}
    done: set[int] = set()
    for first in stops:
        for place, way in ((0, 1), (len(stops[first]) - 1, -1)):
            cable, points, origin = first, [stops[first][place][2]], int(ends[first, int(way < 0)])
            while 0 <= (place := place + way) < len(stops[cable]):
                _, crossing, point = stops[cable][place]
                if crossing < 0:
                    points.append(point)
                    continue
                points.append(_toward(point, stops[cable][place - way][2]))
                cable, place = next(other for other in places[crossing] if other[0] != cable)
                way *= int(alike[crossing])
                points.append(_toward(point, stops[cable][place + way][2]))
            goal = int(ends[cable, int(way > 0)])
            if (origin, goal) in between:
                paths[between[origin, goal]] = np.array(points)
                done.add(between[origin, goal])
    return (paths, done) if len(done) == len(stops) else None


def _toward(point: complex, other: complex) -> complex:
    return point + (other - point) * min(_CORNER_M / (abs(other - point) + 1e-12), 0.3)
