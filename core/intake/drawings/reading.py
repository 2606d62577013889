"""A layer of drawn cables: a layout to price or to start from, or locked cables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...geometry.arrays import Floats
from ...limits import MAX_LAYOUT_LINES
from ...model.farm.cables import Catalogue
from ...model.farm.layout import LOOSE, Layout
from ...model.farm.study import Study
from ...projection.backend import RawLayer
from ...wording import listed
from ..layers.coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from ..layers.fields import feature_names, find_field, number, texts
from ..layers.opening import Opener, Role
from ..layers.shapes import parts_for
from ..layers.snapping import Outlines, Targets
from ..layers.vertex_lists import with_vertices_joined
from ..structures.points import Structures
from .cable_fields import find_type, open_flags
from .tracing import trace_layout


@dataclass(frozen=True, eq=False)
class Drawing:
    """A drawing holds its lines in the plane, and the row of each line's feature."""

    layer: RawLayer
    lines: list[shapely.LineString]
    rows: list[int]

    @property
    def xy(self) -> Floats:
        return shapely.get_coordinates(self.lines)


def read_drawing(source: Any, role: Role, structures: Structures, opener: Opener) -> Drawing:
    layer = with_vertices_joined(opener.open(source, role), role, opener.remarks)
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
    drawing: Drawing,
    study: Study,
    type_field: str | None,
    substations_xy: Floats | None,
    outlines: Outlines,
    is_whole: bool = True,
) -> tuple[Layout, list[str]]:
    """Return the drawing's cables, and warnings that say how they were read.

    Without `type_field`, `cable_type` is read.
    """
    layer, rows = drawing.layer, drawing.rows
    field = type_field or find_field(layer, "cable_type")
    type_names = [name or None for name in (texts(layer, field, rows) if field else [""] * len(rows))]
    labels = _named_by_ends(drawing, study, substations_xy)
    flags = open_flags(layer, rows, labels)
    layout, warnings = trace_layout(
        study, drawing.lines, type_names, labels, substations_xy, flags, outlines=outlines, is_whole=is_whole
    )
    if field:
        warnings += _overruled_sections(layer, field, rows, labels, study.catalogue)
    return layout, warnings


def _named_by_ends(drawing: Drawing, study: Study, substations_xy: Floats | None) -> list[str]:
    """Name each line by its ends, as in "A1 to A2 (feature 3)".

    A line that joins no two structures has only its feature's name.
    """
    site = study.site
    if (
        not site.places_substations
        or substations_xy is None
        or len(substations_xy) != len(site.substation_ids)
    ):
        substations_xy = site.substations_xy
    targets = Targets(site.turbines_xy, substations_xy, study.settings.snap_tolerance_m)
    ids = site.structure_ids
    names = []
    for line, row, name in zip(
        drawing.lines, drawing.rows, feature_names(drawing.layer, drawing.rows), strict=True
    ):
        start, end = targets.at_ends(shapely.get_coordinates(line))
        joins = start != end and LOOSE not in (start, end)
        names.append(f"{ids[start]} to {ids[end]} (feature {row + 1})" if joins else name)
    return names


def _overruled_sections(
    layer: RawLayer, field: str, rows: list[int], names: list[str], catalogue: Catalogue
) -> list[str]:
    """Warn of cables whose section does not fit their type.

    Results hold both a type and its section, and an edit may change only one.
    """
    section = find_field(layer, "section")
    if section is None or section == field:
        return []
    differing = []
    for name, stated, text in zip(names, texts(layer, field, rows), texts(layer, section, rows), strict=True):
        index = find_type(catalogue, stated, name)
        if index is not None and abs(number(text) - catalogue.types[index].section_mm2) > 0.5:
            differing.append(f"{name} has section {text} and type {catalogue.types[index].name}")
    if not differing:
        return []
    return [
        f'The fields "{section}" and "{field}" of {layer.name} disagree: {listed(dict.fromkeys(differing))}. '
        f'Each cable is checked and priced by its type, so change "{field}" to change its size.'
    ]
