"""The algorithms as a user runs them from the shell, through the real qgis_process."""

import json
import subprocess
import sys

import geopandas
import pandas
import pyogrio
import pytest
from shapely import LineString, Point, box

EAST, NORTH = 500_000, 6_100_000  # on the central meridian of UTM 32, where the grid's scale is 0.9996
QUICK = {"TIME_LIMIT_S": 2}


def save(path, shapes, **fields):
    shapes = geopandas.GeoSeries(shapes, crs="EPSG:32632").translate(EAST, NORTH)
    geopandas.GeoDataFrame(fields, geometry=shapes).to_file(path)
    return path


def command_line(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "windcable", *map(str, arguments), "--json"], capture_output=True, text=True
    )
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def farm(tmp_path):
    """Two rows of three turbines, and a substation west of them."""
    points = [Point(x, y) for y in (0, 1000) for x in (1000, 2000, 3000)]
    return {
        "TURBINES": save(tmp_path / "turbines.shp", points, name=["A1", "A2", "A3", "B1", "B2", "=B3"]),
        "SUBSTATIONS": save(tmp_path / "substations.shp", [Point(0, 0)], name=["OSS"]),
    }


def test_a_turbine_layer_alone_gives_typed_cables(qgis, samples, tmp_path):
    turbines = samples / "irregular-27/turbines.shp"
    done = qgis.attempt("optimize", cwd=tmp_path, TURBINES=turbines, OUTPUT="电缆 1.shp", TIME_LIMIT_S=5)
    assert done.returncode == 0, done.stdout + done.stderr
    cables, parameters = geopandas.read_file(tmp_path / "电缆 1.shp"), geopandas.read_file(turbines)
    assert len(cables) == 27
    assert cables.cable_type.notna().all() and cables.load_pct.between(1, 100).all()
    assert cables.crs == parameters.crs
    starts = geopandas.GeoSeries([Point(line.coords[0]) for line in cables.geometry])
    assert parameters.distance(starts.union_all()).max() < 1e-6 * (1 if parameters.crs.is_geographic else 1e4)
    assert "Assumed “Voltage” (VOLTAGE_KV) = 35 kV" in done.stdout
    assert done.stdout.index("Life-cycle cost:") < done.stdout.index("Assumed")


def test_a_parameter_overrides_the_study_and_a_geopackage_keeps_its_layers(qgis, farm, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        '[site]\nturbines = "turbines.shp"\nsubstations = "substations.shp"\n'
        "[electrical]\nvoltage_kv = 66\npower_factor = 0.8\n"
    )
    output = save(tmp_path / "project.gpkg", [Point(1, 2)], note=["mine"])
    results, log = qgis.run(
        "optimize",
        STUDY=study,
        VOLTAGE_KV=35,
        BOUND="true",
        OUTPUT=output,
        REPORT=tmp_path / "r.html",
        **QUICK,
    )
    layers = {name for name, _ in pyogrio.list_layers(output)}
    assert layers == {"project", "cables", "substations", "turbines", "layer_styles"}
    assert geopandas.read_file(output, layer="project").note.tolist() == ["mine"]
    cables = geopandas.read_file(output, layer="cables")
    # 10 MW at the parameter's 35 kV, which is also the default, and at the file's power factor
    assert cables.current_a.min() == pytest.approx(10_000 / (3**0.5 * 35 * 0.8), abs=0.01)
    assert "Assumed “Voltage”" not in log and "Assumed “Discount rate”" in log
    assert results["TOTAL_COST"] == pytest.approx(cables.lifecycle.sum())
    assert results["LENGTH_M"] == pytest.approx(cables.length_m.sum(), abs=0.1)
    assert results["LOWER_BOUND"] <= results["OBJECTIVE_VALUE"] * (1 + 1e-9)
    assert "<svg" in (tmp_path / "r.html").read_text()


def test_evaluate_finds_faults_and_measures_true_lengths(qgis, farm, tmp_path):
    lines = [
        LineString([(0, 0), (1000, 0), (2000, 1000), (3000, 1000)]),
        LineString([(0, 0), (1000, 1000), (2000, 0)]),  # crosses the first, and leaves A3 out
    ]
    layout = save(tmp_path / "drawn.geojson", lines)
    outputs = {"OUTPUT_VIOLATIONS": tmp_path / "faults.shp", "OUTPUT_TURBINES": tmp_path / "turbines.csv"}
    results, _ = qgis.run("evaluate", LAYOUT=layout, **farm, **outputs)
    faults = geopandas.read_file(tmp_path / "faults.shp")
    assert results["VALID"] is False and results["VIOLATIONS"] == len(faults)
    assert results["LENGTH_M"] == pytest.approx((2000 + 3000 * 2**0.5) / 0.9996, rel=1e-6)
    assert faults[faults.rule == "crossing"].distance(Point(EAST + 1500, NORTH + 500)).min() < 0.01
    assert faults.distance(Point(EAST + 3000, NORTH)).min() < 0.01
    assert "'=B3" in (tmp_path / "turbines.csv").read_text()


