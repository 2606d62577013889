"""Finds the cheapest routes between structures, where the seabed has prices or very many corners."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..geometry.arrays import Flags, Floats, Ints, Points
from ..geometry.edges import Edges
from ..geometry.segments import as_xy, point_gap
from .cheapest.network import NO_NETWORK, Network, ways_from
from .cheapest.polish import Polisher
from .obstacles import Obstacle

if TYPE_CHECKING:
    from .seabed import Seabed

# The corners of a hexagon that just holds the unit circle.
_ROUND_A_NODE = 1.005 / np.cos(np.pi / 6) * np.exp(2j * np.pi * np.arange(6) / 6)
_BATCH = 20_000  # ways that are priced between two checkpoints


def _never_stop() -> None:
    """Stand in for a checkpoint, in work that is always short."""


class Router:
    """Finds each route roughly in a network of waypoints, and then polishes it.

    Args:
        cables: What routes must keep off, beside the zones and the structures.
        close: Whether routes may pass structures at the bare clearance, in place of the seabed's `berth_m`.
    """

    def __init__(self, seabed: "Seabed", cables: Sequence[Obstacle] = (), close: bool = False) -> None:
        self.seabed = seabed
        self.terrain = seabed.terrain
        self.cables = cables
        self._walls = Edges(np.array([ring for cable in cables for ring in cable.rings], object))
        self._berth_m = np.where(seabed.is_crowded | close, seabed.clearance_m + 0.02, seabed.berth_m)

    def tolls(self, own: Ints, starts: Points, ends: Points) -> Floats:
        """Return the terrain's `legal_tolls`, but infinity too where a structure or a cable bars a step.

        Args:
            own: The two nodes that each step may come near, of shape (steps, 2).
            starts, ends: The steps, of shape (steps,).
        """
        segment, node, gap_m = self.seabed.passing(starts, ends, float(self._berth_m.max()))
        is_too_near = (
            (gap_m < self._berth_m[node] - 0.01) & (own[segment, 0] != node) & (own[segment, 1] != node)
        )
        is_free = np.ones(len(starts), bool)
        is_free[segment[is_too_near]] = False
        if self.cables:
            is_free[self._walls.cuts(starts, ends).segment] = False
        free = is_free.nonzero()[0]
        tolls = np.full((2, len(starts)), np.inf)
        tolls[:, free] = self.terrain.legal_tolls(starts[free], ends[free])
        return tolls

    def network(
        self,
        nodes: Ints,
        within: Callable[[Points], Flags],
        checkpoint: Callable[[], None] = _never_stop,
        base: Network = NO_NETWORK,
        density: int = 1,
    ) -> Network:
        """Build a network between structures, or add structures to one.

        Args:
            nodes: The structures at which routes may end, beside those of the `base`.
            within: Returns which of some waypoints lie in the region worth searching.
            checkpoint: Is called during long work, and raises to abandon it.
            base: A network that was built as if the `nodes` were not there. Its ways are not priced again.
            density: Multiplies the number of ways from each point.
        """
        waypoints, neighbours = self._waypoints()
        is_new = within(waypoints) & ~np.isin(waypoints, base.points)
        is_new[is_new] = self._may_bend(waypoints[is_new])
        points = np.concatenate([base.points, self.seabed.nodes[nodes], waypoints[is_new]])
        node = np.concatenate([base.node, nodes, np.full(is_new.sum(), -1)])
        neighbours = neighbours[is_new[neighbours].all(axis=1)]
        neighbours = (is_new.cumsum() - 1 + len(base.points) + len(nodes))[neighbours]
        checkpoint()
        ways = np.concatenate([ways_from(points, node >= 0, len(base.points), density), neighbours])
        codes = np.sort(np.minimum(*ways.T).astype(np.int64) * len(points) + np.maximum(*ways.T))
        ways = np.stack(np.divmod(codes[np.diff(codes, prepend=-1) != 0], len(points)), axis=1)

        is_kept = np.ones(len(base.ways), bool)
        starts, ends = base.points[base.ways.T]
        for added in nodes if len(base.ways) else ():
            is_kept &= point_gap(self.seabed.nodes[added], starts, ends) > self._berth_m[added] - 0.01
        all_ways = [base.ways[is_kept]]
        all_tolls = [base.tolls[:, is_kept]]
        for batch in np.array_split(ways, len(ways) // _BATCH + 1):
            checkpoint()
            tolls = self.tolls(node[batch], *points[batch.T])
            is_legal = np.isfinite(tolls[0])
            all_ways.append(batch[is_legal])
            all_tolls.append(tolls[:, is_legal])
        return Network(points, node, np.concatenate(all_ways), np.concatenate(all_tolls, axis=1))

    def _waypoints(self) -> tuple[Points, Ints]:
        """Return every place at which a route may want to bend, and the pairs that are neighbours there."""
        on_terrain, neighbours = self.terrain.waypoints
        points = [on_terrain]
        pairs = [neighbours]
        first = len(on_terrain)
        for obstacle in (self.seabed.zones.all, *self.cables):
            corner = np.arange(obstacle.corners.shape[1])
            points.append(obstacle.corners[0])
            pairs.append(first + np.stack([corner, corner[corner - 1]], axis=1))
            first += len(corner)
        points.append((self.seabed.nodes[:, None] + self._berth_m[:, None] * _ROUND_A_NODE).ravel())
        return np.concatenate(points), np.concatenate(pairs)

    def _may_bend(self, points: Points) -> Flags:
        gap_m, node = self.seabed.nearest.query(as_xy(points))
        is_barred = shapely.intersects_xy(self.seabed.zones.area, points.real, points.imag)
        return (gap_m > self._berth_m[node] - 0.01) & ~is_barred & self.terrain.may_bend(points)

    def polisher(
        self,
        ends: Ints,
        paths: Sequence[Points],
        per_m: Floats,
        checkpoint: Callable[[], None] = _never_stop,
        fee_weights: Floats | None = None,
    ) -> Polisher:
        """Return a polisher that holds these paths.

        Args:
            ends: The two nodes of each path, of shape (paths, 2).
            per_m: The cost of a metre of open seabed for each path.
            fee_weights: Multiplies the price of each path's crossings.
        """
        weights = np.ones(len(paths)) if fee_weights is None else fee_weights

        def step_cost(route: Ints, starts: Points, stops: Points) -> Floats:
            checkpoint()
            ground, fees = self.tolls(ends[route], starts, stops)
            return np.abs(stops - starts) + (ground + weights[route] * fees) / per_m[route]

        return Polisher(self.terrain, paths, step_cost)

    def route(self, a: int, b: int, longest_m: float, per_m: float) -> Points | None:
        """Return the cheapest path from node a to node b, or None if none is found.

        Args:
            longest_m: The path strays no further from the straight line than one of this length could.
            per_m: The cost of a metre of open seabed.
        """
        ends = np.array([[a, b]])
        direct = self.seabed.nodes[[a, b]]
        is_open = self.seabed.legal(ends, [direct])[0] and not len(
            self._walls.cuts(direct[:1], direct[1:]).edge
        )
        direct_cost_m = np.inf
        if is_open:
            toll = self.terrain.tolls(direct[:1], direct[1:]).sum()
            if not toll:
                return direct
            direct_cost_m = abs(direct[1] - direct[0]) + toll / per_m

        def within(points: Points) -> Flags:
            return np.abs(points - direct[0]) + np.abs(points - direct[1]) <= min(longest_m, direct_cost_m)

        paths = [direct] if is_open else []
        # The denser network is for a route that must be found at any length, such as one through a maze.
        for density in (1, 3):
            network = self.network(ends[0], within, density=density)
            [rough] = network.paths(ends, per_m, np.array([np.inf]), _never_stop)
            paths += [] if rough is None else [rough]
            if paths or np.isfinite(longest_m):
                break
        if not paths:
            return None
        polisher = self.polisher(np.repeat(ends, len(paths), axis=0), paths, np.full(len(paths), per_m))
        polisher.straighten()
        polisher.polish()
        best = int(polisher.costs.argmin())
        if polisher.costs[best] < direct_cost_m - 1e-3:
            return polisher.paths[best]
        return direct if is_open else None
