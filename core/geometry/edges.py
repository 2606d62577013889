"""Where many straight segments cut the edges of many lines or outlines. Points are complex, x + iy."""

from typing import NamedTuple

import numpy as np
import shapely

from .arrays import Floats, Geometries, Ints, Points
from .tiles import SegmentTiles


class Cuts(NamedTuple):
    """For each cut: the segment, the edge, the share of the segment before it, and the sine of the angle.

    The sine is positive where the segment passes to the edge's left.
    """

    segment: Ints
    edge: Ints
    share: Floats
    sine: Floats


class Edges:
    """The straight pieces of lines or rings, in order. `owner` is the line that each belongs to."""

    def __init__(self, lines: Geometries) -> None:
        xy, owner = shapely.get_coordinates(lines, return_index=True)
        points = xy[:, 0] + 1j * xy[:, 1]
        real = (owner[1:] == owner[:-1]) & (points[1:] != points[:-1])
        self.owner, self.start, self.end = owner[1:][real], points[:-1][real], points[1:][real]
        self.tiles = SegmentTiles(self.start, self.end)

    def cuts(self, starts: Points, ends: Points) -> Cuts:
        """A vertex that lies on the other line counts as beside it, so that no cut is found twice."""
        found = []
        for near in self.tiles.near(starts, ends):
            start, step = starts[near.segment], (ends - starts)[near.segment].conj()
            first, last = ((step * (tips[near.item] - start)).imag > 0 for tips in (self.start, self.end))
            astride = np.flatnonzero(first != last)
            segment, edge = near.segment[astride], near.item[astride]
            along = (self.end[edge] - self.start[edge]).conj()
            before, after = ((along * (tips[segment] - self.start[edge])).imag for tips in (starts, ends))
            cut = (before > 0) != (after > 0)
            share = before / np.where(cut, before - after, 1)
            cut &= near.holds(share, astride)
            sine = (after - before)[cut] / np.abs(along[cut] * step[astride][cut])
            found.append((segment[cut], edge[cut], share[cut], sine))
        return Cuts(*map(np.concatenate, zip(*found, strict=True)))


def oriented_rings(areas: Geometries) -> tuple[Geometries, Ints]:
    """Return each outline, with the inside on its left, and the index of the area that it belongs to."""
    polygons, area = shapely.get_parts(areas, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    backward = shapely.is_ccw(rings) != (np.diff(polygon, prepend=-1) != 0)
    rings[backward] = shapely.reverse(rings[backward])
    return rings, area[polygon]
