"""The zones and structures that a single route must respect."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.arrays import Flags, Floats, Ints, Points
from ..geometry.segments import as_complex, as_lines, as_xy, meets, segments_of
from ..geometry.tiles import SegmentTiles
from ..model.farm.study import Study
from ..model.rules.table import RULES
from .cheapest.network import Network
from .cheapest.terrain import Terrain
from .cheapest.tuning import NETWORK
from .easing.alignment import Shape
from .easing.surroundings import Surroundings
from .obstacles import MIN_GAP_M, ROUNDING, Obstacle, Zones, disc_obstacles
from .router import Router
from .shortest import shortest_path

Route = tuple[int, int, Points]  # the lower node, the higher node, and the path from the first to the second


class Seabed:
    """Tests and finds single routes, for one position of the substations.

    Nodes are numbered: first the turbines, then the substations. Arrays of nodes have the shape (nodes,).

    Args:
        substations_xy: The position of each substation, of shape (substations, 2). There may be none.

    Attributes:
        nodes: The position of each node.
        clearance_m: The distance that a route must keep from a node that it does not connect.
        berth_m: The distance at which new routes pass each node. It also leaves the spacing to the node's
            own cables.
        is_priced: Whether there are cost zones or other owners' lines.
        needs_network: Whether routes come from the `Router`, as an exact search cannot find them or is slow.
        nearest: A k-d tree of the nodes.
    """

    def __init__(self, study: Study, zones: Zones, substations_xy: Floats) -> None:
        self.study = study
        self.zones = zones
        self.substations_xy = substations_xy
        settings = study.settings
        xy = np.vstack([study.site.turbines_xy, substations_xy])
        self.nodes = as_complex(xy)
        self.clearance_m = _clearance_m(study)
        spacing_m = study.spacing_m(study.site.depth.deepest_near(xy))
        self.berth_m = np.maximum(self.clearance_m, ROUNDING * spacing_m) + 0.05
        self._shared = _shared_by_all_positions(study, zones)
        self.terrain = self._shared.terrain
        self.surroundings = self._shared.surroundings
        self.is_priced = bool(self.terrain.zones or self.terrain.corridors)
        self.needs_network = self.is_priced or zones.is_intricate
        self.nearest = cKDTree(xy)
        self.shape = Shape(settings.min_turn_radius_m, settings.lead_in_m, settings.min_entry_angle_deg)
        self._network: Network | None = None
        self._tiles: dict[float, SegmentTiles] = {}

    @cached_property
    def is_crowded(self) -> Flags:
        """Whether each node has a neighbour so near that a full berth would bar the routes to that one."""
        return self.nearest.query(as_xy(self.nodes), [2])[0][:, 0] < 1.1 * self.berth_m

    @cached_property
    def locked_routes(self) -> list[Route]:
        """The locked cables, but for those to a substation that this seabed lacks."""
        locks = (lock if lock.source < lock.target else lock.reversed() for lock in self.study.site.locked)
        return [(c.source, c.target, as_complex(c.path_xy)) for c in locks if c.target < len(self.nodes)]

    @cached_property
    def close_router(self) -> Router:
        """Prices the steps of routes that are already in lanes, and so may pass structures closely."""
        return Router(self, close=True)

    @cached_property
    def _discs(self) -> list[Obstacle]:
        return disc_obstacles(self.nodes, self.berth_m)

    def network(self, checkpoint: Callable[[], None]) -> Network:
        """Return the network between all nodes. That between the turbines is built once for all positions."""
        if self._network is None:
            count = self.study.count
            if self._shared.network is None:
                alone = Seabed(self.study, self.zones, np.empty((0, 2)))
                self._shared.network = Router(alone).network(
                    np.arange(count), alone._is_near_farm, checkpoint
                )
            self._network = self._shared.network
            if len(substations := np.arange(count, len(self.nodes))):
                self._network = Router(self).network(
                    substations, self._is_near_farm, checkpoint, self._network
                )
        return self._network

    def _is_near_farm(self, points: Points) -> Flags:
        region = shapely.multipoints(as_xy(self.nodes)).convex_hull.buffer(NETWORK.round_the_farm_m)
        shapely.prepare(region)
        return shapely.intersects_xy(region, points.real, points.imag)

    def passing(self, starts: Points, ends: Points, reach_m: float) -> tuple[Ints, Ints, Floats]:
        """Return every segment and node that are within reach of each other, and their distance."""
        wide_m = 2.0 ** math.ceil(math.log2(max(reach_m, 128)))
        if wide_m not in self._tiles:
            self._tiles[wide_m] = SegmentTiles(self.nodes, self.nodes, wide_m)
        steps = ends - starts
        found = []
        for near in self._tiles[wide_m].near(starts, ends):
            step = steps.take(near.segment)
            offset = self.nodes.take(near.item) - starts.take(near.segment)
            share = (offset * step.conj()).real / ((step * step.conj()).real + 1e-18)
            share = np.minimum(np.maximum(share, 0), 1)
            gap_m = np.abs(offset - share * step)
            kept = ((gap_m < reach_m) & near.holds(share)).nonzero()[0]
            found.append((near.segment.take(kept), near.item.take(kept), gap_m.take(kept)))
        segment, node, gap_m = found[0] if len(found) == 1 else map(np.concatenate, zip(*found, strict=True))
        return segment, node, gap_m

    def legal(self, ends: Ints, paths: Sequence[Points], with_small_zones: bool = False) -> Flags:
        """Return whether each path avoids the zones and other nodes, and crosses lines as it must.

        Args:
            ends: The two nodes of each path, of shape (paths, 2).
            with_small_zones: Whether to mind the small zones too, as finished routes must.
        """
        if not len(paths):
            return np.zeros(0, bool)
        owner, starts, stops = segments_of(paths)
        legal = np.ones(len(paths), bool)
        legal[self._too_near_nodes(ends, owner, starts, stops)] = False
        legal[owner[self.in_zones(starts, stops, with_small_zones)]] = False
        if self.terrain.corridors:
            legal &= np.isfinite(self.terrain.corridors.fees(owner, starts, stops, len(paths)))
        return legal

    def are_usable(self, routes: Sequence[Route]) -> Flags:
        """Return whether each route passes the rules' own tests, and neither crosses nor doubles a lock."""
        paths = [route[2] for route in routes]
        usable = ~fails_a_route_test(self.study, paths)
        if self.locked_routes and routes:
            locks = as_lines([lock[2] for lock in self.locked_routes])
            usable[shapely.STRtree(as_lines(paths)).query(locks, "crosses")[1]] = False
            locked_pairs = {lock[:2] for lock in self.locked_routes}
            usable &= [route[:2] not in locked_pairs for route in routes]
        return usable

    def admits(self, a: int, b: int, path: Points) -> bool:
        """Return whether one new route is both legal and usable."""
        return bool(self.legal(np.array([[a, b]]), [path])[0] and self.are_usable([(a, b, path)])[0])

    def broken_rules(self, ends: Ints, paths: Sequence[Points], with_small_zones: bool) -> dict[str, Flags]:
        """Return, for each rule on a single route, which paths break it. The arguments are as in `legal`."""
        owner, starts, stops = segments_of(paths)
        every = np.arange(len(paths))
        broken: dict[str, Flags] = {}
        for k in np.unique(owner[self.in_zones(starts, stops, with_small_zones)]):
            broken.setdefault(self.zone_rule_near([paths[k]]), every < 0)[k] = True
        broken["clearance"] = np.isin(every, self._too_near_nodes(ends, owner, starts, stops))
        if corridors := self.terrain.corridors:
            over = corridors.lines.crossings(owner, starts, stops)
            broken["crossing_angle"] = np.isin(every, over.route[over.angle_deg < corridors.least_deg - 1e-6])
            broken["corridor"] = np.isinf(corridors.fees(owner, starts, stops, len(paths)))
        broken["crossing"] = ~shapely.is_simple(as_lines(paths))
        return broken | failed_route_tests(self.study, paths)

    def zone_rule_near(self, paths: Sequence[Points]) -> str:
        """Return the rule behind the barred area that these paths enter, or else come nearest to."""
        site = self.study.site
        lines = shapely.multilinestrings(as_lines(paths))
        gaps_m = {}
        if site.exclusions is not None:
            gaps_m["exclusion"] = site.exclusions.distance(lines)
        if site.boundary is not None:
            gaps_m["boundary"] = site.boundary.boundary.distance(lines)
        if site.steep is not None:
            gaps_m["slope"] = site.steep.distance(lines)
        return min(gaps_m, key=gaps_m.__getitem__, default="boundary")

    def _too_near_nodes(self, ends: Ints, owner: Ints, starts: Points, stops: Points) -> Ints:
        """Return the owners of the segments that come within the clearance of a node not their own."""
        segment, node, _ = self.passing(starts, stops, self.clearance_m)
        return owner[segment][(ends[owner[segment]] != node[:, None]).all(axis=1)]

    def in_zones(self, starts: Points, ends: Points, with_small_zones: bool = False) -> Flags:
        """Return whether each segment enters a zone in which no cable may run."""
        inside = np.zeros(len(starts), bool)
        if not self.zones.area.is_empty:
            inside |= meets(self.zones.area, starts, ends)
        if with_small_zones and self.zones.small is not None:
            inside |= self.zones.small.hit_by(starts, ends)
        return inside

    def route(
        self,
        a: int,
        b: int,
        longest_m: float = np.inf,
        cables: Sequence[Obstacle] = (),
        per_m: float | None = None,
    ) -> Points | None:
        """Return the cheapest legal path from node a to node b, or None if none is found.

        Args:
            longest_m: About the greatest length that is worth looking for.
            cables: What the path must go round, beside the zones and the structures.
            per_m: The price of a metre of the cable, apart from laying it. The default is a middling one.
        """
        if self.needs_network:
            return Router(self, cables).route(a, b, longest_m, self.terrain.per_m(per_m))
        return self._shortest(a, b, longest_m, cables)

    def _shortest(self, a: int, b: int, longest_m: float, cables: Sequence[Obstacle]) -> Points | None:
        start, goal = self.nodes[[a, b]]
        out = np.abs(self.nodes - start)
        back = np.abs(self.nodes - goal)
        near = out + back <= longest_m + 2.2 * self.berth_m
        near[[a, b]] = False
        # A full berth round a close neighbour would swallow the route's own end.
        close = near & (np.minimum(out, back) < 1.1 * self.berth_m)
        discs = [self._discs[node] for node in np.flatnonzero(near & ~close)]
        if close.any():
            discs += disc_obstacles(self.nodes[close], np.full(close.sum(), self.clearance_m))
        return shortest_path(
            start, goal, [self.zones.near(start, goal, longest_m), *discs, *cables], longest_m
        )


def failed_route_tests(study: Study, paths: Sequence[Points]) -> dict[str, Flags]:
    """Return, for each rule in force that brings its own test of a route, which of these paths fail it."""
    tests = {
        name: rule.route_test for name, rule in RULES.items() if rule.route_test and not rule.idle(study)
    }
    paths_xy = [as_xy(path) for path in paths] if tests else []
    return {name: test(study, paths_xy) for name, test in tests.items() if paths_xy}


def fails_a_route_test(study: Study, paths: Sequence[Points]) -> Flags:
    return np.any([np.zeros(len(paths), bool), *failed_route_tests(study, paths).values()], axis=0)


def _clearance_m(study: Study) -> float:
    return max(study.settings.structure_clearance_m, 2 * MIN_GAP_M)


@dataclass
class _Shared:
    """What is slow to build and does not depend on the substations. `network` joins only the turbines."""

    terrain: Terrain
    surroundings: Surroundings
    network: Network | None = None


@lru_cache(maxsize=2)
def _shared_by_all_positions(study: Study, zones: Zones) -> _Shared:
    surroundings = Surroundings(study, zones.area, _clearance_m(study))
    return _Shared(Terrain(study, zones.all.rings), surroundings)
