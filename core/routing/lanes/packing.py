"""Lanes for a fan that is too tight to spread: each string is laid against the one before it.

A cable takes the shortest way that those already laid leave it, so it is legal as drawn. A turbine that it
would shut in joins its string, in place of one that can wait for the next.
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

Routes = list[int]  # of a string or ring, from its substation on


class Packer:
    """`stops` gives the nodes that a string or ring visits, for its substation and its turbines."""

    def __init__(
        self, seabed: Seabed, stops: Callable[[int, Sequence[int]], list[int]], checkpoint: Callable[[], None]
    ) -> None:
        self.graph, self.nodes = RouteGraph(seabed, [], checkpoint, in_lanes=True), seabed.nodes
        self.strings: list[Routes] = []
        self._stops = stops

    def add_fan(self, home: int, wedges: list[list[int]]) -> bool:
        """Lay a string for each wedge, given anticlockwise. False if there was no room for them all.

        The first runs straight and the others wrap round it. Where one side runs out of room, a wedge
        further to that side goes first.
        """
        earlier, low, high = self.strings, 0, len(wedges)
        for _ in range(LANES.packing_starts):
            self.strings, first = list(earlier), (low + high) // 2
            turned = wedges[first:] + wedges[:first]
            waiting, sizes = list(chain(*turned)), [len(wedge) for wedge in turned]
            if not self._add_side(home, waiting, sizes[: len(wedges) - first], 1, []):
                low = first + 1
            elif not self._add_side(home, waiting[::-1], sizes[::-1][:first], -1, self.strings[len(earlier)]):
                high = first
            else:
                return self._finish()
            if low >= high:
                break
        return False

    def _finish(self) -> bool:
        """Finish all the routes laid so far, and return whether that could be done."""
        routes, faults = finish_routes(self.graph, list(chain(*self.strings)))
        finished = iter(routes)
        self.strings = [[next(finished) for _ in string] for string in self.strings]
        return not faults

    def _add_side(self, home: int, waiting: list[int], sizes: list[int], way: int, last: Routes) -> bool:
        """Strings of these sizes after the `last`, anticlockwise if `way` is 1. They empty `waiting`."""
        away_m = np.abs(self.nodes - self.nodes[home])
        for size in sizes:
            needed: list[int] = []
            while True:
                members = [*needed, *(turbine for turbine in waiting if turbine not in needed)][:size]
                if not (string := self._string(home, members, way, last)):
                    return False
                others = np.array([turbine for turbine in waiting if turbine not in members], int)
                shut_in = set(others[self._between(home, last, string, way, others)].tolist()) - {*needed}
                if not shut_in:
                    break
                needed = sorted([*needed, min(shut_in, key=away_m.__getitem__)], key=away_m.__getitem__)
            self.strings.append(string)
            last, waiting[:] = string, others.tolist()
        return True

    def _string(self, home: int, members: list[int], way: int, last: Routes) -> Routes | None:
        stops, laid, string = self._stops(home, members), list(chain(*self.strings)), Routes()
        if stops[-1] == home and way * _turning(self.nodes[stops]) < 0:
            stops.reverse()  # the feeder beside the last string comes first
        for a, b in map(sorted, pairwise(stops)):
            if (route := clear_way(self.graph, a, b, laid + string)) is None:
                return None
            string.append(route)
        return string

    def _between(self, home: int, last: Routes, string: Routes, way: int, turbines: Ints) -> Flags:
        """Which turbines lie between the outer edges of two strings."""
        if not last:
            return np.zeros(len(turbines), bool)
        outline = np.r_[self._edge(home, last, way), self._edge(home, string, way)[::-1]]
        sights = outline - self.nodes[turbines, None]
        return way * np.angle(sights[:, 1:] / sights[:, :-1]).sum(axis=1) > np.pi

    def _edge(self, home: int, string: Routes, way: int) -> Points:
        """From the substation to the string's furthest point. Of a ring, the half on this side."""
        line = self.nodes[[home]]
        for route in string:
            path = self.graph.paths[route]
            line = np.r_[line, path[:: 1 if abs(path[0] - line[-1]) < 1 else -1]]
        if abs(line[-1] - line[0]) < 1 and way * _turning(line) > 0:
            line = line[::-1]
        return line[: np.abs(line - line[0]).argmax() + 1]


def _turning(loop: Points) -> float:
    """Positive if it runs anticlockwise."""
    return float(cross(loop[:-1] - loop[0], loop[1:] - loop[0]).sum())
