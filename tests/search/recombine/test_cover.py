import numpy as np
import pytest
from farms import grid, make_refiner
from windcable.search.anneal.annealer import Annealer
from windcable.search.anneal.compiled import PLAIN
from windcable.search.anneal.schedule import Schedule
from windcable.search.recombine.cover import recombine
from windcable.search.recombine.ranking import rank
from windcable.search.tree import circuit_rows


def test_recombination_joins_the_good_halves_of_two_layouts():
    turbines = [(1000, 0), (1800, 300), (-1000, 0), (-1800, 300)]
    refiner = make_refiner(turbines, [(0, 0)], 8, objective="length")
    for pairs in ([(0, 4), (0, 1), (3, 4), (2, 3)], [(1, 4), (0, 1), (2, 4), (2, 3)]):
        plan = np.array([refiner.graph.between[pair][0] for pair in pairs])
        refiner.offer(plan, "start", route=False)
        refiner.pool.add(circuit_rows(refiner.graph, plan), 2)
    refiner.recombine()
    assert (refiner.cost, refiner.stage) == (pytest.approx(2 * (1000 + np.hypot(800, 300))), "recombination")


def test_a_ranking_stays_true_while_the_pool_grows():
    refiner = make_refiner(grid(4, 4), [(-500, 300), (2900, 1900)], 2)
    annealer, pool = Annealer(refiner.limits, refiner.tariff(), PLAIN), refiner.pool
    first, second = (
        annealer.anneal(refiner.start, np.arange(16), Schedule(60, 0.3, 0.02), seed, lambda visits: True)
        for seed in (0, 1)
    )
    refiner.offer(first.plan, "annealing")
    pool.add(first.circuits, 4)
    present = refiner.present
    ranking = rank(pool, present, np.zeros(len(present), bool), len(present))
    before = recombine(pool, ranking, present, 1.1 * refiner.cost, 2000, "all", np.random.default_rng(0))
    pool.add(second.circuits, 4)
    assert before is not None
    assert np.array_equal(
        recombine(pool, ranking, present, 1.1 * refiner.cost, 2000, "all", np.random.default_rng(0)), before
    )
