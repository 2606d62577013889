"""Where a substation may stand, and where it is best for given cables."""

import numpy as np
import shapely
from scipy.cluster.vq import vq
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from ...errors import NoLayoutError
from ...geometry.arrays import Flags, Floats, Points
from ...geometry.discs import Discs
from ...geometry.segments import as_complex, as_xy
from ...model.farm.study import Study
from ...routing.obstacles import Zones

_EDGE_STEP_M = 10.0
_EDGE_POINTS = 200_000
# The cables need room to fan out between the small zones of a survey. A substation keeps the first of these
# distances from them that leaves it more than this share of the spots tried.
_ROOMS_M = (90.0, 60.0, 30.0, 10.0, 1.0)
_LEAST_SHARE = 0.02


class SubstationArea:
    """Positions are complex numbers, with one substation to each entry of the last axis."""

    def __init__(self, study: Study, zones: Zones) -> None:
        site = study.site
        settings = study.settings
        self.turbines = as_complex(site.turbines_xy)
        self.count = len(site.substation_ids)
        spacing_m = study.spacing_m(site.depth.deepest_m)
        clearance_m = max(settings.substation_clearance_m, settings.structure_clearance_m + 1)
        self.apart_m = max(clearance_m, 2 * spacing_m)
        farm = shapely.multipoints(site.turbines_xy)
        reach = [farm, site.substation_area, site.boundary if site.substation_area is None else None]
        waters = shapely.GeometryCollection([part for part in reach if part is not None]).envelope
        waters = waters.buffer(2 * clearance_m + 2000, join_style="mitre").difference(
            zones.area.buffer(1.0, quad_segs=2)
        )
        # A pocket that no turbine can reach is no place for a substation.
        basins = [part for part in shapely.get_parts(waters) if part.distance(farm) < 2]
        area = shapely.union_all(basins)
        if site.substation_area is not None:
            area = area.intersection(site.substation_area)
        area = area.difference(farm.buffer(clearance_m / np.cos(np.pi / 64) + 0.1, quad_segs=16))
        self.area = area.buffer(-0.05, join_style="mitre")
        # Where zones part the farm, each part needs a substation of its own.
        self._parts = (
            [self.area.intersection(basin) for basin in basins] if 1 < len(basins) <= self.count else []
        )
        if self.area.is_empty or any(part.is_empty for part in self._parts):
            where = "substation_area" if site.substation_area is not None else "the boundary"
            raise NoLayoutError(
                f"No spot within {where} is outside the exclusion zones, open to each part of the farm and "
                f"{clearance_m:g} m from all turbines. Widen it, or lower substation_clearance_m.",
                "substation_clearance",
            )
        shapely.prepare(self.area)
        # The box worth searching, as its centre and half diagonal: the farm, or else the area that was given.
        extent = farm if site.substation_area is None else self.area
        low, high = as_complex(np.reshape(extent.bounds, (2, 2)))
        self.box = (low + high) / 2, (high - low) / 2 + (1 + 1j) * clearance_m
        step_m = max(_EDGE_STEP_M, self.area.length / _EDGE_POINTS)
        self._edge = as_complex(shapely.get_coordinates(self.area.segmentize(step_m)))
        self._small_zones = zones.small
        self._room_m = 0.0
        if zones.small is not None:
            self._edge = self._spots_with_room(zones.small)
        self._edge_index = cKDTree(as_xy(self._edge))

    def _spots_with_room(self, small_zones: Discs) -> Points:
        """Choose the room to keep from small zones, and return the spots on the edge of what that leaves."""
        for room_m in _ROOMS_M:
            self._room_m = room_m
            spots = small_zones.points_round(room_m + 0.1)
            spots = spots[shapely.intersects_xy(self.area, spots.real, spots.imag)]
            is_legal = self._is_legal(spots)
            if is_legal.sum() >= _LEAST_SHARE * len(spots):
                break
        spots = np.r_[self._edge[self._is_legal(self._edge)], spots[is_legal]]
        return spots if len(spots) else self._edge

    def _is_legal(self, points: Points) -> Flags:
        is_legal = shapely.intersects_xy(self.area, points.real, points.imag)
        if self._small_zones is not None:
            is_legal[is_legal] = ~self._small_zones.are_within(self._room_m, points[is_legal])
        return is_legal

    def nearest_legal(self, positions: Points) -> Points:
        """Return the nearest legal spots, with the substations of a layout apart from each other."""
        legal = self._nearest(positions.ravel()).reshape(-1, self.count)
        for spots in legal if self._parts else ():
            ways = shapely.shortest_line(np.array(self._parts)[:, None], shapely.points(as_xy(spots)))
            part, moved = linear_sum_assignment(shapely.length(ways))
            spots[moved] = as_complex(shapely.get_coordinates(ways[part, moved])[::2])
        for later in range(1, self.count):
            crowded = np.abs(legal[:, :later] - legal[:, later, None]).min(axis=1) < self.apart_m
            for row in np.flatnonzero(crowded):
                if (spot := self._apart(legal[row, later], legal[row, :later])) is None:
                    legal[row] = self._farthest_apart()
                else:
                    legal[row, later] = spot
        return legal.reshape(positions.shape)

    def _nearest(self, points: Points) -> Points:
        outside = ~self._is_legal(points)
        points = points.copy()
        points[outside] = self._edge[self._edge_index.query(as_xy(points[outside]))[1]]
        return points

    def _apart(self, wish: complex, others: Points) -> complex | None:
        ring = (others[:, None] + 1.01 * self.apart_m * np.exp(2j * np.pi * np.arange(12) / 12)).ravel()
        for spots in (self._nearest(ring), self._edge):
            spots = spots[np.abs(spots[:, None] - others).min(axis=1) >= self.apart_m]
            if len(spots):
                return complex(spots[np.abs(spots - wish).argmin()])
        return None

    def _farthest_apart(self) -> list[complex]:
        spots = [self._edge[np.abs(self._edge - self._edge.mean()).argmax()]]
        while len(spots) < self.count:
            gaps_m = np.abs(self._edge[:, None] - spots).min(axis=1)
            if gaps_m.max() < self.apart_m:
                raise NoLayoutError(
                    f"This is no proof that there is none, but no room was found for {self.count} "
                    f"substations {self.apart_m:g} m apart. Widen substation_area, or lower "
                    "place_substations or substation_clearance_m.",
                    "substation_clearance",
                )
            spots.append(self._edge[gaps_m.argmax()])
        return spots

    def centres(self) -> Floats:
        """Return the legal spots nearest to the mean of the turbines, or of each k-means cluster of them."""
        xy = as_xy(self.turbines)
        along = xy @ np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)[2][0]
        cluster = along.argsort().argsort() * self.count // len(xy)
        for _ in range(50):
            groups = [xy[cluster == k] for k in range(self.count)]
            means = np.array([(group if len(group) else xy).mean(axis=0) for group in groups])
            cluster = vq(xy, means)[0]
        return as_xy(self.nearest_legal(as_complex(means)))

    def best_spot(self, start: complex, anchors: Points, weights: Floats) -> complex:
        """Return the legal spot with the least weighted distance to the anchors (Weiszfeld's iteration)."""
        spot = start
        for _ in range(60):
            pull = weights / np.maximum(np.abs(anchors - spot), 1e-3)
            spot = complex(pull @ anchors / pull.sum())
        if self._is_legal(np.array([spot]))[0]:
            return spot
        near = self._edge[self._edge_index.query([spot.real, spot.imag], min(600, len(self._edge)))[1]]
        return complex(near[(np.abs(near[:, None] - anchors) @ weights).argmin()])
