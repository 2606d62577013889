"""Ties, locks, a priced seabed, substations and revisions, from the layers of a project."""

import pytest
from project import EAST, NORTH, QUICK, Log, column, farm, layer, loaded, processing, run_groups
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize

RING = "LINESTRING(0 0, 1000 0, 2000 0, 3000 0, 3000 1000, 2000 1000, 1000 1000, 0 0)"
TODAY = {"BASIS": "fixed-66kv", "TIME_LIMIT_S": 2, "OUTPUT": "TEMPORARY_OUTPUT"}
GRID_SCALE = 0.9996


def lines(name, *shapes):
    return layer(name, "LineString", [], [(shape,) for shape in shapes])


def links(cables):
    return {frozenset((cable["from_id"], cable["to_id"])) for cable in cables.getFeatures()}


def inked_share(cables, cable):
    """Of the points along a cable, as QGIS draws the layer."""
    settings = QgsMapSettings()
    settings.setLayers([cables])
    settings.setDestinationCrs(cables.crs())
    settings.setOutputSize(QSize(1200, 600))
    settings.setExtent(QgsRectangle(EAST - 500, NORTH - 500, EAST + 3500, NORTH + 1500))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, shape = job.renderedImage(), cable.geometry()
    places = [shape.interpolate(shape.length() * n / 100).asPoint() for n in range(10, 90)]
    pixels = [settings.mapToPixel().transform(place) for place in places]
    return sum(image.pixelColor(int(p.x()), int(p.y())).name() != "#ffffff" for p in pixels) / len(pixels)


def legend(cables):
    return [item.label() for item in cables.renderer().legendSymbolItems()]


@pytest.mark.parametrize("style", ["Cable type", "Loading"])
def test_a_tie_is_dashed_and_has_a_key(style):
    given = farm() | {"BASIS": "fixed-66kv", "OUTPUT": "TEMPORARY_OUTPUT", "TOPOLOGY": "ring"}
    processing.runAndLoadResults("windcable:evaluate", given | {"LAYOUT": lines("ring", RING)})
    cables = loaded("Cables (evaluation 1)")
    cables.styleManager().setCurrentStyle(style)
    *closed, tie = sorted(cables.getFeatures(), key=lambda cable: cable["open"])
    assert tie["open"] == 1 and 0.4 < inked_share(cables, tie) < 0.9
    assert {inked_share(cables, cable) for cable in closed} == {1}
    assert legend(cables)[-1] == "Tie, normally open"


def test_selected_cables_are_locked_and_a_layout_without_ties_has_no_key():
    layers = farm()
    drawn = lines("phase one", "LINESTRING(3000 0, 2000 1000)", "LINESTRING(2000 0, 3000 1000)")
    drawn.selectByIds([1])
    locked = QgsProcessingFeatureSourceDefinition(drawn.id(), selectedFeaturesOnly=True)
    processing.runAndLoadResults("windcable:optimize", layers | TODAY | {"LOCKED_CABLES": locked})
    cables = loaded("Cables (layout 1)")
    assert {"A3", "B2"} in links(cables) and {"A2", "B3"} not in links(cables)
    assert "Tie, normally open" not in legend(cables)


