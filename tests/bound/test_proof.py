"""The bound against the best of all trees, on farms small enough to try them all."""

import functools
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, cost_zones, grid, make_study, pipelines, straight_layout
from windcable.bound import bound_warnings, lower_bound, relaxation
from windcable.errors import DefectError, InputError, NoLayoutError
from windcable.model.assess import assess
from windcable.model.costs.cost import Quantities, price
from windcable.model.farm.cables import CableType, Catalogue
from windcable.model.farm.depth import DepthGrid
from windcable.model.farm.ground import CostZones, Lines
from windcable.model.farm.layout import Cable, Layout

SLOPE = DepthGrid(np.tile(np.linspace(30, 900, 31), (31, 1)), lambda xy: xy / 100, 100.0, 30.0)
CARRIED = {"fault_model": "carried", "cable_failures_per_km_year": 0.02}
MIXED_KW = np.array([4000.0, 8000, 8000, 4000, 4000])
ALUMINIUM = replace(CATALOGUE, types=tuple(replace(kind, material="aluminium") for kind in CATALOGUE.types))
MIXED_CORES = Catalogue("made-up", (*CATALOGUE.types, CableType("x", 300, 0.08, 420, 5900, 20, 3)))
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
    "mixed cores": {"catalogue": MIXED_CORES},
}
# Each is set on top of the second part, and raises the best layout's value by more than the bound misses it.
ADDITIONS = {
    "slack": ({"slack": 0.2}, {}),
    "ends": ({"end_allowance_m": 150.0}, {}),
    "ends over a slope": ({"end_depth_factor": 1.0}, {"depth": SLOPE}),
    "terminations": ({"termination_price": 1e6}, {"objective": "capex"}),
    "carried faults": (CARRIED, {"wake_decay": 0.01, "width_m": 1200}),
    "carried faults, mixed": (CARRIED, {"catalogue": MIXED_CORES, "ratings_kw": MIXED_KW}),
    "repairs": ({"cable_repair_price": 3e7}, {}),
    "export": (
        {"export_price_per_m": 900.0},
        {"landfalls_xy": np.array([(9e3, 0), (0, -2e4)]), "substations": 2},
    ),
    "export circuits": (
        {"export_capacity_mw": 9.0},
        {"landfalls_xy": np.array([(9e3, 0)]), "export_price_per_m": 900.0},
    ),
    "substation prices": ({"substation_price": 2e6, "substation_price_per_mw": 1e5}, {"substations": 2}),
    "dearer cable": ({"cable_price_factor": 1.5}, {}),
    "one type": ({"max_cable_types": 1}, {"at": (6000, 0)}),
    "two types": ({"max_cable_types": 2}, {"at": (6000, 0), "max_feeders": 1, "topology": "radial"}),
    "one type, mixed": (
        {"max_cable_types": 1},
        {"at": (6000, 0), "catalogue": MIXED_CORES, "ratings_kw": MIXED_KW},
    ),
    "aluminium": ({"catalogue": ALUMINIUM}, {"fault_current_ka": 20.0}),
    "own feeder limit": ({"feeder_limits": {"OSS1": 1}}, {"at": (1500, 1500)}),
    "capacity": ({"substation_capacity_mw": 15.0}, {"at": [(1500, 1500), (5000, 0)]}),
    "own capacity": (
        {"capacities_mw": {"OSS1": 12.0}},
        {"at": [(1500, 1500), (5000, 0)], "ratings_kw": MIXED_KW},
    ),
    "one cable at a turbine": ({"max_cables_per_turbine": 1}, {"at": (5000, 0)}),
    "two cables at a turbine": ({"max_cables_per_turbine": 2}, {"star": True}),
    "three cables at a turbine": ({"max_cables_per_turbine": 3}, {"star": True, "objective": "length"}),
    "small feeders": ({"max_turbines_per_feeder": 2}, {"at": (6000, 0)}),
    "small feeders, mixed": ({"max_turbines_per_feeder": 2}, {"at": (6000, 0), "ratings_kw": MIXED_KW}),
    "large feeders": ({"min_turbines_per_feeder": 3}, {"at": (1500, 1500)}),
    "longest cable": ({"max_cable_length_m": 1200.0}, {"star": True, "at": (-1000, -1000), **CARRIED}),
    "locked link": ({"lock": (0, 1, 2)}, {"star": True, "objective": "length"}),
    "locked feeder": ({"lock": (5, 1)}, {"star": True}),
}


def never():
    return False


