"""The one way to find a new route for a cable, and how long a detour it may take."""

from collections.abc import Callable, Sequence
from enum import Enum
from math import inf

from ..geometry.arrays import Points
from .obstacles import Obstacle
from .seabed import Seabed


class Detour(Enum):
    """The share by which a route may grow. The less it is, the smaller and quicker the search."""

    NONE = 0.0
    SLIGHT = 0.03
    SHORT = 0.12
    USUAL = 0.4
    LONG = 1.5
    ANY = inf

    def longest_m(self, seabed: Seabed, length_m: float) -> float:
        """Return how long a route may get. Any detour has room to go round a structure or two."""
        return (1 + self.value) * length_m + (4 * float(seabed.berth_m.max()) if self.value else 3.0)


def reroute(
    seabed: Seabed,
    ends: Sequence[int],
    length_m: float,
    detours: Sequence[Detour],
    obstacles: Callable[[float], Sequence[Obstacle]] = lambda longest_m: (),
    per_m: float | None = None,
) -> Points | None:
    """Return the cheapest path between two nodes that is legal by itself, or None if none is found.

    Args:
        ends: The lower node and the higher node.
        length_m: The length that the detours are measured from.
        detours: These are tried in turn, until one gives a path.
        obstacles: Returns what else a path of a given length must go round, such as other cables.
        per_m: The price of a metre of the cable, apart from laying it. By default a middling one is taken.
    """
    a, b = ends
    for detour in detours:
        longest_m = detour.longest_m(seabed, length_m)
        path = seabed.route(a, b, longest_m, obstacles(longest_m), per_m)
        if path is not None:
            return path if seabed.admits(a, b, path) else None
    return None
