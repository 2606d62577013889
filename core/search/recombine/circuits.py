"""Whole circuits, priced with their own wakes and best types, and checked by each rule on a feeder."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...model.costs.rates import Rates
from ...model.costs.sizing import cheapest_within_drop, type_costs
from ...routing.graph import RouteGraph, ties_beside
from ..tree import CircuitRows, no_rows
from .backup import TiedCables, size_with_backup

_BATCH_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Circuits:
    """In a farm of F feeders, each costs `own + faults / F`. `broken` names a rule that it breaks, if any.

    `bays` and `power_kw` are what it takes at each substation. `types` and `per_m` are those of its routes
    and then of its tie. `at_risk` is the worth of the power that faults lose on a turbine's way.
    """

    rows: CircuitRows
    own: Floats
    faults: Floats
    bays: Floats
    power_kw: Floats
    types: Ints
    per_m: Floats
    at_risk: Floats
    broken: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.own)

    def __getitem__(self, chosen: Ints | Flags) -> "Circuits":
        return Circuits(*(column[chosen] for column in vars(self).values()))

    def __add__(self, other: "Circuits") -> "Circuits":
        columns = zip([*vars(self).values()][1:], [*vars(other).values()][1:], strict=True)
        return Circuits(self.rows + other.rows, *map(np.concatenate, columns))

    @property
    def feeders(self) -> Floats:
        return self.bays.sum(axis=1)

    def total(self, rates: Rates) -> float:
        """The objective of the layout that these circuits make, less the export."""
        return float(self.own.sum() + self.faults.sum() / self.bays.sum() + rates.constant)

    def centres(self, graph: RouteGraph) -> Points:
        return (graph.seabed.nodes[self.rows.turbine] * self.rows.used).sum(axis=1) / self.rows.used.sum(
            axis=1
        )

    def by_route(self, values: Floats | Ints, routes: Ints) -> Floats:
        """`types` or `per_m`, for these of the circuits' routes."""
        found = dict(zip(self.rows.all_routes.ravel().tolist(), values.ravel().tolist(), strict=True))
        return np.array([found[route] for route in routes.tolist()])


def no_circuits(graph: RouteGraph, rates: Rates, width: int) -> Circuits:
    return price_circuits(graph, rates, no_rows(width), 1)


