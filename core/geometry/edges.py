"""Where many straight segments cut the edges of many lines or outlines. Points are complex, x + iy."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from .arrays import Flags, Floats, Geometries, Ints, Points
from .tiles import SegmentTiles


class Cuts(NamedTuple):
    """The places where segments cut edges. Each array has the shape (cuts,).

    Attributes:
        segment, edge: The indices of the two.
        share: The share of the segment that lies before the cut.
        sine: The sine of the angle between them. It is positive where the segment passes to the edge's left.
    """

    segment: Ints
    edge: Ints
    share: Floats
    sine: Floats

    def where(self, chosen: Flags) -> "Cuts":
        return Cuts(self.segment[chosen], self.edge[chosen], self.share[chosen], self.sine[chosen])


class Edges:
    """The straight pieces of lines or rings, in order.

    Attributes:
        start, end: The two ends of each edge, of shape (edges,).
        owner: The index of the line that each edge belongs to.
    """

    def __init__(self, lines: Geometries) -> None:
        xy, owner = shapely.get_coordinates(lines, return_index=True)
        points = xy[:, 0] + 1j * xy[:, 1]
        is_edge = (owner[1:] == owner[:-1]) & (points[1:] != points[:-1])
        self.owner = owner[1:][is_edge]
        self.start = points[:-1][is_edge]
        self.end = points[1:][is_edge]
        self._mirrored = (self.end - self.start).conj()

    @cached_property
    def tiles(self) -> SegmentTiles:
        return SegmentTiles(self.start, self.end)

    def cuts(self, starts: Points, ends: Points) -> Cuts:
        """Return where these segments cut the edges, in the order of the segments.

        A vertex that lies on the other line counts as beside it, so that no cut is found twice.
        """
        # The imaginary part of conj(a) * b is the cross product of a and b.
        mirrored = (ends - starts).conj()
        found = []
        for near in self.tiles.near(starts, ends):
            start = starts.take(near.segment)
            step = mirrored.take(near.segment)
            starts_left = (step * (self.start.take(near.item) - start)).imag > 0
            ends_left = (step * (self.end.take(near.item) - start)).imag > 0
            astride = (starts_left != ends_left).nonzero()[0]
            segment = near.segment.take(astride)
            edge = near.item.take(astride)
            along = self._mirrored.take(edge)
            origin = self.start.take(edge)
            before = (along * (starts.take(segment) - origin)).imag
            after = (along * (ends.take(segment) - origin)).imag
            is_cut = (before > 0) != (after > 0)
            share = before / np.where(is_cut, before - after, 1)
            cut = (is_cut & near.holds(share, astride)).nonzero()[0]
            segment = segment.take(cut)
            sine = (after - before).take(cut) / np.abs(along.take(cut) * mirrored.take(segment))
            found.append(Cuts(segment, edge.take(cut), share.take(cut), sine))
        return found[0] if len(found) == 1 else Cuts(*map(np.concatenate, zip(*found, strict=True)))


def oriented_rings(areas: Geometries) -> tuple[Geometries, Ints]:
    """Return each outline, with the inside on its left, and the index of the area that it belongs to."""
    polygons, area = shapely.get_parts(areas, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    backward = shapely.is_ccw(rings) != (np.diff(polygon, prepend=-1) != 0)
    rings[backward] = shapely.reverse(rings[backward])
    return rings, area[polygon]
