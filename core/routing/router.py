"""Cheapest routes between the structures of one seabed."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..geometry.arrays import Flags, Floats, Ints, Points
from ..geometry.edges import Edges
from ..geometry.segments import as_xy
from .cheapest.network import Network, ways_between
from .cheapest.polish import Polisher
from .obstacles import Obstacle

if TYPE_CHECKING:
    from .seabed import Seabed

_ROUND_A_NODE = 1.005 / np.cos(np.pi / 6) * np.exp(2j * np.pi * np.arange(6) / 6)


class Router:
    """Finds routes through a network of waypoints, where the seabed has prices or very many corners.

    Args:
        cables: What routes must keep off, beside the zones and the structures.
        close: Whether they may pass structures at the bare clearance, in place of the berth.
    """

    def __init__(self, seabed: "Seabed", cables: Sequence[Obstacle] = (), close: bool = False) -> None:
        self.seabed, self.terrain, self.cables = seabed, seabed.terrain, cables
        self._walls = Edges(np.array([ring for cable in cables for ring in cable.rings], object))
        # A full berth round a close neighbour would swallow a route's own end.
        crowded = seabed.nearest.query(as_xy(seabed.nodes), [2])[0][:, 0] < 1.1 * seabed.berth_m
        self._berth_m = np.where(crowded | close, seabed.clearance_m + 0.02, seabed.berth_m)

    def tolls(self, own: Ints, starts: Points, ends: Points) -> Floats:
        """As the terrain's, and infinite too where a step is barred. It may come near its `own` two nodes."""
        segment, node, gap_m = self.seabed.passing(starts, ends, float(self._berth_m.max()))
        free = np.ones(len(starts), bool)
        free[segment[(gap_m < self._berth_m[node] - 0.01) & (own[segment] != node[:, None]).all(axis=1)]] = (
            False
        )
        for walls in (self._walls, self.seabed.zones.edges):
            if len(walls.start):
                free[walls.cuts(starts, ends).segment] = False
        tolls = np.full((2, len(starts)), np.inf)
        tolls[:, free] = self.terrain.legal_tolls(starts[free], ends[free])
        return tolls

    def network(
        self,
        terminals: Ints,
        within: Callable[[Points], Flags],
        checkpoint: Callable[[], None] = lambda: None,
        density: int = 1,
    ) -> Network:
        """Between these nodes, by the waypoints that lie `within` the region worth searching."""
        seabed, points, pairs = self.seabed, [self.terrain.waypoints[0]], [self.terrain.waypoints[1]]
        for obstacle in (seabed.zones.all, *self.cables):
            first, corners = sum(map(len, points)), obstacle.corners[0]
            points.append(corners)
            pairs.append(first + np.c_[np.arange(len(corners)), np.roll(np.arange(len(corners)), 1)])
        every = np.concatenate(
            [*points, (seabed.nodes[:, None] + self._berth_m[:, None] * _ROUND_A_NODE).ravel()]
        )
        kept = within(every)
        kept[kept] = self._may_bend(every[kept])
        neighbours = np.vstack(pairs)
        neighbours = (kept.cumsum() - 1 + len(terminals))[neighbours[kept[neighbours].all(axis=1)]]
        places, node = np.r_[seabed.nodes[terminals], every[kept]], np.r_[terminals, np.full(kept.sum(), -1)]
        checkpoint()
        ways = np.vstack([ways_between(places, len(terminals), density), neighbours])
        return Network(
            places, len(terminals), ways, lambda way: self.tolls(node[way], *places[way].T), checkpoint
        )

    def _may_bend(self, points: Points) -> Flags:
        gap_m, node = self.seabed.nearest.query(as_xy(points))
        barred = shapely.intersects_xy(self.seabed.zones.area, points.real, points.imag)
        return (gap_m > self._berth_m[node] - 0.01) & ~barred & self.terrain.may_bend(points)

    def polisher(
        self,
        ends: Ints,
        paths: Sequence[Points],
        per_m: Floats,
        checkpoint: Callable[[], None] = lambda: None,
        fee_weights: Floats | None = None,
    ) -> Polisher:
        weights = np.ones(len(paths)) if fee_weights is None else fee_weights

        def step_cost(route: Ints, starts: Points, stops: Points) -> Floats:
            checkpoint()
            ground, fees = self.tolls(ends[route], starts, stops)
            return np.abs(stops - starts) + (ground + weights[route] * fees) / per_m[route]

        return Polisher(self.terrain, paths, step_cost)

    def route(self, a: int, b: int, longest_m: float, per_m: float) -> Points | None:
        """The cheapest way that strays no further than a path of `longest_m` could."""
        ends, direct = np.array([[a, b]]), self.seabed.nodes[[a, b]]
        found, most_m = [], np.inf
        if self.seabed.legal(ends, [direct])[0] and not len(self._walls.cuts(direct[:1], direct[1:]).edge):
            toll = self.terrain.tolls(direct[:1], direct[1:]).sum()
            if not toll:
                return direct
            most_m = abs(direct[1] - direct[0]) + toll / per_m
            found = [direct]
        reach_m = min(longest_m, most_m)
        for density in (1, 3):
            network = self.network(
                ends[0], lambda p: np.abs(p - direct[0]) + np.abs(p - direct[1]) <= reach_m, density=density
            )
            rough = network.paths(np.array([[0, 1]]), per_m, np.array([np.inf]))[0]
            if rough is not None or found or np.isfinite(longest_m):
                break
        paths = found if rough is None else [*found, rough]
        if not paths:
            return None
        polisher = self.polisher(np.repeat(ends, len(paths), axis=0), paths, np.full(len(paths), per_m))
        polisher.straighten()
        polisher.polish()
        best = int(polisher.costs.argmin())
        if polisher.costs[best] < most_m - 1e-3:
            return polisher.paths[best]
        return direct if found else None
