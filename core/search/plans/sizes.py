"""How many turbines a feeder or a ring can have."""

import numpy as np

from ...model.costs.rates import Rates
from ...model.farm.study import Study


def feeder_sizes(study: Study, rates: Rates, heaviest: bool = False) -> tuple[int, int]:
    """Return the fewest and most turbines on a feeder, if they are the lightest or else the `heaviest`."""
    fewest, most = study.feeder_size_range
    if study.settings.max_cables_per_turbine == 1:
        return fewest, 1
    return fewest, min(turbines_carried(study, rates.capacity_a.max(), heaviest), most)


def ring_sizes(study: Study, rates: Rates, heaviest: bool = False) -> tuple[int, int]:
    """Return the same for a ring. With one end out, the other carries the redundancy's share of it all."""
    fewest, most = feeder_sizes(study, rates, heaviest)
    capacity_a = rates.capacity_a.max() / max(study.settings.redundancy, 0.5)
    return 2 * fewest, min(2 * most, turbines_carried(study, capacity_a, heaviest))


def turbines_carried(study: Study, capacity_a: float, heaviest: bool) -> int:
    """Return how many of the lightest or heaviest turbines this current is enough for."""
    return int(np.sort(study.design_a)[:: -1 if heaviest else 1].cumsum().searchsorted(capacity_a, "right"))
