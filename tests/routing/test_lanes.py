import math

import numpy as np
import pytest
import shapely
from farms import cost_zones, make_study, pipelines
from windcable.geometry.segments import as_xy
from windcable.geometry.tangents import Disc, shortest_chain, vertices_of
from windcable.model.assess import assess
from windcable.model.farm.depth import DepthGrid
from windcable.routing.detours import tighten, untangle
from windcable.routing.faults import crossing_faults
from windcable.routing.graph import RouteGraph
from windcable.routing.lanes.fans import spread_angles
from windcable.routing.lanes.laying import lay_tree
from windcable.routing.lanes.pivots import fixed_pivots
from windcable.routing.lanes.remedies import Laying, ease_from_sketch, widen_for_deeper_water
from windcable.routing.obstacles import Zones
from windcable.routing.seabed import Seabed

COLUMN = [(4000, y) for y in (-900, -300, 300, 900)]


def seabed_of(study):
    return Seabed(study, Zones(study.site), study.site.substations_xy)


def lay_star(turbines=COLUMN, substation=(0, -1500), **more):
    """A feeder from each turbine."""
    study = make_study(turbines, [substation], max_feeders=len(turbines), **more)
    pairs = np.array([(turbine, len(turbines)) for turbine in range(len(turbines))])
    seabed = seabed_of(study)
    return lay_tree(seabed, pairs, lambda: None, RouteGraph(seabed, []), long_detours=True)


def star(*args, **more):
    placement = lay_star(*args, **more)
    return assess(placement.graph.seabed.study, placement.graph.layout(placement.routes))


def wall_with_gap(width_m):
    return shapely.box(1900, -30_000, 2100, 0).union(shapely.box(1900, width_m, 2100, 30_000))


def crossings_of_wall(result):
    axis = shapely.LineString([(2000, -9000), (2000, 9000)])
    return sorted(axis.intersection(shapely.LineString(cable.path_xy)).y for cable in result.cables)


def test_a_path_round_a_disc_has_the_length_of_two_tangents_and_an_arc():
    chain = shortest_chain(
        [Disc(0, -500, 0), Disc(1000, 500, 0)], [Disc(500, 0, 100), Disc(800, 300 + 900j, 50)]
    )
    points = np.array(vertices_of(chain, 0.01))
    exact_m = 2 * math.sqrt(500**2 - 100**2) + 2 * 100 * math.asin(100 / 500)
    assert np.abs(np.diff(points)).sum() == pytest.approx(exact_m, abs=0.01)
    assert points.imag.min() == pytest.approx(-100, abs=0.5)  # the disc lies on its left


@pytest.mark.parametrize(
    ("preferred", "highest", "angles"),
    [
        ([1.0, 1.1, 1.2, 4.0], math.inf, [0.6, 1.1, 1.6, 4.0]),
        ([1.0, 1.1, 1.2, 4.0], 1.3, [0.3, 0.8, 1.3, 4.0]),
        ([0.1, 2.0, 3.0, math.tau - 0.1], math.inf, [0.25, 2.0, 3.0, math.tau - 0.25]),
    ],
)
def test_exits_that_crowd_each_other_part_evenly_within_their_limits(preferred, highest, angles):
    limits = [(-math.inf, highest if k == 2 else math.inf) for k in range(4)]
    assert spread_angles(preferred, [0.5] * 4, limits) == pytest.approx(angles)


def test_feeders_round_one_corner_in_lanes_at_the_spacing():
    result = star(exclusions=shapely.box(1900, -30_000, 2100, 2000))
    assert result.valid
    assert np.diff(crossings_of_wall(result)) == pytest.approx([43] * 3, abs=3)
    assert max(len(cable.path_xy) for cable in result.cables) <= 12


def test_lanes_share_a_narrow_gap_although_they_leave_it_to_both_sides():
    result = star(exclusions=wall_with_gap(170))
    assert result.valid
    assert 0 < min(crossings_of_wall(result)) < max(crossings_of_wall(result)) < 170


def test_feeders_that_fit_stay_straight():
    assert {len(cable.path_xy) for cable in star().cables} == {2}


def test_a_gap_too_narrow_is_found_with_the_cables_that_it_takes():
    placement = lay_star(exclusions=wall_with_gap(100), boundary=shapely.box(-999, -5000, 5000, 5000))
    gap = placement.bottlenecks[0]
    assert (placement.conflicting, placement.broken_rules) == ([0, 1, 2, 3], ("spacing",))
    assert gap.capacity == 3  # two spacings of 40 m fit into 100 m, and three do not
    assert sorted(gap.line.imag) == pytest.approx([0, 100], abs=2)


@pytest.mark.parametrize("feeders", [8, 16, 24])
def test_feeders_that_all_leave_to_one_side_fan_out_round_the_circle(feeders):
    """At 120 m apart, 26 fit round a circle of 500 m."""
    column = [(9000, 500 * (k - feeders / 2)) for k in range(feeders)]
    result = star(column, (0, 0), spacing_depth_factor=6)
    direct_m = sum(math.hypot(*turbine) for turbine in column)
    assert result.valid
    assert sum(cable.length_m for cable in result.cables) < (1 + 0.005 * feeders) * direct_m


def test_feeders_to_a_row_in_line_with_the_substation_pass_its_turbines():
    assert star([(900 * k, 0) for k in range(1, 7)], (0, 0)).valid


