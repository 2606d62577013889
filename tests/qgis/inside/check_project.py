"""The algorithms with what a desktop project holds."""

import inspect
import threading
import tomllib

import pytest
from project import (
    QUICK,
    Log,
    column,
    farm,
    layer,
    loaded,
    new_context,
    optimize,
    processing,
    stored,
    to_load,
)
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)
from windcable_qgis.core.settings import SETTINGS

CATALOGUE = ["name:string"] + [
    f"{name}:double"
    for name in (
        "section_mm2",
        "resistance_ohm_km",
        "ampacity_a",
        "price_per_m",
        "conductor_diameter_mm",
        "cores",
    )
]


def test_every_setting_is_a_parameter_with_help_and_few_are_up_front():
    algorithm = QgsApplication.processingRegistry().algorithmById("windcable:optimize")
    inputs = {p.name(): p for p in algorithm.parameterDefinitions() if not p.isDestination()}
    assert set(map(str.upper, SETTINGS)) - set(inputs) == {"CHANGE_PRICE"}
    assert all(parameter.help() for parameter in inputs.values())
    assert sum(not p.flags() & p.Flag.FlagAdvanced for p in inputs.values()) == 12
    assert inputs["VOLTAGE_KV"].description() == "Voltage (kV)"


@pytest.mark.parametrize("name", ["optimize", "evaluate", "revise", "compare"])
def test_processings_own_dialog_sets_only_the_basis(name):
    from processing.gui.AlgorithmDialog import AlgorithmDialog
    from windcable_qgis.reading.inputs import entered_values, study_values

    farm()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"windcable:{name}")
    dialog = AlgorithmDialog(algorithm)
    dialog.setParameters({"TURBINES": loaded("turbines").id(), "LAYOUT": "cables.shp"})
    entered = entered_values(algorithm, dialog.createProcessingParameters(), new_context())
    assert study_values(entered, new_context()) | {"turbines": 0} == {"basis": "fixed-2026", "turbines": 0}


@pytest.mark.parametrize("sink", ["TEMPORARY_OUTPUT", "cables.shp", "cables.gpkg"])
def test_layers_arrive_styled(sink, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = farm() | QUICK
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("windcable:optimize")
    processing.runAndLoadResults(algorithm, parameters | {"OUTPUT": sink, "OUTPUT_TURBINES": "memory:"})
    cables = next(x for x in QgsProject.instance().mapLayers().values() if "cable_type" in x.fields().names())
    widths = {c.value(): c.symbol().width() for c in cables.renderer().categories() if c.value()}
    assert set(column(cables, "cable_type")) <= set(widths)
    assert list(widths.values()) == sorted(set(widths.values()))
    assert cables.fields().field("lifecycle").alias() == "Life-cycle cost (CNY)"
    assert sorted(cables.styleManager().styles()) == ["Cable type", "Feeder", "Loading"]
    cables.styleManager().setCurrentStyle("Loading")
    assert cables.renderer().classAttribute() == "load_pct"
    turbines = loaded("Turbines (layout 1)")
    assert turbines.labelsEnabled() and turbines.labeling().settings().fieldName == "id"


def test_a_batch_row_with_empty_cells(tmp_path):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    layers = farm()
    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("windcable:optimize")
    )
    panel = dialog.mainWidget()
    wants_context = "context" in inspect.signature(panel.parametersForRow).parameters  # after QGIS 3.22
    row, _ = panel.parametersForRow(0, *[new_context()] * wants_context)
    entered = {"TURBINES": "turbines", "SUBSTATIONS": layers["SUBSTATIONS"].source()}
    results = optimize(**row | QUICK | entered | {"OUTPUT": to_load(tmp_path / "row.shp", "row")})
    assert len(column(results["OUTPUT"], "to_id")) == 6
    assert "OUTPUT_TURBINES" not in results
    assert QgsVectorLayer(results["OUTPUT"]).renderer().classAttribute() == "cable_type"  # from row.qml


