"""From the routes that a search chose to cables that can be laid, or to the gaps that are too narrow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Flags, Ints
from ...geometry.segments import as_xy
from ..detours import untangle
from ..direct import direct_paths
from ..faults import Fault, find_faults
from ..graph import Route, RouteGraph, locked_routes, ties_beside
from ..seabed import Seabed
from .bottlenecks import Bottleneck, divert, narrow_gaps
from .spreading import spread_cables
from .struts import STRAY_SHARE

_DIVERSIONS = 5
_WIDENINGS, _WIDER = 2, 1.15


@dataclass(frozen=True, eq=False)
class Placement:
    """Cables in their lanes, or the reasons why they do not fit.

    Attributes:
        graph: Holds the finished routes, and their lengths and costs.
        routes: The number in `graph` of each cable, in the order given.
        chosen: The routes that were given, with any diversions, before lanes and finishing.
        conflicting: Empty if the cables are legal. Otherwise the places in `routes` of the smallest group
            of cables that could not be laid together.
        bottlenecks: The gaps that were found too narrow, whether or not a way round them was found.
        broken_rules: The names of the rules that `conflicting` break, the likeliest cause first.
        faults: Every group that could not be laid, with its rules. The first is `conflicting`.
    """

    graph: RouteGraph
    routes: list[int]
    chosen: list[Route]
    conflicting: list[int]
    bottlenecks: list[Bottleneck]
    broken_rules: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()


def _placement(
    graph: RouteGraph, routes: list[int], chosen: list[Route], gaps: list[Bottleneck]
) -> Placement:
    faults = find_faults(graph, routes)
    cables, rules = faults[0] if faults else Fault([], ())
    return Placement(graph, routes, chosen, cables, gaps, rules, tuple(faults))


def lay_cables(
    seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None], long_detours: bool = False
) -> Placement:
    """Spread the cables into lanes. One too many for a gap is diverted, and what is left gets a detour."""
    sketch, gaps = list(sketch), list[Bottleneck]()
    ends = np.array([route[:2] for route in sketch])
    graph = RouteGraph(seabed, sketch, checkpoint, in_lanes=True)
    routes, spacing_m, untangled, fine = list(range(len(sketch))), graph.spacing_m, False, False
    near_misses: list[RouteGraph] = []
    conflicting = _conflicting(graph, routes)
    for _ in range(_DIVERSIONS * (1 + long_detours)):
        if not conflicting:
            break
        spread = spread_cables(
            seabed, ends, [route[2] for route in sketch], spacing_m, graph.locked[routes], fine, checkpoint
        )
        if spread is None:
            if untangled:
                break
            loose, untangled = RouteGraph(seabed, sketch, checkpoint), True
            parted = untangle(loose, range(len(sketch)), long_detours)
            sketch = [loose.route(number) for number in parted]
            continue
        drawn = [(a, b, path) for (a, b, _), path in zip(sketch, spread.paths, strict=True)]
        graph = RouteGraph(seabed, drawn, checkpoint, in_lanes=True)
        narrow = narrow_gaps(spread, sketch, conflicting := _conflicting(graph, routes))
        excess_lanes = max((jam.excess_lanes for jam in spread.jams), default=0)
        if (
            narrow
            and not fine
            and spread.share == 1
            and excess_lanes < STRAY_SHARE * (narrow[0].capacity + 2)
        ):
            fine = True
            continue
        if near_misses and narrow:
            break
        gaps += narrow
        if (graph.spacing_m > spacing_m).any():  # the lanes led into deeper water
            spacing_m = np.maximum(spacing_m, graph.spacing_m)
        elif not narrow:  # where arcs round several pegs meet, two lanes may come a little too close
            near_misses.append(graph)
            if len(near_misses) > _WIDENINGS:
                break
            spacing_m = spacing_m * np.where(np.isin(routes, graph.conflicts_among(routes)), _WIDER, 1)
        if not all(divert(graph, sketch, gap, gaps, long_detours) for gap in narrow):
            return _placement(graph, routes, sketch, gaps)
    for drawing in dict.fromkeys([graph, *near_misses[:1]]) if conflicting else ():
        graph, routes = drawing, untangle(drawing, _each_legal(drawing, range(len(sketch))), long_detours)
        if not (conflicting := _conflicting(graph, routes)):
            break
    return _placement(graph, routes, sketch, gaps)


def lay_tree(
    seabed: Seabed,
    pairs: Ints,
    checkpoint: Callable[[], None],
    stock: RouteGraph | None = None,
    long_detours: bool = False,
) -> Placement | None:
    """Cables between these pairs of nodes, and any locked ties. None if a pair has no route.

    With a `stock` to draw on they take the cheapest ways. Without, they take the quickest to find.
    """
    pairs = np.sort([*pairs, *ties_beside(seabed.study)], axis=1)
    known = {route[:2]: route[2] for route in locked_routes(seabed)}
    if stock and seabed.is_priced:
        known = {pair: stock.paths[routes[0]] for pair, routes in stock.between.items()} | known
    lines, nodes = seabed.nodes[pairs].T, [(a, b) for a, b in pairs.tolist()]
    tolls = seabed.terrain.legal_tolls(*lines).sum(axis=0)
    blocked = seabed.in_zones(*lines) | (tolls > 0 if stock else np.isinf(tolls))
    paths = direct_paths(seabed, pairs, blocked & [pair not in known for pair in nodes], checkpoint)
    paths = [known.get(pair, path) for pair, path in zip(nodes, paths, strict=True)]
    sketch = [(a, b, path) for (a, b), path in zip(nodes, paths, strict=True) if path is not None]
    if len(sketch) < len(pairs):
        return None
    return lay_cables(seabed, sketch, checkpoint, long_detours)


def _illegal(graph: RouteGraph, routes: list[int]) -> Flags:
    legal = graph.seabed.legal(graph.ends[routes], [graph.paths[route] for route in routes])
    legal &= graph.cable_m[routes] <= (graph.seabed.study.settings.max_cable_length_m or np.inf)
    legal &= shapely.is_simple([shapely.LineString(as_xy(graph.paths[route])) for route in routes])
    return ~legal & ~graph.locked[routes]


def _conflicting(graph: RouteGraph, routes: list[int]) -> list[int]:
    clashing = np.isin(routes, graph.conflicts_among(routes))
    return np.flatnonzero(clashing | _illegal(graph, routes)).tolist()


def _each_legal(graph: RouteGraph, laid: Sequence[int]) -> list[int]:
    """A cable that its lane made illegal gets a route of its own again, in conflict or not."""
    routes = list(laid)
    for place in np.flatnonzero(_illegal(graph, routes))[:_DIVERSIONS]:
        a, b = graph.ends[routes[place]].tolist()
        if (path := graph.seabed.route(a, b, 1.5 * graph.length_m[routes[place]])) is not None:
            routes[place] = graph.add([(a, b, path)])[0]
    return routes