def test_qgis_and_the_command_line_agree_on_a_real_seabed(qgis, samples, tmp_path):
    study, output = samples / "horns-rev-1/study.toml", tmp_path / "layout.gpkg"
    results, _ = qgis.run("optimize", STUDY=study, OUTPUT=output, TIME_LIMIT_S=15)
    answer = command_line("evaluate", study, output)
    assert answer["valid"]
    for term, value in answer["cost"].items():
        assert results[f"{term.upper()}_COST"] == pytest.approx(value, rel=1e-5)
    assert results["AEP_GWH"] == pytest.approx(answer["aep_gwh"], rel=1e-6)


@pytest.mark.parametrize("name", ["layout.gpkg", "layout.shp"])
def test_a_result_of_the_command_line_brings_its_settings_when_its_folder_has_moved(
    qgis, farm, tmp_path, name
):
    settings = [
        "site.substations=" + str(farm["SUBSTATIONS"]),
        "economics.discount_rate=3%",
        "turbine.curve=v80-2mw",
    ]
    options = [f"--set={setting}" for setting in settings]
    answer = command_line("optimize", farm["TURBINES"], *options, "--time-limit=2", "-o", tmp_path / name)
    moved = tmp_path.rename(tmp_path.with_name(f"moved-{name}"))
    results, log = qgis.run("evaluate", LAYOUT=moved / name)
    assert results["TOTAL_COST"] == pytest.approx(answer["cost"]["total"], rel=1e-6)
    assert f"Taken from the settings that {name} was made with" in log


def test_the_command_line_repeats_a_saved_study(qgis, farm, tmp_path):
    study, settings = (
        tmp_path / "saved.toml",
        {"METHOD": "issa", "POPULATION": 10, "ITERATIONS": 5, "SEED": 3},
    )
    settings |= {"CABLES": "66kv-usd", "VOLTAGE_KV": 66, "CNY_PER_CURRENCY": 7}
    filtered = f"{farm['TURBINES']}|subset=name <> 'A3'"  # only QGIS reads this, so it has to be copied
    results, _ = qgis.run("optimize", **farm | {"TURBINES": filtered}, OUTPUT_STUDY=study, **settings)
    answer = command_line("optimize", study, "-o", tmp_path / "again.gpkg")
    assert len(geopandas.read_file(tmp_path / "again.gpkg", layer="cables")) == 5
    assert answer["cost"]["total"] == pytest.approx(results["TOTAL_COST"], rel=1e-9)


def test_files_are_read_as_on_the_command_line(qgis, farm, tmp_path):
    package, table, curve = tmp_path / "site.gpkg", tmp_path / "turbines.csv", tmp_path / "curve.csv"
    for name, key in (("wtg", "TURBINES"), ("oss", "SUBSTATIONS")):
        geopandas.read_file(farm[key]).to_file(package, layer=name)
    degrees = geopandas.read_file(farm["TURBINES"]).to_crs(4326).get_coordinates()
    degrees.to_csv(table, header=["lon", "lat"], index=False)
    curve.write_text("Made-up turbine\nspeed;power_mw;ct\n3;0;0,8\n11;7,5;0,6\n25;7,5;0,1\n", "utf-16")
    parameters = {"TURBINES": table, "SUBSTATIONS": package, "CURVE": curve, "ROTOR_DIAMETER_M": 160}
    small = {"METHOD": "issa", "POPULATION": 6, "ITERATIONS": 3}
    results, _ = qgis.run("optimize", OUTPUT_SUBSTATIONS=tmp_path / "OUT.SHP", **parameters, **small)
    substations = geopandas.read_file(results["OUTPUT_SUBSTATIONS"])
    assert substations[["id", "rated_mw"]].to_numpy().tolist() == [["OSS", 6 * 7.5]]


def test_a_start_layout_reports_its_saving(qgis, farm, tmp_path):
    lines = [LineString([(0, 0), (1000, 0), (2000, 0), (3000, 0)])]
    lines += [LineString([(0, 0), (0, 3000), (1000, 1000), (2000, 1000), (3000, 1000)])]  # a needless detour
    start = save(tmp_path / "start.shp", lines)
    results, _ = qgis.run("optimize", START_LAYOUT=start, OBJECTIVE="length", **farm, **QUICK)
    assert results["SAVING"] == pytest.approx((8000 + 5e6**0.5) / 0.9996 - results["LENGTH_M"], abs=0.1)
    assert results["SAVING"] > 3800


