import shutil
from pathlib import Path

import pytest
import windcable
from layer_files import strings, write_study
from windcable.output.own_settings import Input, record_beside, recorded_values, stored_record


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    boundary = strings().dissolve().convex_hull.buffer(500)
    settings = {"basis": "fixed-66kv", "max_cable_types": "none", "discount_rate": "3%", "curve": "iea-15mw"}
    result = windcable.evaluate(write_study(folder), strings(), boundary=boundary, currency="EUR", **settings)
    (folder / "out").mkdir()
    for name in ("layout.gpkg", "layout.shp"):
        result.save(folder / "out" / name)
    return folder


def read(cables):
    return recorded_values(stored_record(str(cables)), cables.parent)


@pytest.mark.parametrize("name", ["layout.gpkg", "layout.shp"])
def test_what_was_given_comes_back_and_nothing_that_was_assumed(folder, name):
    assert read(folder / "out" / name) == {
        "basis": "fixed-66kv",
        "turbines": Input("turbines.shp", str(folder / "turbines.shp")),
        "substations": Input("substations.shp", str(folder / "substations.shp")),
        "boundary": Input("data that was not in a file"),
        "depth": 15,
        "curve": "iea-15mw",
        "max_cable_types": "none",
        "currency": "EUR",
        "discount_rate": 0.03,
    }


def test_inputs_are_found_whether_or_not_they_move_with_the_result(folder, tmp_path):
    together = shutil.copytree(folder, tmp_path / "together")
    assert read(together / "out/layout.gpkg")["turbines"].file == str(together / "turbines.shp")
    alone = shutil.copytree(folder / "out", tmp_path / "alone")
    assert read(alone / "layout.gpkg")["turbines"].file == str(folder / "turbines.shp")


def test_another_layer_has_no_settings(folder):
    assert stored_record(str(folder / "turbines.shp")) is None
    assert stored_record(f"{folder}/out/layout.gpkg|layername=turbines") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [("{", "damaged"), ("[]", "damaged"), ('{"windcable_settings": {"riser_m": 1}}', "not know: riser_m")],
)
def test_a_record_that_cannot_be_taken_whole_is_refused(tmp_path, text, message):
    record_beside(tmp_path / "a.shp").write_text(text, "utf-16")
    with pytest.raises(windcable.InputError, match=message):
        read(tmp_path / "a.shp")


def test_a_released_geopackage_has_its_settings_in_its_description():
    path = Path(__file__).parents[1] / "promises/f004485/shore.gpkg"
    assert recorded_values(stored_record(str(path)), path.parent)["basis"] == "fixed-132kv"
