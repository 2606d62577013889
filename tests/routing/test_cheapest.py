"""Routes over a priced seabed, against answers that are known. Laying costs 400 a metre."""

import numpy as np
import pytest
import shapely
from farms import cost_zones, make_study, pipelines
from scipy.optimize import minimize_scalar
from windcable.geometry.segments import as_complex, as_xy, path_length_m
from windcable.model.costs.measures import measure_routes
from windcable.model.farm.layout import Cable, Layout
from windcable.model.rules.inspection import Inspection
from windcable.model.rules.table import RULES
from windcable.routing.candidates import feeder_routes
from windcable.routing.obstacles import Zones, cable_obstacle
from windcable.routing.seabed import Seabed


def seabed_between(start, goal, **more):
    study = make_study([start], [goal], **({"objective": "capex", "laying_price_per_m": 400} | more))
    return Seabed(study, Zones(study.site), study.site.substations_xy)


def cost(seabed, path, per_m):
    measures = measure_routes(seabed.study, [as_xy(path)])
    return (per_m * measures.length_m + 400 * measures.laid_m + measures.crossing_fees)[0]


@pytest.mark.parametrize(("factor", "per_m"), [(1.5, 0), (3, 400), (6, 2000), (50, 100)])
def test_refraction_at_a_straight_edge(factor, per_m):
    zones = cost_zones((shapely.box(-9000, 0, 9000, 9000), factor))
    seabed = seabed_between((0, -1000), (2500, 800), cost_zones=zones)
    soft, hard = per_m + 400, per_m + 400 * factor
    exact = minimize_scalar(lambda x: soft * np.hypot(x, 1000) + hard * np.hypot(2500 - x, 800), (0, 2500))
    path = seabed.route(0, 1, per_m=per_m)
    assert path[1:-1] == pytest.approx([exact.x], abs=10)
    assert cost(seabed, path, per_m) == pytest.approx(exact.fun, rel=1e-4)


def test_a_strip_of_very_hard_ground_is_crossed_square():
    zones = cost_zones((shapely.box(-90_000, -100, 90_000, 100), 200))
    seabed = seabed_between((0, -1100), (3000, 1100), cost_zones=zones)
    exact = minimize_scalar(lambda x: 400 * (np.hypot(3000 - x, 2000) + 200 * np.hypot(x, 200)), (0, 50))
    path = seabed.route(0, 1, per_m=0)
    assert len(path) == 4 and path[2] - path[1] == pytest.approx(exact.x + 200j, abs=5)
    assert cost(seabed, path, 0) == pytest.approx(exact.fun, rel=1e-3)


def test_a_light_cable_goes_round_a_zone_that_a_heavy_one_crosses():
    seabed = seabed_between((0, 0), (3000, 0), cost_zones=cost_zones((shapely.box(1000, -900, 2000, 800), 3)))
    assert seabed.route(0, 1, per_m=100) == pytest.approx([0, 1000 + 800j, 2000 + 800j, 3000], abs=1)
    assert seabed.route(0, 1, per_m=2000) == pytest.approx([0, 3000])


def test_a_corner_is_clipped_where_that_is_cheapest():
    zones = cost_zones((shapely.Polygon([(1500, 1000), (500, 0), (1500, -5000), (2500, 0)]), 1.2))
    seabed = seabed_between((0, 300), (3000, 300), cost_zones=zones)
    exact = minimize_scalar(lambda y: 800 * (np.hypot(500 + y, y - 300) + 1.2 * (1000 - y)), (300, 1000))
    path = seabed.route(0, 1, per_m=0)
    assert 350 < exact.x < 900
    assert path[1:-1].imag == pytest.approx([exact.x] * 2, abs=15)
    assert cost(seabed, path, 0) == pytest.approx(exact.fun, rel=1e-4)


@pytest.mark.parametrize(("price", "crossings"), [(300_000, 1), (500_000, 0)])
def test_going_round_a_line_or_paying_to_cross(price, crossings):
    # Round the end and its corridor of 50 m is 387 m further.
    seabed = seabed_between((0, 0), (2000, 0), lines=pipelines([(1000, 600), (1000, -9000)], price=price))
    path = seabed.route(0, 1, per_m=600)
    assert len(measure_routes(seabed.study, [as_xy(path)]).crossings.route) == crossings
    assert cost(seabed, path, 600) == pytest.approx(min(2e6 + price, 2.387e6), rel=0.003)
    offered = [route[2] for route in feeder_routes(seabed, lambda: None)]
    assert sorted(measure_routes(seabed.study, [as_xy(p) for p in offered]).crossing_fees) == [0, price]


