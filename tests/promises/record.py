"""Records what a release offers, and has it write studies and results of a made-up farm.

    git worktree add ../released COMMIT && make -C ../released .venv/.ready plugin
    ../released/.venv/bin/python tests/promises/record.py ../released/dist/windcable_qgis.zip FOLDER

Only the release itself may write its folder. QGIS must be installed. A result records the paths of its
inputs, so give a FOLDER that says nothing of your machine, and move it here afterwards.
"""

import argparse
import inspect
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import chdir
from dataclasses import asdict
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
import windcable

FOLDERS = {commit: Path(__file__).with_name(commit) for commit in ("ac2d442", "f004485")}
CRS, ORIGIN = "EPSG:25832", np.array([430_000.0, 6_050_000.0])
SWARM = ["search.method=issa", "search.population=20", "search.iterations=20"]
STUDIES = {
    "defaults": ["site.place_substations=1", *SWARM],
    "site": [
        "site.substations=substations.geojson",
        "site.boundary=boundary.geojson",
        "site.exclusions=wrecks.geojson",
        "site.exclusion_buffer_m=150",
        "site.depth=depth.tif",
        "site.high_water_m=2",
        "turbine.rated_power_kw=12000",
        "turbine.rotor_diameter_m=210",
        "electrical.cables=66kv-usd",
        "electrical.voltage_kv=66",
        "electrical.max_feeders=4",
        "electrical.topology=radial",
        "economics.cny_per_currency=7.1",
        "economics.discount_rate=6%",
    ],
    "euros": [
        "site.substations=substations.geojson",
        "site.depth=32",
        "turbine.curve=v80-2mw",
        "wind.climate=horns-rev",
        "electrical.size_for=mean",
        "economics.currency=EUR",
        "economics.cny_per_currency=7.8",
        "economics.laying_price_per_m=120",
        "search.objective=capex",
    ],
    "seabed": [
        "study.basis=fixed-66kv",
        "site.substations=substations.geojson",
        "site.depth=depth.tif",
        "site.cost_zones=ground.geojson",
        "site.crossings=pipelines.geojson",
        "site.locked_cables=locked.geojson",
        "electrical.allow_ties=true",
        "economics.currency=EUR",
        "economics.cable_failures_per_km_year=0.03",
    ],
    "rings": [
        "study.basis=floating-66kv",
        "site.substations=substations.geojson",
        "electrical.topology=ring",
        "electrical.redundancy=0.5",
    ],
    "shore": [
        "study.basis=fixed-132kv",
        "site.depth=40",
        "site.place_substations=2",
        "site.landfall=landfall.geojson",
        "electrical.substation_capacity_mw=180",
        "economics.export_price_per_m=1500",
    ],
}
RESULTS = {
    "defaults": ["shp", "csv"],
    "site": ["gpkg"],
    "euros": ["geojson"],
    "seabed": ["gpkg"],
    "rings": ["geojson"],
    "shore": ["gpkg"],
}


def offered_by(release):
    return json.loads((FOLDERS[release] / "offered.json").read_text())


def cases_of(section):
    """Each release with each entry of a section of its record."""
    return [(release, name) for release in FOLDERS for name in offered_by(release).get(section, ())]


def make_up_farm():
    def save(layer, shapes, **fields):
        moved = shapely.transform(shapes, lambda xy: xy + ORIGIN)
        gpd.GeoDataFrame(fields, geometry=moved, crs=CRS).to_file(f"{layer}.geojson")

    places = [(1100 * column + 130 * row, 1250 * row) for row in range(3) for column in range(4)]
    save("turbines", shapely.points(places), name=[f"T{number}" for number in range(1, 13)])
    save("substations", [shapely.Point(-900, 1300)], name=["OSS"])
    save("boundary", [shapely.box(-1500, -500, 4200, 3100)])
    save("wrecks", shapely.points([(550, 20), (1800, 1270), (-380, 1900)]))
    save("ground", [shapely.box(1400, -300, 2000, 1900)], factor=[3.0])
    save("pipelines", [shapely.LineString([(2700, -900), (3100, 3500)])], name=["Gas"])
    save("locked", [shapely.LineString([places[8], places[9]])])
    save("landfall", [shapely.Point(-20_000, 4000)])
    grid = rasterio.Affine(500, 0, ORIGIN[0] - 3000, 0, -500, ORIGIN[1] + 5000)
    with rasterio.open("depth.tif", "w", "GTiff", 18, 14, 1, CRS, grid, "float32") as raster:
        raster.write(20 + np.add.outer(np.arange(14), np.arange(18)) / 2, 1)


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "windcable", *arguments, "--json"], capture_output=True)
    return json.loads(done.stdout)


def write_results():
    """Each result's figures, as the release itself reads them back."""
    figures = {}
    for name, settings in STUDIES.items():
        options = [f"--set={setting}" for setting in settings]
        command("optimize", "turbines.geojson", *options, "--save-study", f"{name}.toml")
        result = windcable.optimize(f"{name}.toml")
        for ending in RESULTS[name]:
            result.save(f"{name}.{ending}")
            answer = command("evaluate", f"{name}.toml", f"{name}.{ending}", f"--set=site.crs={CRS}")
            keys = ("valid", "objective", "length_m", "feeders", "aep_gwh", "cost", "currency")
            figures[f"{name}.{ending}"] = {key: answer[key] for key in keys}
    return figures


