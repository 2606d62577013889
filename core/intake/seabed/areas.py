"""Where cables and substations may be: inside the boundary and their area, and outside the zones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...geometry.arrays import Floats
from ...model.farm.attachments import Attachment
from ...model.rules.findings import TOLERANCE_M
from ...projection.backend import Box
from ...projection.plane import Plane, box_around, grown
from ...remarks import Remarks
from ...settings import Settings
from ...wording import listed
from ..layers.opening import BOUNDARY, SUBSTATION_AREA, Opener, Role
from ..layers.shapes import clipped, polygons_of
from ..structures.points import Structures
from .exclusions import read_exclusions
from .surroundings import parts_near, why_nothing

SURROUNDINGS_M = 10_000.0  # layers are read this far round the farm
LANES_M = 2000.0  # routes keep within this of the structures and of the zones that they go round
LEAST_REACH_M = 100.0  # round the structures, however tight the boundary
_AREA_REACH_M = 100_000.0
_ROOM_M, _MOUTH_M = 1.0, 100.0  # round a structure that the boundary is widened for, and along the boundary


@dataclass(frozen=True, eq=False)
class Areas:
    """These are the areas that bound a layout. `reach` is the box that routes can run in."""

    boundary: BaseGeometry | None
    exclusions: BaseGeometry | None
    substation_area: BaseGeometry | None
    reach: Box
    attachments: list[Attachment]


def read_areas(settings: Settings, structures: Structures, opener: Opener, also_xy: Floats) -> Areas:
    """Read the boundary and the other areas that bound a layout.

    `also_xy` are points of a given layout, which may run further than a search would.
    """
    plane, remarks = structures.plane, opener.remarks
    covered_xy = np.vstack([structures.xy, also_xy])
    area = boundary = None
    if settings.substation_area is not None:
        wide = box_around(covered_xy, _AREA_REACH_M)
        area = _polygons(settings.substation_area, SUBSTATION_AREA, plane, wide, opener)
        way = shapely.shortest_line(area, shapely.multipoints(structures.xy))
        covered_xy = np.vstack([covered_xy, shapely.get_coordinates(way)])
    window = box_around(covered_xy, SURROUNDINGS_M)
    if settings.boundary is not None:
        boundary = _polygons(settings.boundary, BOUNDARY, plane, window, opener)
        boundary = _holding(boundary, structures, settings.boundary_tolerance_m, remarks)
    zones, attachments = read_exclusions(settings, structures, window, opener)
    if zones is not None and not shapely.box(*grown(window, -LANES_M)).covers(zones.envelope):
        # Zones are cut at the window, and no cable may slip round a cut edge.
        boundary = shapely.box(*grown(window, -_ROOM_M)) if boundary is None else boundary
        boundary = polygons_of(boundary.intersection(shapely.box(*grown(window, -_ROOM_M))))
        if settings.boundary is None:
            remarks.notes.append(
                f"Exclusion zones are read to {SURROUNDINGS_M / 1000:.0f} km round the farm. "
                "That box serves as the boundary."
            )
    if area is not None:
        area = polygons_of(area.intersection(shapely.box(*window)))
        _check_room(area, boundary, zones)
        covered_xy = np.vstack([covered_xy, np.reshape(area.bounds, (2, 2))])
    return Areas(boundary, zones, area, _reach(covered_xy, boundary, zones), attachments)


def _polygons(source: Any, role: Role, plane: Plane, box: Box, opener: Opener) -> BaseGeometry:
    layer, parts = parts_near(source, role, plane, box, opener)
    if len(parts) and (parts.dimensions < 2).all():
        raise InputError(f"The polygons of {layer.name} ({role.key}) have no area. Draw them again.")
    parts = clipped(parts.where(parts.dimensions == 2), shapely.box(*box))
    if not len(parts):
        raise InputError(
            f"{why_nothing(layer, plane, box)} Check its CRS, or give another layer as {role.key}."
        )
    return shapely.union_all(parts.shapes)


def _holding(
    boundary: BaseGeometry, structures: Structures, tolerance_m: float, remarks: Remarks
) -> BaseGeometry:
    """Return the boundary, widened round each structure that stands just outside it."""
    points, names = shapely.points(structures.xy), structures.names
    shapely.prepare(boundary)
    outside = np.flatnonzero(~shapely.contains_properly(boundary, points))
    gaps = dict(zip(outside, shapely.distance(boundary, points[outside]), strict=True))
    if far := [f"{names[i]} by {gap:,.0f} m" for i, gap in gaps.items() if gap > tolerance_m + TOLERANCE_M]:
        raise InputError(
            f"Outside the boundary: {listed(far)}. Correct the boundary, or raise site.boundary_tolerance_m "
            f"from {tolerance_m:g}."
        )
    if slight := [f"{names[i]} by {gap:.1f} m" for i, gap in gaps.items() if gap > TOLERANCE_M]:
        remarks.warnings.append(
            f"Outside the boundary, within its tolerance of {tolerance_m:g} m: {listed(slight)}. "
            "The boundary is widened there, so cables to them leave it by as much."
        )
    patches = []
    for index, gap in gaps.items():
        shore = boundary.intersection(points[index].buffer(gap + _MOUTH_M))
        shore = min(shapely.get_parts(shore), key=points[index].distance)
        funnel = shore.union(points[index].buffer(_ROOM_M, quad_segs=1)).convex_hull
        patches.append(funnel.intersection(shore.buffer(gap + _ROOM_M, join_style="mitre", mitre_limit=2)))
    return polygons_of(shapely.union_all([boundary, *patches])) if patches else boundary


def _check_room(area: BaseGeometry, boundary: BaseGeometry | None, zones: BaseGeometry | None) -> None:
    if boundary is not None and (area := polygons_of(area.intersection(boundary))).is_empty:
        raise InputError("site.substation_area lies outside the boundary. Move it, or widen the boundary.")
    if zones is not None and area.difference(zones).is_empty:
        raise InputError("site.substation_area lies wholly in exclusion zones. Move it, or shrink the zones.")


def _reach(covered_xy: Floats, boundary: BaseGeometry | None, zones: BaseGeometry | None) -> Box:
    """Return the farm's box, grown over each obstacle in it, since a route may have to go round that."""
    reach = box_around(covered_xy, LANES_M)
    obstacles = [] if zones is None else list(shapely.get_parts(zones))
    if boundary is not None:
        obstacles += list(shapely.get_parts(boundary.convex_hull.difference(boundary)))
    tree, met = shapely.STRtree(obstacles), 0
    while len(hits := tree.query(shapely.box(*reach), "intersects")) > met:
        corners = shapely.bounds(tree.geometries[hits]).reshape(-1, 2)
        reach, met = box_around(np.vstack([covered_xy, corners]), LANES_M), len(hits)
    if boundary is not None:
        limit = shapely.box(
            *box_around(np.vstack([covered_xy, np.reshape(boundary.bounds, (2, 2))]), LEAST_REACH_M)
        )
        reach = limit.intersection(shapely.box(*reach)).bounds
    return reach
