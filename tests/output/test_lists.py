import csv
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import windcable
from farms import cost_zones, make_study
from layer_files import load, strings, substation, turbines
from windcable.model.assess import assess
from windcable.model.farm.depth import DepthGrid
from windcable.model.farm.layout import Cable, Layout
from windcable.output.lists import LISTS, list_csv

GEOD = pyproj.Geod(ellps="WGS84")


@pytest.fixture(scope="module")
def plane():
    return load().plane


def read(name, result, plane):
    return pd.read_csv(io.BytesIO(list_csv(name, result, plane).encode()))


def one_cable(path_xy, **more):
    study = make_study(path_xy[:1], path_xy[-1:], **more)
    return assess(study, Layout(study.site.substations_xy, (Cable(0, 1, np.array(path_xy, float)),)))


@pytest.mark.parametrize(("longitude", "latitude"), [(7, 55), (-70, -45), (179.9, 71), (0, 0)])
def test_positions_kp_and_bearings_agree_with_geodesics(plane, longitude, latitude):
    """30 km east of the farm's centre, where the plane's north is up to 0.8° from the true one."""
    path_xy = [30_000, 10_000] + np.random.default_rng(1).uniform(-2000, 2000, (9, 2))
    listed = read("route_list", one_cable(path_xy), replace(plane, longitude=longitude, latitude=latitude))
    lon, lat = listed.longitude.to_numpy(), listed.latitude.to_numpy()
    projection = pyproj.Proj(proj="tmerc", lon_0=longitude, lat_0=latitude, ellps="WGS84")
    assert np.c_[projection(lon, lat)] == pytest.approx(path_xy, abs=0.002) and abs(lon).max() <= 180
    azimuth, _, metres = GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    assert listed.bearing_deg[:-1].tolist() == pytest.approx(azimuth % 360, abs=0.006)
    assert listed.kp_km.tolist() == pytest.approx(np.r_[0, metres.cumsum()] / 1000, rel=2e-5, abs=1e-4)
    assert listed.event.tolist() == ["start", *["alter course"] * 7, "end"]


def test_crossings_are_marked_in_their_place(built, plane):
    path_xy = np.array([(800, 0), (600, -150), (600, -150), (200, -150), (0, 0)], float)
    cables = list(built.layout.cables)
    cables[1] = replace(cables[1], path_xy=path_xy)
    listed = read("route_list", assess(built.study, replace(built.layout, cables=tuple(cables))), plane)
    own = listed[listed.cable == "T2–T1"]
    assert own.event.tolist() == ["start", "alter course", "crossing", "alter course", "end"]
    assert own.kp_km.tolist() == [0, 0.25, 0.45, 0.65, 0.9] and own.point.tolist() == [1, 2, 3, 4, 5]
    assert own["at"].dropna().tolist() == ["T2", built.study.site.lines.names[0], "T1"]
    assert own.bearing_deg.iloc[2] == pytest.approx(270, abs=0.02)


def test_a_depth_that_is_only_assumed_is_left_empty(plane):
    path_xy = [(50, 50), (150, 50), (950, 50)]
    grid = DepthGrid(np.array([[11.0, 12.34]]), lambda xy: xy / 100, 100.0, 30.0)
    depths = read("route_list", one_cable(path_xy, depth=grid), plane).depth_m
    assert depths.fillna(-1).tolist() == [11, 12.3, -1]
    assert read("route_list", one_cable(path_xy), plane).depth_m.isna().all()


def test_the_schedule_and_the_bill_add_up(built, plane):
    schedule, bill = read("schedule", built, plane), read("materials", built, plane)
    tie = schedule.set_index("cable").loc["T2–T4"]
    assert tie[["open", "pieces", "length_m", "cable_m", "zone_m"]].tolist() == [1, 3, 1200, 1232, 200]
    assert schedule.crossings.tolist() == [0, 1, 0, 1, 0]
    assert (schedule.pieces * schedule.cable_m).sum() == bill.quantity[bill.item == "Cable"].sum()
    assert bill.cost.sum() == (bill.quantity * bill.unit_price).sum() == pytest.approx(built.cost.capex)
    assert schedule.capex.sum() == pytest.approx(bill.cost[bill.item != "Export cable"].sum())


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("odd", ["=1+1", "\t@A1", '-风,"x";\r\n'])
def test_users_text_stays_text(result, plane, name, odd):
    study = result.study.varied(currency=odd)
    study = replace(study, site=replace(study.site, turbine_ids=(odd,) * 4))
    text = list_csv(name, assess(study, result.layout), plane)
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    cells = [cell for row in rows for cell in row]
    assert header[0].startswith("\ufeff") and {len(row) for row in rows} == {len(header)}
    assert "'" + odd in cells and not any(cell.startswith(odd) for cell in cells)


