"""Made-up surveys with thousands of small exclusion zones."""

import numpy as np
import pytest
import shapely
from farms import grid, make_study, pipelines
from windcable.geometry.segments import as_xy, path_length_m
from windcable.model.rules.inspection import Inspection
from windcable.model.rules.table import violations_of
from windcable.routing.finishing import finish_routes
from windcable.routing.graph import RouteGraph
from windcable.routing.lanes.laying import lay_tree
from windcable.routing.obstacles import Zones
from windcable.routing.seabed import Seabed
from windcable.search.session.substation_area import SubstationArea

SHAPED = {"min_turn_radius_m": 200, "lead_in_m": 100, "min_entry_angle_deg": 45}


def survey(seed, per_km2, structures_xy, radius_m=15):
    """Return zones at random over the structures and 600 m round them, but none within 100 m of one."""
    low = np.min(structures_xy, axis=0) - 600
    high = np.max(structures_xy, axis=0) + 600
    count = int(per_km2 * np.prod(high - low) / 1e6)
    spots = shapely.points(np.random.default_rng(seed).uniform(low, high, (count, 2)))
    spots = spots[shapely.distance(spots, shapely.multipoints(structures_xy)) > 100]
    return shapely.union_all(shapely.buffer(spots, radius_m, quad_segs=4))


def boulders(*centres_xy):
    """Return zones of 15 m radius at these places, and enough others far away to count as a survey."""
    far_away = [(100 * k, 9000) for k in range(40)]
    return shapely.union_all(shapely.buffer(shapely.points([*centres_xy, *far_away]), 15))


def seabed_of(study):
    seabed = Seabed(study, Zones(study.site), study.site.substations_xy)
    assert seabed.zones.area.is_empty
    return seabed


def broken_rules(study, graph, routes):
    return {finding.rule for finding in violations_of(Inspection(study, graph.layout(routes)), ["routes"])}


def lanes_100_m_apart(count, zones):
    """Return a graph of straight links side by side, which have no spacing to spare."""
    turbines = [(x, 100.01 * lane) for lane in range(count) for x in (0, 3000)]
    study = make_study(
        turbines, [(0, -5000)], exclusions=zones, spacing_depth_factor=5, structure_clearance_m=50
    )
    seabed = seabed_of(study)
    routes = [(k, k + 1, seabed.nodes[k : k + 2]) for k in range(0, 2 * count, 2)]
    return RouteGraph(seabed, routes, in_lanes=True)


def test_a_cable_passes_a_boulder_on_the_nearer_side():
    graph = lanes_100_m_apart(1, boulders((1500, 5)))
    [route], faults = finish_routes(graph, [0])
    assert faults == []
    assert graph.paths[route] == pytest.approx([0, 1500 - 11j, 3000], abs=1)


def test_a_whole_bundle_gives_way_to_the_cable_in_its_middle():
    zones = boulders((1500, 200))
    graph = lanes_100_m_apart(5, zones)
    routes, faults = finish_routes(graph, range(5))
    lines = [shapely.LineString(as_xy(graph.paths[route])) for route in routes]
    assert faults == []
    assert shapely.distance(lines[:-1], lines[1:]).min() >= 100
    assert not shapely.intersects(zones, lines).any()
    assert sum(line.length for line in lines) < 5 * 3000 + 10


def test_a_cable_between_two_that_may_not_move_is_reported_with_them():
    graph = lanes_100_m_apart(5, boulders((1500, 200)))
    routes, [fault] = finish_routes(graph, range(5), only=[2])
    assert routes == [0, 1, 2, 3, 4]
    assert fault.rules == ("exclusion",)
    assert 2 in fault.cables
    assert set(fault.cables) <= {1, 2, 3}


@pytest.mark.parametrize("shape", [{}, SHAPED], ids=["sharp", "shaped"])
@pytest.mark.parametrize("seed", range(3))
def test_a_fan_of_feeders_crosses_a_pipeline_in_a_dense_survey(seed, shape):
    turbines = [(3000, 500 * k) for k in range(-2, 3)]
    study = make_study(
        turbines,
        [(0, 0)],
        exclusions=survey(seed, 120, [*turbines, (0, 0)]),
        lines=pipelines([(1000, -3000), (2500, 3000)]),
        spacing_depth_factor=5,
        **shape,
    )
    pairs = np.array([(turbine, 5) for turbine in range(5)])
    placement = lay_tree(seabed_of(study), pairs, lambda: None)
    assert placement.faults == ()
    assert broken_rules(study, placement.graph, placement.routes) == set()
    length_m = sum(path_length_m(placement.graph.paths[route]) for route in placement.routes)
    assert length_m < 1.03 * np.hypot(*np.transpose(turbines)).sum()


def packed_field(inner_m, outer_m):
    """Return a ring round the origin, in which zones of 15 m radius lie 2 m apart."""
    centres = np.array(grid(41, 41, 32)) - 640
    away_m = np.hypot(*centres.T)
    return boulders(*centres[(away_m >= inner_m) & (away_m < outer_m)])


def test_a_cable_goes_round_a_field_that_is_too_dense_to_weave_through():
    study = make_study([(-2000, 0)], [(2000, 0)], exclusions=packed_field(0, 500), **SHAPED)
    seabed = Seabed(study, Zones(study.site), study.site.substations_xy)
    placement = lay_tree(seabed, np.array([(0, 1)]), lambda: None)
    assert placement.faults == ()
    assert broken_rules(study, placement.graph, placement.routes) == set()
    assert 500 < np.abs(placement.graph.paths[placement.routes[0]].imag).max() < 700


def test_a_wreck_among_boulders_is_barred_only_as_it_is_drawn():
    wreck = shapely.Point(0, 0).buffer(120)
    study = make_study([(-2000, 0)], [(2000, 0)], exclusions=wreck | boulders((150, 0), (0, 150)))
    assert Zones(study.site).area.area == pytest.approx(wreck.area, rel=0.01)


def test_a_dense_field_is_not_barred_where_it_would_wall_a_turbine_in():
    study = make_study([(0, 0)], [(2000, 0)], exclusions=packed_field(300, 640))
    area = Zones(study.site).area
    assert not any(shapely.get_num_interior_rings(shapely.get_parts(area)))


@pytest.mark.parametrize(("per_km2", "room_m", "furthest_m"), [(10, 89, 300), (300, 29, 500)])
def test_a_placed_substation_keeps_room_from_small_zones(per_km2, room_m, furthest_m):
    turbines = grid(3, 3, 1200)
    zones = survey(0, per_km2, turbines)
    study = make_study(turbines, exclusions=zones, substation_clearance_m=150)
    area = SubstationArea(study, Zones(study.site))
    wishes = np.random.default_rng(1).uniform(300, 900, (200, 1, 2)) @ [1, 1j]
    spots = area.nearest_legal(wishes)
    best = area.best_spot(0j, shapely.get_coordinates(zones)[:1] @ [1, 1j], np.ones(1))
    assert shapely.distance(zones, shapely.points(as_xy(np.append(spots, best)))).min() > room_m
    assert np.abs(spots - wishes).max() < furthest_m
    assert (area.nearest_legal(spots) == spots).all()
