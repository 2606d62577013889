"""Where no cable may run, as an area that is quick to route round."""

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Geometries, Ints
from ..geometry.discs import Discs, circles_round
from ..geometry.segments import as_xy
from ..model.farm.site import Site
from .tuning import FINISHING

# Zones with more vertices than this, and so many for each part, are routed round a slightly wider outline.
_ZONE_VERTICES = 3000
_PART_VERTICES = 17
_DRAWN_M = (1, 2, 4, 8, 16)  # the tolerances that such an outline may have
_RAGGED_M = (*_DRAWN_M, 32, 64, 128)  # the same, for the stepped outline of a raster's cells


def split_off_small_zones(site: Site) -> tuple[BaseGeometry | None, Discs | None]:
    """Return the exclusion zones that a search must see, and discs round the others if there are many."""
    if site.exclusions is None or shapely.get_num_geometries(site.exclusions) < FINISHING.many_small_zones:
        return site.exclusions, None
    parts = shapely.get_parts(site.exclusions)
    centres, radii_m = circles_round(parts)
    # A disc is larger than its zone, and must not shut a structure in.
    free_m = cKDTree(np.vstack([site.turbines_xy, site.substations_xy])).query(as_xy(centres))[0]
    is_small = (radii_m <= FINISHING.small_zone_m) & (free_m > 2 * radii_m)
    if is_small.sum() < FINISHING.many_small_zones:
        return site.exclusions, None
    large = None if is_small.all() else shapely.multipolygons(parts[~is_small])
    return large, Discs(centres[is_small], radii_m[is_small])


def barred_area(site: Site, clearance_m: float) -> BaseGeometry:
    """Return the exclusion zones, the steep cells, and a frame round the boundary and the survey.

    Intricate outlines are widened into plainer ones, but never so far that this parts two structures.

    Args:
        clearance_m: Steep cells this near a structure are left open.
    """
    structures = shapely.points(np.vstack([site.turbines_xy, site.substations_xy]))
    areas: list[tuple[BaseGeometry, tuple[int, ...]]] = []
    if site.exclusions is not None:
        areas.append((site.exclusions, _DRAWN_M))
    inside = site.boundary
    if site.surveyed is not None:
        inside = shapely.box(*site.surveyed) if inside is None else inside & shapely.box(*site.surveyed)
    if inside is not None:
        areas.append((inside.envelope.buffer(1000, join_style="mitre").difference(inside), _DRAWN_M))
    if site.steep is not None:
        # Near a structure its own cables may run on steep ground, and the clearance keeps others away.
        exempt = shapely.union_all(shapely.buffer(structures, clearance_m, quad_segs=4))
        areas.append((site.steep.difference(exempt), _RAGGED_M))
    exact = [area for area, _ in areas]
    tolerances_m = [_tolerance_m(*entry) for entry in areas]
    if not any(tolerances_m):
        return shapely.union_all(exact)
    basins = len(set(basins_of(shapely.union_all(exact), structures)))
    while True:
        wide = shapely.union_all(
            [_widened(area, t, structures) for area, t in zip(exact, tolerances_m, strict=True)]
        )
        if not any(tolerances_m) or len(set(basins_of(wide, structures))) <= basins:
            return wide
        tolerances_m = [tolerance_m // 2 for tolerance_m in tolerances_m]


def basins_of(area: BaseGeometry, points: Geometries) -> Ints:
    """Return a number for each point, which is shared by those between which the area leaves a way."""
    frame = shapely.GeometryCollection([area, *points]).envelope.buffer(100, join_style="mitre")
    return shapely.STRtree(shapely.get_parts(frame.difference(area))).nearest(points)


def shrunk(area: BaseGeometry, by_m: float) -> BaseGeometry:
    """Return the area with each of its parts moved in by this much."""
    parts = shapely.get_parts(shapely.buffer(shapely.get_parts(area), -by_m, join_style="mitre"))
    return shapely.multipolygons(parts[~shapely.is_empty(parts)]) if len(parts) else shapely.Polygon()


def _tolerance_m(area: BaseGeometry, choices_m: tuple[int, ...]) -> int:
    """Return the least of these tolerances that leaves few enough vertices."""
    parts = shapely.get_parts(area)
    most = _ZONE_VERTICES + _PART_VERTICES * len(parts)
    for tolerance_m in (0, *choices_m):
        rough = shapely.simplify(parts, tolerance_m, preserve_topology=False) if tolerance_m else parts
        if shapely.get_num_coordinates(rough).sum() <= most:
            break
    return tolerance_m


def _widened(area: BaseGeometry, tolerance_m: float, structures: Geometries) -> BaseGeometry:
    """Return an outline with few vertices that covers the area and still leaves the structures free."""
    if not tolerance_m:
        return area
    parts = shapely.get_parts(area)
    plain = shapely.get_num_coordinates(parts) <= _PART_VERTICES
    kept = parts[plain]
    parts = parts[~plain]
    rough = shapely.simplify(parts, tolerance_m, preserve_topology=False)
    wide = shapely.buffer(shapely.make_valid(rough), 1.2 * tolerance_m, join_style="mitre", mitre_limit=2)
    # What simplifying lost altogether, such as a sliver, is put back as it is.
    missed = ~shapely.covers(wide, parts)
    outline = shapely.union_all([*kept, *wide, *shapely.difference(parts[missed], wide[missed])])
    shapely.prepare(outline)
    covered = structures[shapely.intersects(outline, structures)]
    return outline.difference(shapely.union_all(shapely.buffer(covered, 8 * tolerance_m)).difference(area))
