import json
import os
import tempfile
from importlib.metadata import version

import geopandas as gpd
import pandas as pd
import pytest
from layer_files import layer, strings, write_study
from windcable.cli import main
from windcable.gis.job import Job

QUICK = ["--set", "search.population=10", "--set", "search.iterations=5", "--set", "search.method=issa"]


@pytest.fixture(autouse=True)
def in_a_farms_folder(tmp_path, monkeypatch):
    write_study(tmp_path)
    monkeypatch.chdir(tmp_path)


def run(capsys, *arguments):
    status = main([*arguments, "--json"])
    output = capsys.readouterr()
    return status, json.loads(output.out), output.err


def capex(summary):
    return summary["cost"]["equipment"] + summary["cost"]["construction"]


def test_optimize_then_evaluate(capsys, tmp_path):
    status, found, _ = run(
        capsys, "optimize", "study.toml", "-o", "out.gpkg", "--report", "r.html", "--bound", *QUICK
    )
    assert status == 0 and found["valid"]
    assert found["lower_bound"] <= found["objective"]
    assert gpd.read_file("out.gpkg", layer="cables").lifecycle.sum() == pytest.approx(found["cost"]["total"])
    assert "<svg" in (tmp_path / "r.html").read_text("utf-8")
    status, priced, _ = run(capsys, "evaluate", "study.toml", "out.gpkg")
    assert status == 0 and priced["cost"] == pytest.approx(found["cost"])
    started = run(capsys, "optimize", "study.toml", "--start", "out.gpkg", *QUICK)[1]
    assert started["start_objective"] == pytest.approx(found["objective"])


def test_a_bare_layer_shows_its_assumptions_and_progress(capsys):
    assert main(["optimize", "turbines.shp", "-o", "out.shp", "--verbose", *QUICK]) == 0
    output = capsys.readouterr()
    assert "Life-cycle cost" in output.out and "Wrote out_substations.shp" in output.out
    for words in ("one is placed", "electrical.voltage_kv = 35 kV", "Warning: No depth", " %"):
        assert words in output.err


def test_a_run_keeps_its_notes_for_verbose_and_shows_its_best_cost(capsys):
    assert main(["optimize", "turbines.shp", *QUICK]) == 0
    output = capsys.readouterr()
    assert "Note:" not in output.err and "Assumed:" not in output.err and "Warning: No depth" in output.err
    cost = output.out.partition("Life-cycle cost: ")[2].splitlines()[0]
    assert "--verbose" in output.out and f"best {cost}  done" in output.err


def test_a_saved_study_repeats_the_run(capsys, tmp_path):
    (tmp_path / "saved").mkdir()
    first = run(capsys, "optimize", "turbines.shp", "--seed", "3", "--save-study", "saved/s.toml", *QUICK)[1]
    assert run(capsys, "optimize", "saved/s.toml")[1]["objective"] == first["objective"]


def test_a_broken_layout_is_written_with_its_violations(capsys):
    strings().iloc[:1].to_file("drawn.geojson")
    status, found, _ = run(capsys, "evaluate", "study.toml", "drawn.geojson", "-o", "out.gpkg")
    assert status == 1 and {violation["rule"] for violation in found["violations"]} == {"unconnected"}
    assert len(gpd.read_file("out.gpkg", layer="violations")) == 3


def test_repeated_exclusions_add_up(capsys):
    strings().to_file("drawn.geojson")
    layer((500, 0)).to_file("a.shp")
    layer((500, 1000)).to_file("b.shp")
    sets = [
        "--set",
        "site.exclusions=a.shp",
        "--set",
        "site.exclusions=b.shp",
        "--set",
        "site.exclusion_buffer_m=50",
    ]
    assert len(run(capsys, "evaluate", "study.toml", "drawn.geojson", *sets)[1]["violations"]) == 2


