"""How many feeders can leave a substation at their spacing. It is an upper limit, and so a proof."""

import math

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...model.farm.study import Study
from ...model.rules.findings import TOLERANCE_M

_SAMPLES = 1440


def least_spacing_m(study: Study, xy: Floats | None) -> float:
    """Return the least spacing that two cables may have at these points, or anywhere in the farm."""
    depth = study.site.depth
    return float(study.spacing_m(depth.shallowest_m if xy is None else depth.at(xy).min())) - 3 * TOLERANCE_M


def most_crossings(study: Study, centre_xy: Floats | None, radius_m: float) -> float:
    """Return the most feeders that can cross a circle round a substation, outside its approach circle.

    Cables of different feeders share no other structure, so where they cross it they are a spacing apart,
    and in open water. A substation that is still to be placed has no centre.
    """
    site = study.site
    turns = np.linspace(0, 2 * np.pi, _SAMPLES, endpoint=False)
    circle_xy = None if centre_xy is None else centre_xy + radius_m * np.c_[np.cos(turns), np.sin(turns)]
    spacing_m = least_spacing_m(study, circle_xy)
    if spacing_m <= 0:
        return math.inf
    if spacing_m > 2 * radius_m:
        return 1
    step = 2 * math.asin(spacing_m / (2 * radius_m))
    most = math.floor(2 * math.pi / step)
    margin_m = radius_m * turns[1] + 1
    if circle_xy is None:
        return most
    points = shapely.points(circle_xy)
    is_open = np.ones(_SAMPLES, bool)
    window = shapely.Point(centre_xy).buffer(radius_m + 3 * margin_m, cap_style="square")
    if site.boundary is not None:
        is_open &= shapely.intersects(site.boundary.intersection(window).buffer(margin_m), points)
    if site.exclusions is not None:
        is_open &= ~shapely.intersects(site.exclusions.intersection(window).buffer(-margin_m), points)
    if is_open.all():
        return most
    edges = np.flatnonzero(np.diff(np.roll(is_open, -int(is_open.argmin())), append=False))
    return min(most, int((np.diff(edges)[::2] * turns[1] // step + 1).sum()))


def most_feeders(study: Study, centre_xy: Floats | None) -> float:
    """Return the most feeders that fit round a substation, or end inside its approach circle."""
    radius_m = study.settings.approach_radius_m
    xy = study.site.turbines_xy
    if centre_xy is not None:
        within = int((np.hypot(*(xy - centre_xy).T) <= radius_m + 1).sum())
    elif study.settings.substation_clearance_m > radius_m + 1:
        within = 0
    else:
        within = int((np.linalg.norm(xy[:, None] - xy, axis=2) <= 2 * radius_m + 2).sum(axis=1).max())
    return most_crossings(study, centre_xy, radius_m + TOLERANCE_M) + within
