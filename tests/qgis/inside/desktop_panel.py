"""The panel in the real desktop, driven through its widgets and through QGIS's edit buffers."""

import shutil
import sys
from pathlib import Path

import pytest
from project import EAST, NORTH, QUICK, column, farm, layer, loaded, optimize, processing, stored, wait_until
from qgis import utils
from qgis.core import (
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.utils import iface

PROJECT = QgsProject.instance()
PLAIN = QUICK | {"BASIS": "fixed-66kv"}
GRID_SCALE = 0.9996


@pytest.fixture
def panel(tmp_path, monkeypatch):
    """The panel on a saved project with a small farm. An error in one of Qt's slots fails the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: errors.append(error))
    plugin = utils.plugins["windcable_qgis"]
    if plugin.panel is None:
        plugin.action.trigger()
    if errors:
        raise errors[0]
    panel = plugin.panel
    panel.opened = []
    monkeypatch.setattr("windcable_qgis.panel.dock._open", panel.opened.append)
    layers = {name: stored(source, tmp_path / f"{name.lower()}.shp") for name, source in farm().items()}
    PROJECT.removeMapLayers([key for key, one in PROJECT.mapLayers().items() if one not in layers.values()])
    PROJECT.write(str(tmp_path / "farm.qgz"))
    panel.study.form.set_values({name: source.id() for name, source in layers.items()} | PLAIN)
    yield panel
    panel.runner.stop()  # so that a test that has failed does not hold up the next
    wait_until(lambda: panel.runner.job is None)
    for source in PROJECT.mapLayers().values():
        if isinstance(source, QgsVectorLayer):
            source.rollBack()
    if errors:
        raise errors[0]


def wait_for_checks(panel):
    """Wait until the run is over and every layout has been checked since the last edit."""
    wait_until(lambda: panel.runner.job is None)
    panel.checker.update()
    wait_until(lambda: all(map(panel.checker.is_current, panel.checker.layouts)))


def press(panel, name):
    button = (panel.buttons | panel.layouts.buttons)[name]
    assert button.isEnabled()
    button.click()
    wait_for_checks(panel)


def fill(panel, **values):
    panel.study.form.set_values(panel.study.form.values() | values)


def rows(panel):
    tree = panel.layouts.list
    return [[tree.topLevelItem(row).text(n) for n in range(3)] for row in range(tree.topLevelItemCount())]


def choose(panel, *numbers):
    tree = panel.layouts.list
    tree.clearSelection()
    for row, (text, *_) in enumerate(rows(panel)):
        tree.topLevelItem(row).setSelected(int(text.split()[1]) in numbers)


def shown():
    return sorted(one.name() for one in PROJECT.layerTreeRoot().checkedLayers() if "Cables" in one.name())


def now(panel):
    return panel.layouts.figures_of(panel.layouts.chosen()[0])


def move(source, where, east_m, north_m):
    (feature,) = source.getFeatures(where)
    geometry = feature.geometry()
    geometry.translate(east_m, north_m)
    source.startEditing()
    source.changeGeometry(feature.id(), geometry)


def bend(cables, where, *via):
    """Lead a cable through these points, given in metres from the farm's corner."""
    (cable,) = cables.getFeatures(where)
    start, *_, end = (f"{point.x()} {point.y()}" for point in cable.geometry().vertices())
    points = ", ".join([start, *(f"{EAST + x} {NORTH + y}" for x, y in via), end])
    cables.startEditing()
    cables.beginEditCommand("bend")
    cables.changeGeometry(cable.id(), QgsGeometry.fromWkt(f"LINESTRING({points})"))
    cables.endEditCommand()


def drawn_layout(panel):
    """Two straight strings, which the panel finds as "Evaluation 1" though it did not make them."""
    strings = ["LINESTRING(3000 0, 2000 0, 1000 0, 0 0)", "LINESTRING(3000 1000, 2000 1000, 1000 1000, 0 0)"]
    lines = layer("drawn", "LineString", [], [(line,) for line in strings])
    outputs = dict.fromkeys(["OUTPUT_TURBINES", "OUTPUT_SUBSTATIONS"], "TEMPORARY_OUTPUT")
    outputs["OUTPUT"] = str(Path(PROJECT.absolutePath(), "drawn.gpkg"))
    processing.runAndLoadResults(
        "windcable:evaluate", panel.study.form.values() | outputs | {"LAYOUT": lines}
    )
    PROJECT.removeMapLayer(lines)
    wait_for_checks(panel)
    return loaded("Cables (evaluation 1)")


def test_layouts_are_listed_with_what_differs_and_one_is_shown_at_a_time(panel):
    press(panel, "optimize")
    expected = optimize(**panel.study.form.values())["TOTAL_COST"]
    fill(panel, DISCOUNT_RATE=0.03)
    press(panel, "optimize")
    assert [row[0] for row in rows(panel)] == [
        "Layout 2\noptimized; Discount rate: 3 %",
        "Layout 1\noptimized",
    ]
    assert rows(panel)[1][1:] == [f"{expected / 1e6:.2f} USD", "valid"]
    assert shown() == ["Cables (layout 2)"] and iface.activeLayer().name() == "Cables (layout 2)"
    choose(panel, 1)
    assert shown() == ["Cables (layout 1)"]
    choose(panel, 1, 2)
    assert len(shown()) == 1 and panel.layouts.headline.text().startswith("Layout 1 is the cheapest")
    assert "Discount rate" in panel.layouts.details.toPlainText()
    press(panel, "report")
    assert "Layout 2" in panel.opened[0].read_text()


def test_the_price_and_the_violations_follow_an_edit(panel):
    cables = drawn_layout(panel)
    before = now(panel)
    bend(cables, "from_id = 'A3'", (2500, 1200))  # across the other string, and back
    wait_until(lambda: now(panel).violations)
    wait_for_checks(panel)
    assert now(panel).length_m - before.length_m == pytest.approx((2 * 1300 - 1000) / GRID_SCALE, abs=0.1)
    assert f"{(now(panel).total - before.total) / 1e6:+.2f} million USD" in panel.layouts.remark.text()
    violations = loaded("Violations (evaluation 1)")
    assert violations.featureCount() == panel.layouts.findings.count() == now(panel).violations
    assert "crossing" in column(violations, "rule")

    panel.layouts.findings.itemClicked.emit(panel.layouts.findings.item(0))
    assert iface.mapCanvas().center().distance(EAST + 2500, NORTH + 1000) < 150

    cables.undoStack().undo()
    wait_until(lambda: not now(panel).violations)
    assert now(panel).total == pytest.approx(before.total) and violations.featureCount() == 0

    bend(cables, "from_id = 'A3'", (2500, -1200))
    cables.commitChanges()
    wait_for_checks(panel)
    (saved,) = QgsVectorLayer(cables.source()).getFeatures("from_id = 'A3'")
    assert saved["length_m"] == pytest.approx(2600 / GRID_SCALE, abs=0.01)
    press(panel, "report")
    assert f"{now(panel).total / 1e6:.1f}"[:-2] in panel.opened[0].read_text()


def test_cables_follow_a_turbine_of_the_layout_but_not_one_of_the_study(panel):
    cables = drawn_layout(panel)
    before = now(panel)
    own = loaded("Turbines (evaluation 1)")
    move(own, "id = 'A3'", 400, 0)
    wait_until(lambda: now(panel).length_m > before.length_m)
    assert now(panel).length_m - before.length_m == pytest.approx(400 / GRID_SCALE, abs=0.1)
    assert not now(panel).violations and not loaded("turbines").isModified()
    own.rollBack()
    wait_for_checks(panel)
    assert now(panel).length_m == pytest.approx(before.length_m)
    cables.rollBack()

    move(loaded("turbines"), "name = 'A3'", 400, 0)
    wait_until(lambda: now(panel).violations)
    assert "A3" in panel.layouts.findings.item(0).text() + panel.layouts.findings.item(1).text()
    assert not cables.isModified()


def test_resize_and_lock_make_new_layouts(panel):
    cables = drawn_layout(panel)
    before = now(panel)
    move(loaded("Turbines (evaluation 1)"), "id = 'B3'", 0, 300)
    cables.startEditing()
    for cable in cables.getFeatures():
        cables.changeAttributeValue(cable.id(), cables.fields().indexOf("cable_type"), "1000")
    wait_for_checks(panel)
    edited = now(panel)
    press(panel, "resize")
    assert rows(panel)[0][0].startswith("Layout 2\nresized from Evaluation 1")
    assert (
        now(panel).length_m == pytest.approx(edited.length_m)
        and before.total < now(panel).total < edited.total
    )
    assert panel.study.form.values()["TURBINES"] == loaded("Turbines (layout 2)").id()
    loaded("Turbines (evaluation 1)").rollBack()
    wait_for_checks(panel)
    assert rows(panel)[0][2] == "valid"  # it does not rest on the edit that was discarded

    press(panel, "lock")
    assert "First select the cables" in panel.runner.message.text()
    resized = loaded("Cables (layout 2)")
    bend(resized, "from_id = 'A3'", (2500, -1200))
    resized.selectByExpression("from_id = 'A3'")
    press(panel, "lock")
    assert len(rows(panel)) == 3, panel.runner.message.text()
    resized.rollBack()
    wait_for_checks(panel)
    assert rows(panel)[0][2] == "valid", panel.runner.message.text()
    assert max(column(loaded("Cables (layout 3)"), "length_m")) == pytest.approx(2600 / GRID_SCALE, abs=0.01)
    move(loaded("Turbines (layout 3)"), "id = 'A3'", 100, 0)  # the lock held for that search only
    wait_for_checks(panel)
    assert rows(panel)[0][0].startswith("Layout 3\nedited") and rows(panel)[0][2] == "valid", rows(panel)


def test_mend_follows_an_edit_and_revise_follows_the_study(panel):
    cables = drawn_layout(panel)
    move(loaded("Turbines (evaluation 1)"), "id = 'A3'", 300, 0)
    bend(cables, "from_id = 'B3'", (2500, -200))  # across the other string, and back
    wait_for_checks(panel)
    assert now(panel).violations
    press(panel, "mend")
    assert (
        rows(panel)[0][0].startswith("Layout 2\nmended from Evaluation 1; Turbines: 6 (arrangement 2)")
        and rows(panel)[0][2] == "valid"
    )
    assert "5 kept" in panel.layouts.remark.text() and "B3" in panel.layouts.findings.item(0).text()

    wreck = layer("wreck", "Point", [], [("POINT(1500 10)",)])
    fill(panel, EXCLUSIONS=[wreck.id()], EXCLUSION_BUFFER_M=100)
    assert panel.study.form.rows["EXCLUSIONS"].remark.text() == "wreck"
    press(panel, "revise")
    assert (
        rows(panel)[0][0].startswith("Layout 3\nrevised from Layout 2")
        and "zones: wreck" in rows(panel)[0][0]
    )
    (rerouted,) = loaded("Changes (layout 3)").getFeatures("change <> 'kept'")
    assert (rerouted["from_id"], rerouted["change"]) == ("A2", "rerouted")
    assert loaded("Turbines (layout 3)").extent().xMaximum() == pytest.approx(EAST + 3300)


def test_a_search_shows_its_best_cost_and_keeps_it_when_stopped(panel):
    fill(panel, METHOD="hybrid", TIME_LIMIT_S=604800)
    panel.buttons["optimize"].click()
    wait_until(lambda: "Best so far" in panel.runner.message.text() or panel.runner.job is None)
    best = float(panel.runner.message.text().split("Best so far: ")[1].split()[0])
    panel.runner.stop_button.click()
    wait_for_checks(panel)
    assert not now(panel).violations and now(panel).total / 1e6 < best + 0.05


def test_a_search_that_outlives_its_project_saves_its_layout_and_adds_no_layer(panel, tmp_path):
    fill(panel, METHOD="hybrid", TIME_LIMIT_S=604800)
    panel.buttons["optimize"].click()
    wait_until(lambda: "Best so far" in panel.runner.message.text())
    PROJECT.clear()
    wait_for_checks(panel)
    assert not PROJECT.mapLayers() and "layout-1.gpkg" in panel.runner.message.text()
    assert len(column(f"{tmp_path}/farm_layouts/layout-1.gpkg|layername=cables", "feeder")) == 6


def test_a_project_that_has_moved_opens_with_its_layouts_reports_and_study(panel, tmp_path):
    fill(panel, LIFETIME_YEARS=30, MAX_CABLE_TYPES="none", ALLOW_TIES="no")
    press(panel, "optimize")
    listed = rows(panel)
    entered = panel.study.form.entered()
    assert PROJECT.write()
    iface.newProject()
    wait_for_checks(panel)
    assert rows(panel) == [] and list(panel.study.form.entered()) == ["BASIS"]
    moved = Path(shutil.move(tmp_path, tmp_path.with_name("moved")))
    assert iface.addProject(str(moved / "farm.qgz"))
    wait_for_checks(panel)
    assert rows(panel) == listed and panel.study.form.entered() == entered
    assert not PROJECT.isDirty()
    press(panel, "report")
    assert panel.opened == [moved / "farm_layouts/layout-1.html"]

    fill(panel, LIFETIME_YEARS=20, DISCOUNT_RATE=0.1)
    press(panel, "settings")
    assert panel.study.form.entered() == entered
    earlier = (moved / "farm_layouts/layout-1.html").read_bytes()
    PROJECT.layerTreeRoot().removeChildNode(panel.checker.layouts[0].group)
    fill(panel, LIFETIME_YEARS=20)
    press(panel, "optimize")
    assert (moved / "farm_layouts/layout-1.html").read_bytes() == earlier
    assert "layout-1-2.gpkg" in loaded("Cables (layout 1)").source()


def test_compare_lists_each_case_beside_the_chosen_layout(panel):
    press(panel, "optimize")
    fill(panel, TIME_LIMIT_S=2, METHOD="hybrid")
    panel.cases.form.set_values({"DESIGNS": ["ring"]})
    panel.with_chosen.setChecked(True)
    press(panel, "compare")
    assert rows(panel)[0][0].startswith("Layout 2\ncase ring") and "Topology: ring" in rows(panel)[0][0]
    assert [layout.name for layout in panel.layouts.chosen()] == ["Layout 2", "Layout 1"]
    assert "Layout 1" in panel.runner.message.text() and "ring" in panel.runner.message.text()
    assert sum(column(loaded("Cables (layout 2)"), "open")) > 0
    assert Path(PROJECT.absolutePath(), "farm_layouts/comparison/ring.gpkg").is_file()
    assert "farm_layouts/comparison.html" in panel.layouts.details.toHtml()


def test_a_run_that_fails_says_why_and_a_slip_stops_it_first(panel):
    fill(panel, DISCOUNT_RATE=6)
    press(panel, "optimize")
    assert "write 0.06" in panel.runner.message.text()
    fill(panel, DISCOUNT_RATE=None, MAX_FEEDERS=1, RATED_POWER_KW=20000)
    press(panel, "optimize")
    assert "feeder" in panel.runner.message.text().lower() and "Traceback" not in panel.runner.message.text()
    assert rows(panel) == []


def test_the_print_layout_has_the_types_in_use_and_the_ties(panel):
    fill(panel, METHOD="hybrid", TOPOLOGY="ring", TIME_LIMIT_S=3)
    press(panel, "optimize")
    press(panel, "print")
    (page,) = PROJECT.layoutManager().printLayouts()
    (legend,) = (item for item in page.items() if isinstance(item, QgsLayoutItemLegend))
    assert page.referenceMap().extent().contains(loaded("Cables (layout 1)").extent())
    assert loaded("turbines") not in page.referenceMap().layers()  # the layout has its own
    QgsLayoutExporter(page).renderPageToImage(0, dpi=20)  # the legend is filtered as it is drawn
    entry = legend.model().rootGroup().findLayer(loaded("Cables (layout 1)"))
    keys = [node.data(0) for node in legend.model().layerLegendNodes(entry)]
    assert "Tie, normally open" in keys and "Other or no type" not in keys
    assert sum(key.endswith(" A") for key in keys) == len(set(column(entry.layer(), "cable_type")))
    assert any("every rule" in item.text() for item in page.items() if isinstance(item, QgsLayoutItemLabel))
    for designer in iface.openLayoutDesigners():
        designer.close()
    # The main event loop, which would delete the designer before its page, waits for these tests.
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def test_a_layer_that_is_removed_leaves_its_box_empty(panel):
    layer("wreck", "Point", [], [("POINT(1500 500)",)])
    PROJECT.write()
    PROJECT.removeMapLayer(loaded("substations"))
    assert panel.study.form.entered().keys() & {"TURBINES", "SUBSTATIONS"} == {"TURBINES"}


def test_one_click_loads_the_sample_farm(panel):
    iface.newProject()
    press(panel, "sample")
    values = panel.study.form.values()
    assert PROJECT.mapLayer(values["TURBINES"]).featureCount() == 48
    assert PROJECT.mapLayer(values["DEPTH_RASTER"]).isValid() and len(values["EXCLUSIONS"]) == 2
    assert "plugins" not in PROJECT.mapLayer(values["TURBINES"]).source()  # a copy, which may be edited
    assert not panel.study.form.status.text()


def test_the_plugin_can_be_unloaded_and_loaded_again(panel):
    press(panel, "optimize")
    assert utils.unloadPlugin("windcable_qgis")
    assert iface.mainWindow().findChild(type(panel)) is None
    move(loaded("turbines"), "name = 'A3'", 400, 0)
    assert utils.loadPlugin("windcable_qgis") and utils.startPlugin("windcable_qgis")
