"""From checked settings and a front end's GIS library to a study in metres."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..equipment.assembly import load_equipment
from ..errors import InputError
from ..formats.sources import path_beside, split_source
from ..formats.tables import Table
from ..geometry.arrays import Floats
from ..model.farm.layout import Layout
from ..model.farm.site import Site
from ..model.farm.study import Study
from ..plausibility import check_catalogue, check_settings
from ..projection.backend import Gis
from ..projection.local import LOCAL_WARNING, asks_for_local, has_origin_at_farm, local_crs
from ..projection.plane import Plane, box_around
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from ..settings.assumptions import assumptions_of, basis_note
from ..settings.together import warnings_of
from .drawings.lock_rules import refuse_broken_locks
from .drawings.locks import LOCKED, trace_locks
from .drawings.reading import read_drawing, trace_drawing
from .drawings.tracing import with_substations_of
from .layers.fields import need_field
from .layers.opening import CABLES, TURBINES, Opener
from .layers.shapes import parts_for
from .seabed.areas import LEAST_REACH_M
from .seabed.reading import with_seabed
from .structures.landfalls import read_landfalls
from .structures.points import ONE_PLACED, Structures, apart_from, read_structures, read_substations
from .structures.ratings import read_ratings, warn_of_touching_rotors
from .structures.substation_limits import with_own_limits


@dataclass(frozen=True, eq=False)
class Loaded:
    """This holds a study as it was read, its plane and any given layout.

    `seabed_remarks` are those of the study's remarks that depend on how far layers were read.
    """

    study: Study
    structures: Structures
    seabed_remarks: Remarks
    layout: Layout | None = None

    @property
    def plane(self) -> Plane:
        return self.structures.plane


def load_study(settings: Settings, gis: Gis, searches: bool = True) -> Loaded:
    """Read and check every layer and table. What was guessed or assumed is in the study's remarks.

    Where it `searches`, locks that break a rule are refused. A layout to evaluate shows them as violations.
    """
    remarks = Remarks()
    opener = Opener(gis, _default_crs(settings, gis, remarks), remarks)
    structures = read_structures(settings, opener)
    equipment = load_equipment(_with_tables_opened(settings, gis))
    settings = equipment.settings
    check_settings(settings, remarks)
    check_catalogue(equipment.catalogue, settings.currency, remarks)
    ratings_kw = read_ratings(structures.turbines, settings.rating_field, equipment.turbine, remarks)
    warn_of_touching_rotors(structures.turbines, equipment.turbine, remarks)
    locks = None
    if settings.locked_cables is not None:
        locks = read_drawing(settings.locked_cables, LOCKED, structures, opener)
    site = Site(
        structures.turbines.xy,
        structures.turbines.ids,
        structures.substations_xy,
        structures.substation_ids,
        landfalls_xy=read_landfalls(settings.landfall, structures, opener),
    )
    site = with_own_limits(site, settings, structures.plane, opener)
    site, seabed = _with_seabed(site, settings, structures, locks.xy if locks else np.empty((0, 2)))
    study = Study(site, equipment.turbine, equipment.climate, equipment.catalogue, settings, ratings_kw)
    if locks:
        site = replace(site, locked=trace_locks(locks, study, structures.outlines, remarks))
    study = replace(
        study,
        site=site,
        warnings=(*remarks.warnings, *seabed.warnings, *equipment.warnings, *warnings_of(settings)),
        notes=(*remarks.notes, *seabed.notes, *equipment.notes, basis_note(settings)),
    ).assuming(assumptions_of(settings))
    if searches:
        refuse_broken_locks(study)
    return Loaded(study, structures, seabed)


def load_layout(source: Any, loaded: Loaded, gis: Gis, substations: Any = None) -> Loaded:
    """Add a line layer as the layout.

    `substations` is a point layer of where the layout has them. Without it, a layer of that name in the
    same file is taken, or the lines show where they stand.
    """
    study, plane, remarks = loaded.study, loaded.plane, Remarks()
    settings, site = study.settings, study.site
    opener = _opener(settings, plane, remarks)
    drawing = read_drawing(source, CABLES, loaded.structures, opener)

    substations = substations_beside(source, gis) if substations is None else substations
    substations_xy, outlines = None, loaded.structures.outlines
    if substations is not None:
        used = site.places_substations  # fixed ones are only compared with them
        points = read_substations(
            substations, plane, opener if used else replace(opener, remarks=Remarks()), used
        )
        substations_xy, outlines = points.xy, points.outlines if used else outlines
        if used and settings.place_substations in (None, "auto", len(points.ids)):
            site = replace(site, substation_ids=apart_from(points.ids, site.turbine_ids))

    # Zones and depths were read as far as a search would go, and a given layout may go further.
    xy, seabed = drawing.xy, loaded.seabed_remarks
    if not shapely.box(*box_around(loaded.structures.xy, LEAST_REACH_M)).covers(shapely.multipoints(xy)):
        xy = np.vstack([xy, *(lock.path_xy for lock in site.locked)])
        site, again = _with_seabed(site, settings, loaded.structures, xy)
        study = replace(
            study,
            warnings=(*(line for line in study.warnings if line not in seabed.warnings), *again.warnings),
            notes=(*(line for line in study.notes if line not in seabed.notes), *again.notes),
        )
        seabed = again
    study = replace(study, site=site)

    field = settings.cable_type_field and need_field(
        drawing.layer, settings.cable_type_field, "site.cable_type_field"
    )
    layout, warnings = trace_drawing(drawing, study, field, substations_xy, outlines)
    study = with_substations_of(study, layout.substations_xy)
    if untyped := sum(cable.type_index is None for cable in layout.cables):
        warnings.append(
            f"The layout gives no type for {untyped} of its {len(layout.cables)} cables, so the best was "
            "chosen. To price its own types, fill the field `cable_type` or name one in "
            "site.cable_type_field."
        )
    notes = [note for note in study.notes if note != ONE_PLACED] + remarks.notes
    warnings = [*study.warnings, *remarks.warnings, *warnings]
    study = replace(study, warnings=tuple(dict.fromkeys(warnings)), notes=tuple(dict.fromkeys(notes)))
    study = study.assuming(
        assumptions_of(settings, reads_lines=True, searches=settings.start_layout is not None)
    )
    return Loaded(study, loaded.structures, seabed, layout)


def _default_crs(settings: Settings, gis: Gis, remarks: Remarks) -> str | None:
    """Return the CRS of layers that have none. Local metres get one that is centred on the turbines."""
    if not asks_for_local(settings.crs) or settings.turbines is None:
        if settings.crs is not None and settings.turbines is not None:
            gis.describe_crs(settings.crs)  # refuses one that is not known, even if no layer needs it
        return settings.crs
    unshifted = local_crs(np.zeros((1, 2)))
    layer = Opener(gis, unshifted, Remarks()).open(settings.turbines, TURBINES)
    xy = shapely.get_coordinates(parts_for(layer, TURBINES, Remarks()).shapes)
    if layer.crs != unshifted and not has_origin_at_farm(str(layer.crs), gis):
        raise InputError(
            f'site.crs is "local", but {layer.name} has the CRS {gis.describe_crs(str(layer.crs)).name}. '
            "Remove site.crs, or give the CRS of the layers that have none."
        )
    remarks.warnings.append(f'site.crs is "local", so {LOCAL_WARNING}')
    return local_crs(xy) if layer.crs == unshifted else layer.crs


def _opener(settings: Settings, plane: Plane, remarks: Remarks) -> Opener:
    return Opener(plane.gis, plane.crs if asks_for_local(settings.crs) else settings.crs, remarks)


def _with_tables_opened(settings: Settings, gis: Gis) -> Settings:
    tables = {key: getattr(settings, key) for key, setting in SETTINGS.items() if setting.kind == "table"}
    opened = {
        key: gis.open_table(source)
        for key, source in tables.items()
        if not isinstance(source, str | os.PathLike | Table | None)
    }
    return replace(settings, **opened)


def _with_seabed(
    site: Site, settings: Settings, structures: Structures, also_xy: Floats
) -> tuple[Site, Remarks]:
    opener = _opener(settings, structures.plane, Remarks())
    return with_seabed(site, settings, structures, opener, also_xy), opener.remarks


def substations_beside(source: Any, gis: Gis) -> str | None:
    """Find a result's substations: in the cables' GeoPackage, or in a file named after the cables'."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = split_source(source)[0]
    if path.is_dir():
        return None
    if path.suffix.lower() == ".gpkg" and gis.list_layers(str(path)).get("substations") in ("point", ""):
        return f"{path}|layername=substations"
    beside = path_beside(path, "substations")
    return str(beside) if beside.is_file() else None
