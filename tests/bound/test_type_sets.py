"""The sets of types that the bound works on, against every set that the limit allows."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from farms import CATALOGUE, grid, make_study
from windcable.bound import bound_warnings, lower_bound
from windcable.bound.least_costs import least_costs_of, least_rates
from windcable.bound.type_sets import legal_sets
from windcable.model.farm.cables import CableType, Catalogue


def random_catalogue(seed, count):
    """Prices are scattered, so that some types are of no use, and both kinds of core occur."""
    rng = np.random.default_rng(seed)
    types = []
    for index, section in enumerate(np.linspace(95, 900, count)):
        cores = int(rng.choice([1, 3]))
        price = cores * (600 + 4 * section) * rng.uniform(0.9, 1.1)
        types.append(CableType(f"t{index}", section, 22 / section, 28 * section**0.5, price, 20, cores))
    return Catalogue("made-up", tuple(types))


@pytest.mark.parametrize("seed", range(6))
def test_every_legal_choice_is_matched_by_a_set_at_every_number_of_feeders(seed):
    limit = 1 + seed % 3
    study = make_study(
        grid(4, 3), [(-800, 0)], catalogue=random_catalogue(seed, 8), cable_failures_per_km_year=0.1
    )
    costs = least_costs_of(study, least_rates(study))
    sets = legal_sets(costs, limit)
    assert sets.sum(axis=1).max() <= limit
    choices = list(itertools.combinations(range(8), limit))
    for choice, feeders in itertools.product(choices, costs.feeders):
        own = (costs.per_m + costs.faults_per_m / feeders)[:, choice].min(axis=1)
        if np.isfinite(own).sum() * feeders >= study.count:
            assert (costs.per_metre(feeders, sets) <= own).all(axis=1).any()


def test_a_type_that_is_only_dearer_than_another_is_in_no_set():
    dearer = replace(CATALOGUE.types[1], name="dearer", price_per_m=1700)
    catalogue = replace(CATALOGUE, types=(*CATALOGUE.types, dearer))
    study = make_study(grid(4, 3), [(-800, 0)], catalogue=catalogue)
    sets = legal_sets(least_costs_of(study, least_rates(study)), 2)
    assert sets[:, 1].any()
    assert not sets[:, 3].any()


def test_the_limit_is_named_as_left_out_only_where_the_sets_are_too_many():
    def farm(limit):
        more = {"catalogue": random_catalogue(0, 100), "max_cable_types": limit, "voltage_kv": 150.0}
        return make_study(grid(6, 5), [(-800, 0)], **more)

    assert "types" not in bound_warnings(farm(1))[0]
    assert "types" in bound_warnings(farm(8))[0]
    assert lower_bound(farm(8), None, 0, lambda: False) == lower_bound(farm(None), None, 0, lambda: False)
