"""The legal circuits that have been seen."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ..plans.circuits import Circuits, price_circuits
from ..plans.ring_tariff import ring_tariff
from ..plans.rows import CircuitRows, blank_rows
from ..plans.sizes import feeder_sizes
from ..plans.space import SearchSpace
from .tuning import TUNING


class Prices(NamedTuple):
    """The dual values of the last ranking, in the objective's unit.

    Attributes:
        prize: What covering each turbine earns.
        per_bay, per_kw: What a feeder pays at each substation for its bay, and for each kW of rated power.
        route_cost: The cost of each route that no load changes, with its surcharge and the price of the
            route limits that it counts toward. It is infinite for a route that cannot be used.
    """

    prize: Floats
    per_bay: Floats
    per_kw: Floats
    route_cost: Floats


class CircuitPool:
    """Circuits of one search space, priced with one set of cable types.

    Attributes:
        width: The most turbines that a circuit can have.
        duals: From the last ranking: a value for each turbine, and then for all of each shared limit.
        breadth: How many times the usual number of circuits are generated. A small farm can afford more.
        steady_duals: A running mean of those of the whole farm, at which new circuits are generated.
        reduced_cost: From the last ranking, for each circuit. It is NaN for those that came since.
    """

    def __init__(self, space: SearchSpace, rates: Rates) -> None:
        self.space = space
        self.graph = space.graph
        self.rates = rates
        study = space.study
        self.width = min(feeder_sizes(study, rates)[1] * (1 + study.may_tie), study.count)
        self.circuits = price_circuits(self.graph, rates, blank_rows(self.width), 1)
        self.duals: Floats = np.zeros(study.count)
        self.steady_duals: Floats = np.zeros(study.count)
        self.reduced_cost: Floats = np.empty(0)
        self.breadth = float(np.clip(TUNING.usual_turbines / study.count, 1, TUNING.widening**1.5))
        rng = np.random.default_rng(0)
        self._turbine_keys = rng.integers(1, 1 << 55, study.count)
        self._route_keys = rng.integers(1, 1 << 62, self.width + 1)
        self._seen: set[int] = set()
        self.ring_tariff = cache(partial(ring_tariff, study, rates))  # by the number of feeders

    def add(self, rows: CircuitRows, feeders: int) -> None:
        """Pool those of these circuits that are new and legal, priced for a farm of this many feeders."""
        rows = rows.fitted(self.width)
        keys, first = np.unique(rows.all_routes @ self._route_keys, return_index=True)
        rows = rows[first[np.array([key not in self._seen for key in keys.tolist()], bool)]]
        if len(rows) and len(rows := rows[~self._in_conflict_with_itself(rows)]):
            new = price_circuits(self.graph, self.rates, rows, feeders)
            self._make_room()
            self.circuits += new[np.isfinite(new.own_cost)]
            self.reduced_cost = np.r_[self.reduced_cost, np.full(np.isfinite(new.own_cost).sum(), np.nan)]
        self._seen.update(keys.tolist())

    def available(self, fixed: Circuits, feeders: int) -> Ints:
        """Return the circuits that fit beside these fixed ones.

        Of twins, which have the same turbines and the same first cables, only the cheapest is returned.
        """
        fitting = np.flatnonzero(self.fits_beside(fixed, self.circuits.rows))
        rows = self.circuits.rows[fitting]
        # A circuit that counts toward a route limit must not push out its twin that does not.
        is_distinctive = (self.graph.ends[:, 1] >= self.graph.turbines) | (self.space.limited.sum(axis=1) > 0)
        parts = self._turbine_keys[rows.turbine] + is_distinctive[rows.route] * rows.route**2
        cost = self.circuits.own_cost[fitting] + self.circuits.shared_faults[fitting] / feeders
        order = np.argsort(cost + self.space.surcharges[rows.all_routes].sum(axis=1), kind="stable")
        return fitting[order[np.unique((parts * rows.used).sum(axis=1)[order], return_index=True)[1]]]

    def fits_beside(self, fixed: Circuits, rows: CircuitRows) -> Flags:
        """Return for each of `rows` whether it shares no turbine with the fixed circuits, and no conflict."""
        is_taken = np.zeros(self.graph.turbines + 1, bool)
        is_taken[fixed.rows.turbine[fixed.rows.used]] = True
        is_blocked = np.r_[self.blocked_routes(fixed), False]
        return is_taken[rows.turbine].sum(axis=1) + is_blocked[rows.all_routes].sum(axis=1) == 0

    def blocked_routes(self, fixed: Circuits) -> Flags:
        """Return for each route whether it is in conflict with one of these circuits, or with a lock."""
        routes = np.r_[fixed.rows.all_routes.ravel(), np.flatnonzero(self.graph.locked)]
        return (self.graph.conflicts()[routes[routes >= 0]].getnnz(axis=0) > 0) & ~self.graph.locked

    def inherit(self, other: "CircuitPool", feeders: int) -> None:
        """Take over the most promising circuits of a pool that has other types or other substations."""
        rows = other.circuits.rows[other._most_promising(TUNING.repriced * self.graph.turbines)]
        if other.graph is not self.graph:
            ends = other.graph.ends.tolist()
            twin = np.array([*(self.graph.between.get((a, b), [-1])[0] for a, b in ends), -1])
            moved = CircuitRows(rows.turbine, twin[rows.route], twin[rows.tie])
            rows = moved[((moved.all_routes >= 0) == (rows.all_routes >= 0)).all(axis=1)]
        shared = self.graph.turbines + 2 * len(self.space.bays)  # route limits are each space's own
        self.duals = other.duals[:shared].copy()
        self.steady_duals = other.steady_duals[:shared].copy()
        self.add(rows, feeders)

    def widen(self) -> None:
        """Look at more circuits from now on, because the best few did not make a better plan."""
        self.breadth = min(TUNING.widening * self.breadth, TUNING.widest)

    def note_ranking(self, duals: Floats, columns: Ints, reduced_cost: Floats) -> None:
        self.duals = duals
        self.reduced_cost[columns] = reduced_cost

    def prices(self, duals: Floats, fixed: Circuits) -> Prices:
        """Return dual values, laid out like `self.duals`, as prices for circuits beside these fixed ones."""
        count = self.graph.turbines
        capacities = self.space.capacities
        per_unit = np.zeros(len(capacities))
        per_unit[: len(duals) - count] = -duals[count:]
        per_bay, per_kw, per_use = np.split(
            per_unit / np.maximum(capacities, 1), np.array([1, 2]) * len(self.space.bays)
        )
        route_cost = self.space.fixed_cost + self.space.limited @ per_use
        return Prices(
            duals[:count], per_bay, per_kw, np.where(self.blocked_routes(fixed), np.inf, route_cost)
        )

    def own_cost(self, circuits: Circuits) -> Floats:
        """Return the circuits' own costs with the surcharges of their routes."""
        return circuits.own_cost + self.space.surcharges[circuits.rows.all_routes].sum(axis=1)

    def total(self, circuits: Circuits) -> float:
        """Return the estimated objective, without the export, of the layout that these circuits make."""
        return circuits.total(self.rates) + float(self.space.surcharges[circuits.rows.all_routes].sum())

    def usage(self, circuits: Circuits) -> Floats:
        """Return what each circuit takes of each shared limit."""
        return self.space.usage(circuits.rows.all_routes, circuits.bays, circuits.power_kw)

    def _make_room(self) -> None:
        most = max(TUNING.pool_size, TUNING.pool_size_per_turbine * self.graph.turbines)
        if len(self.circuits) > most:
            kept = self._most_promising(3 * most // 4)
            self.circuits = self.circuits[kept]
            self.reduced_cost = self.reduced_cost[kept]
            # Those that were let go may be wanted again.
            self._seen = set((self.circuits.rows.all_routes @ self._route_keys).tolist())

    def _most_promising(self, most: int) -> Ints:
        return np.argsort(self.reduced_cost, kind="stable")[:most]

    def _in_conflict_with_itself(self, rows: CircuitRows) -> Flags:
        """Return for each circuit whether two of its own routes are in conflict."""
        routes, place = np.unique(rows.all_routes, return_inverse=True)
        place = place.reshape(len(rows), -1)
        in_conflict = self.graph.conflicts()[routes][:, routes].astype(bool).toarray()
        in_conflict[routes < 0] = in_conflict[:, routes < 0] = False
        return in_conflict[place[:, :, None], place[:, None]].sum(axis=(1, 2)) > 0
