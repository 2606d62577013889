"""Made-up inputs in forms that were once refused or misread, each against the result of its plain form."""

import json
import shlex
import shutil
import tomllib
from pathlib import Path

import geopandas as gpd
import pytest
from layer_files import said
from windcable.cli import main
from windcable.gis.job import Job

FAULTS = Path(__file__).with_name("faults")
EVALUATE = "evaluate study.toml cables.csv"


@pytest.fixture
def run(capsys, monkeypatch):
    def run(folder, line, *more):
        monkeypatch.chdir(FAULTS / folder)
        return main([*shlex.split(line), *map(str, more), "--json"]), json.loads(capsys.readouterr().out)

    return run


def test_a_line_through_the_substation(run, tmp_path):
    status, found = run("line-through-substation", EVALUATE, "-o", tmp_path / "out.gpkg")
    assert (status, found["feeders"], [own["rule"] for own in found["violations"]]) == (1, 3, ["loop"])
    assert found["cost"]["total"] == pytest.approx(61.05e6, abs=5000)
    assert len(gpd.read_file(tmp_path / "out.gpkg", layer="cables")) == 8


def test_ends_that_just_miss(run):
    assert said(run("ends-just-past-snap", EVALUATE)[1]["warnings"], "snap_tolerance_m = 45")
    assert run("ends-just-past-snap", f"{EVALUATE} --set site.snap_tolerance_m=45")[0] == 0


def test_a_substation_as_its_outline(run):
    status, found = run("substation-outline", EVALUATE)
    assert status == 0 and found["length_m"] == pytest.approx(2000, abs=1)


@pytest.mark.parametrize(
    ("folder", "file", "aep_gwh"),
    [
        ("wind-height-column", "wind.csv", 44.675),
        ("wind-vortex-series", "wind.txt", 44.675),
        ("weibull-sector-index", "wind.csv", 42.335),
        ("tab-bin-width", "ref.tab", 46.101),
    ],
)
def test_wind(run, folder, file, aep_gwh):
    found = run(folder, f"{EVALUATE} --set wind.climate={file}")[1]
    assert found["aep_gwh"] == pytest.approx(aep_gwh, abs=0.001)


@pytest.mark.parametrize(
    ("folder", "depths"),
    [("netcdf-bare-axes", "33.0 to 34.0 m"), ("netcdf-several-variables", "33.0 to 33.0 m")],
)
def test_depth(run, folder, depths):
    assert said(run(folder, f"{EVALUATE} --set site.depth=depth.nc")[1]["notes"], depths)


@pytest.mark.parametrize(
    ("folder", "line", "words"),
    [
        ("tab-bin-width", f"{EVALUATE} --set wind.climate=wind.tab", "width of its speed bins"),
        ("depth-palette", f"{EVALUATE} --set site.depth=depth.tif", "is a picture"),
        ("km-under-lon-lat", "optimize turbines.csv", "74 km apart"),
    ],
)
def test_refusals(run, folder, line, words):
    status, found = run(folder, line)
    assert status == 2 and words in found["error"]


@pytest.mark.parametrize(
    ("file", "crs", "first_xy"),
    [
        ("degrees-and-two-grids/turbines.csv", None, (7.01, 54)),
        ("danish-register/register.xlsx", "EPSG:25832", (630_000, 6_260_000)),
        ("kmz-inner-link/turbines.kmz", None, (7, 54)),
        ("cpg-ansi-936/turbines.shp", None, (7, 54)),
        ("zip-unicode-names/turbines.zip", None, (7, 54)),
    ],
)
def test_positions(file, crs, first_xy):
    loaded = Job(FAULTS / file, {"crs": crs}).site
    site = loaded.study.site
    assert loaded.study.count == 4 and loaded.plane.to_layer(site.turbines_xy)[0] == pytest.approx(first_xy)
    if "cpg" in file:
        assert site.turbine_ids == ("风机0", "风机1", "风机2", "风机3")


def test_cables_that_carry_one_turbine_are_named(run):
    found = run("one-turbine-per-cable", "optimize study.toml --time-limit 2")[1]
    assert said([found.get("error", ""), *found.get("warnings", [])], "only one turbine", "voltage_kv")


CASES = tomllib.loads((FAULTS / "on-one-farm/cases.toml").read_text("utf-8"))


@pytest.mark.parametrize("folder", CASES)
def test_a_case_has_its_right_result(run, tmp_path, folder):
    case = CASES[folder]
    for files in ("farm", folder):
        shutil.copytree(FAULTS / "on-one-farm" / files, tmp_path, dirs_exist_ok=True)
    status, found = run(tmp_path, case["run"])
    if "refusal" in case:
        assert status == 2 and case["refusal"] in found["error"]
        return
    assert "error" not in found, found["error"]
    assert found["cost"]["total"] == pytest.approx(case["total"], rel=case.get("within", 1e-6))
    assert [violation["rule"] for violation in found["violations"]] == case.get("broken", [])
    if "warning" in case:
        assert said(found["warnings"], case["warning"])
