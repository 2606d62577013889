"""What the beam searches for new feeders and for new rings share."""

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...routing.graph import RouteGraph
from ..plans.locks import locked_ends
from .pool import CircuitPool


class Neighbourhood:
    """The turbines among which circuits are generated, numbered by their place in the list given.

    Attributes:
        place: For each node of the graph its place, or -1.
        neighbour, link: Shape (turbines, most links). Each turbine's neighbours and the cheapest route to
            each, padded with -1.
        feeders: The routes from these turbines to a substation.
        bit: Shape (turbines, words). Each turbine as one bit, so that sets of turbines meet in an `&`.
        locks: How many locked cables each turbine's circuit must hold at it.
    """

    def __init__(self, pool: CircuitPool, turbines: Ints) -> None:
        graph: RouteGraph = pool.graph
        count = len(turbines)
        self.turbines = turbines
        self.place = np.full(len(graph.seabed.nodes), -1)
        self.place[turbines] = np.arange(count)
        self.feeders = np.flatnonzero(
            (graph.ends[:, 1] >= graph.turbines) & (self.place[graph.ends[:, 0]] >= 0)
        )
        self.locks = locked_ends(graph).held[turbines]
        self.bit = np.zeros((count, count // 63 + 1), np.int64)
        self.bit[np.arange(count), np.arange(count) // 63] = np.int64(1) << np.arange(count) % 63

        routes = np.array([own[0] for own in graph.between.values()])
        routes = routes[(self.place[graph.ends[routes]] >= 0).all(axis=1)]
        ends = self.place[graph.ends[routes]]
        self.neighbour, self.link = by_turbine(
            np.r_[ends[:, 0], ends[:, 1]], count, np.r_[ends[:, 1], ends[:, 0]], np.tile(routes, 2)
        )


def by_turbine(turbine: Ints, count: int, *columns: Ints) -> Ints:
    """Return each column's entries in a row for each turbine, padded with -1."""
    order = np.argsort(turbine, kind="stable")
    rank = np.arange(len(order)) - np.searchsorted(turbine[order], turbine[order])
    tables = np.full((len(columns), count, rank.max(initial=0) + 1), -1)
    tables[:, turbine[order], rank] = np.array(columns)[:, order]
    return tables


def cheapest_cells(cost: Floats, most: int) -> tuple[Ints, Ints]:
    """Return the rows and columns of the cheapest cells in each table of an array (tables, rows, columns)."""
    flat = cost.reshape(len(cost), -1)
    if flat.shape[1] <= most:
        return np.divmod(np.broadcast_to(np.arange(flat.shape[1]), flat.shape), cost.shape[2])
    return np.divmod(np.argpartition(flat, most, axis=1)[:, :most], cost.shape[2])


def cheapest_distinct(cost: Floats, bits: Ints, most: int) -> tuple[Ints, Floats]:
    """Return for each row the places and costs of its cheapest entries, only one for each set of turbines.

    Args:
        cost: Shape (rows, entries).
        bits: Shape (rows, entries, words). Each entry's set of turbines.
    """
    row = np.arange(len(cost))[:, None]
    order = np.lexsort((cost, *np.moveaxis(bits, 2, 0)))
    cost = cost[row, order]
    bits = bits[row, order]
    cost[:, 1:][(bits[:, 1:] == bits[:, :-1]).all(axis=2)] = np.inf
    kept = np.argsort(cost, axis=1, kind="stable")[:, :most]
    return order[row, kept], cost[row, kept]


def cheapest_overall(costs: list[Floats], most: int) -> float:
    """Return the cost under which about this many finite entries of all these arrays lie."""
    finite = np.concatenate([np.empty(0), *(cost[np.isfinite(cost)] for cost in costs)])
    return float(np.partition(finite, most)[most] if len(finite) > most else finite.max(initial=-np.inf))
