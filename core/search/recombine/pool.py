"""The legal circuits that have been seen."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ..plans.circuits import Circuits, price_circuits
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
            route limits that it counts toward.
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
        self.reduced_cost: Floats = np.empty(0)
        rng = np.random.default_rng(0)
        self._turbine_keys = rng.integers(1, 1 << 55, study.count)
        self._route_keys = rng.integers(1, 1 << 62, self.width + 1)
        self._seen: set[int] = set()

    def add(self, rows: CircuitRows, feeders: int) -> None:
        """Pool those of these circuits that are legal, priced for a farm of this many feeders.

        Of circuits with the same turbines and the same first cables, only the cheapest is kept.
        """
        rows = rows.fitted(self.width)
        keys, first = np.unique(rows.all_routes @ self._route_keys, return_index=True)
        rows = rows[first[np.array([key not in self._seen for key in keys.tolist()], bool)]]
        rows = rows[~self._in_conflict_with_itself(rows)]
        if not len(rows):
            return
        old = self._most_promising(max(TUNING.pool_size, TUNING.pool_size_per_turbine * self.graph.turbines))
        pooled = self.circuits[old] + price_circuits(self.graph, self.rates, rows, feeders)
        if len(old) < len(self.circuits):  # those that were let go may be wanted again
            self._seen = set((pooled.rows.all_routes @ self._route_keys).tolist())
        self._seen.update(keys.tolist())
        route = pooled.rows.route
        # A circuit that counts toward a route limit must not push out its twin that does not.
        is_distinctive = (self.graph.ends[:, 1] >= self.graph.turbines) | (self.space.limited.sum(axis=1) > 0)
        parts = self._turbine_keys[pooled.rows.turbine] + is_distinctive[route] * route**2
        keys = (parts * pooled.rows.used).sum(axis=1)
        order = np.argsort(self.own_cost(pooled) + pooled.shared_faults / feeders, kind="stable")
        order = order[np.isfinite(pooled.own_cost[order])]
        kept = order[np.unique(keys[order], return_index=True)[1]]
        self.circuits = pooled[kept]
        self.reduced_cost = np.r_[self.reduced_cost[old], np.full(len(rows), np.nan)][kept]

    def inherit(self, other: "CircuitPool", feeders: int) -> None:
        """Take over the most promising circuits of a pool that has other types or other substations."""
        rows = other.circuits.rows[other._most_promising(TUNING.repriced)]
        if other.graph is not self.graph:
            ends = other.graph.ends.tolist()
            twin = np.array([*(self.graph.between.get((a, b), [-1])[0] for a, b in ends), -1])
            moved = CircuitRows(rows.turbine, twin[rows.route], twin[rows.tie])
            rows = moved[((moved.all_routes >= 0) == (rows.all_routes >= 0)).all(axis=1)]
        self.duals = other.duals[: self.graph.turbines].copy()
        self.add(rows, feeders)

    def note_ranking(self, duals: Floats, columns: Ints, reduced_cost: Floats) -> None:
        self.duals = duals
        self.reduced_cost[columns] = reduced_cost

    def prices(self) -> Prices:
        count = self.graph.turbines
        capacities = self.space.capacities
        per_unit = np.zeros(len(capacities))
        per_unit[: len(self.duals) - count] = -self.duals[count:]
        per_bay, per_kw, per_use = np.split(
            per_unit / np.maximum(capacities, 1), np.array([1, 2]) * len(self.space.bays)
        )
        return Prices(
            self.duals[:count], per_bay, per_kw, self.space.fixed_cost + self.space.limited @ per_use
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

    def _most_promising(self, most: int) -> Ints:
        return np.argsort(self.reduced_cost, kind="stable")[:most]

    def _in_conflict_with_itself(self, rows: CircuitRows) -> Flags:
        conflicts = self.graph.conflicts()
        found = []
        for batch in np.array_split(rows.all_routes, len(rows) // 10_000 + 1):
            self.graph.checkpoint()
            row, slot = np.nonzero(batch >= 0)
            cells = row, batch[row, slot]
            uses = csr_matrix((np.ones(len(row), np.int32), cells), shape=(len(batch), conflicts.shape[0]))
            found.append((uses @ conflicts).multiply(uses).getnnz(axis=1) > 0)
        return np.concatenate(found)
