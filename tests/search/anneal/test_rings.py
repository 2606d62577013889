import numpy as np
import pytest
from farms import grid, make_store
from windcable.model.assess import assess
from windcable.search.anneal.rings import RingAnnealer
from windcable.search.anneal.schedule import Schedule
from windcable.search.construction.wedges import first_tours
from windcable.search.plans.plan import tours_of

TURBINES = grid(5, 4) + np.random.default_rng(1).uniform(-250, 250, (20, 2))


@pytest.fixture(scope="module")
def store():
    more = {"topology": "ring", "objective": "length", "max_turbines_per_feeder": 3}
    return make_store(TURBINES, [(-900, 1200)], 10, spacing_depth_factor=0, **more)


def anneal(store, schedule, start=None, seed=0):
    tours = first_tours(store.space, store.rates) if start is None else tours_of(store.graph, start)
    annealer = RingAnnealer(store.space, store.rates, 8)
    routes = store.start if start is None else start
    return annealer.anneal(tours, routes, np.arange(20), schedule, seed, lambda visits: True)


def test_the_best_rings_are_legal_and_priced_as_the_final_check_does(store):
    outcome = anneal(store, Schedule(150, 0.3, 0.02))
    result = assess(store.run.study, store.graph.layout(outcome.plan))
    assert result.valid
    assert outcome.cost == pytest.approx(result.length_m)


def test_heat_lets_rings_climb_out_of_where_descent_is_stuck(store):
    """With no heat, or less than none, the annealer passes through few other rings."""
    start = anneal(store, Schedule(300, 0.3, 0.02)).plan
    hot = anneal(store, Schedule(20, 0.8, 0.8), start)
    cold = anneal(store, Schedule(20, 1e-9, 1e-9), start)
    assert len(hot.circuits) > 2 * len(cold.circuits)
