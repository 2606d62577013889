"""The margins of routes from structures and zones."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...geometry.arrays import Flags
from ...geometry.segments import as_xy, unit
from .scene import Margins, Passing, Scene, Spots
from .surroundings import nearest_of

COST_ZONE = "cost zone"  # in place of a rule's name, for margins that only save money
_OFF_ZONE_M = 0.01
_SKIRTING_M = 10.0  # A route that passes this near a cost zone's corner is taken to go round it.
_DEEP_M = 2.0


def obstacle_margins(scene: Scene) -> Iterator[Margins]:
    """Routes must keep their clearance from structures, and stay out of the zones that are barred."""
    around = scene.around
    yield scene.keeping_off("clearance", scene.passing(scene.problem.structures), around.clearance_m)
    if around.barred.is_empty:
        return
    # Two polygons are apart if the corners of each keep off the other.
    passing = scene.passing(around.zone_corners)
    yield scene.keeping_off("exclusion", passing, _OFF_ZONE_M)
    corner, ring, foot = around.zone_edges.nearest(scene.vertex[scene.corner])
    vertex = scene.corner[corner]
    offset = scene.vertex[vertex] - foot
    is_inside = shapely.contains_xy(around.barred, scene.vertex[vertex].real, scene.vertex[vertex].imag)
    is_nearest = np.zeros(len(vertex), bool)
    is_nearest[nearest_of(vertex, np.zeros_like(ring), np.abs(offset), np.inf)] = True
    sign = np.where(is_inside, -1, 1)
    kept = ~cuts_deep(scene, passing)[scene.route[vertex]] & (is_nearest | ~is_inside)
    spots = Spots(vertex, np.zeros(len(vertex)))
    yield scene.margins_at("exclusion", sign * np.abs(offset) - _OFF_ZONE_M, spots, sign * unit(offset), kept)


def cuts_deep(scene: Scene, corners: Passing) -> Flags:
    """Return for each route whether it has cut far past a corner.

    The nearest edge to its vertices may then be the far one, which would push it the wrong way.
    """
    return np.isin(
        np.arange(len(scene.watched)), corners.route[corners.wrong_side & (corners.gap_m > _DEEP_M)]
    )


def cost_zone_margins(scene: Scene) -> Iterator[Margins]:
    """A route that goes round the corner of a cost zone should go on doing so."""
    corners = scene.around.cost_zone_corners
    if len(corners.points):
        passing = scene.passing(corners)
        places = shapely.points(as_xy(corners.points[passing.point]))
        is_skirted = shapely.distance(scene.problem.given_lines[passing.route], places) < _SKIRTING_M
        yield scene.keeping_off(COST_ZONE, passing, 0.0, is_skirted)
