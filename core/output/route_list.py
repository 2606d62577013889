"""The route position list: each cable as the points that a laying vessel steers by."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arcs import arcs_of
from ..geometry.arrays import Floats, Points
from ..model.costs.priced_cable import PricedCable
from ..model.farm.depth import DepthGrid
from ..model.farm.ground import CostZones
from ..model.farm.study import Study
from ..model.result import Result
from ..projection.plane import Plane
from .coordinates import grid_of, to_degrees, to_grid

# New columns go at the end, since programs may read the earlier ones by position.
ROUTE_COLUMNS = (
    *("cable", "point", "event", "at", "latitude", "longitude"),
    *("kp_km", "depth_m", "bearing_deg", "cable_type"),
    *("easting", "northing", "crs", "radius_m", "turn_deg", "min_depth_m", "max_depth_m"),
)
_SAME_POINT_M = 1e-3
_BESIDE_M = 0.05  # as in the price of a route, one along a zone's edge lies on its cheaper side


class _Event(NamedTuple):
    """Something that happens `along_m` from a cable's start. A turn is positive to starboard."""

    along_m: float
    name: str
    at: str = ""
    radius_m: float | None = None
    turn_deg: float | None = None


class _Route:
    """A cable's path as complex `vertices`, with the distance `along_m` from its start to each."""

    def __init__(self, path_xy: Floats) -> None:
        points = path_xy @ [1, 1j]
        is_leg = np.abs(np.diff(points)) > _SAME_POINT_M  # a drawing may repeat a vertex
        is_leg[0] |= not is_leg.any()
        self.vertices: Points = np.r_[points[:-1][is_leg], points[-1]]
        self.legs = np.diff(self.vertices)
        self.along_m: Floats = np.r_[0, np.abs(self.legs).cumsum()]
        self.line = shapely.LineString(path_xy)

    def xy_at(self, along_m: Floats) -> Floats:
        points = np.interp(along_m, self.along_m, self.vertices)
        return np.c_[points.real, points.imag]

    def heading_at(self, along_m: Floats) -> Points:
        """Return the direction onward from each place, as a complex number of length 1."""
        leg = np.searchsorted(self.along_m[:-1], along_m, side="right") - 1
        return np.exp(1j * np.angle(self.legs[leg]))


def route_rows(result: Result, plane: Plane) -> list[tuple[Any, ...]]:
    """Return a row of `ROUTE_COLUMNS` for each point of each cable."""
    study = result.study
    zones = study.site.cost_zones
    zone_edges = None if zones is None else shapely.STRtree(shapely.boundary(zones.polygons))
    grid_name = grid_of(plane).name
    rows = []
    for cable in result.cables:
        route = _Route(cable.path_xy)
        events = [*_turns(route, study.settings.min_turn_radius_m or 0.0), *_crossings(route, cable)]
        if zones is not None:
            events += _zone_changes(route, zones, zone_edges)
        events.sort(key=lambda event: event.along_m)
        events = [_Event(0.0, "start", cable.from_id), *events, _Event(route.along_m[-1], "end", cable.to_id)]

        along_m = np.array([event.along_m for event in events])
        xy = route.xy_at(along_m)
        degrees = to_degrees(plane, xy)
        eastings, northings = to_grid(plane, xy).T
        bearings_deg = _true_bearings_deg(route.heading_at(along_m), degrees, plane)
        depths_m = _given_depths_m(study, xy)
        ranges_m = [*_depth_ranges_m(study, route, along_m), (None, None)]
        for index, event in enumerate(events):
            rows.append(
                (
                    cable.name,
                    index + 1,
                    event.name,
                    event.at,
                    _rounded(degrees[index, 1], 8),
                    _rounded(degrees[index, 0], 8),
                    _rounded(event.along_m / 1000, 4),
                    _rounded(depths_m[index], 1),
                    None if event.name == "end" else round(float(bearings_deg[index]), 2) % 360,
                    cable.kind.name,
                    _rounded(eastings[index], 2),
                    _rounded(northings[index], 2),
                    grid_name,
                    _rounded(event.radius_m, 1),
                    _rounded(event.turn_deg, 2),
                    *(_rounded(depth_m, 1) for depth_m in ranges_m[index]),
                )
            )
    return rows


