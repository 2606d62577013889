"""The gradient against finite differences of `evaluate`, with the layers moved as a user would move them."""

import runpy
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
import windcable
from layer_files import SCALE, SUBSTATION_XY, layer, strings, substation, turbines, write_raster
from windcable.formats.tables import Table

NODES_XY = np.array([(30.0, 20), (1040, -130), (2130, 60), (120, 1070), (1330, 1240), SUBSTATION_XY])
# From, to, bends and whether it is open. The last is a tie.
CABLES = [(0, 5, [], 0), (1, 0, [(500, -420)], 0), (2, 1, [], 0), (3, 5, [], 0), (4, 3, [], 0), (4, 2, [], 1)]
# A gale and a calm, in which wakes change no power: `evaluate` cannot hold them.
UNWAKED = Table("no wakes", ["direction_deg", "speed_ms", "probability"], [[150, 20, 0.6], [150, 1, 0.4]])
ZONES = [shapely.Polygon([(700, -900), (1900, -900), (1300, 500)]), shapely.box(-700, 500, -200, 1500)]
CASES = {
    "the paper's": {"basis": "song-2022", "ignore_losses": True},
    "carried faults, slack and ends": {},
    "a tie": {"allow_ties": True, "cable_failures_per_km_year": 0.05},
    "a tie, by length": {"allow_ties": True, "objective": "length"},
    "cost zones": {"cost_zones": layer(*ZONES, factor=[4, 9])},
    "export": {"landfall": layer((-9000, 7000), (40_000, 0)), "export_price_per_m": 2500},
}
CASES["all, by capex"] = CASES["a tie"] | CASES["cost zones"] | CASES["export"] | {"objective": "capex"}


def evaluated(xy, **settings):
    cables = CABLES if settings.get("allow_ties") else CABLES[:-1]
    lines = [shapely.LineString([xy[a], *bends, xy[b]]) for a, b, bends, _ in cables]
    drawn = layer(*lines, open=[cable[3] for cable in cables], cable_type=["630"] * len(cables))
    if settings.get("basis") == "song-2022":
        drawn["cable_type"] = "240"
    study = {"basis": "fixed-66kv", "climate": UNWAKED, "depth": 30, "substations": layer(tuple(xy[-1]))}
    return windcable.evaluate(layer(*map(tuple, xy[:-1])), drawn, **study | settings)


def differences(step_m, nodes=(0, 1, 2, 3, 4, 5), **settings):
    found = np.zeros(NODES_XY.shape)
    for node in nodes:
        for axis in (0, 1):
            move = np.zeros(NODES_XY.shape)
            move[node, axis] = step_m * SCALE
            ahead, behind = (evaluated(NODES_XY + side * move, **settings).objective for side in (1, -1))
            found[node, axis] = (ahead - behind) / (2 * step_m)
    return found[list(nodes)]


@pytest.mark.parametrize("name", CASES)
def test_each_objective_and_term(name):
    result = evaluated(NODES_XY, **CASES[name])
    assert not result.turbines.wake_pct.any()
    by_turbine, by_substation = result.gradient()
    assert (by_turbine.shape, by_substation.shape) == ((5, 2), (1, 2))
    expected = differences(1.0, **CASES[name])
    np.testing.assert_allclose(np.r_[by_turbine, by_substation], expected, atol=1e-4 * abs(expected).max())


def test_the_ends_over_a_raster_count_its_slope_only_when_asked(tmp_path):
    row, column = np.mgrid[:600, :600]
    ramp = write_raster(tmp_path / "sea.tif", 200 + 2.0 * column + row, west=-3005, north=3005, cell=10)
    result, nodes = evaluated(NODES_XY, depth=ramp), [1, 5]
    level, sloping = (np.vstack(result.gradient(seabed_slope=asked))[nodes] for asked in (False, True))
    np.testing.assert_allclose(level, differences(1.0, nodes, depth=ramp), atol=0.2)
    np.testing.assert_allclose(sloping, differences(10.0, nodes, depth=ramp), atol=0.5)
    assert (abs(sloping - level) > 100).all()


def test_a_jump_in_the_price_is_no_slope(tmp_path):
    """The turbines stand on the edges of the cells, and a cable just touches the end of a pipeline."""
    steps = write_raster(tmp_path / "sea.tif", np.random.default_rng(0).uniform(20, 60, (100, 100)))
    study = {"substations": substation(), "basis": "fixed-66kv"}
    pipe = layer(shapely.LineString([(1500, 0), (1500, -900)]))
    rough = windcable.evaluate(turbines(), strings(), depth=steps, crossings=pipe, **study)
    plain = windcable.evaluate(turbines(), rough, depth=30, **study)
    np.testing.assert_allclose(rough.gradient()[0], plain.gradient()[0], atol=0.01)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25831", "EPSG:3857", "EPSG:2263"])
def test_a_metre_is_on_the_ground_and_along_the_layers_axes(crs):
    """6° from a UTM zone's middle, grid north is 5° from true north. The last CRS is in feet."""
    place = (-73.5, 40.4) if crs == "EPSG:2263" else (9, 55)
    start = gpd.GeoSeries([shapely.Point(place)], crs=4326).to_crs(crs)
    hub = start.translate(0, -0.01 if crs == "EPSG:4326" else -2000)
    path = shapely.LineString([hub[0], start[0], start[0]])
    result = windcable.evaluate(start, gpd.GeoSeries([path], crs=crs), substations=hub, objective="length")
    np.testing.assert_allclose(result.gradient(), [[[0, 1]], [[0, -1]]], atol=1e-4)


@pytest.mark.parametrize("method", ["gradient", "to_pandapower"])
def test_cables_that_are_no_tree_are_refused(method):
    result = windcable.evaluate(turbines(), strings()[:1], substations=substation())
    with pytest.raises(windcable.InputError, match=f"{method} needs .* Turbine B1 has no path"):
        getattr(result, method)()


def test_the_example_moves_turbines_to_cheaper_places(capsys, caplog):
    caplog.set_level("WARNING", "windcable")  # and puts it back after the example has changed it
    example = runpy.run_path(Path(__file__).parents[2] / "examples/move_turbines.py", run_name="__main__")
    first, *later = example["results"]
    assert all(result.valid and result.saving >= -0.01 for result in later)
    assert example["best"].objective < 0.97 * first.objective
    assert "The moves save" in capsys.readouterr().out
