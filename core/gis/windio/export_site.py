"""A study's areas, depths and wind as a windIO site."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ...equipment.wind.binning import speed_edges
from ...intake.layers.shapes import polygons_of
from ...model.farm.depth import ConstantDepth
from ...model.farm.study import Study
from ...projection.plane import box_around, lattice
from .document import faults
from .draft import Draft
from .plant import ANY_WIND

_MARGIN_M = 500.0  # round a farm that has no boundary
_DEPTHS_ACROSS = 50


def site_of(draft: Draft, name: str) -> dict[str, Any]:
    study, part = draft.study, draft.plant.site if draft.plant else None
    own_name = part.get("name") if part else None
    site = {"name": str(own_name.value) if own_name else name, "energy_resource": _resource(study)}
    boundary, zones = _areas(draft)
    built = {"boundaries": _polygons(draft, boundary), "exclusions": _polygons(draft, zones)}
    keys = {
        "boundaries": "boundary",
        "exclusions": "exclusions",
        "energy_resource": "climate",
        "bathymetry": "depth",
    }
    own = {key: draft.own(setting, part, key) for key, setting in keys.items()}
    if study.settings.exclusion_buffer_m or not own["boundaries"]:
        own["exclusions"] = None
    site |= {key: value for key, value in built.items() if value["polygons"]}
    if not isinstance(own["bathymetry"], dict) or "coordinates" not in own["bathymetry"]:
        own["bathymetry"] = None  # a whole grid, which is slow to find invalid
    least = {key: site[key] for key in ("name", "boundaries")} | {"energy_resource": ANY_WIND}
    site |= {
        key: value for key, value in own.items() if value and not faults(least | {key: value}, "site", False)
    }
    if "bathymetry" not in site and "depth" in study.settings.explicit:
        site["bathymetry"] = _bathymetry(draft, boundary)
    return site


def _areas(draft: Draft) -> tuple[Any, Any]:
    """Write the boundary and the exclusions.

    windIO's polygons have no holes, so those of the boundary join the exclusions.
    """
    site, result = draft.study.site, draft.result
    boundary = site.boundary
    if boundary is None or draft.study.settings.boundary is None:
        xy = np.vstack([site.turbines_xy, result.layout.substations_xy, *(c.path_xy for c in result.cables)])
        boundary = shapely.multipoints(xy).convex_hull.buffer(_MARGIN_M, quad_segs=2)
        draft.warnings.append(f"windIO needs a boundary, so one is drawn {_MARGIN_M:g} m round the farm.")
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(boundary))))
    zones = shapely.union_all([filled.difference(boundary), site.exclusions])
    return filled, polygons_of(zones.intersection(filled.envelope))


def _polygons(draft: Draft, area: Any) -> dict[str, Any]:
    return {
        "polygons": [draft.coordinates(shapely.get_coordinates(part)[:-1]) for part in _without_holes(area)]
    }


def _bathymetry(draft: Draft, boundary: Any) -> dict[str, Any]:
    depth, plane = draft.study.site.depth, draft.plane
    across = 2 if isinstance(depth, ConstantDepth) else _DEPTHS_ACROSS
    xy = lattice(box_around(plane.to_crs(shapely.get_coordinates(boundary), draft.crs)), across)
    if across > 2:
        draft.warnings.append(f"The depths are written at {across} by {across} points, not cell by cell.")
    return {
        "coordinates": draft.stated(xy),
        "depth": depth.at(plane.from_crs(xy, draft.crs)).astype(float).round(2).tolist(),
    }


def _resource(study: Study) -> dict[str, Any]:
    """Write the wind.

    Each scenario is shared between the speeds next to it. Power is linear there, so the yield stays.
    """
    climate, turbine = study.climate, study.turbine
    speed, speeds = climate.speed_ms, np.unique(climate.speed_ms)
    if len(speeds) > len(edges := speed_edges(turbine)):
        last = np.nextafter(edges[-2], 0)
        speeds = np.r_[edges[:-2], last, last + 1]
        speed = np.where(turbine.power_at(speed) > 0, speed, np.where(speed > last, speeds[-1], 0))
    directions, row = np.unique(climate.direction_deg.round(6), return_inverse=True)
    place = np.interp(speed, speeds, np.arange(len(speeds)))
    shares = np.zeros((len(directions), len(speeds)))
    np.add.at(shares, (row, np.floor(place).astype(int)), climate.probability * (1 - place % 1))
    np.add.at(shares, (row, np.ceil(place).astype(int)), climate.probability * (place % 1))
    wind = {
        "wind_direction": directions.tolist(),
        "wind_speed": speeds.tolist(),
        "probability": {"data": shares.round(10).tolist(), "dims": ["wind_direction", "wind_speed"]},
    }
    assumed = "" if "climate" in study.settings.explicit else ", assumed"
    return {"name": f"{climate.name}{assumed}, at hub height", "wind_resource": wind}


def _without_holes(area: Any) -> Iterator[shapely.Polygon]:
    """Return polygons without holes that cover the same area.

    A polygon is cut through each hole, into pieces that overlap so that no sliver opens between them.
    """
    for part in shapely.get_parts(polygons_of(area)):
        if part.is_empty or not part.interiors:
            yield from [part] * (not part.is_empty)
            continue
        (west, south, east, north), (left, _, right, _) = part.bounds, part.interiors[0].bounds
        for box in (
            (west, south, (left + 2 * right) / 3, north),
            ((2 * left + right) / 3, south, east, north),
        ):
            yield from _without_holes(part.intersection(shapely.box(*box)))
