"""The measures of routes of which only the length and the ends are known."""

import numpy as np

from .arrays import Floats
from .measures import Measures
from .study import Study


def open_water_measures(study: Study, length_m: Floats, ends_m: Floats) -> Measures:
    """With no surcharge for the seabed, so no route of this length measures less."""
    nothing = Measures(*(np.zeros(len(length_m)) for _ in Measures._fields))
    cable_m = length_m * (1 + study.settings.slack) + ends_m
    return nothing._replace(length_m=length_m, cable_m=cable_m, laid_m=length_m)
