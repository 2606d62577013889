"""The shortest way round obstacles: A* over their corners."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Flags, Floats, Points
from ..geometry.segments import cross, meets, path_length_m
from .obstacles import Obstacle

_BEND_WORTH_M = 2.5  # two bends become one where that adds less than this
_TANGENT_SLACK = 0.02


def shortest_path(
    start: complex, goal: complex, obstacles: Sequence[Obstacle], longest_m: float = np.inf
) -> Points | None:
    """The vertices of the shortest path that crosses no outline, or None if none is within `longest_m`."""
    walls = shapely.multilinestrings([ring for obstacle in obstacles for ring in obstacle.rings] or [None])
    shapely.prepare(walls)
    if _free(walls, np.array([start]), np.array([goal]))[0]:
        return np.array([start, goal])
    corners = np.hstack([obstacle.corners for obstacle in obstacles])
    out, back = np.abs(corners[0] - start), np.abs(corners[0] - goal)
    corners = corners[:, (out + back <= longest_m) & (np.minimum(out, back) > 0.2)]
    points, arriving, leaving = np.hstack([np.array([[start, goal], [0, 0], [0, 0]]), corners])
    ahead = np.abs(points - goal)
    travelled, estimate = np.full(len(points), np.inf), np.full(len(points), np.inf)
    previous = np.zeros(len(points), int)
    travelled[0], node = 0, 0
    while node != 1:
        estimate[node] = np.inf
        steps = points - points[node]
        lengths = np.abs(steps)
        total = travelled[node] + lengths
        near = np.flatnonzero((total < travelled - 1e-6) & (total + ahead <= min(longest_m, travelled[1])))
        # A taut path only grazes a corner: both of its edges lie on one side. Corners are moved outward a
        # little, hence the slack, which matters most on short steps.
        heading, slack = steps[near] / (lengths[near] + 1e-12), _TANGENT_SLACK + 1 / (lengths[near] + 1e-12)
        near = near[
            _grazes(heading, arriving[near], leaving[near], slack)
            & _grazes(heading, arriving[node], leaving[node], slack)
        ]
        near = near[_free(walls, np.full(len(near), points[node]), points[near])]
        travelled[near], estimate[near], previous[near] = total[near], total[near] + ahead[near], node
        node = int(estimate.argmin())
        if estimate[node] == np.inf:
            return None
    chain = [1]
    while chain[-1]:
        chain.append(previous[chain[-1]])
    return _fewer_bends(points[chain[::-1]], walls)


def _grazes(heading: Points, arriving: Points, leaving: Points, slack: Floats) -> Flags:
    before, after = cross(heading, arriving), cross(heading, leaving)
    return (before * after <= 0) | (np.minimum(np.abs(before), np.abs(after)) < slack)


def _free(walls: BaseGeometry, starts: Points, ends: Points) -> Flags:
    return ~meets(walls, starts, ends)


def _fewer_bends(path: Points, walls: BaseGeometry) -> Points:
    index = 1
    while index < len(path) - 2:
        before, first, second, after = path[index - 1 : index + 3]
        turn = cross(first - before, after - second)
        reach = cross(second - before, after - second) / turn if turn else 0
        merged = np.array([before, before + reach * (first - before), after])
        extra_m = path_length_m(merged) - path_length_m(path[index - 1 : index + 3])
        if reach >= 1 and extra_m < _BEND_WORTH_M and _free(walls, merged[:-1], merged[1:]).all():
            path = np.concatenate([path[:index], merged[1:2], path[index + 2 :]])
        else:
            index += 1
    for index in range(len(path) - 2, 0, -1):
        if _free(walls, path[index - 1 : index], path[index + 1 : index + 2])[0]:
            path = np.delete(path, index)
    return path
