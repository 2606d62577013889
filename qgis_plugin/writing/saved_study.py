"""A run's settings as a study file that the command line repeats."""

import csv
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer

from core.errors import InputError
from core.settings import SETTINGS
from core.settings.study_file import study_file_text

from ..reading.gis import QgisGis, features_of
from ..reading.sources import ProjectLayer
from .prepared_layers import PreparedLayer
from .targets import Target


def can_copy(*sources: Any) -> bool:
    return all(isinstance(source, ProjectLayer) and not source.is_table for source in sources)


def saved_study(
    values: dict[str, Any], path: Path, gis: QgisGis, start_substations: Any
) -> tuple[str, dict[Target, PreparedLayer | str]]:
    """The file's text, and copies of what only QGIS holds: selections, edits and memory layers."""
    copies: dict[Target, PreparedLayer | str] = {}

    def stored(key: str, name: str, value: Any) -> Any:
        if not isinstance(value, ProjectLayer):
            return value
        kind = SETTINGS[key].kind
        if key == "start_layout" and can_copy(value, start_substations):
            # A study has no key for them: they are found beside the cables.
            target = Target("copy of start", path.with_name(f"{path.stem}-start.gpkg"), "cables", named=True)
            beside = replace(target, content="copy of start's substations", table="substations")
            copies[target] = _prepare_copy(value)
            copies[beside] = _prepare_copy(start_substations)
        elif kind == "table" or value.is_table:
            target = Target(f"copy of {name}", path.with_name(f"{path.stem}-{name}.csv"))
            table = gis.open_table(value)
            text = io.StringIO()
            csv.writer(text).writerows([table.header, *table.rows])
            copies[target] = text.getvalue()
        elif value.as_stored:
            return value.file
        elif isinstance(value.data, QgsRasterLayer):
            raise InputError(
                f"A study file cannot name the raster {value.name}: it is temporary, not a file, or "
                "changed in the project. Export it as a GeoTIFF and choose that, or save no study file."
            )
        else:
            target = Target(f"copy of {name}", path.with_name(f"{path.stem}-layers.gpkg"), name, named=True)
            copies[target] = _prepare_copy(value)
        return target.uri

    saved = {}
    for key, value in values.items():
        if SETTINGS[key].kind == "layers" and isinstance(value, list | tuple):
            saved[key] = [stored(key, f"{key}_{number}", item) for number, item in enumerate(value, 1)]
        else:
            saved[key] = stored(key, key, value)
    earlier = path.read_bytes() if copies and os.path.isfile(path) and os.access(path, os.R_OK) else b""
    for target in copies:
        if os.path.exists(target.path) and target.path.name.encode() not in earlier:
            raise InputError(
                f"Saving {path.name} would write to {target.path}, which is not a part of that study. "
                "Give the study file another name, or move that file."
            )
    return study_file_text(saved, path.parent), copies


def _prepare_copy(layer: ProjectLayer) -> PreparedLayer:
    return PreparedLayer(
        layer.data.fields(), features_of(layer.data), layer.data.wkbType(), layer.data.sourceCrs()
    )
