"""The dialog, driven through its widgets."""

import sys
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from project import QUICK, column, farm, layer, loaded, optimize, processing, run_groups, wait_until
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QComboBox, QTextEdit
from windcable_qgis.form.wrappers import entry_widget

OPEN = []  # a dialog must outlive its task


def dialog_of(name, **parameters):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"windcable:{name}")
    OPEN.append(dialog := algorithm.createCustomParametersWidget(None))
    dialog.setParameters(
        {key: value.id() if hasattr(value, "id") else value for key, value in parameters.items()}
    )
    dialog.show()
    return dialog


def run(dialog):
    dialog.runButton().click()
    wait_until(lambda: dialog.feedback is None)
    return dialog.results()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def blank(dialog, name):
    """What a box shows while it is blank."""
    dialog.form.refresh()
    widget = dialog.form.rows[name].widget
    return widget.itemText(0) if isinstance(widget, QComboBox) else widget.placeholderText()


def test_the_first_screen_holds_what_a_first_run_needs_and_the_rest_is_in_groups():
    dialog = dialog_of("optimize", **farm())
    form = dialog.form
    assert [name for name, row in form.rows.items() if row.widget.isVisible()] == [
        *("TURBINES", "SUBSTATIONS", "BOUNDARY", "EXCLUSIONS", "DEPTH", "DEPTH_RASTER", "BASIS"),
        *("RATED_POWER_KW", "CURRENCY", "TOPOLOGY", "TIME_LIMIT_S", "STUDY", "OUTPUT"),
    ]
    assert list(form.rows) == [parameter.name() for parameter in dialog.algorithm().parameterDefinitions()]
    sizes = [sum(row.group is group for row in form.rows.values()) for group in form.groups.values()]
    assert max(sizes) <= 20


def test_it_opens_on_todays_basis_which_gives_way_to_a_study_file(tmp_path):
    layers, study = farm(), str(tmp_path / "study.toml")
    papers = optimize(**layers, LIFETIME_YEARS=30, OUTPUT_STUDY=study)
    dialog = dialog_of("optimize", **layers, **QUICK)
    assert [
        blank(dialog, name) for name in ("VOLTAGE_KV", "RATED_POWER_KW", "DISCOUNT_RATE", "CURRENCY")
    ] == [*("66 kV", "15000 kW", "5 %", "USD")]
    assert run(dialog)["TOTAL_COST"] == pytest.approx(optimize(**layers, BASIS="fixed-2026")["TOTAL_COST"])
    dialog.setParameters({"STUDY": study})
    assert blank(dialog, "VOLTAGE_KV") == "35 kV"
    assert blank(dialog, "LIFETIME_YEARS") == "30 (from the study file)"
    assert run(dialog)["TOTAL_COST"] == pytest.approx(papers["TOTAL_COST"])
    dialog.setParameters({"BASIS": "fixed-66kv"})
    assert blank(dialog, "VOLTAGE_KV") == "66 kV"


def test_no_number_changes_unseen():
    layers = farm()
    dialog = dialog_of("optimize", **layers, **QUICK)
    form = dialog.form
    form.boxes["DISCOUNT_RATE"].setText("6")
    dialog.runButton().click()
    assert dialog.feedback is None and form.boxes["DISCOUNT_RATE"].isVisible()
    assert form.rows["DISCOUNT_RATE"].remark.text().startswith("“Discount rate”")
    assert "write 0.06" in form.rows["DISCOUNT_RATE"].remark.text()
    for name, text in {"DISCOUNT_RATE": "6 %", "RATED_POWER_KW": "12", "MAX_FEEDERS": "auto"}.items():
        form.boxes[name].setText(text)
    expected = optimize(**layers, BASIS="fixed-2026", DISCOUNT_RATE=0.06, RATED_POWER_KW=12000)
    assert run(dialog)["TOTAL_COST"] == pytest.approx(expected["TOTAL_COST"])
    assert form.rows["DISCOUNT_RATE"].group.title().endswith(" set)")
    again = dialog_of("optimize", **dialog.createProcessingParameters()).form  # as the history does
    assert [again.boxes[name].text() for name in ("DISCOUNT_RATE", "MAX_FEEDERS")] == ["0.06", "auto"]


def test_a_limit_of_the_basis_is_lifted_and_megawatts_are_understood():
    dialog = dialog_of("optimize", **farm(), **QUICK)
    assert blank(dialog, "MAX_CABLE_TYPES") == "3"
    dialog.form.boxes["MAX_CABLE_TYPES"].setText("none")
    dialog.form.boxes["RATED_POWER_KW"].setText("14")
    run(dialog)
    assert '"max_cable_types": "none"' in loaded("Cables (layout 1)").customProperty("windcable/settings")
    assert column(loaded("Substations (layout 1)"), "rated_mw") == [6 * 14]


@pytest.fixture
def german():
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(before)


