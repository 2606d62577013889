"""The shortest way round obstacles: A* on the visibility graph of their corners."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..geometry.arrays import Flags, Floats, Points
from ..geometry.segments import cross, meets
from .obstacles import Obstacle

_AT_END_M = 0.2
_TANGENT_SLACK = 0.02  # in radians


def shortest_path(
    start: complex, goal: complex, obstacles: Sequence[Obstacle], longest_m: float = np.inf
) -> Points | None:
    """Return the vertices of the shortest path that crosses no outline.

    It bends at every corner that it touches. The finishing step drops the bends that save too little.

    Args:
        longest_m: If no path is this short, the answer is None. The less it is, the quicker the search.
    """
    outlines = shapely.multilinestrings([ring for obstacle in obstacles for ring in obstacle.rings] or [None])
    shapely.prepare(outlines)
    if not meets(outlines, np.array([start]), np.array([goal]))[0]:
        return np.array([start, goal])
    corners = np.hstack([obstacle.corners for obstacle in obstacles])
    from_start_m = np.abs(corners[0] - start)
    from_goal_m = np.abs(corners[0] - goal)
    is_useful = (from_start_m + from_goal_m <= longest_m) & (
        np.minimum(from_start_m, from_goal_m) > _AT_END_M
    )
    # Point 0 is the start, and point 1 the goal.
    points, arriving, leaving = np.hstack([np.array([[start, goal], [0, 0], [0, 0]]), corners[:, is_useful]])
    ahead_m = np.abs(points - goal)
    travelled_m = np.full(len(points), np.inf)
    travelled_m[0] = 0
    estimate_m = np.full(len(points), np.inf)  # for the points that are reached but not yet left
    previous = np.zeros(len(points), int)
    here = 0
    while here != 1:
        estimate_m[here] = np.inf
        steps = points - points[here]
        steps_m = np.abs(steps) + 1e-12
        total_m = travelled_m[here] + steps_m
        is_promising = total_m + ahead_m <= min(longest_m, travelled_m[1])
        onward = np.flatnonzero((total_m < travelled_m - 1e-6) & is_promising)
        # Corners are moved outward a little, hence the slack, which matters most on short steps.
        heading = steps[onward] / steps_m[onward]
        slack = _TANGENT_SLACK + 1 / steps_m[onward]
        onward = onward[
            _is_tangent(heading, arriving[onward], leaving[onward], slack)
            & _is_tangent(heading, arriving[here], leaving[here], slack)
        ]
        onward = onward[~meets(outlines, np.full(len(onward), points[here]), points[onward])]
        travelled_m[onward] = total_m[onward]
        estimate_m[onward] = total_m[onward] + ahead_m[onward]
        previous[onward] = here
        here = int(estimate_m.argmin())
        if estimate_m[here] == np.inf:
            return None
    chain = [1]
    while chain[-1]:
        chain.append(previous[chain[-1]])
    return points[chain[::-1]]


def _is_tangent(heading: Points, arriving: Points, leaving: Points, slack: Floats) -> Flags:
    """Return whether both edges of each corner lie on one side of a heading, as on a shortest path."""
    before = cross(heading, arriving)
    after = cross(heading, leaving)
    return (before * after <= 0) | (np.minimum(np.abs(before), np.abs(after)) < slack)
