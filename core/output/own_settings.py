"""The settings that made a result travel with its cables, so that it can be priced or improved under them.

The record is JSON. A GeoPackage keeps it as the layer's metadata, and other formats in a file beside it.
"""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..equipment.presets import preset_name
from ..errors import InputError
from ..formats.decoding import decode, read_bytes
from ..formats.sources import is_geopackage, split_source
from ..formats.versions import FORMAT_VERSION, check_version
from ..limits import MIB
from ..settings import SETTINGS, Settings
from ..settings.paths import absolute_path, relative_path
from .geopackage import record_in

_MARK = "windcable_settings"
_MAX_BYTES = 16 * MIB
_OF_THE_GIVEN_LAYOUT = ("start_layout", "cable_type_field")


@dataclass(frozen=True)
class Input:
    """A layer or table that a run read. `file` is where it can be read again, if anywhere.

    `layer` is its id in a QGIS project, and `features` are the ids of a selection.
    """

    name: str
    file: str | None = None
    layer: str | None = None
    features: tuple[int, ...] | None = None


def given_values(settings: Settings) -> dict[str, Any]:
    """Return the values that the user gave. A lifted limit is "none", or the basis would set it again."""
    values = {key: getattr(settings, key) for key in SETTINGS if key in settings.explicit}
    return {
        key: "none" if value is None and SETTINGS[key].is_limit else value for key, value in values.items()
    }


def record_beside(cables: Path) -> Path:
    return cables.with_name(f"{cables.name}.windcable.json")


def settings_record(values: Mapping[str, Any], folder: Path | None) -> str:
    """Return checked settings as JSON, for a result that is saved in `folder`.

    Each file has a relative and an absolute path, to be found whether or not it moves with the result.
    """

    def noted(key: str, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [noted(key, item) for item in value]
        if not SETTINGS[key].is_source or isinstance(value, float) or preset_name(key, value):
            return value
        if isinstance(value, str | os.PathLike):
            value = Input(split_source(value)[0].name, absolute_path(os.fspath(value), Path.cwd()))
        elif not isinstance(value, Input):
            value = Input("data that was not in a file")
        paths = (
            [value.file, relative_path(value.file, folder) if folder else value.file] if value.file else []
        )
        return {"name": value.name, "paths": paths[::-1], "layer": value.layer, "features": value.features}

    kept = {k: noted(k, v) for k, v in values.items() if v is not None and k not in _OF_THE_GIVEN_LAYOUT}
    return json.dumps({_MARK: kept, "format": FORMAT_VERSION}, ensure_ascii=False)


def stored_record(cables: str) -> str | None:
    """Return the record of a file's cables, if they have one."""
    path, table = split_source(cables)
    if is_geopackage(path):
        with suppress(InputError):  # reading the cables will say what is wrong with the file
            if _MARK in (text := record_in(path, table or "cables")):
                return text
    elif path.name and os.path.isfile(beside := record_beside(path)):
        return decode(read_bytes(beside, _MAX_BYTES), beside.name)[0]
    return None


def recorded_values(record: str, folder: Path) -> dict[str, Any]:
    """Return the settings of a record that lies in `folder`. An `Input` has a `file` only if that exists."""

    def found(value: Any) -> Any:
        if isinstance(value, list):
            return [found(item) for item in value]
        if not isinstance(value, dict):
            return value
        paths = [absolute_path(path, folder) for path in value["paths"]]
        file = next((path for path in paths if os.path.exists(split_source(path)[0])), None)
        features = None if value["features"] is None else tuple(map(int, value["features"]))
        return Input(str(value["name"]), file, value["layer"] and str(value["layer"]), features)

    try:
        content = json.loads(record)
        check_version(content.get("format", 1))
        values = {key: found(value) for key, value in content[_MARK].items()}
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise InputError("its settings are damaged") from None
    if unknown := sorted(values.keys() - SETTINGS.keys()):
        raise InputError(f"it has settings that this version does not know: {', '.join(unknown)}")
    return values