def test_a_german_qgis_reads_numbers_as_german(german):
    dialog = dialog_of("optimize", POWER_FACTOR=0.95, AMPACITY_MARGIN=1.125)
    boxes = dialog.form.boxes
    assert boxes["AMPACITY_MARGIN"].text() == "1,125"
    typed = {"SWITCHGEAR_PRICE": "250.000", "LAYING_PRICE_PER_M": "1.200,50", "LEAD_IN_M": "1.000 m"}
    for name, text in (typed | {"ENERGY_PRICE_PER_KWH": "0,085", "SLACK": "0.025"}).items():
        boxes[name].setText(text)
    expected = {"SWITCHGEAR_PRICE": 250_000, "LAYING_PRICE_PER_M": 1200.5, "LEAD_IN_M": 1000}
    expected |= {
        "ENERGY_PRICE_PER_KWH": 0.085,
        "SLACK": 0.025,
        "AMPACITY_MARGIN": 1.125,
        "POWER_FACTOR": 0.95,
    }
    assert expected.items() <= dialog.createProcessingParameters().items()
    dialog.form.refresh()
    assert dialog.form.rows["SWITCHGEAR_PRICE"].remark.text() == "This is read as 250000."


def test_fields_are_picked_from_the_layers_that_are_chosen():
    farm()
    zones = [layer(name, "Point", [f"{name}_m:double"], [("POINT(1500 10)", 50)]) for name in ("reef", "uxo")]
    dialog = dialog_of("optimize", EXCLUSIONS=[zone.id() for zone in zones], EXCLUSION_BUFFER_FIELD="typed")
    box = dialog.form.boxes["EXCLUSION_BUFFER_FIELD"]
    assert [box.itemText(row) for row in range(box.count())] == ["", "reef_m", "uxo_m"]
    assert box.value() == "typed"


@pytest.fixture
def renamed_dialog(monkeypatch):
    """Processing's dialog class, which can no longer be imported by its name before QGIS 4.2."""
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    monkeypatch.delitem(sys.modules, "windcable_qgis.form.dialog", raising=False)
    yield AlgorithmDialog
    sys.modules.pop("windcable_qgis.form.dialog", None)


def test_our_form_follows_the_dialog_to_its_new_name(renamed_dialog, monkeypatch):
    moved = type(sys)("processing.gui.algorithm_widget")
    moved.AlgorithmWidget = renamed_dialog
    monkeypatch.setitem(sys.modules, moved.__name__, moved)
    assert blank(dialog_of("optimize"), "VOLTAGE_KV") == "66 kV"


def test_qgis_own_dialog_takes_per_cent_lifts_limits_and_keeps_a_cancelled_search(
    renamed_dialog, monkeypatch
):
    # QGIS 4 finds our boxes through their factory alone, as 3.44 already can.
    monkeypatch.setattr("windcable_qgis.shared.parameters._IS_QGIS_3", Qgis.QGIS_VERSION_INT < 34400)
    layers = farm()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("windcable:optimize")
    assert algorithm.createCustomParametersWidget(None) is None
    OPEN.append(dialog := renamed_dialog(algorithm))
    dialog.setParameters({name: value.id() for name, value in layers.items()})
    dialog.setParameters(QUICK | {"ITERATIONS": 1_000_000, "BASIS": "fixed-66kv"})
    boxes = {name: entry_widget(wrapper) for name, wrapper in dialog.mainWidget().wrappers.items()}
    for name, text in {"MAINTENANCE_RATE": "0.5%", "MAX_CABLE_TYPES": "none"}.items():
        boxes[name].setText(text)
    dialog.runButton().click()
    wait_until(lambda: dialog.feedback.progress() > 0)
    dialog.cancelButton().click()
    wait_until(lambda: dialog.feedback is None and run_groups())
    record = loaded("Cables (layout 1)").customProperty("windcable/settings")
    assert '"maintenance_rate": 0.005' in record and '"max_cable_types": "none"' in record
    assert loaded("Cables (layout 1)").featureCount() == 6


def test_the_modeler_keeps_what_is_typed():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("windcable:optimize")
    model = QgsProcessingModelAlgorithm("farm")
    OPEN.extend([model, dialog := ModelerParametersDialog(algorithm, model)])
    wrapper = dialog.widget.widget.wrappers["DISCOUNT_RATE"]
    wrapper.setWidgetValue(QgsProcessingModelChildParameterSource.fromStaticValue(0.005))
    assert dialog.createAlgorithm().parameterSources()["DISCOUNT_RATE"][0].staticValue() == 0.005


def test_a_run_warns_once_and_says_when_it_replaces_a_layout(monkeypatch, tmp_path):
    monkeypatch.setattr("windcable_qgis.running.log._in_desktop", lambda: True)
    dialog = dialog_of("optimize", **farm(), **QUICK, OUTPUT=str(tmp_path / "farm.gpkg"), BASIS="fixed-66kv")
    assert not dialog.form.rows["OUTPUT"].remark.text()
    run(dialog)
    assert log_of(dialog).count("20 m is assumed") == 1
    assert "farm.gpkg holds an earlier layout" in dialog.form.rows["OUTPUT"].remark.text()
    run(dialog)
    assert log_of(dialog).count("farm.gpkg holds an earlier layout") == 1


