"""Feeders that no annealer has seen, grown from their leaves at the prices that the last ranking left.

A turbine earns its dual value and a cable costs its tariff. For each turbine and size, only the few most
profitable trees that hang from it are kept. This is column generation, with a beam search for its pricing.
"""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...routing.dodges import rank_in_group
from ..anneal.tariff import Tariff
from ..tree import CircuitRows, no_rows
from .circuits import Circuits
from .pool import CircuitPool
from .ranking import rank

_BEAM, _PAIRS = 30, 400_000  # the beam narrows where it would try more pairs of trees than this
_NEW_PER_TURBINE, _PASSES = 10, 5
_EFFORT = 6000  # passes × turbines × the largest feeder, which is what the time to rank follows
_LARGEST = 12  # turbines on a feeder; with more, annealing makes better use of the time
_STALE = 0.3  # growth ends once no more than this share of its feeders is new to the pool


class _Trees(NamedTuple):
    """By turbine and place in its beam. `bits` is a tree's set of turbines; `turbine` and `route` list it."""

    cost: Floats
    load: Ints
    branches: Ints
    bits: Ints
    turbine: Ints
    route: Ints

    def at(self, *cells: Ints) -> "_Trees":
        return _Trees(*map(itemgetter(cells), self))


def grow_pool(pool: CircuitPool, tariff: Tariff, present: Circuits, fixed: Flags, feeders: int) -> None:
    """Rank and grow in turn, for the turbines of all but the `fixed` of the present circuits."""
    turbines = np.setdiff1d(np.arange(pool.graph.turbines), present.rows[fixed].turbine)
    largest = _largest(pool, tariff)
    for _ in range(min(_PASSES, _EFFORT // (largest * len(turbines) + 1)) * (largest <= _LARGEST)):
        if not rank(pool, present, fixed, feeders):
            return
        before, grown = np.isnan(pool.regret).sum(), grow_feeders(pool, tariff, turbines)
        pool.add(grown, feeders)
        if np.isnan(pool.regret).sum() - before <= _STALE * len(grown):
            return


def grow_feeders(pool: CircuitPool, tariff: Tariff, turbines: Ints) -> CircuitRows:
    """The most promising feeders among these turbines. The pool drops any that break a rule."""
    grower = _Grower(pool, tariff, turbines)
    feeders = np.flatnonzero((pool.graph.ends[:, 1] >= pool.graph.turbines) & grower.starts_within)
    heads, by_size = grower.place[pool.graph.ends[feeders, 0]], grower.grow()
    costs = [grower.hung(trees, heads, feeders) + _rent(pool, trees, heads, feeders) for trees in by_size]
    every = np.sort(np.concatenate([cost[np.isfinite(cost)] for cost in costs]))
    dearest, rows = every[: _NEW_PER_TURBINE * len(turbines)].max(initial=-np.inf), no_rows(pool.width)
    for trees, cost in zip(by_size, costs, strict=True):
        feeder, tree = np.nonzero(cost <= dearest)
        chosen = trees.at(heads[feeder], tree)
        chosen.route[:, 0] = feeders[feeder]
        rows += CircuitRows(chosen.turbine, chosen.route, np.full(len(feeder), -1)).fitted(pool.width)
    return rows


def _largest(pool: CircuitPool, tariff: Tariff) -> int:
    return min(tariff.most_turbines, pool.graph.seabed.study.settings.max_turbines_per_feeder or pool.width)


def _rent(pool: CircuitPool, trees: _Trees, heads: Ints, feeders: Ints) -> Floats:
    """The price of what each feeder takes of the shared limits."""
    graph, limits = pool.graph, pool.limits
    prices = -pool.duals[graph.turbines :] / np.maximum(limits.room, 1)
    bays = np.eye(len(limits.bays))[graph.ends[feeders, 1] - graph.turbines]
    empty, per_kw = (limits.usage(feeders[:, None], bays, kw * bays) @ prices for kw in (0, 1))
    rated_kw = graph.seabed.study.rated_kw[trees.turbine].sum(axis=2)[heads]
    return empty[:, None] + (per_kw - empty)[:, None] * rated_kw


class _Grower:
    """Turbines are numbered by their `place` among those given."""

    def __init__(self, pool: CircuitPool, tariff: Tariff, turbines: Ints) -> None:
        self.graph, self.tariff, count = pool.graph, tariff, len(turbines)
        settings, self.own = pool.graph.seabed.study.settings, np.arange(count)[:, None]
        self.place = np.full(len(pool.graph.seabed.nodes), -1)
        self.place[turbines] = np.arange(count)
        self.starts_within: Flags = self.place[pool.graph.ends[:, 0]] >= 0
        self.largest = _largest(pool, tariff)
        self.branches = 1 if settings.topology == "radial" else (settings.max_cables_per_turbine or count) - 1
        self.beam = int(np.clip(np.sqrt(2 * _PAIRS / count) / self.largest, 2, _BEAM))
        own, bits = turbines[:, None], np.zeros((count, 1, count // 63 + 1), np.int64)
        bits[self.own, 0, self.own // 63] = np.int64(1) << self.own % 63
        no_route = np.full((count, 1, 1), -1)
        self.alone = _Trees(-pool.duals[own], tariff.units[own], 0 * own, bits, own[..., None], no_route)

    def grow(self) -> list[_Trees]:
        """For each size, the trees that hang from each turbine."""
        by_size, branches, (child, link) = [self.alone], list[_Trees](), self._links()
        while len(by_size) < self.largest:
            self.graph.checkpoint()
            branches.insert(0, self._branches(by_size[-1], child, link))
            joined = zip(*map(self._joined, by_size, branches), strict=True)
            by_size.append(self._distinct(_Trees(*(np.concatenate(some, axis=1) for some in joined))))
        return by_size

    def hung(self, trees: _Trees, tops: Ints, routes: Ints) -> Floats:
        """The cost of the trees of these turbines, with these routes to carry them."""
        per_m = self.tariff.per_m[np.minimum(trees.load[tops], self.tariff.capacity)]
        return (
            trees.cost[tops] + self.graph.cable_m[routes, None] * per_m + self.graph.fixed_cost[routes, None]
        )

    def _links(self) -> tuple[Ints, Ints]:
        """By turbine: its neighbours and the cheapest route to each, padded with -1."""
        routes = np.array([own[0] for own in self.graph.between.values()])
        routes = routes[(self.place[self.graph.ends[routes]] >= 0).all(axis=1)]
        ends = self.place[self.graph.ends[routes]]
        node, other = np.r_[ends, ends[:, ::-1]].T
        order = np.argsort(node, kind="stable")
        cells = node[order], rank_in_group(node[order])
        child, link = np.full((2, len(self.own), cells[1].max(initial=0) + 1), -1)
        child[cells], link[cells] = other[order], np.tile(routes, 2)[order]
        return child, link

    def _branches(self, trees: _Trees, child: Ints, link: Ints) -> _Trees:
        """The best of its neighbours' trees for each turbine to carry."""
        cost = self.hung(trees, child, link)
        cost[(link < 0)[..., None] | (trees.bits[child] & self.alone.bits[:, None]).any(axis=3)] = np.inf
        arc, tree = _cheapest_cells(cost, 2 * self.beam)
        best = trees.at(child[self.own, arc], tree)._replace(cost=cost[self.own, arc, tree])
        best.route[..., 0] = link[self.own, arc]
        return self._distinct(best)

    def _joined(self, trees: _Trees, branches: _Trees) -> _Trees:
        """The best of each turbine's trees with one more branch."""
        cost = trees.cost[:, :, None] + branches.cost[:, None]
        cost[trees.branches >= self.branches] = np.inf
        cost[trees.load[:, :, None] + branches.load[:, None] > self.tariff.capacity] = np.inf
        cost[(trees.bits[:, :, None] & branches.bits[:, None]).any(axis=3)] = np.inf
        i, j = _cheapest_cells(cost, self.beam)
        a, b = trees.at(self.own, i), branches.at(self.own, j)
        lists = np.dstack([a.turbine, b.turbine]), np.dstack([a.route, b.route])
        return _Trees(cost[self.own, i, j], a.load + b.load, a.branches + 1, a.bits | b.bits, *lists)

    def _distinct(self, trees: _Trees) -> _Trees:
        """The cheapest trees of each turbine, and only one for each set of turbines."""
        trees = trees.at(self.own, np.lexsort((trees.cost, *np.moveaxis(trees.bits, 2, 0))))
        trees.cost[:, 1:][(trees.bits[:, 1:] == trees.bits[:, :-1]).all(axis=2)] = np.inf
        return trees.at(self.own, np.argsort(trees.cost, axis=1, kind="stable")[:, : self.beam])


def _cheapest_cells(cost: Floats, most: int) -> tuple[Ints, Ints]:
    """Rows and columns, in each turbine's table."""
    return np.divmod(np.argsort(cost.reshape(len(cost), -1), axis=1, kind="stable")[:, :most], cost.shape[2])
