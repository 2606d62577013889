"""The zones and structures that a single route must respect."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..model.arrays import Flags, Floats, Geometries, Ints, Points
from ..model.study import Study
from .obstacles import MIN_GAP_M, ROUNDING, Obstacle, Zones, disc_obstacles
from .segments import as_complex, as_xy, meets, point_gap, segments_of
from .shortest import shortest_path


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
        self.nearest = cKDTree(xy)
        self._index = shapely.STRtree(shapely.points(xy))

    @cached_property
    def _discs(self) -> list[Obstacle]:
        return disc_obstacles(self.nodes, self.berth_m)

    def _spacing_near(self, xy: Floats) -> Floats:
        return self.study.spacing_m(self.study.site.depth.deepest_near(xy))

    def passing(self, starts: Points, ends: Points, reach_m: float) -> tuple[Ints, Ints, Floats]:
        """Every segment and node within reach of each other, and their distance."""
        segment, node = self._index.query(boxes(starts, ends, reach_m))
        gaps = point_gap(self.nodes[node], starts[segment], ends[segment])
        near = gaps < reach_m
        return segment[near], node[near], gaps[near]

    def legal(self, ends: Ints, paths: Sequence[Points]) -> Flags:
        """Whether each path, between its two nodes, keeps clear of the other nodes and of the zones."""
        if not len(paths):
            return np.zeros(0, bool)
        owner, starts, stops = segments_of(paths)
        segment, node, _ = self.passing(starts, stops, self.clearance_m)
        legal = np.ones(len(paths), bool)
        legal[owner[segment][(ends[owner[segment]] != node[:, None]).all(axis=1)]] = False
        legal[owner[self.in_zones(starts, stops)]] = False
        return legal

    def in_zones(self, starts: Points, ends: Points) -> Flags:
        if self.zones.area.is_empty:
            return np.zeros(len(starts), bool)
        return meets(self.zones.area, starts, ends)

    def route(
        self, a: int, b: int, longest_m: float = np.inf, cables: Sequence[Obstacle] = ()
    ) -> Points | None:
        """The shortest legal path from node a to node b, round these cables too."""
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


def boxes(starts: Points, ends: Points, margin_m: Floats | float) -> Geometries:
    low, high = np.minimum(as_xy(starts), as_xy(ends)).T, np.maximum(as_xy(starts), as_xy(ends)).T
    return shapely.box(*(low - margin_m), *(high + margin_m))
