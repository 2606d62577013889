"""Square tiles that list what lies on them. Unlike a tree of shapely's, they are asked with plain arrays,
which is several times as quick for the millions of trial steps of a router.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Ints, Points, counted

_SIDE_M = 30.0, 600.0
_MOST_TILES = 1_000_000
_BATCH = 30_000


def tile_side_m(points: Points) -> float:
    """About the distance between these points, were they spread evenly."""
    area_m2 = np.ptp(points.real) * np.ptp(points.imag) if len(points) else 0.0
    even_m = np.sqrt(area_m2 / len(points)) if len(points) > 50 else np.inf
    return float(max(np.clip(even_m, *_SIDE_M), np.sqrt(area_m2 / _MOST_TILES)))


class Tiles:
    """Each item is filed on all tiles under its boxes, which run from `low` to `high`."""

    def __init__(self, item: Ints, low: Points, high: Points, side_m: float) -> None:
        self.side_m = side_m
        self._origin = complex(low.real.min(initial=0), low.imag.min(initial=0)) - (1 + 1j) * side_m
        (west, south), (east, north) = self._place(low), self._place(high)
        self._columns, self._rows = int(east.max(initial=0)) + 2, int(north.max(initial=0)) + 2
        box, rank = counted((east - west + 1) * (north - south + 1))
        up, across = np.divmod(rank, (east - west + 1)[box])
        items = int(item.max(initial=0)) + 1
        tile = (south[box] + up) * self._columns + west[box] + across
        tile, self._item = np.divmod(np.unique(tile * items + item[box]), items)
        self._first = np.r_[0, np.bincount(tile, minlength=self._columns * self._rows).cumsum()]

    def _place(self, points: Points) -> tuple[Ints, Ints]:
        offset = (points - self._origin) / self.side_m
        return offset.real.astype(np.int64), offset.imag.astype(np.int64)

    def at(self, points: Points) -> tuple[Ints, Ints]:
        """Pairs of a point and an item on its tile. The outermost tiles are empty."""
        column, row = self._place(points)
        tile = row.clip(0, self._rows - 1) * self._columns + column.clip(0, self._columns - 1)
        first = self._first[tile]
        point, rank = counted(self._first[tile + 1] - first)
        return point, self._item[first[point] + rank]


class Near(NamedTuple):
    """Pairs of a segment and an item. A pair comes once for each of the segment's `pieces` that is near."""

    segment: Ints
    item: Ints
    piece: Ints
    pieces: Ints

    def holds(self, share: Floats, pairs: Ints | slice = slice(None)) -> Flags:
        """Whether this share of the segment lies on the pair's own piece, which is true of one piece only."""
        return (
            np.minimum((share * self.pieces[pairs]).astype(int), self.pieces[pairs] - 1) == self.piece[pairs]
        )


class SegmentTiles(Tiles):
    """The items are segments, or points where they have no length."""

    def __init__(self, starts: Points, ends: Points, reach_m: Floats | float = 0.0) -> None:
        reach_m = np.broadcast_to(reach_m, starts.shape)
        side_m = max(tile_side_m(np.r_[starts, ends]), float(reach_m.max(initial=0)))
        item, _, pieces, middle = _pieces(starts, ends, side_m)
        half = (ends - starts)[item] / pieces / 2
        half = np.abs(half.real) + 1j * np.abs(half.imag) + (1 + 1j) * (side_m / 2 + reach_m[item] + 0.1)
        super().__init__(item, middle - half, middle + half, side_m)

    def near(self, starts: Points, ends: Points) -> Iterator[Near]:
        """All that lies within reach of the segments, and some more, in one or more batches."""
        segment, piece, pieces, middle = _pieces(starts, ends, self.side_m)
        for first in range(0, max(len(middle), 1), _BATCH):
            index, item = self.at(middle[first : first + _BATCH])
            index = index + first
            yield Near(segment[index], item, piece[index], pieces[index])


def _pieces(starts: Points, ends: Points, longest_m: float) -> tuple[Ints, Ints, Ints, Points]:
    """For each piece: its segment, its place there, that segment's number of pieces, and its middle."""
    steps = ends - starts
    counts = (np.maximum(np.abs(steps.real), np.abs(steps.imag)) / longest_m).astype(int) + 1
    segment, piece = counted(counts)
    return segment, piece, counts[segment], starts[segment] + (piece + 0.5) * (steps / counts)[segment]
