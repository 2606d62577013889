"""The circuits that the annealers have seen."""

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ...routing.graph import RouteGraph
from ..limits import SharedLimits
from ..tree import CircuitRows
from .circuits import Circuits, no_circuits, price_circuits

_KEPT_PER_TURBINE, _KEPT = 60, 25_000


class CircuitPool:
    """`duals` (by turbine, then shared limit) and `regret` (by circuit) are left by the last ranking."""

    def __init__(self, limits: SharedLimits, rates: Rates, width: int) -> None:
        self.limits, self.graph, self.rates, self.width = limits, limits.graph, rates, width
        self.circuits = no_circuits(self.graph, rates, width)
        self.duals: Floats = np.zeros(self.graph.turbines)
        self.regret: Floats = np.empty(0)
        rng = np.random.default_rng(0)
        self._turbine_keys = rng.integers(1, 1 << 55, self.graph.turbines)
        self._route_keys = rng.integers(1, 1 << 62, width + 1)

    def add(self, rows: CircuitRows, feeders: int) -> None:
        """Of circuits with the same turbines and the same first cables, only the cheapest is kept."""
        rows = rows.fitted(self.width)
        keys, first = np.unique(rows.all_routes @ self._route_keys, return_index=True)
        rows = rows[first[~np.isin(keys, self.circuits.rows.all_routes @ self._route_keys)]]
        rows = rows[~self._tangled(rows)]
        if not len(rows):
            return
        old = self._most_promising(max(_KEPT, _KEPT_PER_TURBINE * self.graph.turbines))
        pooled = self.circuits[old] + price_circuits(self.graph, self.rates, rows, feeders)
        route, turbine = pooled.rows.route, pooled.rows.turbine
        is_first = self.graph.ends[route, 1] >= self.graph.turbines
        keys = ((self._turbine_keys[turbine] + is_first * route**2) * pooled.rows.used).sum(axis=1)
        order = np.argsort(pooled.own + pooled.faults / feeders, kind="stable")
        order = order[np.isfinite(pooled.own[order])]
        kept = order[np.unique(keys[order], return_index=True)[1]]
        self.circuits, self.regret = pooled[kept], np.r_[self.regret[old], np.full(len(rows), np.nan)][kept]

    def reprice(self, rates: Rates, feeders: int, most: int) -> None:
        rows = self.promising(most).rows
        self.rates, self.circuits, self.regret = (
            rates,
            no_circuits(self.graph, rates, self.width),
            np.empty(0),
        )
        self.add(rows, feeders)

    def promising(self, most: int) -> Circuits:
        return self.circuits[self._most_promising(most)]

    def rows_for(self, graph: RouteGraph, most: int) -> CircuitRows:
        """The most promising circuits, on the cheapest routes between the same nodes of another graph."""
        twin = np.array([*(graph.between.get((a, b), [-1])[0] for a, b in self.graph.ends.tolist()), -1])
        rows = self.promising(most).rows
        moved = CircuitRows(rows.turbine, twin[rows.route], twin[rows.tie])
        return moved[((moved.all_routes >= 0) == (rows.all_routes >= 0)).all(axis=1)]

    def usage(self, circuits: Circuits) -> Floats:
        return self.limits.usage(circuits.rows.all_routes, circuits.bays, circuits.power_kw)

    def _most_promising(self, most: int) -> Ints:
        return np.argsort(self.regret, kind="stable")[:most]

    def _tangled(self, rows: CircuitRows) -> Flags:
        """Which circuits are in conflict with themselves."""
        conflicts, tangled = self.graph.conflicts(), []
        for batch in np.array_split(rows.all_routes, len(rows) // 10_000 + 1):
            self.graph.checkpoint()
            row, cell = np.nonzero(batch >= 0)
            cells = row, batch[row, cell]
            laid = csr_matrix((np.ones(len(row), np.int32), cells), shape=(len(batch), conflicts.shape[0]))
            tangled.append((laid @ conflicts).multiply(laid).getnnz(axis=1) > 0)
        return np.concatenate(tangled)
