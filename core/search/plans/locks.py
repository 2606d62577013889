"""Locked cables, as routes of a graph."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Ints
from ...routing.graph import RouteGraph, ties_beside


class LockedEnds(NamedTuple):
    """Counts for each turbine.

    Attributes:
        held: The locks that end at it and that its circuit must hold.
        owned: Those of them whose lower node it is, so that each lock counts once.
        beside: The locked ties that end at it and are added to whatever plan is found.
    """

    held: Ints
    owned: Ints
    beside: Ints


def locked_ends(graph: RouteGraph) -> LockedEnds:
    held, owned, beside = np.zeros((3, graph.turbines), int)
    ties = ties_beside(graph.seabed.study)
    for a, b in graph.locks:
        if (a, b) in ties:
            beside[[a, b]] += 1
        else:
            held[[a, b] if b < graph.turbines else a] += 1
            owned[a] += 1
    return LockedEnds(held, owned, beside)


def locks_stated(graph: RouteGraph, as_open: bool) -> list[int]:
    """Return the routes of the locks that are stated to be ties, or of those stated not to be."""
    return [graph.between[pair][0] for pair, lock in graph.locks.items() if lock.open is as_open]


def with_locked_ties(graph: RouteGraph, plan: Ints) -> Ints:
    """Return the plan followed by the locked ties that no circuit holds."""
    beside = [graph.between[pair][0] for pair in ties_beside(graph.seabed.study)]
    return np.array([*plan, *beside], int)
