"""Passages that are too narrow for all the lanes that would use them, and the ways round them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Points
from ...geometry.segments import as_xy, cuts, cuts_any, path_length_m
from ..graph import Route, RouteGraph
from ..obstacles import MIN_GAP_M, cable_obstacle
from ..rerouting import Detour, reroute
from ..tuning import LANES
from .spreading import Spread


class Bottleneck(NamedTuple):
    """A line between two obstacles that no more than `capacity` cables can cross."""

    line: Points
    capacity: int

    def crossed_by(self, paths: Sequence[Points]) -> Flags:
        return cuts(self.line, paths)


def narrow_gaps(spread: Spread, sketch: list[Route], conflicting: list[int]) -> list[Bottleneck]:
    """The jams that explain a conflict, the worst first, and one for each set of cables."""
    gaps, blamed = [], set[int]()
    for jam in sorted(spread.jams, key=lambda jam: -jam.excess_lanes):
        line = np.array(jam.line)
        through = set(np.flatnonzero(Bottleneck(line, 0).crossed_by([route[2] for route in sketch])).tolist())
        if through & set(conflicting) - blamed:
            # One cable takes no width, if the gap is between zones.
            room = 1 + spread.share * (len(through) - 1 - jam.excess_lanes)
            gaps.append(Bottleneck(line, max(int(np.floor(room)), 0)))
            blamed |= through
    return gaps


def divert(
    graph: RouteGraph, sketch: list[Route], gap: Bottleneck, gaps: list[Bottleneck], long_detours: bool
) -> bool:
    """Send cables round the far side of an obstacle, until the gap has room for the rest."""
    seabed, walls = graph.seabed, [cable_obstacle(g.line, MIN_GAP_M) for g in gaps]
    while len(through := np.flatnonzero(gap.crossed_by([route[2] for route in sketch]))) > gap.capacity:
        lines = [sketch[k][2] for k in through]
        outermost = set(through[_from_ends_m(gap, lines).argmin(axis=1)].tolist())
        options = []
        for k in sorted(outermost):
            graph.checkpoint()
            a, b, old = sketch[k]
            detour = Detour.USUAL if long_detours else Detour.SHORT
            if graph.locked[k]:
                continue
            path = reroute(seabed, (a, b), path_length_m(old), [detour], lambda _: walls)
            others = [route[2] for route in sketch if not {a, b} & set(route[:2])]
            if path is not None and not cuts_any(path, others):
                options.append((path_length_m(path) - path_length_m(old), k, path))
        if not options:
            return False
        _, k, path = min(options, key=lambda option: option[:2])
        sketch[k] = sketch[k][0], sketch[k][1], path
    return True


def ways_round(graph: RouteGraph, gap: Bottleneck, gaps: list[Bottleneck]) -> list[Route]:
    """For the feeders that pass nearest the ends of a gap, routes that avoid all the gaps."""
    seabed, walls = graph.seabed, [cable_obstacle(g.line, MIN_GAP_M) for g in gaps]
    passes = gap.crossed_by(graph.paths)
    bound = [
        own[0]
        for (_, b), own in graph.between.items()
        if b >= graph.turbines and passes[own].all() and not graph.locked[own[0]]
    ]
    routes = []
    for nearest in _from_ends_m(gap, [graph.paths[route] for route in bound]).argsort(axis=1, kind="stable"):
        for route in np.take(bound, nearest[: LANES.ways_round]).tolist() if bound else ():
            graph.checkpoint()
            a, b, _ = graph.route(route)
            path = reroute(seabed, (a, b), graph.length_m[route], [Detour.SHORT], lambda _: walls)
            if path is None:
                break
            routes.append((a, b, path))
    return routes


def _from_ends_m(gap: Bottleneck, paths: list[Points]) -> Floats:
    """From each end of a gap to each path."""
    lines = np.array([shapely.LineString(as_xy(path)) for path in paths], object)
    return shapely.distance(shapely.points(as_xy(gap.line[[0, -1]]))[:, None], lines)
