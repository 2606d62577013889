"""One-bend variants of a straight step, which pass a nearby structure on its far side.

They give a search a choice of sides, so that feeders which would cross can pass each other.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..geometry.arrays import Ints, Points, rank_in_group
from ..geometry.segments import cross
from .tuning import CANDIDATES

if TYPE_CHECKING:
    from .seabed import Seabed

_BATCH = 200  # steps that are compared with all nodes at once


def one_bend_variants(
    seabed: "Seabed", starts: Points, ends: Points, most: Ints | int, checkpoint: Callable[[], None]
) -> tuple[Ints, Points]:
    """Return the bends of the shortest few variants of each step. Not all of them are legal.

    Args:
        starts, ends: The steps, of shape (steps,).
        most: How many variants are wanted, for all steps or for each.
        checkpoint: Is called during long work, and raises to abandon it.

    Returns:
        The step and the bend of each variant. They are sorted by step, and then by length.
    """
    most = np.broadcast_to(most, len(starts))
    steps = []
    bends = []
    for batch in np.array_split(np.arange(len(starts)), len(starts) // _BATCH + 1):
        checkpoint()
        step, bend = _sorted_variants(seabed, starts[batch], ends[batch])
        is_wanted = rank_in_group(step) < most[batch[step]]
        steps.append(batch[step[is_wanted]])
        bends.append(bend[is_wanted])
    return np.concatenate(steps), np.concatenate(bends)


def _sorted_variants(seabed: "Seabed", starts: Points, ends: Points) -> tuple[Ints, Points]:
    direct_m = np.abs(ends - starts)
    out_m = np.abs(seabed.nodes - starts[:, None])
    back_m = np.abs(seabed.nodes - ends[:, None])
    is_near = out_m + back_m < CANDIDATES.variant_node_detour * direct_m[:, None]
    step, node = np.nonzero(is_near & (np.minimum(out_m, back_m) > 1.2 * seabed.berth_m))
    side = np.repeat([1, -1], len(step))
    step = np.tile(step, 2)
    node = np.tile(node, 2)
    # The bend is where the tangents from the two ends to the node's berth meet.
    berth_m = side * seabed.berth_m[node]
    leave = (seabed.nodes[node] - starts[step]) * np.exp(1j * np.arcsin(berth_m / out_m[step, node]))
    arrive = (seabed.nodes[node] - ends[step]) * np.exp(-1j * np.arcsin(berth_m / back_m[step, node]))
    span = (ends - starts)[step]
    bend = starts[step] + leave * cross(span, arrive) / (cross(leave, arrive) + 1e-12)
    length_m = np.abs(bend - starts[step]) + np.abs(bend - ends[step])
    is_useful = (side * cross(span, leave) > 0) & (side * cross(span, arrive) > 0)
    is_useful &= length_m < CANDIDATES.variant_length * direct_m[step]
    order = np.flatnonzero(is_useful)[np.lexsort((length_m[is_useful], step[is_useful]))]
    return step[order], bend[order]
