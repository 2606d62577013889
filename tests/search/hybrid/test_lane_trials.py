import numpy as np
import pytest
import shapely
from farms import grid, make_store
from windcable.routing.lanes.bottlenecks import Bottleneck
from windcable.search.hybrid.lane_trials import LaneTrials
from windcable.search.plans.plan import nearest_plan


def test_a_gap_that_is_learnt_brings_the_ways_round_it():
    wreck = shapely.box(1900, 500, 2100, 1200)
    store = make_store([(5000, 0), (5000, 900)], [(0, 0)], 8, exclusions=wreck)
    graph = store.graph
    gap = Bottleneck(np.array([2000 - 3000j, 2000 + 500j]), 1)
    assert gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()
    store.space.learn_bottleneck(gap)
    assert not gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()


def test_the_estimate_of_a_plan_learns_what_its_lanes_cost():
    """Six feeders leave side by side, and must fan out to be 200 m apart."""
    turbines = [(4000, 300 * k) for k in range(6)]
    more = {"objective": "length", "max_turbines_per_feeder": 1, "spacing_depth_factor": 10}
    store = make_store(turbines, [(0, 750)], 8, **more)
    store.offer(nearest_plan(store.graph, np.array([(t, 6) for t in range(6)])), "start")
    alone_m = store.cost
    lanes = LaneTrials(store.run)
    assert lanes.lay_best(store)
    assert lanes.cost > 1.002 * alone_m
    assert store.cost == pytest.approx(lanes.cost, rel=1e-6)


def test_a_failure_is_blamed_on_its_own_rule_and_makes_the_same_pairs_dearer_each_time():
    store = make_store(grid(2, 1), [(-900, 0)], 8)
    plan = nearest_plan(store.graph)
    surcharges = []
    for _ in range(2):
        store.space.learn_failure(plan, "corridor", 1000.0)
        surcharges.append(store.space.surcharges[plan].sum())
    assert store.offer(plan, "start") == {"corridor"}
    assert surcharges == pytest.approx([1000, 2000])
