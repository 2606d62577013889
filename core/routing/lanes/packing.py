"""Lanes for a fan that is too tight to spread: each string or ring is laid against the one before it.

Each cable takes the shortest way that the earlier ones leave it, so it is legal as drawn. A turbine that a
string would shut in joins that string, in place of one that can wait for the next.
"""

from collections.abc import Callable, Sequence
from itertools import chain, pairwise

import numpy as np

from ...geometry.arrays import Flags, Ints, Points
from ...geometry.segments import cross
from ..detours import clear_way
from ..finishing import finish_routes
from ..graph import RouteGraph
from ..seabed import Seabed
from ..tuning import LANES

Routes = list[int]  # the numbers of the routes of a string or ring, from its substation on


class Packer:
    """Lays the fans of a farm one after another. A `way` is 1 for anticlockwise, and -1 for clockwise.

    Args:
        stops: Returns the nodes that a string or ring visits, given its substation and its turbines.
        checkpoint: Is called during long work, and raises to abandon it.

    Attributes:
        graph: Holds the routes.
        strings: The strings and rings of all the fans so far.
    """

    def __init__(
        self, seabed: Seabed, stops: Callable[[int, Sequence[int]], list[int]], checkpoint: Callable[[], None]
    ) -> None:
        self.graph = RouteGraph(seabed, [], checkpoint, in_lanes=True)
        self.strings: list[Routes] = []
        self._nodes = seabed.nodes
        self._stops = stops
        self._displaced: set[int] = set()  # These lost their place to a turbine of a later fan.

    def add_fan(self, home: int, wedges: list[list[int]]) -> bool:
        """Lay a string or ring for each wedge, and return whether there was room for them all.

        The first runs straight, and the others wrap round it. Where one side runs out of room, a wedge
        further to that side goes first.

        Args:
            home: The substation's node.
            wedges: The turbines of each string or ring. Both the wedges and their turbines go anticlockwise.
        """
        wedges = self._with_displaced(wedges)
        earlier = self.strings
        low = 0
        high = len(wedges)
        for _ in range(LANES.packing_starts):
            self.strings = list(earlier)
            first = (low + high) // 2
            turned = wedges[first:] + wedges[:first]
            waiting = list(chain(*turned))
            sizes = [len(wedge) for wedge in turned]
            if not self._add_side(home, waiting, sizes[: len(wedges) - first], 1, []):
                low = first + 1
            elif not self._add_side(home, waiting[::-1], sizes[::-1][:first], -1, self.strings[len(earlier)]):
                high = first
            else:
                self._displaced = self._displaced.union(*wedges) - self._connected()
                return self._finish()
            if low >= high:
                break
        return False

    def _connected(self) -> set[int]:
        return set(self.graph.ends[list(chain(*self.strings))].ravel().tolist())

    def _with_displaced(self, wedges: list[list[int]]) -> list[list[int]]:
        """Return the wedges with a displaced turbine in place of each that an earlier fan has taken."""
        spare = sorted(self._displaced)
        stand_in = {}
        for turbine in sorted(self._connected().intersection(chain(*wedges))):
            stand_in[turbine] = spare.pop(np.abs(self._nodes[spare] - self._nodes[turbine]).argmin())
        return [[stand_in.get(turbine, turbine) for turbine in wedge] for wedge in wedges]

    def _finish(self) -> bool:
        """Finish all the routes so far, and return whether that could be done."""
        routes, faults = finish_routes(self.graph, list(chain(*self.strings)))
        finished = iter(routes)
        self.strings = [[next(finished) for _ in string] for string in self.strings]
        return not faults

    def _add_side(self, home: int, waiting: list[int], sizes: list[int], way: int, last: Routes) -> bool:
        """Lay strings of these sizes one after another beside the `last`, and return whether all fit.

        They take their turbines from the front of `waiting`, which is changed in place.
        """
        away_m = np.abs(self._nodes - self._nodes[home])
        for size in sizes:
            unconnected = set(range(self.graph.turbines)) - self._connected()
            needed: list[int] = []
            while True:
                members = [*needed, *(turbine for turbine in waiting if turbine not in needed)][:size]
                if not (string := self._string(home, members, way, last)):
                    return False
                others = np.array(sorted(unconnected.difference(members, needed)), int)
                shut_in = others[self._lie_between(home, last, string, way, others)]
                if not len(shut_in):
                    break
                needed = sorted([*needed, int(shut_in[away_m[shut_in].argmin()])], key=away_m.__getitem__)
            self.strings.append(string)
            last = string
            waiting[:] = [turbine for turbine in waiting if turbine not in members]
        return True

    def _string(self, home: int, members: list[int], way: int, last: Routes) -> Routes | None:
        """Return the routes of one string or ring, or None if one of them finds no way."""
        stops = self._stops(home, members)
        is_ring = stops[-1] == home
        if is_ring and way * _signed_area(self._nodes[stops]) < 0:
            stops.reverse()  # The feeder beside the last string comes first.
        if not (feeder := self._extended([], stops[:2])):
            return None
        if is_ring:
            # The fan may have pushed the feeder past turbines of its own ring. Those must then come first.
            others = np.array(stops[2:-1], int)
            passed = others[self._lie_between(home, last, feeder, way, others)]
            if first := passed[np.abs(self._nodes[passed] - self._nodes[home]).argsort()].tolist():
                return self._extended([], [home, *first, *(node for node in stops[1:] if node not in first)])
        return self._extended(feeder, stops[1:])

    def _extended(self, string: Routes, stops: list[int]) -> Routes | None:
        """Return a string with further routes through these nodes, or None if one finds no way."""
        earlier = list(chain(*self.strings))
        for a, b in map(sorted, pairwise(stops)):
            if (route := clear_way(self.graph, a, b, earlier + string)) is None:
                return None
            string = [*string, route]
        return string

    def _lie_between(self, home: int, last: Routes, string: Routes, way: int, turbines: Ints) -> Flags:
        """Return whether each turbine lies between the outer edges of two strings, by its winding number."""
        if not last:
            return np.zeros(len(turbines), bool)
        outline = np.r_[self._outer_edge(home, last, way), self._outer_edge(home, string, way)[::-1]]
        sights = outline - self._nodes[turbines, None]
        return way * np.angle(sights[:, 1:] / sights[:, :-1]).sum(axis=1) > np.pi

    def _outer_edge(self, home: int, string: Routes, way: int) -> Points:
        """Return the line from the substation to a string's furthest point. A ring gives its far half."""
        line = self._nodes[[home]]
        for route in string:
            path = self.graph.paths[route]
            line = np.r_[line, path[:: 1 if abs(path[0] - line[-1]) < 1 else -1]]
        if abs(line[-1] - line[0]) < 1 and way * _signed_area(line) > 0:
            line = line[::-1]
        return line[: np.abs(line - line[0]).argmax() + 1]


def _signed_area(loop: Points) -> float:
    """Return the area of a closed path, which is positive if the path runs anticlockwise."""
    return float(cross(loop[:-1] - loop[0], loop[1:] - loop[0]).sum()) / 2
