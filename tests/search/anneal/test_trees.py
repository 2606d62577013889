import numpy as np
import pytest
from farms import grid, make_store
from windcable.model.assess import assess
from windcable.routing.lanes.bottlenecks import Bottleneck
from windcable.search.anneal.compiled import PLAIN, best_runner
from windcable.search.anneal.schedule import Schedule
from windcable.search.anneal.trees import TreeAnnealer
from windcable.search.plans.circuits import price_circuits
from windcable.search.plans.plan import circuit_rows, orient_tree

BUILT = {"fault_model": "carried", "slack": 0.02, "end_allowance_m": 30, "termination_price": 2e5}
CASES = [
    {},
    {"topology": "radial"},
    {"ratings_kw": np.resize([3600.0, 5000, 8000], 16)},
    {"size_for": "mean"},
    {"min_turbines_per_feeder": 4, "max_turbines_per_feeder": 5, "substation_capacity_mw": 40, **BUILT},
]


def store_of(**more):
    return make_store(grid(4, 4), [(-500, 300), (2900, 1900)], 2, **more)


def anneal(store, runner, schedule, seed=0):
    annealer = TreeAnnealer(store.space, store.tariff(), runner)
    return annealer.anneal(store.start, np.arange(16), schedule, seed, lambda visits: True)


@pytest.mark.parametrize("more", CASES)
def test_running_totals_match_a_count_from_scratch(more):
    store, gap = store_of(**more), Bottleneck(np.array([1200 - 400j, 1200 + 2800j]), 1)
    store.space.learn_bottleneck(gap)
    graph, tariff = store.graph, store.tariff()
    for seed in range(4):
        outcome = anneal(store, PLAIN, Schedule(12, 1.5, 1.5), seed)  # so hot that it ends anywhere
        tree = orient_tree(graph, outcome.last_plan)
        children, heads = np.bincount(tree.parent, minlength=18), tree.parent >= 16
        sizes, limited = tree.loads(np.ones(16, int))[heads], "substation_capacity_mw" in more
        assert tree.parent.min() >= 0
        assert tuple(outcome.violations.values())[:7] == (
            np.maximum(tree.loads(tariff.units)[heads] - tariff.capacity, 0).sum(),
            np.maximum(children[16:] - 2, 0).sum(),
            len(graph.conflicts_among(outcome.last_plan)),
            np.maximum(children[:16] - 1, 0).sum() * ("topology" in more),
            sum(max(min(4 - size, size), size - 5, 0) for size in sizes) * limited,
            np.maximum(5000 * np.bincount(tree.parent[heads], sizes) - 40_000, 0).sum() * limited,
            0,
        )
        in_gap = gap.crossed_by([graph.paths[route] for route in outcome.last_plan]).sum()
        assert outcome.violations.get("spacing", 0) == max(in_gap - 1, 0)


def test_a_branch_is_counted_under_its_own_rule():
    radial, plain = (anneal(store_of(**more), PLAIN, Schedule(1, 1, 1)) for more in CASES[1::-1])
    assert "branching" in radial.violations.keys() - plain.violations.keys()


@pytest.mark.parametrize("more", CASES)
def test_the_best_tree_is_legal_and_priced_as_the_final_check_does(more):
    store = store_of(spacing_depth_factor=0, **more)
    graph, tariff, rates = store.graph, store.tariff(), store.run.rates
    outcome = anneal(store, PLAIN, Schedule(200, 0.3, 0.02))
    tree, result = orient_tree(graph, outcome.plan), assess(store.run.study, graph.layout(outcome.plan))
    estimate = (
        graph.cable_m[tree.route] @ tariff.per_m[tree.loads(tariff.units)]
        + graph.fixed_cost[tree.route].sum()
        + tariff.feeder_cost[result.feeders]
    )
    assert result.valid
    assert outcome.cost == pytest.approx(estimate)
    priced = price_circuits(graph, rates, circuit_rows(graph, outcome.plan), result.feeders)
    assert priced.total(rates) == pytest.approx(result.objective, rel=1e-9)


@pytest.mark.parametrize("more", [{}, BUILT])
def test_the_tariff_prices_trees_of_any_number_of_feeders_nearly_as_the_model_does(more):
    store = make_store(grid(4, 4), [(1200, 1200)], 8, spacing_depth_factor=0, wake_decay=1.0, **more)
    store.offer(anneal(store, PLAIN, Schedule(100, 0.3, 0.02)).plan, "annealing")
    graph, tariff, counts = store.graph, store.tariff(), set()
    for seed in range(12):
        plan = anneal(store, PLAIN, Schedule(3, 0.3, 0.3), seed).last_plan
        tree, result = orient_tree(graph, plan), assess(store.run.study, graph.layout(plan))
        cables = graph.cable_m[plan] @ tariff.per_m[tree.loads(tariff.units)] + graph.fixed_cost[plan].sum()
        assert cables + tariff.feeder_cost[result.feeders] == pytest.approx(result.objective, rel=0.01)
        counts.add(result.feeders)
    assert len(counts) >= 3


def test_heat_lets_the_annealer_climb_out_of_where_descent_is_stuck():
    store = make_store(grid(4, 4) + np.random.default_rng(1).uniform(-250, 250, (16, 2)), [(-900, 0)], 3)
    store.offer(anneal(store, PLAIN, Schedule(300, 0.3, 0.02)).plan, "annealing")
    cold, hot = (anneal(store, PLAIN, Schedule(2, heat, heat)) for heat in (1e-9, 1.0))
    assert (
        len(set(hot.last_plan) - set(store.best.plan)) >= 8 > len(set(cold.last_plan) - set(store.best.plan))
    )


@pytest.mark.parametrize("more", CASES)
def test_compiled_and_plain_kernels_make_the_same_moves(more, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.delenv("WINDCABLE_NUMBA", raising=False)
    store, compiled = store_of(**more), best_runner(lambda: False)
    slow, fast = (anneal(store, runner, Schedule(60, 0.3, 0.02)) for runner in (PLAIN, compiled))
    assert compiled.compiled
    assert np.array_equal(slow.last_plan, fast.last_plan)
    assert np.array_equal(slow.circuits.route, fast.circuits.route)
