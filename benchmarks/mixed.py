"""Made-up farms of 15 MW turbines, each with a random mix of the product's features.

Each feature draws from a random stream of its own, so a change to one leaves the others as they were.
"""

import json
import math
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import mixed_shapes as shapes
import numpy as np
import shapely
from windcable.equipment.presets import preset_path

_TURBINE_MW = 15
# The largest cable carries 825 A, and a turbine gives 138 A.
_TURBINES_PER_FEEDER = 5
_TURBINES_PER_SUBSTATION = 80
_SHARED_SETTINGS: dict[str, dict[str, Any]] = {
    "site": {
        "spacing_depth_factor": 2,
        "max_spacing_m": 100,
        "approach_radius_m": 500,
        "structure_clearance_m": 50,
        "substation_clearance_m": 200,
    },
    "turbine": {"curve": "iea-15mw.csv", "rotor_diameter_m": 240},
    "wind": {"climate": "horns-rev.csv", "wake_decay": 0.04},
    "electrical": {
        "cables": "66kv-3core.csv",
        "voltage_kv": 66,
        "power_factor": 0.95,
        "ampacity_margin": 1.0,
        "size_for": "rated",
        "topology": "branched",
        "max_voltage_drop": 0.05,
        "fault_current_ka": 20,
        "fault_seconds": 0.25,
        "slack": 0.02,
        "end_allowance_m": 30,
        "end_depth_factor": 1,
    },
    "economics": {
        "currency": "USD",
        "switchgear_price": 250_000,
        "laying_price_per_m": 400,
        "termination_price": 136_000,
        "discount_rate": 0.05,
        "energy_price_per_kwh": 0.08,
        "lifetime_years": 25,
        "fault_model": "carried",
        "cable_failures_per_km_year": 0.003,
        "cable_repair_hours": 1440,
        "cable_repair_price": 2_000_000,
        "switchgear_failures_per_year": 0.025,
        "switchgear_repair_hours": 240,
        "maintenance_rate": 0.005,
        "overhaul_rate": 0.005,
        "overhaul_rate_growth": 0.0011,
        "copper_price_per_t": 4300,
        "removal_share": 0.62,
    },
    "search": {"objective": "lifecycle"},
}


def write_mixed_farm(
    folder: Path, seed: int, turbines: int | None = None, contacts: int = 0, shaped: bool = False
) -> None:
    """Write `folder/study.toml`, with its layers and tables. The study leans on no basis.

    Args:
        folder: Where the files go. It is made if it is missing.
        seed: The same seed always gives the same farm.
        turbines: How many turbines there are. Without it, the seed picks from 30 to 150. A farm of rings may
            get one more.
        contacts: If not 0, a dense survey of so many small zones takes the place of the exclusion zones.
        shaped: Whether routes have a turning radius, straight ends, and a least angle between them.
    """
    folder.mkdir(parents=True, exist_ok=True)
    farm = _MixedFarm(folder, seed, turbines)
    zones = farm.add_zones()
    pipelines = farm.add_pipelines()
    farm.add_depth()
    farm.add_substations()
    farm.add_topology()
    farm.add_limits()
    farm.add_locked_cables(shapely.union_all([*shapely.buffer(zones, 20), *shapely.buffer(pipelines, 150)]))
    if contacts:
        farm.add_survey(contacts)
    if shaped:
        farm.site.update(min_turn_radius_m=200, lead_in_m=100, min_entry_angle_deg=45)
    farm.write_study()


