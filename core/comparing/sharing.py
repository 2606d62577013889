"""Cases that were read apart use one site and one calculation of the wakes, where theirs are the same."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from ..geometry.arrays import Floats
from ..model.farm.study import Study


def sharing_with(study: Study, others: Sequence[Study]) -> Study:
    """Return the study with the `Site` object and the wakes of any other that has equal ones.

    The search keeps its candidate routes with the `Site` object, so these are shared too.
    """
    turbines_xy = study.site.turbines_xy
    sites = (other.site for other in others if _same(other.site, study.site, turbines_xy))
    study = replace(study, site=next(sites, study.site))
    for other in others:
        if _same(_wake_inputs(other), _wake_inputs(study), turbines_xy):
            return other._with_wakes(study)
    return study


def _wake_inputs(study: Study) -> tuple[object, ...]:
    return study.site.turbines_xy, study.turbine, study.climate, study.ratings_kw, study.settings.wake_decay


def _same(first: Any, second: Any, sample_xy: Floats) -> bool:
    """Compare by content, so that no list of the settings that shape a site can fall out of date."""
    if first is second:
        return True
    if type(first) is not type(second):
        return False
    if is_dataclass(first):
        names = (field.name for field in fields(first))
        return all(_same(getattr(first, name), getattr(second, name), sample_xy) for name in names)
    if isinstance(first, tuple | list):
        pairs = zip(first, second, strict=False)
        return len(first) == len(second) and all(_same(a, b, sample_xy) for a, b in pairs)
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second)
    if callable(first):  # a raster's projection, from points of the plane to its cells
        return np.array_equal(first(sample_xy), second(sample_xy))
    return bool(first == second)