def test_a_geopackage_carries_its_styles(tmp_path):
    for _ in range(2):
        cables = QgsVectorLayer(optimize(OUTPUT=str(tmp_path / "out.gpkg"), **farm())["OUTPUT"])
    assert cables.renderer().classAttribute() == "cable_type"
    count, _, names, *_ = cables.listStylesInDatabase()
    assert sorted(names[:count]) == ["Cable type", "Feeder", "Loading"]


def test_a_selection_a_memory_layer_and_a_project_table_are_saved_with_the_study(tmp_path):
    layers = farm()
    turbines = stored(layers["TURBINES"], tmp_path / "all.shp")
    turbines.selectByExpression("name LIKE 'A%' OR name = 'B1'")
    parameters = {
        "TURBINES": QgsProcessingFeatureSourceDefinition(turbines.id(), selectedFeaturesOnly=True),
        "SUBSTATIONS": stored(layers["SUBSTATIONS"], tmp_path / "site.gpkg", "oss").id(),
        "EXCLUSIONS": [layer("wreck", "Point", ["fid:string"], [("POINT(1500 10)", "a wreck")]).id()],
        "EXCLUSION_BUFFER_M": 100,
        "CABLES": layer("catalogue", "None", CATALOGUE, [("", "Ours 500", 500, 0.05, 800, 900, 26, 3)]).id(),
        "CURVE_PRESET": "v80-2mw",
    }
    study = tmp_path / "saved.toml"
    first = optimize(OUTPUT="memory:", OUTPUT_STUDY=str(study), **parameters)
    assert sorted(column(first["OUTPUT"], "from_id")) == ["A1", "A2", "A3", "B1"]
    assert set(column(first["OUTPUT"], "cable_type")) == {"Ours 500"}
    site = tomllib.loads(study.read_text())["site"]
    assert site["substations"] == "site.gpkg|layername=oss"
    assert site["turbines"] == "saved-layers.gpkg|layername=turbines"
    QgsProject.instance().clear()
    again = processing.run("windcable:optimize", {"STUDY": str(study)})
    assert again["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"], rel=1e-9)


def test_outputs_join_the_inputs_in_a_geopackage_that_the_project_has_open(tmp_path):
    path, layers = tmp_path / "project.gpkg", farm()
    turbines = stored(layers["TURBINES"], path, "wtg")
    turbines.startEditing()  # QGIS now holds the file open, with a write-ahead log
    turbines.changeAttributeValue(1, 1, "First")
    outputs = {
        "OUTPUT": to_load(f"ogr:dbname='{path}' table=\"routes\" (geom)", "routes"),
        "OUTPUT_TURBINES": to_load(f"{path}|layername=yields", "yields"),
    }
    results = processing.runAndLoadResults(
        "windcable:optimize", QUICK | layers | outputs | {"TURBINES": turbines}
    )
    assert turbines.commitChanges()
    assert "First" in column(f"{path}|layername=wtg", "name")
    assert column(results["OUTPUT_TURBINES"], "id") == column(f"{path}|layername=wtg", "name")
    assert "First" in column(loaded("routes"), "from_id")


