"""The pivots that stay where they are while cables spread. A pivot is a point that a cable may bend round.

They stand on the outlines of zones, and inside the bends that a cable must keep although no obstacle holds
them. Structures and the exits of fans are pivots too, and `spreading` adds those.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_complex, as_lines, as_xy, cross, point_gap, unit
from ..barred import shrunk
from ..obstacles import Zones, obstacle_of
from ..seabed import Seabed

# A pivot stands this far inside its zone or bend, so that a cable that grazes it is on a definite side.
_INSIDE_M = 0.3
_OFF_ZONE_M = 1.0  # A cable keeps this far from a zone's corner.
_AT_STRUCTURE_M = 3.0  # A corner this near a structure is the tip of an attached line's wedge.
_EDGE_STEP_M = 20.0  # between the pivots along an edge


class Pivots(NamedTuple):
    """The arrays have the shape (pivots,).

    Attributes:
        place: Where each stands.
        clearance_m: How far the innermost cable stays from it.
        owner: The cable whose bend it holds, or -1.
        removable: The pivots of bends that only save money, and so may give way to the spacing. With each
            comes the distance by which it holds its cable off the straight way.
    """

    place: Points
    clearance_m: Floats
    owner: Ints
    removable: dict[complex, float]


def fixed_pivots(seabed: Seabed, ends: Ints, paths: Sequence[Points], locked: Flags, fan_m: float) -> Pivots:
    """Return the pivots of the zones, and of the bends that prices or locks call for.

    Args:
        ends: The two nodes of each cable, of shape (cables, 2).
        locked: For each cable, whether it must stay as it is.
        fan_m: How far a fan may reach beyond its approach circle.
    """
    on_zones = np.r_[_corners(seabed.zones), _along_edges(seabed, fan_m)]
    on_zones = on_zones[seabed.nearest.query(as_xy(on_zones))[0] > _AT_STRUCTURE_M]
    in_bends, owner, offset_m = _in_bends(seabed, ends, paths, locked)
    is_removable = ~locked[owner]
    if corridors := seabed.terrain.corridors:
        is_removable &= shapely.distance(corridors.area, shapely.points(as_xy(in_bends))) > 2
    return Pivots(
        np.r_[on_zones, in_bends],
        np.repeat([_INSIDE_M + _OFF_ZONE_M, _INSIDE_M], [len(on_zones), len(in_bends)]),
        np.r_[np.full(len(on_zones), -1), owner],
        dict(zip(in_bends[is_removable].tolist(), offset_m[is_removable].tolist(), strict=True)),
    )


@lru_cache(maxsize=2)
def _corners(zones: Zones) -> Points:
    return obstacle_of(zones.area, -_INSIDE_M).corners[0]


@lru_cache(maxsize=2)
def _inner_outline(zones: Zones) -> BaseGeometry:
    return shrunk(zones.area, _INSIDE_M).boundary


def _in_bends(
    seabed: Seabed, ends: Ints, paths: Sequence[Points], locked: Flags
) -> tuple[Points, Ints, Floats]:
    """Return a pivot inside each bend that must hold, its cable, and the bend's offset from straight."""
    cables = np.flatnonzero(locked | seabed.is_priced)
    # Simplifying takes out the tiny zigzags that `uncross` leaves.
    lines = shapely.simplify(as_lines([paths[cable] for cable in cables.tolist()]), _INSIDE_M)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    points = as_complex(xy)
    bend = np.flatnonzero(line[:-2] == line[2:]) + 1
    owner = cables[line[bend]]
    into = unit(points[bend] - points[bend - 1])
    out = unit(points[bend + 1] - points[bend])
    gap_m, node = seabed.nearest.query(xy[bend])
    rounds_a_structure = (gap_m < 1.2 * seabed.berth_m[node]) & (ends[owner] != node[:, None]).all(axis=1)
    holds = (~rounds_a_structure | locked[owner]) & (np.abs(cross(into, out)) > 1e-3)
    offset_m = point_gap(points[bend], points[bend - 1], points[bend + 1])
    return (points[bend] + _INSIDE_M * unit(out - into))[holds], owner[holds], offset_m[holds]


def _along_edges(seabed: Seabed, fan_m: float) -> Points:
    """Return pivots along the edges of zones, where a fan may be pressed against them."""
    if seabed.zones.area.is_empty:
        return np.empty(0, complex)
    approach_m = seabed.study.settings.approach_radius_m
    near = shapely.multipoints(seabed.substations_xy).buffer(approach_m + fan_m, quad_segs=4)
    edges = shapely.segmentize(_inner_outline(seabed.zones).intersection(near), _EDGE_STEP_M)
    xy = shapely.get_coordinates(edges)
    # They must stand close together only on the circle, where an exit could slip between them.
    away_m = np.linalg.norm(xy[:, None] - seabed.substations_xy, axis=2).min(axis=1)
    on_circle = np.abs(away_m - approach_m) < 4 * _EDGE_STEP_M
    return as_complex(xy[on_circle | (np.arange(len(xy)) % 4 == 0)])
