"""Which routes cannot be laid together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Flags, Floats, Ints, Points, counted
from ..geometry.segments import as_xy, boxes, crosses, end_gap, outside_circle, segments_of
from ..model.farm.study import Study
from .obstacles import MIN_GAP_M

_PIECE_M = 1500.0  # over a raster, a route is cut into pieces that each take their own greatest depth
_BATCH = 200


class EntryAngle(NamedTuple):
    """Two routes that leave one of the first `turbines` nodes less than this far apart are in conflict."""

    least_deg: float
    turbines: int


@dataclass(frozen=True, eq=False)
class Pieces:
    """Straight pieces of routes.

    The first five arrays have the shape (pieces,). The others have a column for each end of the route.

    Attributes:
        route: The number of the piece's route.
        spacing_m: The spacing at the piece's greatest depth.
        node: The node at that end.
        reaches: Whether the piece ends there.
        far_start, far_end: The piece less its part within the approach circle of that node, or NaN.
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
        """Return these pieces and then the others."""
        return Pieces(
            *(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self))
        )


def _with_spacing(study: Study, paths: Sequence[Points]) -> tuple[Ints, Points, Points, Floats]:
    """Return the path, start and end of each straight piece, and the spacing at its greatest depth."""
    depth = study.site.depth
    owner, start, end = segments_of(paths)
    if np.isfinite(depth.cell_m):
        whole, share, step = _subdivide(np.ceil(np.abs(end - start) / _PIECE_M))
        span = (end - start)[whole]
        owner = owner[whole]
        start = start[whole] + share * span
        end = start + step * span
        piece, share, step = _subdivide(np.ceil(np.abs(end - start) / depth.cell_m))
        samples = depth.deepest_near(as_xy(start[piece] + (share + step / 2) * (end - start)[piece]))
        deepest_m = np.maximum.reduceat(samples, np.flatnonzero(share == 0))
    else:
        deepest_m = depth.at(as_xy(start))
    return owner, start, end, np.maximum(study.spacing_m(deepest_m), MIN_GAP_M)


def spacings_m(study: Study, paths: Sequence[Points]) -> Floats:
    """Return the spacing that each path needs at its deepest."""
    owner, _, _, spacing_m = _with_spacing(study, paths)
    return np.maximum.reduceat(spacing_m, np.flatnonzero(np.diff(owner, prepend=-1)))


def cut_pieces(study: Study, first_route: int, ends: Ints, paths: Sequence[Points]) -> Pieces:
    """Cut paths into pieces. They are numbered from `first_route`. `ends` has the shape (paths, 2)."""
    owner, start, end, spacing_m = _with_spacing(study, paths)
    tips = np.array([(path[0], path[-1]) for path in paths])[owner]
    locks = {frozenset((lock.source, lock.target)) for lock in study.site.locked}
    new_route = np.diff(owner) != 0
    return Pieces(
        owner + first_route,
        start,
        end,
        spacing_m,
        np.array([frozenset(pair) in locks for pair in ends.tolist()])[owner],
        ends[owner],
        np.stack([np.r_[True, new_route], np.r_[new_route, True]], axis=1),
        *outside_circle(start[:, None], end[:, None], tips, study.settings.approach_radius_m),
    )


def _subdivide(parts: Floats) -> tuple[Ints, Floats, Floats]:
    """Cut things into so many equal parts. Return each part's whole, the share before it, and its share."""
    counts = np.maximum(parts, 1).astype(int)
    whole, rank = counted(counts)
    return whole, rank / counts[whole], 1 / counts[whole]


