"""The dialog, driven through its widgets."""

import time
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from project import QUICK, column, farm, loaded, optimize, run_groups
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QTextEdit

OPEN = []  # a dialog must outlive its task


def dialog_of(name, **parameters):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"windcable:{name}")
    OPEN.append(dialog := algorithm.createCustomParametersWidget(None))
    dialog.setParameters(
        {key: value.id() if hasattr(value, "id") else value for key, value in parameters.items()}
    )
    dialog.show()
    return dialog


def wait_until(condition):
    while not condition():
        QgsApplication.processEvents()
        time.sleep(0.02)


def run(dialog):
    dialog.runButton().click()
    wait_until(lambda: dialog.feedback is None)
    return dialog.results()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def blank(dialog, name):
    """What a box shows while it is blank."""
    dialog.mainWidget().refresh()
    widget = dialog.mainWidget().rows[name].widget
    return widget.itemText(0) if isinstance(widget, QComboBox) else widget.placeholderText()


def test_the_first_screen_holds_what_a_first_run_needs_and_the_rest_is_in_groups():
    dialog = dialog_of("optimize", **farm())
    form = dialog.mainWidget()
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
    assert run(dialog)["TOTAL_COST"] == pytest.approx(optimize(**layers, BASIS="fixed-66kv")["TOTAL_COST"])
    dialog.setParameters({"STUDY": study})
    assert blank(dialog, "VOLTAGE_KV") == "35 kV"
    assert blank(dialog, "LIFETIME_YEARS") == "30 (from the study file)"
    assert run(dialog)["TOTAL_COST"] == pytest.approx(papers["TOTAL_COST"])
    dialog.setParameters({"BASIS": "fixed-66kv"})
    assert blank(dialog, "VOLTAGE_KV") == "66 kV"


def test_no_number_changes_unseen():
    layers = farm()
    dialog = dialog_of("optimize", **layers, **QUICK)
    form = dialog.mainWidget()
    form.boxes["DISCOUNT_RATE"].setText("6")
    dialog.runButton().click()
    assert dialog.feedback is None and form.boxes["DISCOUNT_RATE"].isVisible()
    assert form.rows["DISCOUNT_RATE"].remark.text().startswith("“Discount rate”")
    assert "write 0.06" in form.rows["DISCOUNT_RATE"].remark.text()
    for name, text in {"DISCOUNT_RATE": "6 %", "RATED_POWER_KW": "12", "MAX_FEEDERS": "auto"}.items():
        form.boxes[name].setText(text)
    expected = optimize(**layers, BASIS="fixed-66kv", DISCOUNT_RATE=0.06, RATED_POWER_KW=12000)
    assert run(dialog)["TOTAL_COST"] == pytest.approx(expected["TOTAL_COST"])
    assert form.rows["DISCOUNT_RATE"].group.title().endswith(" set)")
    again = dialog_of("optimize", **dialog.createProcessingParameters()).mainWidget()  # as the history does
    assert [again.boxes[name].text() for name in ("DISCOUNT_RATE", "MAX_FEEDERS")] == ["0.06", "auto"]


def test_a_limit_of_the_basis_is_lifted_and_megawatts_are_understood():
    dialog = dialog_of("optimize", **farm(), **QUICK)
    assert blank(dialog, "MAX_CABLE_TYPES") == "3"
    dialog.mainWidget().boxes["MAX_CABLE_TYPES"].setText("none")
    dialog.mainWidget().boxes["RATED_POWER_KW"].setText("14")
    run(dialog)
    assert '"max_cable_types": "none"' in loaded("Cables (layout 1)").customProperty("windcable/settings")
    assert column(loaded("Substations (layout 1)"), "rated_mw") == [6 * 14]


def test_processings_own_spin_boxes_clamp_nothing_either():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("windcable:optimize"))
    typed = {"DISCOUNT_RATE": 6, "RATED_POWER_KW": 15, "SWITCHGEAR_PRICE": 4e9, "DEPTH": -30, "POPULATION": 1}
    dialog.setParameters(typed)
    assert {name: dialog.createProcessingParameters()[name] for name in typed} == typed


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
    restart.mainWidget().boxes["IGNORE_LOSSES"].setCurrentText("no")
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
    wait_until(lambda: dialog.feedback is None)
    assert loaded("Cables (layout 1)").featureCount() == 6
    assert loaded("Cables (layout 1)").renderer().classAttribute() == "cable_type"
    assert [len(names) for names in run_groups().values()] == [3]
    assert "stopped early" in log_of(dialog)
    assert ("failed" in log_of(dialog)) == from_status_bar


def test_compare_says_how_many_runs_it_will_make(monkeypatch):
    monkeypatch.setattr("windcable_qgis.log._in_desktop", lambda: True)
    dialog = dialog_of("compare", **farm(), TIME_LIMIT_S=30)
    assert "40 runs" in dialog.mainWidget().status.text() and "20 min" in dialog.mainWidget().status.text()
    dialog.setParameters({"METHODS": ["issa", "pso"], "RUNS": 2, "POPULATION": 5, "ITERATIONS": 2})
    assert run(dialog)["BEST_NAME"] in ("issa", "pso")
    assert log_of(dialog).index("4 runs") < log_of(dialog).index("run 1")
    assert "Aliases" not in log_of(dialog)
    (table,) = (x for x in QgsProject.instance().mapLayers().values() if x.name().startswith("Comparison"))
    assert table.fields().field("best").alias() == "Best (USD)"
    dialog.resize(600, 600)
    QgsApplication.processEvents()
    heading = dialog.findChild(QTextEdit, "txtLog").document().find("Worst").block()
    assert heading.layout().lineCount() == 1  # the table scrolls, and does not wrap
    QgsProject.instance().clear()


def test_help_opens_a_page_of_the_plugin():
    url = urlparse(dialog_of("optimize").algorithm().helpUrl())
    assert url.scheme == "file" and "<h1" in Path(unquote(url.path)).read_text()
