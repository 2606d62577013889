"""Routes as road designers give them: straight legs between bends, and an arc in each bend."""

from collections.abc import Sequence
from functools import cached_property
from math import radians, tan
from typing import NamedTuple

import numpy as np

from ...geometry.arcs import CORNER_DEG, turns_of
from ...geometry.arrays import Flags, Floats, Ints, Points, counted
from ...geometry.segments import corner_of, dot

_WIDEST_TURN = radians(110)  # the bend of a wider turn lies too far from its arc to steer it well
_TINY_LEG_M = 2.0


class Shape(NamedTuple):
    """The rules on the shape of routes. Each is off at zero."""

    radius_m: float
    lead_in_m: float
    entry_angle_deg: float


class Derivatives(NamedTuple):
    """How some measures change as points of an alignment move. The arrays have one entry for each term.

    Measure number `row` grows by the dot product of `gradient` and the move of point number `point`.
    """

    row: Ints
    point: Ints
    gradient: Points


def joined(*parts: Derivatives) -> Derivatives:
    """Return the terms of all the parts together. Terms of the same row add up."""
    return Derivatives(*map(np.concatenate, zip(*parts, strict=True)))


class Alignment:
    """The ends and bends of many routes in one array of *points*, and the *vertices* that draw them.

    A route's *polygon* is its start, its bends and its end. A bend is where two straight legs would meet.

    Args:
        polygons: The polygon of each route.
        shape: Each bend gets an arc of this radius, or a tighter one while its legs are too short.
        free: For each route, whether it is rounded and may move. The others are drawn as they are.

    Attributes:
        point, route, is_first, is_last: Of shape (points,).
        leg: The step from each point to the next of its route. It means nothing at a route's last point.
        turn: The change of heading at each point, in radians and positive to the left.
        tangent_m: How much of each of its two legs the full arc of a bend takes.
        vertex, parent: Of shape (vertices,): the drawing, and the point that each vertex stands for.
        segment: The indices of the vertices that a straight segment leads on from.
    """

    def __init__(self, polygons: Sequence[Points], shape: Shape, free: Flags) -> None:
        self.shape = shape
        self.free = free
        self.point: Points = np.concatenate(polygons)
        self.route: Ints = np.repeat(np.arange(len(polygons)), [len(polygon) for polygon in polygons])
        self.is_first = np.diff(self.route, prepend=-1) != 0
        self.is_last = np.diff(self.route, append=-1) != 0
        self.is_bend = ~self.is_first & ~self.is_last & free[self.route]
        leg = np.diff(self.point, append=0)
        self.leg = np.where(self.is_last | (leg == 0), 1e-9, leg)
        self.leg_m = np.abs(self.leg)
        self.turn = np.angle(self.leg / np.roll(self.leg, 1)) * self.is_bend
        self.tangent_m = shape.radius_m * np.tan(np.abs(self.turn) / 2)

        taken_m = self.tangent_m + np.roll(self.tangent_m, -1)
        room = np.where(self.is_last, 1, np.minimum(0.999999 * self.leg_m / (taken_m + 1e-12), 1))
        self._radius_m = shape.radius_m * np.minimum(room, np.roll(room, 1))
        corners = np.ceil(np.abs(self.turn) / radians(CORNER_DEG) - 1e-9) * (shape.radius_m > 0)
        self._corners = np.maximum(corners, 1).astype(int)
        self.parent, self._rank = counted(self._corners)
        self._offset = self._offsets(self.turn[self.parent])
        self.vertex: Points = self.point[self.parent] + self._offset
        self.vertex_route: Ints = self.route[self.parent]
        self.segment: Ints = np.flatnonzero(~self.is_last[self.parent])

    def _offsets(self, turn: Floats) -> Points:
        """Return the step from its bend to each vertex, were the bend to turn by this much."""
        corners = self._corners[self.parent]
        corner = turn / corners
        round_it = 1 - np.exp(1j * corner * (self._rank + 0.5)) / np.cos(corner / 2)
        unit_offset = 1j * np.sign(turn) * round_it - np.tan(np.abs(turn) / 2)
        heading = (self.leg / self.leg_m)[self.parent - 1]
        return (corners > 1) * self._radius_m[self.parent] * heading * unit_offset

    @cached_property
    def _offset_per_turn(self) -> Points:
        """How each vertex moves for a radian more of its bend's turn."""
        return (self._offsets(self.turn[self.parent] + 1e-6) - self._offset) / 1e-6

    def polygons(self) -> list[Points]:
        """Return each route's points."""
        return np.split(self.point, np.flatnonzero(self.is_first)[1:])

    def paths(self) -> list[Points]:
        """Return each route's vertices."""
        return np.split(self.vertex, np.flatnonzero(self.is_first[self.parent])[1:])

    def movable_legs(self) -> Ints:
        """Return the legs that have a bend at either end, by the points that they start from."""
        return np.flatnonzero((self.is_bend | np.roll(self.is_bend, -1)) & ~self.is_last)

    def start_of(self, leg: Ints) -> Ints:
        """Return the vertex at which the straight part of each of these legs starts."""
        return np.searchsorted(self.parent, leg, "right") - 1

    def lead_in_m(self) -> Floats:
        """Return how much of each leg must stay straight because the leg ends at a structure."""
        return self.shape.lead_in_m * (self.is_first ^ np.roll(self.is_last, -1))

    def keeps_shape(self) -> Flags:
        """Return for each route whether its legs are long enough for its arcs and its lead-ins."""
        needed_m = self.tangent_m + np.roll(self.tangent_m, -1) + self.lead_in_m()
        too_short = ~self.is_last & (self.leg_m < needed_m - 1e-6)
        return np.bincount(self.route, too_short) == 0

    def heading_derivatives(self, row: Ints, leg: Ints, weight: Floats) -> Derivatives:
        """Return the derivatives of measures that grow by `weight` for each radian that a leg turns left."""
        gradient = weight * 1j * self.leg[leg] / self.leg_m[leg] ** 2
        return joined(
            Derivatives(row, (leg + 1) % len(self.point), gradient),
            Derivatives(row, leg % len(self.point), -gradient),
        )

    def vertex_derivatives(self, row: Ints, vertex: Ints, gradient: Points) -> Derivatives:
        """Return the derivatives of measures that have these gradients at vertices of the drawing."""
        point = self.parent[vertex]
        if not self.shape.radius_m:
            return Derivatives(row, point, gradient)
        # An arc swings with the leg before it, and opens or closes with the turn between its two legs.
        by_turn = dot(gradient, self._offset_per_turn[vertex])
        by_swing = dot(gradient, 1j * self._offset[vertex])
        arc = np.flatnonzero(self._corners[point] > 1)
        return joined(
            Derivatives(row, point, gradient),
            self.heading_derivatives(row[arc], point[arc] - 1, (by_swing - by_turn)[arc]),
            self.heading_derivatives(row[arc], point[arc], by_turn[arc]),
        )


