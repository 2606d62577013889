"""Made-up farms, from a seed. The search's constants were chosen on these.

python benchmarks/made_up.py FOLDER [--farms 200] [--first 0]  writes crowded ones as studies for run.py.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from studies import write_study
from windcable.equipment.assembly import load_equipment
from windcable.model.arrays import Floats
from windcable.model.depth import ConstantDepth
from windcable.model.site import Site
from windcable.model.study import Study
from windcable.settings.checking import make_settings

_CRS = "+proj=tmerc +lat_0=55 +lon_0=5 +datum=WGS84"


@dataclass(frozen=True, eq=False)
class Farm:
    turbines_xy: Floats
    substations_xy: Floats
    boundary: BaseGeometry | None
    zones: list[BaseGeometry]
    values: dict[str, Any]

    def study(self, **changes: Any) -> Study:
        kit = load_equipment(make_settings(self.values | changes))
        site = Site(
            self.turbines_xy,
            tuple(f"T{i + 1}" for i in range(len(self.turbines_xy))),
            self.substations_xy,
            tuple(f"OSS{i + 1}" for i in range(len(self.substations_xy))),
            self.boundary,
            shapely.union_all(self.zones) if self.zones else None,
            depth=ConstantDepth(kit.settings.depth),
        )
        return Study(site, kit.turbine, kit.climate, kit.catalogue, kit.settings)

    def write(self, path: Path, **changes: Any) -> None:
        shapes = {
            "turbines": shapely.points(self.turbines_xy),
            "substations": shapely.points(self.substations_xy),
            "boundary": [self.boundary] * (self.boundary is not None),
            "exclusions": self.zones,
        }
        layers = {
            key: gpd.GeoDataFrame(geometry=list(some), crs=_CRS) for key, some in shapes.items() if len(some)
        }
        write_study(path, layers, self.values | changes)


def crowded_farm(seed: int) -> Farm:
    """30 to 110 turbines of 15 MW at 66 kV in 20 to 60 m of water, some zones, and a substation anywhere.

    Cables take five or six turbines. The bays are the fewest that could do, or up to three more.
    """
    rng = np.random.default_rng(seed)
    count, pitch_m = int(rng.integers(30, 111)), rng.uniform(1000, 1600)
    column, row = np.mgrid[-14:15, -14:15].reshape(2, -1)
    points = pitch_m * (column + rng.uniform(0, 0.5) * row + 1j * rng.uniform(1, 1.5) * row)
    points += (
        rng.choice([0, 0.05, 0.22]) * pitch_m * (rng.uniform(-1, 1, (len(points), 2)) @ np.array([1, 1j]))
    )
    points *= np.exp(2j * np.pi * rng.random())
    squeezed = points.real + 1j * points.imag * rng.uniform(1, 2)
    lobes = 1 + sum(
        rng.uniform(0, 0.18) * np.cos(k * np.angle(squeezed) + rng.uniform(0, 7)) for k in (2, 3, 5)
    )
    points = points[np.argsort(np.abs(squeezed) * lobes, kind="stable")[:count]]
    farm = shapely.multipoints(np.c_[points.real, points.imag].round(1))
    hull = shapely.concave_hull(farm, rng.uniform(0.3, 1))
    boundary = hull.buffer(rng.uniform(400, 1200), join_style="mitre", mitre_limit=1.5)

    at_rim, spot = rng.random() < 0.6, shapely.Point(farm.geoms[0])
    while spot.distance(farm) < 300 or not boundary.buffer(-200).contains(spot):
        anywhere = shapely.Point(rng.uniform(boundary.bounds[:2], boundary.bounds[2:]))
        on_rim = hull.exterior.interpolate(rng.random(), normalized=True)
        spot = (
            shapely.Point(shapely.get_coordinates(on_rim)[0] + rng.normal(0, 400, 2)) if at_rim else anywhere
        )
    zones = []
    for _ in range(rng.integers(0, 25)):
        centre = rng.uniform(boundary.bounds[:2], boundary.bounds[2:])
        wreck, strip = shapely.Point(centre), shapely.LineString([centre, centre + rng.normal(0, 1800, 2)])
        zone = (
            wreck.buffer(rng.uniform(60, 380), quad_segs=8)
            if rng.random() < 0.85
            else strip.buffer(130, quad_segs=4)
        )
        if zone.distance(farm) > 120 and zone.distance(spot) > 300:
            zones.append(zone)

    margin = float(rng.choice([1.0, 1.15]))  # to 825 A, six turbines or five
    values = {
        "curve": "iea-15mw",
        "cables": "66kv-3core",
        "depth": round(rng.uniform(20, 60)),
        "power_factor": 0.96,
        "ampacity_margin": margin,
        "max_feeders": math.ceil(count / (6 if margin == 1 else 5)) + int(rng.integers(0, 4)),
        "switchgear_price": 250_000,
        "laying_price_per_m": 400,
        "energy_price_per_kwh": 0.08,
        "copper_price_per_t": 4300,
    }
    return Farm(shapely.get_coordinates(farm), shapely.get_coordinates(spot), boundary, zones, values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--farms", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    for seed in range(options.first, options.first + options.farms):
        crowded_farm(seed).write(options.folder / f"made-up-{seed:04}" / "crowded.toml")


if __name__ == "__main__":
    main()
