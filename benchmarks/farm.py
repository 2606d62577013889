"""A farm to measure on, and its studies as plain files that another program can judge too."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
from windcable.equipment.assembly import load_equipment
from windcable.equipment.presets import PRESETS, preset_path
from windcable.settings import SETTINGS
from windcable.settings.checking import make_settings

_MADE_UP_CRS = "+proj=tmerc +lat_0=55 +lon_0=5 +datum=WGS84"
_SPELT_OUT = (
    ("spacing_depth_factor", "approach_radius_m", "structure_clearance_m", "substation_clearance_m")
    + ("wake_decay", "voltage_kv", "power_factor", "ampacity_margin", "size_for", "topology", "max_feeders")
    + ("max_voltage_drop", "fault_current_ka", "fault_seconds", "objective")
)


@dataclass(frozen=True, eq=False)
class Farm:
    """`layers` has the columns of each layer, by its setting. Geometries are in metres."""

    layers: dict[str, dict[str, Any]]
    values: dict[str, Any]
    crs: str = _MADE_UP_CRS

    def varied(self, layers: dict[str, dict[str, Any]] | None = None, **values: Any) -> "Farm":
        return Farm(self.layers | (layers or {}), self.values | values, self.crs)

    def write(self, path: Path) -> None:
        """The layers and the presets' tables go beside the study file, which leans on no basis."""
        path.parent.mkdir(parents=True, exist_ok=True)
        kit = load_equipment(make_settings(self.values))
        values = {key: getattr(kit.settings, key) for key in SETTINGS if key != "basis"}
        values["rotor_diameter_m"] = kit.turbine.rotor_diameter_m
        if "crossings" not in self.layers:  # or each run would warn of it
            del values["crossing_price"]
        for key, columns in self.layers.items():
            if len(columns["geometry"]):
                values[key] = f"{key}.geojson"
                gpd.GeoDataFrame(columns, crs=self.crs).to_crs(4326).to_file(path.parent / values[key])
        for key, names in PRESETS.items():
            preset = preset_path(values[key] or names[0])
            lines = preset.read_text(encoding="utf-8").splitlines(keepends=True)
            (path.parent / preset.name).write_text("".join(line for line in lines if line[0] != "#"))
            values[key] = preset.name
        tables: dict[str, list[str]] = {}
        for key, value in values.items():
            setting = SETTINGS[key]
            stated = value != setting.default or key in _SPELT_OUT or setting.table == "economics"
            if stated and value not in (None, ()):
                tables.setdefault(setting.table, []).append(f"{key} = {json.dumps(value)}\n")
        path.write_text("\n".join(f"[{table}]\n{''.join(lines)}" for table, lines in tables.items()))
