"""The sets of cable types that the bound branches on, where a study limits their number."""

import itertools
import math

import numpy as np

from ..geometry.arrays import Flags, Floats
from .least_costs import LeastCosts

_MOST_COMBINATIONS = 20_000
_MOST_SETS = 300


def branching_sets(costs: LeastCosts, max_types: int | None) -> Flags:
    """Return the sets of types to work on, of shape (sets, types).

    Where there are several, the first allows every type, although that breaks the limit.
    """
    every_type = np.ones((1, costs.per_m.shape[1]), bool)
    sets = legal_sets(costs, max_types)
    if sets is None:
        return every_type
    return sets if len(sets) == 1 else np.vstack([every_type, sets])


def legal_sets(costs: LeastCosts, max_types: int | None) -> Flags | None:
    """Return sets of types such that any legal choice of types costs no less than one of them.

    Returns:
        An array of shape (sets, types), or None where the sets would be too many to work through.
    """
    count = costs.per_m.shape[1]
    if max_types is None:
        return np.ones((1, count), bool)
    singles = np.eye(count, dtype=bool)
    useful = _undominated(_profiles(costs, singles), count)
    size = min(max_types, len(useful))
    if math.comb(len(useful), size) > _MOST_COMBINATIONS:
        return None
    sets = singles[np.array(list(itertools.combinations(useful, size)))].any(axis=1)
    sets = sets[costs.can_carry_farm(sets).any(axis=1)]
    kept = _undominated(_profiles(costs, sets), _MOST_SETS + 1)
    return sets[kept] if len(kept) <= _MOST_SETS else None


def _profiles(costs: LeastCosts, sets: Flags) -> Floats:
    """Return a row of costs for each set. A set that is nowhere dearer than another can replace it.

    Averaged faults depend on the number of feeders, so types that differ in them get columns of their own.
    """
    columns = []
    for faults_per_m in np.unique(costs.faults_per_m):
        alike = sets & (costs.faults_per_m == faults_per_m)
        columns += [np.where(alike, by_type, np.inf).min(axis=1) for by_type in costs.per_m]
    return np.transpose(columns)


def _undominated(profiles: Floats, most: int) -> list[int]:
    """Return up to `most` of the rows that no other row matches or beats in every column."""
    # In this order, a row can be beaten only by one that comes before it.
    left = np.lexsort(profiles.T)
    kept: list[int] = []
    while len(left) and len(kept) < most:
        kept.append(int(left[0]))
        left = left[(profiles[left] < profiles[left[0]]).any(axis=1)]
    return kept
