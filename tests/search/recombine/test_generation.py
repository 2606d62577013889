from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from farms import grid, make_store
from windcable.search.plans.circuits import price_circuits
from windcable.search.plans.plan import circuit_rows, nearest_plan
from windcable.search.recombine.feeders import generate_feeders
from windcable.search.recombine.rings import generate_rings

TURBINES = np.array(grid(3, 2)) + np.random.default_rng(0).uniform(-200, 200, (6, 2))


def prices_of(store, duals):
    return store.pool.prices(duals, store.circuits[np.empty(0, int)])


def every_feeder(largest):
    """Each turbine's parent, in all trees of up to this many turbines. Node 6 is the substation."""
    for size in range(1, largest + 1):
        for members in combinations(range(6), size):
            for parents in product([*members, 6], repeat=size):
                tree, tops = dict(zip(members, parents, strict=True)), set(members)
                for _ in members:
                    tops = {tree.get(node, 6) for node in tops}
                if tops == {6} and parents.count(6) == 1:
                    yield tree


@pytest.mark.parametrize("topology", ["branched", "radial"])
@pytest.mark.parametrize("seed", range(4))
def test_the_most_profitable_feeder_is_among_those_generated(seed, topology):
    more = {"objective": "length", "max_turbines_per_feeder": 4, "topology": topology}
    store = make_store(TURBINES, [(-900, 300)], 8, **more)
    graph, pool, xy = store.graph, store.pool, np.vstack([TURBINES, (-900, 300)])
    prizes = np.random.default_rng(seed).uniform(300, 2000, 6)
    best = min(
        sum(np.hypot(*(xy[turbine] - xy[parent])) - prizes[turbine] for turbine, parent in tree.items())
        for tree in every_feeder(4)
        if topology == "branched" or len(set(tree.values())) == len(tree)
    )
    rows = generate_feeders(pool, store.tariff(), prices_of(store, prizes), np.arange(6))
    profits = ((graph.length_m[rows.route] - prizes[rows.turbine]) * rows.used).sum(axis=1)
    assert profits.min() == pytest.approx(best)
    assert rows.used.sum(axis=1).max() == 4


def test_feeders_are_generated_only_among_the_turbines_given():
    store = make_store(grid(10, 8), [(-900, 300)], 20)
    rows = generate_feeders(store.pool, store.tariff(), prices_of(store, np.full(80, 1e7)), np.arange(10, 80))
    assert rows.turbine[rows.used].min() == 10
    assert all(len(set(row) - {-1}) == (row >= 0).sum() for row in rows.turbine)


def test_generation_alone_turns_a_star_into_strings():
    """Three rays of four turbines: no layout is shorter than the rays."""
    rays = [(800 * k * np.cos(turn), 800 * k * np.sin(turn)) for turn in (0, 2.1, 4.2) for k in range(1, 5)]
    store = make_store(rays, [(0, 0)], 12, objective="length")
    star = nearest_plan(store.graph, np.array([(turbine, 12) for turbine in range(12)]))
    store.pool.add(circuit_rows(store.graph, star), 12)
    store.cover(store.rank())
    assert store.cost == pytest.approx(12 * 800)


def test_a_dear_bay_makes_the_feeders_of_that_substation_less_promising():
    """The programme's value for a limit is negative, and a feeder must pay it, not earn it."""
    store = make_store(grid(6, 5), [(-900, 1600), (4900, 1600)], 8, objective="length")
    share_at_full = []
    for full in (0, 1):
        limits = np.zeros(len(store.space.capacities))
        limits[full] = -8 * 50_000
        prices = prices_of(store, np.r_[np.full(30, 1500.0), limits])
        rows = generate_feeders(store.pool, store.tariff(), prices, np.arange(30))
        ends = store.graph.ends[rows.route[rows.used], 1]
        share_at_full.append((ends == 30 + full).sum() / (ends >= 30).sum())
    assert max(share_at_full) < 0.2


def test_a_ranking_prices_the_bays_where_they_are_too_few():
    """Two turbines 1000 m to either side. With one bay, the second cable must go round, at a known loss."""
    store = make_store([(1000, 0), (0, 1000)], [(0, 0)], 1, objective="length", allow_ties=False)
    star = nearest_plan(store.graph, np.array([(0, 2), (1, 2)]))
    store.add_circuits(circuit_rows(store.graph, star))
    assert store.rank().lower_bound == pytest.approx(1000 + 1000 * np.sqrt(2))
    assert prices_of(store, store.pool.duals).per_bay[0] >= 1000 * (np.sqrt(2) - 1) - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_the_most_profitable_ring_is_among_those_generated(seed):
    more = {"objective": "length", "max_turbines_per_feeder": 3, "topology": "ring"}
    store = make_store(TURBINES, [(-900, 300)], 8, **more)
    graph = store.graph
    prizes = np.random.default_rng(seed).uniform(300, 2500, 6)
    shortest_m = {pair: graph.length_m[routes].min() for pair, routes in graph.between.items()}
    best = min(
        sum(shortest_m.get((min(pair), max(pair)), np.inf) for pair in pairwise((6, *tour, 6)))
        - prizes[list(tour)].sum()
        for size in range(2, 7)
        for tour in permutations(range(6), size)
    )
    rows = generate_rings(store.pool, store.pool.ring_tariff(4), prices_of(store, prizes), np.arange(6))
    cables_m = (graph.length_m[rows.all_routes] * (rows.all_routes >= 0)).sum(axis=1)
    assert (cables_m - (prizes[rows.turbine] * rows.used).sum(axis=1)).min() == pytest.approx(best)


def test_no_circuit_is_generated_across_a_fixed_one():
    """A fixed string lies between T4 and the substation."""
    store = make_store([(1000, -900), (1000, 0), (1000, 900), (2000, 400)], [(0, 0)], 8, objective="length")
    store.offer(nearest_plan(store.graph, np.array([(0, 1), (1, 2), (1, 4), (2, 3)])), "start")
    string = circuit_rows(store.graph, nearest_plan(store.graph, np.array([(0, 1), (1, 2), (1, 4), (3, 4)])))
    fixed = price_circuits(store.graph, store.rates, string[string.used.sum(axis=1) == 3], 2)
    free, beside = (
        generate_feeders(store.pool, store.tariff(), store.pool.prices(np.zeros(4), some), np.array([3]))
        for some in (fixed[np.empty(0, int)], fixed)
    )
    assert not store.pool.fits_beside(fixed, free).all()
    assert store.pool.fits_beside(fixed, beside).all()


def test_the_programme_pays_for_whole_feeders():
    """Three turbines at 10 km, two to a feeder: one and a half feeders would do if they could be split."""
    turbines = [(10_000, 0), (10_300, 300), (10_300, -300)]
    store = make_store(turbines, [(0, 0)], 8, objective="length", max_turbines_per_feeder=2)
    assert store.rank().lower_bound > 20_000
