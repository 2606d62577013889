"""The routes that a revision chooses from: the earlier ones, ones that follow a move, and new ones."""

from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from ..geometry.arrays import Ints, Points
from ..geometry.segments import as_complex
from ..model.farm.layout import Cable, Layout
from ..routing.candidates import feeder_routes, link_routes
from ..routing.detours import beside_locks, clear_way
from ..routing.graph import RouteGraph, usable
from ..routing.rerouting import Detour, reroute
from ..routing.seabed import Seabed
from .damage import Damage
from .earlier import Earlier, Pair, pair_of
from .laying import Paths, lay_among

_MOST_STRETCH = 2.0  # a cable follows its structures until it would be this many times as long
_NEAREST = 7  # structures round a turbine are within reach of a short link


def path_of(cable: Cable) -> Points:
    """Return a cable's route from its lower node to its higher."""
    return as_complex((cable if cable.source < cable.target else cable.reversed()).path_xy)


class Options:
    """A graph of routes that knows which of them are the earlier ones.

    Attributes:
        held: For each pair of nodes that has one, the route that is fit to lay as it is: the locked route,
            the earlier route, or the earlier route eased into shape.
        intact: The pairs whose held route is the earlier one.
        worth_keeping: The pairs whose held route it costs something to lose.
        followed: The earlier pairs that can still be joined without a long detour.
        same_pairs: All the routes between those pairs, and the locked ones.
    """

    def __init__(
        self, earlier: Earlier, damage: Damage, seabed: Seabed, checkpoint: Callable[[], None]
    ) -> None:
        self._damage = damage
        self._checkpoint = checkpoint
        locks = {(low, high): path for low, high, path in seabed.locked_routes}
        drawn = {pair: path_of(old.cable) for pair, old in earlier.by_pair.items() if pair not in damage.lost}
        paths = _eased(seabed, drawn | locks, damage, checkpoint)
        self.graph = RouteGraph(seabed, [(*pair, path) for pair, path in paths.items()], checkpoint)
        self.held = dict(zip(paths, range(len(paths)), strict=True))
        self.intact = {pair for pair in drawn if pair in paths and np.array_equal(paths[pair], drawn[pair])}
        # A route that was eased has changed anyway, but whoever drew it would rather keep it.
        self.worth_keeping = set(paths) if earlier.study.settings.change_price is None else self.intact
        self.followed = set(paths) & set(earlier.by_pair)
        crossed = {pair for both in damage.crossed for pair in both}
        for pair, old in earlier.by_pair.items():
            if pair not in locks and (pair in crossed or pair not in paths):
                self._follow(pair, old.cable.length_m)
        self._give_way()
        self._earlier_routes = len(self.graph.paths)
        self.same_pairs = [
            route
            for pair, routes in self.graph.between.items()
            for route in routes
            if pair in locks
            or self.graph.length_m[route] <= _MOST_STRETCH * earlier.by_pair[pair].cable.length_m
        ]

    def new_routes(self, turbines: Collection[int]) -> list[int]:
        """Return the routes from these turbines that a search would have to choose from."""
        candidates = self._candidates
        return candidates[np.isin(self.graph.ends[candidates], list(turbines)).any(axis=1)].tolist()

    def short_ones(self, routes: list[int]) -> list[int]:
        """Return the feeders among these routes, and the links to one of a turbine's nearest structures."""
        nodes = self.graph.seabed.nodes
        apart_m = np.abs(nodes[:, None] - nodes)
        reach_m = np.sort(apart_m)[:, : _NEAREST + 1].max(axis=1)
        low, high = self.graph.ends[routes].T
        is_short = apart_m[low, high] <= np.maximum(reach_m[low], reach_m[high])
        return np.array(routes, int)[is_short | (high >= self.graph.turbines)].tolist()

    def routes_of(self, layout: Layout) -> list[int]:
        """Add the routes of a layout, and return their numbers."""
        free = [cable for cable in layout.cables if pair_of(cable) not in self.graph.locks]
        return self.graph.add([(*pair_of(cable), path_of(cable)) for cable in free])

    @cached_property
    def _candidates(self) -> Ints:
        """They take a while to find, and many revisions need none."""
        graph = self.graph
        seabed = graph.seabed
        offers = link_routes(seabed, self._checkpoint) + feeder_routes(seabed, self._checkpoint)
        return np.array(graph.add(usable(seabed, offers)) + graph.add(beside_locks(graph, offers)), int)

    def pair(self, route: int) -> Pair:
        return self.graph.route(route)[:2]

    def conflicts(self, routes: Collection[int]) -> list[tuple[int, int]]:
        """Return those of these routes that cannot be laid together.

        Routes between earlier pairs that only come too near each other are left to the laying, which can
        often part them.
        """
        found = self.graph.conflicts_among(list(routes))
        crosses = self.graph.conflicts("crossings")
        found = [both for both in found if max(both) >= self._earlier_routes or crosses[both]]
        crossed = (
            (self.held.get(first, -1), self.held.get(second, -1)) for first, second in self._damage.crossed
        )
        return found + [both for both in crossed if set(routes).issuperset(both)]

    def _follow(self, pair: Pair, earlier_m: float) -> None:
        """Add the cheapest route between two nodes, and one round any held cables that are in its way."""
        graph = self.graph
        direct_m = float(abs(np.subtract(*graph.seabed.nodes[list(pair)])))
        if direct_m > _MOST_STRETCH * earlier_m:
            return
        self._checkpoint()
        path = reroute(graph.seabed, pair, direct_m, [Detour.USUAL, Detour.LONG])
        if path is None:
            return
        self.followed.add(pair)
        others = [route for other, route in self.held.items() if other != pair]
        [route] = graph.add([(*pair, path)])
        if any(route in both for both in graph.conflicts_among([*others, route])):
            clear_way(graph, *pair, others)

    def _give_way(self) -> None:
        """A structure may have moved across a held cable. So each that is in the way gets a detour."""
        graph = self.graph
        routes = {pair: own[0] for pair, own in graph.between.items()} | self.held
        held = set(self.held.values())
        conflicts = [
            both for both in graph.conflicts_among(list(routes.values())) if not held.issuperset(both)
        ]
        for route in sorted(held.intersection(np.ravel(conflicts).tolist())):
            if not graph.locked[route]:
                clear_way(graph, *self.pair(route), [other for other in routes.values() if other != route])


