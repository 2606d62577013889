"""What on the seabed has a price: zones in which laying costs more, and others' lines."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, Points, totals
from ...geometry.edges import Edges
from ...geometry.tiles import Tiles

_SAME_CROSSING_M = 1.0
_MOST_FILED = 1_000_000
_BESIDE_M = 0.05  # more than a change of CRS rounds by


@dataclass(frozen=True, eq=False)
class CostZones:
    """Valid single polygons, each with a factor above 1. Where they overlap, the highest counts."""

    polygons: Geometries
    factors: Floats

    @cached_property
    def _edges(self) -> Edges:
        return Edges(shapely.get_rings(self.polygons))

    @cached_property
    def _tiles(self) -> Tiles:
        shapely.prepare(self.polygons)
        low, high = (shapely.bounds(self.polygons).reshape(-1, 2, 2) @ [1, 1j]).T
        side_m = max(self._edges.tiles.side_m, np.sqrt(((high - low) ** 2).imag.sum() / _MOST_FILED))
        return Tiles(np.arange(len(low)), low, high, side_m)

    def along(self, starts: Points, ends: Points) -> tuple[Floats, Floats]:
        """Return for each segment its metres in zones, and the metres that their factors add to its length.

        A segment that runs along an edge lies on its cheaper side.
        """
        count, steps = len(starts), ends - starts
        aside = 1j * _BESIDE_M * np.exp(1j * np.angle(steps))
        sides = [starts + aside, starts - aside]
        cuts = [self._edges.cuts(side, side + steps) for side in sides]
        segment = np.concatenate([np.arange(count), *(cut.segment for cut in cuts)])
        low = np.concatenate([np.zeros(count), *(cut.share for cut in cuts)])
        order = np.argsort(2 * segment + low)
        segment, low = segment[order], low[order]
        high = np.where(np.diff(segment, append=-1) == 0, np.roll(low, -1), 1)
        middle = (low + high) / 2 * steps[segment]
        factor = np.min([self.factor_at(side[segment] + middle) for side in sides], axis=0)
        metres = (high - low) * np.abs(steps[segment])
        return totals(segment, metres * (factor > 1), count), totals(segment, metres * (factor - 1), count)

    def factor_at(self, points: Points) -> Floats:
        point, zone = self._tiles.at(points)
        inside = shapely.intersects_xy(self.polygons[zone], points.real[point], points.imag[point])
        factors = np.ones(len(points))
        np.maximum.at(factors, point[inside], self.factors[zone[inside]])
        return factors


class Crossings(NamedTuple):
    """For each crossing: the route or segment, the place, the piece of `Lines` crossed, angle and price."""

    route: Ints
    point: Points
    piece: Ints
    angle_deg: Floats
    price: Floats


@dataclass(frozen=True, eq=False)
class Lines:
    """Pipelines and others' cables, as single linestrings, each with a name and the price of a crossing.

    Pieces that continue one another have one number in `line`, counted from 0, and share a corridor.
    """

    pieces: Geometries
    names: tuple[str, ...]
    prices: Floats
    line: Ints

    @cached_property
    def edges(self) -> Edges:
        return Edges(self.pieces)

    @cached_property
    def wholes(self) -> Geometries:
        """Each line's pieces as one geometry."""
        order = np.argsort(self.line, kind="stable")
        return shapely.line_merge(shapely.multilinestrings(self.pieces[order], indices=self.line[order]))

    def crossings(self, route: Ints, starts: Points, ends: Points) -> Crossings:
        """In order along the routes that these segments make up."""
        cuts = self.edges.cuts(starts, ends)
        piece = self.edges.owner[cuts.edge]
        point = starts[cuts.segment] + cuts.share * (ends - starts)[cuts.segment]
        order = np.lexsort((cuts.share, cuts.segment, self.line[piece]))
        # Where pieces of one line overlap, it is still crossed once.
        again = np.zeros(len(order), bool)
        again[1:] = (
            (np.diff(route[cuts.segment[order]]) == 0)
            & (np.diff(self.line[piece[order]]) == 0)
            & (np.abs(np.diff(point[order])) < _SAME_CROSSING_M)
        )
        kept = order[~again]
        kept = kept[np.lexsort((cuts.share[kept], cuts.segment[kept]))]
        angle_deg = np.degrees(np.arcsin(np.minimum(np.abs(cuts.sine[kept]), 1)))
        return Crossings(
            route[cuts.segment[kept]], point[kept], piece[kept], angle_deg, self.prices[piece[kept]]
        )


NO_CROSSINGS = Crossings(np.empty(0, int), np.empty(0, complex), np.empty(0, int), np.empty(0), np.empty(0))