def random_study(seed, substations=1, width_m=3000, count=5, at=None, star=False, lock=None, **more):
    """A `star` has four turbines round the first. A `lock` bends near the nodes between its ends."""
    xy = np.random.default_rng(seed).uniform(0, width_m, (count + substations, 2))
    if star:
        xy = np.array([(0.0, 0), (1000, 0), (0, 1000), (0, -1000), (-1000, 0), (-6000, -1500)])
    if at:
        xy = np.vstack([xy[:count], at])
    if lock:
        path = xy[list(lock)] + [(0, 0), *[(400, 400)] * (len(lock) - 2), (0, 0)]
        more["locked"] = (Cable(lock[0], lock[-1], path),)
    return make_study(xy[:count], xy[count:], **more)


def all_trees(study):
    """Each tree within the topology and the limits, with the turbines that each cable carries."""
    count, settings = study.count, study.settings
    structures = count + len(study.site.substations_xy)
    most_in = (settings.max_cables_per_turbine or count) - 1 if settings.topology == "branched" else 1
    room = [most_in] * count + [limit or count for limit in study.feeder_limits]
    sizes = range(settings.min_turbines_per_feeder or 1, (settings.max_turbines_per_feeder or count) + 1)
    locks = {frozenset((lock.source, lock.target)) for lock in study.site.locked}
    for parents in itertools.product(*([p for p in range(structures) if p != i] for i in range(count))):
        carried, rated_kw = [[] for _ in parents], [0] * (structures - count)
        for turbine in range(count):
            node = turbine
            while node < count and turbine not in carried[node]:
                carried[node].append(turbine)
                node = parents[node]
            if node < count:
                break
            rated_kw[node - count] += study.rated_kw[turbine]
        else:
            if (
                all(parents.count(node) <= room[node] for node in set(parents))
                and all(len(carried[i]) in sizes for i, p in enumerate(parents) if p >= count)
                and all(rated_kw <= study.capacities_kw)
                and locks <= set(map(frozenset, enumerate(parents)))
            ):
                yield parents, carried


def cheapest_tree(study):
    """Priced from the cost terms, with straight cables that may cross: no legal layout is cheaper."""
    site, settings, types = study.site, study.settings, study.catalogue.types
    xy, mean_kw = np.vstack([site.turbines_xy, site.substations_xy]), study.production.mean_kw
    ends_m = settings.end_allowance_m + settings.end_depth_factor * site.depth.at(xy)
    locks = {frozenset((lock.source, lock.target)): lock for lock in site.locked}

    def worth(kind, **used):
        cost = price(study, kind, Quantities(**used))
        return {"lifecycle": cost.total, "capex": cost.capex, "length": used.get("laid_m", 0)}[
            settings.objective
        ]

    @functools.cache
    def metre(carried, feeders):
        amps, square = study.design_a[list(carried)].sum(), study.production.mean_square_kw2(list(carried))
        lost_kw = (
            mean_kw[list(carried)].sum() if settings.fault_model == "carried" else mean_kw.sum() / feeders
        )
        return [
            worth(kind, cable_m=1, heating_m_kw2=square, exposed_m_kw=lost_kw)
            if amps <= kind.ampacity_a and kind.section_mm2 >= study.min_section_mm2(kind)
            else math.inf
            for kind in types
        ]

    @functools.cache
    def link(i, j):
        lock = locks.get(frozenset((i, j)))
        length_m = lock.length_m if lock else math.dist(xy[i], xy[j])
        cable_m = length_m * (1 + settings.slack) + ends_m[i] + ends_m[j]
        fixed = worth(types[0], laid_m=length_m, terminations=2, feeders=j >= study.count)
        return cable_m, fixed if cable_m <= (settings.max_cable_length_m or math.inf) else math.inf

    def export_m(parents, carried):
        for node, spot in enumerate(site.substations_xy, study.count):
            mw = sum(study.rated_kw[carried[i]].sum() for i, p in enumerate(parents) if p == node) / 1000
            circuits = max(math.ceil(mw / (settings.export_capacity_mw or math.inf)), 1)
            yield circuits * min((math.dist(spot, shore) for shore in site.landfalls_xy), default=0)

    shortlists = list(itertools.combinations(range(len(types)), settings.max_cable_types or len(types)))
    best, per_export_m = math.inf, worth(types[0], export_m=1)
    for parents, carried in all_trees(study):
        feeders = sum(parent >= study.count for parent in parents)
        cables = [(*link(i, p), metre(tuple(carried[i]), feeders)) for i, p in enumerate(parents)]
        export = per_export_m * sum(export_m(parents, carried))
        for kinds in shortlists:
            array = sum(fixed + cable_m * min(own[k] for k in kinds) for cable_m, fixed, own in cables)
            best = min(best, array + export)
    platforms = {"substations": len(site.substations_xy), "substation_mw": study.rated_kw.sum() / 1000}
    return best + worth(types[0], exposed_feeder_kw=mean_kw.sum(), **platforms)


