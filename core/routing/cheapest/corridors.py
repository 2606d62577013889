"""The strips beside others' lines, which a route enters only to cross."""

import math
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Flags, Floats, Ints, Points, counted, totals
from ...geometry.edges import Edges, oriented_rings
from ...geometry.segments import as_complex
from ...model.farm.ground import Lines
from ...model.rules.findings import TOLERANCE_M

_SPARE_M, _SPARE_DEG = 2.0, 0.75  # new routes keep these, so that a lane can shift them a little


class Corridors:
    def __init__(self, lines: Lines, width_m: float, least_deg: float) -> None:
        self.lines, self.width_m, self.least_deg = lines, width_m, least_deg
        self.ample_deg = min(least_deg + _SPARE_DEG, (least_deg + 90) / 2)
        rings, self._line = oriented_rings(
            shapely.buffer(lines.wholes, width_m - TOLERANCE_M / 2, quad_segs=32)
        )
        self._edges = Edges(rings)

    @cached_property
    def area(self) -> BaseGeometry:
        """All corridors, a little wider and with few vertices. Routes bend on its outline."""
        plain = shapely.simplify(self.lines.wholes, _SPARE_M / 2)
        wide = shapely.buffer(
            plain, self.width_m + _SPARE_M, cap_style="square", join_style="mitre", mitre_limit=1.05
        )
        free = ~shapely.is_closed(plain) & (shapely.get_num_geometries(plain) == 1)
        # A square cap is cut back to a polygon that just holds the round one.
        rounded = shapely.buffer(plain, (self.width_m + _SPARE_M) / math.cos(1.5 * math.pi / 16), quad_segs=4)
        area = shapely.union_all(np.where(free, shapely.intersection(wide, rounded), rounded)).simplify(0.1)
        shapely.prepare(area)
        return area

    @cached_property
    def outline(self) -> Edges:
        return Edges(oriented_rings(np.array([self.area]))[0])

    def fees(self, route: Ints, starts: Points, ends: Points, count: int, ample: bool = False) -> Floats:
        """The price of each route's crossings, or infinity if it breaks a rule. It must start outside."""
        least_deg = self.ample_deg if ample else self.least_deg - 1e-6
        longest_m = 2 * self.width_m / math.sin(math.radians(least_deg))
        lengths_m, rims = np.abs(ends - starts), self._edges.cuts(starts, ends)
        before_m, near = lengths_m.cumsum() - lengths_m, np.flatnonzero(np.isin(route, route[rims.segment]))
        over = self.lines.crossings(near, starts[near], ends[near])

        # Along a route, each line's events must run: in, one or more crossings, out.
        owner = route[np.r_[rims.segment, over.route]]
        line = np.r_[self._line[self._edges.owner[rims.edge]], self.lines.line[over.piece]]
        at_m = np.r_[
            before_m[rims.segment] + rims.share * lengths_m[rims.segment],
            before_m[over.route] + np.abs(over.point - starts[over.route]),
        ]
        order = np.lexsort((at_m, line))
        turn = np.r_[np.sign(rims.sine), np.zeros(len(over.route))][order]
        owner, line, at_m, rim = owner[order], line[order], at_m[order], np.flatnonzero(turn)
        enter, leave = rim[:-1], rim[1:]
        sound = (turn[enter] > 0) & (turn[leave] < 0) & (owner[enter] == owner[leave])
        sound &= (line[enter] == line[leave]) & (at_m[leave] - at_m[enter] < (leave - enter - 1) * longest_m)
        unexplained = np.bincount(owner, minlength=count) - totals(
            owner[enter], sound * (leave - enter + 1.0), count
        )
        fees = totals(route[over.route], np.where(over.angle_deg < least_deg, np.inf, over.price), count)
        return np.where(unexplained == 0, fees, np.inf)

    def gates(self, pitch_m: float) -> Points:
        """Straight ways through, square and as slanted as allowed, as rows of two points on the outline."""
        parts = shapely.get_parts(self.lines.wholes)
        lengths_m = shapely.length(parts)
        counts = np.ceil(lengths_m / pitch_m).astype(int)
        part, rank = counted(counts)
        at_m = (rank + 0.5) * (lengths_m / counts)[part]
        centre, ahead = (
            as_complex(shapely.get_coordinates(shapely.line_interpolate_point(parts[part], at_m + step_m)))
            for step_m in (0, 0.01)
        )
        slant_deg = (99 * self.ample_deg + 90) / 100
        angles = np.angle(ahead - centre)[:, None] + np.radians([slant_deg, 90, 180 - slant_deg])
        # Lines that run side by side are crossed in one go, so the far rim may lie several widths away.
        rays = (20 * (self.width_m + _SPARE_M) * np.exp(1j * angles)[..., None] * [1, -1]).ravel()
        centre = np.repeat(centre, 6)
        cuts, share = (
            self.outline.cuts(centre, centre + rays),
            np.ones(len(rays)),
        )
        np.minimum.at(share, cuts.segment, cuts.share)
        return (centre + share * rays).reshape(-1, 2)[(share < 1).reshape(-1, 2).all(axis=1)]

    def hold(self, points: Points) -> Flags:
        """Whether each point lies in a corridor, or so near one that it is not on the outline."""
        return shapely.intersects_xy(self._inner, points.real, points.imag)

    @cached_property
    def _inner(self) -> BaseGeometry:
        inner = self.area.buffer(-_SPARE_M / 4, join_style="mitre")
        shapely.prepare(inner)
        return inner
