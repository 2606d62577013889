"""What each release offered in Processing. See tests/promises."""

import json
import shutil

import pytest
from promises import record

ALGORITHMS = [
    (release, name.split()[0])
    for release in record.FOLDERS
    for name in record.offered_by(release)
    if name.endswith(" parameters")
]
RESULTS = [("ac2d442", "site.gpkg"), ("ac2d442", "defaults.shp"), ("f004485", "seabed.gpkg")]


@pytest.mark.parametrize(("release", "algorithm"), ALGORITHMS)
def test_ids_parameters_and_results(qgis, release, algorithm):
    offered = record.offered_by(release)
    described = qgis.call(qgis.program, "--json", "help", algorithm).stdout
    now = record.algorithm_offer(json.loads(described[described.index("{") :]))
    for name, then in offered[f"{algorithm} parameters"].items():
        parameter = now["parameters"].pop(name)
        assert parameter | {"options": parameter["options"][: len(then["options"])]} == then, name
    assert [
        name for name, new in now["parameters"].items() if not new["optional"] and new["default"] is None
    ] == []
    assert offered[f"{algorithm} outputs"].items() <= now["outputs"].items()


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_a_released_result_keeps_its_cost(qgis, tmp_path, release, name):
    layout = shutil.copytree(record.FOLDERS[release], tmp_path / "farm") / name
    then = record.offered_by(release)["results"][name]
    given = {"STUDY": layout.with_suffix(".toml")}
    if name == "defaults.shp":  # a script that names no study and no basis
        given = {"TURBINES": layout.with_name("turbines.geojson")}
    results, _ = qgis.run("evaluate", LAYOUT=layout, **given)
    assert results["VALID"]
    for term, value in then["cost"].items():
        assert results[f"{term.upper()}_COST"] == pytest.approx(value, rel=1e-6)
