"""What a swarm's vectors are worth: the objective, plus a penalty for each rule that they break."""

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.segments import as_xy, crosses
from ...model.costs.measures import export_circuits, export_lengths_m
from ...model.costs.sizing import cheapest_sets
from ...model.rules.circuits import CircuitLoads, Limit
from ...model.rules.table import circuit_limits
from ...routing.graph import RouteGraph
from ..session.run import Run
from .decoded import Decoded
from .encoding import Encoding
from .spans import Spans

_PENALTY = 0.05  # of a layout's cost, for each crossing
_NEAR_MISS = 0.01  # of that, for two routes that only need separate lanes
_HARD = 4.0  # crossings for each violation of a limit, which no routing can mend


class Fitness:
    """`graph` has the links and, where the substations are fixed, the feeders. Other feeders are straight."""

    def __init__(self, run: Run, graph: RouteGraph) -> None:
        self.run = run
        self.graph = graph
        self._spans = Spans(run, graph)
        self.encoding = Encoding(run, self._spans)
        unplaced = run.substations - len(graph.seabed.substations_xy)
        self._route = np.pad(self._spans.route, ((0, 0), (0, unplaced)), constant_values=-1)
        self._conflict_weights = _NEAR_MISS * graph.conflicts() + (1 - _NEAR_MISS) * graph.conflicts(
            "crossings"
        )
        # Mean squared power as a part that all turbines have in common, and a small one of their own.
        products = run.study.production.products_kw2
        self._common_kw = products.sum(axis=1) / max(np.sqrt(products.sum()), 1e-9)
        self._own_kw2 = products.diagonal() - self._common_kw**2
        self._types = self._allowed_types()

    def __call__(self, genes: Floats, cutoffs: Floats) -> Floats:
        decoded = self.encoding.decode(genes)
        cost, violations, _ = self.price(decoded)
        # Conflicts are dear to count, and cannot save a vector that has lost already.
        rows = np.flatnonzero(cost * (1 + _PENALTY * violations) < cutoffs)
        if len(rows):
            violations[rows] += self._conflicts(decoded.substations[rows], decoded.parent[rows])
        return cost * (1 + _PENALTY * violations)

    def price(self, decoded: Decoded) -> tuple[Floats, Floats, Ints]:
        """Return each layout's objective, its violations of all rules but geometry's, and its types."""
        study = self.run.study
        rates = self.run.rates
        amps = decoded.carried(study.design_a)
        types = self._choose_types(decoded, amps)
        cable_m, fixed = self._spans.of(decoded.substations, decoded.parent)
        ends_at = decoded.parent[..., None] == study.count + np.arange(self.run.substations)
        feeders = ends_at.sum(axis=(1, 2))
        collected_kw = (ends_at * decoded.carried(study.rated_kw)[..., None]).sum(axis=1)
        per_m = np.take_along_axis(self._type_prices(decoded, feeders), types[..., None], axis=2)[..., 0]
        export_m = export_lengths_m(study, as_xy(decoded.substations.ravel())).reshape(len(types), -1)
        export = rates.per_export_m * (export_m * export_circuits(study, collected_kw)).sum(axis=1)
        cost = (fixed + cable_m * per_m).sum(axis=1) + export + rates.per_feeder * feeders + rates.constant

        loads = CircuitLoads(
            study,
            decoded.forest,
            turbine=np.broadcast_to(np.arange(study.count), types.shape),
            cable_m=cable_m,
            capacity_a=study.carrying_a[types],
            drop_per_amp_m=study.drop_per_amp_m[types],
            closed_cables=decoded.forest.children + 1,
            ties=np.zeros_like(types),
        )
        violations = sum(_violations(limit) for limit in circuit_limits(loads).values())
        violations += np.maximum(ends_at.sum(axis=1) - self.run.bays, 0).sum(axis=1)
        excess_kw = np.maximum(collected_kw - study.capacities_kw * (1 + 1e-9), 0)
        violations += np.ceil(excess_kw / study.rated_kw.max()).sum(axis=1)
        violations += (~self.encoding.locks.carriers(decoded.parent)[1]).sum(axis=1)
        return cost, _HARD * violations, types

    def _type_prices(self, decoded: Decoded, feeders: Ints) -> Floats:
        """Return the cost of a metre of each cable in each type, shaped (layouts, turbines, types)."""
        squares_kw2 = decoded.carried(self._common_kw) ** 2 + decoded.carried(self._own_kw2)
        mean_kw = decoded.carried(self.run.study.production.mean_kw)
        return self.run.rates.metre(mean_kw, squares_kw2, 1.0 * feeders[:, None])

    def _allowed_types(self) -> Ints:
        """Return the types that the genes choose among, the smallest first.

        Where their number is limited, these are the best set for the paper's first layout.
        """
        rates = self.run.rates
        usable = np.flatnonzero(rates.capacity_a > 0)
        if len(usable) > (most := self.run.study.settings.max_cable_types or len(usable)):
            first = self.encoding.decode(np.zeros((1, self.encoding.size)))
            needed_a = np.minimum(first.carried(self.run.study.design_a)[0], rates.capacity_a.max())
            prices = self._type_prices(first, (first.parent >= self.run.study.count).sum(axis=1))[0]
            costs = prices * self._spans.of(first.substations, first.parent)[0].T
            costs = np.where(rates.capacity_a >= needed_a[:, None], costs, np.inf)
            # A locked cable's type must be in the set, so it is a cable that no other type serves.
            locked = self.encoding.locks.types[self.encoding.locks.types >= 0]
            only_own = np.where(np.arange(costs.shape[1]) == locked[:, None], 0, np.inf)
            sets = cheapest_sets(np.vstack([costs, only_own]), most) or cheapest_sets(only_own, most)
            usable = np.array(sets[0][1])
        return usable[np.argsort(rates.capacity_a[usable], kind="stable")]

    def _choose_types(self, decoded: Decoded, amps: Floats) -> Ints:
        """Return the types that the genes ask for. Locks overrule them."""
        kinds = len(self._types)
        locks = self.encoding.locks
        smallest = np.minimum(self.run.rates.capacity_a[self._types].searchsorted(amps), kinds - 1)
        upsize = decoded.upsize * (not self.run.study.settings.ignore_losses)
        types = self._types[smallest + (0.999 * upsize * (kinds - smallest)).astype(int)]
        turbine, is_held = locks.carriers(decoded.parent)
        row, lock = np.nonzero(is_held & (locks.types >= 0))
        types[row, turbine[row, lock]] = locks.types[lock]
        return types

    def _conflicts(self, substations: Points, parent: Ints) -> Floats:
        count = self.run.study.count
        turbines = self.encoding.turbines
        routes = self._route[np.arange(count), parent]
        row, turbine = np.nonzero(routes >= 0)
        uses = csr_matrix(
            (np.ones(len(row)), (row, routes[row, turbine])),
            shape=(len(parent), self._conflict_weights.shape[0]),
        )
        found = np.asarray((uses @ self._conflict_weights).multiply(uses).sum(axis=1)).ravel() / 2
        ends = np.take_along_axis(
            np.hstack([np.tile(turbines, (len(parent), 1)), substations]), parent, axis=1
        )
        row, turbine = np.nonzero(routes < 0)
        for batch in np.array_split(np.arange(len(row)), len(row) * count // 200_000 + 1):
            r = row[batch]
            t = turbine[batch]
            crossed = crosses(turbines[t, None], ends[r, t, None], turbines, ends[r])
            crossed &= (parent[r] != parent[r, t, None]) & (parent[r] != t[:, None])
            found += np.bincount(r, crossed.sum(axis=1), len(parent))
        return found


def _violations(limit: Limit) -> Floats:
    """Count each layout's violations of a limit. A value far out counts for more, to steer back."""
    excess = limit.excess
    if not excess.any():
        return np.zeros(len(excess))
    scale = np.where(np.isfinite(limit.most), limit.most, max(limit.fewest, 1))
    return (excess > 0).any(axis=1) + (excess / scale).sum(axis=1) * (1 if limit.unit else scale.mean())
