from itertools import combinations, product

import numpy as np
import pytest
from farms import grid, make_refiner
from windcable.search.recombine.growing import grow_feeders
from windcable.search.tree import circuit_rows, nearest_plan

TURBINES = np.array(grid(3, 2)) + np.random.default_rng(0).uniform(-200, 200, (6, 2))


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
def test_the_most_profitable_feeder_is_among_those_grown(seed, topology):
    more = {"objective": "length", "max_turbines_per_feeder": 4, "topology": topology}
    refiner = make_refiner(TURBINES, [(-900, 300)], 8, **more)
    graph, pool, xy = refiner.graph, refiner.pool, np.vstack([TURBINES, (-900, 300)])
    prizes = np.random.default_rng(seed).uniform(300, 2000, 6)
    pool.duals = np.r_[prizes, np.zeros(len(refiner.limits.room))]
    best = min(
        sum(np.hypot(*(xy[turbine] - xy[parent])) - prizes[turbine] for turbine, parent in tree.items())
        for tree in every_feeder(4)
        if topology == "branched" or len(set(tree.values())) == len(tree)
    )
    rows = grow_feeders(pool, refiner.tariff(), np.arange(6))
    profits = ((graph.length_m[rows.route] - prizes[rows.turbine]) * rows.used).sum(axis=1)
    assert profits.min() == pytest.approx(best)
    assert rows.used.sum(axis=1).max() == 4


def test_feeders_are_grown_only_among_the_turbines_given():
    refiner = make_refiner(grid(10, 8), [(-900, 300)], 20)
    refiner.pool.duals = np.r_[np.full(80, 1e7), np.zeros(len(refiner.limits.room))]
    rows = grow_feeders(refiner.pool, refiner.tariff(), np.arange(10, 80))
    assert rows.turbine[rows.used].min() == 10
    assert all(len(set(row) - {-1}) == (row >= 0).sum() for row in rows.turbine)


def test_growth_alone_turns_a_star_into_strings():
    """Three rays of four turbines: no layout is shorter than the rays."""
    rays = [(800 * k * np.cos(turn), 800 * k * np.sin(turn)) for turn in (0, 2.1, 4.2) for k in range(1, 5)]
    refiner = make_refiner(rays, [(0, 0)], 12, objective="length")
    star = nearest_plan(refiner.graph, np.array([(turbine, 12) for turbine in range(12)]))
    refiner.pool.add(circuit_rows(refiner.graph, star), 12)
    refiner.recombine()
    assert refiner.cost == pytest.approx(12 * 800)
