"""The margins of routes from other owners' lines, and of the crossings over them."""

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Flags, Ints, counted
from ...geometry.edges import Edges
from ...geometry.segments import dot, unit
from .alignment import joined
from .obstacle_margins import cuts_deep
from .scene import Margins, Scene, Spots
from .surroundings import EdgeIndex


def corridor_margins(scene: Scene) -> Iterator[Margins]:
    """A route must be outside a corridor everywhere but on a short stretch to each side of a crossing."""
    index = scene.around.line_edges
    lines = scene.problem.study.site.lines
    if index is None or lines is None:
        return
    width_m = scene.problem.study.settings.crossing_corridor_m
    crossings = _Crossings(scene, lines.edges, index)

    passing = scene.passing(scene.around.line_corners)
    line = np.tile(index.line, 2)[passing.point]
    # A crossing may slide along its line, past any corner of that.
    passing = passing._replace(
        wrong_side=passing.wrong_side & ~scene.problem.crosses_line[passing.route, line]
    )
    yield scene.keeping_off("corridor", passing, width_m, ~crossings.cover(passing.spots, line))

    corner, line, foot = index.nearest(scene.vertex[scene.corner])
    spots = Spots(scene.corner[corner], np.zeros(len(corner)))
    offset = scene.vertex[spots.vertex] - foot
    kept = ~crossings.cover(spots, line) & ~cuts_deep(scene, passing)[scene.route[spots.vertex]]
    yield scene.margins_at("corridor", np.abs(offset) - width_m, spots, unit(offset), kept)
    yield crossings.angle_margins()
    yield crossings.stretch_margins()


class _Crossings:
    """Where the watched routes cross the lines that they crossed as given. Arrays are by crossing."""

    def __init__(self, scene: Scene, edges: Edges, index: EdgeIndex) -> None:
        settings = scene.problem.study.settings
        self._scene = scene
        self._index = index
        self._width_m = settings.crossing_corridor_m
        self._least_angle = np.radians(settings.min_crossing_angle_deg)
        self._half_stretch_m = self._width_m / np.sin(self._least_angle)
        starts = scene.vertex[scene.segment]
        cuts = edges.cuts(starts, starts + scene.step[scene.segment])
        spots = Spots(scene.segment[cuts.segment], cuts.share)
        is_meant = scene.problem.crosses_line[scene.route[spots.vertex], index.line[cuts.edge]]
        edge = cuts.edge[is_meant]
        self._spots = spots.only(is_meant)
        self._route = scene.route[self._spots.vertex]
        self._line = index.line[edge]
        self._along_m = scene.distance_along_m(self._spots)
        self._heading = unit(scene.step[self._spots.vertex])
        self._slant = self._heading / unit(index.end[edge] - index.start[edge])  # cosine + i sine

    def cover(self, spots: Spots, line: Ints) -> Flags:
        """Return whether each spot lies on the stretch of a crossing of its line."""
        same = (self._scene.route[spots.vertex, None] == self._route) & (line[:, None] == self._line)
        away_m = np.abs(self._scene.distance_along_m(spots)[:, None] - self._along_m)
        return (same & (away_m < self._half_stretch_m - 1e-3)).any(axis=1)

    def angle_margins(self) -> Margins:
        """Return the margins of the crossing angles, as arcs at the corridor's half width."""
        vertex = self._spots.vertex
        angle = np.arcsin(np.minimum(np.abs(self._slant.imag), 1))
        steeper = np.sign(self._slant.real * self._slant.imag) * 1j * self._heading
        gradient = steeper * self._width_m / np.abs(self._scene.step[vertex])
        row = np.arange(len(vertex))
        derivatives = self._scene.drawing.vertex_derivatives(
            np.r_[row, row], np.r_[vertex + 1, vertex], np.r_[gradient, -gradient]
        )
        return Margins(
            "crossing_angle", self._width_m * (angle - self._least_angle), derivatives, (self._spots,)
        )

    def stretch_margins(self) -> Margins:
        """Return how far outside the corridor the two ends of each crossing's stretch lie."""
        scene = self._scene
        count = len(self._route)
        at_m = np.r_[self._along_m - self._half_stretch_m, self._along_m + self._half_stretch_m]
        vertex = np.maximum(np.searchsorted(scene.along_m, at_m, "right") - 1, 0)
        spots = Spots(vertex, (at_m - scene.along_m[vertex]) / (np.abs(scene.step[vertex]) + 1e-9))
        end, line, foot = self._index.nearest(scene.place_of(spots))
        spots = spots.only(end)
        crossing = np.tile(np.arange(count), 2)[end]
        kept = (line == self._line[crossing]) & (scene.route[spots.vertex] == self._route[crossing])
        kept &= (spots.share >= 0) & (spots.share <= 1) & ~self.cover(spots, line)
        spots = spots.only(kept)
        crossing = crossing[kept]
        offset = scene.place_of(spots) - foot[kept]

        # An end stays a fixed length from its crossing. So it slides along the route when the crossing does,
        # and when the corners between the two lengthen or shorten the way.
        onward = unit(scene.step[spots.vertex])
        gain = dot(unit(offset), onward)
        sine = np.copysign(np.maximum(np.abs(self._slant.imag), 0.2), self._slant.imag)
        slide = (-1j * self._heading * self._slant.real / sine)[crossing]
        at_crossing = self._spots.only(crossing)
        ahead = spots.vertex - at_crossing.vertex
        row, rank = counted(np.abs(ahead))
        corner = np.minimum(spots.vertex, at_crossing.vertex)[row] + rank + 1
        lengthening = unit(scene.step[corner - 1]) - unit(scene.step[corner])
        derivatives = joined(
            scene.derivatives(spots, unit(offset) - gain * onward),
            scene.derivatives(at_crossing, gain * slide),
            scene.drawing.vertex_derivatives(row, corner, -(gain * np.sign(ahead))[row] * lengthening),
        )
        return Margins("corridor", np.abs(offset) - self._width_m, derivatives, (spots,))