def find_conflicts(
    pieces: Pieces, first_new: int, first_substation: float, entry: EntryAngle, checkpoint: Callable[[], None]
) -> tuple[Ints, Flags]:
    """Return the pairs of routes that are in conflict, of shape (pairs, 2), and whether each truly crosses.

    Args:
        first_new: Only pairs with a piece from this one on are tested.
        first_substation: Routes to a node from this one on are left to lanes, as far as those can part them.
        checkpoint: Is called during long work, and raises to abandon it.
    """
    frames = boxes(pieces.start, pieces.end, pieces.spacing_m / 2)
    index = shapely.STRtree(frames)
    size = int(pieces.route[-1]) + 1
    home = pieces.node[:, 1]
    found = [np.empty(0, np.int64)]
    for first in range(first_new, len(frames), _BATCH):
        checkpoint()
        i, j = index.query(frames[first : first + _BATCH])
        i += first
        tested = (pieces.route[j] < pieces.route[i]) & ((home[i] != home[j]) | (home[i] < first_substation))
        tested &= ~(pieces.locked[i] & pieces.locked[j])
        i = i[tested]
        j = j[tested]
        near, crossing = _too_close(pieces, i, j, entry, np.maximum(home[i], home[j]) >= first_substation)
        found.append((2 * (pieces.route[i].astype(np.int64) * size + pieces.route[j]) + crossing)[near])
    # A pair and whether it crosses are coded as one number, so that sorting puts a crossing last of its pair.
    codes = np.sort(np.concatenate(found))
    codes = codes[np.diff(codes // 2, append=-1) != 0]
    return np.stack(np.divmod(codes // 2, size), axis=1).astype(np.int32), codes % 2 == 1


def conflicts_between(new: Pieces, old: Pieces, study: Study) -> Ints:
    """Return the pairs of a new route and an old one that break a rule together, of shape (pairs, 2).

    Unless the two are the same routes, a piece that is among the old ones is taken to be legal.
    """
    known = set() if new is old else set(zip(old.start.tolist(), old.end.tolist(), strict=True))
    fresh = np.flatnonzero(
        [piece not in known for piece in zip(new.start.tolist(), new.end.tolist(), strict=True)]
    )
    index = shapely.STRtree(boxes(old.start, old.end, old.spacing_m / 2))
    i, j = index.query(boxes(new.start[fresh], new.end[fresh], new.spacing_m[fresh] / 2))
    i = fresh[i]
    entry = EntryAngle(study.settings.min_entry_angle_deg - 1e-6, study.count)
    near = _too_close(new.joined(old), i, len(new.route) + j, entry, np.zeros(len(i), bool))[0]
    size = old.route[-1] + 1
    return np.stack(np.divmod(np.unique((new.route[i] * size + old.route[j])[near]), size), axis=1)


def _too_close(pieces: Pieces, i: Ints, j: Ints, entry: EntryAngle, will_part: Flags) -> tuple[Flags, Flags]:
    """Return whether each pair of pieces is in conflict, and whether the two truly cross.

    Pairs that lanes `will_part` need only keep from touching.
    """
    same = pieces.node[i][:, :, None] == pieces.node[j][:, None, :]
    shared = same.sum(axis=(1, 2))
    side_i, side_j = np.divmod(same.reshape(-1, 4).argmax(axis=1), 2)
    # Two routes between the same nodes are never both laid, and two pieces may meet at their common node.
    apart = (shared == 0) | ((shared == 1) & ~(pieces.reaches[i, side_i] & pieces.reaches[j, side_j]))
    needed = np.minimum(pieces.spacing_m[i], pieces.spacing_m[j])
    near = np.zeros(len(i), bool)
    crossing = np.zeros(len(i), bool)

    k = np.flatnonzero(apart)
    corners = pieces.start[i[k]], pieces.end[i[k]], pieces.start[j[k]], pieces.end[j[k]]
    crossing[k] = crosses(*corners)
    near[k] = crossing[k] | (
        end_gap(*corners) < np.where((shared[k] == 0) & ~will_part[k], needed[k], MIN_GAP_M)
    )

    k = np.flatnonzero((shared == 1) & ~near & (needed > MIN_GAP_M))
    a = i[k], side_i[k]
    b = j[k], side_j[k]
    gaps = end_gap(pieces.far_start[a], pieces.far_end[a], pieces.far_start[b], pieces.far_end[b])
    near[k] = gaps < needed[k]
    if entry.least_deg > 0:
        k = np.flatnonzero((shared == 1) & ~apart & (pieces.node[i, side_i] < entry.turbines))
        step = pieces.end - pieces.start
        turn = step[i[k]] / step[j[k]] * np.where(side_i[k] == side_j[k], 1, -1)
        near[k] |= np.abs(np.angle(turn, deg=True)) < entry.least_deg
    # Routes from one node can always trade lanes, so where they cross they are merely too close.
    return near, crossing & (shared == 0)
