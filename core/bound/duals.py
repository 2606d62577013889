"""The proof: any prices on the rows give a bound, once every link is priced at every load."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats
from .deadline import Deadline
from .floors import Floors
from .links import Links
from .rows import FEEDER_ROW, Arcs, Rows


@dataclass(frozen=True, eq=False)
class Duals:
    """Costs and prices are in `unit`s, about the cost of one cable, which suits the solvers."""

    floors: Floors
    links: Links
    unit: float
    deadline: Deadline

    def costs(self, arcs: Arcs, feeders: int) -> Floats:
        link, per_m = (arcs.source, arcs.target), self.floors.metre(feeders)[arcs.level]
        return (self.links.fixed[link] + self.links.cable_m[link] * per_m) / self.unit

    def bounds(self, rows: Rows, prices: Floats, near: int) -> Floats:
        """For each number of feeders, a bound on the cables' cost; tightest around `near`.

        A layout meets the rows and gives each turbine one cable, so it costs at least the priced right-hand
        sides plus each turbine's least reduced cost. That sum is concave in 1 / feeders: chords lie below it.
        """
        prices = np.where(rows.equal, prices, np.maximum(prices, 0))
        feeders = self.floors.feeders
        knots = np.array([near])
        if self.floors.faults_per_m.any():
            step = 1 + near // 8
            knots = np.unique(np.clip([0, near - step, near, near + step, feeders[-1]], *feeders[[0, -1]]))
        rates = np.array([self.floors.metre(knot) for knot in knots]) / self.unit
        least = np.full((len(knots), len(self.links.cable_m)), np.inf)
        for level, charges in enumerate(self._charges(rows, prices)):
            for own, rate in zip(least, rates[:, level], strict=True):
                np.minimum(own, (self.links.cable_m * rate + charges).min(axis=1), out=own)
        chords = np.interp(-1 / feeders, -1 / knots, least.sum(axis=1))
        return self.unit * (chords + prices @ rows.rhs_for(0) + prices[FEEDER_ROW] * feeders)

    def cheapest_arcs(self, rows: Rows, prices: Floats, feeders: int, each: int) -> tuple[Arcs, Floats]:
        """Each turbine's `each` best arcs at every load, and their reduced costs above its very best."""
        rates, found, reduced = self.floors.metre(feeders) / self.unit, [], []
        each = min(each, self.links.cable_m.shape[1])
        for rate, charges in zip(rates, self._charges(rows, prices), strict=True):
            charges += self.links.cable_m * rate
            found.append(np.argpartition(charges, each - 1, axis=1)[:, :each].copy())
            reduced.append(np.take_along_axis(charges, found[-1], axis=1))
        targets, costs = np.hstack(found), np.hstack(reduced)
        source, place = np.nonzero(np.isfinite(costs))
        above = costs - costs.min(axis=1, keepdims=True)
        return Arcs(source, targets[source, place], place // each), above[source, place]

    def _charges(self, rows: Rows, prices: Floats) -> Iterator[Floats]:
        """For each load, each link's fixed cost plus what the prices add: infinite where it cannot be."""
        weights, loads = self.floors.weights, self.floors.loads
        count, priced = len(weights), np.flatnonzero(prices)
        members = rows.members[priced]
        leaving, entering = (prices[priced, None] * part[priced] for part in (rows.leaving, rows.entering))
        at_source, at_target = -(members.T @ leaving)[:count], -(members.T @ entering)
        at_source[loads < weights[:, None]] = np.inf
        at_target[:count][loads + weights[:, None] > loads[-1]] = np.inf
        at_target[count:, loads < self.floors.lightest_feeder] = np.inf
        fixed = self.links.fixed / self.unit
        sources = members[:, :count].T.tocsr()
        for level in range(len(loads)):
            self.deadline.check()
            charges = fixed + at_source[:, level, None] + at_target[:, level]
            both = (leaving + entering)[:, level]
            within = (sources.multiply(both).tocsr() @ members).tocoo()
            charges[within.row, within.col] += within.data
            yield charges
