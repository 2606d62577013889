"""The one step that finishes routes. Every route that a search keeps has been through it."""

from collections.abc import Sequence

import numpy as np

from ..geometry.arrays import Flags, Floats, Points
from .bends import drop_needless_bends
from .conflicts import spacings_m
from .easing.alignment import Alignment
from .easing.scene import Problem
from .easing.solver import Deadlock, ease
from .faults import Fault, cables_in, find_faults
from .graph import RouteGraph
from .obstacles import MIN_GAP_M
from .weaving import weave_round_small_zones

_SHAPE_RULES = ("turn_radius", "lead_in", "entry_angle")  # in the order of the fields of `Shape`


def finish_routes(
    graph: RouteGraph, routes: Sequence[int], only: Sequence[int] | None = None, keeps_bends: bool = False
) -> tuple[list[int], list[Fault]]:
    """Make routes fit to lay: round their bends, straighten their ends, and drop the needless bends.

    Easing rounds the routes and moves their bends until every rule holds, which also mends small faults, such
    as two lanes a metre too close. The routes then weave round the small zones of a survey, if there are any.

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
    polygons = [graph.paths[route] for route in routes]
    faulty = np.isin(np.arange(len(routes)), cables_in(find_faults(graph, routes, only)))

    def spacing_of(paths: list[Points]) -> Floats:
        return spacings_m(seabed.study, paths)

    if any(seabed.shape) or faulty.any():
        problem = Problem(seabed.surroundings, seabed.nodes, ends, polygons)
        suspect = faulty | _at_tight_entries(graph, routes)
        polygons, deadlocks = ease(
            problem, seabed.shape, free, suspect, spacing_of, MIN_GAP_M, graph.checkpoint
        )
        if deadlocks:
            faults = [_blaming_shape(graph, _as_fault(graph, routes, d), faulty) for d in deadlocks]
            return routes, sorted(faults, key=lambda fault: len(fault.cables))
    polygons, stuck = weave_round_small_zones(seabed, ends, polygons, free, graph.checkpoint)
    if stuck:
        return routes, [Fault(stuck, ("exclusion",))]
    if keeps_bends:
        paths = Alignment(polygons, seabed.shape, free).paths()
    else:
        paths = drop_needless_bends(seabed, ends, polygons, free, graph.checkpoint)
    finished = graph.add([(a, b, path) for (a, b), path in zip(ends.tolist(), paths, strict=True)])
    faults = find_faults(graph, finished, only, with_small_zones=True)
    return routes if faults else finished, [_blaming_shape(graph, fault, faulty) for fault in faults]


def _at_tight_entries(graph: RouteGraph, routes: list[int]) -> Flags:
    """Return for each route whether it leaves a turbine at less than the entry angle from another."""
    paths = [graph.paths[route] for route in routes]
    headings = np.array([(path[1] - path[0], path[-2] - path[-1]) for path in paths]).ravel()
    node = graph.ends[routes].ravel()
    i, j = np.nonzero((node[:, None] == node) & (node < graph.turbines))
    apart_deg = np.abs(np.angle(headings[i] / headings[j], deg=True))
    tight = i[(i != j) & (apart_deg < graph.seabed.shape.entry_angle_deg)] // 2
    return np.isin(np.arange(len(routes)), tight)


def _as_fault(graph: RouteGraph, routes: list[int], deadlock: Deadlock) -> Fault:
    """Return a deadlock as a fault. Easing calls all the barred area an exclusion zone, whatever bars it."""
    paths = [graph.paths[routes[place]] for place in deadlock.routes]
    rules = (graph.seabed.zone_rule_near(paths) if rule == "exclusion" else rule for rule in deadlock.rules)
    return Fault(deadlock.routes, tuple(rules))


def _blaming_shape(graph: RouteGraph, fault: Fault, faulty: Flags) -> Fault:
    """Return a fault with the rules on shape first, if its cables were not `faulty` with sharp corners."""
    if faulty[fault.cables].any():
        return fault
    in_force = [rule for rule, limit in zip(_SHAPE_RULES, graph.seabed.shape, strict=True) if limit]
    causes = [rule for rule in fault.rules if rule in in_force] or in_force[:1]
    return Fault(fault.cables, tuple(dict.fromkeys([*causes, *fault.rules])))
