"""The exclusion zones, with their buffers."""

import math
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...geometry.arrays import Floats
from ...model.rules.findings import TOLERANCE_M
from ...projection.backend import Box, RawLayer
from ...settings import SETTINGS, Settings
from ..layers.fields import feature_names, find_field, listed, number, texts
from ..layers.opening import EXCLUSIONS, Opener
from ..layers.shapes import Parts, clipped, polygons_of, split
from ..structures.points import Structures
from .surroundings import parts_near, why_nothing

_MOST_BUFFER_M = SETTINGS["exclusion_buffer_m"].high or 0
_ARC_PIECES = 8  # to a quarter circle
# A buffer's arcs are chords, the longest of 1.5 pieces. This puts them outside the true circle.
_ARC_ALLOWANCE = 1 / math.cos(1.5 * math.pi / (4 * _ARC_PIECES))


def read_exclusions(
    settings: Settings, structures: Structures, window: Box, opener: Opener
) -> BaseGeometry | None:
    plane, remarks, field = structures.plane, opener.remarks, settings.exclusion_buffer_field
    zones, fields = [], []
    for source in settings.exclusions:
        layer, parts = parts_near(source, EXCLUSIONS, plane, window, opener)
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
