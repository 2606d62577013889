"""Outlines along which the bends of a route slide."""

import numpy as np

from ...geometry.arrays import Floats, Geometries, Ints, Points, counted
from ...geometry.edges import Edges

_ON_OUTLINE_M = 0.05


class Outlines:
    """Closed rings. A place on them is measured along all the rings, one after another."""

    def __init__(self, rings: Geometries) -> None:
        self.edges = Edges(rings)
        ring = self.edges.owner
        self._lengths_m = np.abs(self.edges.end - self.edges.start)
        self._from_m = np.r_[0, self._lengths_m.cumsum()]
        self._ring_from_m = self._from_m[np.searchsorted(ring, ring)]
        self._ring_m = self._from_m[np.searchsorted(ring, ring, "right")] - self._ring_from_m

    def sample(self, pitch_m: float) -> tuple[Points, Ints]:
        """Return points at most this far apart, with all corners among them, and the next of each."""
        counts = np.ceil(self._lengths_m / pitch_m).astype(int)
        edge, rank = counted(counts)
        ring = self.edges.owner[edge]
        is_last = np.diff(ring, append=-1) != 0
        following = np.where(is_last, np.searchsorted(ring, ring), np.arange(1, len(edge) + 1))
        return self._point(edge, rank / counts[edge]), following

    def edges_under(self, points: Points) -> Ints:
        """Return for each point an edge that it lies on, or -1."""
        under = np.full(len(points), -1)
        point, edge = self.edges.tiles.at(points)
        on = np.abs(self._point(edge, self._share(edge, points[point])) - points[point]) < _ON_OUTLINE_M
        under[point[on]] = edge[on]
        return under

    def moved(self, points: Points, edge: Ints, steps_m: Floats) -> tuple[Points, Ints]:
        """Move points along their rings. A corner nearby is preferred, as routes often turn there.

        Args:
            points, edge: The points and the edges under them, of shape (points,).
            steps_m: The distances to move each point by, of shape (steps,). A negative one leads back.

        Returns:
            The new points and the edges under them, of shape (points, steps).
        """
        first_m = self._ring_from_m[edge, None]
        at_m = self._from_m[edge] + self._share(edge, points) * self._lengths_m[edge]
        at_m = first_m + (at_m[:, None] - first_m + steps_m) % self._ring_m[edge, None]
        edge = np.minimum(self._from_m.searchsorted(at_m, "right"), len(self._lengths_m)) - 1
        share = (at_m - self._from_m[edge]) / self._lengths_m[edge]
        at_corner = np.abs(share - share.round()) * self._lengths_m[edge] < np.abs(steps_m) / 2
        return self._point(edge, np.where(at_corner, share.round(), share)), edge

    def _share(self, edge: Ints, points: Points) -> Floats:
        start = self.edges.start[edge]
        return np.clip(((points - start) / (self.edges.end[edge] - start)).real, 0, 1)

    def _point(self, edge: Ints, share: Floats) -> Points:
        return (1 - share) * self.edges.start[edge] + share * self.edges.end[edge]
