"""From the routes that a search chose to cables that can be laid, or to the reasons why they cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Ints
from ..direct import direct_paths
from ..faults import Fault
from ..graph import RouteGraph, ties_beside
from ..seabed import Route, Seabed
from ..tuning import LANES
from .bottlenecks import Bottleneck
from .remedies import LAST_RESORTS, REMEDIES, Laying


@dataclass(frozen=True, eq=False)
class Placement:
    """Finished cables in their lanes, or the reasons why they do not fit.

    Attributes:
        graph: Holds the routes, and their lengths and costs.
        routes: The number in `graph` of each cable, in the order given. They are finished if legal.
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


def lay_cables(
    seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None], long_detours: bool = False
) -> Placement:
    """Spread cables into lanes, and finish their routes.

    While the lanes do not fit, the first of the `REMEDIES` that applies changes something, and they are drawn
    again. If none applies, the `LAST_RESORTS` are tried in turn.

    Args:
        sketch: A route for each cable. They may run too close together, but should not cross.
        checkpoint: Is called during long work, and raises to abandon it.
        long_detours: Whether to try harder, for a search that has no layout yet.
    """
    laying = Laying(seabed, sketch, checkpoint, long_detours)
    for _ in range(LANES.attempts * (1 + long_detours)):
        if laying.faults:
            laying.draw_lanes()
        if not laying.faults or not any(remedy(laying) for remedy in REMEDIES):
            break
    if not laying.faults:
        laying.finish()
    for last_resort in LAST_RESORTS:
        if laying.faults and not laying.is_hopeless:
            last_resort(laying)
    cables, rules = laying.faults[0] if laying.faults else Fault([], ())
    return Placement(
        laying.graph, laying.routes, laying.sketch, cables, laying.bottlenecks, rules, tuple(laying.faults)
    )


def lay_tree(
    seabed: Seabed,
    pairs: Ints,
    checkpoint: Callable[[], None],
    stock: RouteGraph | None = None,
    long_detours: bool = False,
) -> Placement | None:
    """Lay cables between pairs of nodes, and then any locked ties. Return None if a pair has no route.

    Args:
        pairs: The two nodes of each cable, of shape (cables, 2).
        stock: With a graph to draw on, cables take the cheapest ways. Without, the quickest to find.
    """
    pairs = np.sort([*pairs, *ties_beside(seabed.study)], axis=1)
    known = {route[:2]: route[2] for route in seabed.locked_routes}
    if stock and seabed.is_priced:
        known = {pair: stock.paths[routes[0]] for pair, routes in stock.between.items()} | known
    lines = seabed.nodes[pairs].T
    nodes = [(a, b) for a, b in pairs.tolist()]
    tolls = seabed.terrain.legal_tolls(*lines).sum(axis=0)
    blocked = seabed.in_zones(*lines) | (tolls > 0 if stock else np.isinf(tolls))
    paths = direct_paths(seabed, pairs, blocked & [pair not in known for pair in nodes], checkpoint)
    paths = [known.get(pair, path) for pair, path in zip(nodes, paths, strict=True)]
    sketch = [(a, b, path) for (a, b), path in zip(nodes, paths, strict=True) if path is not None]
    if len(sketch) < len(pairs):
        return None
    return lay_cables(seabed, sketch, checkpoint, long_detours)
