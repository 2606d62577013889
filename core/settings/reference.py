"""The text of the settings reference. `python tools/generate.py` writes it to the manual."""

import sys
from pathlib import Path

from .declarations import SETTINGS, Setting
from .keys import TABLES
from .presets import PRESETS
from .values import plain, range_text

_INTRODUCTION = r"""# Settings

A setting has the same key in every front end. The voltage, for example, is `voltage_kv` under `[electrical]`
in a study file, `--set electrical.voltage_kv=66` in the shell, `voltage_kv=66` in Python and `VOLTAGE_KV` in
Processing. Only the turbines are required, and a run's report lists the defaults that it assumed. The
defaults below are the paper's. [The other bases](../tasks/bases.md) have their own.

```toml
[study]
basis = "fixed-2026"

[site]
turbines = "turbines.shp"
exclusions = ["wrecks.shp", "survey.gpkg|layername=pipelines"]
depth = 25

[electrical]
max_cable_types = "none"

[economics]
currency = "EUR"
discount_rate = "6%"
```

- Paths are relative to the study file. `|layername=` picks a layer or a sheet from a file of several.
- Windows paths work as they are, also in double quotes: `"C:\new\turbines.shp"`.
- Letter case does not matter in keys, tables and choices, nor in a path that fits one file only.
- A share is a fraction, `0.08`, or text in per cent, `"8%"`.
- An empty value, as in `--set site.substations=`, unsets a key, so that its default holds.
- `"none"` lifts a limit, also one that the basis sets.
- A study file has no version number, because a release only adds keys and values. A file that an earlier
  release saved is read as it is, and a key or a basis that a release does not know is refused.
- `substations` and `substation_ids` fix the substations, so neither goes with `place_substations`,
  `substation_area` or `substation_position = "centre"`.
- `place_substations = "auto"` weighs a further substation against the cable that it saves. So it needs a
  `substation_price`, and does not go with `objective = "length"`.

[Layers](layers.md) and [tables](tables.md) describe the files, and [the model](model.md) says what
the figures do.
"""
_VALUES = {
    "text": "text",
    "flag": "`true`, `false`",
}


def reference_text() -> str:
    parts = [_INTRODUCTION]
    for table in TABLES:
        rows = "".join(_row(setting) for setting in SETTINGS.values() if setting.table == table)
        parts.append(
            f"## [{table}]\n\n| Key | Default | Unit | Values | Meaning |\n|---|---|---|---|---|\n{rows}"
        )
    parts.append("This page is made from `core/settings/declarations/` by `python tools/generate.py`.\n")
    return "\n".join(parts)


def _row(setting: Setting) -> str:
    default = "" if setting.default in (None, ()) else f"`{plain(setting.default)}`"
    cells = (f"`{setting.key}`", default, setting.unit, _values(setting), f"{setting.label}. {setting.help}")
    return f"| {' | '.join(cells)} |\n"


def _values(setting: Setting) -> str:
    if setting.geometry:
        layer = "a layer" if setting.geometry == "any" else f"a {setting.geometry} layer"
        return layer + " or a list of them" * (setting.kind == "layers")
    if setting.kind in _VALUES:
        return _VALUES[setting.kind]
    if setting.kind in ("choice", "table"):
        words = ", ".join(f"`{word}`" for word in setting.choices or PRESETS[setting.key])
        return words if setting.choices else f"a table, {words}"
    before = {"depth": "a raster, or ", "feeders": "`auto`, or whole, ", "integer": "whole, "}
    special = "`none`, or " * setting.is_limit + "`auto`, or " * setting.allows_auto
    return special + before.get(setting.kind, "") + range_text(setting)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m windcable.settings.reference docs/reference/settings.md")
    Path(sys.argv[1]).write_text(reference_text(), encoding="utf-8", newline="\n")
