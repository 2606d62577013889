import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
from farms import CATALOGUE, grid, make_study, straight_layout
from model.networks import FAULTS, legal_cost, random_network, typed
from windcable.model.assess import assess
from windcable.model.costs.pricing import price_layout
from windcable.model.farm.cables import CableType, Catalogue
from windcable.model.farm.layout import Cable

PARENTS = [4, 0, 1, 1]


def forked(**settings):
    return make_study([(2000, 0), (3000, 0), (4500, 0), (3000, 900)], [(0, 0)], **settings)


@pytest.mark.parametrize("objective", ["lifecycle", "capex"])
@pytest.mark.parametrize("drop", [0.05, 0.005, 0.004, 0.0033])
def test_chosen_types_are_the_cheapest_legal_of_all_combinations(objective, drop):
    study = forked(objective=objective, max_voltage_drop=drop)
    every = (
        assess(study, straight_layout(study, PARENTS, list(t))) for t in itertools.product(range(3), repeat=4)
    )
    chosen = assess(study, straight_layout(study, PARENTS))
    assert chosen.valid
    assert chosen.objective == pytest.approx(min(result.objective for result in every if result.valid))


def test_dear_energy_buys_larger_cables_unless_losses_are_ignored():
    def names(**settings):
        study = forked(energy_price_per_kwh=100, **settings)
        return [cable.kind.name for cable in assess(study, straight_layout(study, PARENTS)).cables]

    assert names() == ["large"] * 4
    assert names(ignore_losses=True) == ["medium", "medium", "small", "small"]


def test_a_type_too_thin_for_a_fault_is_never_chosen():
    study = make_study(grid(1, 1), [(900, 0)], fault_current_ka=40)  # needs 140 mm²
    assert assess(study, straight_layout(study, [1])).cables[0].kind.name == "medium"


def test_mixed_ratings_add_their_own_currents():
    study = forked(ratings_kw=np.array([2000.0, 3000, 4000, 8000]))
    feeder = assess(study, straight_layout(study, PARENTS)).cables[0]
    assert feeder.current_a == pytest.approx(17_000 / (3**0.5 * 35 * 0.95))


FIVE = Catalogue(
    "made-up",
    (
        *CATALOGUE.types,
        CableType("thin", 70, 0.4, 100, 700, 10, 1),
        CableType("stiff", 400, 0.06, 300, 2000, 24, 1),
    ),
)


def cheapest_of_all(study, layout):
    every = itertools.product(range(len(study.catalogue.types)), repeat=len(layout.cables))
    return min(legal_cost(study, typed(layout, types)) for types in every)


@pytest.mark.parametrize("drop", [0.05, 0.005, 0.0036])
@pytest.mark.parametrize("most", [1, 2, 3])
def test_a_limit_on_the_types_is_met_at_the_least_cost(most, drop):
    study = forked(catalogue=FIVE, max_cable_types=most, max_voltage_drop=drop)
    layout, every = straight_layout(study, PARENTS), all_sizings()
    best = min(cost for cost, kinds, drop_pct in every if kinds <= most and drop_pct <= 100 * drop)
    assert legal_cost(study, layout) == pytest.approx(best)


@functools.cache
def all_sizings():
    """The cost, the number of types and the worst drop of each way to size the fork within ampacity."""
    study, found = forked(catalogue=FIVE), []
    for types in itertools.product(range(5), repeat=4):
        priced = price_layout(study, straight_layout(study, PARENTS, list(types)))
        if max(cable.load_pct for cable in priced.cables) <= 100:
            found.append((priced.cost.total, len(set(types)), max(c.drop_pct for c in priced.cables)))
    return found


def test_a_stated_type_counts_among_the_types():
    study = forked(max_cable_types=2)
    result = assess(study, straight_layout(study, PARENTS, [None, None, None, 2]))
    assert result.valid
    assert [cable.kind.name for cable in result.cables] == ["medium", "medium", "medium", "large"]


@pytest.mark.parametrize("seed", range(4))
def test_with_ties_the_types_are_the_cheapest_legal_of_all_combinations(seed):
    more = [{}, {"redundancy": 1.0}, {"redundancy": 0.7, "max_cable_types": 2}, {"max_voltage_drop": 0.005}]
    study, layout = random_network(np.random.default_rng(seed), 4, 1, **more[seed % 4])
    best = cheapest_of_all(study, layout)
    assert np.isfinite(best) and legal_cost(study, layout) == pytest.approx(best)


@pytest.mark.parametrize("failures", ["cable_failures_per_km_year", "switchgear_failures_per_year"])
def test_frequent_faults_buy_a_ring_larger_cables(failures):
    xy = np.array([(1000.0, 500), (2000, 500), (2000, -500), (1000, -500)])

    def names(rate):
        study = make_study(xy, [(0, 0)], **FAULTS | {"cable_failures_per_km_year": 0.0, failures: rate})
        layout = straight_layout(study, [4, 0, 3, 4])
        tied = replace(layout, cables=(*layout.cables, Cable(1, 2, xy[[1, 2]], open=True)))
        return [cable.kind.name for cable in assess(study, tied).cables]

    assert names(0.0) == ["small"] * 5
    assert names(20.0) == ["medium"] * 4 + ["small"]


def test_a_rings_cables_grow_together_where_one_alone_would_not_pay():
    """A larger feeder saves little while the cable behind it is as tight."""
    xy = np.array([(4000.0, 500), (4500, 500), (5000, 500), (5000, -500), (4500, -500), (4000, -500)])
    two = replace(CATALOGUE, types=(replace(CATALOGUE.types[0], ampacity_a=261), CATALOGUE.types[2]))
    study = make_study(xy, [(0, 0)], catalogue=two, **FAULTS | {"cable_failures_per_km_year": 0.045})
    layout = straight_layout(study, [6, 0, 1, 4, 5, 6])
    layout = replace(layout, cables=(*layout.cables, Cable(2, 3, xy[[2, 3]], open=True)))
    assert legal_cost(study, layout) == pytest.approx(cheapest_of_all(study, layout))