def test_no_layout_names_its_rule_and_writes_nothing(capsys, tmp_path):
    before = set(tmp_path.iterdir())
    status, found, _ = run(
        capsys, "optimize", "study.toml", "-o", "o.gpkg", "--set", "electrical.max_feeders=1"
    )
    assert (status, found["valid"], found["violations"][0]["rule"]) == (1, False, "feeders")
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["optimize"], "required: STUDY"),
        (["optimize", "none.toml"], "does not exist"),
        (["optimize", "study.toml", "--method", "magic"], "choose one of"),
        (["optimize", "study.toml", "--set", "economics.discount_rate=8"], "0.08"),
        (["optimize", "study.toml", "-o", "turbines.shp"], "would overwrite the input"),
        (["optimize", "study.toml", "-o", "missing/out.gpkg"], "does not exist"),
        (["optimize", "study.toml", "-o", "out.dwg"], "Cannot tell the format"),
        (["optimize", "study.toml", "--save-study", "study.toml"], "would overwrite the input"),
        (["optimize", "study.toml", "--report", "out.gpkg"], "end its name in .html"),
        (["evaluate", "study.toml", "substations.shp", "-o", "substations.shp"], "would overwrite the input"),
        (["optimize", "study.toml", "--schedule", "cables.xlsx"], "end its name in .csv"),
        (["optimize", "study.toml", "--schedule", "a.csv", "--materials", "./a.csv"], "would both write"),
        (["optimize", "study.toml", "-o", "a.csv", "--route-list", "a_turbines.csv"], "would both write"),
        (["compare", "study.toml", "--designs", "star"], "no design 'star'"),
        (["compare", "study.toml", "--runs", "0"], "runs is 0"),
        (["compare", "study.toml", "--vary", "electrical.slack"], "has no values"),
        (["compare", "study.toml", "--vary", "electrical.topology=ring,star"], "choose one of"),
        (["compare", "study.toml", "--layouts", "missing.gpkg"], "does not exist"),
        (["compare", "study.toml", "--save-layouts", "out.gpkg"], "name a folder"),
        (["compare", "study.toml", "--save-layouts", "missing/cases"], "does not exist"),
    ],
)
def test_bad_input_fails_before_any_search(capsys, arguments, message):
    status, found, errors = run(capsys, *arguments)
    assert status == 2 and message in found["error"] and message in errors
    assert "[--" not in errors


def test_the_lists_are_written_and_never_over_an_input(capsys, tmp_path):
    strings().to_file("drawn.geojson")
    lists = ["--route-list", "r.csv", "--schedule", "s.csv", "--materials", "m.csv"]
    found = run(capsys, "evaluate", "study.toml", "drawn.geojson", *lists)[1]
    assert pd.read_csv("m.csv").cost.sum() == pytest.approx(capex(found))
    assert pd.read_csv("s.csv").length_m.sum() == pytest.approx(found["length_m"], abs=0.05)
    assert pd.read_csv("r.csv").event.tolist() == ["start", "end"] * 6
    (tmp_path / "points.csv").write_text("lon,lat\n9,55\n9.01,55\n")
    status, found, _ = run(capsys, "optimize", "points.csv", "--route-list", "points.csv")
    assert status == 2 and "would overwrite the input" in found["error"]


