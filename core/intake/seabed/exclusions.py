"""The exclusion zones, with their buffers."""

from functools import partial

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...formats.units import METRES
from ...geometry.arrays import Floats, Geometries
from ...limits import MAX_EXCLUSION_ZONES
from ...model.farm.attachments import Attachment
from ...model.rules.findings import TOLERANCE_M
from ...plausibility import BUFFER, ZONE_WIDTH, warn_outside
from ...projection.backend import Box, RawLayer
from ...remarks import Remarks
from ...settings import SETTINGS, Settings
from ...wording import listed
from ..layers.fields import feature_names, find_field, line_names, measures, namer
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
    plane = structures.plane
    remarks = opener.remarks
    field = settings.exclusion_buffer_field
    bare = not (field or settings.exclusion_buffer_m)
    zones: list[BaseGeometry] = []
    fields = []
    attachments = []
    for source in settings.exclusions:
        layer, parts = parts_near(source, EXCLUSIONS, plane, window, opener, bare)
        if not len(layer.geometries):
            remarks.warnings.append(f"{layer.name} has no features, so it excludes nothing.")
            continue
        fields += [field and find_field(layer, field)]
        if field and not fields[-1]:
            remarks.warnings.append(
                f'{layer.name} has no field "{field}", so its buffer is exclusion_buffer_m, '
                f"{settings.exclusion_buffer_m:g} m."
            )
        buffers_m = _buffers_m(layer, parts, fields[-1], settings.exclusion_buffer_m, remarks)
        _warn_of_specks(layer, parts, buffers_m, remarks)
        wide = buffers_m[parts.rows] * ARC_ALLOWANCE
        parts = clipped(
            parts, shapely.box(window[0] - wide, window[1] - wide, window[2] + wide, window[3] + wide)
        )
        if not len(parts):
            remarks.warnings.append(
                f"{why_nothing(layer, plane, window)} It excludes nothing; check its CRS."
            )
            continue
        if len(zones) + len(parts) > MAX_EXCLUSION_ZONES:
            raise InputError(
                f"With {layer.name}, there are {len(zones) + len(parts):,} exclusion zones round the farm; "
                f"the limit is {MAX_EXCLUSION_ZONES:,}. Keep those that cables must avoid, or merge fields "
                "of boulders into areas."
            )
        areas, ends = _zones(layer, parts, buffers_m[parts.rows], structures, settings.attachment_angle_deg)
        zones += list(clipped(areas, shapely.box(*window)).shapes)
        attachments += ends
    if field and fields and not any(fields):
        raise InputError(
            f'site.exclusion_buffer_field is "{field}", but no exclusion layer has such a field.'
        )
    return merged(np.array(zones)) if zones else None, attachments


def _buffers_m(
    layer: RawLayer, parts: Parts, field: str | None, constant_m: float, remarks: Remarks
) -> Floats:
    """Return the buffer of each of the layer's rows. Only features near the farm need a sound value."""
    buffers_m = np.full(len(layer.geometries), constant_m, float)
    if not field:
        return buffers_m
    rows = np.unique(parts.rows)
    cells, stated_m = measures(layer, field, rows.tolist(), METRES, remarks)
    filled = np.array([bool(cell) for cell in cells], bool)
    for index in np.flatnonzero(filled & ~((stated_m >= 0) & (stated_m <= _MOST_BUFFER_M))):
        raise InputError(
            f'In {layer.name}, {feature_names(layer, [rows[index]])[0]} has the buffer "{cells[index]}". '
            f"Give a number of metres from 0 to {_MOST_BUFFER_M:g}, or leave it empty."
        )
    rows = rows[filled]
    buffers_m[rows] = stated_m[filled]
    warn_outside(BUFFER, buffers_m[rows], f"In {layer.name}, the buffer", namer(layer, rows), remarks)
    return buffers_m


def _warn_of_specks(layer: RawLayer, parts: Parts, buffers_m: Floats, remarks: Remarks) -> None:
    """Warn of polygons without a buffer, if even their widest part is too small to be meant."""
    bare = parts.where((parts.dimensions == 2) & (buffers_m[parts.rows] == 0))
    west, south, east, north = shapely.bounds(bare.shapes).T
    widths_m = np.zeros(len(buffers_m))
    np.maximum.at(widths_m, bare.rows, np.maximum(east - west, north - south))
    warn_outside(ZONE_WIDTH, widths_m, f"In {layer.name}, the width", partial(feature_names, layer), remarks)


def _zones(
    layer: RawLayer, parts: Parts, buffers_m: Floats, structures: Structures, angle_deg: float
) -> tuple[Parts, list[Attachment]]:
    """Return the parts with their buffers, which must leave every structure free."""
    if bare := np.unique(parts.rows[(parts.dimensions < 2) & (buffers_m == 0)]).tolist():
        raise InputError(
            f"{layer.name} has features with no area and no buffer: {listed(feature_names(layer, bare))}. "
            "Set site.exclusion_buffer_m or site.exclusion_buffer_field. If points are the corners of an "
            'area, number them in a field "vertex".'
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


def merged(polygons: Geometries) -> BaseGeometry:
    """Return the union of polygons.

    Each group that meets is joined by itself, since one union of all is slow.
    """
    pairs = shapely.STRtree(polygons).query(polygons, "intersects")
    group = connected_components(coo_matrix((np.ones(pairs.shape[1]), pairs)), directed=False)[1]
    order = np.argsort(group, kind="stable")
    sizes = np.bincount(group)[group[order]]
    joined = [polygons[order[sizes == 1]]]
    for size in np.unique(sizes[sizes > 1]):
        joined.append(shapely.union_all(polygons[order[sizes == size]].reshape(-1, size), axis=1))
    parts = split(np.concatenate(joined))
    areas = parts.shapes[parts.dimensions == 2]
    return areas[0] if len(areas) == 1 else shapely.multipolygons(areas)
