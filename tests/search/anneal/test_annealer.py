import numpy as np
import pytest
from farms import grid, make_study
from windcable.control import Control
from windcable.model.assess import assess
from windcable.search.anneal.annealer import Annealer, Schedule
from windcable.search.anneal.compiled import PLAIN, best_runner
from windcable.search.clock import Clock
from windcable.search.hybrid.refiner import Refiner
from windcable.search.recombine.cover import recombine
from windcable.search.recombine.feeders import price_feeders
from windcable.search.recombine.ranking import relax
from windcable.search.run import Run
from windcable.search.tree import feeder_rows, orient_tree

CASES = [
    {},
    {"topology": "radial"},
    {"ratings_kw": np.resize([3600.0, 5000, 8000], 16)},
    {"size_for": "mean"},
]


def refiner_of(**more):
    study = make_study(grid(4, 4), [(-500, 300), (2900, 1900)], **more)
    run = Run(study, 2, Clock(Control(), None), 1)
    return Refiner(run, run.graph(study.site.substations_xy))


def anneal(refiner, runner, schedule, seed=0):
    annealer = Annealer(refiner.graph, refiner.tariff(), 2, runner)
    return annealer.anneal(refiner.start, np.arange(16), schedule, seed, lambda visits: True)


@pytest.mark.parametrize("more", CASES)
def test_running_totals_match_a_count_from_scratch(more):
    refiner = refiner_of(**more)
    graph, tariff = refiner.graph, refiner.tariff()
    for seed in range(4):
        outcome = anneal(refiner, PLAIN, Schedule(12, 1.5, 1.5), seed)  # so hot that it ends anywhere
        tree = orient_tree(graph, outcome.last_routes)
        children = np.bincount(tree.parent, minlength=18)
        branches = np.maximum(children[:16] - 1, 0).sum() * ("topology" in more)
        assert len(tree.order) == 16
        assert tuple(outcome.breaches.values()) == (
            np.maximum(tree.loads(tariff.units)[tree.parent >= 16] - tariff.capacity, 0).sum(),
            np.maximum(children[16:] - 2, 0).sum(),
            len(graph.clashes(outcome.last_routes)),
            branches,
        )


@pytest.mark.parametrize("more", CASES)
def test_the_best_tree_is_legal_and_priced_as_the_final_check_does(more):
    refiner = refiner_of(**more)
    graph, tariff, rates = refiner.graph, refiner.tariff(), refiner.run.rates
    outcome = anneal(refiner, PLAIN, Schedule(120, 0.3, 0.02))
    tree, result = orient_tree(graph, outcome.routes), assess(refiner.run.study, graph.layout(outcome.routes))
    estimate = (
        graph.length_m[tree.route] @ tariff.per_m[tree.loads(tariff.units)]
        + graph.fixed[tree.route].sum()
        + tariff.feeder_cost[result.feeders]
    )
    assert result.valid
    assert outcome.cost == pytest.approx(estimate)
    priced = price_feeders(graph, rates, feeder_rows(orient_tree(graph, outcome.routes)), result.feeders)
    assert priced.total(rates) == pytest.approx(result.objective, rel=1e-9)
    assert np.isfinite(price_feeders(graph, rates, outcome.feeders, 4).own).all()


@pytest.mark.parametrize("more", CASES)
def test_compiled_and_plain_kernels_make_the_same_moves(more, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.delenv("WINDCABLE_NUMBA", raising=False)
    refiner, compiled = refiner_of(**more), best_runner(lambda: False)
    slow, fast = (anneal(refiner, runner, Schedule(60, 0.3, 0.02)) for runner in (PLAIN, compiled))
    assert compiled.compiled
    assert np.array_equal(slow.last_routes, fast.last_routes)
    assert np.array_equal(slow.feeders.route, fast.feeders.route)


def test_recombination_joins_the_good_halves_of_two_layouts():
    study = make_study([(1000, 0), (1800, 300), (-1000, 0), (-1800, 300)], [(0, 0)], objective="length")
    run = Run(study, 8, Clock(Control(), None), 1)
    refiner = Refiner(run, run.graph(study.site.substations_xy))
    for pairs in ([(0, 4), (0, 1), (3, 4), (2, 3)], [(1, 4), (0, 1), (2, 4), (2, 3)]):
        routes = np.array([refiner.graph.between[pair][0] for pair in pairs])
        refiner.offer(routes, "given", route=False)
        refiner.pool.add(feeder_rows(orient_tree(refiner.graph, routes), refiner.pool.width), 2)
    refiner.recombine()
    assert refiner.cost == pytest.approx(2 * (1000 + np.hypot(800, 300)))
    assert run.history[-1].stage == "recombination"


def test_a_relaxation_stays_true_while_the_pool_grows():
    refiner = refiner_of()
    first, second = (anneal(refiner, PLAIN, Schedule(60, 0.3, 0.02), seed) for seed in (0, 1))
    refiner.absorb([first])
    pool = refiner.pool
    present = price_feeders(
        refiner.graph, pool.rates, feeder_rows(orient_tree(refiner.graph, refiner.best), pool.width), 4
    )
    relaxation = relax(pool, present, np.zeros(len(present), bool), len(present))
    before = recombine(pool, relaxation, present, 1.1 * refiner.cost, 2000, "all")
    pool.add(second.feeders, 4)
    assert before is not None
    assert np.array_equal(recombine(pool, relaxation, present, 1.1 * refiner.cost, 2000, "all"), before)
