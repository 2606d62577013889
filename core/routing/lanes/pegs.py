"""The pegs that stay where they are while cables spread: on the zones, and inside bends that must hold."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_complex, as_xy, cross, point_gap
from ..obstacles import Zones, obstacle_of
from ..seabed import Seabed

_CORNER_M = 1.3  # a cable keeps this far from a zone's corner
_HELD_M = 0.3
_WALL_STEP_M = 20.0


class Pegs(NamedTuple):
    """`owner` is the cable whose bend a peg holds, or -1.

    A bend that only saves money gives way to the spacing, which one for a lock or a crossing cannot.
    `yielding` has those pegs, and how far each holds its cable from the straight way.
    """

    place: Points
    berth_m: Floats
    owner: Ints
    yielding: dict[complex, float]


def fixed_pegs(seabed: Seabed, ends: Ints, paths: Sequence[Points], locked: Flags, fan_m: float) -> Pegs:
    """A fan may reach `fan_m` beyond its approach circle."""
    held, holders, bulge_m = _held_bends(seabed, ends, paths, locked)
    corners = _corners(seabed.zones)
    zone, yields = (
        np.r_[corners[seabed.nearest.query(as_xy(corners))[0] > 3], _walls(seabed, fan_m)],
        ~locked[holders],
    )
    if corridors := seabed.terrain.corridors:
        yields &= shapely.distance(corridors.area, shapely.points(as_xy(held))) > 2
    return Pegs(
        np.r_[zone, held],
        np.repeat([_CORNER_M, _HELD_M], [len(zone), len(held)]),
        np.r_[np.full(len(zone), -1), holders],
        dict(zip(held[yields].tolist(), bulge_m[yields].tolist(), strict=True)),
    )


@lru_cache(maxsize=2)
def _corners(zones: Zones) -> Points:
    return obstacle_of(zones.area, -0.3).corners[0]


def _held_bends(
    seabed: Seabed, ends: Ints, paths: Sequence[Points], locked: Flags
) -> tuple[Points, Ints, Floats]:
    """Pegs inside the bends that prices or a lock call for, which no obstacle would hold."""
    pegs, owners, bulges_m = [np.empty(0, complex)], [np.empty(0, int)], [np.empty(0)]
    for cable in np.flatnonzero(locked | seabed.is_priced).tolist():
        # Cables that were put side by side have hair-fine zigzags.
        path = as_complex(shapely.get_coordinates(shapely.LineString(as_xy(paths[cable])).simplify(_HELD_M)))
        heading = np.diff(path) / np.abs(np.diff(path))
        gap_m, node = seabed.nearest.query(as_xy(path[1:-1]))
        round_node = (gap_m < 1.2 * seabed.berth_m[node]) & ~np.isin(node, ends[cable])
        held = (~round_node | locked[cable]) & (np.abs(cross(heading[:-1], heading[1:])) > 1e-3)
        inward = (heading[1:] - heading[:-1])[held]
        pegs.append(path[1:-1][held] + _HELD_M * inward / np.abs(inward))
        owners.append(np.full(held.sum(), cable))
        bulges_m.append(point_gap(path[1:-1], path[:-2], path[2:])[held])
    return np.concatenate(pegs), np.concatenate(owners), np.concatenate(bulges_m)


def _walls(seabed: Seabed, fan_m: float) -> Points:
    """Pegs along the zones' edges where a fan may be pressed against them."""
    if seabed.zones.area.is_empty:
        return np.empty(0, complex)
    approach_m = seabed.study.settings.approach_radius_m
    near = shapely.multipoints(seabed.substations_xy).buffer(approach_m + fan_m, quad_segs=4)
    edges = shapely.segmentize(seabed.zones.area.boundary.intersection(near), _WALL_STEP_M)
    xy = shapely.get_coordinates(edges)
    # They must stand close only where a gate could slip between them.
    away_m = np.linalg.norm(xy[:, None] - seabed.substations_xy, axis=2).min(axis=1)
    at_gates = np.abs(away_m - approach_m) < 4 * _WALL_STEP_M
    return as_complex(xy[at_gates | (np.arange(len(xy)) % 4 == 0)])
