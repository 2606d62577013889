"""The inputs in tests/cli/faults, which were once misread, give the same results through QGIS's readers."""

import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from osgeo import gdal
from project import QUICK, Log, column, processing
from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsProject, QgsRasterLayer, QgsVectorLayer

FAULTS = Path(__file__).with_name("faults") / "on-one-farm"
CASES = tomllib.loads((FAULTS / "cases.toml").read_text("utf-8"))
STUDIES = [name for name, case in CASES.items() if case["run"].startswith("evaluate study.toml")]


@pytest.fixture
def files_of(tmp_path, monkeypatch):
    def copy(name):
        for folder in ("farm", name):
            shutil.copytree(FAULTS / folder, tmp_path, dirs_exist_ok=True)

    QgsProject.instance().clear()
    monkeypatch.chdir(tmp_path)
    return copy


def evaluate(name, log=None, **others):
    """Run the case's command line as Processing parameters."""
    _, study, layout, *options = shlex.split(CASES[name]["run"])
    settings = (option.partition(".")[2].split("=", 1) for option in options if option != "--set")
    parameters = {"STUDY": study, "LAYOUT": layout, "OUTPUT_VIOLATIONS": "memory:"}
    parameters |= {key.upper(): value for key, value in settings}
    return processing.run("windcable:evaluate", parameters | others, feedback=log)


def assert_right(name, results):
    case = CASES[name]
    assert results["TOTAL_COST"] == pytest.approx(case["total"], rel=case.get("within", 1e-6))
    assert column(results["OUTPUT_VIOLATIONS"], "rule") == case.get("broken", [])


@pytest.mark.parametrize("name", STUDIES)
def test_a_file_has_its_right_result(files_of, name):
    files_of(name)
    case = CASES[name]
    if "refusal" in case:
        with pytest.raises(QgsProcessingException, match=case["refusal"]):
            evaluate(name)
        return
    log = Log()
    assert_right(name, evaluate(name, log))
    assert log.said(case.get("warning", ""))


def test_the_named_band_of_a_projects_raster_is_the_depth(files_of):
    files_of("depth-wrong-band")
    survey = QgsProject.instance().addMapLayer(QgsRasterLayer("survey.tif", "survey"))
    assert_right("depth-wrong-band", evaluate("depth-wrong-band", DEPTH_RASTER=survey))


def as_layer(table, x, y):
    """A table of the case as a memory layer of points, which no file stands behind."""
    options = [f"X_POSSIBLE_NAMES={x}", f"Y_POSSIBLE_NAMES={y}", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(table, gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate("points.gpkg", source, dstSRS="EPSG:25832", reproject=False)
    points = QgsVectorLayer("points.gpkg", "points").materialize(QgsFeatureRequest())
    return QgsProject.instance().addMapLayer(points)


def test_a_layer_of_corners_stands_for_its_zone(files_of):
    files_of("exclusion-vertex-list")
    corners = as_layer("zone.csv", "Easting", "Northing")
    assert_right("exclusion-vertex-list", evaluate("exclusion-vertex-list", EXCLUSIONS=[corners]))


def test_a_layer_of_soundings_is_a_depth_that_a_result_and_a_saved_study_keep(files_of):
    files_of("depth-as-points")
    Path("survey.csv").write_text("x,y,depth\n" + Path("soundings.xyz").read_text().replace(" ", ","))
    Path("soundings.xyz").unlink()
    given = {"DEPTH_POINTS": as_layer("survey.csv", "x", "y"), "OUTPUT": "a.gpkg", "OUTPUT_STUDY": "a.toml"}
    assert_right("depth-as-points", evaluate("depth-as-points", **given))
    assert_right("depth-as-points", evaluate("depth-as-points", STUDY="a.toml"))
    assert_right("depth-as-points", evaluate("depth-as-points", STUDY=None, LAYOUT="a.gpkg"))


def test_local_metres_are_laid_out_and_priced_again(files_of):
    files_of("local-metres-table")
    Path("oss.csv").write_text("x,y\n0,0\n")
    given = {"TURBINES": "turbines.csv", "SUBSTATIONS": "oss.csv", "CRS": "local", "OUTPUT": "a.gpkg"}
    results = processing.run("windcable:optimize", QUICK | given)
    cables = QgsProject.instance().addMapLayer(QgsVectorLayer(results["OUTPUT"]))
    assert cables.extent().toString(0) == "0,-600 : 3000,600"
    assert results["LENGTH_M"] == pytest.approx(sum(c.geometry().length() for c in cables.getFeatures()))
    again = processing.run("windcable:evaluate", {"LAYOUT": cables})
    assert again["TOTAL_COST"] == pytest.approx(results["TOTAL_COST"])
