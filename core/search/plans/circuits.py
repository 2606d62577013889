"""Whole circuits, priced with their own wakes and best types, and put to every rule's circuit test."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...model.costs.rates import Rates
from ...model.costs.sizing import cheapest_within_drop, type_costs
from ...model.rules.circuits import CircuitLoads
from ...model.rules.table import circuit_limits
from ...routing.graph import RouteGraph
from .backup import TiedCables, size_with_backup
from .locks import locked_ends, locks_stated
from .rows import CircuitRows

_BATCH_CELLS = 200_000  # bounds the memory of one batch, and the time until a stop is noticed


@dataclass(frozen=True, eq=False)
class Circuits:
    """Priced circuits. In a farm of F feeders, each costs `own_cost + shared_faults / F`.

    Attributes:
        own_cost: Infinite where the circuit breaks a rule.
        shared_faults: What its faults would cost on a farm of one feeder, under the "average" fault model.
        bays, power_kw: Shape (circuits, substations). What it takes at each.
        types, per_m: Shape (circuits, width + 1). Each cable's type, and the cost of a metre of it.
        at_risk: The same shape. What faults between each turbine and its substation cost in lost power.
        broken: The name of a rule that it breaks, or "".
    """

    rows: CircuitRows
    own_cost: Floats
    shared_faults: Floats
    bays: Floats
    power_kw: Floats
    types: Ints
    per_m: Floats
    at_risk: Floats
    broken: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.own_cost)

    def __getitem__(self, chosen: Ints | Flags) -> "Circuits":
        return Circuits(*(column[chosen] for column in vars(self).values()))

    def __add__(self, other: "Circuits") -> "Circuits":
        columns = zip([*vars(self).values()][1:], [*vars(other).values()][1:], strict=True)
        return Circuits(self.rows + other.rows, *map(np.concatenate, columns))

    @property
    def feeders(self) -> Floats:
        return self.bays.sum(axis=1)

    def total(self, rates: Rates) -> float:
        """Return the objective of the layout that these circuits make, without the export."""
        return float(self.own_cost.sum() + self.shared_faults.sum() / self.bays.sum() + rates.constant)

    def centres(self, graph: RouteGraph) -> Points:
        """Return the mean position of each circuit's turbines."""
        used = self.rows.used
        return (graph.seabed.nodes[self.rows.turbine] * used).sum(axis=1) / used.sum(axis=1)

    def by_route(self, values: Floats | Ints, routes: Ints) -> Floats:
        """Look up `types` or `per_m` for these of the circuits' routes."""
        found = dict(zip(self.rows.all_routes.ravel().tolist(), values.ravel().tolist(), strict=True))
        return np.array([found[route] for route in routes.tolist()])


