import numpy as np
import pytest
from farms import grid, make_store
from windcable.search.anneal.compiled import PLAIN
from windcable.search.anneal.schedule import Schedule
from windcable.search.anneal.trees import TreeAnnealer
from windcable.search.plans.plan import circuit_rows
from windcable.search.recombine.cover import cheapest_cover
from windcable.search.recombine.ranking import rank


@pytest.mark.parametrize("method", ["search", "integer programme"])
def test_recombination_joins_the_good_halves_of_two_layouts(method):
    turbines = [(1000, 0), (1800, 300), (-1000, 0), (-1800, 300)]
    store = make_store(turbines, [(0, 0)], 8, objective="length")
    for pairs in ([(0, 4), (0, 1), (3, 4), (2, 3)], [(1, 4), (0, 1), (2, 4), (2, 3)]):
        plan = np.array([store.graph.between[pair][0] for pair in pairs])
        store.offer(plan, "start")
        store.pool.add(circuit_rows(store.graph, plan), 2)
    ranking = store.rank(passes=0)
    store.cover(ranking) if method == "search" else store.solve(ranking, np.inf)
    assert (store.cost, store.best.stage) == (pytest.approx(2 * (1000 + np.hypot(800, 300))), "recombination")


def test_a_ranking_stays_true_while_the_pool_grows():
    store = make_store(grid(4, 4), [(-500, 300), (2900, 1900)], 2)
    annealer, pool = TreeAnnealer(store.space, store.tariff(), PLAIN), store.pool
    first, second = (
        annealer.anneal(store.start, np.arange(16), Schedule(60, 0.3, 0.02), seed, lambda visits: True)
        for seed in (0, 1)
    )
    store.offer(first.plan, "annealing")
    pool.add(first.circuits, 4)
    present = store.circuits
    ranking = rank(pool, present, np.zeros(len(present), bool), len(present))
    before = cheapest_cover(pool, ranking, 1.1 * store.cost, 2000, "all", np.random.default_rng(0))
    pool.add(second.circuits, 4)
    assert before is not None
    assert np.array_equal(
        cheapest_cover(pool, ranking, 1.1 * store.cost, 2000, "all", np.random.default_rng(0)),
        before,
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_search_and_the_integer_programme_agree_on_the_best_plan_without_conflicts(seed):
    turbines = grid(4, 3) + np.random.default_rng(seed).uniform(-300, 300, (12, 2))
    costs = []
    for solve in (lambda s, r: s.cover(r, detours=0), lambda s, r: s.solve(r, np.inf)):
        store = make_store(turbines, [(-900, -500)], 4, max_turbines_per_feeder=3, fault_model="carried")
        solve(store, store.rank())
        assert not store.graph.conflicts_among(store.best.plan)
        costs.append(store.cost)
    assert costs[0] == pytest.approx(costs[1], rel=1e-3)
