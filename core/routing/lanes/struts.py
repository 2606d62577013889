"""How far each cable must stay from each peg: far enough for all the cables that pass in between."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_xy, boxes, cross, crosses, segments_of

HAIR_M = 0.6  # between cables that need no spacing
STRAY_SHARE = 0.03  # of the spacing: straight pieces stand for arcs, and may stray this far from them


class Struts(NamedTuple):
    """The shortest lines from pegs to the cables near them, in the order of the cables.

    `side` is 1 where the peg is on the cable's left, else -1. `lanes_m` is the width of the cables that the
    line crosses, and `full_m` the same with no exemption near a shared structure. `behind` says whether the
    peg's owner is one of them.
    """

    cable: Ints
    peg: Ints
    along_m: Floats
    gap_m: Floats
    side: Floats
    lanes_m: Floats
    full_m: Floats
    behind: Flags


def crossing_pairs(
    starts: Points, ends: Points, other_starts: Points, other_ends: Points
) -> tuple[Ints, Ints]:
    i, j = shapely.STRtree(boxes(other_starts, other_ends, 0)).query(boxes(starts, ends, 0))
    crossing = crosses(starts[i], ends[i], other_starts[j], other_ends[j])
    return i[crossing], j[crossing]


def struts_of(
    paths: Sequence[Points],
    ends: Ints,
    nodes: Points,
    pitch_m: Floats,
    approach_m: float,
    pegs: Points,
    owners: Ints,
    reach_m: Floats,
) -> Struts:
    """A cable takes up its `pitch_m`, but near a shared structure, and looks `reach_m` for pegs."""
    cable, start, end = segments_of(paths)
    step = end - start
    length_m = np.abs(step) + 1e-12
    before_m = length_m.cumsum() - length_m
    before_m -= before_m[np.searchsorted(cable, cable)]
    k, peg = shapely.STRtree(shapely.points(as_xy(pegs))).query(boxes(start, end, reach_m[cable]))
    share = np.clip(((pegs[peg] - start[k]) * step[k].conj()).real / length_m[k] ** 2, 0, 1)
    foot = start[k] + share * step[k]
    gap_m = np.abs(pegs[peg] - foot)
    # A peg beyond an end is on neither side, unless the cable bends and passes it further on.
    before, after = step[k - 1], step[(k + 1) % len(step)]
    receding = np.where(share == 0, -before, after * (share == 1))
    passes = ((pegs[peg] - foot) * receding.conj()).real <= 0
    passes &= np.abs(foot[:, None] - nodes[ends[cable[k]]]).min(axis=1) > 0.3
    near = np.flatnonzero(passes & (gap_m < reach_m[cable[k]]))
    near = near[np.argsort(gap_m[near], kind="stable")]
    near = near[np.unique(cable[k[near]] * len(pegs) + peg[near], return_index=True)[1]]
    k, peg, foot, share = k[near], peg[near], foot[near], share[near]

    strut, crossed = crossing_pairs(pegs[peg], foot, start, end)
    other, own, line = cable[crossed], cable[k[strut]], (foot - pegs[peg])[strut]
    turn = cross(line, step[crossed])
    meeting = pegs[peg[strut]] + line * cross(start[crossed] - pegs[peg[strut]], step[crossed]) / turn
    shared = (ends[other][:, :, None] == ends[own][:, None]).any(axis=2)
    exempt = (shared & (np.abs(meeting[:, None] - nodes[ends[other]]) < approach_m - 0.01)).any(axis=1)
    # A cable that crosses the line and comes back is not between.
    pairs, pair = np.unique(strut * len(paths) + other, return_inverse=True)
    passes = np.abs(np.bincount(pair, np.sign(turn) * (other != own), len(pairs)))
    width_m = np.zeros(len(pairs))
    np.maximum.at(width_m, pair, np.where(exempt, HAIR_M + STRAY_SHARE * pitch_m[other], pitch_m[other]))
    strut, other = np.divmod(pairs, len(paths))
    return Struts(
        cable[k],
        peg,
        before_m[k] + share * length_m[k],
        gap_m[near],
        np.where(cross(step[k], pegs[peg] - foot) > 0, 1.0, -1.0),
        np.bincount(strut, passes * width_m, len(k)).astype(float),
        np.bincount(strut, passes * pitch_m[other], len(k)).astype(float),
        np.bincount(strut, passes * (other == owners[peg[strut]]), len(k)) > 0,
    )
