"""How results arrive in a project, and what they bring to a later run."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from project import QUICK, Log, column, farm, layer, loaded, optimize, processing, run_groups, stored, to_load
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from windcable_qgis.core.errors import InputError
from windcable_qgis.core.model.costs.cost import TERMS
from windcable_qgis.reading.inputs import varied_values
from windcable_qgis.running.log import in_dialog_words

TEMPORARY = dict.fromkeys(
    ["OUTPUT", "OUTPUT_SUBSTATIONS", "OUTPUT_TURBINES", "OUTPUT_CROSSINGS"], "TEMPORARY_OUTPUT"
)
OWN = {"DISCOUNT_RATE": 0.03, "CURVE": "v80-2mw", "EXCLUSION_BUFFER_M": 100}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def lay_out(**parameters):
    return processing.runAndLoadResults("windcable:optimize", QUICK | TEMPORARY | parameters)


def evaluate(feedback=None, **parameters):
    return processing.run("windcable:evaluate", parameters, feedback=feedback)


def wreck():
    return layer("wreck", "Point", [], [("POINT(1500 10)",)])


def test_each_run_has_a_group_and_names_of_its_own():
    layers = farm()
    first = lay_out(**layers)
    lay_out(**layers, OUTPUT="b.gpkg")
    assert run_groups() == {
        "Layout 2: b.gpkg": ["Substations (layout 2)", "Turbines (layout 2)", "Cables (layout 2)"],
        f"Layout 1: {first['TOTAL_COST'] / 1e6:.2f} million CNY": [
            "Substations (layout 1)",
            "Turbines (layout 1)",
            "Cables (layout 1)",
        ],
    }
    assert len(QgsProject.instance().layerTreeRoot().findLayers()) == 8


def test_a_run_into_the_same_file_shows_its_own_cables():
    layers = farm()
    lay_out(**layers, OUTPUT="a.gpkg")
    lay_out(**layers, OUTPUT="a.gpkg", CURVE="v80-2mw")
    assert set(column(loaded("Turbines (layout 2)"), "rated_mw")) == {2}
    assert all(run_groups().values())


@pytest.mark.parametrize("cables", ["a.gpkg", "a.shp", "ogr:dbname='{}/a.gpkg' table=\"routes\" (geom)"])
def test_a_project_opens_again_with_the_whole_result(tmp_path, cables):
    turbines, project = stored(farm()["TURBINES"], tmp_path / "wtg.shp"), QgsProject.instance()
    first = lay_out(TURBINES=turbines, PLACE_SUBSTATIONS=2, OUTPUT=to_load(cables.format(tmp_path)), **OWN)
    assert project.write("farm.qgz") and project.read("farm.qgz")
    counts = [loaded(f"{name} (layout 1)").featureCount() for name in ("Cables", "Turbines", "Substations")]
    assert counts == [6, 6, 2]
    assert evaluate(LAYOUT=loaded("Cables (layout 1)"))["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])


@pytest.mark.parametrize("cables", ["a.gpkg", "a.shp"])
def test_crossings_arrive_only_with_lines_to_cross_and_leave_no_stale_layer(cables):
    layers, pipeline = farm(), layer("pipeline", "LineString", [], [("LINESTRING(2500 -9000, 2500 9000)",)])
    lay_out(**layers)
    given = TEMPORARY | {"LAYOUT": loaded("Cables (layout 1)"), "OUTPUT": cables}
    crossed = processing.runAndLoadResults("windcable:evaluate", given | {"CROSSINGS": [pipeline]})
    assert loaded("Crossings (evaluation 2)").featureCount() == crossed["CROSSING_COUNT"] > 0
    processing.runAndLoadResults("windcable:evaluate", given)
    assert not QgsProject.instance().mapLayersByName("Crossings (evaluation 3)")
    assert column(crossed["OUTPUT_CROSSINGS"], "price") == []


def test_a_users_file_beside_the_cables_is_not_replaced(tmp_path):
    layers = farm()
    stored(layers["TURBINES"], tmp_path / "a_turbines.shp")
    with pytest.raises(QgsProcessingException, match="a_turbines.shp, which windcable did not write"):
        lay_out(**layers, OUTPUT="a.shp")


def test_a_temporary_result_brings_its_settings_its_selection_and_its_substations():
    turbines = farm()["TURBINES"]
    turbines.selectByExpression("name <> 'B3'")
    selection = QgsProcessingFeatureSourceDefinition(turbines.id(), selectedFeaturesOnly=True)
    first = lay_out(TURBINES=selection, EXCLUSIONS=[wreck()], PLACE_SUBSTATIONS=2, **OWN)
    turbines.removeSelection()
    cables = loaded("Cables (layout 1)")
    again = evaluate(LAYOUT=cables)
    assert again["VALID"] and again["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])
    restart = processing.run("windcable:optimize", {"START_LAYOUT": cables})
    assert restart["TOTAL_COST"] + restart["SAVING"] == pytest.approx(first["TOTAL_COST"])


def test_a_results_settings_give_way_to_what_is_said(tmp_path):
    layers = farm()
    first = lay_out(**layers, **OWN)
    cables = loaded("Cables (layout 1)")
    plain = evaluate(LAYOUT=cables, LAYOUT_SETTINGS="none", CURVE="v80-2mw", OUTPUT_STUDY="a.toml", **layers)
    assert plain["LOSSES_COST"] < 0.8 * first["LOSSES_COST"]  # discounted at 8 %
    assert evaluate(LAYOUT=cables, DISCOUNT_RATE=0.08)["TOTAL_COST"] == pytest.approx(plain["TOTAL_COST"])
    assert evaluate(LAYOUT=cables, STUDY="a.toml")["TOTAL_COST"] == pytest.approx(plain["TOTAL_COST"])
    larger = evaluate(LAYOUT=cables, RATED_POWER_KW=3000, ROTOR_DIAMETER_M=100)
    assert larger["AEP_GWH"] > 1.3 * first["AEP_GWH"]


def test_a_zone_that_is_gone_is_never_dropped_unasked():
    layers, zone, log = farm(), wreck(), Log()
    lay_out(**layers, EXCLUSIONS=[zone], **OWN)
    QgsProject.instance().removeMapLayer(zone)
    with pytest.raises(QgsProcessingException, match="made with wreck as “Exclusion zones”.*not found"):
        evaluate(LAYOUT=loaded("Cables (layout 1)"))
    assert evaluate(log, LAYOUT=loaded("Cables (layout 1)"), LAYOUT_SETTINGS="found")["VALID"]
    assert log.said("It is left out")


def test_damaged_settings_are_named():
    layers = farm()
    optimize(**layers, OUTPUT="a.shp")
    Path("a.shp.windcable.json").write_text('{"windcable_settings": {"turbines": {}}}')
    with pytest.raises(QgsProcessingException, match="a.shp: its settings are damaged"):
        evaluate(LAYOUT="a.shp")
    assert evaluate(LAYOUT="a.shp", LAYOUT_SETTINGS="none", **layers)["VALID"]


def test_a_result_of_the_first_release_stays_on_the_papers_basis_in_a_dialog(tmp_path):
    released = shutil.copytree(Path(__file__).with_name("ac2d442"), tmp_path / "released")
    given = {"LAYOUT": str(released / "defaults.shp"), "TURBINES": str(released / "turbines.geojson")}
    algorithm = QgsApplication.processingRegistry().algorithmById("windcable:evaluate")
    opening = algorithm.parameterDefinition("BASIS").defaultValueForGui()
    assert evaluate(BASIS=opening, **given)["TOTAL_COST"] == evaluate(**given)["TOTAL_COST"]


def test_a_layout_that_cannot_be_written_is_saved_elsewhere(tmp_path):
    class Losing(Log):
        def setProgressText(self, text):  # the outputs are checked by now
            shutil.rmtree(tmp_path / "share", ignore_errors=True)

    (tmp_path / "share").mkdir()
    layers, log = farm(), Losing()
    with pytest.raises(QgsProcessingException, match="Cannot write .*report.html") as failure:
        optimize(log, **layers, **OWN, OUTPUT="a.gpkg", REPORT="share/report.html")
    saved = re.search(r"The layout is saved in (.*)\.", str(failure.value))[1]
    assert QgsVectorLayer(f"{saved}|layername=cables").featureCount() == 6
    assert evaluate(LAYOUT=saved)["VALID"]
    assert log.said("Life-cycle cost")


def test_every_cost_term_is_a_declared_result():
    algorithm = QgsApplication.processingRegistry().algorithmById("windcable:optimize")
    results, names = optimize(**farm()), [f"{term.name.upper()}_COST" for term in TERMS]
    assert {*names, *results} <= {output.name() for output in algorithm.outputDefinitions()}
    assert sum(results[name] for name in names) == pytest.approx(results["TOTAL_COST"])


@pytest.mark.parametrize("number", [1, "1", 1.0])
def test_a_choice_may_be_given_by_its_number(number):
    optimize(**farm(), TOPOLOGY=number, BASIS=2, OUTPUT_STUDY="a.toml")
    assert 'topology = "radial"' in Path("a.toml").read_text()
    assert 'basis = "fixed-66kv"' in Path("a.toml").read_text()
    with pytest.raises(QgsProcessingException, match="0 for branched, 1 for radial, 2 for ring"):
        optimize(**farm(), TOPOLOGY=3)


def test_given_layouts_are_priced_under_their_own_settings_unless_a_study_is_given():
    layers = farm()
    own = [optimize(**layers, DISCOUNT_RATE=rate, OUTPUT=f"at-{rate}.gpkg") for rate in (0.03, 0.09)]
    given = {"LAYOUTS": ["at-0.03.gpkg", "at-0.09.gpkg"], "OUTPUT": "memory:"}
    table = processing.run("windcable:compare", dict(given))["OUTPUT"]
    assert column(table, "name") == ["at-0.03", "at-0.09"]
    assert column(table, "best") == pytest.approx([result["TOTAL_COST"] for result in own])
    table = processing.run("windcable:compare", given | layers | {"DISCOUNT_RATE": 0.03})["OUTPUT"]
    assert column(table, "best")[1] == pytest.approx(
        evaluate(LAYOUT="at-0.09.gpkg", DISCOUNT_RATE=0.03)["TOTAL_COST"]
    )


@pytest.mark.parametrize(
    "table",
    [
        "voltage_kv=66,132; topology=radial,ring",
        ["voltage_kv=66,132", "topology=radial,ring"],
        ["voltage_kv", "66, 132", "topology", "radial,ring", "", ""],
        [["voltage_kv", [66, 132]], ["topology", "radial", "ring"]],
    ],
)
def test_the_table_of_settings_to_vary_in_each_of_its_forms(table):
    assert varied_values(table) == {"voltage_kv": "66,132", "topology": "radial,ring"}


@pytest.mark.parametrize("table", ["voltage_kv", ["voltage_kv", ""], "seed=1;seed=2"])
def test_a_row_to_vary_that_is_incomplete_or_doubled_is_refused(table):
    with pytest.raises(InputError, match="VARY"):
        varied_values(table)


def test_resizing_keeps_the_routes_and_mends_the_types():
    first = lay_out(**farm(), CURVE="v80-2mw")
    cables = loaded("Cables (layout 1)")
    assert not evaluate(LAYOUT=cables, RATED_POWER_KW=4500, ROTOR_DIAMETER_M=120)["VALID"]
    resized = evaluate(LAYOUT=cables, RATED_POWER_KW=4500, ROTOR_DIAMETER_M=120, RESIZE=True)
    assert resized["VALID"] and resized["LENGTH_M"] == pytest.approx(first["LENGTH_M"])


def test_no_geopackage_is_opened_as_a_plain_file(tmp_path):
    """Closing it again would drop the locks that QGIS holds on it."""
    layers = {name: stored(source, tmp_path / "site.gpkg", name.lower()) for name, source in farm().items()}
    lay_out(**layers, OUTPUT="out.gpkg")
    opened = []
    sys.addaudithook(lambda event, details: event == "open" and opened.append(str(details[0])))
    lay_out(**layers, OUTPUT="out.gpkg", OUTPUT_STUDY="a.toml", REPORT="a.html")
    evaluate(LAYOUT="out.gpkg", STUDY="a.toml", OUTPUT="site.gpkg|layername=routes")
    evaluate(LAYOUT=loaded("Cables (layout 2)"))
    with pytest.raises(QgsProcessingException, match="site.gpkg"):
        evaluate(LAYOUT="out.gpkg", STUDY="site.gpkg")
    names = {Path(path).name for path in opened if Path(path).absolute().parent == tmp_path}
    assert "a.toml" in names and not names & {"site.gpkg", "out.gpkg"}


@pytest.mark.parametrize(
    "step", ["running.run.result_text", "writing.prepared_layers.layer_styles", "running.run.result_html"]
)
def test_a_layout_is_saved_whatever_fails_after_the_search(step, monkeypatch, tmp_path):
    monkeypatch.setattr(f"windcable_qgis.{step}", lambda *arguments: 1 / 0)
    with pytest.raises(QgsProcessingException, match="The layout is saved in") as failure:
        optimize(**farm(), REPORT="a.html")
    monkeypatch.undo()
    assert evaluate(LAYOUT=re.search(r"The layout is saved in (.*)\.", str(failure.value))[1])["VALID"]


def test_a_lifted_limit_stays_lifted():
    lay_out(**farm(), BASIS="fixed-66kv", MAX_CABLE_TYPES="none")
    evaluate(LAYOUT=loaded("Cables (layout 1)"), OUTPUT_STUDY="again.toml")
    assert 'max_cable_types = "none"' in Path("again.toml").read_text()


def test_messages_name_parameters_by_their_labels_and_leave_files_and_fields_alone():
    algorithm = QgsApplication.processingRegistry().algorithmById("windcable:optimize")
    assert in_dialog_words("Give site.crs, or raise time_limit_s. See `STUDY`.", algorithm) == (
        "Give “CRS of layers that have none” (CRS), or raise “Time limit” (TIME_LIMIT_S). "
        "See “Study file” (STUDY)."
    )
    kept = 'The depth of /a/cost_zones/site.gpkg, cost_zones.shp and site.boundary.shp, in "rated_power_kw".'
    assert in_dialog_words(kept, algorithm) == kept


def test_a_run_with_no_basis_warns_and_one_that_did_too_little_says_so():
    log = Log()
    optimize(log, **farm())
    assert any("No basis is named" in line and "fixed-2026" in line for line in log.warnings)
    results = optimize(log := Log(), **farm(), BASIS="fixed-66kv", ITERATIONS=1)
    assert (
        results["CONVERGED"] is False and log.said("has not converged") and not log.said("No basis is named")
    )