@pytest.mark.parametrize("name", VARIATIONS)
def test_bound_is_just_under_the_best_of_all_trees(name):
    study = random_study(list(VARIATIONS).index(name), **VARIATIONS[name])
    best = cheapest_tree(study)
    assert 0.95 * best < lower_bound(study, None, None, never) <= best
    assert 0.4 * best < lower_bound(study, None, 0, never) <= best


@pytest.mark.parametrize("name", ADDITIONS)
def test_bound_sees_each_cost_and_limit_of_a_built_farm(name):
    added, base = ADDITIONS[name]
    study = random_study(7, **base, **added)
    best, bound = cheapest_tree(study), lower_bound(study, None, None, never)
    assert max(0.95 * best, cheapest_tree(random_study(7, **base))) < bound <= best
    assert lower_bound(study, None, 0, never) <= best


@pytest.mark.parametrize("seed", range(12))
def test_bound_holds_for_any_mix_of_costs_and_limits(seed):
    rng, more = np.random.default_rng(seed), {}
    for name in rng.choice(list(ADDITIONS), 4, replace=False):
        more |= ADDITIONS[name][1] | ADDITIONS[name][0]
    study = random_study(seed, **{"max_cable_types": [None, 2][seed % 2]} | more)
    try:
        bound = lower_bound(study, None, None, never)
    except NoLayoutError:
        bound = math.inf
    assert bound <= cheapest_tree(study)


def best_assessed(study):
    """Of all trees of straight cables, with any one or two ties if allowed, by the final check and price."""
    xy, best = study.site.turbines_xy, math.inf
    is_ring, pairs = study.settings.topology == "ring", list(itertools.combinations(range(study.count), 2))
    for parents, _ in all_trees(replace(study, site=replace(study.site, locked=()))):
        tree, leaves = straight_layout(study, parents), sorted(set(range(study.count)) - set(parents))
        free = [(a, b) for a, b in pairs if study.may_tie and parents[a] != b and parents[b] != a]
        for ties in (ties for count in range(3) for ties in itertools.combinations(free, count)):
            if not is_ring or sorted(sum(ties, ())) == leaves:
                more = tuple(Cable(a, b, xy[[a, b]], open=True) for a, b in ties)
                result = assess(study, replace(tree, cables=tree.cables + more))
                best = min(best, result.objective if result.valid else math.inf)
    return best


SQUARE_XY = np.array([(2000.0, 500), (3000, 600), (3000, -400), (2000, -500)])
RING, TIED = {"topology": "ring"}, {"allow_ties": True, "count": 3}
OPEN_LOCK = (Cable(0, 2, SQUARE_XY[[0, 2]], open=True),)
# With the least share of the best value that the bound reaches.
TIES = {
    "ring": (RING | CARRIED, 0.6),
    "ring by length": (RING | {"objective": "length"}, 0.97),
    "ring by capex, redundant": (RING | {"objective": "capex", "redundancy": 1.0}, 0.6),
    "rings, averaged faults": (RING | {"max_feeders": 4}, 0.9),
    "ring between substations": (
        RING | {"at": [(0, 0), (5000, 0)], "max_feeders": 1, "objective": "length"},
        0.97,
    ),
    "ties": (TIED | CARRIED, 0.6),
    "ties, radial, by length": (TIED | {"topology": "radial", "objective": "length"}, 0.97),
    "ties for failing switchgear": (TIED | CARRIED | {"switchgear_failures_per_year": 5.0}, 0.5),
    "a locked tie": (TIED | {"locked": OPEN_LOCK, "objective": "length"}, 0.7),
    "a locked triangle": (
        TIED | {"locked": tuple(Cable(a, b, SQUARE_XY[[a, b]]) for a, b in ((0, 1), (1, 2), (0, 2)))},
        0.7,
    ),
}


@pytest.mark.parametrize("name", TIES)
def test_bound_is_under_every_layout_with_ties(name):
    more, share = {"max_feeders": 2} | TIES[name][0], TIES[name][1]
    study = make_study(SQUARE_XY[: more.pop("count", 4)], more.pop("at", [(0, 0)]), **more)
    best = best_assessed(study)
    assert share * best < lower_bound(study, None, None, never) <= best


