"""A layer of drawn cables: a layout to price or to start from, or locked cables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...geometry.arrays import Floats
from ...limits import MAX_LAYOUT_LINES
from ...model.farm.cables import Catalogue
from ...model.farm.layout import Layout
from ...model.farm.study import Study
from ...projection.backend import RawLayer
from ...wording import listed
from ..layers.coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from ..layers.fields import feature_names, find_field, number, texts
from ..layers.opening import Opener, Role
from ..layers.shapes import parts_for
from ..layers.snapping import Outlines
from ..structures.points import Structures
from .cable_fields import find_type, open_flags
from .tracing import trace_layout


@dataclass(frozen=True, eq=False)
class Drawing:
    """Each line in the plane, and its feature's row."""

    layer: RawLayer
    lines: list[shapely.LineString]
    rows: list[int]

    @property
    def xy(self) -> Floats:
        return shapely.get_coordinates(self.lines)


def read_drawing(source: Any, role: Role, structures: Structures, opener: Opener) -> Drawing:
    layer = opener.open(source, role)
    parts = parts_for(layer, role, opener.remarks)
    if len(parts) > MAX_LAYOUT_LINES:
        raise InputError(
            f"{layer.name} has {len(parts):,} lines; the limit is {MAX_LAYOUT_LINES:,}. "
            "Select the farm's cables."
        )
    xy, owners = shapely.get_coordinates(parts.shapes, return_index=True)
    plane = structures.plane
    reach_m = NEAR_FARM_M + np.hypot(*structures.xy.T).max()
    far = distances_from_farm_m(fitting_degrees(xy, layer, plane.gis), plane) > reach_m
    if far.all():
        raise InputError(f"{missing_the_farm(layer, plane)} Check its CRS, or give this farm's layout.")
    if strays := np.unique(parts.rows[owners[far]]).tolist():
        raise InputError(
            f"{layer.name} has vertices far from the farm in {listed(feature_names(layer, strays))}. "
            "Move or delete each."
        )
    lines = shapely.linestrings(plane.from_crs(xy, str(layer.crs)), indices=owners)
    return Drawing(layer, list(lines), parts.rows.tolist())


def trace_drawing(
    drawing: Drawing, study: Study, type_field: str | None, substations_xy: Floats | None, outlines: Outlines
) -> tuple[Layout, list[str]]:
    """Its cables, and warnings that say how they were read. Without `type_field`, `cable_type` is read."""
    layer, rows = drawing.layer, drawing.rows
    field = type_field or find_field(layer, "cable_type")
    type_names = [name or None for name in (texts(layer, field, rows) if field else [""] * len(rows))]
    labels, flags = feature_names(layer, rows), open_flags(layer, rows)
    layout, warnings = trace_layout(
        study, drawing.lines, type_names, labels, substations_xy, flags, outlines=outlines
    )
    if field:
        warnings += _overruled_sections(layer, field, rows, study.catalogue)
    return layout, warnings


def _overruled_sections(layer: RawLayer, field: str, rows: list[int], catalogue: Catalogue) -> list[str]:
    """Results hold both a type and its section, and an edit may change only one."""
    section = find_field(layer, "section")
    if section is None or section == field:
        return []
    names = feature_names(layer, rows)
    if {"from_id", "to_id"} <= layer.fields.keys():
        ends = zip(names, texts(layer, "from_id", rows), texts(layer, "to_id", rows), strict=True)
        names = [f"{start} to {end}" if start and end else name for name, start, end in ends]
    differing = []
    for name, stated, text in zip(names, texts(layer, field, rows), texts(layer, section, rows), strict=True):
        index = find_type(catalogue, stated, name)
        if index is not None and abs(number(text) - catalogue.types[index].section_mm2) > 0.5:
            differing.append(f"{name} (section {text}, type {catalogue.types[index].name})")
    if not differing:
        return []
    return [
        f'The fields "{section}" and "{field}" of {layer.name} disagree: {listed(dict.fromkeys(differing))}. '
        f'Each cable is checked and priced by its type, so change "{field}" to change its size.'
    ]
