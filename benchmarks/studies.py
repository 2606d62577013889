"""Writing a study as plain files, with every setting spelt out, so that another program can judge it too."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
from windcable.equipment.assembly import load_equipment
from windcable.equipment.presets import PRESETS, preset_path
from windcable.settings import SETTINGS
from windcable.settings.checking import make_settings


def write_study(path: Path, layers: dict[str, gpd.GeoDataFrame], values: dict[str, Any]) -> None:
    """The layers and the presets' tables go beside the study file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    kit = load_equipment(make_settings(values))
    spelt: dict[str, Any] = {key: getattr(kit.settings, key) for key in SETTINGS} | {
        "rotor_diameter_m": kit.turbine.rotor_diameter_m
    }
    for key, layer in layers.items():
        spelt[key] = f"{key}.geojson"
        layer.to_crs(4326).to_file(path.parent / spelt[key])
    for key, names in PRESETS.items():
        preset = preset_path(spelt[key] or names[0])
        lines = preset.read_text(encoding="utf-8").splitlines(keepends=True)
        (path.parent / preset.name).write_text("".join(line for line in lines if not line.startswith("#")))
        spelt[key] = preset.name
    tables: dict[str, list[str]] = {}
    for key, value in spelt.items():
        if value not in (None, ()) and (
            value != SETTINGS[key].default or key in _ALWAYS or SETTINGS[key].table == "economics"
        ):
            tables.setdefault(SETTINGS[key].table, []).append(f"{key} = {json.dumps(value)}\n")
    path.write_text("\n".join(f"[{table}]\n{''.join(lines)}" for table, lines in tables.items()))


_ALWAYS = (
    *(
        "spacing_depth_factor",
        "approach_radius_m",
        "structure_clearance_m",
        "substation_clearance_m",
        "wake_decay",
    ),
    *(
        "voltage_kv",
        "power_factor",
        "ampacity_margin",
        "size_for",
        "topology",
        "max_feeders",
        "max_voltage_drop",
    ),
    *("fault_current_ka", "fault_seconds", "objective"),
)