def test_a_lifted_limit_and_megawatts_pass_through_number_parameters(qgis, farm, tmp_path):
    given = {"BASIS": "fixed-66kv", "MAX_CABLE_TYPES": "none", "RATED_POWER_KW": 14}
    _, log = qgis.run("optimize", **farm, **given, **QUICK, OUTPUT_STUDY=tmp_path / "study.toml")
    assert "84 MW" in log and 'max_cable_types = "none"' in (tmp_path / "study.toml").read_text()


def test_compare(qgis, farm, tmp_path):
    small = {"POPULATION": 10, "ITERATIONS": 5, "RUNS": 2}
    files = {"OUTPUT": tmp_path / "rows.csv", "REPORT": tmp_path / "rows.html"}
    results, _ = qgis.run("compare", METHODS="issa,pso", **farm, **small, **files)
    rows = pyogrio.read_dataframe(files["OUTPUT"])
    assert rows.name.tolist() == ["issa", "pso"]
    assert results["BEST_VALUE"] == pytest.approx(rows.best.astype(float).min())
    assert "<svg" in files["REPORT"].read_text()


def test_designs_are_compared_term_by_term(qgis, farm, tmp_path):
    given = {"BASIS": "fixed-66kv", "DESIGNS": "branched,ring", "RUNS": 1, "OUTPUT": tmp_path / "rows.gpkg"}
    _, log = qgis.run("compare", **farm, **given, **QUICK)
    rows = pyogrio.read_dataframe(given["OUTPUT"]).set_index("name")
    assert "up to 2 runs" in log and list(rows.index) == ["branched", "ring"]
    assert rows.loc[:, "equipment":].sum(axis=1).tolist() == pytest.approx(rows.best.tolist())


def test_a_priced_seabed_and_a_ring_agree_with_the_command_line(qgis, farm, tmp_path):
    ring = [(0, 0), (1000, 0), (2000, 0), (3000, 0), (3000, 1000), (2000, 1000), (1000, 1000), (0, 0)]
    given = {
        "LAYOUT": save(tmp_path / "ring.shp", [LineString(ring)]),
        "CROSSINGS": save(
            tmp_path / "pipeline.shp", [LineString([(1500, -900), (1500, 1900)])], name=["Gas"]
        ),
        "COST_ZONES": save(tmp_path / "rock.shp", [box(2200, -300, 2700, 300)], factor=[3]),
        "LANDFALL": save(tmp_path / "landfall.shp", [Point(-5000, 0)]),
    }
    settings = {"BASIS": "fixed-66kv", "CURRENCY": "EUR", "TOPOLOGY": "ring", "EXPORT_PRICE_PER_M": 1000}
    lists = {f"OUTPUT_{name}": tmp_path / f"{name}.csv" for name in ("ROUTE_LIST", "SCHEDULE", "MATERIALS")}
    files = {"OUTPUT": tmp_path / "out.gpkg", "OUTPUT_STUDY": tmp_path / "study.toml", **lists}
    results, _ = qgis.run("evaluate", **farm, **given, **settings, **files)
    assert (results["TIES"], results["CROSSING_COUNT"], results["CURRENCY"]) == (1, 2, "EUR")
    assert len(geopandas.read_file(files["OUTPUT"], layer="crossings")) == 2
    assert results["EXPORT_COST"] == pytest.approx(1000 * 5000 / 0.9996)
    answer = command_line("evaluate", files["OUTPUT_STUDY"], given["LAYOUT"])
    assert results["TOTAL_COST"] == pytest.approx(answer["cost"]["total"], rel=1e-6)
    routes, schedule, materials = map(pandas.read_csv, lists.values())
    assert materials.cost.sum() == pytest.approx(results["CAPEX"])
    assert schedule.cable_m.sum() == pytest.approx(results["CABLE_M"], abs=0.1)
    assert set(routes.cable) == set(schedule.cable)


def test_an_impossible_study_fails_with_its_rule_and_writes_nothing(qgis, farm, tmp_path):
    done = qgis.attempt("optimize", MAX_FEEDERS=1, OUTPUT=tmp_path / "cables.gpkg", **farm)
    assert done.returncode != 0
    assert "(MAX_FEEDERS)" in done.stdout + done.stderr
    assert not (tmp_path / "cables.gpkg").exists()