@pytest.mark.parametrize("name", LISTS)
def test_a_layout_of_no_cables_has_only_a_header(result, plane, name):
    assert read(name, assess(result.study, replace(result.layout, cables=())), plane).empty


def test_python_writes_each_list_but_never_over_an_input(tmp_path):
    points = turbines().to_crs(4326)
    table = tmp_path / "points.csv"
    pd.DataFrame({"name": points.name, "lon": points.geometry.x, "lat": points.geometry.y}).to_csv(table)
    result = windcable.evaluate(table, strings(), substations=substation(), depth=17)
    for name in LISTS:
        save = getattr(result, f"save_{name}")
        save(tmp_path / f"{name}.csv")
        assert pd.read_csv(tmp_path / f"{name}.csv").columns.tolist() == list(LISTS[name].columns)
        for path, message in ((table, "would overwrite the input"), (tmp_path / "a.xlsx", "End its name")):
            with pytest.raises(windcable.InputError, match=message):
                save(path)
    first = pd.read_csv(tmp_path / "route_list.csv").iloc[0]
    assert (first["at"], first.depth_m) == ("A1", 17)
    assert [first.longitude, first.latitude] == pytest.approx(points.geometry[0].coords[0], abs=1e-8)


def test_an_arc_is_listed_as_its_start_its_end_and_its_radius(plane):
    """East, then a quarter circle of 200 m to port, drawn as nine tangents, then north and a corner."""
    angles = np.radians(np.arange(5, 90, 10))
    arc_xy = [1000, 200] + 200 / np.cos(np.radians(5)) * np.c_[np.sin(angles), -np.cos(angles)]
    path_xy = np.vstack([(0, 0), arc_xy, (1200, 1000), (1700, 1500)])
    listed = read("route_list", one_cable(path_xy), plane)
    assert listed.event.tolist() == ["start", "arc start", "arc end", "alter course", "end"]
    assert listed.radius_m.fillna(0).tolist() == [0, 200, 0, 0, 0]
    assert listed.turn_deg.fillna(0).tolist() == [0, -90, 0, 45, 0]
    assert listed.kp_km[1:3].tolist() == pytest.approx([1, 1 + 18 * 0.2 * np.tan(np.radians(5))], abs=1e-4)
    assert listed.bearing_deg[1:4].tolist() == pytest.approx([90, 0, 45], abs=0.03)
    ends_xy = plane.from_crs(listed[["easting", "northing"]].to_numpy()[1:3], plane.crs)
    assert ends_xy == pytest.approx(np.array([(1000, 0), (1200, 200)]), abs=0.01)


@pytest.mark.parametrize(
    ("crs", "code", "name"), [(23032, 23032, "ED50 / UTM zone 32N"), (4326, 32632, "WGS 84 / UTM zone 32N")]
)
def test_eastings_and_northings_are_in_the_layers_crs_or_else_in_utm(tmp_path, crs, code, name):
    points = turbines().to_crs(crs)
    windcable.evaluate(points, strings(), substations=substation()).save_route_list(tmp_path / "routes.csv")
    first = pd.read_csv(tmp_path / "routes.csv").iloc[0]
    assert [first.easting, first.northing] == pytest.approx(
        points.to_crs(code).geometry[0].coords[0], abs=0.006
    )
    assert first.crs == name


def test_each_change_of_the_laying_factor_is_listed(plane):
    zones = cost_zones(
        (shapely.box(-50, -50, 100, 50), 1.5),
        (shapely.box(300, -50, 800, 50), 2),
        (shapely.box(400, -50, 500, 50), 3),
        (shapely.box(600, -50, 700, 50), 1.2),  # the dearer zone round it counts
        (shapely.box(850, 0, 950, 50), 4),  # the route runs along its edge
    )
    listed = read("route_list", one_cable([(0, 0), (1000, 0)], cost_zones=zones), plane)
    assert listed[["kp_km", "event", "at"]].fillna("").values.tolist()[1:-1] == [
        [0, "enter cost zone", "factor 1.5"],
        [0.1, "leave cost zone", ""],
        [0.3, "enter cost zone", "factor 2"],
        [0.4, "enter cost zone", "factor 3"],
        [0.5, "enter cost zone", "factor 2"],
        [0.8, "leave cost zone", ""],
    ]


def test_a_leg_has_the_depths_of_every_cell_that_it_meets(plane):
    """The first leg cuts 1.4 m off the corner of the 40 m cell. The last one leaves the raster."""
    grid = DepthGrid(np.array([[11.0, 40, 5], [7, 12, 13]]), lambda xy: xy / 100, 100.0, 30.0)
    listed = read("route_list", one_cable([(51, 50), (151, 150), (250, 150), (450, 160)], depth=grid), plane)
    ranges = listed[["min_depth_m", "max_depth_m"]].fillna(-1).values.tolist()
    assert ranges == [[11, 40], [12, 13], [-1, -1], [-1, -1]]
