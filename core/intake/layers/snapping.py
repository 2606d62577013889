"""Where drawn lines meet structures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ...geometry.arrays import Floats
from ...model.farm.layout import LOOSE, Cable
from ...model.rules.findings import TOLERANCE_M

Outlines = Sequence[BaseGeometry | None]

ON_STRUCTURE_M = 0.75  # what rounding to whole metres can move a vertex
_PLATFORM_REACHES = 2  # cables are mapped to a platform's edge, and a point marks only its middle
_NEAR_MISS_M = 200.0


@dataclass(frozen=True)
class Visit:
    """A visit is one pass of a line within reach of a structure.

    `vertex_m` is infinite without a vertex in reach.
    """

    gap_m: float
    along_m: float
    node: int
    vertex_m: float


class Targets:
    """Targets are what lines may connect: turbines, then substations, which may have outlines."""

    def __init__(
        self, turbines_xy: Floats, substations_xy: Floats, tolerance_m: float, outlines: Outlines = ()
    ) -> None:
        self.xy = np.vstack([turbines_xy, substations_xy])
        self.reach_m = tolerance_m + TOLERANCE_M
        self.shapes = shapely.points(self.xy)
        self._end_reach_m = np.full(len(self.xy), self.reach_m)
        self._end_reach_m[len(turbines_xy) :] *= _PLATFORM_REACHES
        for node, outline in enumerate(outlines, len(turbines_xy)):
            if outline is not None:
                self.shapes[node], self._end_reach_m[node] = outline, self.reach_m
        self._tree = shapely.STRtree(self.shapes)

    def nearest(self, xy: Floats) -> tuple[list[int], Floats]:
        pairs, gaps_m = self._tree.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)
        return pairs[1].tolist(), gaps_m

    def at_ends(self, path_xy: Floats) -> list[int]:
        nodes, gaps_m = self.nearest(path_xy[[0, -1]])
        return np.where(gaps_m <= self._end_reach_m[nodes], nodes, LOOSE).tolist()

    def gaps_m(self, node: int, path_xy: Floats) -> Floats:
        return shapely.distance(self.shapes[node], shapely.points(path_xy))

    def stays_at_one(self, path_xy: Floats) -> bool:
        """Return whether the line never leaves one structure."""
        first, last = self.at_ends(path_xy)
        return first == last != LOOSE and self.gaps_m(first, path_xy).max() <= self._end_reach_m[first]

    def visits(self, path_xy: Floats) -> Iterator[Visit]:
        """Return each pass of the line near a structure, except those at which it starts and ends."""
        legs = shapely.linestrings(np.stack([path_xy[:-1], path_xy[1:]], axis=1))
        starts_m, ends = np.r_[0, shapely.length(legs).cumsum()], self.at_ends(path_xy)
        corners = np.stack([path_xy[:-1], path_xy[1:]])
        boxes = shapely.box(*(corners.min(axis=0) - self.reach_m).T, *(corners.max(axis=0) + self.reach_m).T)
        pairs = self._tree.query(boxes)
        near_legs, nodes = pairs[:, shapely.distance(legs[pairs[0]], self.shapes[pairs[1]]) <= self.reach_m]
        for node in np.unique(nodes).tolist():
            gaps_m, own = self.gaps_m(node, path_xy), np.sort(near_legs[nodes == node])
            stay = np.r_[0, (gaps_m[1:-1] > self._end_reach_m[node]).cumsum()]  # rises as the line leaves
            at_an_end = {stay[side] for side in (0, -1) if ends[side] == node}
            for number in sorted(set(stay[own]) - at_an_end):
                run, centre = own[stay[own] == number], shapely.Point(self.xy[node])
                leg = run[shapely.distance(legs[run], centre).argmin()]
                along_m, vertex_m = (
                    starts_m[leg] + legs[leg].project(centre),
                    gaps_m[np.r_[run, run + 1]].min(),
                )
                if 0 < along_m < starts_m[-1]:
                    gap_m = legs[leg].distance(self.shapes[node])
                    yield Visit(gap_m, along_m, node, vertex_m if vertex_m <= self.reach_m else math.inf)

    def snapped(self, cables: Sequence[Cable]) -> list[Cable]:
        """Return the cables with their ends on their structures.

        Moving the ends must not make cables cross.
        """
        zones = {node: shape for node, shape in enumerate(self.shapes) if shape.geom_type == "Polygon"}
        paths_at: dict[int, list[Floats]] = defaultdict(list)
        for cable in cables:
            paths_at[cable.target].append(cable.path_xy)
            paths_at[cable.source].append(cable.path_xy[::-1])
        paths_at.pop(LOOSE, None)
        for node, paths in paths_at.items():
            gap_m = self.gaps_m(node, np.array([path[-1] for path in paths])).max()
            if gap_m > TOLERANCE_M:
                lines = [shapely.LineString(self._ending_at(node, path, zones)) for path in paths]
                if shapely.STRtree(lines).query(lines, "crosses").size:
                    zones[node] = self.shapes[node].buffer(1.01 * gap_m)
        moved = []
        for cable in cables:
            backward_xy = self._ending_at(cable.target, cable.path_xy, zones)[::-1]
            moved.append(replace(cable, path_xy=self._ending_at(cable.source, backward_xy, zones)[::-1]))
        return moved

    def _ending_at(self, node: int, path_xy: Floats, zones: dict[int, BaseGeometry]) -> Floats:
        """End a path straight at the structure, from the edge of its zone or from the last vertex out of
        reach.
        """
        if node == LOOSE:
            return path_xy
        gaps_m = self.gaps_m(node, path_xy)
        reach_m = self.reach_m if gaps_m[-1] > TOLERANCE_M else TOLERANCE_M
        reach_m = self._end_reach_m[node] if node in zones else reach_m
        last = np.flatnonzero(gaps_m[:-1] > reach_m).max(initial=0)
        if node not in zones:
            return np.vstack([path_xy[: last + 1], self.xy[node]])
        tail = shapely.LineString(path_xy[last:])
        inside = shapely.points(shapely.get_coordinates(tail.intersection(zones[node])))
        outside = substring(tail, 0, shapely.line_locate_point(tail, inside).min(initial=tail.length))
        return np.vstack([path_xy[:last], shapely.get_coordinates(outside), self.xy[node]])

    def near_misses(self, loose_xy: Floats, missed: Sequence[int] = (), paths: Sequence[Floats] = ()) -> str:
        """Return advice on loose ends that just miss a structure or each other, and on structures just
        `missed`.
        """
        gaps_m = self.nearest(loose_xy)[1]
        limit_m = min(_NEAR_MISS_M, np.median(cKDTree(self.xy).query(self.xy, 2)[0][:, 1]) / 3)
        adrift_xy = loose_xy[gaps_m > limit_m]
        gaps_m = np.r_[gaps_m, cKDTree(adrift_xy).query(adrift_xy, 2)[0][:, 1]]
        if len(missed) and len(paths):
            gaps_m = np.r_[gaps_m, shapely.distance(self.shapes[missed], shapely.MultiLineString(paths))]
        gaps_m = gaps_m[(gaps_m > self.reach_m) & (gaps_m <= limit_m)]
        if not len(gaps_m):
            return ""
        enough_m = math.ceil(gaps_m.max() - TOLERANCE_M)
        return (
            f"The layout's lines just miss a structure, or each other, by up to {enough_m} m. "
            f"If they are meant to connect, set site.snap_tolerance_m = {enough_m}."
        )
