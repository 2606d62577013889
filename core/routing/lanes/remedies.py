"""The state of cables that are being laid, and what is tried when their lanes do not fit."""

from collections.abc import Callable, Sequence

import numpy as np

from ...geometry.arrays import Floats
from ..detours import untangle
from ..faults import cables_in, find_faults, illegal_routes
from ..finishing import finish_routes
from ..graph import Route, RouteGraph
from ..rerouting import Detour, reroute
from ..seabed import Seabed
from ..tuning import LANES
from .bottlenecks import Bottleneck, divert, narrow_gaps
from .spreading import Spread, spread_cables

_MOST_REROUTED = 5


class Laying:
    """The cables of one layout, on their way from a sketch to finished routes.

    Attributes:
        sketch: The routes that the lanes are drawn from. Remedies may change them.
        spacing_m: The width of each cable's lane.
        graph, routes: The latest drawing.
        faults: What is wrong with that drawing.
        spread: The latest lanes, or None if the sketch has cables that cross.
        narrow: The gaps that explain the faults of the latest lanes.
        bottlenecks: All such gaps that were acted on.
        is_hopeless: Whether a gap has more cables than fit, and no way round.
    """

    def __init__(
        self, seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None], long_detours: bool
    ) -> None:
        self.seabed = seabed
        self.checkpoint = checkpoint
        self.long_detours = long_detours
        self.sketch = list(sketch)
        self._draw(self.sketch)
        self.spacing_m: Floats = self.graph.spacing_m
        self.spread: Spread | None = None
        self.narrow: list[Bottleneck] = []
        self.bottlenecks: list[Bottleneck] = []
        self.fine_arcs = False
        self.was_untangled = False
        self.is_finished = False
        self.is_hopeless = False

    def _draw(self, routes: list[Route]) -> None:
        self.graph = RouteGraph(self.seabed, routes, self.checkpoint, in_lanes=True)
        self.routes = list(range(len(routes)))
        self.faults = find_faults(self.graph, self.routes)

    def draw_lanes(self) -> None:
        ends = np.array([route[:2] for route in self.sketch])
        paths = [route[2] for route in self.sketch]
        locked = self.graph.locked[self.routes]
        self.spread = spread_cables(
            self.seabed, ends, paths, self.spacing_m, locked, self.fine_arcs, self.checkpoint
        )
        self.narrow = []
        if self.spread is not None:
            self._draw([(a, b, path) for (a, b), path in zip(ends.tolist(), self.spread.paths, strict=True)])
            self.narrow = narrow_gaps(self.spread, self.sketch, cables_in(self.faults))

    def finish(self) -> None:
        self.routes, self.faults = finish_routes(self.graph, self.routes)
        self.is_finished = not self.faults


# Each remedy returns whether it applied. If so, it has either changed what the lanes are drawn from, or
# left the cables legal.


def untangle_crossings(laying: Laying) -> bool:
    """Lanes cannot part two cables that cross, so one of them needs another route."""
    if laying.spread is not None or laying.was_untangled:
        return False
    loose = RouteGraph(laying.seabed, laying.sketch, laying.checkpoint, heed_entry_angle=False)
    parted = untangle(loose, range(len(laying.sketch)), laying.long_detours)
    laying.sketch = [loose.route(number) for number in parted]
    laying.was_untangled = True
    return True


def draw_finer_arcs(laying: Laying) -> bool:
    """Finer arcs make lanes a little narrower, which helps where a gap is only just too small."""
    if laying.spread is None or not laying.narrow or laying.fine_arcs or laying.spread.share < 1:
        return False
    excess_lanes = max(jam.excess_lanes for jam in laying.spread.jams)
    laying.fine_arcs = excess_lanes < LANES.stray_share * (laying.narrow[0].capacity + 2)
    return laying.fine_arcs


def divert_from_narrow_gaps(laying: Laying) -> bool:
    """The cables that a gap has no room for go round the far side of an obstacle."""
    if not laying.narrow:
        return False
    laying.bottlenecks += laying.narrow
    laying.is_hopeless = not all(
        divert(laying.graph, laying.sketch, gap, laying.bottlenecks, laying.long_detours)
        for gap in laying.narrow
    )
    return not laying.is_hopeless


def widen_for_deeper_water(laying: Laying) -> bool:
    """Lanes that led into deeper water than their sketch need the spacing of that depth."""
    needed_m = laying.graph.spacing_m[laying.routes]
    if laying.is_hopeless or not (needed_m > laying.spacing_m).any():
        return False
    laying.spacing_m = np.maximum(laying.spacing_m, needed_m)
    return True


REMEDIES = (untangle_crossings, draw_finer_arcs, divert_from_narrow_gaps, widen_for_deeper_water)


def ease_from_sketch(laying: Laying) -> None:
    """Lanes cannot slide a crossing along its pipeline. Easing can, if it starts from very narrow lanes."""
    if laying.spread is None or not laying.seabed.is_priced:
        return
    ends = np.array([route[:2] for route in laying.sketch])
    paths = [route[2] for route in laying.sketch]
    locked = laying.graph.locked[laying.routes]
    close = spread_cables(
        laying.seabed, ends, paths, 0.02 * laying.spacing_m, locked, False, laying.checkpoint
    )
    if close is None:
        return
    routes = laying.graph.add([(a, b, path) for (a, b), path in zip(ends.tolist(), close.paths, strict=True)])
    routes, faults = finish_routes(laying.graph, routes)
    if not faults:
        laying.routes, laying.faults, laying.is_finished = routes, [], True


def ease_apart(laying: Laying) -> None:
    """Where lanes only just miss their spacing, the finishing step can move them the rest of the way."""
    if laying.spread is not None and find_faults(laying.graph, laying.routes):
        laying.finish()


def reroute_one_by_one(laying: Laying) -> None:
    """Each cable that is illegal by itself gets a new route, and then each that is in conflict."""
    graph = laying.graph
    routes = list(laying.routes)
    for [place], _ in illegal_routes(graph, routes)[:_MOST_REROUTED]:
        a, b, _ = graph.route(routes[place])
        if (path := reroute(graph.seabed, (a, b), graph.length_m[routes[place]], [Detour.USUAL])) is not None:
            [routes[place]] = graph.add([(a, b, path)])
    routes = untangle(graph, routes, laying.long_detours)
    if routes != laying.routes and not find_faults(graph, routes):
        laying.routes = routes
        laying.finish()


LAST_RESORTS = (ease_from_sketch, ease_apart, reroute_one_by_one)
