"""The Processing door of the first release. See tests/promises."""

import json
import shutil
from pathlib import Path

import pytest
from promises import record

RELEASED = Path(record.__file__).with_name("ac2d442")
OFFERED = json.loads((RELEASED / "offered.json").read_text())


@pytest.mark.parametrize("algorithm", [name.split()[0] for name in OFFERED if name.endswith(" parameters")])
def test_ids_parameters_and_results(qgis, algorithm):
    described = qgis.call(qgis.program, "--json", "help", algorithm).stdout
    now = record.algorithm_offer(json.loads(described[described.index("{") :]))
    for name, then in OFFERED[f"{algorithm} parameters"].items():
        parameter = now["parameters"].pop(name)
        assert parameter | {"options": parameter["options"][: len(then["options"])]} == then, name
    assert [
        name for name, new in now["parameters"].items() if not new["optional"] and new["default"] is None
    ] == []
    assert OFFERED[f"{algorithm} outputs"].items() <= now["outputs"].items()


@pytest.mark.parametrize("name", ["site.gpkg", "defaults.shp"])
def test_a_released_result_keeps_its_cost(qgis, tmp_path, name):
    layout, then = shutil.copytree(RELEASED, tmp_path / "farm") / name, OFFERED["results"][name]
    given = {"STUDY": layout.with_suffix(".toml")}
    if name == "defaults.shp":  # a script that names no study and no basis
        given = {"TURBINES": layout.with_name("turbines.geojson")}
    results, _ = qgis.run("evaluate", LAYOUT=layout, **given)
    assert results["VALID"]
    for term, value in then["cost"].items():
        assert results[f"{term.upper()}_COST"] == pytest.approx(value, rel=1e-6)
