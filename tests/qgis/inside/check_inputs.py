"""What the project makes of an input is used and said, and no input is lost."""

import pytest
from osgeo import gdal
from project import Log, column, farm, optimize, processing, stored
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsProject, QgsVectorLayer

POSITIONS = "name,lon,lat\nA,9.00,55\nB,9.01,55\nC,9.02,55.01\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(uri, provider="ogr"):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(uri), "given", provider))


@pytest.mark.parametrize("kind", ["csv", "text", "xlsx", "gpkg"])
def test_a_table_without_geometry_is_read_like_its_file(tmp_path, kind):
    QgsProject.instance().clear()
    (path := tmp_path / "wtg.csv").write_text(POSITIONS)
    expected = optimize(TURBINES=str(path))["TOTAL_COST"]
    if kind in ("xlsx", "gpkg"):
        typed = gdal.OpenEx(str(path), open_options=["AUTODETECT_TYPE=YES"])
        gdal.VectorTranslate(f"wtg.{kind}", typed, format=kind.upper())
        table = opened(f"{tmp_path}/wtg.{kind}|layername=wtg")
    else:
        table = (
            opened(path)
            if kind == "csv"
            else opened(f"{path.as_uri()}?type=csv&geomType=none", "delimitedtext")
        )
    assert table.isValid() and not table.isSpatial()
    for parameters in (table, table.source()):
        assert optimize(TURBINES=parameters)["TOTAL_COST"] == pytest.approx(expected)
    assert table.setSubsetString("name <> 'B'")
    some = optimize(TURBINES=table, OUTPUT="memory:", OUTPUT_STUDY="some.toml")
    assert sorted(column(some["OUTPUT"], "from_id")) == ["A", "C"]
    assert optimize(STUDY="some.toml")["TOTAL_COST"] == pytest.approx(some["TOTAL_COST"])


def test_a_filter_and_a_crs_are_named_where_they_count_and_where_they_do_not(tmp_path):
    turbines, log = stored(farm()["TURBINES"], tmp_path / "wtg.shp"), Log()
    optimize(log, TURBINES=turbines, OUTPUT_STUDY="farm.toml")
    assert not log.said("is read with")
    turbines.setSubsetString("name <> 'B3'")
    turbines.setCrs(QgsCoordinateReferenceSystem("EPSG:23032"))
    cables = optimize(log, TURBINES=turbines, OUTPUT="memory:")["OUTPUT"]
    assert (cables.featureCount(), cables.crs().authid()) == (5, "EPSG:23032")
    assert log.said("wtg is read with an assigned CRS (EPSG:23032), the filter name <> 'B3'")
    assert not log.said("as it is saved")
    assert optimize(log, STUDY="farm.toml", OUTPUT="memory:")["OUTPUT"].featureCount() == 6
    assert log.said("wtg.shp is read as it is saved")


def test_an_edited_layout_keeps_its_placed_substations(tmp_path):
    turbines = farm()["TURBINES"]
    first = optimize(TURBINES=turbines, PLACE_SUBSTATIONS=2, OUTPUT="out.gpkg")
    cables, substations = opened(first["OUTPUT"]), opened(f"{tmp_path}/out.gpkg|layername=substations")
    cables.startEditing()
    cables.changeAttributeValue(1, cables.fields().indexOf("feeder"), 99)
    substations.startEditing()
    substations.changeAttributeValue(1, substations.fields().indexOf("id"), "North")
    parameters = {"TURBINES": turbines, "LAYOUT": cables, "OUTPUT_SUBSTATIONS": "memory:"}
    again = processing.run("windcable:evaluate", parameters)
    assert again["VALID"] and again["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])
    assert column(again["OUTPUT_SUBSTATIONS"], "id") == ["North", "OSS2"]


def test_a_saved_study_keeps_the_substations_of_its_start():
    turbines = farm()["TURBINES"]
    start = optimize(TURBINES=turbines, PLACE_SUBSTATIONS=2, OUTPUT="memory:", OUTPUT_SUBSTATIONS="memory:")
    parameters = {"START_LAYOUT": start["OUTPUT"], "LAYOUT_SUBSTATIONS": start["OUTPUT_SUBSTATIONS"]}
    first = optimize(TURBINES=turbines, OUTPUT_STUDY="farm.toml", **parameters)
    assert optimize(STUDY="farm.toml")["TOTAL_COST"] == pytest.approx(first["TOTAL_COST"])


@pytest.mark.parametrize(
    ("cables", "substations"), [("a.shp", "a_substations.shp"), ("a.gpkg", "a.gpkg|layername=substations")]
)
def test_the_substations_beside_a_layout_are_an_input(cables, substations):
    turbines = farm()["TURBINES"]
    layout = optimize(TURBINES=turbines, OUTPUT=cables, OUTPUT_SUBSTATIONS=substations)["OUTPUT"]
    parameters = {"TURBINES": turbines, "LAYOUT": layout, "OUTPUT_VIOLATIONS": substations}
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        processing.run("windcable:evaluate", parameters)


def test_an_input_in_an_sqlite_file_is_not_replaced(tmp_path):
    turbines = stored(farm()["TURBINES"], path := tmp_path / "site.sqlite", "wtg")
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        optimize(TURBINES=turbines, OUTPUT=f"ogr:dbname='{path}' table=\"wtg\" (geom)")
    optimize(TURBINES=turbines, OUTPUT=f"ogr:dbname='{path}' table=\"routes\" (geom)")
    assert (
        len(column(f"{path}|layername=wtg", "name")) == len(column(f"{path}|layername=routes", "to_id")) == 6
    )


def test_a_saved_study_replaces_its_own_copies_and_no_others(tmp_path):
    layers = farm()
    for _ in range(2):
        optimize(OUTPUT_STUDY="farm.toml", **layers)
    stored(layers["SUBSTATIONS"], tmp_path / "own-layers.gpkg", "turbines")
    with pytest.raises(QgsProcessingException, match="not a part of that study"):
        optimize(OUTPUT_STUDY="own.toml", **layers)
    assert column("own-layers.gpkg|layername=turbines", "name") == ["OSS"]
