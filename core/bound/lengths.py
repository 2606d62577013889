"""Lengths that no legal cable undercuts, from each turbine (rows) to each structure (columns)."""

import numpy as np
import shapely
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Floats
from ..model.farm.site import Site
from ..model.rules.findings import END_GAP_M, TOLERANCE_M
from .deadline import Deadline

_LEEWAY_M = END_GAP_M + 2 * TOLERANCE_M
_MAX_STRUCTURES = 400
_MAX_CORNERS = 200  # of the boundary, and as many of the zones
_MAX_VERTICES = 20_000
_LINES_AT_ONCE = 5000


def straight_lengths_m(site: Site) -> Floats:
    return _between_ends(cdist(site.turbines_xy, np.vstack([site.turbines_xy, site.substations_xy])))


def routed_lengths_m(site: Site, deadline: Deadline) -> Floats | None:
    """Return the shortest ways through slightly widened open water, or None if straight lines must do."""
    nodes_xy = np.vstack([site.turbines_xy, site.substations_xy])
    if len(nodes_xy) > _MAX_STRUCTURES:
        return None
    water = _outline(site.boundary, 1, deadline)
    zones = _outline(site.exclusions, -1, deadline)
    if water is None and zones is None:
        return None
    if water is None:
        water = shapely.GeometryCollection([zones, shapely.MultiPoint(nodes_xy)]).envelope
        water = water.buffer(100, join_style="mitre")
    water = water if zones is None else water.difference(zones)
    points_xy = np.vstack([nodes_xy, np.unique(shapely.get_coordinates(water), axis=0)])
    water = water.buffer(TOLERANCE_M, join_style="mitre")  # so that rounding hides no corner
    shapely.prepare(water)

    straight = cdist(points_xy, points_xy)
    visible = straight.copy()
    pairs = np.transpose(np.triu_indices(len(points_xy), 1))
    for first in range(0, len(pairs), _LINES_AT_ONCE):
        deadline.check()
        some = pairs[first : first + _LINES_AT_ONCE]
        i, j = some[~shapely.covers(water, shapely.linestrings(points_xy[some]))].T
        visible[i, j] = np.inf
        visible[j, i] = np.inf
    routed = shortest_path(csgraph_from_dense(visible, null_value=np.inf), "FW")
    routed = np.where(np.isfinite(routed), routed, straight)  # any length is safe where no cable can go
    return _between_ends(routed[: len(site.turbines_xy), : len(nodes_xy)])


def _outline(area: BaseGeometry | None, outward: int, deadline: Deadline) -> BaseGeometry | None:
    """Return the area with few corners, grown (1) or shrunk (-1) by the leeway or more. None ignores it."""
    if area is None or area.is_empty or shapely.get_num_coordinates(area) > _MAX_VERTICES:
        return None
    for error_m in (0, 1, 4, 16, 64, 256):
        deadline.check()
        simpler = area.simplify(error_m) if error_m else area
        if shapely.get_num_coordinates(simpler) > 4 * _MAX_CORNERS:
            continue
        moved = simpler.buffer(outward * (2 * _LEEWAY_M + 1.5 * error_m), join_style="mitre")
        if not 0 < shapely.get_num_coordinates(moved) <= _MAX_CORNERS:
            continue
        back = moved.buffer(-outward * _LEEWAY_M)
        if back.covers(area) if outward > 0 else area.covers(back):
            return moved
    return None


def _between_ends(lengths_m: Floats) -> Floats:
    """A legal cable may end a little short of each of its structures."""
    return np.maximum(lengths_m - 2 * END_GAP_M, 0)
