"""The bound against the best of all trees, on farms small enough to try them all."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, grid, make_study, straight_layout
from windcable.bound import lower_bound, relaxation
from windcable.errors import DefectError, InputError, NoLayoutError
from windcable.model.assess import assess
from windcable.model.cables import CableType, Catalogue
from windcable.model.cost import Quantities, price
from windcable.model.layout import Cable, Layout

VARIATIONS = {
    "lifecycle": {},
    "capex": {"objective": "capex"},
    "length": {"objective": "length", "voltage_kv": 20.0},
    "one feeder": {"max_feeders": 1},
    "full feeders": {"max_feeders": 2, "voltage_kv": 20.0},
    "many faults": {"cable_failures_per_km_year": 0.05},
    "dear switchgear": {"switchgear_price": 3e7},
    "two substations": {"substations": 2, "max_feeders": 1},
    "mixed ratings": {"ratings_kw": np.array([3000.0, 6000, 9000, 3000, 9000])},
    "odd ratings": {"ratings_kw": np.array([3600.0, 8300, 5100, 11000, 2300])},
    "mean": {"size_for": "mean", "voltage_kv": 15.0},
    "radial": {"topology": "radial"},
    "radial, mixed": {"topology": "radial", "ratings_kw": np.array([4000.0, 8000, 8000, 4000, 4000])},
    "deep wakes": {"wake_decay": 0.01, "energy_price_per_kwh": 5.0, "width_m": 1200},
    "losses ignored": {"ignore_losses": True},
    "small type melts": {"fault_current_ka": 40.0},
    "mixed cores": {
        "catalogue": Catalogue("made-up", (*CATALOGUE.types, CableType("x", 300, 0.08, 420, 5900, 20, 3)))
    },
}


def never():
    return False


def random_study(seed, substations=1, width_m=3000, count=5, **more):
    xy = np.random.default_rng(seed).uniform(0, width_m, (count + substations, 2))
    return make_study(xy[:count], xy[count:], **more)


def all_trees(study):
    """Each tree that keeps the rules of topology, with the turbines that each cable carries."""
    count, settings = study.count, study.settings
    structures = count + len(study.site.substations_xy)
    limit = count if settings.max_feeders == "auto" else settings.max_feeders
    room = [1 if settings.topology == "radial" else count] * count + [limit] * (structures - count)
    for parents in itertools.product(*([p for p in range(structures) if p != i] for i in range(count))):
        carried = [[] for _ in parents]
        for turbine in range(count):
            node = turbine
            while node < count and turbine not in carried[node]:
                carried[node].append(turbine)
                node = parents[node]
            if node < count:
                break
        else:
            if all(parents.count(node) <= room[node] for node in set(parents)):
                yield parents, carried


def cheapest_tree(study):
    """Priced from the cost terms, with straight cables that may cross: no legal layout is cheaper."""
    xy, objective = np.vstack([study.site.turbines_xy, study.site.substations_xy]), study.settings.objective
    term = "capex" if objective == "capex" else "total"
    metres, farm_kw, kind = {}, study.production.mean_kw.sum(), study.catalogue.types[0]

    def metre(carried, feeders):
        if (key := (*carried, feeders)) not in metres:
            amps, square = study.design_a[carried].sum(), study.production.mean_square_kw2(carried)
            used = Quantities(cable_m=1, laid_m=1, heating_m_kw2=square, exposed_m_kw=farm_kw / feeders)
            costs = [
                1 if objective == "length" else getattr(price(study, kind, used), term)
                for kind in study.catalogue.types
                if amps <= kind.ampacity_a and kind.section_mm2 >= study.min_section_mm2(kind)
            ]
            metres[key] = min(costs, default=math.inf)
        return metres[key]

    gear = [
        getattr(price(study, kind, Quantities(feeders=f, exposed_feeder_kw=farm_kw)), term)
        * (objective != "length")
        for f in range(study.count + 1)
    ]
    best = math.inf
    for parents, carried in all_trees(study):
        feeders = sum(parent >= study.count for parent in parents)
        cables = sum(math.dist(xy[i], xy[p]) * metre(carried[i], feeders) for i, p in enumerate(parents))
        best = min(best, cables + gear[feeders])
    return best


@pytest.mark.parametrize("name", VARIATIONS)
def test_bound_is_just_under_the_best_of_all_trees(name):
    study = random_study(list(VARIATIONS).index(name), **VARIATIONS[name])
    best = cheapest_tree(study)
    assert 0.95 * best < lower_bound(study, None, None, never) <= best
    assert 0.4 * best < lower_bound(study, None, 0, never) <= best


def test_bound_is_under_the_best_layout_that_passes_the_final_check():
    study = random_study(3, count=4, max_feeders=2)
    results = [assess(study, straight_layout(study, parents)) for parents, _ in all_trees(study)]
    best = min(result.objective for result in results if result.valid)
    assert 0.98 * best < lower_bound(study, None, None, never) <= best


def test_bound_holds_and_rises_wherever_it_is_cancelled():
    study = random_study(1, max_feeders=2, voltage_kv=20.0)
    bounds = []
    for patience in (0, 3, 30, 100, 300, 1000):
        asked = itertools.count()
        bounds.append(lower_bound(study, None, None, lambda a=asked, p=patience: next(a) >= p))
        assert next(asked) <= patience + 2
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] <= cheapest_tree(study)


def test_bound_holds_whatever_the_solvers_return(monkeypatch):
    rng, climb = np.random.default_rng(0), relaxation.climb

    def sloppy(program, prices, blur, steps, reach, budget):
        prices, shares = climb(program, np.maximum(prices, 0), blur, 20, 5, budget)
        return prices + rng.normal(0, 0.003, len(prices)), shares

    monkeypatch.setattr(relaxation, "climb", sloppy)
    monkeypatch.setattr(relaxation, "solve", lambda *_: None)
    study = random_study(2, max_feeders=3)
    assert lower_bound(study, None, 0, never) < lower_bound(study, None, None, never) <= cheapest_tree(study)


def test_long_links_count_where_they_are_needed():
    """The one feeder serves two far clusters, so the link between them is nobody's near neighbour."""
    near = [(500.0 * c, 500.0 * r) for c in range(1, 7) for r in range(2)]
    xy = near + [(x + 20000, y) for x, y in near]
    study = make_study(xy, [(0, 0)], objective="length", voltage_kv=150.0, max_feeders=1)
    shortest = 23 * 500 + 17500
    assert lower_bound(study, None, None, never) == pytest.approx(shortest - 24, abs=1)  # ends may fall short


