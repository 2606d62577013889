"""Which of some routes cannot be laid as they are, and which rules they break."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..geometry.segments import as_lines
from .graph import RouteGraph


class Fault(NamedTuple):
    """Cables that cannot be laid together as they are drawn.

    Attributes:
        cables: Their places in the list of routes, in rising order.
        rules: The names of the rules that they break, the likeliest cause first.
    """

    cables: list[int]
    rules: tuple[str, ...]


def find_faults(
    graph: RouteGraph,
    routes: Sequence[int],
    only: Sequence[int] | None = None,
    with_small_zones: bool = False,
) -> list[Fault]:
    """Return the faults of these routes, those with the fewest cables first.

    A route that is illegal by itself is a fault of its own. Routes that are in conflict with each other,
    directly or through others, are one fault.

    Args:
        only: If given, the routes at all other places are known to be legal by themselves.
        with_small_zones: Whether to mind the small zones too, as finished routes must.
    """
    faults = illegal_routes(graph, routes, only, with_small_zones)
    place_of = {route: place for place, route in enumerate(routes)}
    pairs = np.array([(place_of[a], place_of[b]) for a, b in graph.conflicts_among(routes)]).reshape(-1, 2)
    if len(pairs):
        matrix = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(routes),) * 2)
        group = connected_components(matrix, directed=False)[1][pairs[:, 0]]
        lines = as_lines([graph.paths[route] for route in routes])
        cross = shapely.crosses(*lines[pairs.T]) | (graph.seabed.study.settings.spacing_depth_factor == 0)
        for number in np.unique(group):
            own = group == number
            rules = ("crossing",) * bool(cross[own].any()) + ("spacing",) * bool((~cross[own]).any())
            faults.append(Fault(np.unique(pairs[own]).tolist(), rules))
    return sorted(faults, key=lambda fault: len(fault.cables))


def crossing_faults(graph: RouteGraph, routes: Sequence[int]) -> list[Fault]:
    """Return a fault for each pair of these routes that cross and have no structure in common."""
    pairs = np.transpose(graph.conflicts("crossings")[routes][:, routes].nonzero()).tolist()
    return [Fault(pair, ("crossing",)) for pair in pairs if pair[0] < pair[1]]


def illegal_routes(
    graph: RouteGraph,
    routes: Sequence[int],
    only: Sequence[int] | None = None,
    with_small_zones: bool = False,
) -> list[Fault]:
    """Return a fault for each route that breaks a rule by itself. Locked routes are never at fault."""
    places = [place for place in only or range(len(routes)) if not graph.locked[routes[place]]]
    if not places:
        return []
    tested = [routes[place] for place in places]
    paths = [graph.paths[route] for route in tested]
    broken = graph.seabed.broken_rules(graph.ends[tested], paths, with_small_zones)
    return [
        Fault([places[k]], tuple(rule for rule, flags in broken.items() if flags[k]))
        for k in np.flatnonzero(np.any(list(broken.values()), axis=0))
    ]


def cables_in(faults: Sequence[Fault]) -> list[int]:
    """Return the places of all the cables that have a part in these faults."""
    return sorted({cable for fault in faults for cable in fault.cables})
