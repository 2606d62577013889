"""What a swarm's vectors are worth: the objective, plus a penalty for each rule that they break."""

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_xy, crosses
from ...model.costs.measures import export_lengths_m
from ...routing.graph import RouteGraph
from ..run import Run
from .decoded import Decoded
from .encoding import Encoding
from .spans import Spans

_PENALTY = 0.05  # of a layout's cost, for each crossing
_NEAR_MISS = 0.01  # of that, for two routes that only need separate lanes
_HARD = 4.0  # crossings for each breach of a limit, which no routing can mend


class Fitness:
    """`graph` has the links and, where the substations are fixed, the feeders. Other feeders are straight."""

    def __init__(self, run: Run, graph: RouteGraph) -> None:
        self.run, self.graph, self._spans = run, graph, Spans(run, graph)
        self.encoding = Encoding(run, self._spans)
        unplaced = run.substations - len(graph.seabed.substations_xy)
        self._route = np.pad(self._spans.route, ((0, 0), (0, unplaced)), constant_values=-1)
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
        """Each vector's objective, its breaches of all rules but those of geometry, and its cable types."""
        study, rates = self.run.study, self.run.rates
        amps, means = decoded.carried(study.design_a), decoded.carried(study.production.mean_kw)
        squares = decoded.carried(self._common_kw) ** 2 + decoded.carried(self._own_kw2)
        types = self._choose_types(decoded, amps)
        cable_m, fixed = self._spans.of(decoded.substations, decoded.parent)
        feeders = (decoded.parent >= study.count).sum(axis=1)
        per_m = np.take_along_axis(rates.metre(means, squares, feeders[:, None]), types[..., None], axis=2)
        export_m = export_lengths_m(study, as_xy(decoded.substations.ravel())).reshape(len(types), -1)
        cost = (fixed + cable_m * per_m[..., 0]).sum(axis=1) + rates.per_export_m * export_m.sum(axis=1)
        cost += rates.per_feeder * feeders + rates.constant

        drop = decoded.along(amps * cable_m * study.drop_per_amp_m[types])
        sagging = np.maximum(drop / study.settings.max_voltage_drop - 1, 0).max(axis=1)
        stretch = np.maximum(cable_m / (study.settings.max_cable_length_m or np.inf) - 1, 0)
        over = self._over_limits(decoded) + (stretch + (stretch > 0) + (amps > rates.capacity_a[types])).sum(
            axis=1
        )
        return cost, _HARD * over + (sagging > 0) + 10 * sagging, types

    def _over_limits(self, decoded: Decoded) -> Floats:
        """By how many feeders, turbines or locked cables each vector misses its limits."""
        study, parent = self.run.study, decoded.parent
        settings, heads = study.settings, parent[..., None] == study.count + np.arange(self.run.substations)
        over = np.maximum(heads.sum(axis=1) - self.run.bays, 0).sum(axis=1).astype(float)
        if np.isfinite(study.capacities_kw).any():
            rated_kw = (heads * decoded.carried(study.rated_kw)[..., None]).sum(axis=1)
            excess_kw = np.maximum(rated_kw - study.capacities_kw * (1 + 1e-9), 0)
            over += np.ceil(excess_kw / study.rated_kw.max()).sum(axis=1)
        if settings.min_turbines_per_feeder or settings.max_turbines_per_feeder:
            sizes = decoded.carried(np.ones(study.count))
            legal = np.clip(sizes, settings.min_turbines_per_feeder, settings.max_turbines_per_feeder)
            over += (np.abs(sizes - legal) * (parent >= study.count)).sum(axis=1)
        return over + (~self.encoding.locks.carriers(parent)[1]).sum(axis=1)

    def _choose_types(self, decoded: Decoded, amps: Floats) -> Ints:
        """Those that the genes ask for, or the next larger where their number is limited. Locks overrule."""
        kinds, locks = len(self._types), self.encoding.locks
        smallest = np.minimum(self.run.rates.capacity_a[self._types].searchsorted(amps), kinds - 1)
        upsize = decoded.upsize * (not self.run.study.settings.ignore_losses)
        wanted = smallest + (0.999 * upsize * (kinds - smallest)).astype(int)
        if decoded.liking.size:
            places = np.where(self._shortlist(decoded.liking, smallest), np.arange(kinds), kinds)
            larger = np.minimum.accumulate(places[:, ::-1], axis=1)[:, ::-1]
            largest = (places % kinds).max(axis=1, keepdims=True)
            wanted = np.take_along_axis(np.minimum(larger, largest), wanted, axis=1)
        types, (turbine, laid) = self._types[wanted], locks.carriers(decoded.parent)
        row, lock = np.nonzero(laid & (locks.types >= 0))
        types[row, turbine[row, lock]] = locks.types[lock]
        return types

    def _shortlist(self, liking: Floats, smallest: Ints) -> Flags:
        """The types that each vector may use: the locked ones, one for its heaviest load, and the best liked.

        Where the genes are neutral, those are the smallest types of the most cables.
        """
        places = np.arange(len(self._types))
        score = liking[:, self._types] + (smallest[..., None] == places).mean(axis=1)
        score += 8 * np.isin(self._types, self.encoding.locks.types)
        heaviest = np.where(places >= smallest.max(axis=1, keepdims=True), score, -np.inf).argmax(axis=1)
        score[np.arange(len(score)), heaviest] += 4
        ranks = np.argsort(np.argsort(-score, axis=1, kind="stable"), axis=1)
        return ranks < (self.run.study.settings.max_cable_types or len(places))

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
