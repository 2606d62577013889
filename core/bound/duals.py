"""The proof itself: any dual prices on the constraints give a bound, once every arc has been priced."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Flags, Floats
from .constraints import FEEDER_ROW, Arcs, Constraints
from .deadline import Deadline
from .least_costs import LeastCosts
from .links import Links


@dataclass(frozen=True, eq=False)
class Duals:
    """Prices every arc. Costs and prices are in `unit`s, about one cable's cost, which suits the solvers."""

    costs: LeastCosts
    links: Links
    unit: float
    deadline: Deadline

    def arc_costs(self, arcs: Arcs, per_metre: Floats) -> Floats:
        """Return the cost of each arc, given the cost of a metre at each load."""
        link = arcs.source, arcs.target
        return (self.links.fixed[link] + self.links.cable_m[link] * per_metre[arcs.load_index]) / self.unit

    def bounds(self, rows: Constraints, prices: Floats, type_sets: Flags, near: int) -> Floats:
        """Return bounds on the cost of the cables, in money, of shape (sets of types, numbers of feeders).

        A layout meets the constraints and gives each turbine one cable. So it costs at least the priced
        right-hand sides plus each turbine's least reduced cost. That sum is concave in 1 / feeders, so it is
        worked out for a few numbers of feeders, and the chords between those lie below it.

        Args:
            rows: The constraints.
            prices: Any dual price for each of them.
            type_sets: Which types each set allows, of shape (sets, types).
            near: The number of feeders at which the bounds are to be tightest.
        """
        prices = np.where(rows.is_equality, prices, np.maximum(prices, 0))
        feeders = self.costs.feeders
        knots = np.array([near])
        if self.costs.faults_per_m.any():
            step = 1 + near // 8
            knots = np.unique(np.clip([0, near - step, near, near + step, feeders[-1]], *feeders[[0, -1]]))
        rates = np.vstack([self.costs.per_metre(knot, type_sets) for knot in knots]) / self.unit
        least = np.full((len(rates), len(self.costs.weights)), np.inf)
        for own_rates, charges in zip(rates.T, self._charges(rows, prices), strict=True):
            # Many sets have the same cheapest type at this load.
            for rate in np.unique(own_rates[np.isfinite(own_rates)]):
                alike = own_rates == rate
                least[alike] = np.minimum(least[alike], (self.links.cable_m * rate + charges).min(axis=1))
        at_knots = least.sum(axis=1).reshape(len(knots), len(type_sets))
        chords = np.array([np.interp(-1 / feeders, -1 / knots, own) for own in at_knots.T])
        return self.unit * (chords + prices @ rows.rhs_for(0) + prices[FEEDER_ROW] * feeders)

    def cheapest_arcs(
        self, rows: Constraints, prices: Floats, per_metre: Floats, each: int
    ) -> tuple[Arcs, Floats]:
        """Return each turbine's `each` best arcs at every load, and their reduced costs above its best."""
        each = min(each, self.links.cable_m.shape[1])
        targets_by_load = []
        reduced_by_load = []
        carried = per_metre[np.isfinite(per_metre)]  # Only the heaviest loads can be beyond a set of types.
        for rate, charges in zip(carried / self.unit, self._charges(rows, prices), strict=False):
            charges += self.links.cable_m * rate
            best = np.argpartition(charges, each - 1, axis=1)[:, :each].copy()
            targets_by_load.append(best)
            reduced_by_load.append(np.take_along_axis(charges, best, axis=1))
        targets = np.hstack(targets_by_load)
        reduced = np.hstack(reduced_by_load)
        source, place = np.nonzero(np.isfinite(reduced))
        above_best = reduced[source, place] - reduced.min(axis=1)[source]
        return Arcs(source, targets[source, place], place // each), above_best

    def _charges(self, rows: Constraints, prices: Floats) -> Iterator[Floats]:
        """For each load, yield each link's fixed cost plus what the prices add to it.

        Each array has the shape (turbines, structures), and is infinite where the link cannot have the load.
        """
        weights = self.costs.weights
        loads = self.costs.loads
        count = len(weights)
        priced = np.flatnonzero(prices)
        members = rows.members[priced]
        leaving = prices[priced, None] * rows.leaving[priced]
        entering = prices[priced, None] * rows.entering[priced]
        at_source = -(members.T @ leaving)[:count]
        at_target = -(members.T @ entering)
        at_source[loads < weights[:, None]] = np.inf
        at_target[:count][loads + weights[:, None] > loads[-1]] = np.inf
        at_target[count:, loads < self.costs.least_feeder_load] = np.inf
        fixed = self.links.fixed / self.unit
        sources = members[:, :count].T.tocsr()
        for index in range(len(loads)):
            self.deadline.check()
            charges = fixed + at_source[:, index, None] + at_target[:, index]
            # A link within a set neither leaves nor enters it, so both charges are taken back.
            within = (sources.multiply(leaving[:, index] + entering[:, index]).tocsr() @ members).tocoo()
            charges[within.row, within.col] += within.data
            yield charges
