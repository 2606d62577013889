"""What a route measures, whatever it carries. The final price, the searches and the bound all ask here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, totals
from ..farm.ground import NO_CROSSINGS, Crossings
from ..farm.study import Study


class Measures(NamedTuple):
    """An entry for each route: its length in plan, the cable that it needs, and what laying is paid on,
    its metres in cost zones, and the price of its crossings. `crossings` lists those of all routes.
    """

    length_m: Floats
    cable_m: Floats
    laid_m: Floats
    zone_m: Floats
    crossing_fees: Floats
    crossings: Crossings

    def fixed_quantities(self) -> dict[str, Floats]:
        """The `cost.Quantities` that no load or type changes."""
        return {
            "laid_m": self.laid_m,
            "terminations": np.full(len(self.laid_m), 2.0),
            "crossing_fees": self.crossing_fees,
        }


def measure_routes(study: Study, paths_xy: Sequence[Floats]) -> Measures:
    if not len(paths_xy):
        return Measures(np.empty(0), np.empty(0), np.empty(0), np.empty(0), np.empty(0), NO_CROSSINGS)
    xy, last = np.concatenate(paths_xy), np.cumsum([len(path) for path in paths_xy]) - 1
    first = np.r_[0, last[:-1] + 1]
    steps_m = np.r_[np.hypot(*np.diff(xy, axis=0).T), 0]
    steps_m[last] = 0
    length_m = np.add.reduceat(steps_m, first)
    ends_m = end_lengths_m(study, xy[first]) + end_lengths_m(study, xy[last])
    count, site = len(paths_xy), study.site
    step, points = np.flatnonzero(steps_m), xy[:, 0] + 1j * xy[:, 1]
    route, starts, ends = np.searchsorted(last, step), points[step], points[step + 1]
    zone_m, added_m = np.zeros((2, count))
    if site.cost_zones is not None:
        zone_m, added_m = (totals(route, part, count) for part in site.cost_zones.along(starts, ends))
    crossings = NO_CROSSINGS if site.lines is None else site.lines.crossings(route, starts, ends)
    fees = totals(crossings.route, crossings.price, count)
    return Measures(length_m, _cable_m(study, length_m, ends_m), length_m + added_m, zone_m, fees, crossings)


def open_water_measures(study: Study, length_m: Floats, ends_m: Floats) -> Measures:
    """Of routes known only by length and ends. The seabed adds nothing, so none measures less."""
    nothing = np.zeros(len(length_m))
    return Measures(length_m, _cable_m(study, length_m, ends_m), length_m, nothing, nothing, NO_CROSSINGS)


def _cable_m(study: Study, length_m: Floats, ends_m: Floats) -> Floats:
    return length_m * (1 + study.settings.slack) + ends_m


def end_lengths_m(study: Study, xy: Floats) -> Floats:
    """The cable that an end at each of these points needs beyond its route."""
    return study.settings.end_allowance_m + study.settings.end_depth_factor * study.site.depth.at(xy)


def export_lengths_m(study: Study, substations_xy: Floats) -> Floats:
    """From each substation straight to the nearest landfall, or zero where there is none."""
    if not len(study.site.landfalls_xy):
        return np.zeros(len(substations_xy))
    return np.linalg.norm(substations_xy[:, None] - study.site.landfalls_xy, axis=2).min(axis=1)


def export_circuits(study: Study, rated_kw: Floats) -> Floats:
    """Return how many export circuits substations of these ratings need. Each has at least one."""
    capacity_kw = 1000 * (study.settings.export_capacity_mw or np.inf)
    return np.maximum(np.ceil(rated_kw / capacity_kw - 1e-9), 1)
