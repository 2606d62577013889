"""Single bends that take a straight step round the far side of a node."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..geometry.arrays import Ints, Points
from ..geometry.segments import cross

if TYPE_CHECKING:
    from .seabed import Seabed

_DETOUR = 0.06
_BATCH = 200


def dodges(
    seabed: "Seabed", starts: Points, ends: Points, most: Ints | int, checkpoint: Callable[[], None]
) -> tuple[Ints, Points]:
    """The steps, in order, and for each its `most` bends, the shortest detour first. Not all are legal."""
    steps, bends, most = [], [], np.broadcast_to(most, len(starts))
    for batch in np.array_split(np.arange(len(starts)), len(starts) // _BATCH + 1):
        checkpoint()
        start, end = starts[batch], ends[batch]
        out, back = seabed.nodes - start[:, None], seabed.nodes - end[:, None]
        direct_m, out_m, back_m = np.abs(end - start), np.abs(out), np.abs(back)
        row, node = np.nonzero(
            (out_m + back_m < (1 + _DETOUR) * direct_m[:, None])
            & (np.minimum(out_m, back_m) > 1.2 * seabed.berth_m)
        )
        row, node, side = np.tile(row, 2), np.tile(node, 2), np.repeat([1, -1], len(row))
        out, back, berth = out[row, node], back[row, node], side * seabed.berth_m[node]
        # The bend is where the tangents from the two ends to the node's berth meet.
        leave = out * np.exp(1j * np.arcsin(berth / np.abs(out)))
        arrive = back * np.exp(-1j * np.arcsin(berth / np.abs(back)))
        span = (end - start)[row]
        bend = start[row] + leave * cross(span, arrive) / (cross(leave, arrive) + 1e-12)
        length = np.abs(bend - start[row]) + np.abs(bend - end[row])
        useful = (
            (side * cross(span, leave) > 0)
            & (side * cross(span, arrive) > 0)
            & (length < 1.3 * direct_m[row])
        )
        order = np.flatnonzero(useful)[np.lexsort((length[useful], row[useful]))]
        order = order[rank_in_group(row[order]) < most[batch][row[order]]]
        steps.append(batch[row[order]])
        bends.append(bend[order])
    return np.concatenate(steps), np.concatenate(bends)


def rank_in_group(sorted_groups: Ints) -> Ints:
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)
