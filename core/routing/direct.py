"""One route for each pair of nodes, found quickly. Lanes take it round any structure in its way."""

from collections.abc import Callable

import numpy as np

from ..geometry.arrays import Flags, Ints, Points
from ..geometry.segments import path_length_m
from .offers import cheapest_offers
from .rerouting import Detour
from .seabed import Seabed
from .shortest import shortest_path


def direct_paths(
    seabed: Seabed, pairs: Ints, blocked: Flags, checkpoint: Callable[[], None]
) -> list[Points | None]:
    """Return a straight line for each pair. A `blocked` pair gets a way round, or None if it has none.

    Args:
        pairs: The two nodes of each pair, of shape (pairs, 2).
        blocked: For each pair, whether its straight line will not do.
        checkpoint: Is called during long work, and raises to abandon it.
    """
    paths: list[Points | None] = list(seabed.nodes[pairs])
    hard = np.flatnonzero(blocked).tolist()
    found: dict[int, Points] = {}
    if seabed.needs_network:  # each pair's cheapest offer comes first
        found = dict(cheapest_offers(seabed, pairs[hard], np.zeros(len(hard), int), checkpoint)[::-1])
    for number, index in enumerate(hard):
        checkpoint()
        paths[index] = found[number] if number in found else _way_round(seabed, *pairs[index].tolist())
    return paths


def _way_round(seabed: Seabed, a: int, b: int) -> Points | None:
    if seabed.needs_network:
        return seabed.route(a, b)
    start, goal = line = seabed.nodes[[a, b]]
    for detour in (Detour.SLIGHT, Detour.USUAL, Detour.ANY):
        longest_m = detour.longest_m(seabed, path_length_m(line))
        path = shortest_path(start, goal, [seabed.zones.near(start, goal, longest_m)], longest_m)
        if path is not None:
            return path
    return None
