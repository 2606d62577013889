"""New routes, one at a time and round all the others: for cables in conflict, and for bent ones."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..geometry.arrays import Points
from ..geometry.segments import cuts_any, path_length_m, point_gap, sideways_m
from .graph import Route, RouteGraph

_WORTH_M = 0.3
_DETOUR, _LONG_DETOUR = 0.35, 1.5  # shares by which a route may grow
_REACHES = (1.1, 2.5)  # of the straight line


def untangle(graph: RouteGraph, routes: Iterable[int], long_detours: bool = False) -> list[int]:
    """The same cables with as many conflicts as possible routed away. Each keeps its place in the list.

    Unless `long_detours`, long detours are not tried. A layout with many conflicts is left as it is.
    """
    laid = [int(route) for route in routes]
    most_routes, detour = max(16, len(laid) // 6), _LONG_DETOUR if long_detours else _DETOUR
    hopeless: set[tuple[int, int]] = set()
    while clashes := graph.conflicts_among(laid):
        busy = Counter(route for pair in clashes for route in pair)
        pending = [pair for pair in clashes if pair not in hopeless]
        if not pending or len(busy) > most_routes or len(hopeless) > long_detours:
            break
        pair = max(pending, key=lambda p: busy[p[0]] + busy[p[1]])
        # The cable that has the inner lane may be the one that belongs outside.
        knot = list(dict.fromkeys([*pair, *(r for p in clashes if set(p) & set(pair) for r in p)]))[:4]
        for orders in ([[route] for route in pair], [knot, knot[::-1]]):
            options = [option for order in orders if (option := _relaid(graph, laid, order, detour))]
            scored = [
                (len(graph.conflicts_among(option)), graph.usual_cost[option].sum(), option)
                for option in options
            ]
            if scored and min(scored)[0] < len(clashes):
                laid = min(scored)[2]
                break
        else:
            hopeless.add(pair)
    return laid


def tighten(graph: RouteGraph, laid: list[int], place: int, per_m: float) -> list[int]:
    """The same cables, with one on the cheapest way that the others leave it at this price for a metre."""
    route = laid[place]
    if len(graph.paths[route]) > 2 or graph.pays_surcharge[route]:
        option = _relaid(graph, laid, [route], _DETOUR * graph.pays_surcharge[route], per_m)
        if option and option != laid and not graph.conflicts_among(option):
            old, new = (
                graph.cable_m[[route, option[place]]] * per_m + graph.fixed_cost[[route, option[place]]]
            )
            straighter = len(graph.paths[option[place]]) < len(graph.paths[route])
            if new < old * (1 - _WORTH_M * (not straighter) / graph.length_m[route]):
                return option
    return laid


def clear_way(graph: RouteGraph, a: int, b: int, laid: list[int]) -> int | None:
    """A route from a to b in conflict with none of those laid.

    Few cables are in its way, so only those that it runs into become obstacles.
    """
    seabed, heeded = graph.seabed, list[int]()
    line, round_fan_m = seabed.nodes[[a, b]], 4 * seabed.study.settings.approach_radius_m
    passed = seabed.passing(line[:1], line[1:], seabed.berth_m.max())[1]
    for longest_m in np.array(_REACHES) * path_length_m(line) + round_fan_m:
        path: Points | None = line
        if heeded or len(passed) > 2 or not graph.admits(a, b, line):
            path = seabed.route(a, b, longest_m, graph.obstacles(heeded, (a, b)))
        while path is not None and graph.admits(a, b, path):
            graph.checkpoint()
            [route] = graph.add([(a, b, path)])
            met = {other for pair in graph.conflicts_among([*laid, route]) for other in pair} - {route}
            if met <= set(heeded):
                return None if met else route
            heeded = sorted(met.union(heeded))
            path = seabed.route(a, b, longest_m, graph.obstacles(heeded, (a, b)))
    return None


def beside_locks(graph: RouteGraph, offers: list[Route]) -> list[Route]:
    """Ways for the pairs whose every offer runs into a locked cable that it need not cross."""
    locks = np.flatnonzero(graph.locked).tolist()
    if not locks:
        return []
    free = graph.conflicts()[locks].getnnz(axis=0) == 0
    routes, served = list[Route](), {pair for pair, own in graph.between.items() if free[own].any()}
    served |= graph.locks.keys()
    for a, b, old in sorted(offers, key=lambda offer: path_length_m(offer[2])):
        apart = [graph.paths[lock] for lock in locks if not {a, b} & set(graph.ends[lock].tolist())]
        if (a, b) not in served and not cuts_any(old, apart):
            graph.checkpoint()
            served.add((a, b))
            longest_m = 1.1 * path_length_m(old) + 4 * graph.seabed.berth_m.max()
            cables = graph.obstacles(_within(graph, locks, a, b, longest_m), (a, b))
            path = graph.seabed.route(a, b, longest_m, cables)
            if path is not None and graph.admits(a, b, path):
                routes.append((a, b, path))
    return routes


def _relaid(
    graph: RouteGraph, laid: list[int], lifted: list[int], detour: float, per_m: float | None = None
) -> list[int] | None:
    """Lift these routes and lay them again, in this order. Each may grow by the share `detour`."""
    if graph.locked[lifted].any():
        return None
    result, others = list(laid), [route for route in laid if route not in lifted]
    for route in lifted:
        graph.checkpoint()
        a, b = graph.ends[route].tolist()
        longest_m = (1 + detour) * graph.length_m[route] + (4 * graph.seabed.berth_m.max() if detour else 3)
        cables = graph.obstacles(_within(graph, others, a, b, longest_m), (a, b))
        path = graph.seabed.route(a, b, longest_m, cables, per_m)
        if path is None or not graph.admits(a, b, path):
            return None
        others += graph.add([(a, b, path)])
        result[laid.index(route)] = others[-1]
    return result


def _within(graph: RouteGraph, routes: list[int], a: int, b: int, longest_m: float) -> list[int]:
    """The routes that a path of this length from a to b might come near."""
    start, goal = graph.seabed.nodes[[a, b]]
    middles = graph.seabed.nodes[graph.ends[routes]].mean(axis=1)
    reach_m = sideways_m(start, goal, longest_m) + graph.length_m[routes] / 2 + 2 * graph.seabed.berth_m.max()
    return [routes[index] for index in np.flatnonzero(point_gap(middles, start, goal) <= reach_m)]
