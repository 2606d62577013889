"""A drawing of routes among its surroundings, with what all the measures of margins share."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Geometries, Ints, Points
from ...geometry.segments import as_lines, as_xy, segments_of, unit
from .alignment import Alignment, Derivatives
from .surroundings import PointIndex, Surroundings

_AT_END_M = 0.5


class Problem:
    """What stays the same while some routes are eased.

    Args:
        nodes: The structures: turbines first, then substations.
        ends: The two nodes of each route, of shape (routes, 2).
        given: The routes as they were given. Easing keeps each on its side of everything.
    """

    def __init__(self, around: Surroundings, nodes: Points, ends: Ints, given: Sequence[Points]) -> None:
        self.around = around
        self.study = around.study
        self.nodes = nodes
        self.ends = ends
        self.given = given
        self.given_lines = as_lines(given)
        self.structures = PointIndex(nodes, around.clearance_m + around.reach_m)

    @cached_property
    def crosses_line(self) -> Flags:
        """Whether each route as given crosses each other owner's line, of shape (routes, lines)."""
        lines = self.study.site.lines
        if lines is None:
            return np.zeros((len(self.given), 0), bool)
        over = lines.crossings(*segments_of(self.given))
        flags = np.zeros((len(self.given), lines.line.max() + 1), bool)
        flags[over.route, lines.line[over.piece]] = True
        return flags


class Spots(NamedTuple):
    """Places on a drawing: the vertex that their segment starts from, and the share of it before them."""

    vertex: Ints
    share: Floats

    def only(self, kept: Flags | Ints) -> "Spots":
        """Return some of the spots."""
        return Spots(self.vertex[kept], self.share[kept])


class Margins(NamedTuple):
    """Measures of one rule, none of which may be negative.

    Attributes:
        margin_m: Of shape (rows,).
        derivatives: How they change as the bends move.
        spots: Where they are taken: on one route, or on each of two.
    """

    rule: str
    margin_m: Floats
    derivatives: Derivatives
    spots: tuple[Spots, ...]


class Passing(NamedTuple):
    """Pairs of a fixed point and a route that passes it.

    Attributes:
        spots: Where the route comes nearest.
        away: The direction from the point to that place.
        wrong_side: Whether the route has moved over the point since it was given.
    """

    point: Ints
    route: Ints
    spots: Spots
    gap_m: Floats
    away: Points
    wrong_side: Flags


class Scene:
    """One drawing of a problem's routes.

    Args:
        watched: For each route, whether to measure it. The others count only as its neighbours.

    Attributes:
        vertex, route, step, along_m: Of shape (vertices,): each vertex, its route, the step to the next
            vertex of that route, and the length of all the steps before it.
        segment: The vertices of watched routes that a segment starts from.
        corner: The vertices of watched routes that are not their ends.
    """

    def __init__(self, problem: Problem, drawing: Alignment, watched: Flags) -> None:
        self.problem = problem
        self.around = problem.around
        self.drawing = drawing
        self.watched = watched
        self.vertex = drawing.vertex
        self.route = drawing.vertex_route
        self.step = np.diff(self.vertex, append=0) * ~drawing.is_last[drawing.parent]
        self.along_m = np.abs(self.step).cumsum() - np.abs(self.step)
        self.segment = drawing.segment[watched[self.route[drawing.segment]]]
        self.corner = np.flatnonzero(drawing.is_bend[drawing.parent] & watched[self.route])

    @cached_property
    def _swept(self) -> Geometries:
        """The ground between each watched route as it was given and as it is now."""
        paths = self.drawing.paths()
        loops = [
            np.concatenate([self.problem.given[k], paths[k][::-1]])
            for k in np.flatnonzero(self.watched).tolist()
        ]
        owner = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
        swept = np.full(len(paths), None, object)
        swept[self.watched] = shapely.polygons(
            shapely.linearrings(as_xy(np.concatenate(loops)), indices=owner)
        )
        shapely.prepare(swept)
        return swept

    def place_of(self, spots: Spots) -> Points:
        """Return where these spots lie."""
        return self.vertex[spots.vertex] + spots.share * self.step[spots.vertex]

    def distance_along_m(self, spots: Spots) -> Floats:
        """Return how far along the drawing these spots lie. Only differences on one route mean anything."""
        return self.along_m[spots.vertex] + spots.share * np.abs(self.step[spots.vertex])

    def derivatives(self, spots: Spots, gradient: Points) -> Derivatives:
        """Return the derivatives of measures that have these gradients at these spots, one to a row."""
        row = np.arange(len(gradient))
        shared = np.concatenate([(1 - spots.share) * gradient, spots.share * gradient])
        vertex = np.concatenate([spots.vertex, spots.vertex + 1])
        return self.drawing.vertex_derivatives(np.concatenate([row, row]), vertex, shared)

    def margins_at(self, rule: str, margin_m: Floats, spots: Spots, gradient: Points, kept: Flags) -> Margins:
        """Return the `kept` ones of some margins, each of which depends on one spot alone."""
        spots = spots.only(kept)
        return Margins(rule, margin_m[kept], self.derivatives(spots, gradient[kept]), (spots,))

    def passing(self, index: PointIndex) -> Passing:
        """Return where the watched routes pass these points, but for the points at their own ends."""
        starts = self.vertex[self.segment]
        point, segment, share = index.contacts(
            self.route[self.segment], starts, starts + self.step[self.segment]
        )
        spots = Spots(self.segment[segment], share)
        tips = self.problem.nodes[self.problem.ends[self.route[spots.vertex]]]
        kept = np.abs(tips - index.points[point, None]).min(axis=1) > _AT_END_M
        spots = spots.only(kept)
        places = index.points[point[kept]]
        route = self.route[spots.vertex]
        offset = self.place_of(spots) - places
        wrong_side = shapely.contains_xy(self._swept[route], places.real, places.imag)
        return Passing(point[kept], route, spots, np.abs(offset), unit(offset), wrong_side)

    def keeping_off(
        self, rule: str, passing: Passing, least_m: Floats | float, kept: Flags | None = None
    ) -> Margins:
        """Return the margins of routes that must keep this far from points. The wrong side is negative."""
        sign = np.where(passing.wrong_side, -1, 1)
        kept = np.ones(len(sign), bool) if kept is None else kept
        return self.margins_at(rule, sign * passing.gap_m - least_m, passing.spots, sign * passing.away, kept)
