"""The zones and structures that a single route must respect."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.arrays import Flags, Floats, Geometries, Ints, Points
from ..geometry.segments import as_complex, as_lines, as_xy, meets, segments_of
from ..geometry.tiles import SegmentTiles
from ..model.costs.measures import measure_routes
from ..model.farm.study import Study
from .cheapest.network import Network
from .cheapest.terrain import terrain_of
from .obstacles import MIN_GAP_M, ROUNDING, Obstacle, Zones, disc_obstacles
from .router import Router
from .shortest import shortest_path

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

    def legal(self, ends: Ints, paths: Sequence[Points]) -> Flags:
        """Whether each path between its two nodes avoids other nodes and zones, and crosses lines well."""
        if not len(paths):
            return np.zeros(0, bool)
        owner, starts, stops = segments_of(paths)
        legal = np.ones(len(paths), bool)
        legal[self._too_near_nodes(ends, owner, starts, stops)] = False
        legal[owner[self.in_zones(starts, stops)]] = False
        if self.terrain.corridors:
            legal &= np.isfinite(self.terrain.corridors.fees(owner, starts, stops, len(paths)))
        return legal

    def broken_rules(self, ends: Ints, paths: Sequence[Points]) -> dict[str, Flags]:
        """Return, for each rule on a single route, which of these paths break it.

        It is slower than `legal`, and is for laying the blame. The arguments are those of `legal`.
        """
        site = self.study.site
        lines = as_lines(paths)
        owner, starts, stops = segments_of(paths)
        every = np.arange(len(paths))
        in_zone = np.isin(every, owner[self.in_zones(starts, stops)])
        broken = {}
        for rule, area in (("boundary", site.boundary), ("slope", site.steep)):
            if area is not None and in_zone.any():
                inside = rule == "boundary"
                broken[rule] = in_zone & (
                    ~shapely.covers(area, lines) if inside else shapely.crosses(lines, area)
                )
                in_zone &= ~broken[rule]
        broken["boundary" if site.exclusions is None and "boundary" not in broken else "exclusion"] = in_zone
        broken["clearance"] = np.isin(every, self._too_near_nodes(ends, owner, starts, stops))
        if corridors := self.terrain.corridors:
            over = corridors.lines.crossings(owner, starts, stops)
            broken["crossing_angle"] = np.isin(every, over.route[over.angle_deg < corridors.least_deg - 1e-6])
            broken["corridor"] = np.isinf(corridors.fees(owner, starts, stops, len(paths)))
        broken["crossing"] = ~shapely.is_simple(lines)
        return broken | failed_route_tests(self.study, paths)

    def _too_near_nodes(self, ends: Ints, owner: Ints, starts: Points, stops: Points) -> Ints:
        """Return the owners of the segments that come within the clearance of a node not their own."""
        segment, node, _ = self.passing(starts, stops, self.clearance_m)
        return owner[segment][(ends[owner[segment]] != node[:, None]).all(axis=1)]

    def in_zones(self, starts: Points, ends: Points) -> Flags:
        if self.zones.area.is_empty:
            return np.zeros(len(starts), bool)
        return meets(self.zones.area, starts, ends)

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
    longest_m = study.settings.max_cable_length_m
    if longest_m is None:
        return {}
    return {"cable_length": measure_routes(study, [as_xy(path) for path in paths]).cable_m > longest_m}


def boxes(starts: Points, ends: Points, margin_m: Floats | float) -> Geometries:
    low, high = np.minimum(as_xy(starts), as_xy(ends)).T, np.maximum(as_xy(starts), as_xy(ends)).T
    return shapely.box(*(low - margin_m), *(high + margin_m))