def polygon_of(path: Points, shape: Shape) -> Points:
    """Return a first guess at the bends of a gentle route that follows this path.

    Corners to one side that crowd each other become one bend. So the arcs of a finished path get their bends
    back, and a tight hook becomes one turn.
    """
    while shape.radius_m and len(path) > 3:
        turns = turns_of(path)
        legs_m = np.abs(np.diff(path[1:-1]))
        tangents_m = shape.radius_m * np.tan(np.abs(turns) / 2)
        fit = legs_m / (tangents_m[:-1] + tangents_m[1:] + 1e-9)
        can_merge = (turns[:-1] * turns[1:] > 0) & (np.abs(turns[:-1] + turns[1:]) < _WIDEST_TURN)
        fit[~can_merge & (legs_m > _TINY_LEG_M)] = np.inf
        k = int(fit.argmin())
        if fit[k] > 1.02:
            break
        bend = corner_of(*path[k : k + 4]) if can_merge[k] else path[k + 1 : k + 3].mean()
        path = np.r_[path[: k + 1], bend, path[k + 3 :]]
    path = _with_lead_in(_with_lead_in(path, shape)[::-1], shape)[::-1]
    return without_wide_turns(path, shape)


def _with_lead_in(polygon: Points, shape: Shape) -> Points:
    """Return the polygon with its first leg extended, if that is too short for a lead-in and an arc."""
    while len(polygon) > 2:
        first_leg = polygon[1] - polygon[0]
        turn = min(abs(turns_of(polygon[:3])[0]), _WIDEST_TURN)
        needed_m = shape.lead_in_m + shape.radius_m * tan(turn / 2)
        if abs(first_leg) >= needed_m - 1e-6:
            break
        if abs(first_leg) < _TINY_LEG_M:
            polygon = np.delete(polygon, 1)
        elif abs(polygon[2] - polygon[0]) < needed_m + abs(first_leg) / 2:
            break
        else:
            return np.r_[polygon[0], polygon[0] + first_leg * needed_m / abs(first_leg), polygon[2:]]
    return polygon


def without_wide_turns(polygon: Points, shape: Shape) -> Points:
    """Return the polygon with each very wide turn made by two bends, which share its arc."""
    if not shape.radius_m or len(polygon) < 3:
        return polygon
    turns = np.abs(turns_of(polygon))
    for k in np.flatnonzero(turns > _WIDEST_TURN)[::-1] + 1:
        legs = polygon[[k - 1, k + 1]] - polygon[k]
        back_m = shape.radius_m * (tan(turns[k - 1] / 2) - tan(turns[k - 1] / 4))
        back_m = min(back_m, 0.45 * np.abs(legs).min())
        polygon = np.r_[polygon[:k], polygon[k] + back_m * legs / np.abs(legs), polygon[k + 1 :]]
    return polygon
