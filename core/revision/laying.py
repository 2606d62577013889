"""Laying some cables among others that are to stay as they are."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from ..geometry.arrays import Points
from ..geometry.segments import as_xy
from ..model.farm.layout import Cable, Layout
from ..routing.faults import Fault
from ..routing.finishing import finish_routes
from ..routing.graph import RouteGraph
from ..routing.lanes.laying import lay_cables
from ..routing.seabed import Seabed
from .damage import broken_routes
from .earlier import Pair, pair_of

Paths = dict[Pair, Points]  # each from the lower node to the higher

_WIDENINGS = 4


@dataclass(frozen=True, eq=False)
class Laid:
    """The outcome of laying.

    Attributes:
        paths: The finished routes, which keep every rule on routes. None if they could not be laid.
        jams: The groups of cables that could not be laid together while only the movable ones moved.
    """

    paths: Paths | None
    jams: list[list[Pair]]


def lay_among(
    seabed: Seabed,
    sketch: Mapping[Pair, Points],
    movable: Collection[Pair],
    checkpoint: Callable[[], None],
    keeps_bends: bool = False,
) -> Laid:
    """Finish the movable routes. Where they find no room, the cables in their way move too.

    Args:
        sketch: The route of every cable, the study's locked ones included. Those never move.
        checkpoint: Is called during long work, and raises to abandon it.
        keeps_bends: Whether to stay as near to the sketch as the rules allow.
    """
    pairs = list(sketch)
    locked = set(map(pair_of, seabed.study.site.locked))
    moving = set(movable) - locked
    jams: list[list[Pair]] = []
    for _ in range(_WIDENINGS):
        paths, faults = (
            _lay(seabed, sketch, moving, checkpoint, keeps_bends) if moving else (dict(sketch), [])
        )
        groups = [[pairs[place] for place in fault.cables] for fault in faults]
        # Routing takes held cables on trust, so the final check has the last word.
        groups = groups or [found[1] for found in broken_routes(seabed.study, layout_of(seabed, paths))]
        if not groups:
            return Laid(paths, jams)
        jams = jams or groups
        in_the_way = {pair for group in groups for pair in group} - moving - locked
        if not in_the_way:
            break
        moving |= in_the_way
    return Laid(None, jams)


def layout_of(seabed: Seabed, paths: Mapping[Pair, Points], ties: Collection[Pair] = ()) -> Layout:
    cables = (Cable(*pair, as_xy(path), open=pair in ties) for pair, path in paths.items())
    return Layout(seabed.substations_xy, tuple(cables))


def _lay(
    seabed: Seabed,
    sketch: Mapping[Pair, Points],
    moving: set[Pair],
    checkpoint: Callable[[], None],
    keeps_bends: bool,
) -> tuple[Paths, list[Fault]]:
    """Lay the moving cables as a search would, with all others locked."""
    held = layout_of(seabed, {pair: path for pair, path in sketch.items() if pair not in moving})
    seabed = Seabed(seabed.study.on_seabed(locked=held.cables), seabed.zones, seabed.substations_xy)
    routes = [(low, high, path) for (low, high), path in sketch.items()]
    if keeps_bends:
        graph = RouteGraph(seabed, routes, checkpoint, in_lanes=True)
        numbers, faults = finish_routes(graph, range(len(routes)), keeps_bends=True)
    if not keeps_bends or faults:
        placement = lay_cables(seabed, routes, checkpoint)
        graph, numbers, faults = placement.graph, placement.routes, list(placement.faults)
    return {pair: graph.paths[number] for pair, number in zip(sketch, numbers, strict=True)}, faults
