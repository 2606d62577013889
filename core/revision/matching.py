"""The structures that an earlier layout was drawn for, and which of today's each one is."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.arrays import Floats
from ..intake.layers.snapping import Targets
from ..model.farm.layout import LOOSE

_MOVE_SHARE = 0.5  # with no id to go by, a structure may have moved this share of the usual distance apart


@dataclass(frozen=True, eq=False)
class DrawnLine:
    """A line of the earlier layout with what its fields say. `ids` belong to its first and last vertex."""

    line: shapely.LineString
    label: str
    ids: tuple[str, str] = ("", "")
    type_name: str | None = None
    open: bool | None = None
    feeder: int = 0


@dataclass(frozen=True, eq=False)
class Structure:
    """An earlier structure. `node` is its number today, or LOOSE. `name` is empty if no line names it."""

    xy: Floats
    node: int
    is_substation: bool
    name: str = ""


def match_structures(
    lines: Sequence[DrawnLine], today: Targets, ids: Sequence[str], turbines: int
) -> list[Structure]:
    """Return the earlier structures: those that stayed, those that moved, and those that are gone.

    A line that ends on one of today's structures connects it, whatever its fields say, since a line that was
    redrawn by hand keeps its old ids. Any other end belongs to the structure that its id names, or else to
    the nearest one that no line reaches.

    Args:
        today: Today's turbines, then its substations.
        ids: Their ids.
        turbines: How many of them are turbines.
    """
    paths = [shapely.get_coordinates(drawn.line) for drawn in lines]
    at_ends = np.array([today.at_ends(path) for path in paths])
    # A line with no ids may be a whole string, with turbines along it.
    strings = [path for path, drawn in zip(paths, lines, strict=True) if not any(drawn.ids)]
    reached = {*at_ends.ravel().tolist(), *(visit.node for path in strings for visit in today.visits(path))}
    found = [Structure(today.xy[node], node, node >= turbines) for node in sorted(reached - {LOOSE})]
    missing = [node for node in range(len(ids)) if node not in reached]

    places = _places(lines, paths, at_ends == LOOSE, today.reach_m)
    for node in list(missing):
        if place := next((place for place in places if place.name == ids[node]), None):
            found.append(replace(place, node=node, is_substation=node >= turbines))
            places.remove(place)
            missing.remove(node)

    bends_xy = np.vstack([np.empty((0, 2)), *(path[1:-1] for path in strings)])
    bends_xy = bends_xy[today.nearest(bends_xy)[1] > today.reach_m]
    bends = [Structure(xy, LOOSE, False) for xy in bends_xy]
    reach_m = _MOVE_SHARE * np.median(cKDTree(today.xy).query(today.xy, 2)[0][:, 1])
    for candidates in (places, bends):
        for node, place in _nearest_first(missing, candidates, today.xy, turbines, reach_m):
            found.append(replace(place, node=node, is_substation=node >= turbines))
            candidates.remove(place)
            missing.remove(node)
    # A place with no name is most likely a joint or a loose end, which tracing knows how to read.
    return found + [place for place in places if place.name]


def _places(
    lines: Sequence[DrawnLine], paths: list[Floats], is_free: np.ndarray, reach_m: float
) -> list[Structure]:
    """Return the places where lines end away from today's structures. `is_free` has the shape (lines, 2)."""
    ends_xy = np.array([path[[0, -1]] for path in paths])[is_free]
    names = np.array([drawn.ids for drawn in lines], object)[is_free]
    near = nx.empty_graph(len(ends_xy))
    near.add_edges_from(cKDTree(ends_xy).query_pairs(reach_m))
    leaving = {drawn.ids[0] for drawn in lines}
    uses = Counter(name for drawn in lines for name in drawn.ids)
    places = []
    for group in map(sorted, nx.connected_components(near)):
        name, count = Counter(names[group]).most_common(1)[0]
        # Where other ends of that name lie elsewhere, this is a cable that was split or left dangling.
        if 2 * count <= uses[name] and len(set(names[group])) + (count < uses[name]) > 1:
            name = ""
        # Cables are drawn toward their substation, so none leaves one. A turbine rarely has four cables.
        is_substation = name not in leaving if name else len(group) > 3
        places.append(Structure(np.median(ends_xy[group], axis=0), LOOSE, is_substation, name))
    return places


def _nearest_first(
    nodes: list[int], places: list[Structure], nodes_xy: Floats, turbines: int, reach_m: float
) -> list[tuple[int, Structure]]:
    """Pair today's structures with earlier places. A substation may have moved any distance."""
    options = []
    for node in nodes:
        for index, place in enumerate(places):
            gap_m = float(np.hypot(*(place.xy - nodes_xy[node])))
            if place.is_substation:
                fits = node >= turbines
            else:
                fits = gap_m <= reach_m and (node < turbines or not place.name)
            if fits:
                options.append((gap_m, node, index))
    place_of: dict[int, int] = {}
    for _, node, index in sorted(options):
        if node not in place_of and index not in place_of.values():
            place_of[node] = index
    return [(node, places[index]) for node, index in place_of.items()]
