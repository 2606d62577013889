"""A bound that takes no time: the shortest forest, and each turbine's shortest path to a substation."""

import numpy as np

from ..geometry.arrays import Floats
from .least_costs import LeastCosts
from .links import Links


def forest_bounds(costs: LeastCosts, links: Links, paths_m: Floats) -> Floats:
    """Return a bound on the cost of the cables for each number of feeders.

    Take a line `base + slope * load` that lies below the cost of a metre. Then every metre of the forest
    pays the base, and every turbine pays the slope on its whole path. `paths_m` are the shortest paths.
    """
    forest_m = _grow_tree(links.possible_m, sums_paths=False).sum()
    fixed = _grow_tree(links.fixed, sums_paths=False).sum()
    steepest = (costs.per_metre(costs.feeders[-1]) / costs.loads).min()
    best = np.zeros(len(costs.feeders))
    for slope in np.linspace(0, steepest, 21):
        by_type = (costs.per_m - slope * costs.loads[:, None]).min(axis=0)
        base = (by_type + costs.faults_per_m / costs.feeders[:, None]).min(axis=1)
        best = np.maximum(best, base * forest_m + slope * (costs.weights @ paths_m))
    return best + fixed


def ring_tie_bounds(costs: LeastCosts, links: Links, per_m: float) -> Floats:
    """Return, for each number of feeders, a bound on the ties that join their far ends in pairs."""
    to_nearest = np.sort(links.costs(per_m)[:, : len(costs.weights)].min(axis=1))
    return np.where(costs.feeders % 2, np.inf, to_nearest.cumsum()[costs.feeders - 1] / 2)


def shortest_paths_m(lengths_m: Floats) -> Floats:
    """Return the length of each turbine's shortest path to any substation."""
    return _grow_tree(lengths_m, sums_paths=True)


def _grow_tree(lengths: Floats, sums_paths: bool) -> Floats:
    """Run Dijkstra's algorithm if it `sums_paths`, and otherwise Prim's, and return each turbine's label.

    `lengths` has the shape (turbines, structures). On a full matrix, this is far quicker than SciPy.
    """
    count = len(lengths)
    labels = lengths[:, count:].min(axis=1)
    is_waiting = np.ones(count, bool)
    for _ in range(count):
        nearest = np.where(is_waiting, labels, np.inf).argmin()
        is_waiting[nearest] = False
        offered = lengths[nearest, :count] + (labels[nearest] if sums_paths else 0)
        np.minimum(labels, offered, out=labels, where=is_waiting)
    return labels