def _turns(route: _Route, usual_radius_m: float) -> Iterator[_Event]:
    """Yield each corner, and the two ends of each arc in place of the vertices that it is drawn with."""
    arcs = {arc.first: arc for arc in arcs_of(route.vertices, usual_radius_m)}
    reached_m = 0.0
    vertex = 1
    while vertex < len(route.legs):
        if arc := arcs.get(vertex):
            start_m = route.along_m[vertex] - abs(route.vertices[vertex] - arc.start)
            end_m = route.along_m[arc.last] + abs(arc.end - route.vertices[arc.last])
            # Rounding can make an arc reach a little past its neighbours.
            yield _Event(max(start_m, reached_m), "arc start", "", arc.radius_m, -arc.turn_deg)
            vertex = arc.last
            reached_m = min(end_m, route.along_m[vertex + 1])
            yield _Event(reached_m, "arc end")
        else:
            reached_m = route.along_m[vertex]
            turn_deg = -np.angle(route.legs[vertex] / route.legs[vertex - 1], deg=True)
            yield _Event(reached_m, "alter course", turn_deg=float(turn_deg))
        vertex += 1


def _crossings(route: _Route, cable: PricedCable) -> Iterator[_Event]:
    for crossing in cable.crossings:
        yield _Event(route.line.project(shapely.Point(crossing.xy)), "crossing", crossing.line)


def _zone_changes(route: _Route, zones: CostZones, edges: shapely.STRtree) -> Iterator[_Event]:
    """Yield each place where the factor on laying changes."""
    met = shapely.intersection(edges.geometries[edges.query(route.line, "intersects")], route.line)
    cuts_m = shapely.line_locate_point(route.line, shapely.points(shapely.get_coordinates(met)))
    bounds_m = np.unique(np.r_[0, cuts_m, route.along_m[-1]])
    starts_m = bounds_m[:-1][np.diff(bounds_m) > _SAME_POINT_M]
    middles_m = starts_m + np.diff(np.r_[starts_m, route.along_m[-1]]) / 2
    middles = route.xy_at(middles_m) @ [1, 1j]
    aside = 1j * _BESIDE_M * route.heading_at(middles_m)
    factors = np.minimum(zones.factor_at(middles + aside), zones.factor_at(middles - aside))
    for start_m, (before, factor) in zip(starts_m, pairwise([1.0, *factors]), strict=True):
        if factor != before and factor > 1:
            yield _Event(start_m, "enter cost zone", f"factor {factor:g}")
        elif factor != before:
            yield _Event(start_m, "leave cost zone")


def _true_bearings_deg(headings: Points, degrees: Floats, plane: Plane) -> Floats:
    """The plane's y axis points north only on its central meridian."""
    apart = np.radians(degrees[:, 0] - plane.longitude)
    convergence = np.arctan2(np.sin(apart) * np.sin(np.radians(degrees[:, 1])), np.cos(apart))
    return np.degrees(np.arctan2(headings.real, headings.imag) + convergence) % 360


def _depth_ranges_m(study: Study, route: _Route, along_m: Floats) -> Iterator[tuple[float, float]]:
    """Yield the least and the greatest depth of all cells from each of these places to the next."""
    bounds_m = np.unique(np.r_[along_m, route.along_m, _cell_edges_m(study, route)])
    middles_m = (bounds_m[:-1] + bounds_m[1:])[np.diff(bounds_m) > _SAME_POINT_M] / 2
    depths_m = _given_depths_m(study, route.xy_at(np.r_[middles_m, along_m]))
    between_m, at_places_m = np.split(depths_m, [len(middles_m)])
    for index, (first, last) in enumerate(pairwise(np.searchsorted(middles_m, along_m))):
        met_m = np.r_[between_m[first:last], at_places_m[index : index + 2]]
        yield met_m.min(), met_m.max()


def _cell_edges_m(study: Study, route: _Route) -> Floats:
    """Return the distances along the route at which it passes from one cell of the raster to another."""
    depth = study.site.depth
    if not isinstance(depth, DepthGrid):
        return np.empty(0)
    found = [np.empty(0)]
    for cells, size in zip(
        depth.to_cell(route.xy_at(route.along_m)).T, depth.depth_m.shape[::-1], strict=True
    ):
        edges = np.arange(size + 1)
        for (start, end), (start_m, end_m) in zip(pairwise(cells), pairwise(route.along_m), strict=True):
            passed = edges[(edges > min(start, end)) & (edges < max(start, end))]
            found.append(start_m + (passed - start) / (end - start) * (end_m - start_m))
    return np.concatenate(found)


def _given_depths_m(study: Study, xy: Floats) -> Floats:
    """Return NaN where the depth is only assumed, which an installer must not take for a survey's."""
    depth = study.site.depth
    if isinstance(depth, DepthGrid):
        cells = depth.to_cell(xy)
        return np.where(
            ((cells >= 0) & (cells < depth.depth_m.shape[::-1])).all(axis=1), depth.at(xy), np.nan
        )
    return np.full(len(xy), depth.depth_m if "depth" in study.settings.explicit else np.nan)


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None or np.isnan(value) else round(float(value), digits) + 0.0
