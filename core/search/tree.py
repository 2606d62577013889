"""A layout as the searches hold it: the numbers of its routes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.arrays import Flags, Ints
from ..routing.graph import RouteGraph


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

    def feeders(self) -> list[list[int]]:
        """The turbines of each feeder, each after its parent."""
        parent, members = self.parent.tolist(), dict[int, list[int]]()
        head: dict[int, int] = {}
        for turbine in self.order:
            head[turbine] = head.get(parent[turbine], turbine)
            members.setdefault(head[turbine], []).append(turbine)
        return list(members.values())


@dataclass(frozen=True, eq=False)
class FeederRows:
    """A row for each feeder: its turbines in rising order and each one's route, padded with -1."""

    turbine: Ints
    route: Ints

    def __len__(self) -> int:
        return len(self.turbine)

    def __getitem__(self, chosen: Ints | Flags) -> "FeederRows":
        return FeederRows(self.turbine[chosen], self.route[chosen])

    def __add__(self, other: "FeederRows") -> "FeederRows":
        return FeederRows(np.vstack([self.turbine, other.turbine]), np.vstack([self.route, other.route]))

    @property
    def used(self) -> Flags:
        return self.turbine >= 0

    @property
    def width(self) -> int:
        return self.turbine.shape[1]


def no_rows(width: int, feeders: int = 0) -> FeederRows:
    return FeederRows(np.full((feeders, width), -1), np.full((feeders, width), -1))


def feeder_rows(tree: Tree, width: int = 0) -> FeederRows:
    members = tree.feeders()
    rows = no_rows(max(width, *map(len, members)), len(members))
    for row, turbines in enumerate(map(sorted, members)):
        rows.turbine[row, : len(turbines)], rows.route[row, : len(turbines)] = turbines, tree.route[turbines]
    return rows


def orient_tree(graph: RouteGraph, routes: Sequence[int] | Ints) -> Tree:
    """Direct a spanning set of routes toward the substations."""
    touching: list[list[tuple[int, int]]] = [[] for _ in graph.seabed.nodes]
    for route, (a, b) in zip(routes, graph.ends[routes].tolist(), strict=True):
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


def nearest_tree(graph: RouteGraph, parent: Ints | None = None) -> Ints:
    """The routes of a tree that follows `parent` wherever the graph has a route for that."""
    pairs = np.array(list(graph.between))
    weight = graph.length_m[[routes[0] for routes in graph.between.values()]] ** 2
    if parent is not None:
        wanted = (parent[pairs[:, 0]] == pairs[:, 1]) | (
            np.r_[parent, [-1] * len(graph.seabed.nodes)][pairs[:, 1]] == pairs[:, 0]
        )
        weight = np.where(wanted, 1e-6, weight)
    size = len(graph.seabed.nodes)
    matrix = coo_matrix((weight, tuple(pairs.T.astype(np.int32))), shape=(size, size)).tocsr()
    roots = np.arange(graph.turbines, size)
    previous = dijkstra(matrix, directed=False, indices=roots, min_only=True, return_predecessors=True)[1]
    return np.array(
        [graph.between[min(t, p), max(t, p)][0] for t, p in enumerate(previous[: graph.turbines].tolist())]
    )
