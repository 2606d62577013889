import numpy as np
import pytest
from windcable.search.swarms.flight import fly
from windcable.settings import METHODS

SWARMS = [method for method in METHODS if method != "hybrid"]
pytestmark = pytest.mark.filterwarnings("error")


def bowl(positions, cutoffs=None):
    return ((positions - np.linspace(-0.7, 0.6, positions.shape[1])) ** 2).sum(axis=1)


def first(count=20, genes=5):
    return np.random.default_rng(1).uniform(-1, 1, (count, genes))


def run(method, fitness=bowl, start=None, iterations=40, seed=0, after=lambda t, swarm: False, **more):
    start = first() if start is None else start
    return fly(method, start, fitness, iterations, np.random.default_rng(seed), after, **more)


@pytest.mark.parametrize("method", SWARMS)
@pytest.mark.parametrize("shape", [(4, 1), (5, 2), (33, 7)])
def test_every_method_has_the_same_budget_and_stays_in_range(method, shape):
    calls = []

    def fitness(positions, cutoffs):
        assert positions.shape == (len(cutoffs), shape[1]) and np.abs(positions).max() <= 1
        calls.append(len(positions))
        return bowl(positions)

    spent = []
    run(method, fitness, 1.5 * first(*shape), after=lambda t, swarm: spent.append(sum(calls)))
    assert spent == [shape[0] * t for t in range(1, 42)]


@pytest.mark.parametrize("method", SWARMS)
def test_members_keep_their_best_and_the_swarm_improves(method):
    start, seen = first(), []
    swarm = run(method, start=start, after=lambda t, swarm: seen.append(swarm.best_fitness.copy()))
    assert np.array_equal(start, first())
    assert np.array_equal(seen[0], bowl(start))
    assert (np.diff(seen, axis=0) <= 0).all()
    assert seen[-1].min() < seen[0].min()
    assert np.array_equal(swarm.best_fitness, bowl(swarm.best_positions))


@pytest.mark.parametrize("method", SWARMS)
@pytest.mark.parametrize("excess", [0, np.inf])
def test_a_seed_repeats_whatever_is_returned_above_the_cutoffs(method, excess):
    def lazy(positions, cutoffs):
        return np.where(bowl(positions) < cutoffs, bowl(positions), cutoffs + excess)

    assert np.array_equal(run(method, lazy).best_positions, run(method).best_positions)
    assert not np.array_equal(run(method, seed=1).best_positions, run(method).best_positions)


@pytest.mark.parametrize("method", SWARMS)
@pytest.mark.parametrize("low, high", [(1e15, 1e15), (np.inf, np.inf), (1e-300, np.inf), (0, 1e-300)])
@pytest.mark.parametrize("start", [first(), np.ones((6, 3))], ids=["spread", "alike"])
def test_flat_or_infinite_fitness_gives_no_nan_or_warning(method, low, high, start):
    def fitness(positions, cutoffs):
        assert np.isfinite(positions).all()
        return np.where(positions[:, 0] > 0, low, high)

    assert run(method, fitness, start).best_fitness.min() == low


def test_the_caller_sees_the_start_and_can_stop():
    seen = []
    run("issa", after=lambda t, swarm: seen.append(t) or t == 3)
    assert seen == [0, 1, 2, 3]


def test_schedules_follow_the_clock_where_it_is_ahead():
    tried = []

    def fitness(positions, cutoffs):
        tried.append(positions.copy())
        return bowl(positions)

    for elapsed, on_leader in ((0.0, range(2)), (1.7, range(4, 9))):
        run("issa", fitness, after=lambda t, swarm: t == 1, elapsed_share=lambda share=elapsed: share)
        # At ω = 0 the six better joiners land on the best producer, but for those that scout.
        assert (tried[-1] == tried[-2][np.argmin(bowl(tried[-2]))]).all(axis=1).sum() in on_leader
