"""A plan is a layout as the searches hold it: a route's number for each turbine, and then any ties."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from ..geometry.arrays import Flags, Ints
from ..routing.graph import RouteGraph, ties_beside


@dataclass(frozen=True, eq=False)
class Tree:
    """Each turbine's `parent` and `route`. `order` has every turbine after its parent."""

    parent: Ints
    route: Ints
    order: list[int]

    def loads(self, own: Ints) -> Ints:
        """The sum of `own` over what each turbine's cable carries."""
        total, parent = own.tolist(), self.parent.tolist()
        for turbine in reversed(self.order):
            if parent[turbine] < len(parent):
                total[parent[turbine]] += total[turbine]
        return np.array(total)

    def heads(self) -> list[int]:
        """For each turbine, the first of its feeder."""
        parent, head = self.parent.tolist(), list(range(len(self.parent)))
        for turbine in self.order:
            if parent[turbine] < len(parent):
                head[turbine] = head[parent[turbine]]
        return head


@dataclass(frozen=True, eq=False)
class CircuitRows:
    """A circuit is a feeder, or the one or two that a tie joins. It is what the pool holds.

    Each has a row of its turbines in rising order and a row of their routes, both padded with -1, and the
    route of its tie or -1.
    """

    turbine: Ints
    route: Ints
    tie: Ints

    def __len__(self) -> int:
        return len(self.turbine)

    def __getitem__(self, chosen: Ints | Flags) -> "CircuitRows":
        return CircuitRows(self.turbine[chosen], self.route[chosen], self.tie[chosen])

    def __add__(self, other: "CircuitRows") -> "CircuitRows":
        return CircuitRows(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def used(self) -> Flags:
        return self.turbine >= 0

    @property
    def width(self) -> int:
        return self.turbine.shape[1]

    @property
    def all_routes(self) -> Ints:
        return np.c_[self.route, self.tie]

    def plan(self) -> Ints:
        return np.r_[self.route[self.used], self.tie[self.tie >= 0]]

    def fitted(self, width: int) -> "CircuitRows":
        """The rows that fit this width, sorted and padded to it."""
        pad = np.full((len(self), max(width - self.width, 0)), -1)
        turbine, route = np.c_[self.turbine, pad], np.c_[self.route, pad]
        cells = np.arange(len(self))[:, None], np.argsort(np.where(turbine < 0, np.inf, turbine))[:, :width]
        return CircuitRows(turbine[cells], route[cells], self.tie)[self.used.sum(axis=1) <= width]


def no_rows(width: int, circuits: int = 0) -> CircuitRows:
    return CircuitRows(np.full((circuits, width), -1), np.full((circuits, width), -1), np.full(circuits, -1))


def circuit_rows(graph: RouteGraph, plan: Sequence[int] | Ints, width: int = 0) -> CircuitRows:
    """No feeder of the plan may have two ties."""
    tree, ties = orient_tree(graph, plan), plan[graph.turbines :]
    head, tie_of = np.array(tree.heads()), dict[int, int]()
    for tie in ties:
        first, second = head[graph.ends[tie]]
        head[head == second], tie_of[first] = first, tie
    heads, sizes = np.unique(head, return_counts=True)
    rows = no_rows(max(width, sizes.max()), len(heads))
    for row, first in enumerate(heads.tolist()):
        turbines = np.flatnonzero(head == first)
        rows.turbine[row, : len(turbines)], rows.route[row, : len(turbines)] = turbines, tree.route[turbines]
        rows.tie[row] = tie_of.get(first, -1)
    return rows


def orient_tree(graph: RouteGraph, plan: Sequence[int] | Ints) -> Tree:
    """Direct a plan's closed routes toward the substations."""
    routes = np.asarray(plan[: graph.turbines])
    touching: list[list[tuple[int, int]]] = [[] for _ in graph.seabed.nodes]
    for route, (a, b) in zip(routes.tolist(), graph.ends[routes].tolist(), strict=True):
        touching[a].append((b, route))
        touching[b].append((a, route))
    parent, own_route = [-1] * graph.turbines, [-1] * graph.turbines
    queue = list(range(graph.turbines, len(touching)))
    for node in queue:
        for other, route in touching[node]:
            if other < graph.turbines and parent[other] < 0:
                parent[other], own_route[other] = node, route
                queue.append(other)
    return Tree(np.array(parent), np.array(own_route), queue[len(touching) - graph.turbines :])


def nearest_plan(graph: RouteGraph, pairs: Ints | None = None) -> Ints:
    """A tree with the closed locks that joins these pairs of nodes wherever the graph has a route for that.

    Pairs after the first for each turbine are ties. If the tree is just as asked, each feeder keeps one.
    """
    count, size = graph.turbines, len(graph.seabed.nodes)
    joins = [pair for pair in graph.between if not (pair in graph.locks and graph.locks[pair].open)]
    ends, routes = np.array(joins, np.int32), np.array([graph.between[pair][0] for pair in joins])
    matrix = coo_matrix((graph.length_m[routes] ** 2, tuple(ends.T)), shape=(size, size)).tocsr()
    previous = dijkstra(matrix, False, np.arange(count, size), min_only=True, return_predecessors=True)[1]
    wanted = [] if pairs is None else [(a, b) for a, b in np.sort(pairs, axis=1).tolist()]
    asked = set(wanted[:count])
    rank = np.where((previous[ends] == ends[:, ::-1]).any(axis=1), 4.0, 5.0)
    rank[[pair in asked for pair in joins]], rank[graph.locked[routes]] = 3, 2
    roots = np.full(size - count, size), np.arange(count, size)
    cells = np.r_[ends[:, 0], roots[1]].astype(np.int32), np.r_[ends[:, 1], roots[0]].astype(np.int32)
    ranked = coo_matrix((np.r_[rank, np.ones(size - count)], cells), shape=(size + 1, size + 1))
    tree = [(min(pair), max(pair)) for pair in zip(*minimum_spanning_tree(ranked).nonzero(), strict=True)]
    tree = [(int(a), int(b)) for a, b in tree if b < size]
    plan = [graph.between[pair][0] for pair in tree]
    if asked == set(tree):
        head, tied, beside = orient_tree(graph, plan).heads(), set[int](), ties_beside(graph.seabed.study)
        for a, b in wanted[count:]:
            offered = b < count and (a, b) in graph.between and (a, b) not in beside
            if offered and not tied & {head[a], head[b]}:
                tied |= {head[a], head[b]}
                plan.append(graph.between[a, b][0])
    return np.array(plan)