def test_lanes_cross_a_line_side_by_side_at_the_angle_required():
    turbines = [(6000 + 600 * k, 700) for k in range(4)]
    result = star(turbines, (0, -300), lines=pipelines([(-9000, 0), (19_000, 0)]))
    assert result.valid
    assert result.crossings == 4


def test_lanes_keep_the_way_round_dear_ground():
    result = star(cost_zones=cost_zones((shapely.box(1900, -4000, 2100, 1000), 100)), laying_price_per_m=4000)
    assert result.valid
    assert result.zone_m == 0


def test_lanes_widen_a_cheap_way_that_is_too_narrow_for_them_all():
    dear = cost_zones(*((part, 100) for part in shapely.get_parts(wall_with_gap(60))))
    placement = lay_star(cost_zones=dear, laying_price_per_m=4000)
    result = assess(placement.graph.seabed.study, placement.graph.layout(placement.routes))
    assert (result.valid, placement.bottlenecks) == (True, [])
    assert result.zone_m > 0


def test_tightening_takes_the_slack_out_of_a_route():
    seabed = seabed_of(make_study([(3000, 0)], [(0, 0)]))
    graph = RouteGraph(seabed, [(0, 1, np.array([3000, 1500 + 400j, 0]))])
    routes = tighten(graph, [0], 0, 1000.0)
    assert graph.length_m[routes] == pytest.approx([3000])


def test_lanes_that_lead_into_deeper_water_are_drawn_again_at_its_spacing():
    """The sketch rounds a corner at y = 2000 in 20 m of water. From y = 2030 on, it is 40 m deep."""
    depths = np.tile(np.where(10 * np.arange(600) - 3000 < 2030, 20.0, 40.0), (600, 1))
    depth = DepthGrid(depths, lambda xy: (xy[:, ::-1] + (3000, 1000)) / 10, 10.0, 40.0)
    study = make_study(COLUMN, [(0, -1500)], exclusions=shapely.box(1900, -30_000, 2100, 2000), depth=depth)
    seabed = seabed_of(study)
    laying = Laying(seabed, [(k, 4, seabed.route(k, 4)) for k in range(4)], lambda: None, long_detours=False)
    assert laying.spacing_m.tolist() == [40] * 4
    laying.draw_lanes()
    assert laying.faults
    assert widen_for_deeper_water(laying)
    assert sorted(laying.spacing_m) == [40, 80, 80, 80]
    laying.draw_lanes()
    assert not laying.faults
    assert not widen_for_deeper_water(laying)


def test_easing_from_the_sketch_parts_cables_that_share_one_crossing():
    study = make_study([(3000, 900), (3000, 1300)], [(0, -900)], lines=pipelines([(-9000, 0), (9000, 0)]))
    seabed = seabed_of(study)
    sketch = [(k, 2, np.array([seabed.nodes[k], 1540 + 52j, 1460 - 52j, -900j])) for k in range(2)]
    laying = Laying(seabed, sketch, lambda: None, long_detours=False)
    assert laying.faults
    ease_from_sketch(laying)
    result = assess(study, laying.graph.layout(laying.routes))
    assert (laying.faults, result.valid, result.crossings) == ([], True, 2)


def test_pivots_stand_inside_their_zone_so_that_a_cable_that_grazes_it_is_on_a_definite_side():
    wedge = shapely.Polygon([(0, 0), (52, -30), (1500, -30), (1500, 30), (52, 30)])
    seabed = seabed_of(make_study([(0, 2000)], [(0, 0)], exclusions=wedge))
    pivots = fixed_pivots(seabed, np.array([(0, 1)]), [seabed.nodes], np.array([False]), 300)
    assert len(pivots.place) > 20
    assert shapely.contains_xy(seabed.zones.area.buffer(-0.15), *as_xy(pivots.place).T).all()


def test_cables_that_must_cross_are_blamed_and_those_that_are_merely_close_are_not():
    """T1 to T2 cuts the channel from wall to wall. The feeders of T4 and T5 would only need lanes."""
    turbines = [(3000, -499), (3000, 499), (6000, 0), (-3000, 0), (-4000, 10)]
    seabed = seabed_of(make_study(turbines, [(0, 0)], boundary=shapely.box(-5000, -500, 7000, 500)))
    placement = lay_tree(seabed, np.array([(3, 5), (4, 5), (0, 1), (2, 5)]), lambda: None)
    assert placement.faults == (([2, 3], ("crossing",)),)


def test_a_crossing_is_untangled_for_lanes_where_there_is_no_room_for_the_spacing_yet():
    """T1 to T2 just cuts the feeder of T3. The sketch of T4 to T5 runs within 20 m of T2."""
    seabed = seabed_of(make_study([(600, 30), (4000, -50), (2000, 0), (4020, -900), (4020, 900)], [(0, 0)]))
    graph = RouteGraph(seabed, [(a, b, seabed.nodes[[a, b]]) for a, b in [(0, 1), (2, 5), (3, 4)]])
    assert crossing_faults(graph, [0, 1, 2]) == [([0, 1], ("crossing",))]
    routes = untangle(graph, [0, 1, 2], for_lanes=True)
    assert crossing_faults(graph, routes) == []
    assert graph.length_m[routes].sum() == pytest.approx(3400 + 2000 + 1800, abs=10)
