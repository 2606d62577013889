"""What a route measures, whatever it carries. The final price, the searches and the bound all ask here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .study import Study


class Measures(NamedTuple):
    """An entry for each route: its length in plan, the cable that it needs, and what laying is paid on."""

    length_m: Floats
    cable_m: Floats
    laid_m: Floats

    def fixed_quantities(self) -> dict[str, Floats]:
        """The `cost.Quantities` that no load or type changes."""
        return {"laid_m": self.laid_m, "terminations": np.full(len(self.laid_m), 2.0)}


def measure_routes(study: Study, paths_xy: Sequence[Floats]) -> Measures:
    if not len(paths_xy):
        return Measures(*(np.empty(0) for _ in Measures._fields))
    xy, last = np.concatenate(paths_xy), np.cumsum([len(path) for path in paths_xy]) - 1
    first = np.r_[0, last[:-1] + 1]
    steps_m = np.r_[np.hypot(*np.diff(xy, axis=0).T), 0]
    steps_m[last] = 0
    length_m = np.add.reduceat(steps_m, first)
    ends_m = end_lengths_m(study, xy[first]) + end_lengths_m(study, xy[last])
    return Measures(length_m, length_m * (1 + study.settings.slack) + ends_m, length_m)


def end_lengths_m(study: Study, xy: Floats) -> Floats:
    """The cable that an end at each of these points needs beyond its route."""
    return study.settings.end_allowance_m + study.settings.end_depth_factor * study.site.depth.at(xy)


def export_lengths_m(study: Study, substations_xy: Floats) -> Floats:
    """From each substation straight to the nearest landfall, or zero where there is none."""
    if not len(study.site.landfalls_xy):
        return np.zeros(len(substations_xy))
    return np.linalg.norm(substations_xy[:, None] - study.site.landfalls_xy, axis=2).min(axis=1)
