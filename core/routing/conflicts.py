"""Which routes cannot be laid together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np
import shapely

from ..geometry.arrays import Flags, Floats, Ints, Points
from ..geometry.segments import as_xy, crosses, end_gap, outside_circle, segments_of
from ..model.farm.study import Study
from .obstacles import MIN_GAP_M
from .seabed import boxes

_PIECE_M = 1500.0  # over a raster, a route is cut into pieces that each take their own greatest depth
_BATCH = 200


@dataclass(frozen=True, eq=False)
class Pieces:
    """Straight pieces of routes. Arrays of two columns hold a value for each end of the piece's route:

    its node, whether the piece reaches it, and the piece less its part within the approach radius.
    """

    route: Ints
    start: Points
    end: Points
    spacing_m: Floats
    locked: Flags
    node: Ints
    reaches: Flags
    far_start: Points
    far_end: Points

    def joined(self, other: "Pieces") -> "Pieces":
        return Pieces(
            *(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self))
        )


def cut_pieces(study: Study, first_route: int, ends: Ints, paths: Sequence[Points]) -> Pieces:
    depth = study.site.depth
    owner, start, end = segments_of(paths)
    if np.isfinite(depth.cell_m):
        whole, share, step = _subdivide(np.ceil(np.abs(end - start) / _PIECE_M))
        span = (end - start)[whole]
        owner, start, end = owner[whole], start[whole] + share * span, start[whole] + (share + step) * span
        piece, share, step = _subdivide(np.ceil(np.abs(end - start) / depth.cell_m))
        samples = depth.deepest_near(as_xy(start[piece] + (share + step / 2) * (end - start)[piece]))
        deepest = np.maximum.reduceat(samples, np.flatnonzero(share == 0))
    else:
        deepest = depth.at(as_xy(start))
    tips = np.array([(path[0], path[-1]) for path in paths])[owner]
    locks = {frozenset((lock.source, lock.target)) for lock in study.site.locked}
    new_route = np.diff(owner) != 0
    return Pieces(
        owner + first_route,
        start,
        end,
        np.maximum(study.spacing_m(deepest), MIN_GAP_M),
        np.array([frozenset(pair) in locks for pair in ends.tolist()])[owner],
        ends[owner],
        np.stack([np.r_[True, new_route], np.r_[new_route, True]], axis=1),
        *outside_circle(start[:, None], end[:, None], tips, study.settings.approach_radius_m),
    )


def _subdivide(parts: Floats) -> tuple[Ints, Floats, Floats]:
    """For each part: its whole, the share of the whole before it, and its own share."""
    counts = np.maximum(parts, 1).astype(int)
    whole = np.repeat(np.arange(len(counts)), counts)
    return (
        whole,
        (np.arange(len(whole)) - (counts.cumsum() - counts)[whole]) / counts[whole],
        1 / counts[whole],
    )


def find_conflicts(
    pieces: Pieces, first_new: int, first_substation: float, checkpoint: Callable[[], None]
) -> tuple[Ints, Flags]:
    """Pairs of routes in conflict, one with a piece from `first_new` on, and whether the two truly cross.

    Routes to a node from `first_substation` on are left to lanes, as far as those can part them.
    """
    frames = boxes(pieces.start, pieces.end, pieces.spacing_m / 2)
    index, size = shapely.STRtree(frames), int(pieces.route[-1]) + 1
    found = [np.empty(0, np.int64)]
    for first in range(first_new, len(frames), _BATCH):
        checkpoint()
        i, j = index.query(frames[first : first + _BATCH])
        i, home = i + first, pieces.node[:, 1]
        tested = (pieces.route[j] < pieces.route[i]) & ((home[i] != home[j]) | (home[i] < first_substation))
        tested &= ~(pieces.locked[i] & pieces.locked[j])
        i, j = i[tested], j[tested]
        near, crossing = _too_close(pieces, i, j, np.maximum(home[i], home[j]) >= first_substation)
        found.append((2 * (pieces.route[i].astype(np.int64) * size + pieces.route[j]) + crossing)[near])
    codes = np.sort(np.concatenate(found))
    codes = codes[np.diff(codes // 2, append=-1) != 0]
    return np.stack(np.divmod(codes // 2, size), axis=1).astype(np.int32), codes % 2 == 1


def _too_close(pieces: Pieces, i: Ints, j: Ints, will_part: Flags) -> tuple[Flags, Flags]:
    same = pieces.node[i][:, :, None] == pieces.node[j][:, None, :]
    shared = same.sum(axis=(1, 2))
    side_i, side_j = np.divmod(same.reshape(-1, 4).argmax(axis=1), 2)
    # Two routes between the same nodes are never both laid, and two pieces may meet at their common node.
    apart = (shared == 0) | ((shared == 1) & ~(pieces.reaches[i, side_i] & pieces.reaches[j, side_j]))
    needed = np.minimum(pieces.spacing_m[i], pieces.spacing_m[j])
    near, crossing = np.zeros(len(i), bool), np.zeros(len(i), bool)

    k = np.flatnonzero(apart)
    corners = pieces.start[i[k]], pieces.end[i[k]], pieces.start[j[k]], pieces.end[j[k]]
    crossing[k] = crosses(*corners)
    near[k] = crossing[k] | (
        end_gap(*corners) < np.where((shared[k] == 0) & ~will_part[k], needed[k], MIN_GAP_M)
    )

    k = np.flatnonzero((shared == 1) & ~near & (needed > MIN_GAP_M))
    a, b = (i[k], side_i[k]), (j[k], side_j[k])
    gaps = end_gap(pieces.far_start[a], pieces.far_end[a], pieces.far_start[b], pieces.far_end[b])
    near[k] = gaps < needed[k]
    # Routes from one node can always trade lanes, so where they cross they are merely too close.
    return near, crossing & (shared == 0)
