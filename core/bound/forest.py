"""A bound that takes no time: the shortest forest, and each turbine's shortest way to a substation."""

import numpy as np

from ..model.arrays import Floats
from .floors import Tariff


def forest_bounds(tariff: Tariff, lengths_m: Floats, reach_m: Floats) -> Floats:
    """For each number of feeders, a bound on the cables' cost at the tariff's `metre`.

    Under a line `base + slope * load` below the rates, every metre pays the base, and every turbine pays
    the slope on its whole path.
    """
    forest_m = _grow(lengths_m, from_substation=False).sum()
    steepest = (tariff.metre(tariff.feeders[-1]) / tariff.loads).min()
    best = np.zeros(len(tariff.feeders))
    for slope in np.linspace(0, steepest, 21):
        by_type = (tariff.per_m - slope * tariff.loads[:, None]).min(axis=0)
        base = (by_type + tariff.faults_per_m / tariff.feeders[:, None]).min(axis=1)
        best = np.maximum(best, base * forest_m + slope * (tariff.weights @ reach_m))
    return best


def shortest_reach_m(lengths_m: Floats) -> Floats:
    """Each turbine's shortest path to any substation."""
    return _grow(lengths_m, from_substation=True)


def _grow(lengths_m: Floats, from_substation: bool) -> Floats:
    """Dijkstra's or Prim's algorithm. On a full matrix this is far quicker than SciPy's sparse ones."""
    count = len(lengths_m)
    label, waiting = lengths_m[:, count:].min(axis=1), np.ones(count, bool)
    for _ in range(count):
        nearest = np.where(waiting, label, np.inf).argmin()
        waiting[nearest] = False
        offer = lengths_m[nearest, :count] + (label[nearest] if from_substation else 0)
        np.minimum(label, offer, out=label, where=waiting)
    return label
