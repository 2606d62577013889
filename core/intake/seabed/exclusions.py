"""The exclusion zones, with their buffers."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...geometry.arrays import Floats
from ...model.farm.attachments import Attachment
from ...model.rules.findings import TOLERANCE_M
from ...projection.backend import Box, RawLayer
from ...settings import SETTINGS, Settings
from ...wording import listed
from ..layers.fields import feature_names, find_field, line_names, number, texts
from ..layers.opening import EXCLUSIONS, Opener
from ..layers.shapes import ARC_ALLOWANCE, Parts, buffered, clipped, polygons_of, split
from ..structures.points import Structures
from .attached import attached_lines
from .surroundings import parts_near, why_nothing

_MOST_BUFFER_M = SETTINGS["exclusion_buffer_m"].high or 0


def read_exclusions(
    settings: Settings, structures: Structures, window: Box, opener: Opener
) -> tuple[BaseGeometry | None, list[Attachment]]:
    """Return all zones in the window as one geometry, and the ends of lines that are on structures."""
    plane, remarks, field = structures.plane, opener.remarks, settings.exclusion_buffer_field
    zones = []
    fields = []
    attachments = []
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
        wide = buffers_m[parts.rows] * ARC_ALLOWANCE
        parts = clipped(
            parts, shapely.box(window[0] - wide, window[1] - wide, window[2] + wide, window[3] + wide)
        )
        if not len(parts):
            remarks.warnings.append(
                f"{why_nothing(layer, plane, window)} It excludes nothing; check its CRS."
            )
            continue
        areas, ends = _zones(layer, parts, buffers_m[parts.rows], structures, settings.attachment_angle_deg)
        zones += list(clipped(areas, shapely.box(*window)).shapes)
        attachments += ends
    if field and fields and not any(fields):
        raise InputError(
            f'site.exclusion_buffer_field is "{field}", but no exclusion layer has such a field.'
        )
    return merged(np.array(zones)) if zones else None, attachments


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


def _zones(
    layer: RawLayer, parts: Parts, buffers_m: Floats, structures: Structures, angle_deg: float
) -> tuple[Parts, list[Attachment]]:
    """The parts with their buffers, which must leave every structure free."""
    if bare := np.unique(parts.rows[(parts.dimensions < 2) & (buffers_m == 0)]).tolist():
        raise InputError(
            f"{layer.name} has features with no area and no buffer: {listed(feature_names(layer, bare))}. "
            "Set site.exclusion_buffer_m or site.exclusion_buffer_field."
        )
    shapes, wide = parts.shapes.copy(), buffers_m > 0
    shapes[wide] = buffered(shapes[wide], buffers_m[wide])
    attached = attached_lines(
        parts.shapes,
        buffers_m,
        lambda index: line_names(layer, [parts.rows[index]])[0],
        structures.xy,
        angle_deg,
    )
    for index, line in attached.items():
        shapes[index] = line.zone
    tree = shapely.STRtree(shapely.points(structures.xy))
    # Turbines are often sited right at a buffer's edge. There the allowance gives way to finer arcs.
    for index in np.unique(tree.query(shapes, "intersects")[0]):
        if wide[index]:
            fine = parts.shapes[index].buffer(max(buffers_m[index] - TOLERANCE_M, 0), quad_segs=64)
            shapes[index] = polygons_of(fine & shapes[index]) if index in attached else fine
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
            + (
                " A line that is attached to it must end there."
                if (parts.dimensions[hits[:, 0]] == 1).any()
                else ""
            )
        )
    return split(shapes, parts.rows), [end for line in attached.values() for end in line.ends]


def merged(polygons: Any) -> BaseGeometry:
    """Only polygons that meet need a union, which is slow for thousands."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    meeting = np.isin(np.arange(len(polygons)), first[first != second])
    return polygons_of(
        shapely.GeometryCollection([*polygons[~meeting], shapely.union_all(polygons[meeting])])
    )
