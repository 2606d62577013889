import numpy as np
import pytest
import shapely
from farms import grid, make_refiner
from windcable.model.assess import assess
from windcable.routing.lanes.laying import Gap
from windcable.search.tree import nearest_plan


def test_a_gap_that_is_learnt_brings_the_ways_round_it():
    wreck = shapely.box(1900, 500, 2100, 1200)
    refiner = make_refiner([(5000, 0), (5000, 900)], [(0, 0)], 8, exclusions=wreck)
    graph, gap = refiner.graph, Gap(np.array([2000 - 3000j, 2000 + 500j]), 1)
    assert gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()
    refiner.limits.learn(gap)
    assert not gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()


def test_the_search_prices_plans_with_no_more_types_than_are_allowed():
    refiner = make_refiner(grid(5, 1), [(-900, 0)], 8, max_cable_types=1)
    plan = nearest_plan(refiner.graph)
    refiner.choose_types(plan)
    assert refiner.cost == pytest.approx(assess(refiner.run.study, refiner.graph.layout(plan)).objective)
