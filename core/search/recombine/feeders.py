"""Whole feeders, priced with their own turbines' wakes and the best types within the voltage drop."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Floats, Ints, Points
from ...model.rates import Rates
from ...model.sizing import cheapest_within_drop, type_costs
from ...routing.graph import RouteGraph
from ..tree import FeederRows, no_rows

_BATCH_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Feeders:
    """In a farm of F feeders, each costs `own + faults / F`. `broken` names a rule that it breaks."""

    rows: FeederRows
    own: Floats
    faults: Floats
    substation: Ints
    broken: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.own)

    def __getitem__(self, chosen: Ints) -> "Feeders":
        return Feeders(*(column[chosen] for column in vars(self).values()))

    def __add__(self, other: "Feeders") -> "Feeders":
        columns = zip([*vars(self).values()][1:], [*vars(other).values()][1:], strict=True)
        return Feeders(self.rows + other.rows, *map(np.concatenate, columns))

    def total(self, rates: Rates) -> float:
        """The objective of the layout that these feeders make."""
        return float(self.own.sum() + self.faults.mean() + rates.constant) if len(self) else np.inf

    def centres(self, graph: RouteGraph) -> Points:
        used = self.rows.used
        return (graph.seabed.nodes[self.rows.turbine] * used).sum(axis=1) / used.sum(axis=1)


def no_feeders(width: int) -> Feeders:
    return Feeders(no_rows(width), np.empty(0), np.empty(0), np.empty(0, int), np.empty(0, str))


def price_feeders(
    graph: RouteGraph,
    rates: Rates,
    rows: FeederRows,
    feeders: int,
    checkpoint: Callable[[], None] = lambda: None,
) -> Feeders:
    parts = []
    for batch in np.array_split(np.arange(len(rows)), len(rows) * rows.width**2 // _BATCH_CELLS + 1):
        checkpoint()
        parts.append(_price(graph, rates, rows[batch], feeders, checkpoint))
    return Feeders(rows, *(np.concatenate(column) for column in zip(*parts, strict=True)))


def _price(
    graph: RouteGraph, rates: Rates, rows: FeederRows, feeders: int, checkpoint: Callable[[], None]
) -> tuple[Floats, Floats, Ints, NDArray[np.str_]]:
    study, used = graph.seabed.study, rows.used
    route, turbine = np.maximum(rows.route, 0), np.maximum(rows.turbine, 0)
    parent = np.where(used, graph.ends[route].sum(axis=2) - turbine, -1)
    length = graph.cable_m[route] * used
    feeds = (np.where(used, turbine, -2)[:, :, None] == parent[:, None, :]).astype(float)
    carries = feeds + np.eye(rows.width) * used[:, :, None]
    for _ in range(max(rows.width - 2, 0).bit_length()):
        carries = np.minimum(carries @ carries, 1)
    amps = np.einsum("fij,fj->fi", carries, study.design_a[turbine])
    squares = (
        (carries @ study.production.products_kw2[turbine[:, :, None], turbine[:, None, :]]) * carries
    ).sum(axis=2)
    means = np.einsum("fij,fj->fi", carries, study.production.mean_kw[turbine])
    choice = type_costs(study, rates, amps, means, squares, feeders)
    types = choice.argmin(axis=2)
    breaks = {"ampacity": amps.max(axis=1) > rates.capacity_a.max()}  # a check for each rule on a feeder

    def worst_drop(kinds: Ints) -> Floats:
        return np.einsum("fij,fi->fj", carries, amps * length * study.drop_per_amp_m[kinds]).max(axis=1)

    limit = study.settings.max_voltage_drop
    if (over := worst_drop(types) > limit).any():
        stiffest = np.where(np.isfinite(choice), study.drop_per_amp_m, np.inf).argmin(axis=2)
        breaks["voltage_drop"] = worst_drop(stiffest) > limit
        for row in np.flatnonzero(over & ~breaks["ampacity"] & ~breaks["voltage_drop"]):
            checkpoint()
            order = np.argsort(-carries[row].sum(axis=1), kind="stable")[: used[row].sum()]
            below = np.r_[-1, feeds[row][np.ix_(order, order)].argmax(axis=0)[1:]].tolist()
            drops = np.outer((amps * length)[row, order], study.drop_per_amp_m)
            types[row, order] = cheapest_within_drop(
                choice[row, order] * length[row, order, None], drops, below, limit
            )[0]
    own = (
        length * (rates.per_m[types] + rates.per_m_kw[types] * means + rates.per_m_kw2[types] * squares)
    ).sum(axis=1) + rates.per_feeder
    faults = (length * rates.faults_per_m[types]).sum(axis=1)
    own += (graph.fixed[route] * used).sum(axis=1)
    broken = np.select(list(breaks.values()), list(breaks), "")
    return np.where(broken == "", own, np.inf), faults, parent.max(axis=1) - graph.turbines, broken