def test_a_list_that_cannot_be_written_costs_no_other_file(capsys, tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    evaluate = Job.evaluate
    monkeypatch.setattr(Job, "evaluate", lambda *given: (os.rmdir("gone"), evaluate(*given))[1])
    strings().to_file("drawn.geojson")
    lists = ["--schedule", "s.csv", "--materials", "gone/m.csv"]
    status, found, _ = run(capsys, "evaluate", "study.toml", "drawn.geojson", *lists)
    (rescued,) = tmp_path.glob("windcable-layout-*/layout.gpkg")
    assert status == 2 and str(rescued) in found["error"] and (tmp_path / "s.csv").exists()
    assert len(gpd.read_file(rescued, layer="cables")) == 6


def test_a_key_for_ties_is_not_called_idle_where_a_design_uses_it(capsys):
    command = ["compare", "study.toml", "--set", "electrical.redundancy=0.5", "--runs", "1", *QUICK]
    _, found, errors = run(capsys, *command, "--processes", "1", "--designs", "branched,tied")
    (idle,) = (line for line in found["warnings"] if "does nothing" in line)
    assert idle.startswith("branched: ") and errors.count("does nothing") == 1


def test_compare_sets_designs_side_by_side(capsys, tmp_path):
    command = ["compare", "study.toml", "--designs", "--runs", "1", "--processes", "1"]
    status, found, _ = run(capsys, *command, "-o", "t.csv", "--report", "r.html", "--time-limit", "0.5")
    table = pd.read_csv("t.csv", index_col="name")
    assert status == 0 and table.index.tolist() == ["branched", "radial", "tied", "ring"]
    assert table.ties["ring"] == table.feeders["ring"] / 2 > table.ties["branched"] == 0
    assert table.total.tolist() == pytest.approx([row["best"] for row in found["rows"]])
    assert table.capex.tolist() == pytest.approx([capex(row) for row in found["rows"]])
    assert "Against branched, radial costs" in (tmp_path / "r.html").read_text("utf-8")


def test_a_grid_saves_layouts_that_evaluate_to_its_rows(capsys, tmp_path):
    grid = ["--vary", "electrical.voltage_kv=66,132", "--vary", "electrical.topology=['radial', 'branched']"]
    files = ["--save-layouts", "cases", "--report", "r.html", "--processes", "1"]
    status, found, _ = run(capsys, "compare", "study.toml", "--basis", "fixed-2026", *grid, *files, *QUICK)
    assert status == 0 and found["runs"] == 1 and len(list((tmp_path / "cases").iterdir())) == 4
    assert found["rows"][1]["settings"] == {"electrical.voltage_kv": 66, "electrical.topology": "branched"}
    for row in found["rows"]:
        sets = [f"--set={key}={value}" for key, value in row["settings"].items()]
        status, alone, _ = run(capsys, "evaluate", "study.toml", row["file"], "--basis", "fixed-2026", *sets)
        assert status == 0 and alone["objective"] == pytest.approx(row["best"])
    assert f"The cheapest case is {found['cheapest']}" in (tmp_path / "r.html").read_text("utf-8")


def test_a_report_that_cannot_be_written_costs_a_comparison_no_layout(capsys, tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    compare = Job.compare
    monkeypatch.setattr(Job, "compare", lambda *given: (os.rmdir("gone"), compare(*given))[1])
    strings().to_file("drawn.geojson")
    files = ["--report", "gone/r.html", "--save-layouts", "gone/cases", "-o", "t.csv"]
    status, found, _ = run(capsys, "compare", "study.toml", "--layouts", "drawn.geojson", *files)
    rescued = [
        path for path in tmp_path.glob("windcable-layout-*/layout.gpkg") if str(path) in found["error"]
    ]
    assert (
        status == 2 and (tmp_path / "t.csv").exists() and len(gpd.read_file(rescued[0], layer="cables")) == 6
    )


def test_no_file_of_a_case_is_written_over(capsys, tmp_path):
    strings().iloc[:1].to_file("half.geojson")
    assert run(capsys, "compare", "study.toml", "--layouts", "half.geojson")[0] == 1
    run(capsys, "evaluate", "study.toml", "half.geojson", "-o", "ring.gpkg")
    (tmp_path / "wind.csv").write_text("direction_deg,speed_ms,probability\n270,9,1\n")
    for options in (
        ["--vary", "wind.climate=horns-rev,wind.csv", "-o", "wind.csv"],
        ["--designs", "ring", "--layouts", "ring.gpkg", "--save-layouts", "."],
    ):
        status, found, _ = run(capsys, "compare", "study.toml", *options)
        assert status == 2 and "would overwrite the input" in found["error"]


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"windcable {version('windcable')}\n"


def test_compare_gives_the_same_in_one_process_and_in_two(capsys, tmp_path):
    command = ["compare", "study.toml", "--methods", "issa,pso", "--runs", "2", *QUICK]
    alone = run(capsys, *command, "--processes", "1")[1]["rows"]
    spread = run(capsys, *command, "--processes", "2", "-o", "t.csv", "--report", "r.html")[1]["rows"]
    assert [row["objectives"] for row in spread] == [row["objectives"] for row in alone]
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 3
