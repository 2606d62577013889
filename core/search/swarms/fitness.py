"""What a swarm's vectors are worth: the objective, plus a penalty for each rule that they break."""

import numpy as np
from scipy.sparse import csr_matrix

from ...model.arrays import Floats, Ints, Points
from ...routing.graph import UNROUTED, RouteGraph
from ...routing.segments import crosses
from ..run import Run
from .encoding import Decoded, Encoding

_PENALTY = 0.05  # of a layout's cost, for each crossing or surplus feeder
_NEAR_MISS = 0.01  # of that, for two routes that only need separate lanes


class Fitness:
    """`graph` has the links and, where the substations are fixed, the feeders. Other feeders are straight."""

    def __init__(self, run: Run, graph: RouteGraph) -> None:
        self.run, self.graph = run, graph
        count, nodes = run.study.count, graph.seabed.nodes
        self._route = np.full((count, count + run.substations), -1, np.int32)
        self._length_m = np.abs(nodes[:count, None] - nodes)
        for (a, b), routes in graph.between.items():
            for cell in ((a, b), (b, a))[: 1 + (b < count)]:
                self._route[cell], self._length_m[cell] = routes[0], graph.length_m[routes[0]]
        self.encoding = Encoding(run, self._length_m[:, :count].copy())
        if not run.zones.area.is_empty:
            sharp = self._route[:, : len(nodes)] >= 0
            unrouted = np.nonzero(~sharp & (self._length_m < 6 * self.encoding.pitch_m))
            sharp[unrouted] = ~graph.seabed.in_zones(nodes[unrouted[0]], nodes[unrouted[1]])
            self._length_m[~sharp] *= UNROUTED
        self._clashes = _NEAR_MISS * graph.conflicts() + (1 - _NEAR_MISS) * graph.conflicts("crossings")
        # Mean squared power as a part that all turbines have in common, and a small one of their own.
        products = run.study.production.products_kw2
        self._common_kw = products.sum(axis=1) / max(np.sqrt(products.sum()), 1e-9)
        self._own_kw2 = products.diagonal() - self._common_kw**2
        usable = np.flatnonzero(run.rates.capacity_a > 0)
        self._types = usable[np.argsort(run.rates.capacity_a[usable], kind="stable")]

    def __call__(self, genes: Floats, cutoffs: Floats) -> Floats:
        decoded = self.encoding.decode(genes)
        cost, breaches, _ = self.price(decoded)
        # Conflicts are dear to count, and cannot save a vector that has lost already.
        rows = np.flatnonzero(cost * (1 + _PENALTY * breaches) < cutoffs)
        if len(rows):
            breaches[rows] += self._conflicts(decoded.substations[rows], decoded.parent[rows])
        return cost * (1 + _PENALTY * breaches)

    def price(self, decoded: Decoded) -> tuple[Floats, Floats, Ints]:
        """Each vector's objective, its breaches of the electrical rules, and its cable types."""
        study, rates, count = self.run.study, self.run.rates, self.run.study.count
        amps = decoded.carried(study.design_a)
        squares = decoded.carried(self._common_kw) ** 2 + decoded.carried(self._own_kw2)
        smallest = np.minimum(rates.capacity_a[self._types].searchsorted(amps), len(self._types) - 1)
        steps = (
            0
            if study.settings.ignore_losses
            else (0.999 * decoded.upsize * (len(self._types) - smallest)).astype(int)
        )
        types, length = self._types[smallest + steps], self._lengths(decoded)
        feeders = np.stack(
            [(decoded.parent == count + s).sum(axis=1) for s in range(self.run.substations)], axis=1
        )
        total = feeders.sum(axis=1)
        per_m = (
            rates.route_per_m
            + rates.per_m[types]
            + rates.faults_per_m[types] / total[:, None]
            + rates.per_m_kw2[types] * squares
        )
        cost = (length * per_m).sum(axis=1) + rates.per_feeder * total + rates.constant
        drop = decoded.along(amps * length * study.drop_per_amp_m[types])
        sagging = np.maximum(drop / study.settings.max_voltage_drop - 1, 0).max(axis=1)
        surplus = np.maximum(feeders - self.run.max_feeders, 0).sum(axis=1)
        return cost, 4.0 * surplus + (sagging > 0) + 10 * sagging, types

    def _lengths(self, decoded: Decoded) -> Floats:
        count = self.run.study.count
        if self.run.fixed_xy is not None:
            return self._length_m[np.arange(count), decoded.parent]
        length = self._length_m[np.arange(count), np.minimum(decoded.parent, count - 1)]
        row, turbine = np.nonzero(decoded.parent >= count)
        start, end = (
            self.encoding.turbines[turbine],
            decoded.substations[row, decoded.parent[row, turbine] - count],
        )
        length[row, turbine] = np.abs(end - start) * np.where(
            self.graph.seabed.in_zones(start, end), UNROUTED, 1
        )
        return length

    def _conflicts(self, substations: Points, parent: Ints) -> Floats:
        count, turbines = self.run.study.count, self.encoding.turbines
        routes = self._route[np.arange(count), parent]
        row, turbine = np.nonzero(routes >= 0)
        laid = csr_matrix(
            (np.ones(len(row)), (row, routes[row, turbine])), shape=(len(parent), self._clashes.shape[0])
        )
        found = np.asarray((laid @ self._clashes).multiply(laid).sum(axis=1)).ravel() / 2
        ends = np.take_along_axis(
            np.hstack([np.tile(turbines, (len(parent), 1)), substations]), parent, axis=1
        )
        row, turbine = np.nonzero(routes < 0)
        for batch in np.array_split(np.arange(len(row)), len(row) * count // 200_000 + 1):
            r, t = row[batch], turbine[batch]
            crossed = crosses(turbines[t, None], ends[r, t, None], turbines, ends[r])
            crossed &= (parent[r] != parent[r, t, None]) & (parent[r] != t[:, None])
            found += np.bincount(r, crossed.sum(axis=1), len(parent))
        return found
