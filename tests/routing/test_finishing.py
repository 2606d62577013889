"""The finishing step. Shapely and the final check judge it, and neither shares code with it."""

import math
from collections import Counter

import numpy as np
import pytest
import shapely
from farms import cost_zones, grid, make_study, pipelines, random_study
from scipy.sparse.csgraph import minimum_spanning_tree
from windcable.engine import optimize_study
from windcable.geometry.arcs import arcs_of, turns_of
from windcable.geometry.segments import as_complex, as_xy, path_length_m
from windcable.model.farm.layout import Cable
from windcable.model.rules.inspection import Inspection
from windcable.model.rules.table import violations_of
from windcable.routing.finishing import finish_routes
from windcable.routing.graph import RouteGraph
from windcable.routing.lanes.laying import lay_cables, lay_tree
from windcable.routing.obstacles import Zones
from windcable.routing.seabed import Seabed

SHAPED = {"min_turn_radius_m": 200, "lead_in_m": 100, "min_entry_angle_deg": 45}


def seabed_of(study):
    return Seabed(study, Zones(study.site, study.settings.structure_clearance_m), study.site.substations_xy)


def broken_rules(study, graph, routes):
    return {finding.rule for finding in violations_of(Inspection(study, graph.layout(routes)), ["routes"])}


def finished(study, *routes, **options):
    """Return the finished paths of routes, each given as its two nodes and then its bends."""
    seabed = seabed_of(study)
    sketch = [(a, b, np.array([seabed.nodes[a], *bends, seabed.nodes[b]])) for a, b, *bends in routes]
    graph = RouteGraph(seabed, sketch, in_lanes=True)
    numbers, faults = finish_routes(graph, range(len(routes)), **options)
    assert faults == []
    assert broken_rules(study, graph, numbers) == set()
    return [graph.paths[number] for number in numbers]


def laid(study, pairs):
    """Return the paths of cables between these nodes, from their shortest routes to their finished lanes."""
    seabed = seabed_of(study)
    placement = lay_tree(seabed, np.array(pairs), lambda: None, RouteGraph(seabed, []), long_detours=True)
    assert placement.faults == ()
    assert broken_rules(study, placement.graph, placement.routes) == set()
    return [placement.graph.paths[number] for number in placement.routes]


def line_of(path):
    return shapely.LineString(as_xy(path))


@pytest.mark.parametrize(("turn_deg", "corners"), [(8, 1), (10, 1), (35, 4), (90, 9), (105, 11)])
def test_a_corner_becomes_an_arc_with_a_vertex_for_each_ten_degrees(turn_deg, corners):
    turn = math.radians(turn_deg)
    study = make_study([(-2000, 0)], [(2000 * math.cos(turn), 2000 * math.sin(turn))], **SHAPED)
    [path] = finished(study, (0, 1, 0j), keeps_bends=True)
    assert np.degrees(turns_of(path)) == pytest.approx([turn_deg / corners] * corners)
    assert path_length_m(path) == pytest.approx(4000 - 400 * math.tan(turn / 2) + 200 * turn, abs=1.2)
    assert [arc.radius_m for arc in arcs_of(path, 200)] == pytest.approx([200] * (corners > 1))


def test_an_arc_goes_round_the_corner_of_a_zone_and_not_through_it():
    """The shortest such way has a circle of 200 m that touches the corner from within the zone."""
    zone = shapely.Polygon([(0, 1000), (-100, -9000), (100, -9000)])
    [path] = laid(make_study([(-1500, 0)], [(1500, 0)], exclusions=zone, **SHAPED), [(0, 1)])
    to_centre_m = math.hypot(1500, 800)
    arc = math.atan2(800, 1500) + math.asin(200 / to_centre_m)
    assert path_length_m(path) == pytest.approx(2 * (math.sqrt(to_centre_m**2 - 200**2) + 200 * arc), abs=5)
    assert len(path) == 2 + math.ceil(2 * math.degrees(arc) / 10)


@pytest.mark.parametrize("radius_m", [0, 200])
def test_a_bend_beside_a_structure_moves_out_beyond_the_lead_in(radius_m):
    wreck = shapely.Point(90, -10).buffer(40)
    study = make_study([(0, 0)], [(3000, 0)], exclusions=wreck, lead_in_m=250, min_turn_radius_m=radius_m)
    [path] = laid(study, [(0, 1)])
    assert 250 <= abs(path[1]) < 290
    assert path_length_m(path) < 3025


