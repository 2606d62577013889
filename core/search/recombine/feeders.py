"""Whole feeders, priced with their own turbines' wakes and the best types within the voltage drop.

A feeder is a row with a cell for each turbine: its route times the turbine count, plus the turbine.
Unused cells are -1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints, Points
from ...model.rates import Rates
from ...model.sizing import cheapest_within_drop, type_costs
from ...routing.graph import RouteGraph
from ..tree import orient_tree

_BATCH_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Feeders:
    """In a farm of F feeders, each costs `own + faults / F`. `own` is infinite where one breaks a rule."""

    rows: Ints
    own: Floats
    faults: Floats
    substation: Ints

    def __len__(self) -> int:
        return len(self.own)

    def __getitem__(self, chosen: Ints) -> "Feeders":
        return Feeders(self.rows[chosen], self.own[chosen], self.faults[chosen], self.substation[chosen])

    def __add__(self, other: "Feeders") -> "Feeders":
        return Feeders(
            *(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def total(self, rates: Rates) -> float:
        """The objective of the layout that these feeders make."""
        return float(self.own.sum() + self.faults.mean() + rates.constant) if len(self) else np.inf

    def centres(self, graph: RouteGraph) -> Points:
        used = self.rows >= 0
        return (graph.seabed.nodes[self.rows % graph.turbines] * used).sum(axis=1) / used.sum(axis=1)


def no_feeders(width: int) -> Feeders:
    return Feeders(np.empty((0, width), int), np.empty(0), np.empty(0), np.empty(0, int))


def feeder_rows(graph: RouteGraph, routes: Sequence[int] | Ints, width: int = 0) -> Ints:
    tree = orient_tree(graph, routes)
    members = tree.feeders()
    rows = np.full((len(members), max(width, *map(len, members))), -1)
    for row, turbines in zip(rows, members, strict=True):
        turbines.sort()
        row[: len(turbines)] = tree.route[turbines] * graph.turbines + turbines
    return rows


def price_feeders(
    graph: RouteGraph, rates: Rates, rows: Ints, feeders: int, checkpoint: Callable[[], None] = lambda: None
) -> Feeders:
    parts = []
    for batch in np.array_split(rows, rows.size * rows.shape[1] // _BATCH_CELLS + 1):
        checkpoint()
        parts.append(_price(graph, rates, batch, feeders, checkpoint))
    return Feeders(rows, *(np.concatenate(column) for column in zip(*parts, strict=True)))


def _price(
    graph: RouteGraph, rates: Rates, rows: Ints, feeders: int, checkpoint: Callable[[], None]
) -> tuple[Floats, Floats, Ints]:
    study, used = graph.seabed.study, rows >= 0
    route, turbine = np.divmod(np.maximum(rows, 0), graph.turbines)
    parent = np.where(used, graph.ends[route].sum(axis=2) - turbine, -1)
    length = graph.length_m[route] * used
    feeds = (np.where(used, turbine, -2)[:, :, None] == parent[:, None, :]).astype(float)
    carries = feeds + np.eye(rows.shape[1]) * used[:, :, None]
    for _ in range(max(rows.shape[1] - 2, 0).bit_length()):
        carries = np.minimum(carries @ carries, 1)
    amps = np.einsum("fij,fj->fi", carries, study.design_a[turbine])
    squares = (
        (carries @ study.production.products_kw2[turbine[:, :, None], turbine[:, None, :]]) * carries
    ).sum(axis=2)
    choice = type_costs(study, rates, amps, squares, feeders)
    types = choice.argmin(axis=2)
    legal = amps.max(axis=1) <= rates.capacity_a.max()

    def worst_drop(kinds: Ints) -> Floats:
        return np.einsum("fij,fi->fj", carries, amps * length * study.drop_per_amp_m[kinds]).max(axis=1)

    limit = study.settings.max_voltage_drop
    if (over := worst_drop(types) > limit).any():
        legal &= (
            worst_drop(np.where(np.isfinite(choice), study.drop_per_amp_m, np.inf).argmin(axis=2)) <= limit
        )
        for row in np.flatnonzero(over & legal):
            checkpoint()
            order = np.argsort(-carries[row].sum(axis=1), kind="stable")[: used[row].sum()]
            below = np.r_[-1, feeds[row][np.ix_(order, order)].argmax(axis=0)[1:]].tolist()
            drops = np.outer((amps * length)[row, order], study.drop_per_amp_m)
            types[row, order] = cheapest_within_drop(
                choice[row, order] * length[row, order, None], drops, below, limit
            )[0]
    own = (length * (rates.per_m[types] + rates.per_m_kw2[types] * squares)).sum(axis=1) + rates.per_feeder
    faults = (length * rates.faults_per_m[types]).sum(axis=1)
    return np.where(legal, own, np.inf), faults, parent.max(axis=1) - graph.turbines