def test_evaluate_needs_only_the_result_and_can_turn_a_flag_off():
    first = run(dialog_of("optimize", **farm(), **QUICK, DISCOUNT_RATE=0.03, IGNORE_LOSSES=True))
    dialog = dialog_of("evaluate", LAYOUT=loaded("Cables (layout 1)"))
    assert blank(dialog, "DISCOUNT_RATE") == "3 % (from the layout)"
    assert run(dialog)["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])
    places = [log_of(dialog).index(words) for words in ("Life-cycle cost:", "Warnings", "Assumed")]
    assert places == sorted(places)
    assert loaded("Violations (evaluation 2)").featureCount() == 0

    restart = dialog_of("optimize", START_LAYOUT=loaded("Cables (layout 1)"))
    assert blank(restart, "IGNORE_LOSSES") == "[yes (from the layout)]"
    restart.form.boxes["IGNORE_LOSSES"].setCurrentText("no")
    assert run(restart)["SAVING"] >= 0
    assert '"ignore_losses": false' in loaded("Cables (layout 3)").customProperty("windcable/settings")


@pytest.mark.parametrize("from_status_bar", [False, True])
def test_cancel_loads_the_best_layout_so_far(from_status_bar, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    dialog = dialog_of("optimize", **farm(), **QUICK | {"ITERATIONS": 1_000_000})
    dialog.runButton().click()
    wait_until(lambda: dialog.feedback.progress() > 0)
    if from_status_bar:
        QgsApplication.taskManager().cancelAll()
    else:
        dialog.cancelButton().click()
    wait_until(lambda: dialog.feedback is None and run_groups())
    assert loaded("Cables (layout 1)").featureCount() == 6
    assert loaded("Cables (layout 1)").renderer().classAttribute() == "cable_type"
    assert [len(names) for names in run_groups().values()] == [3]
    assert "stopped early" in log_of(dialog)
    assert ("failed" in log_of(dialog)) == from_status_bar


def test_compare_opens_on_designs_and_loads_each_cases_layout(monkeypatch):
    monkeypatch.setattr("windcable_qgis.running.log._in_desktop", lambda: True)
    dialog = dialog_of("compare", **farm(), TIME_LIMIT_S=60)
    assert dialog.createProcessingParameters()["DESIGNS"] == ["branched", "ring"]
    dialog.form.refresh()
    assert "2 runs" in dialog.form.status.text() and "2 min" in dialog.form.status.text()
    dialog.setParameters(QUICK | {"DESIGNS": ["radial"], "BASIS": "fixed-66kv"})
    keys, values = dialog.form.boxes["VARY"].rows[0]
    keys.setCurrentIndex(keys.findData("discount_rate"))
    values.setText("3%; 0,09")
    results = run(dialog)
    assert "0.09" in results["BEST_NAME"]
    assert log_of(dialog).index("2 runs") < log_of(dialog).index("Result")
    cables = [one for one in QgsProject.instance().mapLayers().values() if one.name().startswith("Cables")]
    costs = [processing.run("windcable:evaluate", {"LAYOUT": one})["TOTAL_COST"] for one in cables]
    assert len(costs) == 2 and min(costs) == pytest.approx(results["BEST_VALUE"]) != max(costs)
    (shown,) = set(cables) & set(QgsProject.instance().layerTreeRoot().checkedLayers())
    assert costs[cables.index(shown)] == min(costs)
    assert "Aliases" not in log_of(dialog)
    (table,) = (x for x in QgsProject.instance().mapLayers().values() if x.name().startswith("Comparison"))
    assert table.fields().field("best").alias() == "Best (USD)"
    dialog.resize(600, 600)
    QgsApplication.processEvents()
    heading = dialog.findChild(QTextEdit, "txtLog").document().find("equipment").block()
    assert heading.layout().lineCount() == 1  # the table scrolls, and does not wrap
    QgsProject.instance().clear()


def test_help_opens_a_page_of_the_plugin():
    url = urlparse(dialog_of("optimize").algorithm().helpUrl())
    assert url.scheme == "file" and "<h1" in Path(unquote(url.path)).read_text()


def test_a_crs_is_chosen_or_the_coordinates_are_local_metres():
    dialog = dialog_of("optimize", CRS="EPSG:25832", PLACE_SUBSTATIONS="auto")
    assert dialog.form.entered()["PLACE_SUBSTATIONS"] == "auto"
    assert dialog.createProcessingParameters()["CRS"] == "EPSG:25832"
    dialog.form.boxes["CRS"].local.setChecked(True)
    assert dialog_of("optimize", **dialog.createProcessingParameters()).form.entered()["CRS"] == "local"