def test_a_restart_keeps_the_selected_part_of_a_result():
    layers = farm()
    drawn = lines(
        "drawn",
        "LINESTRING(0 0, 1000 0, 2000 0, 3000 0, 2000 1000, 1000 1000)",
        "LINESTRING(3000 0, 3000 1000)",
    )
    given = {"LAYOUT": drawn, "CURVE": "v80-2mw", "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("windcable:evaluate", layers | given)
    cables = loaded("Cables (evaluation 1)")
    cables.selectByExpression("from_id = 'B2'")
    part = QgsProcessingFeatureSourceDefinition(cables.id(), selectedFeaturesOnly=True)
    restart = {"START_LAYOUT": cables, "TIME_LIMIT_S": 2, "OUTPUT": "TEMPORARY_OUTPUT"}
    assert {"A3", "B2"} not in links(processing.run("windcable:optimize", dict(restart))["OUTPUT"])
    assert {"A3", "B2"} in links(
        processing.run("windcable:optimize", restart | {"LOCKED_CABLES": part})["OUTPUT"]
    )


def test_a_lock_that_breaks_a_rule_stops_a_search_and_is_a_violation_in_an_evaluation():
    given = farm() | {"BASIS": "fixed-66kv", "EXCLUSION_BUFFER_M": 100}
    given["EXCLUSIONS"] = [layer("wreck", "Point", [], [("POINT(1500 10)",)])]
    given["LOCKED_CABLES"] = lines("locked", "LINESTRING(1000 0, 2000 0)")
    with pytest.raises(QgsProcessingException, match="(?i)locked"):
        processing.run("windcable:optimize", given)
    layout = lines("drawn", RING.replace(", 0 0)", ")"))
    processing.runAndLoadResults(
        "windcable:evaluate", given | {"LAYOUT": layout, "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert [name.partition(",")[0] for name in run_groups()] == ["Evaluation 1: not valid"]


def test_a_search_sees_cost_zones_lines_to_cross_and_the_landfall():
    rock = "POLYGON((400 -60, 600 -60, 600 60, 400 60, 400 -60))"
    given = farm() | {
        "COST_ZONES": [layer("rock", "Polygon", ["factor:double"], [(rock, 20)])],
        "CROSSINGS": [
            layer("pipes", "LineString", ["name:string"], [("LINESTRING(2500 -9000, 2500 9000)", "Gas")])
        ],
        "LANDFALL": layer("landfall", "Point", [], [("POINT(-5000 0)",)]),
        "EXPORT_PRICE_PER_M": 1000,
        "OUTPUT_CROSSINGS": "TEMPORARY_OUTPUT",
    }
    results = processing.runAndLoadResults("windcable:optimize", TODAY | given)
    assert results["EXPORT_COST"] == pytest.approx(1000 * 5000 / GRID_SCALE)
    assert [crossing["line"] for crossing in loaded("Crossings (layout 1)").getFeatures()] == ["Gas"]
    assert sum(cable["zone_m"] for cable in loaded("Cables (layout 1)").getFeatures()) < 1


def test_a_ring_is_designed_and_its_result_is_priced_alike():
    results = processing.runAndLoadResults("windcable:optimize", farm() | TODAY | {"TOPOLOGY": "ring"})
    cables = loaded("Cables (layout 1)")
    assert results["TIES"] == results["FEEDERS"] / 2 == cables.featureCount() - 6 > 0
    again = processing.run("windcable:evaluate", {"LAYOUT": cables})
    assert again["VALID"] and again["TOTAL_COST"] == pytest.approx(results["TOTAL_COST"])


def test_locking_a_results_own_feeder_warns_of_nothing_new():
    given = farm() | TODAY
    first = Log()
    processing.runAndLoadResults("windcable:optimize", dict(given), feedback=first)
    cables = loaded("Cables (layout 1)")
    cables.selectByExpression("feeder = 1")
    locks = QgsProcessingFeatureSourceDefinition(cables.id(), selectedFeaturesOnly=True)
    second = Log()
    processing.run("windcable:optimize", given | {"LOCKED_CABLES": locks}, feedback=second)
    assert first.warnings and not [line for line in second.warnings if "miss" in line or "ocked" in line]


def test_a_route_that_cannot_be_laid_is_found_and_revised():
    """The basis of 2026 asks for arcs and straight ends, and a mooring line keeps a wedge free."""
    layers = farm()
    mooring = lines("mooring", "LINESTRING(3000 1000, 2400 1000)")
    drawn = lines(
        "drawn",
        "LINESTRING(0 0, 1000 0, 2000 0, 2500 -500, 3000 0)",
        "LINESTRING(0 0, 1000 1000, 2000 1000, 3000 1000)",
    )
    given = layers | {
        "BASIS": "fixed-2026",
        "LAYOUT": drawn,
        "EXCLUSIONS": [mooring],
        "EXCLUSION_BUFFER_M": 30,
    }
    found = processing.run("windcable:evaluate", given | {"OUTPUT_VIOLATIONS": "memory:"})
    assert set(column(found["OUTPUT_VIOLATIONS"], "rule")) == {"turn_radius", "exclusion"}
    revised = processing.run("windcable:revise", given | {"OUTPUT": "memory:"})
    assert revised["KEPT"] + revised["RETYPED"] == 4
    assert processing.run("windcable:evaluate", given | {"LAYOUT": revised["OUTPUT"]})["VALID"]


def test_a_revision_needs_only_the_result_and_loads_its_changes(tmp_path):
    layers = farm()
    first = processing.runAndLoadResults("windcable:optimize", layers | TODAY | QUICK)
    log = Log()
    same = processing.run("windcable:revise", {"LAYOUT": loaded("Cables (layout 1)")}, feedback=log)
    assert (same["KEPT"], same["NEW_ROUTE_M"]) == (6, 0) and not log.said("does nothing")
    assert same["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])

    turbines = layers["TURBINES"]
    turbines.startEditing()
    turbines.deleteFeature(next(turbines.getFeatures("name = 'B3'")).id())
    outputs = {"OUTPUT": str(tmp_path / "revised.gpkg"), "OUTPUT_CHANGES": "TEMPORARY_OUTPUT"}
    results = processing.runAndLoadResults(
        "windcable:revise", outputs | {"LAYOUT": loaded("Cables (layout 1)")}
    )
    changes = loaded("Changes (revision 2)")
    (removed,) = changes.getFeatures("change = 'removed'")
    assert results["REMOVED"] == 1 and removed["from_id"] == "B3" and "B3" in removed["reason"]
    assert "revised.gpkg" in changes.source() and "Removed" in legend(changes)
    algorithm = QgsApplication.processingRegistry().algorithmById("windcable:revise")
    assert results.keys() <= {output.name() for output in algorithm.outputDefinitions()}
    turbines.rollBack()


@pytest.mark.parametrize(("price", "has_several"), [(1e9, False), (1e6, True)])
def test_the_search_chooses_how_many_substations_to_place(price, has_several):
    farm()
    rows = [(f"POINT({x + east} {y})",) for east in (0, 30_000) for x in (0, 1000) for y in (0, 1000)]
    given = {"TURBINES": layer("two clusters", "Point", [], rows), "PLACE_SUBSTATIONS": "auto"}
    results = processing.run("windcable:optimize", TODAY | given | {"SUBSTATION_PRICE": price})
    assert (results["SUBSTATION_COUNT"] > 1) == has_several
    assert results["SUBSTATIONS_COST"] == pytest.approx(price * results["SUBSTATION_COUNT"])
