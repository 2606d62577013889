"""The route position list: each cable as the points that a laying vessel steers by."""

from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..model.costs.priced_cable import PricedCable
from ..model.farm.depth import DepthGrid
from ..model.farm.study import Study
from ..model.result import Result
from ..projection.backend import WGS84
from ..projection.plane import Plane, unwrap

ROUTE_COLUMNS = (
    *("cable", "point", "event", "at", "latitude", "longitude"),
    *("kp_km", "depth_m", "bearing_deg", "cable_type"),
)
_SAME_POINT_M = 1e-3


class _Point(NamedTuple):
    """`grid_deg` is the heading of the leg that leaves it, from the plane's y axis."""

    along_m: float
    event: str
    at: str
    xy: Floats
    grid_deg: float | None


def route_rows(result: Result, plane: Plane) -> list[tuple[Any, ...]]:
    """A row of `ROUTE_COLUMNS` for each point, in WGS 84, with bearings from true north."""
    listed = [(cable, n, point) for cable in result.cables for n, point in enumerate(_points(cable), 1)]
    if not listed:
        return []
    xy = np.array([point.xy for *_, point in listed])
    longitude, latitude = plane.to_crs(xy, WGS84).T
    # The plane's y axis points north only on its central meridian.
    apart = np.radians(longitude - plane.longitude)
    convergence_deg = np.degrees(np.arctan2(np.sin(apart) * np.sin(np.radians(latitude)), np.cos(apart)))
    places = np.c_[latitude, unwrap(longitude, 0), convergence_deg, _given_depths_m(result.study, xy)]
    return [
        (
            cable.name,
            number,
            point.event,
            point.at,
            round(north, 8),
            round(east, 8),
            round(point.along_m / 1000, 4),
            None if np.isnan(depth_m) else round(depth_m, 1),
            None if point.grid_deg is None else round((point.grid_deg + turn_deg) % 360, 2) % 360,
            cable.kind.name,
        )
        for (cable, number, point), (north, east, turn_deg, depth_m) in zip(
            listed, places.tolist(), strict=True
        )
    ]


def _points(cable: PricedCable) -> list[_Point]:
    legs = np.diff(cable.path_xy, axis=0)
    real = np.hypot(*legs.T) > _SAME_POINT_M  # a drawing may repeat a vertex
    real[0] |= not real.any()
    starts_xy, legs = cable.path_xy[:-1][real], legs[real]
    along_m = np.r_[0, np.hypot(*legs.T).cumsum()].tolist()
    grid_deg = np.degrees(np.arctan2(*legs.T)).tolist()
    points = [_Point(0.0, "start", cable.from_id, starts_xy[0], grid_deg[0])]
    points += [_Point(along_m[n], "alter course", "", starts_xy[n], grid_deg[n]) for n in range(1, len(legs))]
    for crossing in cable.crossings:
        at_m = shapely.LineString(cable.path_xy).project(shapely.Point(crossing.xy))
        leg = bisect_right(along_m, at_m, hi=len(legs)) - 1
        points.append(_Point(at_m, "crossing", crossing.line, np.array(crossing.xy), grid_deg[leg]))
    points.sort(key=lambda point: point.along_m)
    return [*points, _Point(along_m[-1], "end", cable.to_id, cable.path_xy[-1], None)]


def _given_depths_m(study: Study, xy: Floats) -> Floats:
    """NaN where the depth is only assumed, which an installer must not take for a survey's."""
    depth = study.site.depth
    if isinstance(depth, DepthGrid):
        cells = depth.to_cell(xy)
        return np.where(
            ((cells >= 0) & (cells < depth.depth_m.shape[::-1])).all(axis=1), depth.at(xy), np.nan
        )
    return np.full(len(xy), depth.depth_m if "depth" in study.settings.explicit else np.nan)