def price_circuits(graph: RouteGraph, rates: Rates, rows: CircuitRows, feeders: int) -> Circuits:
    """With the types that are best in a farm of this many feeders."""
    parts: list[Circuits] = []
    for batch in np.array_split(np.arange(len(rows)), len(rows) * rows.width**2 // _BATCH_CELLS + 1):
        if parts:
            graph.checkpoint()
        parts.append(_Batch(graph, rates, rows[batch], feeders).priced())
    return sum(parts[1:], parts[0])


class _Batch:
    """Arrays are by circuit and cable. The tie comes last, and carries nothing."""

    def __init__(self, graph: RouteGraph, rates: Rates, rows: CircuitRows, feeders: int) -> None:
        self.graph, self.rates, self.rows, self.feeders = graph, rates, rows, feeders
        self.study = study = graph.seabed.study
        self.route, self.tied = rows.all_routes, rows.tie >= 0
        self.laid, self.closed = self.route >= 0, np.c_[rows.used, np.zeros(len(rows), bool)]
        self.turbine = turbine = np.c_[rows.turbine, np.full(len(rows), -1)]
        self.parent = np.where(self.closed, graph.ends[self.route].sum(axis=2) - turbine, -2)
        self.is_head, self.cable_m = self.parent >= graph.turbines, graph.cable_m[self.route] * self.laid
        self.feeds = turbine[:, :, None] == self.parent[:, None, :]
        carries = self.feeds + np.eye(rows.width + 1) * self.closed[:, :, None]
        for _ in range(max(rows.width - 2, 0).bit_length()):
            carries = np.minimum(carries @ carries, 1)
        self.carries = carries
        self.amps, self.mean_kw = self._carried(study.design_a), self._carried(study.production.mean_kw)
        products = study.production.products_kw2[turbine[:, :, None], turbine[:, None, :]]
        self.square_kw2 = ((carries @ products) * carries).sum(axis=2)
        self.tie_ends = (turbine[:, :, None] == graph.ends[rows.tie][:, None]) & self.tied[:, None, None]

    def _carried(self, own: Floats) -> Floats:
        return np.einsum("fij,fj->fi", self.carries, own[self.turbine])

    def priced(self) -> Circuits:
        study, rates, graph = self.study, self.rates, self.graph
        choice = type_costs(study, rates, self.amps, self.mean_kw, self.square_kw2, self.feeders)
        for (a, b), lock in graph.locks.items():
            if lock.type_index is not None and (a, b) in graph.between:
                only = np.where(np.arange(choice.shape[2]) == lock.type_index, 0, np.inf)
                choice[self.route == graph.between[a, b][0]] = only
        types, sagging = self._within_drop(choice)
        lost_kw, weak = self.mean_kw.copy(), np.zeros(len(types), bool)
        if (tied := self.tied).any():
            cables = TiedCables(
                paths=self.carries[tied] @ self.tie_ends[tied] > 0,
                choice=choice[tied],
                least=types[tied],
                cable_m=self.cable_m[tied],
                is_head=self.is_head[tied],
                amps=self.amps[tied],
                mean_kw=self.mean_kw[tied],
                carries=self.carries[tied] > 0,
            )
            types[tied], lost_kw[tied], weak[tied] = size_with_backup(study, rates, cables)
        per_m = (
            rates.per_m[types] + rates.per_m_kw[types] * lost_kw + rates.per_m_kw2[types] * self.square_kw2
        )
        gear = rates.per_feeder - rates.per_feeder_kw * (self.mean_kw - lost_kw)
        own = (self.cable_m * per_m + graph.fixed_cost[self.route] * self.laid + gear * self.is_head).sum(
            axis=1
        )
        faults = (self.cable_m * rates.faults_per_m[types]).sum(axis=1)
        breaks = self._breaks(types) | {"voltage_drop": sagging, "redundancy": weak}
        broken = np.select(list(breaks.values()), list(breaks), "")
        at = self.parent[:, :, None] == graph.turbines + np.arange(len(graph.seabed.substations_xy))
        power_kw = (at * self._carried(study.rated_kw)[:, :, None]).sum(axis=1)
        per_m = per_m + rates.faults_per_m[types] / self.feeders
        lost = lost_kw * (self.cable_m * rates.per_m_kw[types] + rates.per_feeder_kw * self.is_head)
        at_risk = np.einsum("fij,fi->fj", self.carries, lost)
        own = np.where(broken == "", own, np.inf)
        return Circuits(self.rows, own, faults, at.sum(axis=1) * 1.0, power_kw, types, per_m, at_risk, broken)

    def _breaks(self, types: Ints) -> dict[str, Flags]:
        """For each rule on a feeder, the circuits that break it."""
        study, settings, graph = self.study, self.study.settings, self.graph
        children, size = self.feeds.sum(axis=2), self.carries.sum(axis=2)
        locks_at, locked_ties = locked_ends(graph)
        cables = self.closed + children + self.tie_ends.sum(axis=2) + locked_ties[self.turbine] * self.closed
        locked = graph.locked[self.route] & self.laid
        misplaced = (
            np.isin(np.where(locked, self.route, -1), locked_routes_of(graph, open_=True)) & self.closed
        )
        misplaced[:, -1] = np.isin(self.rows.tie, locked_routes_of(graph, open_=False))
        fewest, most = settings.min_turbines_per_feeder or 1, settings.max_turbines_per_feeder or study.count
        breaks = {
            "ampacity": self.amps > study.carrying_a[types] + 1e-7,
            "branching": (children > 1) & (settings.topology == "radial"),
            "ring": self.closed & (cables != 2) & (settings.topology == "ring"),
            "turbine_cables": cables > (settings.max_cables_per_turbine or np.inf),
            "feeder_size": self.is_head & ((size < fewest) | (size > most)),
            "cable_length": self.cable_m > (settings.max_cable_length_m or np.inf),
            "locked": misplaced
            | ((locks_at[self.turbine] * self.closed).sum(axis=1) != locked.sum(axis=1))[:, None],
        }
        return {rule: cells.any(axis=1) for rule, cells in breaks.items()}

    def _within_drop(self, choice: Floats) -> tuple[Ints, Flags]:
        """The cheapest types within the voltage drop, and the circuits for which there are none."""
        study, types, limit = self.study, choice.argmin(axis=2), self.study.settings.max_voltage_drop
        amp_m = self.amps * self.cable_m

        def sagging(kinds: Ints) -> Flags:
            return (
                np.einsum("fij,fi->fj", self.carries, amp_m * study.drop_per_amp_m[kinds]).max(axis=1) > limit
            )

        if not (over := sagging(types)).any():
            return types, over
        hopeless = sagging(np.where(np.isfinite(choice), study.drop_per_amp_m, np.inf).argmin(axis=2))
        for number, row in enumerate(np.flatnonzero(over & ~hopeless)):
            if number % 100 == 99:
                self.graph.checkpoint()
            order = np.argsort(-self.carries[row].sum(axis=1), kind="stable")[: self.closed[row].sum()]
            feeds = self.feeds[row][np.ix_(order, order)]
            below = np.where(feeds.any(axis=0), feeds.argmax(axis=0), -1).tolist()
            costs, drops = choice[row, order] * self.cable_m[row, order, None], amp_m[row, order, None]
            types[row, order] = cheapest_within_drop(costs, drops * study.drop_per_amp_m, below, limit)[0]
        return types, hopeless


def locked_routes_of(graph: RouteGraph, open_: bool) -> list[int]:
    """The routes of the locks that are ties, or of those that are stated not to be."""
    return [graph.between[pair][0] for pair, lock in graph.locks.items() if lock.open is open_]


def locked_ends(graph: RouteGraph) -> tuple[Ints, Ints]:
    """By turbine: the locks that its circuit must hold, and the locked ties that end at it beside those."""
    (held, beside), ties = np.zeros((2, graph.turbines), int), ties_beside(graph.seabed.study)
    for a, b in graph.locks:
        if (a, b) in ties:
            beside[[a, b]] += 1
        else:
            held[a] += 1
    return held, beside