@pytest.mark.parametrize("seed", range(8))
def test_bound_is_under_every_layout_on_a_priced_seabed(seed):
    """Two lines at different prices part the water, and a branch ends in it."""
    rng = np.random.default_rng(seed)
    xy = np.c_[rng.choice([0, 2000, 4000], 4) + rng.uniform(-400, 400, 4), rng.permutation(4) * 500]
    paths = [(1000, -900), (1000, 3000)], [(3000, -900), (3000, 3000)], [(3000, 2200), (3500, 2300)]
    study = make_study(
        xy[:3],
        xy[3:],
        boundary=shapely.box(-500, -500, 4500, 2500),
        lines=pipelines(*paths, price=rng.uniform(1e6, 9e6, 3)),
        cost_zones=cost_zones((shapely.Point(rng.uniform(0, 2000, 2)).buffer(700), 3)),
        min_crossing_angle_deg=10.0,
        objective=["lifecycle", "capex"][seed % 2],
    )
    best = best_assessed(study)
    assert 0.5 * best < lower_bound(study, None, None, never) <= best


def crossed_farm(*lines_x, top=900, **more):
    """Pipelines run north, between a substation and a turbine 3 km east of it, from south of the boundary."""
    pieces = np.array([shapely.LineString([(x, -900), (x, top)]) for x in lines_x])
    lines = Lines(pieces, ("pipe",) * len(pieces), np.full(len(pieces), 4e6), np.arange(len(pieces)))
    study = make_study([(3000, 0)], [(0, 0)], boundary=shapely.box(-500, -500, 3500, 500))
    return replace(study, site=replace(study.site, lines=lines, **more))


def test_bound_pays_for_the_lines_that_part_the_water():
    study = crossed_farm(1000, 2000, 3300)
    result = assess(study, straight_layout(study, [1]))
    assert result.valid and len(result.cables[0].crossings) == 2
    assert 0.999 * result.objective < lower_bound(study, None, None, never) <= result.objective


def test_no_array_goes_to_shapely_beside_a_view_of_it(monkeypatch):
    """Shapely 2.0 and 2.1 make both read-only for the call, and then cannot undo that."""
    distance, shared = shapely.distance, []

    def watched(first, second):
        shared.append(np.shares_memory(np.asarray(first), np.asarray(second)))
        return distance(first, second)

    monkeypatch.setattr(shapely, "distance", watched)
    lower_bound(crossed_farm(1000, 2000), None, 0, never)
    assert shared and not any(shared)


def test_bound_is_under_the_way_round_a_line_and_a_cost_zone():
    zones = CostZones(np.array([shapely.box(1200, -500, 1800, 100)]), np.array([9.0]))
    study = crossed_farm(1500, top=100, cost_zones=zones)
    way = Cable(0, 1, np.array([(3000.0, 0), (1500, 200), (0, 0)]))
    result = assess(study, Layout(study.site.substations_xy, (way,)))
    assert result.valid
    assert 0.98 * result.objective < lower_bound(study, None, None, never) <= result.objective
    assert "costs: cost zones, crossings that a cable could go round." in bound_warnings(study)[1]


def test_bound_allows_for_an_end_in_shallower_water_beside_its_structure():
    depth = DepthGrid(np.array([[10.0, 500]]), lambda xy: xy / 1000, 1000.0, 10.0)
    study = make_study([(1000.2, 500)], [(0, 500)], depth=depth, end_depth_factor=1.0)
    result = assess(
        study, Layout(study.site.substations_xy, (Cable(0, 1, np.array([(999.8, 500), (0, 500)])),))
    )
    assert result.valid
    assert 0.99 * result.objective < lower_bound(study, None, None, never) <= result.objective


def test_bound_is_under_the_best_layout_that_passes_the_final_check():
    study = random_study(3, count=4, max_feeders=2)
    best = best_assessed(study)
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
    rng, ascend = np.random.default_rng(0), relaxation.ascend

    def sloppy(program, prices, blur, steps, reach, deadline):
        prices, shares = ascend(program, np.maximum(prices, 0), blur, 20, 5, deadline)
        return prices + rng.normal(0, 0.003, len(prices)), shares

    monkeypatch.setattr(relaxation, "ascend", sloppy)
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
    for limit in (
        {"max_cable_length_m": 700.0},
        {"substation_capacity_mw": 39.0},
        {"min_turbines_per_feeder": 7},
    ):
        with pytest.raises(NoLayoutError):
            lower_bound(make_study(grid(4, 2), [(-800, 0)], **limit), None, None, never)
