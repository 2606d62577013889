import numpy as np
import pytest
import shapely
from farms import grid, make_refiner
from windcable.model.assess import assess
from windcable.routing.lanes.bottlenecks import Bottleneck
from windcable.search.tree import nearest_plan


def test_a_gap_that_is_learnt_brings_the_ways_round_it():
    wreck = shapely.box(1900, 500, 2100, 1200)
    refiner = make_refiner([(5000, 0), (5000, 900)], [(0, 0)], 8, exclusions=wreck)
    graph, gap = refiner.graph, Bottleneck(np.array([2000 - 3000j, 2000 + 500j]), 1)
    assert gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()
    refiner.limits.learn(gap)
    assert not gap.crossed_by([graph.paths[route] for route in graph.between[1, 2]]).all()


def test_the_search_prices_plans_with_no_more_types_than_are_allowed():
    refiner = make_refiner(grid(5, 1), [(-900, 0)], 8, max_cable_types=1)
    plan = nearest_plan(refiner.graph)
    refiner.choose_types(plan)
    assert refiner.cost == pytest.approx(assess(refiner.run.study, refiner.graph.layout(plan)).objective)


@pytest.mark.parametrize(("present", "challenger"), [(0, 2), (2, 0)])
def test_other_types_get_a_trial_and_the_cheaper_stay(present, challenger):
    """Each turbine has a feeder of its own, for which the smallest type is the best."""
    refiner = make_refiner([(1000, 0), (-1000, 0)], [(0, 0)], 8, max_cable_types=1, objective="capex")
    plan, rates = nearest_plan(refiner.graph), refiner.run.rates
    refiner._use_types(rates.only([present]), plan)
    refiner._typed_for, refiner._challenger = refiner.best, (rates.only([challenger]), plan)
    refiner.recombine()
    assert np.flatnonzero(refiner.pool.rates.capacity_a > 0).tolist() == [0]
    assert refiner.cost == pytest.approx(assess(refiner.run.study, refiner.graph.layout(plan)).objective)
