"""Names for array types, and helpers for arrays in groups."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating]
Ints: TypeAlias = NDArray[np.integer]
Flags: TypeAlias = NDArray[np.bool_]
Points: TypeAlias = NDArray[np.complexfloating]  # x + iy, in metres
Geometries: TypeAlias = NDArray[np.object_]  # of shapely


def counted(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count, and 0, 1, 2, ... beside its repeats."""
    whole = np.repeat(np.arange(len(counts)), counts)
    return whole, np.arange(len(whole)) - (counts.cumsum() - counts)[whole]


def totals(group: Ints, amounts: Floats, count: int) -> NDArray[np.float64]:
    """The sum of the amounts in each of `count` groups."""
    return np.bincount(group, amounts, count).astype(float)


def rank_in_group(sorted_groups: Ints) -> Ints:
    """Return 0, 1, 2, ... along each run of equal values."""
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)