def test_two_cables_at_a_turbine_are_bent_apart_for_a_few_metres():
    far = 2000 * np.exp(1j * np.radians([0, 25]))
    paths = finished(
        make_study([(0, 0), (far[0].real, far[0].imag)], [as_xy(far[1])], **SHAPED), (0, 1), (0, 2)
    )
    assert 45 <= np.angle(paths[1][1] / paths[0][1], deg=True) < 47
    assert sum(map(path_length_m, paths)) < 4015


@pytest.mark.parametrize("more", [{}, SHAPED], ids=["corners", "shaped"])
def test_bends_that_buy_nothing_are_dropped(more):
    study = make_study([(3000, 0)], [(0, 0)], **more)
    assert len(finished(study, (0, 1, 2500 + 90j, 1800 - 200j, 900 + 5j))[0]) == 2


def test_a_bend_stays_where_it_saves_money_and_only_there():
    zone = shapely.box(1000, -2000, 2000, 100)
    for factor, vertices in ((1.005, 2), (3, 4)):
        study = make_study(
            [(3000, 0)], [(0, 0)], cost_zones=cost_zones((zone, factor)), laying_price_per_m=400
        )
        assert len(finished(study, (0, 1, 2001 + 101j, 999 + 101j))[0]) == vertices


def test_a_turbine_in_the_way_takes_one_bend():
    [path] = laid(make_study([(2000, 0), (1000, 0)], [(0, 0)]), [(0, 2)])
    assert len(path) == 3
    assert 50 <= line_of(path).distance(shapely.Point(1000, 0)) < 56


def test_a_finely_drawn_zone_is_rounded_closely_with_few_bends():
    zone = shapely.Point(1500, 0).buffer(500, quad_segs=5000)
    [path] = laid(make_study([(3000, 0)], [(0, 0)], exclusions=zone), [(0, 1)])
    assert len(path) <= 6
    assert path_length_m(path) == pytest.approx(
        2 * math.sqrt(1500**2 - 500**2) + 1000 * math.asin(1 / 3), rel=0.003
    )


def test_finished_routes_stay_as_they_are_when_finished_again():
    study = make_study(
        [(4000, 0), (4000, 600)], [(0, 0)], exclusions=shapely.box(1900, -9000, 2100, 900), **SHAPED
    )
    paths = laid(study, [(0, 2), (1, 2)])
    again = finished(study, *((k, 2, *path[1:-1]) for k, path in enumerate(paths)))
    assert np.concatenate(again) == pytest.approx(np.concatenate(paths), abs=0.01)


def test_a_locked_cable_keeps_its_corner_and_the_other_cable_makes_room():
    corner = np.array([(0, 0), (60, 0), (60, -1500)], float)
    study = make_study([(0, 0), (2000, 900)], [(60, -1500)], locked=(Cable(0, 2, corner),), **SHAPED)
    locked, other = finished(study, (0, 2, 60 + 0j), (0, 1))
    assert locked.tolist() == as_complex(corner).tolist()
    assert np.angle(other[1], deg=True) == pytest.approx(45, abs=1)


def test_a_fan_that_wraps_round_its_circle_is_gentle():
    column = [(9000, 500 * (k - 6)) for k in range(12)]
    paths = laid(make_study(column, [(0, 0)], spacing_depth_factor=6, **SHAPED), [(k, 12) for k in range(12)])
    assert sum(map(path_length_m, paths)) < 1.03 * sum(math.hypot(*turbine) for turbine in column)
    assert max(map(len, paths)) <= 14


@pytest.mark.parametrize("angle_deg", [45, 75, 88])
def test_lanes_turn_gently_to_cross_a_pipeline(angle_deg):
    line = pipelines([(-9000, 0), (19_000, 0)])
    turbines = [(6000 + 600 * k, 900) for k in range(3)]
    study = make_study(turbines, [(0, -700)], lines=line, min_crossing_angle_deg=angle_deg, **SHAPED)
    for path in laid(study, [(k, 3) for k in range(3)]):
        [leg] = np.diff(path)[np.diff(np.sign(path.imag)) != 0]
        assert math.degrees(math.atan2(abs(leg.imag), abs(leg.real))) >= angle_deg


