import sqlite3
import tempfile
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import windcable
from layer_files import UTM, strings, substation, turbines
from windcable.gis import writing
from windcable.output import styles
from windcable.output.own_settings import stored_record


@pytest.fixture(autouse=True)
def own_temporary_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("temporary")))


@pytest.fixture(scope="module")
def valid():
    return windcable.evaluate(turbines(), strings(), substations=substation())


@pytest.fixture(scope="module")
def broken():
    return windcable.evaluate(turbines(), strings().iloc[:1], substations=substation())


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "csv"])
def test_each_format_reads_back_as_the_same_layout(tmp_path, valid, broken, ending):
    path = tmp_path / f"海缆 layout.{ending}"
    broken.save(path)
    valid.save(path)
    again = windcable.evaluate(turbines(), path, crs=UTM)
    assert again.cost.total == pytest.approx(valid.cost.total, rel=1e-9)
    assert again.cables.cable_type.tolist() == valid.cables.cable_type.tolist()
    assert again.substations.id.tolist() == ["Hub"]
    stale = {"layer": "violations"} if ending == "gpkg" else {}
    assert gpd.read_file(writing.layer_paths(path)["violations"], **stale).empty


def test_other_layers_and_their_styles_stay_in_a_geopackage(tmp_path, valid):
    path = tmp_path / "project.gpkg"
    turbines().to_file(path, layer="survey")
    valid.save(path)
    with closing(sqlite3.connect(path)) as package, package:
        package.execute(
            "INSERT INTO layer_styles (f_table_name, styleName, useAsDefault) VALUES ('survey', 'mine', 1)"
        )
    valid.save(path)
    assert set(pyogrio.list_layers(path)[:, 0]) == {
        "survey",
        "cables",
        "substations",
        "turbines",
        "layer_styles",
    }
    assert gpd.read_file(path, layer="survey").equals(turbines())
    styles = pyogrio.read_dataframe(path, layer="layer_styles")
    assert sorted(styles.f_table_name[styles.useAsDefault]) == ["cables", "substations", "survey", "turbines"]
    assert (styles.f_table_name == "cables").sum() == 3


def test_a_shapefile_gets_a_style_unless_the_user_saved_one(tmp_path, valid):
    (tmp_path / "out.qml").write_text("mine")
    valid.save(tmp_path / "out.shp")
    assert (tmp_path / "out.qml").read_text() == "mine"
    assert "<qgis" in (tmp_path / "out_turbines.qml").read_text("utf-8")


def test_what_windcable_did_not_write_is_not_replaced(tmp_path, valid):
    turbines().to_file(tmp_path / "farm.gpkg", layer="Turbines")
    with pytest.raises(windcable.InputError, match='layer "turbines" that windcable did not write'):
        valid.save(tmp_path / "farm.gpkg")
    (tmp_path / "notes.gpkg").write_text("These are notes, and no database.")
    with pytest.raises(windcable.InputError, match="cannot be used as a GeoPackage"):
        valid.save(tmp_path / "notes.gpkg")


def test_a_geopackage_that_is_being_edited_is_left_alone(tmp_path, valid):
    valid.save(tmp_path / "out.gpkg")
    with closing(sqlite3.connect(tmp_path / "out.gpkg")) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; CREATE TABLE edits (n)")
        with pytest.raises(windcable.InputError, match="open in another program"):
            valid.save(tmp_path / "out.gpkg")


