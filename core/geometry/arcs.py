"""Circular arcs in paths that are made of straight legs.

An arc is drawn as a run of equal corners. Its legs are tangents of the circle, so the drawing lies just
outside the true arc, and the arc begins half a leg before the first corner.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Points

CORNER_DEG = 10.0  # the most that a path turns at one vertex of an arc
_SAME_TURN_DEG = 0.1
_SAME_LENGTH = 0.02  # as a share


class Arc(NamedTuple):
    """An arc of a path.

    Attributes:
        first: The index of the first vertex that stands for the arc.
        last: The index of the last such vertex.
        start: Where the arc leaves the leg before `first`.
        end: Where it joins the leg after `last`.
        centre: The centre of its circle.
        radius_m: The radius of its circle.
        turn_deg: The whole change of heading, positive to the left.
    """

    first: int
    last: int
    start: complex
    end: complex
    centre: complex
    radius_m: float
    turn_deg: float


def turns_of(path: Points) -> Floats:
    """Return the change of heading at each inner vertex, in radians and positive to the left."""
    legs = np.diff(path)
    return np.angle(legs[1:] * legs[:-1].conj())


def arcs_of(path: Points, usual_radius_m: float = 0.0) -> list[Arc]:
    """Recognise the arcs of a path, in order.

    Args:
        path: The vertices as complex numbers, of shape (vertices,).
        usual_radius_m: The radius that the path was drawn with. Two equal corners may be chance, so they
            count as an arc only at this radius. Three or more count at any radius.
    """
    legs = np.diff(path)
    legs_m = np.abs(legs)
    turns_deg = np.degrees(turns_of(path))
    arcs = []
    first = 1
    while first < len(path) - 2:
        last = _end_of_run(first, turns_deg, legs_m)
        if last > first:
            corner = np.radians(turns_deg[first - 1 : last].mean())
            half_m = legs_m[first:last].mean() / 2
            radius_m = half_m / np.tan(abs(corner) / 2)
            is_usual = abs(radius_m - usual_radius_m) <= _SAME_LENGTH * usual_radius_m
            has_room = min(legs_m[first - 1], legs_m[last]) >= (1 - _SAME_LENGTH) * half_m
            if has_room and (is_usual or last > first + 1):
                heading = legs[first - 1] / legs_m[first - 1]
                start = complex(path[first] - half_m * heading)
                end = complex(path[last] + half_m * legs[last] / legs_m[last])
                centre = complex(start + 1j * heading * np.sign(corner) * radius_m)
                turn_deg = float(turns_deg[first - 1 : last].sum())
                arcs.append(Arc(first, last, start, end, centre, float(radius_m), turn_deg))
                first = last
        first += 1
    return arcs


def _end_of_run(first: int, turns_deg: Floats, legs_m: Floats) -> int:
    """Return the last vertex of the run of equal, gentle corners and equal legs that begins at `first`."""
    corner_deg = turns_deg[first - 1]
    last = first
    if _SAME_TURN_DEG < abs(corner_deg) <= CORNER_DEG + _SAME_TURN_DEG:
        while (
            last < len(turns_deg)
            and abs(turns_deg[last] - corner_deg) <= _SAME_TURN_DEG
            and abs(legs_m[last] - legs_m[first]) <= _SAME_LENGTH * legs_m[first]
        ):
            last += 1
    return last
