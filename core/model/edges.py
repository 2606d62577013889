"""Where many straight segments cut the edges of many lines or outlines. Points are complex, x + iy."""

from typing import NamedTuple

import numpy as np
import shapely

from .arrays import Flags, Floats, Geometries, Ints, Points, counted

_PIECE_M = 200.0, 3000.0  # a long segment is looked up in pieces, whose boxes hold fewer edges
_BATCH = 20_000


class Cuts(NamedTuple):
    """For each cut: the segment and the edge, the share of each before it, and the sine of the angle.

    The sine is positive where the segment passes to the edge's left.
    """

    segment: Ints
    edge: Ints
    share: Floats
    edge_share: Floats
    sine: Floats


class Edges:
    """The straight pieces of lines or rings, in order. `owner` is the line that each belongs to."""

    def __init__(self, lines: Geometries) -> None:
        xy, owner = shapely.get_coordinates(lines, return_index=True)
        points = xy[:, 0] + 1j * xy[:, 1]
        real = (owner[1:] == owner[:-1]) & (points[1:] != points[:-1])
        self.owner, self.start, self.end = owner[1:][real], points[:-1][real], points[1:][real]
        # Long edges are filed in pieces too, as the box of a slanted one would cover the farm.
        self._filed, low, high = _pieces(self.start, self.end, _PIECE_M[1] / 3)
        self._index = shapely.STRtree(_boxes(self.start[self._filed], self.end[self._filed], low, high))
        self._filed_shares = low, high
        spread_m = np.sqrt(np.ptp(xy, axis=0).prod() / len(low)) if len(low) else np.inf
        self._piece_m = float(np.clip(5 * spread_m, *_PIECE_M))

    def cuts(self, starts: Points, ends: Points) -> Cuts:
        """A vertex that lies on the other line counts as beside it, so that no cut is found twice."""
        whole, low, high = _pieces(starts, ends, self._piece_m)
        batches = (slice(first, first + _BATCH) for first in range(0, max(len(whole), 1), _BATCH))
        found = [self._cuts(starts, ends, whole[batch], low[batch], high[batch]) for batch in batches]
        return Cuts(*map(np.concatenate, zip(*found, strict=True)))

    def _cuts(self, starts: Points, ends: Points, whole: Ints, low: Floats, high: Floats) -> Cuts:
        piece, filed = self._index.query(_boxes(starts[whole], ends[whole], low, high))
        edge = self._filed[filed]
        start, step = starts[whole][piece], (ends - starts)[whole][piece].conj()
        first, last = (step * (self.start[edge] - start)).imag, (step * (self.end[edge] - start)).imag
        astride = np.flatnonzero((first > 0) != (last > 0))
        piece, filed, edge, first, last = (part[astride] for part in (piece, filed, edge, first, last))
        segment, along = whole[piece], (self.end[edge] - self.start[edge]).conj()
        before, after = ((along * (tips[segment] - self.start[edge])).imag for tips in (starts, ends))
        cut = (before > 0) != (after > 0)
        share, edge_share = before / np.where(cut, before - after, 1), first / (first - last)
        cut &= _within(share, low[piece], high[piece])
        cut &= _within(edge_share, *(limit[filed] for limit in self._filed_shares))
        sine = (after - before)[cut] / np.abs(along[cut] * step[astride][cut])
        return Cuts(segment[cut], edge[cut], share[cut], edge_share[cut], sine)


def _pieces(starts: Points, ends: Points, longest_m: float) -> tuple[Ints, Floats, Floats]:
    counts = (np.abs(ends - starts) / longest_m).astype(int) + 1
    whole, rank = counted(counts)
    return whole, rank / counts[whole], (rank + 1) / counts[whole]


def _within(share: Floats, low: Floats, high: Floats) -> Flags:
    return (share >= low) & ((share < high) | (high == 1))


def _boxes(starts: Points, ends: Points, low: Floats, high: Floats) -> Geometries:
    """Diagonals stand for their boxes, as they are quicker to make. Rounding must not shrink them."""
    step = ends - starts
    tips = np.stack([starts + (low - 1e-9) * step, starts + (high + 1e-9) * step], axis=1)
    return shapely.linestrings(tips.astype(complex).view(float).reshape(-1, 2, 2))
