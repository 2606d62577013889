"""The boundary, the exclusion zones and the area for substations."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..model.arrays import Floats
from ..model.findings import TOLERANCE_M
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from .coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from .door import Box, RawLayer
from .fields import feature_names, find_field, listed, number, texts
from .opening import BOUNDARY, EXCLUSIONS, KINDS, SUBSTATION_AREA, Opener, Role
from .plane import Plane, box_around, grown
from .shapes import Parts, clipped, near_in_plane, parts_for, polygons_of, reach_of, split
from .structures import Structures

SURROUNDINGS_M = 10_000.0  # layers are read this far round the farm
LANES_M = 2000.0  # routes keep within this of the structures and of the zones that they go round
LEAST_REACH_M = 100.0  # round the structures, however tight the boundary
_AREA_REACH_M = 100_000.0
_MOST_BUFFER_M = SETTINGS["exclusion_buffer_m"].high or 0
_ARC_PIECES = 8  # to a quarter circle
# A buffer's arcs are chords, the longest of 1.5 pieces. This puts them outside the true circle.
_ARC_ALLOWANCE = 1 / math.cos(1.5 * math.pi / (4 * _ARC_PIECES))
_ROOM_M, _MOUTH_M = 1.0, 100.0  # round a structure that the boundary is widened for, and along the boundary


@dataclass(frozen=True, eq=False)
class Areas:
    """`reach` is the box that routes can run in."""

    boundary: BaseGeometry | None
    exclusions: BaseGeometry | None
    substation_area: BaseGeometry | None
    reach: Box


def read_areas(settings: Settings, structures: Structures, opener: Opener, also_xy: Floats) -> Areas:
    """`also_xy` are points of a given layout, which may run further than a search would."""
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
    zones = _zones(settings, structures, window, opener)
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
    return Areas(boundary, zones, area, _reach(covered_xy, boundary, zones))


def _near(source: Any, role: Role, plane: Plane, box: Box, opener: Opener) -> tuple[RawLayer, Parts]:
    filtered = False

    def near(crs: str | None) -> Box | None:
        nonlocal filtered
        footprint = plane.footprint(reach_of(box), crs) if crs else None
        if footprint is None or footprint.is_empty:
            return None
        filtered = True
        return footprint.bounds

    layer = opener.open(source, role, near)
    if filtered and not len(layer.geometries):
        layer = opener.open(source, role)  # to say where it lies instead
    if SETTINGS[role.key.removeprefix("site.")].kind == "layers" and not len(layer.geometries):
        return layer, split(layer.geometries)
    if role.kinds == ("polygon",):
        layer = _outlines_filled(layer, opener.remarks)
    return layer, near_in_plane(parts_for(layer, role, opener.remarks), layer, plane, box, opener.remarks)


def shapes_in(source: Any, role: Role, plane: Plane, box: Box, opener: Opener) -> tuple[RawLayer, Parts]:
    """The parts of one of several layers, cut to the box. A layer that gives none is warned of."""
    layer, parts = _near(source, role, plane, box, opener)
    sound = parts.dimensions == KINDS.index(role.kinds[0])
    if flat := np.setdiff1d(parts.rows[~sound], parts.rows[sound]).tolist():
        opener.remarks.warnings.append(
            f"{layer.name} has shapes with no extent, left out: {listed(feature_names(layer, flat))}."
        )
    parts = clipped(parts.where(sound), shapely.box(*box))
    if not len(layer.geometries):
        opener.remarks.warnings.append(f"{layer.name} has no features, so it adds nothing to {role.key}.")
    elif not len(parts) and not flat:
        opener.remarks.warnings.append(
            f"{why_nothing(layer, plane, box)} It adds nothing to {role.key}; check its CRS."
        )
    return layer, parts


def why_nothing(layer: RawLayer, plane: Plane, box: Box) -> str:
    """A sentence on a layer that gave no shape in the box. Raises unless it does lie elsewhere.

    The vertices decide, so that a fault in cutting the shapes cannot pass for a layer that is far away.
    """
    sentence, xy = missing_the_farm(layer, plane), shapely.get_coordinates(layer.geometries)
    xy = xy[distances_from_farm_m(fitting_degrees(xy, layer, plane.gis), plane) < NEAR_FARM_M]
    xy, inner = plane.from_crs(xy, str(layer.crs)) if len(xy) else xy, grown(box, -_ROOM_M)
    if ((xy > inner[:2]) & (xy < inner[2:])).all(axis=1).any():
        raise InputError(
            f"{layer.name} lies at the farm, but no shape that serves was read from it there. Check its "
            "geometry and run again, or save it as a new file and give that."
        )
    return sentence


def _outlines_filled(layer: RawLayer, remarks: Remarks) -> RawLayer:
    """Drawings often give an area as one closed line."""
    parts = split(layer.geometries)
    if len(layer.geometries) == len(parts) == 1 and shapely.is_ring(parts.shapes[0]):
        remarks.notes.append(f"The closed line of {layer.name} is read as the area inside it.")
        return replace(layer, geometries=np.array([shapely.Polygon(parts.shapes[0].coords)]))
    return layer


def _polygons(source: Any, role: Role, plane: Plane, box: Box, opener: Opener) -> BaseGeometry:
    layer, parts = _near(source, role, plane, box, opener)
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
    """The boundary, widened round each structure that stands just outside it."""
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


def _zones(settings: Settings, structures: Structures, window: Box, opener: Opener) -> BaseGeometry | None:
    plane, remarks, field = structures.plane, opener.remarks, settings.exclusion_buffer_field
    zones, fields = [], []
    for source in settings.exclusions:
        layer, parts = _near(source, EXCLUSIONS, plane, window, opener)
        if not len(layer.geometries):
            remarks.warnings.append(f"{layer.name} has no features, so it excludes nothing.")
            continue
        fields += [field and find_field(layer, field)]
        if field and not fields[-1]:
            remarks.warnings.append(
                f'{layer.name} has no field "{field}", so its buffer is exclusion_buffer_m, '
                f"{settings.exclusion_buffer_m:g} m."
            )
        buffers_m = _buffers_m(layer, parts, fields[-1], settings.exclusion_buffer_m)
        wide = buffers_m[parts.rows] * _ARC_ALLOWANCE
        parts = clipped(
            parts, shapely.box(window[0] - wide, window[1] - wide, window[2] + wide, window[3] + wide)
        )
        if not len(parts):
            remarks.warnings.append(
                f"{why_nothing(layer, plane, window)} It excludes nothing; check its CRS."
            )
            continue
        buffered = _buffered(layer, parts, buffers_m[parts.rows], structures)
        zones += list(clipped(buffered, shapely.box(*window)).shapes)
    if field and fields and not any(fields):
        raise InputError(
            f'site.exclusion_buffer_field is "{field}", but no exclusion layer has such a field.'
        )
    return _merged(np.array(zones)) if zones else None


def _buffers_m(layer: RawLayer, parts: Parts, field: str | None, constant_m: float) -> Floats:
    """By the layer's row. Only features near the farm need a sound value."""
    buffers_m = np.full(len(layer.geometries), constant_m, float)
    if field:
        rows = np.unique(parts.rows).tolist()
        for row, text in zip(rows, texts(layer, field, rows), strict=True):
            buffers_m[row] = number(text.removesuffix("m").strip()) if text else constant_m
            if not 0 <= buffers_m[row] <= _MOST_BUFFER_M:
                raise InputError(
                    f'In {layer.name}, {feature_names(layer, [row])[0]} has the buffer "{text}". '
                    f"Give a number of metres from 0 to {_MOST_BUFFER_M:g}, or leave it empty."
                )
    return buffers_m


