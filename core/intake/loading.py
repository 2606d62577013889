"""From checked settings and a door to a study in metres."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..equipment.assembly import load_equipment
from ..errors import InputError
from ..formats.tables import Table
from ..limits import MAX_LAYOUT_LINES
from ..model.arrays import Floats
from ..model.cables import Catalogue
from ..model.layout import Layout
from ..model.site import Site
from ..model.study import Study
from ..output.files import path_beside, split_source
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from ..settings.assumptions import assumptions_of, basis_note
from ..settings.together import warnings_of
from .areas import LEAST_REACH_M, read_areas
from .bathymetry import read_depth
from .cable_fields import open_flags
from .coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from .door import Gis, RawLayer
from .fields import feature_names, find_field, listed, need_field, number, texts
from .ground import with_ground
from .opening import CABLES, Opener
from .plane import Plane, box_around
from .ratings import read_ratings, warn_of_touching_rotors
from .shapes import parts_for
from .structures import ONE_PLACED, Structures, apart_from, read_structures, read_substations
from .tracing import find_type, trace_layout


@dataclass(frozen=True, eq=False)
class Loaded:
    """`seabed_remarks` are those of the study's remarks that depend on how far layers were read."""

    study: Study
    structures: Structures
    seabed_remarks: Remarks
    layout: Layout | None = None

    @property
    def plane(self) -> Plane:
        return self.structures.plane


def load_study(settings: Settings, gis: Gis) -> Loaded:
    """Read and check every layer and table. What was guessed or assumed is in the study's remarks."""
    remarks = Remarks()
    if settings.crs is not None:
        gis.describe_crs(settings.crs)
    opener = Opener(gis, settings.crs, remarks)
    structures = read_structures(settings, opener)
    equipment = load_equipment(_with_tables_opened(settings, gis))
    settings = equipment.settings
    ratings_kw = read_ratings(structures.turbines, settings.rating_field, equipment.turbine, remarks)
    warn_of_touching_rotors(structures.turbines, equipment.turbine, remarks)
    site, seabed = _site(settings, structures, gis, np.empty((0, 2)))
    study = Study(
        site,
        equipment.turbine,
        equipment.climate,
        equipment.catalogue,
        settings,
        ratings_kw,
        warnings=(*remarks.warnings, *seabed.warnings, *equipment.warnings, *warnings_of(settings)),
        notes=(*remarks.notes, *seabed.notes, *equipment.notes, basis_note(settings)),
    ).assuming(assumptions_of(settings))
    return Loaded(study, structures, seabed)


def load_layout(source: Any, loaded: Loaded, gis: Gis, substations: Any = None) -> Loaded:
    """Add a line layer as the layout.

    `substations` is a point layer of where the layout has them. Without it, a layer of that name in the
    same file is taken, or the lines show where they stand.
    """
    study, plane, remarks = loaded.study, loaded.plane, Remarks()
    settings, site = study.settings, study.site
    opener = Opener(gis, settings.crs, remarks)
    layer = opener.open(source, CABLES)
    lines, rows = _lines(layer, loaded.structures, remarks)

    substations = substations_beside(source, gis) if substations is None else substations
    substations_xy, outlines = None, loaded.structures.outlines
    if substations is not None:
        used = site.places_substations  # fixed ones are only compared with them
        points = read_substations(
            substations, plane, opener if used else replace(opener, remarks=Remarks()), used
        )
        substations_xy, outlines = points.xy, points.outlines if used else outlines
        if used and settings.place_substations in (None, len(points.ids)):
            site = replace(site, substation_ids=apart_from(points.ids, site.turbine_ids))

    # Zones and depths were read as far as a search would go, and a given layout may go further.
    xy, seabed = shapely.get_coordinates(lines), loaded.seabed_remarks
    if not shapely.box(*box_around(loaded.structures.xy, LEAST_REACH_M)).covers(shapely.multipoints(xy)):
        wider, again = _site(settings, loaded.structures, gis, xy)
        site = replace(wider, substation_ids=site.substation_ids)
        study = replace(
            study,
            warnings=(*(line for line in study.warnings if line not in seabed.warnings), *again.warnings),
            notes=(*(line for line in study.notes if line not in seabed.notes), *again.notes),
        )
        seabed = again
    study = replace(study, site=site)

    field = find_field(layer, "cable_type")
    if settings.cable_type_field is not None:
        field = need_field(layer, settings.cable_type_field, "site.cable_type_field")
    type_names = [name or None for name in (texts(layer, field, rows) if field else [""] * len(rows))]
    layout, warnings = trace_layout(
        study,
        lines,
        type_names,
        feature_names(layer, rows),
        substations_xy,
        open_flags(layer, rows),
        outlines=outlines,
    )
    if field:
        warnings += _overruled_sections(layer, field, rows, study.catalogue)
    notes = [note for note in study.notes if note != ONE_PLACED] + remarks.notes
    warnings = [*study.warnings, *remarks.warnings, *warnings]
    study = replace(study, warnings=tuple(dict.fromkeys(warnings)), notes=tuple(dict.fromkeys(notes)))
    study = study.assuming(
        assumptions_of(settings, reads_lines=True, searches=settings.start_layout is not None)
    )
    return Loaded(study, loaded.structures, seabed, layout)


def _with_tables_opened(settings: Settings, gis: Gis) -> Settings:
    tables = {key: getattr(settings, key) for key, setting in SETTINGS.items() if setting.kind == "table"}
    opened = {
        key: gis.open_table(source)
        for key, source in tables.items()
        if not isinstance(source, str | os.PathLike | Table | None)
    }
    return replace(settings, **opened)


def _site(settings: Settings, structures: Structures, gis: Gis, also_xy: Floats) -> tuple[Site, Remarks]:
    opener = Opener(gis, settings.crs, Remarks())
    areas = read_areas(settings, structures, opener, also_xy)
    site = Site(
        structures.turbines.xy,
        structures.turbines.ids,
        structures.substations_xy,
        structures.substation_ids,
        areas.boundary,
        areas.exclusions,
        areas.substation_area,
        read_depth(settings, structures, areas.reach, opener),
    )
    return with_ground(site, settings, structures, areas.reach, opener), opener.remarks


def _lines(layer: RawLayer, structures: Structures, remarks: Remarks) -> tuple[list[Any], list[int]]:
    """Each line in the plane, and its feature's row."""
    parts = parts_for(layer, CABLES, remarks)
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
    return list(shapely.linestrings(plane.from_crs(xy, str(layer.crs)), indices=owners)), parts.rows.tolist()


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


def substations_beside(source: Any, gis: Gis) -> str | None:
    """Where windcable writes them: in the cables' GeoPackage, or in a file named after the cables'."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = split_source(source)[0]
    if path.is_dir():
        return None
    if path.suffix.lower() == ".gpkg" and gis.list_layers(str(path)).get("substations") in ("point", ""):
        return f"{path}|layername=substations"
    beside = path_beside(path, "substations")
    return str(beside) if beside.is_file() else None