def test_bound_follows_the_way_round_a_zone():
    study = make_study([(2000, 0)], [(0, 0)], exclusions=shapely.box(600, -800, 1400, 900))
    path = np.array([(2000.0, 0), (1400, -800), (600, -800), (0, 0)])
    result = assess(study, Layout(study.site.substations_xy, (Cable(0, 1, path, None),)))
    assert result.valid
    assert 0.995 * result.objective < lower_bound(study, None, None, never) <= result.objective


def test_bound_allows_for_ends_that_fall_short():
    study = make_study([(1000, 0)], [(0, 0)], objective="length")
    cable = Cable(0, 1, np.array([(999.51, 0), (0.49, 0)]), None)
    result = assess(study, Layout(study.site.substations_xy, (cable,)))
    assert result.valid
    assert 998.9 < lower_bound(study, None, None, never) <= result.objective


def test_cables_that_carry_very_many_turbines_get_the_forest():
    study = make_study(grid(10, 8), [(-800, 0)], objective="length", ratings_kw=np.full(80, 200.0))
    assert lower_bound(study, None, None, never) == pytest.approx(80 * 799)


def test_bound_holds_where_a_longer_cable_is_cheaper():
    study = make_study([(1000, 0)], [(0, 0)], copper_price_per_t=1e7)
    detour = Cable(0, 1, np.array([(1000.0, 0), (500, 20000), (0, 0)]), None)
    result = assess(study, Layout(study.site.substations_xy, (detour,)))
    assert result.valid
    assert -math.inf < lower_bound(study, None, None, never) <= result.objective < 0


def test_bound_repeats_and_one_above_a_legal_layout_is_a_defect():
    study = random_study(4, count=8)
    bound = lower_bound(study, None, None, never)
    assert lower_bound(study, None, None, never) == bound
    with pytest.raises(DefectError, match="above a legal layout"):
        lower_bound(study, 0.9 * bound, None, never)


def test_placed_substations_and_impossible_farms_are_refused():
    with pytest.raises(InputError, match="fixed substations"):
        lower_bound(make_study(grid(2, 2)), None, None, never)
    study = make_study(grid(4, 2), [(-800, 0)], max_feeders=1)
    for impossible in (study, replace(study, ratings_kw=np.full(8, 50000.0))):
        with pytest.raises(NoLayoutError):
            lower_bound(impossible, None, None, never)
