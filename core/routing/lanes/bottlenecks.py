"""Gaps that are too narrow for all the lanes that would use them, and the ways round them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Points
from ...geometry.segments import as_lines, as_xy, cuts, cuts_any, path_length_m
from ..graph import RouteGraph
from ..obstacles import MIN_GAP_M, cable_obstacle
from ..rerouting import Detour, reroute
from ..seabed import Route, Seabed
from ..tuning import LANES
from .spreading import Spread


class Bottleneck(NamedTuple):
    """A line between two obstacles that no more than `capacity` cables can cross."""

    line: Points
    capacity: int

    def crossed_by(self, paths: Sequence[Points]) -> Flags:
        """Return whether each path goes through the gap."""
        return cuts(self.line, paths)

    def cables_through(self, sketch: Sequence[Route]) -> list[int]:
        """Return the places in a sketch of the routes that go through the gap."""
        return np.flatnonzero(self.crossed_by([route[2] for route in sketch])).tolist()


def find_bottlenecks(spread: Spread, sketch: list[Route], conflicting: list[int]) -> list[Bottleneck]:
    """Return the jams that explain a conflict as bottlenecks: the worst first, and one for any cable.

    Args:
        spread: The lanes that were drawn from the `sketch`.
        conflicting: The cables that break a rule in those lanes.
    """
    bottlenecks = []
    unexplained = set(conflicting)
    for jam in sorted(spread.jams, key=lambda jam: -jam.excess_lanes):
        line = np.array(jam.line)
        through = Bottleneck(line, 0).cables_through(sketch)
        if unexplained.intersection(through):
            # The width of a lane lies between two cables, so the first cable takes none.
            room = 1 + spread.share * (len(through) - 1 - jam.excess_lanes)
            bottlenecks.append(Bottleneck(line, max(int(np.floor(room)), 0)))
            unexplained.difference_update(through)
    return bottlenecks


def divert(
    graph: RouteGraph, sketch: list[Route], gap: Bottleneck, known: list[Bottleneck], detour: Detour
) -> bool:
    """Send a gap's outermost cables round the far side of an obstacle, until it has room for the rest.

    Args:
        graph: Has the cables under the numbers that they have in the `sketch`.
        sketch: Is changed in place.
        known: The new routes avoid all these bottlenecks.

    Returns:
        Whether enough cables found another way.
    """
    while len(through := gap.cables_through(sketch)) > gap.capacity:
        outermost = _from_ends_m(gap, [sketch[cable][2] for cable in through]).argmin(axis=1)
        options = []
        for cable in sorted({through[k] for k in outermost if not graph.locked[through[k]]}):
            graph.checkpoint()
            a, b, old = sketch[cable]
            path = _avoiding(graph.seabed, sketch[cable], known, detour)
            others = [route[2] for route in sketch if not {a, b} & set(route[:2])]
            if path is not None and not cuts_any(path, others):
                options.append((path_length_m(path) - path_length_m(old), cable, (a, b, path)))
        if not options:
            return False
        _, cable, route = min(options, key=lambda option: option[:2])
        sketch[cable] = route
    return True


def ways_round(graph: RouteGraph, gap: Bottleneck, known: list[Bottleneck]) -> list[Route]:
    """Return further routes to offer a search, for feeders whose every route goes through a gap.

    Those that pass nearest the ends of the gap get them. The routes avoid all the `known` bottlenecks.
    """
    goes_through = gap.crossed_by(graph.paths)
    feeders = [
        graph.route(own[0])
        for (_, b), own in graph.between.items()
        if b >= graph.turbines and goes_through[own].all() and not graph.locked[own[0]]
    ]
    routes = []
    for nearest in _from_ends_m(gap, [route[2] for route in feeders]).argsort(axis=1, kind="stable"):
        for k in nearest[: LANES.ways_round].tolist():
            graph.checkpoint()
            if (path := _avoiding(graph.seabed, feeders[k], known, Detour.SHORT)) is None:
                break
            a, b, _ = feeders[k]
            routes.append((a, b, path))
    return routes


def _avoiding(seabed: Seabed, route: Route, gaps: list[Bottleneck], detour: Detour) -> Points | None:
    closed = [cable_obstacle(gap.line, MIN_GAP_M) for gap in gaps]
    return reroute(seabed, route[:2], path_length_m(route[2]), [detour], lambda _: closed)


def _from_ends_m(gap: Bottleneck, paths: list[Points]) -> Floats:
    """Return the distance from each end of a gap to each path, of shape (2, paths)."""
    return shapely.distance(shapely.points(as_xy(gap.line[[0, -1]]))[:, None], as_lines(paths))
