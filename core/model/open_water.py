"""The measures of routes of which only the length and the ends are known."""

import numpy as np

from .arrays import Floats
from .ground import NO_CROSSINGS
from .measures import Measures
from .study import Study


def open_water_measures(study: Study, length_m: Floats, ends_m: Floats) -> Measures:
    """With no surcharge for the seabed, so no route of this length measures less."""
    nothing = np.zeros(len(length_m))
    cable_m = length_m * (1 + study.settings.slack) + ends_m
    return Measures(length_m, cable_m, length_m, nothing, nothing, NO_CROSSINGS)
