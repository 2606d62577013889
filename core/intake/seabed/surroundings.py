"""What a layer of any extent holds round the farm, in the plane."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...projection.backend import Box, RawLayer
from ...projection.plane import Plane, grown
from ...remarks import Remarks
from ...settings import SETTINGS
from ...wording import listed
from ..layers.coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from ..layers.fields import feature_names
from ..layers.opening import KINDS, Opener, Role
from ..layers.shapes import Parts, clipped, near_in_plane, parts_for, reach_of, split
from ..layers.vertex_lists import with_vertices_joined

_EDGE_M = 1.0  # a vertex this near the box's edge may have been cut off


def parts_near(
    source: Any, role: Role, plane: Plane, box: Box, opener: Opener, bare: bool = False
) -> tuple[RawLayer, Parts]:
    """Return a layer, and its parts in or near a box of the plane. If it is `bare`, it will get no buffer."""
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
    layer = with_vertices_joined(layer, role, opener.remarks, bare)
    if role.kinds == ("polygon",) or bare:
        layer = _outlines_filled(layer, opener.remarks)
    return layer, near_in_plane(parts_for(layer, role, opener.remarks), layer, plane, box, opener.remarks)


def shapes_in(source: Any, role: Role, plane: Plane, box: Box, opener: Opener) -> tuple[RawLayer, Parts]:
    """Return the parts of one of several layers, cut to the box. A layer that gives none is warned of."""
    layer, parts = parts_near(source, role, plane, box, opener)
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
    """Return a sentence on a layer that gave no shape in the box. Raises unless it does lie elsewhere.

    The vertices decide, so that a fault in cutting the shapes cannot pass for a layer that is far away.
    """
    sentence, xy = missing_the_farm(layer, plane), shapely.get_coordinates(layer.geometries)
    xy = xy[distances_from_farm_m(fitting_degrees(xy, layer, plane.gis), plane) < NEAR_FARM_M]
    xy, inner = plane.from_crs(xy, str(layer.crs)) if len(xy) else xy, grown(box, -_EDGE_M)
    if ((xy > inner[:2]) & (xy < inner[2:])).all(axis=1).any():
        raise InputError(
            f"{layer.name} lies at the farm, but no shape that serves was read from it there. Check its "
            "geometry and run again, or save it as a new file and give that."
        )
    return sentence


def _outlines_filled(layer: RawLayer, remarks: Remarks) -> RawLayer:
    """Turn closed lines into polygons.

    Drawings often give an area as a closed line. One inside another may be a hole, so those stay lines.
    """
    lines = split(layer.geometries).shapes
    if not (len(lines) == len(layer.geometries) > 0 and shapely.is_ring(lines).all()):
        return layer
    areas = np.array([shapely.Polygon(line.coords) for line in lines])
    if shapely.STRtree(areas).query(areas, "contains_properly").size:
        return layer
    remarks.notes.append(f"Each closed line of {layer.name} is read as the area inside it.")
    return replace(layer, geometries=areas)