def test_a_layer_of_the_users_own_is_not_replaced_unasked(tmp_path):
    layers = farm()
    stored(layers["TURBINES"], tmp_path / "old.gpkg", "turbines")
    with pytest.raises(QgsProcessingException, match="that windcable did not write"):
        optimize(OUTPUT=str(tmp_path / "old.gpkg"), **layers)
    assert len(column(f"{tmp_path}/old.gpkg|layername=turbines", "name")) == 6


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"OUTPUT": "in.shp"}, "would overwrite the input"),
        ({"REPORT": "in.dbf"}, "would overwrite the input"),
        ({"OUTPUT": "site.gpkg"}, "would overwrite the input"),
        ({"OUTPUT": "site.gpkg|layername=OSS"}, "would overwrite the input"),
        (
            {"OUTPUT": "a.shp", "OUTPUT_TURBINES": "a.shp"},
            "the cables.*the turbines|the turbines.*the cables",
        ),
        ({"OUTPUT": "a.shp", "REPORT": "missing/report.html"}, "does not exist"),
        ({"OUTPUT": "notes.gpkg"}, "not a database"),
        ({"OUTPUT": "a.dxf"}, "End the name in"),
        ({"VOLTAGE": 66}, "Did you mean VOLTAGE_KV"),
        ({"DISCOUNT_RATE": 8}, r"^“Discount rate” \(DISCOUNT_RATE\) is .*write 0.08"),
        ({"TURBINES": None}, "Choose a turbine layer as “Turbines”"),
        ({"BOUNDARY": "nowhere.shp"}, "nowhere.shp"),
        ({"DEPTH": 20, "DEPTH_RASTER": "depth.tif"}, "both set"),
        ({"DEPTH_RASTER": "notes.gpkg"}, "notes.gpkg"),
        ({"CABLES": "66kv-usd", "CURRENCY": "NOK"}, "NOK"),
    ],
)
def test_refusals_come_before_the_search_and_change_no_file(parameters, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layers, log = farm(), Log()
    inputs = {
        "TURBINES": stored(layers["TURBINES"], tmp_path / "in.shp").id(),
        "SUBSTATIONS": stored(layers["SUBSTATIONS"], tmp_path / "site.gpkg", "oss").id(),
    }
    (tmp_path / "notes.gpkg").write_text("These are notes, under a misleading name.")

    def files():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if ".gpkg-" not in path.name}

    before = files()
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        optimize(log, **inputs | parameters)
    assert "Traceback" not in str(refusal.value)
    assert log.progress() == 0
    assert files() == before


def test_geojson_is_refused_for_a_crs_that_it_cannot_state(tmp_path):
    turbines = farm()["TURBINES"]
    turbines.setCrs(QgsCoordinateReferenceSystem.fromProj("+proj=tmerc +lon_0=9.1 +x_0=500000 +datum=WGS84"))
    with pytest.raises(QgsProcessingException, match="cannot state the turbines' CRS"):
        optimize(TURBINES=turbines, OUTPUT=str(tmp_path / "cables.geojson"))


def test_cancel_ends_a_search_that_would_take_a_week():
    log = Log()
    threading.Timer(1, log.cancel).start()
    try:
        results = optimize(log, METHOD="hybrid", TIME_LIMIT_S=604800, **farm())
    except QgsProcessingException as error:
        assert "stopped" in str(error)
    else:
        assert results["VALID"]
    assert log.isCanceled()


def test_a_model_chains_optimize_and_evaluate():
    layers, parameters = farm(), QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("chain")
    for name, more in {
        "optimize": {
            key: parameters.fromStaticValue(value)
            for key, value in (QUICK | {"DEPTH": 5, "DISCOUNT_RATE": 0.03}).items()
        },
        "evaluate": {
            "LAYOUT": parameters.fromChildOutput("optimize", "OUTPUT"),
            "LAYOUT_SUBSTATIONS": parameters.fromChildOutput("optimize", "OUTPUT_SUBSTATIONS"),
        },
    }.items():
        child = QgsProcessingModelChildAlgorithm(f"windcable:{name}")
        child.setChildId(name)
        for key, source in (more | {"TURBINES": parameters.fromStaticValue(layers["TURBINES"].id())}).items():
            child.addParameterSources(key, [source])
        if name == "evaluate":
            output = QgsProcessingModelOutput("priced", "priced")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"priced": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (priced,) = model.destinationParameterDefinitions()
    results = processing.runAndLoadResults(model, {priced.name(): to_load("TEMPORARY_OUTPUT", "priced")})
    steps = results["CHILD_RESULTS"]
    assert steps["evaluate"]["VALID"]
    assert steps["evaluate"]["TOTAL_COST"] == pytest.approx(steps["optimize"]["TOTAL_COST"], rel=1e-6)
    assert loaded("priced").renderer().classAttribute() == "cable_type"
