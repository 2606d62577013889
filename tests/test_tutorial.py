import csv
import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[1]


def test_the_tutorials_commands_run_and_give_what_it_describes(tmp_path):
    geopandas = pytest.importorskip("geopandas")
    tool = runpy.run_path(str(ROOT / "tools" / "run_tutorial.py"))
    outputs = tool["run_commands"](tmp_path, {"optimize": 7, "compare": 4})
    page = tool["PAGE"].read_text("utf-8")

    named_files = set(re.findall(r"`(\w+\.(?:gpkg|html|toml|csv|dxf))`", page))
    assert named_files and named_files <= {path.name for path in outputs.iterdir()}

    with open(outputs / "uxo.csv") as file:
        finds = list(csv.DictReader(file))
    places = geopandas.points_from_xy([row["easting"] for row in finds], [row["northing"] for row in finds])
    approved = geopandas.read_file(outputs / "approved.gpkg", layer="cables")
    final = geopandas.read_file(outputs / "final.gpkg", layer="cables")
    assert approved.distance(places.union_all()).min() < 200
    assert final.distance(places.union_all()).min() > 249

    images = tmp_path / "images"
    images.mkdir()
    tool["save_pictures"](outputs, images)
    assert {path.name for path in images.iterdir()} == set(re.findall(r"images/([\w.-]+)", page))
    for picture in images.iterdir():
        assert ElementTree.parse(picture).getroot().tag == "{http://www.w3.org/2000/svg}svg"
