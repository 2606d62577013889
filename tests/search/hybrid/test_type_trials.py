import pytest
from farms import grid, make_store
from windcable.model.assess import assess
from windcable.search.hybrid.type_trials import TypeTrials
from windcable.search.plans.plan import nearest_plan
from windcable.search.plans.type_sets import usable_types


def test_the_search_prices_plans_with_no_more_types_than_are_allowed():
    store = make_store(grid(5, 1), [(-900, 0)], 8, max_cable_types=1)
    plan = nearest_plan(store.graph)
    fitted = TypeTrials(store.run).fit(store, plan)
    assert len(usable_types(fitted.rates)) == 1
    assert fitted.cost == pytest.approx(assess(store.run.study, store.graph.layout(plan)).objective)


def test_a_smaller_type_that_the_best_plan_would_overload_gets_a_trial_and_can_win():
    """One string of three needs `medium` on 2.4 km. Two feeders of `small` are 0.3 km longer, and cheaper."""
    more = {"max_cable_types": 1, "objective": "capex", "switchgear_price": 0}
    store = make_store([(800, 0), (800, 800), (800, 1600)], [(0, 0)], 8, **more)
    trials = TypeTrials(store.run)
    store = store.with_rates(store.rates.only([1]))
    store.offer(nearest_plan(store.graph), "start")
    trial = trials.next_trial(store)
    trial.cover(trial.rank())
    assert usable_types(trial.rates) == {0}
    assert trial.cost < store.cost
