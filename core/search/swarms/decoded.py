"""A population of trees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats, Ints, Points


@dataclass(frozen=True, eq=False)
class Decoded:
    """A row for each vector, and a column for each substation or turbine.

    `rank` is the step at which Prim's algorithm joined a turbine, so a parent's is less than its child's.
    `liking` has a column for each cable type where their number is limited, and else none.
    """

    substations: Points
    parent: Ints
    upsize: Floats
    liking: Floats
    rank: Ints

    @cached_property
    def _levels(self) -> list[tuple[Ints, Ints]]:
        """Rank by rank, the flat places of the turbines that hang on another, and of those others."""
        count = self.parent.shape[1]
        child = np.flatnonzero(self.parent < count)
        child = child[np.argsort(self.rank.flat[child].astype(np.int16), kind="stable")]
        cuts = np.flatnonzero(np.diff(self.rank.flat[child])) + 1
        above = child - child % count + self.parent.flat[child]
        return list(zip(np.split(child, cuts), np.split(above, cuts), strict=True))

    def carried(self, own: Floats) -> Floats:
        """The sum of `own` over the turbines that each cable carries."""
        total = np.tile(own, len(self.parent))
        for child, above in reversed(self._levels):
            total[above] += total[child]
        return total.reshape(self.parent.shape)

    def along(self, values: Floats) -> Floats:
        """The sum of the cables' values from each turbine to its substation."""
        total = values.flatten()
        for child, above in self._levels:
            total[child] += total[above]
        return total.reshape(values.shape)
