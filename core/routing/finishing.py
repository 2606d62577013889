"""The one step that finishes routes. Every route that a search keeps has been through it."""

from collections.abc import Sequence

import numpy as np

from ..geometry.arrays import Flags, Floats, Points
from .bends import drop_needless_bends
from .conflicts import spacings_m
from .easing.alignment import Alignment
from .easing.margins import Setting
from .easing.solver import SHAPE_RULES, Deadlock, ease
from .faults import Fault, cables_in, find_faults
from .graph import RouteGraph
from .obstacles import MIN_GAP_M
from .small_zones import weave_round_small_zones


def finish_routes(
    graph: RouteGraph, routes: Sequence[int], only: Sequence[int] | None = None, keeps_bends: bool = False
) -> tuple[list[int], list[Fault]]:
    """Make routes fit to lay: round their bends, straighten their ends, and drop the needless bends.

    Small faults, such as two lanes a metre too close, are mended on the way.

    Args:
        graph: A graph `in_lanes`. The finished routes are added to it.
        routes: The numbers of all the cables of a layout. They must not cross.
        only: The places in `routes` of the cables that may change. By default all may, but locked ones.
        keeps_bends: Whether needless bends stay too, as those should that a user drew.

    Returns:
        The numbers of the finished routes in the same order, and no faults. Where they cannot be finished,
        the routes as given and the faults, those with the fewest cables first.
    """
    seabed = graph.seabed
    routes = list(routes)
    ends = graph.ends[routes]
    free = ~graph.locked[routes]
    if only is not None:
        free &= np.isin(np.arange(len(routes)), only)
    polygons = weave_round_small_zones(graph, routes, free)
    woven = graph.add([(a, b, path) for (a, b), path in zip(ends.tolist(), polygons, strict=True)])
    faulty = np.isin(
        np.arange(len(routes)), cables_in(find_faults(graph, woven, only, with_small_zones=True))
    )

    def spacing_of(paths: list[Points]) -> Floats:
        return spacings_m(seabed.study, paths)

    if any(seabed.shape) or faulty.any():
        setting = Setting(seabed.surroundings, seabed.nodes, ends, polygons)
        suspect = faulty | _at_tight_entries(graph, woven)
        polygons, deadlocks = ease(
            setting, seabed.shape, free, suspect, spacing_of, MIN_GAP_M, graph.checkpoint
        )
        if deadlocks:
            faults = [_blame(graph, routes, deadlock, faulty) for deadlock in deadlocks]
            return routes, sorted(faults, key=lambda fault: len(fault.cables))
    if keeps_bends:
        paths = Alignment(polygons, seabed.shape, free).paths()
    else:
        paths = drop_needless_bends(seabed, ends, polygons, free, graph.checkpoint)
    finished = graph.add([(a, b, path) for (a, b), path in zip(ends.tolist(), paths, strict=True)])
    faults = find_faults(graph, finished, only, with_small_zones=True)
    return routes if faults else finished, faults


def _at_tight_entries(graph: RouteGraph, routes: list[int]) -> Flags:
    """Return for each route whether it leaves a turbine at less than the entry angle from another."""
    paths = [graph.paths[route] for route in routes]
    headings = np.array([(path[1] - path[0], path[-2] - path[-1]) for path in paths]).ravel()
    node = graph.ends[routes].ravel()
    i, j = np.nonzero((node[:, None] == node) & (node < graph.turbines))
    apart_deg = np.abs(np.angle(headings[i] / headings[j], deg=True))
    tight = i[(i != j) & (apart_deg < graph.seabed.shape.entry_angle_deg)] // 2
    return np.isin(np.arange(len(routes)), tight)


def _blame(graph: RouteGraph, routes: list[int], deadlock: Deadlock, faulty: Flags) -> Fault:
    """If the cables were legal with sharp corners, then the rules on their shape are the cause."""
    seabed = graph.seabed
    paths = [graph.paths[routes[place]] for place in deadlock.routes]
    rules = [seabed.zone_rule_near(paths) if rule == "exclusion" else rule for rule in deadlock.rules]
    if not faulty[deadlock.routes].any():
        causes = [rule for rule in rules if rule in SHAPE_RULES] or ["turn_radius"] * bool(
            seabed.shape.radius_m
        )
        rules = [*causes, *rules]
    return Fault(deadlock.routes, tuple(dict.fromkeys(rules)))
