"""The feeders that the annealer has seen."""

import numpy as np
from scipy.sparse import csr_matrix

from ...model.arrays import Flags, Floats, Ints
from ...model.rates import Rates
from ...routing.graph import RouteGraph
from ..tree import FeederRows
from .feeders import no_feeders, price_feeders

_KEPT_PER_TURBINE, _KEPT = 60, 25_000


class FeederPool:
    """`duals` (by node) and `regret` (by feeder) are left by the last relaxation, to guide the next."""

    def __init__(self, graph: RouteGraph, rates: Rates, width: int, max_feeders: int) -> None:
        self.graph, self.rates, self.width, self.max_feeders = graph, rates, width, max_feeders
        self.feeders = no_feeders(width)
        self.duals: Floats = np.zeros(len(graph.seabed.nodes))
        self.regret: Floats = np.empty(0)
        rng = np.random.default_rng(0)
        self._turbine_keys, self._cell_keys = (
            rng.integers(1, 1 << 55, graph.turbines),
            rng.integers(1, 1 << 62, width),
        )

    def add(self, rows: FeederRows, feeders: int) -> None:
        """Of feeders with the same turbines and the same first cable, only the cheapest is kept."""
        keys, first = np.unique(self._keys(rows), return_index=True)
        rows = rows[first[~np.isin(keys, self._keys(self.feeders.rows))]]
        rows = rows[~self._tangled(rows)]
        if not len(rows):
            return
        old = self._most_promising(max(_KEPT, _KEPT_PER_TURBINE * self.graph.turbines))
        pooled = self.feeders[old] + price_feeders(
            self.graph, self.rates, rows, feeders, self.graph.checkpoint
        )
        route, turbine = pooled.rows.route, pooled.rows.turbine
        is_first = self.graph.ends[route, 1] >= self.graph.turbines
        keys = ((self._turbine_keys[turbine] + is_first * route) * pooled.rows.used).sum(axis=1)
        order = np.argsort(pooled.own + pooled.faults / feeders, kind="stable")
        order = order[np.isfinite(pooled.own[order])]
        kept = order[np.unique(keys[order], return_index=True)[1]]
        self.feeders, self.regret = pooled[kept], np.r_[self.regret[old], np.full(len(rows), np.nan)][kept]

    def rows_for(self, graph: RouteGraph, most: int) -> FeederRows:
        """The most promising feeders, on the shortest routes between the same nodes of another graph."""
        twin = np.array([graph.between.get((a, b), [-1])[0] for a, b in self.graph.ends.tolist()])
        rows = self.feeders.rows[self._most_promising(most)]
        route = np.where(rows.used, twin[rows.route], -1)
        return FeederRows(rows.turbine, route)[((route >= 0) == rows.used).all(axis=1)]

    def _keys(self, rows: FeederRows) -> Ints:
        return rows.route @ self._cell_keys

    def _most_promising(self, most: int) -> Ints:
        return np.argsort(self.regret, kind="stable")[:most]

    def _tangled(self, rows: FeederRows) -> Flags:
        """Which feeders are in conflict with themselves."""
        conflicts, tangled = self.graph.conflicts(), []
        for batch in np.array_split(rows.route, len(rows) // 10_000 + 1):
            self.graph.checkpoint()
            row, cell = np.nonzero(batch >= 0)
            cells = row, batch[row, cell]
            laid = csr_matrix((np.ones(len(row), np.int32), cells), shape=(len(batch), conflicts.shape[0]))
            tangled.append((laid @ conflicts).multiply(laid).getnnz(axis=1) > 0)
        return np.concatenate(tangled)
