"""All that a release offered keeps working, and its studies and results keep their costs.

Each folder was written by the commit of its name, with `record.py`. Never edit one to make a test pass.
"""

import json
import shutil
from contextlib import chdir
from pathlib import Path

import geopandas as gpd
import pytest
import windcable
from pandas.testing import assert_frame_equal
from promises import record
from windcable.cli.arguments import parse_arguments
from windcable.equipment.presets import PRESETS
from windcable.settings import SETTINGS
from windcable.settings.checking import make_settings

every_release = pytest.mark.parametrize("release", record.FOLDERS)


@pytest.fixture
def offered(release):
    offered = record.offered_by(release)
    # The layout may be left out, as a windIO plant brings its own. The first release required it.
    offered["flags"]["evaluate"]["layout"][0] = "?"
    offered["arguments"]["evaluate"]["layout"][1] = "None"
    return offered


@pytest.fixture
def folder(release, tmp_path):
    with chdir(shutil.copytree(record.FOLDERS[release], tmp_path / "farm")):
        yield


def evaluate(name, **settings):
    return windcable.evaluate(Path(name).with_suffix(".toml"), name, crs=record.CRS, **settings)


@pytest.mark.parametrize(("release", "name"), record.cases_of("results"))
def test_a_released_result_keeps_its_cost_under_its_released_study(offered, folder, name):
    now, then = evaluate(name).to_dict(), offered["results"][name]
    assert {term: now["cost"][term] for term in then["cost"]} == pytest.approx(then["cost"], rel=1e-7)
    for key in ("objective", "length_m", "feeders", "aep_gwh"):
        assert now[key] == pytest.approx(then[key], rel=1e-7), key
    assert (now["valid"], now["currency"]) == (True, then["currency"])


@every_release
@pytest.mark.parametrize("layer", ["cables", "substations", "turbines"])
def test_a_released_layer_comes_back_with_every_value(folder, layer):
    then, now = gpd.read_file("site.gpkg", layer=layer), getattr(evaluate("site.gpkg"), layer)
    fields = then.columns.drop("geometry")
    assert_frame_equal(now[fields], then[fields], check_dtype=False, rtol=1e-6)
    assert now.geom_equals_exact(then.geometry, 1e-3).all()


@pytest.mark.parametrize(("release", "name"), record.cases_of("results"))
def test_a_released_result_may_be_written_over(folder, name):
    cables = gpd.read_file(name, layer="cables" if name.endswith(".gpkg") else None)
    if name.endswith(".csv"):
        cables = gpd.GeoDataFrame(cables, geometry=gpd.GeoSeries.from_wkt(cables.WKT), crs=record.CRS)
    windcable.evaluate(Path(name).with_suffix(".toml"), cables.assign(cable_type=None)).save(name)
    assert len(evaluate(name).cables) == len(cables)


@every_release
def test_a_search_starts_from_a_released_result(offered, folder):
    result = windcable.optimize("site.toml", start_layout="site.gpkg", time_limit_s=2)
    assert result.objective + result.saving == pytest.approx(offered["results"]["site.gpkg"]["objective"])
    assert result.saving >= -1e-6 * result.objective


@every_release
def test_python_names_arguments_and_fields(offered, folder):
    for section, now in record.python_names().items():
        for owner, then in offered[section].items():
            if isinstance(then, dict):
                assert {name: now[owner].get(name) for name in then} == then, owner
            else:
                assert set(then) <= set(now[owner]), owner
    assert issubclass(windcable.InputError, ValueError)
    assert issubclass(windcable.InputError, windcable.WindcableError)
    assert issubclass(windcable.NoLayoutError, windcable.WindcableError)


@every_release
def test_json_keys(offered, folder):
    now = record.json_keys()
    assert {name: set(keys) - set(now[name]) for name, keys in offered["json"].items()} == {
        name: set() for name in now
    }


@pytest.mark.parametrize(("release", "command"), record.cases_of("flags"))
def test_flags(offered, command):
    now, then = record.flags()[command], offered["flags"][command]
    assert {flag: now.get(flag) for flag in then} == then


def test_no_new_argument_is_required():
    for line in ("optimize farm.toml", "evaluate farm.toml cables.gpkg", "compare farm.toml"):
        assert parse_arguments(line.split()).command == line.split()[0]


@pytest.mark.parametrize(("release", "key"), record.cases_of("settings"))
def test_a_setting_keeps_its_table_default_unit_and_values(offered, key):
    then = offered["settings"][key]
    default = getattr(make_settings({f"{then['table']}.{key}": None}), key)
    assert (list(default) if isinstance(default, tuple) else default) == then["default"]
    assert SETTINGS[key].unit == then["unit"]
    assert set(then["presets"]) <= set(PRESETS.get(key, ()))
    for value in [*then["choices"], *(then[end] for end in ("low", "high") if then[end] is not None)]:
        assert getattr(make_settings({key: value}), key) == value


@pytest.mark.parametrize(("release", "basis"), record.cases_of("bases"))
def test_a_released_basis_keeps_its_values(offered, basis):
    now, then = json.loads(json.dumps(record.bases()[basis])), offered["bases"][basis]
    assert {key: now[key] for key in then} == then
