"""From a plan to its tree and its circuits, and from pairs of nodes to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from ...geometry.arrays import Ints
from ...model.costs.forest import Forest
from ...model.farm.layout import Layout
from ...routing.graph import RouteGraph, ties_beside
from .rows import CircuitRows, blank_rows

Tour = tuple[int, ...]  # a ring's turbines, from one end to the other


@dataclass(frozen=True, eq=False)
class Tree:
    """For each turbine, the node that its cable leads to and the route of that cable."""

    parent: Ints
    route: Ints

    @cached_property
    def _forest(self) -> Forest:
        return Forest(np.where(self.parent < len(self.parent), self.parent, -1)[None])

    def loads(self, own: Ints) -> Ints:
        """Return for each turbine's cable the sum of `own` over the turbines that it carries."""
        return np.rint(self._forest.carried(own[None])[0]).astype(int)

    @property
    def heads(self) -> Ints:
        """For each turbine, the first turbine of its feeder."""
        return self._forest.heads[0]


def orient_tree(graph: RouteGraph, plan: Sequence[int] | Ints) -> Tree:
    """Direct a plan's closed routes toward the substations."""
    routes = np.asarray(plan[: graph.turbines])
    touching: list[list[tuple[int, int]]] = [[] for _ in graph.seabed.nodes]
    for route, (a, b) in zip(routes.tolist(), graph.ends[routes].tolist(), strict=True):
        touching[a].append((b, route))
        touching[b].append((a, route))
    parent = [-1] * graph.turbines
    own_route = [-1] * graph.turbines
    queue = list(range(graph.turbines, len(touching)))
    for node in queue:
        for other, route in touching[node]:
            if other < graph.turbines and parent[other] < 0:
                parent[other] = node
                own_route[other] = route
                queue.append(other)
    return Tree(np.array(parent), np.array(own_route))


def circuit_rows(graph: RouteGraph, plan: Sequence[int] | Ints, width: int = 0) -> CircuitRows:
    """Split a plan into its circuits, in rows of at least this width. No feeder may have two ties."""
    tree = orient_tree(graph, plan)
    head = tree.heads.copy()
    tie_of: dict[int, int] = {}
    for tie in plan[graph.turbines :]:
        first, second = head[graph.ends[tie]]
        head[head == second] = first
        tie_of[first] = tie
    heads, sizes = np.unique(head, return_counts=True)
    rows = blank_rows(max(width, sizes.max()), len(heads))
    for row, first in enumerate(heads.tolist()):
        turbines = np.flatnonzero(head == first)
        rows.turbine[row, : len(turbines)] = turbines
        rows.route[row, : len(turbines)] = tree.route[turbines]
        rows.tie[row] = tie_of.get(first, -1)
    return rows


def pairs_of(layout: Layout) -> Ints:
    """Return the two nodes of each cable, with the ties last."""
    cables = sorted(layout.cables, key=lambda cable: bool(cable.open))
    return np.array([(cable.source, cable.target) for cable in cables])


def nearest_plan(graph: RouteGraph, pairs: Ints | None = None) -> Ints:
    """Return a plan that holds the closed locks and joins these pairs wherever the graph has a route for it.

    Args:
        pairs: Shape (cables, 2). A pair for each turbine, and then any ties. If the tree comes out just as
            asked, each feeder keeps one of its ties. Without pairs, the tree is one of short routes.
    """
    count = graph.turbines
    size = len(graph.seabed.nodes)
    joins = [pair for pair in graph.between if not (pair in graph.locks and graph.locks[pair].open)]
    ends = np.array(joins, np.int32)
    routes = np.array([graph.between[pair][0] for pair in joins])
    squares = coo_matrix((graph.length_m[routes] ** 2, tuple(ends.T)), shape=(size, size)).tocsr()
    previous = dijkstra(squares, False, np.arange(count, size), min_only=True, return_predecessors=True)[1]
    wanted = [] if pairs is None else [(a, b) for a, b in np.sort(pairs, axis=1).tolist()]
    asked = set(wanted[:count])

    # A minimum spanning tree takes the lowest ranks first. An extra node joins the substations, at rank 1.
    rank = np.where((previous[ends] == ends[:, ::-1]).any(axis=1), 4.0, 5.0)
    rank[[pair in asked for pair in joins]] = 3
    rank[graph.locked[routes]] = 2
    rows = np.r_[ends[:, 0], np.arange(count, size)].astype(np.int32)
    columns = np.r_[ends[:, 1], np.full(size - count, size)].astype(np.int32)
    ranked = coo_matrix((np.r_[rank, np.ones(size - count)], (rows, columns)), shape=(size + 1, size + 1))
    spanning = zip(*minimum_spanning_tree(ranked).nonzero(), strict=True)
    tree = [(int(min(pair)), int(max(pair))) for pair in spanning if max(pair) < size]
    plan = [graph.between[pair][0] for pair in tree]

    if asked == set(tree):
        head = orient_tree(graph, plan).heads
        beside = ties_beside(graph.seabed.study)
        tied: set[int] = set()
        for a, b in wanted[count:]:
            is_offered = b < count and (a, b) in graph.between and (a, b) not in beside
            if is_offered and not tied & {head[a], head[b]}:
                tied |= {head[a], head[b]}
                plan.append(graph.between[a, b][0])
    return np.array(plan)


def tours_of(graph: RouteGraph, plan: Ints) -> list[Tour]:
    """Return the rings that these routes make, or none if they are not all rings."""
    ends = graph.ends[plan]
    if not set(np.bincount(ends.ravel())[: graph.turbines].tolist()) <= {0, 2}:
        return []
    links = nx.Graph(ends[ends[:, 1] < graph.turbines].tolist())
    firsts = [min(t for t in ring if links.degree[t] == 1) for ring in nx.connected_components(links)]
    return [tuple(nx.dfs_preorder_nodes(links, first)) for first in firsts]
