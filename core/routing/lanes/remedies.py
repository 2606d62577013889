"""The state of cables that are being laid, and what is tried when their lanes do not fit."""

from collections.abc import Callable, Sequence

import numpy as np

from ...geometry.arrays import Floats
from ..detours import untangle
from ..faults import Fault, cables_in, crossing_faults, find_faults, illegal_routes
from ..finishing import finish_routes
from ..graph import RouteGraph
from ..rerouting import Detour, reroute
from ..seabed import Route, Seabed
from ..tuning import LANES
from .bottlenecks import Bottleneck, divert, find_bottlenecks
from .spreading import Spread, spread_cables


class Laying:
    """The cables of one layout, on their way from a sketch to finished routes.

    Attributes:
        sketch: The routes that the lanes are drawn from. Remedies may change them.
        spacing_m: The spacing that each cable's lane is drawn for.
        graph, routes: The latest drawing, as the numbers of its routes in a graph.
        faults: What is wrong with that drawing.
        spread: The latest lanes, or None if the sketch has cables that cross.
        too_narrow: The bottlenecks that explain the faults of the latest lanes.
        bottlenecks: All the bottlenecks that were acted on.
        is_hopeless: Whether a bottleneck has more cables than fit, and no way round.
    """

    def __init__(
        self, seabed: Seabed, sketch: Sequence[Route], checkpoint: Callable[[], None], long_detours: bool
    ) -> None:
        self.seabed = seabed
        self.checkpoint = checkpoint
        self.long_detours = long_detours
        self.sketch = list(sketch)
        self._start_from(self.sketch)
        self.spacing_m: Floats = self.graph.spacing_m
        self._locked = self.graph.locked
        self.spread: Spread | None = None
        self.too_narrow: list[Bottleneck] = []
        self.bottlenecks: list[Bottleneck] = []
        self.fine_arcs = False
        self.was_untangled = False
        self.was_eased = False
        self.is_hopeless = False

    def _start_from(self, routes: list[Route]) -> None:
        self.graph = RouteGraph(self.seabed, routes, self.checkpoint, in_lanes=True)
        self.routes = list(range(len(routes)))
        self.faults = find_faults(self.graph, self.routes)

    def lanes(self, share: float = 1.0) -> Spread | None:
        """Return the sketch in lanes for this share of the spacing."""
        spacing_m = share * self.spacing_m
        return spread_cables(
            self.seabed, self.sketch, spacing_m, self._locked, self.checkpoint, self.fine_arcs
        )

    def draw_lanes(self) -> None:
        """Make the sketch in full lanes the latest drawing."""
        self.spread = self.lanes()
        self.too_narrow = []
        if self.spread is not None:
            self._start_from(self.spread.routes)
            self.too_narrow = find_bottlenecks(self.spread, self.sketch, cables_in(self.faults))
        else:
            self._start_from(self.sketch)
            # The other faults of a sketch are no cause of failure, since lanes would have mended them.
            self.faults = crossing_faults(self.graph, self.routes) or self.faults

    def finish(self) -> None:
        """Finish the latest drawing, or find out why that cannot be done."""
        self.routes, self.faults = finish_routes(self.graph, self.routes)
        self.was_eased = True


# Each remedy returns whether it applied. If so, it has changed what the lanes are drawn from.


def untangle_crossings(laying: Laying) -> bool:
    """Give one of two cables that cross another route, since lanes cannot part them."""
    if laying.spread is not None or laying.was_untangled:
        return False
    graph = RouteGraph(laying.seabed, laying.sketch, laying.checkpoint, heed_entry_angle=False)
    parted = untangle(graph, range(len(laying.sketch)), laying.long_detours, for_lanes=True)
    laying.sketch = [graph.route(number) for number in parted]
    laying.was_untangled = True
    return True


def draw_finer_arcs(laying: Laying) -> bool:
    """Make the lanes a little narrower, where a gap is only just too small."""
    if laying.spread is None or not laying.too_narrow or laying.fine_arcs or laying.spread.share < 1:
        return False
    excess_lanes = max(jam.excess_lanes for jam in laying.spread.jams)
    laying.fine_arcs = excess_lanes < LANES.tolerance_share * (laying.too_narrow[0].capacity + 2)
    return laying.fine_arcs


def divert_from_bottlenecks(laying: Laying) -> bool:
    """Send the cables that a gap has no room for round the far side of an obstacle."""
    laying.bottlenecks += laying.too_narrow
    detour = Detour.USUAL if laying.long_detours else Detour.SHORT
    for gap in laying.too_narrow:
        if not divert(laying.graph, laying.sketch, gap, laying.bottlenecks, detour):
            laying.is_hopeless = True
            if gap.capacity:
                # The jam has pushed cables into whatever was near, but only the spacing is the cause.
                rule = "spacing" if laying.seabed.study.settings.spacing_depth_factor else "crossing"
                laying.faults = [Fault(gap.cables_through(laying.sketch), (rule,))]
            return False
    return bool(laying.too_narrow)


def widen_for_deeper_water(laying: Laying) -> bool:
    """Give a lane that led into deeper water than its sketch the spacing of that depth."""
    needed_m = laying.graph.spacing_m[laying.routes]
    if laying.is_hopeless or not (needed_m > laying.spacing_m).any():
        return False
    laying.spacing_m = np.maximum(laying.spacing_m, needed_m)
    return True


REMEDIES = (untangle_crossings, draw_finer_arcs, divert_from_bottlenecks, widen_for_deeper_water)

# Each last resort works on the cables directly, and may leave them finished and without faults.


def ease_from_sketch(laying: Laying) -> None:
    """Let the finishing step part the cables by itself, since it can slide a crossing along its pipeline."""
    if not laying.seabed.is_priced or not (thin := laying.lanes(LANES.thin_share)):
        return
    graph = laying.graph
    routes = graph.add(thin.routes)
    changes_m = np.abs(graph.length_m[routes] - graph.length_m[laying.routes])
    if laying.was_eased and any(changes_m[fault.cables].max() < 1 for fault in laying.faults):
        return  # Easing has failed on these very routes.
    routes, faults = finish_routes(graph, routes)
    if not faults:
        laying.routes = routes
        laying.faults = []


def ease_from_lanes(laying: Laying) -> None:
    """Let the finishing step move lanes that only just miss their spacing the rest of the way."""
    if laying.spread is not None and not laying.was_eased:
        laying.finish()


def reroute_one_by_one(laying: Laying) -> None:
    """Give a new route to each cable that is illegal by itself, and then to each that is in conflict."""
    graph = laying.graph
    routes = list(laying.routes)
    for [place], _ in illegal_routes(graph, routes)[: LANES.most_rerouted]:
        a, b, _ = graph.route(routes[place])
        if (path := reroute(graph.seabed, (a, b), graph.length_m[routes[place]], [Detour.USUAL])) is not None:
            [routes[place]] = graph.add([(a, b, path)])
    routes = untangle(graph, routes, laying.long_detours)
    if routes != laying.routes and not find_faults(graph, routes):
        laying.routes = routes
        laying.finish()


LAST_RESORTS = (ease_from_sketch, ease_from_lanes, reroute_one_by_one)
