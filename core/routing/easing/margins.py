"""By how many metres a drawing keeps each rule at each place, and how that changes as its bends move."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Ints, Points, counted
from ...geometry.segments import (
    as_lines,
    as_xy,
    boxes,
    crosses,
    dot,
    outside_circle,
    segments_of,
    share_along,
    unit,
)
from .alignment import Alignment, Slopes, joined_slopes
from .surroundings import PointIndex, Surroundings, nearest_of

COST_ZONE = "cost zone"  # in place of a rule's name, for margins that only save money
_OFF_ZONE_M = 0.01
_SKIRTING_M = 10.0  # a route that passes this near a cost zone's corner is taken to go round it
_DEEP_M = 2.0
_ANGLE_LEVER_M = 200.0  # an angle's margin is the length of its arc at this radius


class Spots(NamedTuple):
    """Places on a drawing: the vertex that their segment starts from, and the share of it before them."""

    vertex: Ints
    share: Floats


class Margins(NamedTuple):
    """Measures of one rule, each of which must not be negative.

    Attributes:
        margin_m: Of shape (rows,).
        spots: Where the measures are taken: on one route, or on each of two.
    """

    rule: str
    margin_m: Floats
    slopes: Slopes
    spots: tuple[Spots, ...]


class Setting:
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
        """By route and other owner's line: whether the route as given crosses it."""
        lines = self.study.site.lines
        if lines is None:
            return np.zeros((len(self.given), 0), bool)
        over = lines.crossings(*segments_of(self.given))
        flags = np.zeros((len(self.given), lines.line.max() + 1), bool)
        flags[over.route, lines.line[over.piece]] = True
        return flags


class _Passing(NamedTuple):
    """Fixed points, and where routes pass them. `away` is the direction in which a route gains room."""

    point: Ints
    route: Ints
    spots: Spots
    gap_m: Floats
    away: Points
    is_swept: Flags


