"""The proof: any prices on the rows give a bound, once every link is priced at every load."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats
from .deadline import Budget
from .floors import Tariff
from .rows import FEEDER_ROW, Arcs, Rows


@dataclass(frozen=True, eq=False)
class Pricing:
    """Costs and prices are in `unit`s, about the cost of one cable, which suits the solvers."""

    tariff: Tariff
    lengths_m: Floats
    unit: float
    budget: Budget

    def costs(self, arcs: Arcs, feeders: int) -> Floats:
        return self.lengths_m[arcs.source, arcs.target] * self.tariff.metre(feeders)[arcs.level] / self.unit

    def bounds(self, rows: Rows, prices: Floats, near: int) -> Floats:
        """For each number of feeders, a bound on the cables' cost; tightest around `near`.

        A layout meets the rows and gives each turbine one cable, so it costs at least the priced right-hand
        sides plus each turbine's least reduced cost. That sum is concave in 1 / feeders: chords lie below it.
        """
        prices = np.where(rows.equal, prices, np.maximum(prices, 0))
        feeders = self.tariff.feeders
        knots = np.array([near])
        if self.tariff.faults_per_m.any():
            step = 1 + near // 8
            knots = np.unique(np.clip([0, near - step, near, near + step, feeders[-1]], *feeders[[0, -1]]))
        rates = np.array([self.tariff.metre(knot) for knot in knots]) / self.unit
        least = np.full((len(knots), len(self.lengths_m)), np.inf)
        for level, charges in enumerate(self._charges(rows, prices)):
            for own, rate in zip(least, rates[:, level], strict=True):
                np.minimum(own, (self.lengths_m * rate + charges).min(axis=1), out=own)
        chords = np.interp(-1 / feeders, -1 / knots, least.sum(axis=1))
        return self.unit * (chords + prices @ rows.rhs_for(0) + prices[FEEDER_ROW] * feeders)

    def cheapest_arcs(self, rows: Rows, prices: Floats, feeders: int, each: int) -> tuple[Arcs, Floats]:
        """Each turbine's `each` best arcs at every load, and their reduced costs above its very best."""
        rates, found, reduced = self.tariff.metre(feeders) / self.unit, [], []
        each = min(each, self.lengths_m.shape[1])
        for rate, charges in zip(rates, self._charges(rows, prices), strict=True):
            charges += self.lengths_m * rate
            found.append(np.argpartition(charges, each - 1, axis=1)[:, :each].copy())
            reduced.append(np.take_along_axis(charges, found[-1], axis=1))
        targets, costs = np.hstack(found), np.hstack(reduced)
        source, place = np.nonzero(np.isfinite(costs))
        above = costs - costs.min(axis=1, keepdims=True)
        return Arcs(source, targets[source, place], place // each), above[source, place]

    def _charges(self, rows: Rows, prices: Floats) -> Iterator[Floats]:
        """For each load, what the prices add to each link's cost: infinite where it cannot be."""
        weights, loads = self.tariff.weights, self.tariff.loads
        count, priced = len(weights), np.flatnonzero(prices)
        members = rows.members[priced]
        leaving, entering = (prices[priced, None] * part[priced] for part in (rows.leaving, rows.entering))
        at_source, at_target = -(members.T @ leaving)[:count], -(members.T @ entering)
        at_source[loads < weights[:, None]] = np.inf
        at_target[:count][loads + weights[:, None] > loads[-1]] = np.inf
        sources = members[:, :count].T.tocsr()
        for level in range(len(loads)):
            self.budget.check()
            charges = at_source[:, level, None] + at_target[:, level]
            both = (leaving + entering)[:, level]
            within = (sources.multiply(both).tocsr() @ members).tocoo()
            charges[within.row, within.col] += within.data
            np.fill_diagonal(charges, np.inf)
            yield charges
