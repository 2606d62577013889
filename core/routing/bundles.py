"""Feeders that leave a substation together: their order, and the room that each must leave the others.

Shortest routes all hug the same corners. They fit side by side once each goes round every corner widened
by the lanes that belong between it and that corner.
"""

from functools import cmp_to_key

import numpy as np

from ..model.arrays import Points
from .graph import RouteGraph
from .obstacles import Obstacle, disc_obstacles
from .segments import cross, point_gap

_STEP_M = 20.0


def left_to_right(graph: RouteGraph, feeders: list[int]) -> list[int]:
    """As seen from their substation, by the side to which each first parts from another."""
    tracks = {feeder: _track(graph.paths[feeder][::-1]) for feeder in feeders}

    def compare(first: int, second: int) -> float:
        steps = min(len(tracks[first]), len(tracks[second]))
        a, b = tracks[first][:steps], tracks[second][:steps]
        leftward = cross(np.diff(a), (b - a)[1:]) / _STEP_M
        parted = np.abs(leftward) > graph.spacing_m[first] + _STEP_M
        return float(leftward[parted.argmax() if parted.any() else np.abs(leftward).argmax()])

    return sorted(feeders, key=cmp_to_key(compare))  # type: ignore[arg-type]


def _track(path: Points) -> Points:
    along = np.r_[0, np.abs(np.diff(path)).cumsum()]
    return np.asarray(np.interp(np.r_[np.arange(0, along[-1], _STEP_M), along[-1]], along, path))


def reserved_room(graph: RouteGraph, feeder: int, bundle: list[int], waiting: list[int]) -> list[Obstacle]:
    """Discs that keep a feeder off the corners which the waiting ones of its bundle pass on the inside."""
    place, centres, radii = bundle.index(feeder), [], []
    lane_m, own_ends = 1.05 * graph.spacing_m[bundle].max() + 0.1, graph.paths[feeder][[0, -1]]
    for side, inner in ((1, bundle[:place]), (-1, bundle[place + 1 :])):
        paths = [graph.paths[other][::-1] for other in inner if other in waiting]
        for path in paths:
            steps = np.diff(path)
            for corner in path[1:-1][side * cross(steps[:-1], steps[1:]) > 0]:
                gaps = np.sort([point_gap(corner, other[:-1], other[1:]).min() for other in paths])
                radius_m = lane_m * np.cumprod(gaps < lane_m * np.arange(1, len(gaps) + 1)).sum()
                if np.abs(own_ends - corner).min() > 1.1 * radius_m and corner not in centres:
                    centres.append(corner)
                    radii.append(radius_m)
    return disc_obstacles(np.array(centres), np.array(radii)) if centres else []
