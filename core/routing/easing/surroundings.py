"""What routes must keep away from while they are eased, indexed so that the near parts are found quickly."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.edges import Edges, oriented_rings
from ...geometry.segments import as_complex, cross, share_along
from ...geometry.tiles import SegmentTiles
from ...model.farm.study import Study


class Contacts(NamedTuple):
    """Pairs of a point and the nearest segment of some line, and the share of that segment before it."""

    point: Ints
    segment: Ints
    share: Floats


def nearest_of(point: Ints, line: Ints, gap_m: Floats, reach_m: Floats | float) -> Ints:
    """Return the index of the nearest pair of each point and line, if that is within reach."""
    near = np.flatnonzero(gap_m < reach_m)
    near = near[np.argsort(gap_m[near], kind="stable")]
    key = point[near].astype(np.int64) * (line.max(initial=0) + 1) + line[near]
    return near[np.unique(key, return_index=True)[1]]


class PointIndex:
    """Fixed points that routes pass."""

    def __init__(self, points: Points, reach_m: float) -> None:
        self.points = points
        self.reach_m = reach_m
        self._tiles = SegmentTiles(points, points, reach_m)

    def contacts(self, route: Ints, starts: Points, ends: Points) -> Contacts:
        """Return where each route, given by its segments, comes nearest to each point within reach."""
        batches = [(near.item, near.segment) for near in self._tiles.near(starts, ends)]
        point, segment = map(np.concatenate, zip(*batches, strict=True))
        share = share_along(self.points[point], starts[segment], ends[segment])
        gap_m = np.abs(starts[segment] + share * (ends - starts)[segment] - self.points[point])
        kept = nearest_of(point, route[segment], gap_m, self.reach_m)
        return Contacts(point[kept], segment[kept], share[kept])


class EdgeIndex:
    """Fixed lines that the vertices of routes come near. `line` numbers the line of each edge."""

    def __init__(self, edges: Edges, line: Ints, reach_m: float) -> None:
        self.start = edges.start
        self.end = edges.end
        self.line = line
        self.reach_m = reach_m
        self._tiles = SegmentTiles(edges.start, edges.end, reach_m)

    def nearest(self, points: Points) -> tuple[Ints, Ints, Points]:
        """Return each pair of a point's index and a line within reach, and the nearest place on that line."""
        point, edge = self._tiles.at(points)
        start = self.start[edge]
        foot = start + share_along(points[point], start, self.end[edge]) * (self.end[edge] - start)
        kept = nearest_of(point, self.line[edge], np.abs(foot - points[point]), self.reach_m)
        return point[kept], self.line[edge[kept]], foot[kept]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The parts of a study that do not depend on where its substations stand.

    Attributes:
        barred: The area in which no cable may run.
        clearance_m: The distance to keep from the structures that a cable does not connect.
    """

    study: Study
    barred: BaseGeometry
    clearance_m: float

    @property
    def reach_m(self) -> float:
        """How far beyond a limit things are looked for. An arc may cut this far into its bend."""
        return max(80.0, 0.75 * self.study.settings.min_turn_radius_m)

    @cached_property
    def _zone_outlines(self) -> Edges:
        shapely.prepare(self.barred)
        return Edges(oriented_rings(np.array([self.barred]))[0])

    @cached_property
    def zone_edges(self) -> EdgeIndex:
        """The outlines of the barred area."""
        return EdgeIndex(self._zone_outlines, self._zone_outlines.owner, self.reach_m)

    @cached_property
    def zone_corners(self) -> PointIndex:
        """The corners that point out of the zones."""
        edges = self._zone_outlines
        step = edges.end - edges.start
        is_first = np.diff(edges.owner, prepend=-1) != 0
        last_of_ring = np.searchsorted(edges.owner, edges.owner, "right") - 1
        before = np.where(is_first, last_of_ring, np.arange(len(step)) - 1)
        return PointIndex(edges.start[cross(step[before], step) > 0], self.reach_m)

    @cached_property
    def cost_zone_corners(self) -> PointIndex:
        """All the vertices of the cost zones."""
        zones = self.study.site.cost_zones
        xy = np.empty((0, 2)) if zones is None else shapely.get_coordinates(zones.polygons)
        return PointIndex(np.unique(as_complex(xy)), self.reach_m)

    @cached_property
    def line_edges(self) -> EdgeIndex | None:
        """Other owners' lines, if there are any."""
        if (lines := self.study.site.lines) is None:
            return None
        reach_m = self.study.settings.crossing_corridor_m + self.reach_m
        return EdgeIndex(lines.edges, lines.line[lines.edges.owner], reach_m)

    @cached_property
    def line_corners(self) -> PointIndex:
        """The start of each of the `line_edges`, and then the end of each."""
        if (edges := self.line_edges) is None:
            return PointIndex(np.empty(0, complex), self.reach_m)
        return PointIndex(np.r_[edges.start, edges.end], edges.reach_m)