def _eased(seabed: Seabed, paths: Paths, damage: Damage, checkpoint: Callable[[], None]) -> Paths:
    """Return the routes with corners rounded and spacing restored, less those where that fails."""
    movable = set(damage.misshapen) & set(paths)
    crowded = [both for both in damage.crowded if set(paths).issuperset(both) and movable.isdisjoint(both)]
    while crowded:
        # The cable that is in the way of the most others gives way, and else the one with more bends.
        counts = Counter(pair for both in crowded for pair in both)
        movable.add(max(counts, key=lambda pair: (counts[pair], len(paths[pair]))))
        crowded = [both for both in crowded if movable.isdisjoint(both)]

    crossed = {pair for both in damage.crossed for pair in both}
    as_drawn = {pair: path for pair, path in paths.items() if pair in crossed - movable}
    sketch = {pair: path for pair, path in paths.items() if pair not in crossed}
    locked = set(map(pair_of, seabed.study.site.locked))
    while movable := movable & set(sketch):
        laid = lay_among(seabed, sketch, movable, checkpoint, keeps_bends=True)
        if laid.paths is not None:
            return laid.paths | as_drawn
        hopeless = {pair for jam in laid.jams for pair in jam if pair in movable} or movable
        sketch = {pair: path for pair, path in sketch.items() if pair not in hopeless - locked}
        movable -= hopeless
    return sketch | as_drawn
