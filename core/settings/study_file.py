"""Study files: TOML with paths relative to the file."""

import os
import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.decoding import decode, read_bytes
from ..formats.layers import PLANT_ENDINGS
from ..formats.spelling import normalise, shown
from ..formats.versions import FORMAT_VERSION, check_version
from ..limits import MAX_STUDY_BYTES, MAX_STUDY_NESTING
from .checking import make_settings
from .declarations import SETTINGS, Setting
from .keys import TABLES, find_setting, full_name
from .paths import absolute_path, relative_path
from .presets import preset_name
from .values import LIFTED, is_depth_number

# An unclosed string runs to the end, which keeps the scan linear; the TOML parser then refuses it.
_STRINGS_AND_COMMENTS = re.compile(
    r'"""(?s:.*?)(?:"""|\Z)|' r"'''(?s:.*?)(?:'''|\Z)|'[^'\n]*'?|" r'"(?:[^"\\\n]|\\.)*+"?|#.*'
)
# The version is a comment, so that earlier releases still open a file that uses none of the later keys.
_FORMAT = re.compile(r"(?m)^# windcable study, format (\d{1,6})\b")
_ESCAPES = re.compile(r'\\[\\"]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}')


def read_study_file(path: str | os.PathLike[str]) -> dict[str, object]:
    """The file's values under flat keys, with absolute paths. `make_settings` checks the values."""
    path = Path(path)
    if path.suffix.lower() in PLANT_ENDINGS:
        raise InputError(
            f"{path.name} is no study file. Turn a windIO plant into one outside QGIS: "
            f"windcable optimize {path.name} --save-study study.toml"
        )
    text, _ = decode(read_bytes(path, MAX_STUDY_BYTES), path.name)
    values: dict[str, object] = {}
    try:
        if stated := _FORMAT.search(text):
            check_version(int(stated[1]))
        for table, entries in _parse(text).items():
            _check_table(table, entries)
            for key, value in entries.items():
                setting = find_setting(f"{table}.{key}")
                if setting.key in values:
                    raise InputError(f"{full_name(setting.key)} is given twice. Keep one.")
                if setting.is_source:
                    value = _located(setting, value, path.absolute().parent)
                values[setting.key] = value
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return values


def parse_override(text: str) -> tuple[str, object]:
    """`table.key=value` as a flat key and its value. Quotes are optional, and no value unsets the key."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(
            f"{shown(text)} sets nothing. Write table.key=value, as in electrical.voltage_kv=66."
        )
    setting = find_setting(name)
    if re.fullmatch(r"\".*\"|'.*'|\[.*\]", value):
        try:
            return setting.key, _parse(f"value = {value}")["value"]
        except InputError:
            raise InputError(
                f"{shown(text)} can't be read. Write a value bare or in quotes, and a list as ['a', 'b']."
            ) from None
    return setting.key, value or None


def study_file_text(values: Mapping[str, object], folder: Path) -> str:
    """The TOML of a study file in `folder` that reads back as these values."""
    settings = make_settings(values)
    tables: dict[str, list[str]] = {}
    for key, setting in SETTINGS.items():
        if key in settings.explicit:
            value = getattr(settings, key)
            if setting.is_source:
                value = _portable(setting, value, Path(folder))
            tables.setdefault(setting.table, []).append(
                f"{key} = {_toml(LIFTED if value is None else value)}\n"
            )
    texts = [f"[{table}]\n{''.join(lines)}" for table, lines in tables.items()]
    return "\n".join([f"# windcable study, format {FORMAT_VERSION}\n", *texts])


def _parse(text: str) -> dict[str, Any]:
    _check_nesting(_STRINGS_AND_COMMENTS.sub("", text))
    try:
        return tomllib.loads(_STRINGS_AND_COMMENTS.sub(_keep_backslashes, text))
    except ValueError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        raise InputError(
            f"{shown(line)} is not valid TOML: {error}. {_likely_fix(line, str(error))}"
        ) from None


def _check_nesting(bare: str) -> None:
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        deepest = max(deepest, depth)
    dots = max(part.count(".") for part in re.split(r"[\n=,]", bare))
    if max(deepest, dots) > MAX_STUDY_NESTING:
        raise InputError(
            f"values nest more than {MAX_STUDY_NESTING} deep. A study has only tables of plain keys."
        )


def _keep_backslashes(match: re.Match[str]) -> str:
    r"""In "C:\new\turbines.shp" no one means a new line and a tab."""
    token = match[0]
    if token.startswith('"') and not token.startswith('"""') and "\\" in _ESCAPES.sub("", token):
        return token.replace("\\", "\\\\")
    return token


def _likely_fix(line: str, error: str) -> str:
    value = line.partition("=")[2].partition("#")[0].strip()
    if "overwrite" in error or "twice" in error:
        return "Give each table and each key once."
    if re.search("[“”‘’„«»]", line):
        return 'Use straight quotation marks (").'
    if re.search(r"[^\S \t]|[\uff01-\uff5e]", line):
        return "Type the line again with plain spaces and punctuation."
    if re.fullmatch(r"[-+\d.]*,[\d,.]+", value):
        return "Write numbers with a decimal point and no commas."
    if value.lower() in ("true", "false"):
        return f"Write {value.lower()}."
    if value and value[0] not in "\"'[{":
        return f"Write a number alone, as in 0.5, and anything else in quotation marks: {shown(value)}."
    return 'Each line is a [table], a key = value, or a # comment; text stands in "quotation marks".'


def _check_table(table: str, entries: object) -> None:
    known = normalise(table) in TABLES
    if isinstance(entries, dict):
        if not known:
            near = get_close_matches(normalise(table)[:100], TABLES, 1)
            fix = f"Did you mean [{near[0]}]?" if near else f"The tables are {', '.join(TABLES)}."
            raise InputError(f"{shown(table)} is not a table of a study. {fix}")
    elif known:
        raise InputError(f"{table} must be a table. Write [{normalise(table)}] on a line of its own.")
    else:
        setting = find_setting(table)
        raise InputError(f"{setting.key} stands outside any table. Put it under [{setting.table}].")


def _located(setting: Setting, value: object, folder: Path) -> object:
    if setting.kind == "layers" and isinstance(value, list) and all(isinstance(v, str) for v in value):
        return [_located(setting, item, folder) for item in value]
    if setting.kind == "depth" and (isinstance(value, int | float) or is_depth_number(value)):
        return value
    if not isinstance(value, str) or "\x00" in value:
        raise InputError(f"{full_name(setting.key)} is {shown(value)}: give a path in quotation marks.")
    if not value.strip():
        return None
    return preset_name(setting.key, value) or absolute_path(value, folder)


def _portable(setting: Setting, value: object, folder: Path) -> object:
    if isinstance(value, tuple):
        return [_portable(setting, item, folder) for item in value]
    if isinstance(value, float) or preset_name(setting.key, value):
        return value
    if not isinstance(value, str | os.PathLike):
        raise InputError(
            f"{full_name(setting.key)} is not a file, so a study file can't name it. Save it to a file first."
        )
    path = relative_path(os.fspath(value), folder)
    misread = preset_name(setting.key, path) or is_depth_number(path) or path.startswith(("~", " "))
    return f"./{path}" if misread else path


def _toml(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return '"' + re.sub(r"[\x00-\x1f\x7f\ufeff]", lambda m: f"\\u{ord(m[0]):04X}", escaped) + '"'
    return str(value).lower().removesuffix(".0")
