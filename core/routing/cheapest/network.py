"""A sparse network of straight ways between waypoints, in which Dijkstra's algorithm finds rough routes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_xy
from .tuning import NETWORK

_SOURCES = 16  # searches that run between two checkpoints


def ways_from(points: Points, is_structure: Flags, first: int, density: int = 1) -> Ints:
    """Join points to their nearest waypoint in each of a fan of directions, which makes a Yao graph.

    Where the near waypoints leave a direction empty, ever thinner samples fill it. A sample has one waypoint
    from each cell of a grid, so that the many corners of one wreck do not hide what lies beyond it.

    Args:
        points: The waypoints and structures, of shape (points,).
        is_structure: Routes end at these. They get more ways, and fill no direction of another point.
        first: The points before this one have their ways already.
        density: Multiplies the number of directions.

    Returns:
        The two points of each way, of shape (ways, 2). A way may come twice.
    """
    cones = NETWORK.directions * density
    xy = as_xy(points)
    sample = np.flatnonzero(~is_structure)
    cell_m = NETWORK.pitch_m
    nearest = np.full((len(points), cones), -1)
    rows = np.arange(first, len(points))
    ways = [np.empty((0, 2), int)]
    while len(sample) and len(rows):
        most = min(NETWORK.neighbours * density**2, len(sample))
        near = sample[cKDTree(xy[sample]).query(xy[rows], most)[1].reshape(-1, most)]
        step = points[near] - points[rows, None]
        cone = (np.angle(step) * (cones / (2 * np.pi)) + cones).astype(int) % cones
        cone[step == 0] = cones
        # Of several values for one cell, numpy keeps the last. So the nearest waypoints come last.
        found = np.full((len(rows), cones + 1), -1)
        cell = cone[:, ::-1] + (cones + 1) * np.arange(len(rows))[:, None]
        found.ravel()[cell.ravel()] = near[:, ::-1].ravel()
        nearest[rows] = np.where(nearest[rows] < 0, found[:, :cones], nearest[rows])
        own = is_structure[rows]
        ways.append(np.stack([rows[own].repeat(most), near[own].ravel()], axis=1))
        rows = rows[own | (nearest[rows] < 0).any(axis=1)]
        if most == len(sample):
            break
        sample = sample[np.unique(np.round(points[sample] / cell_m), return_index=True)[1]]
        cell_m *= NETWORK.thinning
    ways.append(np.stack([np.nonzero(nearest >= 0)[0], nearest[nearest >= 0]], axis=1))
    return np.concatenate(ways)


@dataclass(frozen=True, eq=False)
class Network:
    """Points, and the legal straight ways between them.

    Attributes:
        points: The waypoints and structures, of shape (points,).
        node: The seabed's number for each point that is a structure, and -1 for a waypoint. A route starts
            and ends at a structure, and never passes through one.
        ways: The two points of each way, of shape (ways, 2). No way comes twice.
        tolls: What cost zones and what crossings add to each way, of shape (2, ways).
    """

    points: Points
    node: Ints
    ways: Ints
    tolls: Floats

    @cached_property
    def _point_of_node(self) -> Ints:
        structure = np.flatnonzero(self.node >= 0)
        point = np.full(self.node.max() + 1, -1)
        point[self.node[structure]] = structure
        return point

    @cached_property
    def _arcs(self) -> csr_matrix:
        """Each way in both directions. An entry is the way's index.

        An arc into a structure leads to a copy of it, from which no arc leads on. Copies follow the points.
        """
        tail = self.ways.T.ravel()
        head = self.ways.T[::-1].ravel()
        head = np.where(self.node[head] < 0, head, len(self.points) + self.node[head])
        size = len(self.points) + len(self._point_of_node)
        way = np.tile(np.arange(len(self.ways)), 2)
        return csr_matrix((way, (tail.astype(np.int32), head.astype(np.int32))), shape=(size, size))

    def paths(
        self,
        pairs: Ints,
        per_m: float,
        most: Floats,
        checkpoint: Callable[[], None],
        fee_weight: float = 1.0,
    ) -> list[Points | None]:
        """Return the cheapest path between each pair of structures, or None if none is within its limit.

        Args:
            pairs: The nodes, of shape (pairs, 2). The search starts from the second, so that all feeders of
                a substation take one search.
            per_m: The cost of a metre of open seabed.
            most: The greatest cost of each pair's path. The less it is, the quicker the search.
            checkpoint: Is called during long work, and raises to abandon it.
            fee_weight: Multiplies the price of crossings.
        """
        found = list[Points | None]([None] * len(pairs))
        if not len(pairs):
            return found
        length_m = np.abs(self.points[self.ways[:, 0]] - self.points[self.ways[:, 1]]) + 1e-6
        costs = per_m * length_m + self.tolls[0] + fee_weight * self.tolls[1]
        arcs = self._arcs
        graph = csr_matrix((costs[arcs.data], arcs.indices, arcs.indptr), shape=arcs.shape)
        sources, source_of_pair = np.unique(self._point_of_node[pairs[:, 1]], return_inverse=True)
        limits = np.zeros(len(sources))
        np.maximum.at(limits, source_of_pair, most)
        places = np.r_[self.points, self.points[self._point_of_node]]
        order = np.argsort(limits)
        for first in range(0, len(order), _SOURCES):
            checkpoint()
            batch = order[first : first + _SOURCES]
            cost, previous = dijkstra(
                graph, indices=sources[batch], return_predecessors=True, limit=limits[batch].max()
            )
            row, pair = np.nonzero(batch[:, None] == source_of_pair)
            goal = len(self.points) + pairs[pair, 0]
            is_found = np.isfinite(cost[row, goal]) & (cost[row, goal] <= most[pair])
            chains = _chains(previous, row[is_found], goal[is_found])
            for index, chain in zip(pair[is_found].tolist(), chains, strict=True):
                found[index] = places[chain[chain >= 0]]
        return found


NO_NETWORK = Network(np.empty(0, complex), np.empty(0, int), np.empty((0, 2), int), np.empty((2, 0)))


def _chains(previous: Ints, row: Ints, goal: Ints) -> Ints:
    """Follow rows of Dijkstra's predecessors back from the goals. Chains are padded with negative numbers."""
    columns = [goal]
    while ((at := columns[-1]) >= 0).any():
        columns.append(np.where(at < 0, at, previous[row, np.maximum(at, 0)]))
    return np.stack(columns, axis=1)