def price_circuits(graph: RouteGraph, rates: Rates, rows: CircuitRows, feeders: int) -> Circuits:
    """Price and test circuits, with the types that are best in a farm of this many feeders."""
    parts: list[Circuits] = []
    for batch in np.array_split(np.arange(len(rows)), len(rows) * rows.width**2 // _BATCH_CELLS + 1):
        if parts:
            graph.checkpoint()
        parts.append(CircuitBatch(graph, rows[batch]).priced(rates, feeders))
    return sum(parts[1:], parts[0])


class CircuitBatch:
    """The loads of some circuits, which can then be priced at any rates.

    Arrays have the shape (circuits, width + 1). The last slot is the tie, which carries nothing.
    """

    def __init__(self, graph: RouteGraph, rows: CircuitRows) -> None:
        self.graph = graph
        self.rows = rows
        self.study = study = graph.seabed.study
        self.forest = rows.forest(graph)
        self.route = rows.all_routes
        self.turbine = np.column_stack([rows.turbine, np.full(len(rows), -1)])
        self.is_closed = self.turbine >= 0
        self.is_head = self.is_closed & (self.forest.parent < 0)
        self.cable_m = graph.cable_m[self.route] * (self.route >= 0)
        self.amps = self._carried(study.design_a)
        self.mean_kw = self._carried(study.production.mean_kw)
        self.carries = self.forest.carries * self.is_closed[:, None]
        products = study.production.products_kw2[self.turbine[:, :, None], self.turbine[:, None]]
        self.square_kw2 = ((self.carries @ products) * self.carries).sum(axis=2)
        self.is_tied = rows.tie >= 0
        self.tie_ends = (self.turbine[:, :, None] == graph.ends[rows.tie][:, None]) & self.is_tied[
            :, None, None
        ]

    def _carried(self, by_turbine: Floats) -> Floats:
        return self.forest.carried(by_turbine[self.turbine] * self.is_closed)

    def type_prices(self, rates: Rates, feeders: int) -> Floats:
        """Return the price of a metre of each type on a new last axis, infinite where it is barred."""
        prices = type_costs(self.study, rates, self.amps, self.mean_kw, self.square_kw2, feeders)
        for pair, lock in self.graph.locks.items():
            if lock.type_index is not None and pair in self.graph.between:
                only = np.where(np.arange(prices.shape[2]) == lock.type_index, 0, np.inf)
                prices[self.route == self.graph.between[pair][0]] = only
        return prices

    def priced(self, rates: Rates, feeders: int) -> Circuits:
        graph = self.graph
        prices = self.type_prices(rates, feeders)
        types = self._cheapest_within_drop(prices)
        lost_kw = self.mean_kw.copy()
        lacks_redundancy = np.zeros(len(types), bool)
        if (tied := self.is_tied).any():
            cables = TiedCables(
                paths=self.carries[tied] @ self.tie_ends[tied] > 0,
                prices=prices[tied],
                untied_types=types[tied],
                cable_m=self.cable_m[tied],
                is_head=self.is_head[tied],
                amps=self.amps[tied],
                mean_kw=self.mean_kw[tied],
                carries=self.carries[tied] > 0,
            )
            types[tied], lost_kw[tied], lacks_redundancy[tied] = size_with_backup(self.study, rates, cables)

        per_m = (
            rates.per_m[types] + rates.per_m_kw[types] * lost_kw + rates.per_m_kw2[types] * self.square_kw2
        )
        switchgear = (rates.per_feeder - rates.per_feeder_kw * (self.mean_kw - lost_kw)) * self.is_head
        fixed = graph.fixed_cost[self.route] * (self.route >= 0)
        own_cost = (self.cable_m * per_m + fixed + switchgear).sum(axis=1)
        lost_cost = lost_kw * (self.cable_m * rates.per_m_kw[types] + rates.per_feeder_kw * self.is_head)
        breaks = self._breaks(types) | {"redundancy": lacks_redundancy}
        broken = np.select(list(breaks.values()), list(breaks), "")
        substations = graph.turbines + np.arange(len(graph.seabed.substations_xy))
        ends_at = (graph.ends[self.route, 1:] == substations) & self.is_head[:, :, None]
        return Circuits(
            rows=self.rows,
            own_cost=np.where(broken == "", own_cost, np.inf),
            shared_faults=(self.cable_m * rates.faults_per_m[types]).sum(axis=1),
            bays=ends_at.sum(axis=1) * 1.0,
            power_kw=(ends_at * self._carried(self.study.rated_kw)[:, :, None]).sum(axis=1),
            types=types,
            per_m=per_m + rates.faults_per_m[types] / feeders,
            at_risk=self.forest.along(lost_cost),
            broken=broken,
        )

    def _breaks(self, types: Ints) -> dict[str, Flags]:
        """Return for each rule on a circuit which of these break it."""
        locks = locked_ends(self.graph)
        loads = CircuitLoads(
            self.study,
            self.forest,
            self.turbine,
            self.cable_m,
            capacity_a=self.study.carrying_a[types],
            drop_per_amp_m=self.study.drop_per_amp_m[types],
            closed_cables=self.forest.children + 1,
            ties=self.tie_ends.sum(axis=2) + locks.beside[self.turbine],
        )
        breaks = {rule: limit.excess.sum(axis=1) > 0 for rule, limit in circuit_limits(loads).items()}
        if self.graph.locks:
            is_lock = self.graph.locked[self.route] & (self.route >= 0)
            breaks["locked"] = (
                ((locks.owned[self.turbine] * self.is_closed).sum(axis=1) != is_lock.sum(axis=1))
                | np.isin(self.rows.route, locks_stated(self.graph, as_open=True)).any(axis=1)
                | np.isin(self.rows.tie, locks_stated(self.graph, as_open=False))
            )
        return breaks

    def _cheapest_within_drop(self, prices: Floats) -> Ints:
        """Return the cheapest types that keep the voltage drop. Where none do, return the cheapest."""
        drop_per_amp_m = self.study.drop_per_amp_m
        limit = self.study.settings.max_voltage_drop
        amp_m = self.amps * self.cable_m

        def exceeds_drop(kinds: Ints) -> Flags:
            return self.forest.along(amp_m * drop_per_amp_m[kinds]).max(axis=1) > limit

        types = prices.argmin(axis=2)
        if not (exceeding := exceeds_drop(types)).any():
            return types
        hopeless = exceeds_drop(np.where(np.isfinite(prices), drop_per_amp_m, np.inf).argmin(axis=2))
        for number, row in enumerate(np.flatnonzero(exceeding & ~hopeless)):
            if number % 100 == 99:
                self.graph.checkpoint()
            order = np.argsort(-self.carries[row].sum(axis=1), kind="stable")[: self.is_closed[row].sum()]
            place = {slot: place for place, slot in enumerate(order.tolist())}
            below = [place.get(slot, -1) for slot in self.forest.parent[row, order].tolist()]
            costs = prices[row, order] * self.cable_m[row, order, None]
            drops = amp_m[row, order, None] * drop_per_amp_m
            types[row, order] = cheapest_within_drop(costs, drops, below, limit)[0]
        return types
