"""How far each cable must stay from each pivot: far enough for all the cables that pass in between.

A *clearance segment* is the shortest line from a pivot to a cable. Each other cable that it crosses needs a
lane of its own there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Ints, Points, totals
from ...geometry.segments import as_xy, boxes, cross, crossing_pairs, dot, segments_of, share_along
from ..tuning import LANES

THINNEST_LANE_M = 0.6  # between cables that need no spacing
_AT_END_M = 0.3


class ClearanceSegments(NamedTuple):
    """One entry for each pair of a cable and a pivot near it, in the order of the cables.

    Attributes:
        cable, pivot: The pair.
        along_m: How far from the cable's start the segment meets it.
        length_m: The segment's length.
        side: 1 where the pivot is on the cable's left, and otherwise -1.
        lanes_m: The width of all the lanes that the segment crosses. Within the approach circle of a
            structure that two cables share, a lane is very thin.
        full_lanes_m: The same, with every lane at its full width.
        crosses_owner: Whether the cable whose bend the pivot holds is among those crossed.
    """

    cable: Ints
    pivot: Ints
    along_m: Floats
    length_m: Floats
    side: Floats
    lanes_m: Floats
    full_lanes_m: Floats
    crosses_owner: Flags


def clearance_segments(
    paths: Sequence[Points],
    ends: Ints,
    nodes: Points,
    width_m: Floats,
    approach_m: float,
    pivots: Points,
    owners: Ints,
    reach_m: Floats,
) -> ClearanceSegments:
    """Return the clearance segments of cables that do not cross each other.

    Args:
        ends: The two nodes of each cable, of shape (cables, 2).
        nodes: Where the paths end, of shape (nodes,).
        width_m: The width of each cable's lane, of shape (cables,).
        approach_m: The approach radius.
        pivots: Of shape (pivots,).
        owners: For each pivot, the cable whose bend it holds, or -1.
        reach_m: How far from each cable pivots are looked for, of shape (cables,).
    """
    cable, start, end = segments_of(paths)
    step = end - start
    leg_m = np.abs(step)
    before_m = leg_m.cumsum() - leg_m
    before_m -= before_m[np.searchsorted(cable, cable)]

    # Find the foot of each pivot: the nearest place on each cable that passes it.
    leg, pivot = shapely.STRtree(shapely.points(as_xy(pivots))).query(boxes(start, end, reach_m[cable]))
    share = share_along(pivots[pivot], start[leg], end[leg])
    foot = start[leg] + share * step[leg]
    length_m = np.abs(pivots[pivot] - foot)
    # A pivot beyond an end is on neither side, unless the cable bends and passes it further on.
    next_leg = np.where(share == 0, -step[leg - 1], step[(leg + 1) % len(step)] * (share == 1))
    is_passed = dot(pivots[pivot] - foot, next_leg) <= 0
    is_passed &= np.abs(foot[:, None] - nodes[ends[cable[leg]]]).min(axis=1) > _AT_END_M
    kept = np.flatnonzero(is_passed & (length_m < reach_m[cable[leg]]))
    kept = kept[np.argsort(length_m[kept], kind="stable")]
    kept = kept[np.unique(cable[leg[kept]] * len(pivots) + pivot[kept], return_index=True)[1]]
    leg = leg[kept]
    pivot = pivot[kept]
    foot = foot[kept]

    # Find the other cables that each segment crosses, and whether it does so where they need no spacing.
    segment, crossed = crossing_pairs(pivots[pivot], foot, start, end)
    other = cable[crossed]
    own = cable[leg[segment]]
    origin = pivots[pivot[segment]]
    line = foot[segment] - origin
    turn = cross(line, step[crossed])
    meeting = origin + line * cross(start[crossed] - origin, step[crossed]) / turn
    is_shared = (ends[other][:, :, None] == ends[own][:, None]).any(axis=2)
    is_exempt = (is_shared & (np.abs(meeting[:, None] - nodes[ends[other]]) < approach_m - 0.01)).any(axis=1)
    lane_m = np.where(is_exempt, THINNEST_LANE_M + LANES.tolerance_share * width_m[other], width_m[other])

    # A cable that crosses a segment and comes back is not in between, so crossings are counted with a sign.
    pairs, pair = np.unique(segment * len(paths) + other, return_inverse=True)
    passes = np.abs(totals(pair, np.sign(turn) * (other != own), len(pairs)))
    widest_lane_m = np.zeros(len(pairs))
    np.maximum.at(widest_lane_m, pair, lane_m)
    segment, other = np.divmod(pairs, len(paths))
    return ClearanceSegments(
        cable[leg],
        pivot,
        before_m[leg] + share[kept] * leg_m[leg],
        length_m[kept],
        np.where(cross(step[leg], pivots[pivot] - foot) > 0, 1.0, -1.0),
        totals(segment, passes * widest_lane_m, len(leg)),
        totals(segment, passes * width_m[other], len(leg)),
        totals(segment, passes * (other == owners[pivot[segment]]), len(leg)) > 0,
    )
