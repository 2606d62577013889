"""Substations that are drawn as the outlines of their platforms."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...projection.backend import Gis, RawLayer
from ...projection.plane import globe_xyz
from ...remarks import Remarks
from ...wording import listed
from ..layers.coordinates import fitting_degrees
from ..layers.fields import feature_names
from ..layers.opening import KINDS, SUBSTATIONS
from ..layers.shapes import Parts, parts_for, split

_WIDEST_PLATFORM_M = 500.0


def platforms(layer: RawLayer, gis: Gis, remarks: Remarks) -> tuple[Parts, Any]:
    """Return each substation's point, and its outline or None.

    In a layer that has points, those are the substations, and an outline counts if it surrounds one.
    """
    parts = split(layer.geometries)
    closed = (parts.dimensions == 2) | shapely.is_closed(parts.shapes)
    has_points = (parts.dimensions == 0).any()
    if not closed.any():
        points = parts_for(layer, SUBSTATIONS, remarks)
        return points, np.full(len(points), None)
    if not has_points:
        parts_for(layer, replace(SUBSTATIONS, kinds=KINDS), remarks)  # names empty and broken features
    drawn = parts.where(closed)
    # The hull is sound however the outline is drawn, and holds its own centre.
    hulls = shapely.convex_hull(drawn.shapes)
    if has_points:
        points = parts_for(layer, SUBSTATIONS, remarks)
        around = [(h for h in hulls if h.covers(p) and _is_platform(h, layer, gis)) for p in points.shapes]
        return points, np.array([next(found, None) for found in around], object)
    if others := [row for row in parts.rows[~closed].tolist() if row not in drawn.rows]:
        remarks.warnings.append(
            f"Lines in {layer.name} are left out: {listed(feature_names(layer, others))}."
        )
    if wide := [
        r for r, h in zip(drawn.rows.tolist(), hulls, strict=True) if not _is_platform(h, layer, gis)
    ]:
        raise InputError(
            f"{layer.name} holds polygons that are no platform's outline, being flat or over "
            f"{_WIDEST_PLATFORM_M:g} m across: {listed(feature_names(layer, wide))}. site.substations needs "
            "points or outlines. Give an area to place substations in as site.substation_area."
        )
    remarks.notes.append(f"The substations of {layer.name} stand at the centres of their outlines.")
    return Parts(shapely.centroid(hulls), drawn.rows), hulls


def _is_platform(hull: Any, layer: RawLayer, gis: Gis) -> bool:
    xyz = globe_xyz(fitting_degrees(shapely.get_coordinates(hull), layer, gis))
    return bool(hull.area > 0 and np.linalg.norm(xyz - xyz[0], axis=1).max() <= _WIDEST_PLATFORM_M)
