"""The zones and structures that a single route must respect."""

from collections.abc import Callable, Sequence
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
from .cheapest.terrain import terrain_of
from .easing.alignment import Shape
from .easing.surroundings import Surroundings
from .obstacles import MIN_GAP_M, ROUNDING, Obstacle, Zones, disc_obstacles
from .router import Router
from .shortest import shortest_path

Route = tuple[int, int, Points]  # the lower node, the higher node, and the path from the first to the second

_ROUND_THE_FARM_M = 2000.0


class Seabed:
    """Nodes are the turbines, then the substations.

    A route must keep `clearance_m` from a node. It passes at `berth_m`, which also leaves the spacing to
    the node's own cables.
    """

    def __init__(self, study: Study, zones: Zones, substations_xy: Floats) -> None:
        self.study, self.zones, self.substations_xy = study, zones, substations_xy
        xy = np.vstack([study.site.turbines_xy, substations_xy])
        self.nodes = as_complex(xy)
        self.clearance_m = max(study.settings.structure_clearance_m, 2 * MIN_GAP_M)
        self.berth_m = np.maximum(self.clearance_m, ROUNDING * self._spacing_near(xy)) + 0.05
        self.terrain = terrain_of(study)
        self.is_priced = bool(self.terrain.zones or self.terrain.corridors)
        self.needs_network = self.is_priced or zones.is_intricate
        self._network: Network | None = None
        self.nearest = cKDTree(xy)
        self._tiles: dict[float, SegmentTiles] = {}
        settings = study.settings
        self.shape = Shape(settings.min_turn_radius_m, settings.lead_in_m, settings.min_entry_angle_deg)
        self.surroundings = _surroundings_of(study, zones, self.clearance_m)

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
        """Between all the nodes, and as far round them as routes usually go."""
        if self._network is None:
            region = shapely.multipoints(as_xy(self.nodes)).convex_hull.buffer(_ROUND_THE_FARM_M)
            shapely.prepare(region)
            self._network = Router(self).network(
                np.arange(len(self.nodes)),
                lambda p: shapely.intersects_xy(region, p.real, p.imag),
                checkpoint,
            )
        return self._network

    def _spacing_near(self, xy: Floats) -> Floats:
        return self.study.spacing_m(self.study.site.depth.deepest_near(xy))

    def passing(self, starts: Points, ends: Points, reach_m: float) -> tuple[Ints, Ints, Floats]:
        """Every segment and node within reach of each other, and their distance."""
        wide_m = 2.0 ** np.ceil(np.log2(max(reach_m, 128)))
        if wide_m not in self._tiles:
            self._tiles[wide_m] = SegmentTiles(self.nodes, self.nodes, wide_m)
        found = []
        for near in self._tiles[wide_m].near(starts, ends):
            step, offset = (ends - starts)[near.segment], self.nodes[near.item] - starts[near.segment]
            share = np.clip((offset * step.conj()).real / (step.real**2 + step.imag**2 + 1e-18), 0, 1)
            gaps = np.abs(offset - share * step)
            kept = (gaps < reach_m) & near.holds(share)
            found.append((near.segment[kept], near.item[kept], gaps[kept]))
        segment, node, gaps = map(np.concatenate, zip(*found, strict=True))
        return segment, node, gaps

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
        """The cheapest legal path from node a to node b, round these cables too.

        `per_m` is the cost of a metre of the cable, beside laying it. Without it, a middling one is taken.
        """
        if self.needs_network:
            return Router(self, cables).route(a, b, longest_m, self.terrain.per_m(per_m))
        return self._shortest(a, b, longest_m, cables)

    def _shortest(self, a: int, b: int, longest_m: float, cables: Sequence[Obstacle]) -> Points | None:
        start, goal = self.nodes[a], self.nodes[b]
        out, back = np.abs(self.nodes - start), np.abs(self.nodes - goal)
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


@lru_cache(maxsize=2)
def _surroundings_of(study: Study, zones: Zones, clearance_m: float) -> Surroundings:
    """Seabeds that differ only in where their substations stand share one."""
    return Surroundings(study, zones.area, zones.small, clearance_m)
