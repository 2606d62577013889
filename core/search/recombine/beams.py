"""What the beam searches for new feeders and for new rings share."""

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...routing.graph import RouteGraph
from ..plans.locks import locked_ends
from .pool import Prices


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

    def __init__(self, graph: RouteGraph, prices: Prices, turbines: Ints) -> None:
        count = len(turbines)
        self.turbines = turbines
        self.place = np.full(len(graph.seabed.nodes), -1)
        self.place[turbines] = np.arange(count)
        is_open = np.isfinite(prices.route_cost) & (self.place[graph.ends[:, 0]] >= 0)
        self.feeders = np.flatnonzero(is_open & (graph.ends[:, 1] >= graph.turbines))
        self.locks = locked_ends(graph).held[turbines]
        self.bit = np.zeros((count, count // 63 + 1), np.int64)
        self.bit[np.arange(count), np.arange(count) // 63] = np.int64(1) << np.arange(count) % 63

        routes = np.flatnonzero(is_open & (self.place[graph.ends[:, 1]] >= 0))
        routes = routes[np.argsort((prices.route_cost + graph.usual_cost - graph.fixed_cost)[routes])]
        routes = routes[np.unique(graph.ends[routes] @ [len(self.place), 1], return_index=True)[1]]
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


def best_for_each_turbine(cost: Floats, turbine: Ints, most: float) -> Ints:
    """Return the circuits that are among the cheapest few of all those that hold some turbine.

    The cheapest overall would crowd into the one corner of the farm where the prices are most wrong.

    Args:
        cost: Shape (circuits,). Those of infinite cost are never chosen.
        turbine: Shape (circuits, width). Their turbines, padded with -1.
    """
    order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    row, slot = np.nonzero(turbine[order] >= 0)
    member = turbine[order[row], slot]
    by_member = np.argsort(member, kind="stable")
    rank = np.arange(len(member)) - np.searchsorted(member[by_member], member[by_member])
    return order[np.unique(row[by_member[rank < most]])]