def paths_of(value, prefix=""):
    """The keys of a JSON value, such as `cost.total` and `rows.name`."""
    if isinstance(value, list):
        return sorted({path for item in value for path in paths_of(item, prefix)})
    if not isinstance(value, dict):
        return []
    return [
        path for key, item in value.items() for path in (prefix + key, *paths_of(item, f"{prefix}{key}."))
    ]


def json_keys():
    """Run in a folder with the results."""
    swarm = [f"--set={setting}" for setting in SWARM]
    answers = {
        "optimize": command("optimize", "euros.toml", "--bound", "--start=euros.geojson", *swarm),
        "evaluate": command("evaluate", "site.toml", "site.gpkg", "--set=electrical.max_feeders=1"),
        "compare": command("compare", "euros.toml", "--methods=issa", "--runs=1", "--processes=1", *swarm),
        "no layout": command("optimize", "site.toml", "--set=electrical.max_feeders=1"),
        "bad input": command("optimize", "missing.toml"),
    }
    return {name: paths_of(answer) for name, answer in answers.items()}


def python_names():
    """Run in a folder with the results."""
    result = windcable.evaluate("site.toml", "site.gpkg", max_feeders=1)
    comparison = windcable.compare("euros.toml", methods=["issa"], runs=1, population=4, iterations=1)
    owners = {"windcable": windcable, "Result": result, "cost": result.cost, "Comparison": comparison}
    owners["NoLayoutError"] = windcable.NoLayoutError("")
    functions = [windcable.optimize, windcable.evaluate, windcable.compare, result.save, result.save_report]
    functions += [result.save_route_list, result.save_schedule, result.save_materials, result.gradient]
    names = ("cables", "substations", "turbines", "violations", "crossings")
    layers = {name: getattr(result, name) for name in names}
    tables = {"history": result.history, "table": comparison.table}
    for name in ("route_list", "schedule", "materials"):
        getattr(result, f"save_{name}")(f"{name}.csv")
        tables[name] = pd.read_csv(f"{name}.csv", encoding="utf-8-sig")
        os.remove(f"{name}.csv")
    return {
        "names": {name: [n for n in dir(owner) if not n.startswith("_")] for name, owner in owners.items()},
        "arguments": {
            function.__name__: {
                name: [p.kind.name, repr(p.default), None if p.kind > p.POSITIONAL_OR_KEYWORD else place]
                for place, (name, p) in enumerate(inspect.signature(function).parameters.items())
            }
            for function in functions
        },
        "fields": {name: {k: v.kind for k, v in frame.dtypes.items()} for name, frame in layers.items()},
        "columns": {name: list(table) for name, table in tables.items()},
    }


def flags():
    from windcable.cli.arguments import parse_arguments

    with patch.object(argparse.ArgumentParser, "parse_args", lambda parser, arguments: parser):
        parser = parse_arguments([])
    commands = next(action.choices for action in parser._actions if action.dest == "command")
    return {
        name: {
            flag: [action.nargs, action.default]
            for action in own._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, own in {"windcable": parser, **commands}.items()
    }


def settings():
    from windcable.equipment.presets import PRESETS
    from windcable.settings import SETTINGS

    kept = ("table", "default", "unit", "low", "high", "choices")
    return {
        key: {name: asdict(setting)[name] for name in kept} | {"presets": list(PRESETS.get(key, ()))}
        for key, setting in SETTINGS.items()
    }


def bases():
    """The numbers and choices that a study gets from each basis."""
    from windcable.settings import SETTINGS
    from windcable.settings.checking import make_settings

    return {
        name: {key: getattr(make_settings({"basis": name}), key) for key in SETTINGS}
        for name in SETTINGS["basis"].choices
    }


def processing(plugin_zip):
    program = shutil.which("qgis_process.bin") or "qgis_process"
    with tempfile.TemporaryDirectory() as home, zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(Path(home, ".local/share/QGIS/QGIS3/profiles/default/python/plugins"))
        environment = {"PATH": os.defpath, "HOME": home, "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}

        def ask(*arguments):
            return subprocess.check_output([program, *arguments], env=environment, text=True)

        ask("plugins", "enable", "windcable_qgis")
        ids = json.loads(ask("--json", "list"))["providers"]["windcable"]["algorithms"]
        return {name: algorithm_offer(json.loads(ask("--json", "help", name))) for name in ids}


def algorithm_offer(described):
    """From what `qgis_process --json help` prints."""
    return {
        "parameters": {
            name: {
                "type": parameter["type"]["id"],
                "optional": parameter["optional"],
                "default": parameter["default_value"],
                "options": parameter["raw_definition"].get("options", []),
            }
            for name, parameter in described["parameters"].items()
        },
        "outputs": {name: output["type"] for name, output in described["outputs"].items()},
    }


def as_json(sections):
    """An entry to a line."""
    blocks = (
        f'"{name}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for name, entries in sections.items()
    )
    return "{\n" + ",\n".join(blocks) + "\n}\n"


if __name__ == "__main__":
    algorithms = processing(sys.argv[1])
    Path(sys.argv[2]).mkdir()
    with chdir(sys.argv[2]):
        make_up_farm()
        offered = {"results": write_results(), "json": json_keys(), **python_names(), "flags": flags()}
        offered |= {"settings": settings(), "bases": bases()}
        for name, offer in algorithms.items():
            offered |= {f"{name} {part}": entries for part, entries in offer.items()}
        Path("offered.json").write_text(as_json(offered))