class Survey:
    """The margins of one drawing.

    Args:
        watched: For each route, whether to measure it. The others count only as its neighbours.
        spacing_m: For each route, the spacing that its depth calls for.
        least_gap_m: The distance between cables where no spacing applies.
    """

    def __init__(
        self, setting: Setting, drawing: Alignment, watched: Flags, spacing_m: Floats, least_gap_m: float
    ) -> None:
        self.setting = setting
        self.around = setting.around
        self.drawing = drawing
        self.watched = watched
        self.spacing_m = spacing_m
        self.least_gap_m = least_gap_m
        self.vertex = drawing.vertex
        self.route = drawing.vertex_route
        self.step = np.diff(self.vertex, append=0) * ~drawing.is_last[drawing.parent]
        self.segment = drawing.segment[watched[self.route[drawing.segment]]]
        self.corner = np.flatnonzero(drawing.is_bend[drawing.parent] & watched[self.route])
        self.along_m = np.abs(self.step).cumsum() - np.abs(self.step)
        # Between a route as given and as it is now lies the ground that it has swept over.
        paths = drawing.paths()
        self._swept = np.full(len(paths), None, object)
        loops = [np.r_[setting.given[k], paths[k][::-1]] for k in np.flatnonzero(watched).tolist()]
        owner = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
        if loops:
            self._swept[watched] = shapely.polygons(
                shapely.linearrings(as_xy(np.concatenate(loops)), indices=owner)
            )
            shapely.prepare(self._swept)
        # Where an arc cuts deep into a zone, the zone's nearest edge may be the far one, and would mislead.
        self._cuts_deep = np.zeros(len(paths), bool)

    def margins(self) -> list[Margins]:
        found = [*self._legs(), *self._entry_angles(), self._structures(), *self._cables()]
        if not self.around.barred.is_empty:
            found += self._zones()
        if self.around.small_zones is not None:
            passing = self._passing(self.around.small_zone_centres)
            radii_m = self.around.small_zones.radii_m[passing.point] + _OFF_ZONE_M
            found.append(self._keeping_off("exclusion", passing, radii_m, passing.point >= 0))
        if self.around.line_edges is not None:
            found += self._corridors()
        if len(self.around.cost_zone_corners.points):
            found.append(self._cost_zones())
        return [margins for margins in found if len(margins.margin_m)]

    def place(self, spots: Spots) -> Points:
        return self.vertex[spots.vertex] + spots.share * self.step[spots.vertex]

    def _slopes(self, spots: Spots, gradient: Points) -> Slopes:
        """Return the slopes of measures that have these gradients at these spots, one to a row."""
        row = np.arange(len(gradient))
        shared = np.r_[(1 - spots.share) * gradient, spots.share * gradient]
        return self.drawing.vertex_slopes(np.r_[row, row], np.r_[spots.vertex, spots.vertex + 1], shared)

    def _at_spots(self, rule: str, margin_m: Floats, spots: Spots, gradient: Points, kept: Flags) -> Margins:
        spots = Spots(spots.vertex[kept], spots.share[kept])
        return Margins(rule, margin_m[kept], self._slopes(spots, gradient[kept]), (spots,))

    def _legs(self) -> Iterator[Margins]:
        """Each leg must hold the arcs at its two ends, and a lead-in where it ends at a structure."""
        drawing = self.drawing
        has_bend = drawing.is_bend | np.roll(drawing.is_bend, -1)
        legs = np.flatnonzero(has_bend & ~drawing.is_last & self.watched[drawing.route])
        lead_in_m = drawing.lead_in_m()
        tangent_m = drawing.tangent_m * np.sign(drawing.turn)
        per_turn_m = drawing.is_bend * drawing.shape.radius_m / 2 / np.cos(drawing.turn / 2) ** 2
        for rule, own in (
            ("lead_in", legs[lead_in_m[legs] > 0]),
            ("turn_radius", legs[lead_in_m[legs] == 0]),
        ):
            # A bend takes room whichever way it turns, so each leg has a measure for each pair of ways.
            leg = np.repeat(own, 4)
            first = np.tile([1, 1, -1, -1], len(own))
            second = np.tile([1, -1, 1, -1], len(own))
            margin_m = drawing.leg_m[leg] - lead_in_m[leg]
            margin_m -= first * tangent_m[leg] + second * tangent_m[leg + 1]
            row = np.arange(len(leg))
            heading = drawing.leg[leg] / drawing.leg_m[leg]
            here_m = first * per_turn_m[leg]
            there_m = second * per_turn_m[leg + 1]
            slopes = joined_slopes(
                Slopes(np.r_[row, row], np.r_[leg + 1, leg], np.r_[heading, -heading]),
                drawing.heading_slopes(row, leg - 1, here_m),
                drawing.heading_slopes(row, leg, there_m - here_m),
                drawing.heading_slopes(row, leg + 1, -there_m),
            )
            spots = Spots(np.searchsorted(drawing.parent, leg, "right") - 1, np.full(len(leg), np.nan))
            yield Margins(rule, margin_m, slopes, (spots,))

    def _entry_angles(self) -> Iterator[Margins]:
        """Each cable at a turbine must leave far enough from the next one round it."""
        drawing = self.drawing
        if not drawing.shape.entry_angle_deg:
            return
        leg = np.r_[np.flatnonzero(drawing.is_first), np.flatnonzero(drawing.is_last) - 1]
        is_last = np.arange(len(leg)) >= len(leg) // 2
        node = self.setting.ends.T.ravel()
        bearing = np.angle(np.where(is_last, -drawing.leg[leg], drawing.leg[leg]))
        order = np.lexsort((bearing, node))
        first_at_node = np.searchsorted(node[order], node[order])
        following = np.where(np.diff(node[order], append=-1) == 0, np.roll(order, -1), order[first_at_node])
        watched = self.watched[drawing.route[leg]]
        kept = (order != following) & (node[order] < self.setting.study.count)
        kept &= watched[order] | watched[following]
        right = order[kept]
        left = following[kept]
        apart = (bearing[left] - bearing[right]) % (2 * np.pi)
        row = np.arange(len(left))
        lever_m = np.full(len(row), _ANGLE_LEVER_M)
        yield Margins(
            "entry_angle",
            lever_m * (apart - np.radians(drawing.shape.entry_angle_deg)),
            drawing.heading_slopes(np.r_[row, row], leg[np.r_[left, right]], np.r_[lever_m, -lever_m]),
            tuple(
                Spots(np.searchsorted(drawing.parent, leg[end], "right") - 1, is_last[end].astype(float))
                for end in (left, right)
            ),
        )

    def _passing(self, index: PointIndex) -> _Passing:
        """Return where the watched routes pass these points, but for the points at their own ends."""
        starts = self.vertex[self.segment]
        point, segment, share = index.contacts(
            self.route[self.segment], starts, starts + self.step[self.segment]
        )
        vertex = self.segment[segment]
        tips = self.setting.nodes[self.setting.ends[self.route[vertex]]]
        kept = np.abs(tips - index.points[point, None]).min(axis=1) > 0.5
        spots = Spots(vertex[kept], share[kept])
        places = index.points[point[kept]]
        route = self.route[spots.vertex]
        offset = self.place(spots) - places
        is_swept = shapely.contains_xy(self._swept[route], places.real, places.imag)
        return _Passing(point[kept], route, spots, np.abs(offset), unit(offset), is_swept)

    def _keeping_off(self, rule: str, passing: _Passing, least_m: Floats | float, kept: Flags) -> Margins:
        """A point that a route has swept over is on its wrong side, and so has a negative distance."""
        sign = np.where(passing.is_swept, -1, 1)
        if rule != COST_ZONE:
            self._cuts_deep[passing.route[kept & passing.is_swept & (passing.gap_m > _DEEP_M)]] = True
        return self._at_spots(rule, sign * passing.gap_m - least_m, passing.spots, sign * passing.away, kept)

    def _structures(self) -> Margins:
        passing = self._passing(self.setting.structures)
        return self._keeping_off("clearance", passing, self.around.clearance_m, passing.point >= 0)

    def _zones(self) -> Iterator[Margins]:
        passing = self._passing(self.around.zone_corners)
        yield self._keeping_off("exclusion", passing, _OFF_ZONE_M, passing.point >= 0)
        corner, ring, foot = self.around.zone_edges.nearest(self.vertex[self.corner])
        vertex = self.corner[corner]
        offset = self.vertex[vertex] - foot
        is_inside = shapely.contains_xy(
            self.around.barred, self.vertex[vertex].real, self.vertex[vertex].imag
        )
        is_nearest = np.zeros(len(vertex), bool)
        is_nearest[nearest_of(vertex, 0 * ring, np.abs(offset), np.inf)] = True
        sign = np.where(is_inside, -1, 1)
        kept = ~self._cuts_deep[self.route[vertex]] & (is_nearest | ~is_inside)
        margin_m = sign * np.abs(offset) - _OFF_ZONE_M
        yield self._at_spots("exclusion", margin_m, Spots(vertex, 0.0 * vertex), sign * unit(offset), kept)

    def _cost_zones(self) -> Margins:
        corners = self.around.cost_zone_corners
        passing = self._passing(corners)
        places = shapely.points(as_xy(corners.points[passing.point]))
        skirted = shapely.distance(self.setting.given_lines[passing.route], places) < _SKIRTING_M
        return self._keeping_off(COST_ZONE, passing, 0.0, skirted)

    def _corridors(self) -> Iterator[Margins]:
        """A route must be outside a corridor everywhere but on a short stretch to each side of a crossing."""
        study = self.setting.study
        edges = self.around.line_edges
        if edges is None or study.site.lines is None:
            return
        width_m = study.settings.crossing_corridor_m
        least = np.radians(study.settings.min_crossing_angle_deg)
        half_m = width_m / np.sin(least)
        starts = self.vertex[self.segment]
        cuts = study.site.lines.edges.cuts(starts, starts + self.step[self.segment])
        over = Spots(self.segment[cuts.segment], cuts.share)
        over_line = edges.line[cuts.edge]
        over_m = self._along_m(over)
        is_meant = self.setting.crosses_line[self.route[over.vertex], over_line]

        def is_crossing(spots: Spots, line: Ints) -> Flags:
            same = (self.route[spots.vertex, None] == self.route[over.vertex]) & (line[:, None] == over_line)
            near = np.abs(self._along_m(spots)[:, None] - over_m) < half_m - 1e-3
            return (same & near & is_meant).any(axis=1)

        passing = self._passing(self.around.line_corners)
        line = np.tile(edges.line, 2)[passing.point]
        # A crossing may slide along its line, past any corner of that.
        passing = passing._replace(
            is_swept=passing.is_swept & ~self.setting.crosses_line[passing.route, line]
        )
        yield self._keeping_off("corridor", passing, width_m, ~is_crossing(passing.spots, line))

        corner, line, foot = edges.nearest(self.vertex[self.corner])
        spots = Spots(self.corner[corner], 0.0 * corner)
        offset = self.vertex[spots.vertex] - foot
        kept = ~is_crossing(spots, line) & ~self._cuts_deep[self.route[spots.vertex]]
        yield self._at_spots("corridor", np.abs(offset) - width_m, spots, unit(offset), kept)

        heading = unit(self.step[over.vertex])
        slant = heading / unit((edges.end - edges.start)[cuts.edge])
        meant = np.flatnonzero(is_meant)
        angle = np.arcsin(np.minimum(np.abs(slant.imag), 1))[meant]
        vertex = over.vertex[meant]
        gradient = (
            (np.sign(slant.real * slant.imag) * 1j * heading)[meant] * width_m / np.abs(self.step[vertex])
        )
        row = np.arange(len(meant))
        slopes = self.drawing.vertex_slopes(
            np.r_[row, row], np.r_[vertex + 1, vertex], np.r_[gradient, -gradient]
        )
        yield Margins(
            "crossing_angle", width_m * (angle - least), slopes, (Spots(vertex, over.share[meant]),)
        )

        # The two ends of each crossing's stretch move along the route when the crossing does.
        crossing = np.tile(meant, 2)
        at_m = over_m[crossing] + np.repeat([-half_m, half_m], len(meant))
        vertex = np.maximum(np.searchsorted(self.along_m, at_m, "right") - 1, 0)
        spots = Spots(vertex, (at_m - self.along_m[vertex]) / (np.abs(self.step[vertex]) + 1e-9))
        end, line, foot = edges.nearest(self.place(spots))
        kept = (line == over_line[crossing[end]]) & (spots.share[end] >= 0) & (spots.share[end] <= 1)
        kept &= self.route[vertex[end]] == self.route[over.vertex[crossing[end]]]
        kept &= ~is_crossing(Spots(vertex[end], spots.share[end]), line)
        spots = Spots(vertex[end[kept]], spots.share[end[kept]])
        crossing = crossing[end[kept]]
        offset = self.place(spots) - foot[kept]
        onward = unit(self.step[spots.vertex])
        gain = dot(unit(offset), onward)
        sine = np.copysign(np.maximum(np.abs(slant.imag), 0.2), slant.imag)
        slide = (-1j * heading * slant.real / sine)[crossing]
        # The corners between the two lengthen or shorten the stretch as they move.
        ahead = spots.vertex - over.vertex[crossing]
        row, rank = counted(np.abs(ahead))
        corner = np.minimum(spots.vertex, over.vertex[crossing])[row] + rank + 1
        lengthening = unit(self.step[corner - 1]) - unit(self.step[corner])
        slopes = joined_slopes(
            self.drawing.vertex_slopes(row, corner, -(gain * np.sign(ahead))[row] * lengthening),
            self._slopes(spots, unit(offset) - gain * onward),
            self._slopes(Spots(over.vertex[crossing], over.share[crossing]), gain * slide),
        )
        yield Margins("corridor", np.abs(offset) - width_m, slopes, (spots,))

    def _along_m(self, spots: Spots) -> Floats:
        return self.along_m[spots.vertex] + spots.share * np.abs(self.step[spots.vertex])

    def _cables(self) -> Iterator[Margins]:
        """Two cables keep their spacing, but near a structure that they share they only must not touch."""
        every = self.drawing.segment
        ends = self.setting.ends
        frames = np.empty(len(self.vertex), object)
        starts = self.vertex[every]
        reach_m = self.around.reach_m / 2
        frames[every] = boxes(
            starts, starts + self.step[every], (self.spacing_m[self.route[every]] + reach_m) / 2
        )
        i, j = shapely.STRtree(frames[every]).query(frames[self.segment])
        i = self.segment[i]
        j = every[j]
        once = (self.route[i] < self.route[j]) | ~self.watched[self.route[j]]
        i, j = np.r_[i[once], j[once]], np.r_[j[once], i[once]]
        same = ends[self.route[i]][:, :, None] == ends[self.route[j]][:, None, :]
        is_shared = same.any(axis=(1, 2))
        shared_end = same.any(axis=2).argmax(axis=1)
        centre = self.setting.nodes[ends[self.route[i], shared_end]]
        is_across = self._across(i, j, is_shared & (shared_end == 0))
        spacing_m = np.minimum(self.spacing_m[self.route[i]], self.spacing_m[self.route[j]])

        k = np.flatnonzero(is_shared)
        gap_m = np.full(len(k), self.least_gap_m)
        yield self._apart("crossing", i[k], j[k], centre[k], 0 * gap_m, gap_m, is_across[k])
        k = np.flatnonzero(~is_shared | (spacing_m > self.least_gap_m))
        radius_m = is_shared[k] * self.setting.study.settings.approach_radius_m
        rule = "spacing" if self.setting.study.settings.spacing_depth_factor else "crossing"
        yield self._apart(rule, i[k], j[k], centre[k], radius_m, spacing_m[k], is_across[k])

    def _across(self, i: Ints, j: Ints, shares_start: Flags) -> Flags:
        """Return whether the two ends of each segment `i` have got across the route of `j`: (pairs, 2).

        That is so where an odd number of crossings lies between them and an end that is not shared.
        """
        is_across = np.zeros((len(i), 2), bool)
        corners = self.vertex[i], self.vertex[i + 1], self.vertex[j], self.vertex[j + 1]
        crossing = crosses(*corners)
        pair = self.route[i] * len(self.watched) + self.route[j]
        for code in np.unique(pair[crossing]):
            own = np.flatnonzero(pair == code)
            cut = np.sort(i[own[crossing[own]]])
            before = np.searchsorted(cut, i[own, None] + [0, 1])
            is_across[own] = (before + len(cut) * shares_start[own[0]]) % 2 == 1
        return is_across

    def _apart(
        self, rule: str, i: Ints, j: Ints, centre: Points, radius_m: Floats, least_m: Floats, is_across: Flags
    ) -> Margins:
        """Measure from the ends of segments `i` to segments `j`, both less their parts within a circle."""
        tips = np.concatenate(outside_circle(self.vertex[i], self.vertex[i + 1], centre, radius_m))
        start, end = outside_circle(self.vertex[j], self.vertex[j + 1], centre, radius_m)
        vertex = np.r_[i, i + 1]
        i, j = np.tile([i, j], 2)
        start, end, centre = np.tile([start, end, centre], 2)
        radius_m, least_m = np.tile([radius_m, least_m], 2)
        foot = start + share_along(tips, start, end) * (end - start)
        gap_m = np.abs(tips - foot)
        is_outside = np.abs(self.vertex[vertex + 2 * (i == vertex) - 1] - centre) >= radius_m
        gap_m[np.isnan(gap_m) | (~is_outside & (np.abs(self.vertex[vertex] - centre) < radius_m))] = np.inf
        if rule == "crossing":
            gap_m[(gap_m < 0.01) & (np.abs(tips - centre) < 0.01)] = np.inf
        is_cut = tips != self.vertex[vertex]
        k = nearest_of(2 * vertex + is_cut, self.route[j], gap_m, least_m + self.around.reach_m / 2)
        sign = np.where(is_across.T.ravel()[k], -1, 1)
        away = sign * unit(tips[k] - foot[k])
        spots = []
        slopes = []
        for segment, place, gradient in ((i[k], tips[k], away), (j[k], foot[k], -away)):
            spots.append(Spots(segment, share_along(place, self.vertex[segment], self.vertex[segment + 1])))
            # A place on the circle stays on it, by sliding along its segment as that moves.
            outward = unit(place - centre[k])
            heading = unit(self.step[segment])
            steepness = dot(outward, heading)
            on_circle = (np.abs(np.abs(place - centre[k]) - radius_m[k]) < 1e-6) & (np.abs(steepness) > 0.05)
            slide = on_circle * dot(gradient, heading) / np.where(on_circle, steepness, 1)
            slopes.append(self._slopes(spots[-1], gradient - slide * outward))
        return Margins(rule, sign * gap_m[k] - least_m[k], joined_slopes(*slopes), tuple(spots))
