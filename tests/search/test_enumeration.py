"""On farms small enough to try every layout of straight cables, the search must find the best."""

import itertools
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
from farms import make_study, straight_layout
from windcable.engine import optimize_study
from windcable.errors import NoLayoutError
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable

TURBINES = [(1300, 100), (1900, 800), (2100, -500), (1500, 1700)]
ONE, TWO = ((-3000, 0),), ((-900, 0), (6900, -2600))
BUILT = {"fault_model": "carried", "slack": 0.02, "end_allowance_m": 30, "termination_price": 1e5}
RISKY = {"fault_model": "carried", "cable_failures_per_km_year": 0.1, "cable_repair_hours": 2000}


def straight(a, b, type_index=None, open=None):
    return Cable(a, b, np.array([*TURBINES, *ONE], float)[[a, b]], type_index, open)


@cache
def trees(count, substations):
    """As each turbine's parent."""
    every = itertools.product(range(count + substations), repeat=count)
    return [p for p in every if nx.is_directed_acyclic_graph(nx.DiGraph(enumerate(p)))]


def cheapest(study, ties=0):
    """Over all trees with up to this many ties."""
    count, xy, best = study.count, study.site.turbines_xy, np.inf
    for parents in trees(count, len(study.site.substations_xy)):
        layout = straight_layout(study, parents)
        free = [(a, b) for b in range(count) for a in range(b) if parents[a] != b and parents[b] != a]
        for chosen in (some for k in range(ties + 1) for some in itertools.combinations(free, k)):
            cables = np.bincount(np.r_[range(count), parents, np.ravel(chosen)].astype(int))[:count]
            if study.settings.topology != "ring" or (cables == 2).all():
                tied = (*layout.cables, *(Cable(a, b, xy[[a, b]], open=True) for a, b in chosen))
                result = assess(study, replace(layout, cables=tied))
                best = min(best, result.objective if result.valid else np.inf)
    return best


@cache
def unlimited(substations):
    return cheapest(make_study(TURBINES, substations, **BUILT))


LIMITS = {
    "cables at a turbine": (ONE, {"max_cables_per_turbine": 2}),
    "types": (ONE, {"max_cable_types": 1}),
    "most on a feeder": (ONE, {"max_turbines_per_feeder": 3}),
    "fewest on a feeder": (TWO, {"min_turbines_per_feeder": 2, "max_turbines_per_feeder": 3}),
    "capacity": (TWO, {"substation_capacity_mw": 15}),
    "own capacity": (TWO, {"capacities_mw": {"OSS1": 5}}),
    "own bays": (TWO, {"feeder_limits": {"OSS1": 1}, "max_turbines_per_feeder": 3}),
    "lock": (ONE, {"locked": (straight(1, 2),)}),
    "lock of a small type": (ONE, {"locked": (straight(0, 4, 0),)}),
    "lock of a large type": (ONE, {"locked": (straight(1, 3, 2),)}),
}


@pytest.mark.parametrize("name", LIMITS)
def test_each_limit_is_kept_at_the_least_cost_and_the_bound_stays_below(name):
    substations, limit = LIMITS[name]
    study = make_study(TURBINES, substations, bound=True, **BUILT, **limit)
    best, result = cheapest(study), optimize_study(study)
    assert best > unlimited(substations)
    assert result.objective == pytest.approx(best)
    assert result.lower_bound <= best * (1 + 1e-9)


def test_no_cable_is_longer_than_allowed():
    turbines = [(1000, 900), (2000, 1000), (3000, 0), (3100, -900)]
    free = make_study(turbines, [(0, 0)], max_turbines_per_feeder=3, **BUILT)
    study = free.varied(max_cable_length_m=2600)
    assert optimize_study(study).objective == pytest.approx(cheapest(study))
    assert cheapest(study) > cheapest(free)


@pytest.mark.parametrize(
    ("substations", "more"),
    [
        (ONE, {"objective": "length"}),
        (ONE, RISKY),
        (ONE, {"redundancy": 1.0}),
        (ONE, {"max_turbines_per_feeder": 1}),
        (ONE, {"locked": (straight(0, 1, open=True),), **RISKY}),
        (((0, 900), (3000, -1200)), RISKY),
    ],
)
def test_the_best_rings_are_found_with_their_open_points_and_types(substations, more):
    study = make_study(TURBINES, substations, topology="ring", **more)
    result = optimize_study(study)
    assert result.objective <= cheapest(study, ties=2) * (1 + 1e-4)
    assert (result.valid, result.ties) == (True, result.feeders / 2)


@pytest.mark.parametrize("topology", ["branched", "radial"])
def test_a_tie_is_laid_where_it_pays_and_the_tree_is_shaped_for_it(topology):
    study = make_study(TURBINES, ONE, topology=topology, allow_ties=True, **RISKY)
    result = optimize_study(study)
    assert result.objective <= cheapest(study, ties=1) * (1 + 1e-4) < cheapest(study)
    assert all(cable.saves > cable.cost.total for cable in result.cables if cable.open)


def test_no_tie_is_laid_where_faults_are_rare():
    assert optimize_study(make_study(TURBINES, ONE, allow_ties=True, fault_model="carried")).ties == 0


def test_a_locked_tie_gets_cables_that_carry_its_redundancy():
    tie = straight(1, 2, open=True)
    study = make_study(TURBINES, ONE, allow_ties=True, redundancy=1.0, locked=(tie,), **BUILT)
    result, plain = optimize_study(study), optimize_study(study.varied(redundancy=0.0))
    assert (result.valid, result.ties) == (True, 1)
    assert result.cost.equipment > plain.cost.equipment


def test_a_start_layout_may_have_several_ties_on_one_feeder():
    study = make_study(TURBINES, ONE, allow_ties=True, **RISKY)
    tree = straight_layout(study, [4, 3, 0, 4])
    start = replace(tree, cables=(*tree.cables, straight(0, 1, open=True), straight(1, 2, open=True)))
    assert optimize_study(study, start).objective <= assess(study, start).objective


def test_a_turbine_that_only_a_locked_tie_reaches_is_refused_in_words():
    lock = Cable(0, 1, np.array([(1000.0, 0), (2000, 0)]), open=True)
    study = make_study(lock.path_xy, [(0, 0)], allow_ties=True, max_cable_length_m=1500, locked=(lock,))
    with pytest.raises(NoLayoutError, match="max_cable_length_m|locked_cables"):
        optimize_study(study)
