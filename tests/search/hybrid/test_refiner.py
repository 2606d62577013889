import numpy as np
import pytest
import shapely
from farms import grid, make_refiner
from windcable.model.assess import assess
from windcable.routing.lanes.gaps import Gap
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


def test_other_types_get_a_trial_and_are_dropped_if_they_lose():
    turbines = [(1000, 0), (1000, 800), (-1000, 800), (-1000, 0)]
    refiner = make_refiner(turbines, [(0, 0)], 8, max_cable_types=1)
    pairs, singles = [(0, 4), (0, 1), (3, 4), (2, 3)], [(t, 4) for t in range(4)]
    refiner.choose_types(nearest_plan(refiner.graph, np.array(pairs)))
    rates, cost = refiner.pool.rates, refiner.cost
    refiner._challenger = (
        refiner.run.rates.only([len(rates.per_m) - 1]),
        nearest_plan(refiner.graph, np.array(singles)),
    )
    refiner.recombine()
    assert refiner.pool.rates is rates
    assert refiner.cost == pytest.approx(cost)


def test_types_that_win_their_trial_are_kept():
    turbines = [(1000, 0), (1000, 800), (-1000, 800), (-1000, 0)]
    refiner = make_refiner(turbines, [(0, 0)], 8, max_cable_types=1)
    string, singles = np.array([(0, 4), (0, 1), (1, 2), (2, 3)]), np.array([(t, 4) for t in range(4)])
    refiner.choose_types(nearest_plan(refiner.graph, string))
    large, cost = refiner.pool.rates, refiner.cost
    refiner._challenger = refiner.run.rates.only([0]), nearest_plan(refiner.graph, singles)
    refiner.recombine()
    assert refiner.pool.rates.capacity_a.max() < large.capacity_a.max()
    assert refiner.cost < cost