def _buffered(layer: RawLayer, parts: Parts, buffers_m: Floats, structures: Structures) -> Parts:
    if bare := np.unique(parts.rows[(parts.dimensions < 2) & (buffers_m == 0)]).tolist():
        raise InputError(
            f"{layer.name} has features with no area and no buffer: {listed(feature_names(layer, bare))}. "
            "Set site.exclusion_buffer_m or site.exclusion_buffer_field."
        )
    shapes, wide = parts.shapes.copy(), buffers_m > 0
    shapes[wide] = shapely.buffer(shapes[wide], buffers_m[wide] * _ARC_ALLOWANCE, quad_segs=_ARC_PIECES)
    tree = shapely.STRtree(shapely.points(structures.xy))
    # Turbines are often sited right at a buffer's edge. There the allowance gives way to finer arcs.
    for index in np.unique(tree.query(shapes, "intersects")[0]):
        if wide[index]:
            shapes[index] = parts.shapes[index].buffer(max(buffers_m[index] - TOLERANCE_M, 0), quad_segs=64)
    if len(hits := tree.query(shapes, "intersects").T):
        names = structures.names
        places = [
            f"{names[node]} in {feature_names(layer, [parts.rows[index]])[0]}"
            + (f" with its buffer of {buffers_m[index]:g} m" if wide[index] else "")
            for index, node in hits
        ]
        raise InputError(
            f"Inside an exclusion zone of {layer.name}: {listed(places)}. No cable can reach it there. "
            "Move the structure, or shrink the zone."
        )
    return split(shapes, parts.rows)


def _merged(polygons: Any) -> BaseGeometry:
    """Only polygons that meet need a union, which is slow for thousands."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    meeting = np.isin(np.arange(len(polygons)), first[first != second])
    return polygons_of(
        shapely.GeometryCollection([*polygons[~meeting], shapely.union_all(polygons[meeting])])
    )


def _check_room(area: BaseGeometry, boundary: BaseGeometry | None, zones: BaseGeometry | None) -> None:
    if boundary is not None and (area := polygons_of(area.intersection(boundary))).is_empty:
        raise InputError("site.substation_area lies outside the boundary. Move it, or widen the boundary.")
    if zones is not None and area.difference(zones).is_empty:
        raise InputError("site.substation_area lies wholly in exclusion zones. Move it, or shrink the zones.")


def _reach(covered_xy: Floats, boundary: BaseGeometry | None, zones: BaseGeometry | None) -> Box:
    """The farm's box, grown over each obstacle in it, since a route may have to go round that."""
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
