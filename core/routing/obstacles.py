"""Areas that a route must go round, as outlines and the corners at which it may bend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Floats, Points, totals
from ..geometry.edges import Edges, oriented_rings
from ..geometry.segments import as_xy, cross, sideways_m, unit
from ..model.farm.site import Site
from ..model.rules.findings import TOLERANCE_M
from .barred import barred_area, shrunk, split_off_small_zones
from .dense_fields import with_dense_fields

MIN_GAP_M = 0.25  # between cables where no spacing applies, so that no change of CRS makes them touch
_ZONE_MARGIN_M = 1.0  # bends keep this far from a zone's corner
_FEW_CORNERS = 1000  # with more, a network of waypoints finds routes sooner than an exact search
ROUNDING = 1.021  # a buffer's chords lie inside its true circle


@dataclass(frozen=True, eq=False)
class Obstacle:
    """An area that a route must go round.

    Attributes:
        rings: Its outlines.
        corners: Its convex corners, of shape (3, corners). The rows are the corner, moved a little outward,
            and the directions of the edges that arrive at it and leave it.
    """

    rings: list[BaseGeometry]
    corners: Points


def obstacle_of(area: BaseGeometry, margin_m: float = 0.02) -> Obstacle:
    """Return the polygons of an area as an obstacle, whose corners are moved outward by this margin."""
    rings = oriented_rings(np.array([area]))[0]
    edges = Edges(rings)
    ring = edges.owner
    leaving = unit(edges.end - edges.start)
    previous = np.arange(len(ring)) - 1
    previous = np.where(ring.searchsorted(ring) > previous, ring.searchsorted(ring, "right") - 1, previous)
    corners = np.array([edges.start, leaving[previous], leaving])[:, cross(leaving[previous], leaving) > 1e-9]
    corners[0] += margin_m * unit(corners[1] - corners[2])
    return Obstacle(list(rings), corners)


class Zones:
    """The exclusion zones, the steep cells, and all that lies outside the boundary or was not surveyed.

    Outlines with very many vertices are widened into plainer ones, unless that would part two structures.
    Steep cells within `clearance_m` of a structure are left open.

    Attributes:
        area: Where no route may run.
        small: The small zones of a survey, or None. Only finished routes avoid them, and `area` holds
            only the fields in which they lie too close together for that.
    """

    def __init__(self, site: Site, clearance_m: float = 0.0) -> None:
        large, self.small = split_off_small_zones(site)
        area = barred_area(replace(site, exclusions=large), clearance_m)
        if self.small is not None:
            structures_xy = np.vstack([site.turbines_xy, site.substations_xy])
            area = with_dense_fields(area, site.exclusions, structures_xy)
        # A structure may stand on the very edge of a zone, and a cable run along it.
        self.area = shrunk(area, TOLERANCE_M / 2)
        shapely.prepare(self.area)
        self.all = obstacle_of(self.area, _ZONE_MARGIN_M)
        self._index = shapely.STRtree(self.all.rings)
        self.is_intricate = self.all.corners.shape[1] > _FEW_CORNERS

    @cached_property
    def edges(self) -> Edges:
        return Edges(np.array(self.all.rings, object))

    def detour_factors(self, starts: Points, ends: Points, most: float) -> Floats:
        """Guess how many times as long each straight line gets when it is routed, but at `most` so many.

        A line is taken to grow by the metres that it runs inside zones. It must start and end outside them.
        """
        if self.area.is_empty:
            return np.ones(len(starts))
        cuts = self.edges.cuts(starts, ends)
        # Each entry into a zone counts the rest of the line, and each exit takes the rest off again.
        inside = totals(cuts.segment, np.sign(cuts.sine) * (1 - cuts.share), len(starts))
        return np.minimum(1 + np.abs(inside), most)

    def near(self, start: complex, goal: complex, longest_m: float) -> Obstacle:
        """Return the zones, without the outlines that no path of this length between two points can reach."""
        if np.isinf(longest_m):
            return self.all
        reach_m = sideways_m(start, goal, longest_m) + 1
        reach = shapely.LineString(as_xy(np.array([start, goal]))).buffer(reach_m, cap_style="square")
        rings = np.sort(self._index.query(reach, "intersects"))
        return Obstacle([self.all.rings[ring] for ring in rings], self.all.corners)


def disc_obstacles(centres: Points, radii_m: Floats) -> list[Obstacle]:
    """Return twelve-sided outlines that just cover the discs."""
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    outline = radii_m[:, None] / np.cos(np.pi / 12) * turns
    rings = shapely.linearrings(as_xy(centres[:, None] + outline))
    edges = 1j * turns * np.exp(-1j * np.pi / 12), 1j * turns * np.exp(1j * np.pi / 12)
    bends = centres[:, None] + outline + 0.02 * turns
    return [Obstacle([ring], np.array([bend, *edges])) for ring, bend in zip(rings, bends, strict=True)]


def obstacle_for(
    ends: Sequence[int], cable_ends: Sequence[int], path: Points, spacing_m: float, approach_m: float
) -> Obstacle:
    """Return what a laid cable, with these ends and this path, is to a route between `ends`."""
    if cable_ends[0] in ends or cable_ends[1] in ends:
        return neighbour_obstacle(path if cable_ends[0] in ends else path[::-1], spacing_m, approach_m)
    return cable_obstacle(path, spacing_m)


def cable_obstacle(path: Points, spacing_m: float) -> Obstacle:
    """Return the strip beside a cable, for a route that shares no structure with it."""
    return obstacle_of(_strip(shapely.LineString(as_xy(path)), spacing_m))


def neighbour_obstacle(path: Points, spacing_m: float, approach_m: float) -> Obstacle:
    """Return the same for a route that starts where the path does. Near there, they only must not touch."""
    heading = (path[1] - path[0]) / abs(path[1] - path[0])
    side = 1.2j * MIN_GAP_M * heading
    wedge = shapely.Polygon(as_xy(np.array([path[0] + 0.01 * heading, path[1] - side, path[1] + side])))
    rest = shapely.LineString(as_xy(path[1:])) if len(path) > 2 else shapely.Point(as_xy(path[1]))
    parts = [wedge, _strip(rest, MIN_GAP_M)]
    if spacing_m > MIN_GAP_M:
        circle = shapely.Point(as_xy(path[0])).buffer(max(approach_m - 0.1, 0.5), quad_segs=32)
        beyond = _strip(shapely.LineString(as_xy(path)).difference(circle), spacing_m)
        parts += list(shapely.get_parts(beyond.difference(circle)))
    return obstacle_of(shapely.GeometryCollection(parts))


def _strip(line: BaseGeometry, half_width_m: float) -> BaseGeometry:
    return line.buffer(half_width_m * ROUNDING + 0.02, quad_segs=6)
