"""A grid of square tiles, each of which lists the items that lie on it.

Unlike shapely's STRtree, it is queried with plain arrays, which is several times as quick for the millions
of trial steps of a router. Points are complex numbers, x + iy.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Ints, Points, counted

_PIECE_M = 30.0, 600.0  # the least and the greatest length into which segments are cut
_TILES_PER_PIECE = 2  # finer tiles list fewer items that are not really near, but take longer to fill
_MOST_TILES = 1_000_000
_BATCH = 4000  # pieces that are looked up at once, so that the arrays stay in the processor's cache


class Tiles:
    """Finds the items whose boxes may hold a point.

    Args:
        item: The item that each box belongs to, of shape (boxes,). An item may have several boxes.
        low, high: The south-west and north-east corner of each box.
        side_m: The side of a tile.
    """

    def __init__(self, item: Ints, low: Points, high: Points, side_m: float) -> None:
        self.side_m = side_m
        corner = complex(low.real.min(), low.imag.min()) if len(low) else 0j
        # A margin of empty tiles runs round the grid. Points beyond the grid are looked up there.
        self._origin = corner - 1.5 * (1 + 1j) * side_m
        west, south = self._column_and_row(low)
        east, north = self._column_and_row(high)
        self._columns = int(east.max(initial=0)) + 2
        self._rows = int(north.max(initial=0)) + 2
        box, rank = counted((east - west + 1) * (north - south + 1))
        up, across = np.divmod(rank, (east - west + 1)[box])
        items = int(item.max(initial=0)) + 1
        entries = np.sort(((south[box] + up) * self._columns + west[box] + across) * items + item[box])
        tile, self._item = np.divmod(entries[np.diff(entries, prepend=-1) != 0], items)
        self._count = np.bincount(tile, minlength=self._columns * self._rows)
        self._after = self._count.cumsum()

    def _column_and_row(self, points: Points) -> tuple[Ints, Ints]:
        offset = (points - self._origin) * (1 / self.side_m)
        return offset.real.astype(np.int64), offset.imag.astype(np.int64)

    def at(self, points: Points) -> tuple[Ints, Ints]:
        """Return every pair of a point's index and an item on that point's tile."""
        column, row = self._column_and_row(points)
        row = np.minimum(np.maximum(row, 0), self._rows - 1)
        tile = row * self._columns + np.minimum(np.maximum(column, 0), self._columns - 1)
        count = self._count.take(tile)
        point = np.arange(len(points)).repeat(count)
        shift = self._after.take(tile) - count.cumsum()
        return point, self._item.take(shift.take(point) + np.arange(len(point)))


class Pieces(NamedTuple):
    """Equal parts of segments. Each has its `segment`, its `rank` there, and that segment's `total`."""

    segment: Ints
    rank: Ints
    total: Ints
    middle: Points


class Near(NamedTuple):
    """Pairs of a segment and an item. A pair comes once for each `piece` of the segment that is near."""

    segment: Ints
    item: Ints
    piece: Ints
    pieces: Pieces

    def holds(self, share: Floats, pairs: Ints | slice = slice(None)) -> Flags:
        """Return whether each share of a segment lies on the pair's own piece. This weeds out the repeats."""
        piece = self.piece[pairs]
        count = self.pieces.total.take(piece)
        return np.minimum((share * count).astype(int), count - 1) == self.pieces.rank.take(piece)


class SegmentTiles(Tiles):
    """Finds the items that come within reach of segments.

    Args:
        starts, ends: The items, of shape (items,). They are segments, or points where they have no length.
        reach_m: How far from an item a segment still counts as near, for all items or for each.
    """

    def __init__(self, starts: Points, ends: Points, reach_m: Floats | float = 0.0) -> None:
        reach_m = np.broadcast_to(reach_m, starts.shape)
        self._piece_m = max(_piece_length_m(np.concatenate([starts, ends])), float(reach_m.max(initial=0)))
        item, _, count, middle = _cut_into_pieces(starts, ends, self._piece_m)
        half = (ends - starts)[item] / count / 2
        # A query looks up only the middle of each of its pieces, so the boxes grow by half a piece.
        margin_m = self._piece_m / 2 + reach_m[item] + 0.1
        half = np.abs(half.real) + margin_m + 1j * (np.abs(half.imag) + margin_m)
        super().__init__(item, middle - half, middle + half, self._piece_m / _TILES_PER_PIECE)

    def near(self, starts: Points, ends: Points) -> Iterator[Near]:
        """Yield all pairs of a segment and an item within reach, and some more, in one or more batches."""
        pieces = _cut_into_pieces(starts, ends, self._piece_m)
        for first in range(0, max(len(pieces.middle), 1), _BATCH):
            piece, item = self.at(pieces.middle[first : first + _BATCH])
            piece = piece + first
            yield Near(pieces.segment.take(piece), item, piece, pieces)


def _piece_length_m(points: Points) -> float:
    """Return about twice the distance between these points, were they spread evenly."""
    area_m2 = np.ptp(points.real) * np.ptp(points.imag) if len(points) else 0.0
    even_m = 2 * np.sqrt(area_m2 / len(points)) if len(points) > 50 else np.inf
    return float(max(np.clip(even_m, *_PIECE_M), _TILES_PER_PIECE * np.sqrt(area_m2 / _MOST_TILES)))


def _cut_into_pieces(starts: Points, ends: Points, longest_m: float) -> Pieces:
    steps = ends - starts
    counts = (np.maximum(np.abs(steps.real), np.abs(steps.imag)) / longest_m).astype(int) + 1
    segment = np.arange(len(counts)).repeat(counts)
    rank = np.arange(len(segment)) - (counts.cumsum() - counts).take(segment)
    middle = starts.take(segment) + (rank + 0.5) * (steps / counts).take(segment)
    return Pieces(segment, rank, counts.take(segment), middle)
