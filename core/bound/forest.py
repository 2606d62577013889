"""A bound that takes no time: the shortest forest, and each turbine's shortest way to a substation."""

import numpy as np

from ..geometry.arrays import Floats
from .floors import Floors
from .links import Links


def forest_bounds(floors: Floors, links: Links, reach_m: Floats) -> Floats:
    """For each number of feeders, a bound on the cables' cost: their fixed costs and the floors' `metre`.

    Under a line `base + slope * load` below the rates, every metre pays the base, and every turbine pays
    the slope on its whole path.
    """
    forest_m, fixed = (_grow(each, from_substation=False).sum() for each in (links.possible_m, links.fixed))
    steepest = (floors.metre(floors.feeders[-1]) / floors.loads).min()
    best = np.zeros(len(floors.feeders))
    for slope in np.linspace(0, steepest, 21):
        by_type = (floors.per_m - slope * floors.loads[:, None]).min(axis=0)
        base = (by_type + floors.faults_per_m / floors.feeders[:, None]).min(axis=1)
        best = np.maximum(best, base * forest_m + slope * (floors.weights @ reach_m))
    return best + fixed


def ring_ties(floors: Floors, links: Links, per_m: float) -> Floats:
    """For each number of feeders, a bound on the ties that join their far ends in pairs."""
    nearest = np.sort(links.costs(per_m)[:, : len(floors.weights)].min(axis=1))
    return np.where(floors.feeders % 2, np.inf, nearest.cumsum()[floors.feeders - 1] / 2)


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
