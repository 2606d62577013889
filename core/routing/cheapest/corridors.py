"""The strips beside other owners' lines, which a route may enter only to cross the line."""

import math
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Flags, Floats, Ints, Points, counted, totals
from ...geometry.edges import Cuts, Edges, oriented_rings
from ...geometry.segments import as_complex
from ...model.farm.ground import Lines
from ...model.rules.findings import TOLERANCE_M
from .tuning import NETWORK

_SAME_CROSSING_M = 1.0  # where pieces of one line overlap, it is still crossed only once


class Corridors:
    """The corridors of all lines.

    Args:
        width_m: How far a corridor reaches to each side of its line.
        least_deg: The least angle at which a line may be crossed.

    Attributes:
        ample_deg: The least angle for new routes. It is a little more, so that lanes can still shift them.
        shapes: The outlines of the corridors, and then the pieces of the lines.
        edges: The edges of those shapes.
    """

    def __init__(self, lines: Lines, width_m: float, least_deg: float) -> None:
        self.lines = lines
        self.width_m = width_m
        self.least_deg = least_deg
        self.ample_deg = min(least_deg + NETWORK.spare_crossing_deg, (least_deg + 90) / 2)
        rings, line = oriented_rings(shapely.buffer(lines.wholes, width_m - TOLERANCE_M / 2, quad_segs=32))
        self.shapes = np.concatenate([rings, lines.pieces])
        self.edges = Edges(self.shapes)
        self._line = np.r_[line, lines.line][self.edges.owner]
        self._is_outline = self.edges.owner < len(rings)
        self._price = np.r_[np.zeros(len(rings)), lines.prices][self.edges.owner]

    @cached_property
    def area(self) -> BaseGeometry:
        """All corridors, a little wider and with few vertices. Routes bend on the outline of this area."""
        width_m = self.width_m + NETWORK.spare_corridor_m
        plain = shapely.simplify(self.lines.wholes, NETWORK.spare_corridor_m / 2)
        wide = shapely.buffer(plain, width_m, cap_style="square", join_style="mitre", mitre_limit=1.05)
        has_two_ends = ~shapely.is_closed(plain) & (shapely.get_num_geometries(plain) == 1)
        # A square cap is cut back to a polygon that just holds the round one.
        rounded = shapely.buffer(plain, width_m / math.cos(1.5 * math.pi / 16), quad_segs=4)
        parts = np.where(has_two_ends, shapely.intersection(wide, rounded), rounded)
        area = shapely.union_all(parts).simplify(0.1)
        shapely.prepare(area)
        return area

    @cached_property
    def outline(self) -> Edges:
        return Edges(oriented_rings(np.array([self.area]))[0])

    def fees(self, route: Ints, starts: Points, ends: Points, count: int) -> Floats:
        """Return the price of each route's crossings, or infinity if it breaks a rule on corridors.

        Args:
            route: The route that each segment belongs to, in rising order. Routes start outside corridors.
            starts, ends: The segments, of shape (segments,).
            count: The number of routes.
        """
        cuts = self.edges.cuts(starts, ends)
        return self.fees_of_cuts(cuts, route, np.abs(ends - starts), count, self.least_deg - 1e-6)

    def fees_of_cuts(
        self, cuts: Cuts, route: Ints, lengths_m: Floats, count: int, least_deg: float | None
    ) -> Floats:
        """Return the same as `fees`, given the segments' lengths and where they cut the `edges`.

        With no `least_deg`, no rule is tested.
        """
        if not len(cuts.edge):
            return np.zeros(count)
        # Each cut is an event. They are sorted by line, and then along the routes.
        along_m = lengths_m.cumsum()[cuts.segment] - (1 - cuts.share) * lengths_m[cuts.segment]
        group = self._line[cuts.edge] * count + route[cuts.segment]
        order = np.lexsort((along_m, group))
        is_outline = self._is_outline[cuts.edge[order]]
        is_new = np.ones(len(order), bool)
        is_new[1:] = (
            (group[order[1:]] != group[order[:-1]])
            | (along_m[order[1:]] - along_m[order[:-1]] >= _SAME_CROSSING_M)
            | is_outline[1:]
            | is_outline[:-1]
        )
        order = order[is_new]
        is_outline = is_outline[is_new]
        group = group[order]
        owner = group % count
        fees = totals(owner, self._price[cuts.edge[order]], count)
        if least_deg is None:
            return fees

        # A proper passage is: into the corridor, over its line once or more, and soon out again.
        sine = cuts.sine[order]
        along_m = along_m[order]
        least_sine = math.sin(math.radians(least_deg))
        on_outline = is_outline.nonzero()[0]
        enter = on_outline[:-1]
        leave = on_outline[1:]
        is_proper = (sine[enter] > 0) & (sine[leave] < 0) & (group[enter] == group[leave])
        is_proper &= along_m[leave] - along_m[enter] < (leave - enter - 1) * (2 * self.width_m / least_sine)
        explained = np.bincount(owner[enter], is_proper * (leave - enter + 1.0), count)
        fees[np.bincount(owner, minlength=count) != explained] = np.inf
        fees[owner[~is_outline & (np.abs(sine) < least_sine)]] = np.inf
        return fees

    def ways_across(self, pitch_m: float) -> Points:
        """Return straight ways through the corridors, about this far apart along each line.

        At each place, one way is square to the line and two are as slanted as is allowed.

        Returns:
            The two ends of each way, of shape (ways, 2). They lie on the `outline`.
        """
        parts = shapely.get_parts(self.lines.wholes)
        lengths_m = shapely.length(parts)
        counts = np.ceil(lengths_m / pitch_m).astype(int)
        part, rank = counted(counts)
        at_m = (rank + 0.5) * (lengths_m / counts)[part]
        centre = as_complex(shapely.get_coordinates(shapely.line_interpolate_point(parts[part], at_m)))
        ahead = as_complex(shapely.get_coordinates(shapely.line_interpolate_point(parts[part], at_m + 0.01)))
        slant_deg = (99 * self.ample_deg + 90) / 100
        angles = np.angle(ahead - centre)[:, None] + np.radians([slant_deg, 90, 180 - slant_deg])
        # Lines that run side by side are crossed in one go, so the far side may lie several widths away.
        ray_m = 20 * (self.width_m + NETWORK.spare_corridor_m)
        rays = (ray_m * np.exp(1j * angles)[..., None] * [1, -1]).ravel()
        centre = np.repeat(centre, 6)
        cuts = self.outline.cuts(centre, centre + rays)
        share = np.ones(len(rays))
        np.minimum.at(share, cuts.segment, cuts.share)
        return (centre + share * rays).reshape(-1, 2)[(share < 1).reshape(-1, 2).all(axis=1)]

    def hold(self, points: Points) -> Flags:
        """Return whether each point lies within the `area`, and not just on its outline."""
        return shapely.intersects_xy(self._inner, points.real, points.imag)

    @cached_property
    def _inner(self) -> BaseGeometry:
        inner = self.area.buffer(-NETWORK.spare_corridor_m / 4, join_style="mitre")
        shapely.prepare(inner)
        return inner
