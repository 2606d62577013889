"""New feeders at the prices of the last ranking, grown from their leaves by a beam search.

A turbine earns its dual value and a cable costs its tariff. For each turbine and size, only the few most
profitable trees that hang from it are kept. A larger tree is a smaller one with one more branch.
"""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..plans.rows import CircuitRows, blank_rows
from ..plans.sizes import feeder_sizes
from ..plans.tariff import Tariff
from .beams import Neighbourhood, best_for_each_turbine, cheapest_cells, cheapest_distinct
from .pool import CircuitPool, Prices
from .tuning import TUNING


class _Trees(NamedTuple):
    """Trees of one size. Arrays begin with the axes (top turbine, place in its beam).

    Attributes:
        load: In the tariff's units.
        branches, locks: The cables that come into the top turbine, and how many of them are locked.
        bits: The set of its turbines.
        turbine, route: Its turbines, the top one first, and the route that leads on from each.
    """

    cost: Floats
    load: Ints
    branches: Ints
    locks: Ints
    bits: Ints
    turbine: Ints
    route: Ints

    def at(self, *cells: Ints) -> "_Trees":
        return _Trees(*map(itemgetter(cells), self))


def generate_feeders(pool: CircuitPool, tariff: Tariff, prices: Prices, turbines: Ints) -> CircuitRows:
    """Return the most promising feeders among these turbines. The pool drops any that break a rule."""
    graph = pool.graph
    grower = _Grower(pool, tariff, prices, turbines)
    feeders = grower.near.feeders
    heads = grower.near.place[graph.ends[feeders, 0]]
    home = graph.ends[feeders, 1:] - graph.turbines
    by_size = grower.grow()[feeder_sizes(pool.space.study, pool.rates)[0] - 1 :]
    costs = [np.empty(0)]
    rows = blank_rows(pool.width)
    for trees in by_size:
        power_kw = pool.space.study.rated_kw[trees.turbine].sum(axis=2)[heads]
        cost = (
            grower.carried_by(trees, heads, feeders) + prices.per_bay[home] + prices.per_kw[home] * power_kw
        )
        feeder, tree = np.nonzero(np.isfinite(cost))
        chosen = trees.at(heads[feeder], tree)
        chosen.route[:, 0] = feeders[feeder]
        costs.append(cost[feeder, tree])
        rows += CircuitRows(chosen.turbine, chosen.route, np.full(len(feeder), -1)).fitted(pool.width)
    return rows[
        best_for_each_turbine(np.concatenate(costs), rows.turbine, pool.breadth * TUNING.new_per_turbine)
    ]


class _Grower:
    def __init__(self, pool: CircuitPool, tariff: Tariff, prices: Prices, turbines: Ints) -> None:
        settings = pool.space.study.settings
        count = len(turbines)
        self.graph = pool.graph
        self.tariff = tariff
        self.prices = prices
        self.near = Neighbourhood(pool.graph, prices, turbines)
        self.top = np.arange(count)[:, None]
        self.largest = min(feeder_sizes(pool.space.study, pool.rates)[1], TUNING.largest_generated)
        is_radial = settings.topology == "radial"
        self.most_branches = 1 if is_radial else (settings.max_cables_per_turbine or count) - 1
        self.beam = int(
            np.clip(np.sqrt(2 * TUNING.beam_pairs / count) / self.largest, 2, pool.breadth * TUNING.beam)
        )
        own = turbines[:, None]
        self.alone = _Trees(
            cost=-self.prices.prize[own],
            load=tariff.units[own],
            branches=0 * own,
            locks=0 * own,
            bits=self.near.bit[:, None],
            turbine=own[..., None],
            route=np.full((count, 1, 1), -1),
        )

    def grow(self) -> list[_Trees]:
        """Return for each size, from 1 on, the trees that hang from each turbine."""
        by_size = [self.alone]
        branches: list[_Trees] = []  # the largest first, so that each pairs with a tree to the next size
        while len(by_size) < self.largest:
            self.graph.checkpoint()
            branches.insert(0, self._branches(by_size[-1]))
            joined = zip(
                *map(self._joined, by_size if self.most_branches > 1 else by_size[:1], branches), strict=True
            )
            by_size.append(self._distinct(_Trees(*(np.concatenate(some, axis=1) for some in joined))))
        return by_size

    def carried_by(self, trees: _Trees, tops: Ints, routes: Ints) -> Floats:
        """Return the cost of the trees of these top turbines, with these routes to lead on from them."""
        per_m = self.tariff.per_m[np.minimum(trees.load[tops], self.tariff.capacity)]
        cost = (
            trees.cost[tops] + self.graph.cable_m[routes, None] * per_m + self.prices.route_cost[routes, None]
        )
        lacks_a_lock = trees.locks[tops] + self.graph.locked[routes, None] < self.near.locks[tops, None]
        return np.where(lacks_a_lock, np.inf, cost)

    def _branches(self, trees: _Trees) -> _Trees:
        """Return the best of its neighbours' trees for each turbine to carry."""
        neighbour = self.near.neighbour
        link = self.near.link
        cost = self.carried_by(trees, neighbour, link)
        cost[(link < 0)[..., None] | (trees.bits[neighbour] & self.alone.bits[:, None]).any(axis=3)] = np.inf
        arc, tree = cheapest_cells(cost, 2 * self.beam)
        best = trees.at(neighbour[self.top, arc], tree)
        best.route[..., 0] = link[self.top, arc]
        is_locked = self.graph.locked[link[self.top, arc]]
        return self._distinct(best._replace(cost=cost[self.top, arc, tree], locks=is_locked.astype(int)))

    def _joined(self, trees: _Trees, branches: _Trees) -> _Trees:
        """Return the best of each turbine's trees with one more branch."""
        cost = trees.cost[:, :, None] + branches.cost[:, None]
        cost[trees.branches >= self.most_branches] = np.inf
        cost[trees.load[:, :, None] + branches.load[:, None] > self.tariff.capacity] = np.inf
        cost[(trees.bits[:, :, None] & branches.bits[:, None]).any(axis=3)] = np.inf
        i, j = cheapest_cells(cost, self.beam)
        tree = trees.at(self.top, i)
        branch = branches.at(self.top, j)
        return _Trees(
            cost=cost[self.top, i, j],
            load=tree.load + branch.load,
            branches=tree.branches + 1,
            locks=tree.locks + branch.locks,
            bits=tree.bits | branch.bits,
            turbine=np.dstack([tree.turbine, branch.turbine]),
            route=np.dstack([tree.route, branch.route]),
        )

    def _distinct(self, trees: _Trees) -> _Trees:
        kept, cost = cheapest_distinct(trees.cost, trees.bits, self.beam)
        return trees.at(self.top, kept)._replace(cost=cost)
