"""A sparse network of straight ways between waypoints, in which Dijkstra's algorithm finds rough routes."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.segments import as_xy

_CONES, _NEIGHBOURS = 20, 40
_THINNING = 8  # each coarser level of waypoints keeps about one in this many
_BATCH, _SOURCES = 20_000, 16


def ways_between(points: Points, terminals: int, density: int = 1) -> Ints:
    """From each point to the nearest in each of a fan of directions (a Yao graph), as pairs.

    Where the near points leave a direction empty, ever thinner samples of the points fill it.
    The first `terminals` points are where routes end: they get more ways, and fill no direction.
    """
    count, cones, xy = len(points), _CONES * density, as_xy(points)
    nearest, sample = np.full((count, cones), -1), np.arange(terminals, count)
    pairs, shuffled = [np.empty((0, 2), int)], np.random.default_rng(0).permutation(sample)
    while len(sample):
        most = min(_NEIGHBOURS * density**2, len(sample))
        rows = np.flatnonzero((nearest < 0).any(axis=1) | (np.arange(count) < terminals))
        near = sample[cKDTree(xy[sample]).query(xy[rows], list(range(1, most + 1)))[1]]
        step = points[near] - points[rows, None]
        cone = (np.angle(step) * (cones / (2 * np.pi)) + cones).astype(int) % cones
        found = np.full((len(rows), cones + 1), -1)
        for column in range(most - 1, -1, -1):
            found[np.arange(len(rows)), np.where(step[:, column] == 0, cones, cone[:, column])] = near[
                :, column
            ]
        nearest[rows] = np.where(nearest[rows] < 0, found[:, :cones], nearest[rows])
        pairs.append(np.c_[np.repeat(np.arange(terminals), most), near[:terminals].ravel()])
        sample = shuffled[: len(sample) // _THINNING] if most < len(sample) else sample[:0]
    return np.vstack([*pairs, np.c_[np.nonzero(nearest >= 0)[0], nearest[nearest >= 0]]])


class Network:
    """The first `terminals` points are structures: a route starts or ends there, and never passes through.

    `tolls` gives what zones and what crossings add to each way between two of the points, or infinity.
    """

    def __init__(
        self,
        points: Points,
        terminals: int,
        ways: Ints,
        tolls: Callable[[Ints], Floats],
        checkpoint: Callable[[], None],
    ) -> None:
        self.points, self.terminals, self.checkpoint = points, terminals, checkpoint
        codes = np.unique(ways.min(axis=1).astype(np.int64) * len(points) + ways.max(axis=1))
        ways, priced = np.stack(np.divmod(codes, len(points)), axis=1), []
        for batch in np.array_split(ways, len(ways) // _BATCH + 1):
            checkpoint()
            priced.append(tolls(batch))
        ground, fees = np.hstack(priced)
        legal = np.flatnonzero(np.isfinite(ground + fees))
        tail, head = np.r_[ways[legal], ways[legal, ::-1]].T
        self._ground, self._fees = np.tile(ground[legal], 2), np.tile(fees[legal], 2)
        self._length_m = np.abs(points[tail] - points[head]) + 1e-6
        # A terminal is reached as a copy of itself, from which no way leads on.
        self._arcs = tail.astype(np.int32), (head + len(points) * (head < terminals)).astype(np.int32)

    def paths(self, pairs: Ints, per_m: float, most: Floats, fee_weight: float = 1.0) -> list[Points | None]:
        """The cheapest path between each pair of terminals, if it costs no more than about its `most`.

        The search starts from each pair's second terminal, so that a substation's feeders take one search.
        """
        count, found = len(self.points), list[Points | None]([None] * len(pairs))
        costs = per_m * self._length_m + self._ground + fee_weight * self._fees
        graph = csr_matrix((costs, self._arcs), shape=(count + self.terminals,) * 2)
        limits = np.zeros(self.terminals)
        np.maximum.at(limits, pairs[:, 1], most)
        sources = np.unique(pairs[:, 1])
        for batch in np.array_split(sources[np.argsort(limits[sources])], len(sources) // _SOURCES + 1):
            self.checkpoint()
            totals, before = dijkstra(
                graph, indices=batch, return_predecessors=True, limit=limits[batch].max(initial=0)
            )
            for source, total, previous in zip(batch.tolist(), totals, before, strict=True):
                for index in np.flatnonzero(pairs[:, 1] == source).tolist():
                    chain = [pairs[index, 0] + count]
                    if np.isfinite(total[chain[0]]) and total[chain[0]] <= most[index]:
                        while chain[-1] != source:
                            chain.append(previous[chain[-1]])
                        found[index] = self.points[np.array(chain) % count]
        return found
