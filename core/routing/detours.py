"""New routes for single cables, round all the others: to end a conflict, or to save length."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from ..geometry.arrays import Points
from ..geometry.segments import as_lines, cuts_any, path_length_m, point_gap, sideways_m
from .finishing import finish_routes
from .graph import RouteGraph
from .obstacles import MIN_GAP_M, Obstacle, cable_obstacle
from .rerouting import Detour, reroute
from .seabed import Route
from .tuning import DETOURS, FINISHING


def untangle(
    graph: RouteGraph, routes: Iterable[int], long_detours: bool = False, for_lanes: bool = False
) -> list[int]:
    """Return the same cables in the same order, with as many conflicts as possible routed away.

    A layout with very many conflicts is left as it is.

    Args:
        graph: Holds the routes, and gets the new ones.
        routes: The numbers of the routes of a layout.
        long_detours: Whether to try long detours too, and to go on after a conflict that stays.
        for_lanes: Whether to mind only the conflicts that lanes cannot end: crossings, and those with a lock.
    """

    def conflicts_of(layout: list[int]) -> list[tuple[int, int]]:
        pairs = graph.conflicts_among(layout)
        if for_lanes:
            crossings = graph.conflicts("crossings")
            return [pair for pair in pairs if crossings[pair] or graph.locked[list(pair)].any()]
        return pairs

    cables = [int(route) for route in routes]
    most_routes = max(DETOURS.most_in_conflict, DETOURS.share_in_conflict * len(cables))
    detour = Detour.LONG if long_detours else Detour.USUAL
    # The worst conflict comes first. Each of its cables is rerouted alone, and failing that, their group.
    hopeless: set[tuple[int, int]] = set()
    while conflicts := conflicts_of(cables):
        counts = Counter(route for pair in conflicts for route in pair)
        pending = [pair for pair in conflicts if pair not in hopeless]
        if not pending or len(counts) > most_routes or len(hopeless) > long_detours:
            break
        pair = max(pending, key=lambda p: counts[p[0]] + counts[p[1]])
        # The cable that has the inner lane may be the one that belongs outside.
        involved = [*pair, *(route for other in conflicts if set(other) & set(pair) for route in other)]
        group = list(dict.fromkeys(involved))[: DETOURS.most_taken_up]
        for orders in ([[route] for route in pair], [group, group[::-1]]):
            options = [
                option
                for order in orders
                if (option := _rerouted(graph, cables, order, detour, for_lanes=for_lanes))
            ]
            scored = [
                (len(conflicts_of(option)), graph.usual_cost[option].sum(), option) for option in options
            ]
            if scored and min(scored)[0] < len(conflicts):
                cables = min(scored)[2]
                break
        else:
            hopeless.add(pair)
    return cables


def tighten(graph: RouteGraph, cables: list[int], place: int, per_m: float) -> list[int]:
    """Return the same finished cables, with one on the cheapest finished route that the others leave it.

    Args:
        graph: The graph of a `Placement`.
        cables: The numbers of the finished routes of a legal layout.
        place: Which of them to improve.
        per_m: The price of a metre of its cable, apart from laying it.
    """
    old = cables[place]
    if len(graph.paths[old]) == 2 and not graph.pays_surcharge[old]:
        return cables

    def is_better(new: int) -> bool:
        old_cost, new_cost = graph.cable_m[[old, new]] * per_m + graph.fixed_cost[[old, new]]
        added_bends = len(graph.paths[new]) - len(graph.paths[old])
        worth_m = max(FINISHING.tightening_worth_m + FINISHING.bend_worth_m * added_bends, 0)
        return bool(new_cost < old_cost * (1 - worth_m / graph.length_m[old]))

    detour = Detour.USUAL if graph.pays_surcharge[old] else Detour.NONE
    option = _rerouted(graph, cables, [old], detour, per_m)
    if not option or not is_better(option[place]) or graph.conflicts_among(option):
        return cables
    finished, faults = finish_routes(graph, option, only=[place])
    return finished if not faults and is_better(finished[place]) else cables


def _rerouted(
    graph: RouteGraph,
    cables: list[int],
    taken_up: list[int],
    detour: Detour,
    per_m: float | None = None,
    for_lanes: bool = False,
) -> list[int] | None:
    """Return the layout with the routes `taken_up` found afresh in turn, or None if one finds no way."""
    if graph.locked[taken_up].any():
        return None
    result = list(cables)
    others = [route for route in cables if route not in taken_up]
    for route in taken_up:
        graph.checkpoint()
        a, b, _ = graph.route(route)
        path = _round_cables(graph, a, b, graph.length_m[route], detour, others, per_m, for_lanes)
        if path is None:
            return None
        others += graph.add([(a, b, path)])
        result[cables.index(route)] = others[-1]
    return result


def clear_way(graph: RouteGraph, a: int, b: int, cables: list[int]) -> int | None:
    """Return the number of a route from node a to node b that is in conflict with none of the `cables`.

    Few cables are in its way, so only those that it runs into become obstacles.
    """
    seabed = graph.seabed
    line = seabed.nodes[[a, b]]
    round_fan_m = path_length_m(line) + 3 * seabed.study.settings.approach_radius_m
    passed = seabed.passing(line[:1], line[1:], seabed.berth_m.max())[1]
    in_the_way: list[int] = []

    def way_round() -> Points | None:
        detours = Detour.SHORT, Detour.LONG
        return reroute(seabed, (a, b), round_fan_m, detours, lambda _: graph.obstacles(in_the_way, (a, b)))

    path = line if len(passed) <= 2 and seabed.admits(a, b, line) else way_round()
    while path is not None:
        graph.checkpoint()
        [route] = graph.add([(a, b, path)])
        met = {other for pair in graph.conflicts_among([*cables, route]) for other in pair} - {route}
        if met <= set(in_the_way):
            return None if met else route
        in_the_way[:] = sorted(met.union(in_the_way))
        path = way_round()
    return None


def beside_locks(graph: RouteGraph, offers: list[Route]) -> list[Route]:
    """Return routes for the pairs whose every offer runs into a locked cable that it need not cross."""
    locks = np.flatnonzero(graph.locked).tolist()
    if not locks:
        return []
    is_free = graph.conflicts()[locks].getnnz(axis=0) == 0
    served = {pair for pair, own in graph.between.items() if is_free[own].any()} | graph.locks.keys()
    routes = []
    for a, b, old in sorted(offers, key=lambda offer: path_length_m(offer[2])):
        if (a, b) in served:
            continue
        apart = [graph.paths[lock] for lock in locks if not {a, b} & set(graph.ends[lock].tolist())]
        if not cuts_any(old, apart):
            graph.checkpoint()
            served.add((a, b))
            if (path := _round_cables(graph, a, b, path_length_m(old), Detour.SHORT, locks)) is not None:
                routes.append((a, b, path))
    return routes


def _round_cables(
    graph: RouteGraph,
    a: int,
    b: int,
    length_m: float,
    detour: Detour,
    cables: Sequence[int],
    per_m: float | None = None,
    for_lanes: bool = False,
) -> Points | None:
    """Reroute a cable round these others. Only those that it could come near become obstacles.

    A route `for_lanes` need only keep from touching the cables that lanes can move.
    """
    start, goal = graph.seabed.nodes[[a, b]]

    def obstacles(longest_m: float) -> list[Obstacle]:
        middles = graph.seabed.nodes[graph.ends[cables]].mean(axis=1)
        reach_m = sideways_m(start, goal, longest_m) + 2 * graph.seabed.berth_m.max()
        near = np.flatnonzero(point_gap(middles, start, goal) <= reach_m + graph.length_m[cables] / 2)
        lines = as_lines([np.array([start, goal]), *(graph.paths[cables[k]] for k in near.tolist())])
        near = near[shapely.distance(lines[0], lines[1:]) <= reach_m]
        others = [cables[k] for k in near.tolist()]
        if not for_lanes:
            return graph.obstacles(others, (a, b))
        movable = [
            graph.route(k) for k in others if not graph.locked[k] and not {a, b} & set(graph.ends[k].tolist())
        ]
        locks = graph.obstacles([k for k in others if graph.locked[k]], (a, b))
        return [*locks, *(cable_obstacle(path, MIN_GAP_M) for _, _, path in movable)]

    return reroute(graph.seabed, (a, b), length_m, [detour], obstacles, per_m)