def test_a_failure_halfway_changes_nothing_and_the_layout_is_saved_elsewhere(
    tmp_path, valid, broken, monkeypatch
):
    path = tmp_path / "out.gpkg"
    valid.save(path)
    before = path.read_bytes()

    finish = writing.finish_table

    def fail(draft, table, *more):
        if draft.name == path.name and table == "turbines":
            raise OSError("No space left on device")
        finish(draft, table, *more)

    monkeypatch.setattr(writing, "finish_table", fail)
    with pytest.raises(windcable.InputError, match="No space left") as failure:
        broken.save(path)
    rescued = str(failure.value).rpartition("is saved in ")[2].removesuffix(".")
    assert gpd.read_file(rescued, layer="cables").from_id.tolist() == broken.cables.from_id.tolist()
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_ids_stay_text_in_a_csv(tmp_path):
    named = turbines().assign(name=["=1+1", *"BCDEF"])
    windcable.evaluate(named, strings(), substations=substation()).save(tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out_turbines.csv").id[0] == "'=1+1"


def test_geojson_is_refused_for_a_crs_that_it_cannot_state(tmp_path):
    local = turbines().to_crs("+proj=tmerc +lat_0=55 +lon_0=9.1 +datum=WGS84")
    with pytest.raises(windcable.InputError, match="GeoJSON cannot state"):
        windcable.evaluate(local, strings(), substations=substation()).save(tmp_path / "out.geojson")


@pytest.mark.parametrize("ending", ["shp", "geojson", "csv"])
def test_a_users_files_beside_the_cables_are_not_replaced(tmp_path, valid, broken, ending):
    for name in ("farm_turbines", "site_violations"):
        write = turbines().to_csv if ending == "csv" else turbines().to_file
        write(tmp_path / f"{name}.{ending}")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(windcable.InputError, match=f"farm_turbines.{ending} that windcable did not write"):
        valid.save(tmp_path / f"farm.{ending}")
    with pytest.raises(windcable.InputError, match=f"site_violations.{ending} that windcable did not write"):
        broken.save(tmp_path / f"site.{ending}")
    valid.save(tmp_path / f"site.{ending}")
    assert {file: file.read_bytes() for file in before} == before
    for result in (broken, valid, broken):
        result.save(tmp_path / f"ours.{ending}")


def test_inputs_that_no_path_names_are_not_replaced(tmp_path, valid):
    turbines().to_file(tmp_path / "wtg.shp")
    with pytest.raises(windcable.InputError, match="would overwrite the input"):
        windcable.evaluate(tmp_path, strings(), substations=substation()).save(tmp_path / "wtg.shp")
    valid.save(tmp_path / "out.shp")
    with pytest.raises(windcable.InputError, match="would overwrite the input"):
        windcable.evaluate(turbines(), tmp_path / "out.shp").save(tmp_path / "out_substations.shp")


def test_the_paths_of_a_shapefile_in_capitals_are_those_written(tmp_path, valid):
    valid.save(tmp_path / "OUT.SHP")
    assert writing.layer_paths(tmp_path / "OUT.SHP")["turbines"] in set(tmp_path.iterdir())


def fail(*arguments):
    raise KeyError("a defect")


def test_the_layers_and_the_other_files_are_written_though_one_fails(tmp_path, valid):
    others = {tmp_path / "gone/a.csv": str, tmp_path / "b.csv": lambda: "b", tmp_path / "report.html": fail}
    with pytest.raises(windcable.InputError, match=r"a.csv.*not written: \S+report.html.*in \S+out.gpkg"):
        writing.write_result(valid._result, valid._plane, tmp_path / "out.gpkg", others)
    assert len(gpd.read_file(tmp_path / "out.gpkg", layer="cables")) == 6
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.csv", "out.gpkg"]


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_a_style_that_fails_costs_only_the_style(tmp_path, valid, monkeypatch, caplog, ending):
    monkeypatch.setattr(styles, "cable_look", fail)
    valid.save(path := tmp_path / f"out.{ending}")
    assert windcable.evaluate(turbines(), path).cost.total == pytest.approx(valid.cost.total)
    assert "The layer cables has no style" in caplog.text


def test_the_bare_layout_is_saved_where_no_layer_can_be_made(tmp_path, valid, monkeypatch):
    monkeypatch.setattr(writing, "result_layers", fail)
    with pytest.raises(KeyError) as failure:
        writing.write_result(valid._result, valid._plane, tmp_path / "out.gpkg")
    rescued = failure.value.__notes__[0].rpartition("is saved in ")[2].removesuffix(".")
    again = windcable.evaluate(turbines(), rescued)
    assert again.cost.total == pytest.approx(valid.cost.total)
    assert again.substations.id.tolist() == ["Hub"]


def test_the_abstract_is_a_sentence_and_the_settings_are_kept_apart(tmp_path, valid):
    valid.save(path := tmp_path / "out.gpkg")
    abstract = pyogrio.read_info(path, layer="cables")["layer_metadata"]["DESCRIPTION"]
    assert abstract.startswith("Array cables") and "{" not in abstract
    assert '"substations"' in stored_record(str(path))
