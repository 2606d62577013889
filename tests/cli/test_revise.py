import json

import geopandas as gpd
import pytest
import shapely
import windcable
from layer_files import write_study
from windcable.cli import main

QUICK = ["--set", "search.population=10", "--set", "search.iterations=5", "--method", "issa"]


@pytest.fixture(autouse=True)
def approved(tmp_path, monkeypatch, capsys):
    write_study(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(["optimize", "study.toml", "-o", "approved.gpkg", *QUICK]) == 0
    capsys.readouterr()


def test_a_revision_writes_its_changes_and_a_later_run_empties_them(capsys, tmp_path):
    cables = gpd.read_file("approved.gpkg", layer="cables")
    cables = cables.to_crs(cables.estimate_utm_crs())
    wreck = cables.geometry.iloc[0].interpolate(0.5, normalized=True).buffer(60)
    gpd.GeoDataFrame(geometry=[wreck], crs=cables.crs).to_file("wreck.gpkg")
    options = ["--set", "site.exclusions=wreck.gpkg", "-o", "out.gpkg", "--report", "r.html", "--json"]
    assert main(["revise", "study.toml", "approved.gpkg", *options]) == 0
    summary = json.loads(capsys.readouterr().out)["changes"]
    assert (summary["rerouted"], summary["kept"]) == (1, len(cables) - 1)

    changes = gpd.read_file("out.gpkg", layer="changes").to_crs(cables.crs)
    [rerouted] = changes[changes["change"] == "rerouted"].itertuples()
    assert (rerouted.from_id, rerouted.to_id) == tuple(cables.iloc[0][["from_id", "to_id"]])
    assert not shapely.intersects(rerouted.geometry, wreck.buffer(-1))
    assert rerouted.survey_m == pytest.approx(summary["new_route_m"], abs=0.01)
    report = (tmp_path / "r.html").read_text("utf-8")
    assert rerouted.reason in report
    assert "Change in the bill of materials" in report

    assert main(["evaluate", "study.toml", "approved.gpkg", "-o", "out.gpkg"]) == 0
    assert gpd.read_file("out.gpkg", layer="changes").empty


def test_only_a_revision_reads_the_change_price():
    priced = windcable.evaluate("study.toml", "approved.gpkg", change_price=1e9)
    assert any("change_price does nothing" in warning for warning in priced.warnings)
    revised = windcable.revise("study.toml", priced, change_price=1e9, time_limit_s=2, bound=True)
    assert not any("change_price" in warning for warning in revised.warnings)
    assert "search.bound does nothing in a revision." in revised.warnings
    assert set(revised.changes["change"]) <= {"kept", "retyped"}
    assert revised.saving is None


def test_a_revision_needs_a_layout(capsys):
    assert main(["revise", "study.toml"]) == 2
    assert "no layout to revise" in capsys.readouterr().err
