"""Room for a head, the first turbine of a feeder, that stands in another direction than the rest of it."""

from collections.abc import Callable, Sequence

import numpy as np

from ..direct import direct_paths
from ..graph import Route
from ..seabed import Seabed
from ..segments import cross, crosses, cuts_any, path_length_m
from .fans import exit_point

_BEHIND_M = 5.0


def round_heads(seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None]) -> list[Route]:
    """The same cables, with those crossings undone that a head's link makes."""
    return _behind_heads(_radial_links(seabed, sketch, checkpoint), seabed.study.count)


def _radial_links(seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None]) -> list[Route]:
    """A head's link that cuts other links runs in like a feeder, and turns to the head only when near."""
    count, nodes, routes = seabed.study.count, seabed.nodes, list(sketch)
    home, links = {a: b for a, b, _ in sketch if b >= count}, [r for r in sketch if r[1] < count]
    for place, (a, b, path) in enumerate(sketch):
        head, outer = (a, b) if a in home else (b, a)
        if b < count and head in home and cuts_any(path, [r[2] for r in links if not {a, b} & {*r[:2]}]):
            pair, centre = np.array([(outer, home[head])]), nodes[home[head]]
            [way] = direct_paths(seabed, pair, seabed.in_zones(*nodes[pair].T), checkpoint)
            radius_m = abs(nodes[head] - centre) + 4 * _BEHIND_M
            if way is not None and (turn := exit_point(way[::-1].tolist(), radius_m)):
                way = np.r_[way[np.abs(way - centre) > radius_m], turn, nodes[head]]
                routes[place] = a, b, way if a == outer else way[::-1]
    return routes


def _behind_heads(sketch: Sequence[Route], turbines: int) -> list[Route]:
    """Each feeder that cuts the first link of another, led along that link and round its first turbine."""
    routes = list(sketch)
    feeders = {route[0]: place for place, route in enumerate(sketch) if route[1] >= turbines}
    links = [(a, path) for a, b, path in sketch if b < turbines]
    links += [(b, path[::-1]) for _, b, path in sketch if b < turbines]
    # The outermost come first, since the way round one head may cut the link of the next.
    firsts = [(head, path) for head, path in links if head in feeders]
    for head, link in sorted(firsts, key=lambda first: -path_length_m(sketch[feeders[first[0]]][2])):
        _, home, inward = routes[feeders[head]]
        outside = np.exp(1j * np.angle(link[0] - [link[1], inward[1]])).sum()
        behind = link[0] + _BEHIND_M * np.exp(1j * np.angle(outside))
        for place in feeders.values():
            a, b, path = routes[place]
            cut = np.flatnonzero(crosses(path[:-1], path[1:], link[0], link[1]))
            if len(cut) == 1 and b == home and a != head and link[-1] != path[0]:
                start, step = path[cut[0]], path[cut[0] + 1] - path[cut[0]]
                share = cross(link[0] - start, link[1] - link[0]) / cross(step, link[1] - link[0])
                short = start + step * max(share - _BEHIND_M / abs(step), share / 2)
                routes[place] = a, b, np.r_[path[: cut[0] + 1], short, behind, inward[1:]]
    return routes