def test_two_pipelines_that_meet_are_crossed_one_after_the_other():
    lines = pipelines([(-9000, 0), (9000, 0)], [(0, -9000), (0, 9000)])
    study = make_study([(-900, 1000)], [(1000, -900)], lines=lines, min_crossing_angle_deg=75, **SHAPED)
    [path] = laid(study, [(0, 1)])
    assert path_length_m(path) < 1.2 * math.hypot(1900, 1900)


def test_a_structure_at_the_edge_of_a_corridor_crosses_within_its_lead_in():
    study = make_study([(-2000, 300)], [(0, -62)], lines=pipelines([(-9000, 0), (9000, 0)]), **SHAPED)
    [path] = finished(study, (0, 1, -135 + 52j, -40 - 52j))
    assert path[-2].imag > 0


def test_a_route_weaves_between_the_boulders_of_a_survey():
    centres = np.random.default_rng(1).uniform((300, -400), (2700, 400), (200, 2))
    boulders = shapely.union_all(shapely.buffer(shapely.points(centres), 15, quad_segs=4))
    assert boulders.intersects(shapely.LineString([(0, 0), (3000, 0)]))
    [path] = laid(make_study([(3000, 0)], [(0, 0)], exclusions=boulders, **SHAPED), [(0, 1)])
    assert path_length_m(path) < 3015


def test_a_passage_too_crooked_for_the_radius_is_blamed_on_the_radius():
    channel = shapely.LineString([(0, 0), (1000, 0), (1000, 1000)]).buffer(20, cap_style="square")
    seabed = seabed_of(make_study([(0, 0)], [(1000, 1000)], boundary=channel, min_turn_radius_m=400))
    placement = lay_cables(seabed, [(0, 1, seabed.route(0, 1))], lambda: None)
    assert (placement.conflicting, placement.broken_rules) == ([0], ("turn_radius", "boundary"))


def test_a_turbine_with_one_narrow_way_out_for_two_cables_is_blamed_on_the_entry_angle():
    funnel = shapely.Polygon([(-10, 0), (3000, -700), (3000, 700)])
    study = make_study(
        [(0, 0), (2500, -400)], [(2500, 400)], boundary=funnel, lead_in_m=200, min_entry_angle_deg=60
    )
    placement = lay_tree(seabed_of(study), np.array([(0, 1), (0, 2)]), lambda: None)
    assert (placement.conflicting, placement.broken_rules[0]) == ([0, 1], "entry_angle")


@pytest.mark.parametrize(
    "more",
    [{}, {"topology": "ring"}, {"method": "issa", "iterations": 20, "population": 20}],
    ids=["tree", "ring", "issa"],
)
def test_every_method_gets_gentle_routes(more):
    reef = shapely.box(-700, -100, -500, 1100)
    study = make_study(
        grid(3, 2), [(-1300, 400)], exclusions=reef, max_turbines_per_feeder=3, **SHAPED | more
    )
    result = optimize_study(study)
    assert result.valid
    assert sum(len(arcs_of(as_complex(cable.path_xy), 200)) for cable in result.cables) >= 2


def test_random_trees_are_laid_gently_or_their_shape_is_blamed():
    """Some of these sites leave a structure only a crooked way out. All could be laid with sharp corners."""
    outcomes = Counter()
    for seed in range(30):
        site = {"most_turbines": 10, "ground": seed % 2 == 1, "objective": "length"}
        study = random_study(seed, **site, **SHAPED)
        if study.site.places_substations:
            continue
        seabed = seabed_of(study)
        tree = minimum_spanning_tree(np.abs(seabed.nodes[:, None] - seabed.nodes))
        pairs = np.array([pair for pair in np.transpose(tree.nonzero()) if min(pair) < study.count])
        plain = lay_tree(seabed_of(random_study(seed, **site)), pairs, lambda: None, long_detours=True)
        if plain and not plain.faults:
            gentle = lay_cables(seabed, plain.chosen, lambda: None, long_detours=True)
            outcomes[gentle.broken_rules[0] if gentle.faults else "laid"] += 1
            assert gentle.faults or not broken_rules(study, gentle.graph, gentle.routes)
    assert set(outcomes) <= {"laid", "turn_radius", "lead_in", "entry_angle"}
    assert outcomes["laid"] >= max(12, 0.85 * outcomes.total())