class _MixedFarm:
    """A farm while it is being drawn. Each `add_` method writes its layers and fills in their settings."""

    def __init__(self, folder: Path, seed: int, turbine_count: int | None) -> None:
        self.folder = folder
        self.seed = seed
        self.tables = {table: dict(values) for table, values in _SHARED_SETTINGS.items()}
        self.site = self.tables["site"]
        self.electrical = self.tables["electrical"]
        self.economics = self.tables["economics"]

        rng = self._stream("farm")
        drawn_count = round(30 * 5 ** rng.random() ** 1.3)
        count = turbine_count or drawn_count
        self.topology = str(rng.choice(["branched", "radial", "ring", "ties"], p=[0.3, 0.2, 0.3, 0.2]))
        if self.topology == "ring" and count % 2 and rng.random() < 0.5:
            count += 1
        station_count = math.ceil(count / _TURBINES_PER_SUBSTATION)
        if station_count <= 3:
            station_count = int(np.clip(rng.choice([1, 1, 2, 2, 3]), station_count, max(1, count // 22)))
        self.lease, self.turbines, self.pitch_m = shapes.lease_and_turbines(rng, count)
        self.stations = shapes.substations(
            self._stream("stations"), self.lease, self.turbines, self.pitch_m, station_count
        )
        self.turbines_per_station = math.ceil(count / station_count)
        self.floating = self._has("floating", 0.2)
        self.placed = self._has("placed", 0.4)
        self.site["turbines"] = self._write_layer("turbines", shapely.points(self.turbines))

    def add_zones(self) -> list[shapely.Polygon]:
        """Add a boundary, hard ground and exclusion zones, and return the exclusion zones."""
        if self._has("boundary", 0.85):
            self.site["boundary"] = self._write_layer("boundary", [self.lease])
        rng = self._stream("cost_zones")
        if self._has("cost_zones", 0.55) and (ground := shapes.hard_ground(rng, self.lease, self.pitch_m)):
            factors = rng.choice([1.5, 2, 3, 6], len(ground))
            self.site["cost_zones"] = self._write_layer("cost-zones", ground, factor=factors)
        if not self._has("exclusions", 0.8):
            return []
        keep_clear = shapely.multipoints(self.turbines).buffer(120) | shapely.multipoints(
            self.stations
        ).buffer(300)
        zones = shapes.exclusion_zones(self._stream("exclusions"), self.lease, self.pitch_m, keep_clear)
        self.site["exclusions"] = self._write_layer("exclusions", zones)
        return zones

    def add_survey(self, contacts: int) -> None:
        structures = np.vstack([self.turbines, self.stations])
        zones = shapes.survey_contacts(self._stream("contacts"), self.lease, structures, contacts)
        self.site["exclusions"] = self._write_layer("exclusions", zones)

    def add_pipelines(self) -> list[shapely.LineString]:
        if not self._has("pipelines", 0.6):
            return []
        rng = self._stream("pipelines")
        lines = shapes.pipelines(rng, self.lease, self.turbines, self.stations)
        if lines:
            self.site["crossings"] = self._write_layer("pipelines", lines)
            self.site["crossing_corridor_m"] = int(rng.choice([50, 100]))
            self.site["min_crossing_angle_deg"] = int(rng.choice([45, 60, 75]))
            self.economics["crossing_price"] = 607_000
        return lines

    def add_depth(self) -> None:
        rng = self._stream("depth")
        self.site["depth"] = int(rng.choice([100, 200, 800]) if self.floating else rng.uniform(25, 55))
        if self.floating:
            self.electrical.update(end_depth_factor=0.75, max_cables_per_turbine=2)
            self.site["max_spacing_m"] = int(rng.choice([100, 100, 150]))
        if self._has("raster", 0.55):
            shapes.write_depth(
                self._stream("raster"), self.folder / "depth.tif", self.lease, self.site["depth"]
            )
            self.site["depth"] = "depth.tif"

    def add_substations(self) -> None:
        if self.placed:
            self.site["place_substations"] = len(self.stations)
        else:
            self.site["substations"] = self._write_layer("substations", shapely.points(self.stations))
        if self.placed and self._has("landfall", 0.7):
            rng = self._stream("placed")
            landfall = rng.uniform(30_000, 90_000) * np.exp(1j * rng.uniform(0, 2 * np.pi))
            self.site["landfall"] = self._write_layer(
                "landfall", [shapely.Point(landfall.real, landfall.imag)]
            )
            self.economics["export_price_per_m"] = int(rng.choice([1500, 3000, 5000]))
        if len(self.stations) > 1 and self._has("capacity", 0.7):
            spare_turbines = int(self._stream("capacity").choice([1, 2, 5]))
            self.electrical["substation_capacity_mw"] = _TURBINE_MW * (
                self.turbines_per_station + spare_turbines
            )

    def add_topology(self) -> None:
        if self.topology == "ties":
            self.electrical["allow_ties"] = True
        else:
            self.electrical["topology"] = self.topology
        if self.topology not in ("ties", "ring"):
            return
        # A second path pays only where faults are frequent and repairs are long.
        rng = self._stream("topology")
        if rng.random() < 0.7:
            self.economics["cable_failures_per_km_year"] = float(rng.choice([0.008, 0.015]))
            self.economics["cable_repair_hours"] = 2568
        if self._has("redundancy", 0.5):
            self.electrical["redundancy"] = float(self._stream("redundancy").choice([0.5, 0.5, 0.7]))

    def add_limits(self) -> None:
        """Add the electrical limits. The feeders allowed are from none to four more than the farm needs."""
        if not self.floating and self._has("turbine_cables", 0.7):
            self.electrical["max_cables_per_turbine"] = int(self._stream("turbine_cables").choice([2, 3, 3]))
        if self._has("types", 0.7):
            self.electrical["max_cable_types"] = int(self._stream("types").choice([1, 2, 2, 3, 3]))
        rings = self.topology == "ring"
        per_feeder = _TURBINES_PER_FEEDER
        if rings and self.electrical.get("redundancy", 0) > 0.5:
            per_feeder -= 1
        if self._has("feeder_sizes", 0.4):
            least, most = self._stream("feeder_sizes").choice([(3, 5), (4, 5), (3, 4), (2, 4)]).tolist()
            self.electrical.update(min_turbines_per_feeder=least, max_turbines_per_feeder=most)
            per_feeder = min(per_feeder, most)
        spare_feeders = int(self._stream("feeders").choice([0, 1, 1, 2, 4]))
        feeders = math.ceil(self.turbines_per_station / per_feeder) + spare_feeders
        self.electrical["max_feeders"] = feeders + feeders % 2 if rings else feeders

    def add_locked_cables(self, obstacles: shapely.Geometry) -> None:
        if not self._has("locked", 0.35):
            return
        fixed_stations = self.stations[:0] if self.placed else self.stations
        cables = shapes.locked_cables(
            self._stream("locked"), self.lease, self.turbines, fixed_stations, obstacles
        )
        if cables:
            self.site["locked_cables"] = self._write_layer("locked", cables)

    def write_study(self) -> None:
        # Plain copies of the presets let another program read the study too.
        for name in (
            self.tables["turbine"]["curve"],
            self.tables["wind"]["climate"],
            self.electrical["cables"],
        ):
            rows = preset_path(Path(name).stem).read_text(encoding="utf-8").splitlines(keepends=True)
            (self.folder / name).write_text("".join(row for row in rows if not row.startswith("#")))
        lines = []
        for table, values in self.tables.items():
            lines += [f"[{table}]", *(f"{key} = {json.dumps(value)}" for key, value in values.items()), ""]
        (self.folder / "study.toml").write_text("\n".join(lines))

    def _stream(self, feature: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(feature.encode())])

    def _has(self, feature: str, chance: float) -> bool:
        return self._stream(f"has {feature}").random() < chance

    def _write_layer(self, name: str, geometries: Sequence[shapely.Geometry], **fields: np.ndarray) -> str:
        """Write a layer, and return its file's name."""
        file_name = f"{name}.geojson"
        names = [f"{name[0].upper()}{number:02}" for number in range(1, len(geometries) + 1)]
        moved = shapely.transform(np.array(geometries), lambda xy: xy + shapes.CENTRE)
        gpd.GeoDataFrame({"name": names, **fields}, geometry=moved, crs=shapes.CRS).to_file(
            self.folder / file_name
        )
        return file_name
