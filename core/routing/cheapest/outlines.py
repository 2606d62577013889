"""Outlines along which the bends of a route slide."""

import numpy as np

from ...geometry.arrays import Floats, Geometries, Ints, Points, counted
from ...geometry.edges import Edges

_ON_OUTLINE_M = 0.05


class Outlines:
    """A place on them is its distance along all the rings, one after another."""

    def __init__(self, rings: Geometries) -> None:
        self.edges = edges = Edges(rings)
        self._lengths_m = np.abs(edges.end - edges.start)
        self._from_m = np.r_[0, self._lengths_m.cumsum()]
        self._ring_from_m = self._from_m[np.searchsorted(edges.owner, edges.owner)]
        self._ring_m = self._from_m[np.searchsorted(edges.owner, edges.owner, "right")] - self._ring_from_m

    def stops(self, pitch_m: float) -> tuple[Points, Ints]:
        """Each corner and points between them, and for each the next on its ring."""
        counts = np.ceil(self._lengths_m / pitch_m).astype(int)
        edge, rank = counted(counts)
        ring, following = self.edges.owner[edge], np.arange(1, len(edge) + 1)
        following = np.where(np.diff(ring, append=-1) == 0, following, np.searchsorted(ring, ring))
        return self._point(edge, rank / counts[edge]), following

    def edges_under(self, points: Points) -> Ints:
        """For each point an edge that it lies on, or -1."""
        under = np.full(len(points), -1)
        point, edge = self.edges.tiles.at(points)
        on = np.abs(self._point(edge, self._share(edge, points[point])) - points[point]) < _ON_OUTLINE_M
        under[point[on]] = edge[on]
        return under

    def moved(self, points: Points, edge: Ints, step_m: float) -> tuple[Points, Ints]:
        """About this far along from each point. A corner is preferred, as routes often turn there."""
        first_m = self._ring_from_m[edge]
        at_m = self._from_m[edge] + self._share(edge, points) * self._lengths_m[edge]
        at_m = first_m + (at_m - first_m + step_m) % self._ring_m[edge]
        edge = np.minimum(np.searchsorted(self._from_m, at_m, "right"), len(self._lengths_m)) - 1
        share = (at_m - self._from_m[edge]) / self._lengths_m[edge]
        at_corner = np.abs(share - share.round()) * self._lengths_m[edge] < abs(step_m) / 2
        return self._point(edge, np.where(at_corner, share.round(), share)), edge

    def _share(self, edge: Ints, points: Points) -> Floats:
        start = self.edges.start[edge]
        return np.clip(((points - start) / (self.edges.end[edge] - start)).real, 0, 1)

    def _point(self, edge: Ints, share: Floats) -> Points:
        return (1 - share) * self.edges.start[edge] + share * self.edges.end[edge]