@pytest.mark.parametrize("offsets", [[0], [-40, 40]])
@pytest.mark.parametrize(("width_m", "least_deg"), [(50, 45), (100, 60), (200, 85)])
def test_a_shallow_approach_bends_to_cross_at_the_least_angle(width_m, least_deg, offsets):
    lines = pipelines(*([(-9000, y), (9000, y)] for y in offsets))
    seabed = seabed_between(
        (0, -400), (4000, 700), lines=lines, crossing_corridor_m=width_m, min_crossing_angle_deg=least_deg
    )
    gate = (2 * width_m + np.ptp(offsets)) * (1 / np.tan(np.radians(least_deg)) + 1j)
    path = seabed.route(0, 1)
    assert len(path) == 4 and seabed.legal(np.array([[0, 1]]), [path])[0]
    assert 0 < path_length_m(path) - abs(gate) - abs(4000 + 1100j - gate) < 12


def test_a_cable_in_the_way_moves_the_crossing():
    seabed = seabed_between((0, -400), (4000, 400), lines=pipelines([(-9000, 0), (9000, 0)]))
    other = np.array([1800 - 150j, 2100 + 150j])
    path = seabed.route(0, 1, 5000, [cable_obstacle(other, 60)])
    assert seabed.legal(np.array([[0, 1]]), [path])[0] and path_length_m(path) < 4140
    assert shapely.LineString(as_xy(path)).distance(shapely.LineString(as_xy(other))) >= 60


@pytest.mark.parametrize("seed", range(4))
def test_the_router_and_the_final_check_agree_on_corridors(seed):
    rng = np.random.default_rng(seed)
    lines = pipelines(
        [(600, -2000), (1100, 0), (700, 2000)], [(1100, 0), (1700, 500)], [(1500, -300), (1500, -900)]
    )
    seabed = seabed_between((0, 0), (2500, 0), lines=lines, min_crossing_angle_deg=40, crossing_corridor_m=80)
    bends = as_complex(rng.uniform([0, -1000], [2500, 1000], (150, 2, 2)))
    paths = [np.r_[0, np.sort(row), 2500] for row in bends]
    legal = seabed.legal(np.tile([0, 1], (len(paths), 1)), paths)
    assert 10 < legal.sum() < 140
    for path, verdict in zip(paths, legal, strict=True):
        case = Inspection(seabed.study, Layout(seabed.substations_xy, (Cable(0, 1, as_xy(path)),)))
        angles = list(RULES["crossing_angle"].check(case))
        is_legal = not any(found.is_violation for found in [*angles, *RULES["corridor"].check(case)])
        assert verdict == is_legal or 0 <= min(angle.margin for angle in angles) < 0.01


def test_the_turbines_network_serves_each_position_of_a_substation():
    study = make_study(
        [(0, 0), (3000, 0)],
        cost_zones=cost_zones((shapely.box(-9000, 1000, 9000, 1400), 3)),
        objective="capex",
        laying_price_per_m=400,
    )
    zones = Zones(study.site)
    alone = Seabed(study, zones, np.empty((0, 2))).network(lambda: None)
    # The first stands on a way of that network, and the second lies beyond its reach.
    longest = alone.ways[np.abs(np.diff(alone.points[alone.ways])).argmax()]
    for spot in (alone.points[longest].mean(), 8000 + 3000j):
        seabed = Seabed(study, zones, as_xy(np.array([spot])))
        network = seabed.network(lambda: None)
        passing = network.ways[(network.node[network.ways] != 2).all(axis=1)]
        gaps_m = shapely.distance(
            shapely.linestrings(as_xy(network.points[passing])), shapely.Point(*as_xy(spot))
        )
        assert gaps_m.min() > study.settings.structure_clearance_m
    feeder = min(
        (route[2] for route in feeder_routes(seabed, lambda: None) if route[0] == 1),
        key=lambda p: cost(seabed, p, 0),
    )
    per_m = seabed.terrain.light_per_m
    exact = minimize_scalar(
        lambda x: per_m * np.hypot(5000 - x, 2600) + (per_m + 800) * np.hypot(x, 400), (0, 500)
    )
    assert cost(seabed, feeder, per_m - 400) == pytest.approx(exact.fun, rel=2e-3)
