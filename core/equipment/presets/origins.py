"""Where a curve, a climate or a catalogue comes from: a preset, a file, or a front end's table."""

import os
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...formats.decoding import read_bytes
from ...formats.tables import Table, parse_table
from ...limits import MAX_TABLE_BYTES
from ...settings.keys import full_name
from . import PRESETS, preset_name, preset_path

_NO_TABLES = {".yaml": "YAML", ".yml": "YAML", ".json": "JSON", ".toml": "TOML", ".nc": "NetCDF"}


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = b""
    suffix: str = ""
    sheet: str = ""
    is_preset: bool = False
    handed_over: Table | None = None

    def table(self, headers: Container[str]) -> Table:
        return self.handed_over or parse_table(self.data, self.name, headers, self.sheet)


def open_source(key: str, value: object) -> Source:
    if isinstance(value, Table):
        return Source(value.name, handed_over=value)
    if preset := PRESETS[key][0] if value is None else preset_name(key, value):
        return Source(preset, preset_path(preset).read_bytes(), is_preset=True)
    remedy = f"Give a file or a preset: {', '.join(PRESETS[key])}."
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{full_name(key)} is a {type(value).__name__}, not a table. {remedy}")
    file, _, sheet = os.fspath(value).partition("|layername=")
    path = Path(os.path.expanduser(file))
    if not os.path.exists(path):
        raise InputError(f"{full_name(key)}: {path} does not exist. {remedy}")
    if path.suffix.lower() in _NO_TABLES:
        raise InputError(
            f"{full_name(key)}: {path.name} is {_NO_TABLES[path.suffix.lower()]}, not a table. Save its "
            "figures as CSV or XLSX. A windIO plant serves as the whole study instead."
        )
    return Source(path.name, read_bytes(path, MAX_TABLE_BYTES), path.suffix.lower(), sheet)
