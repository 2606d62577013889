"""Sums along many trees at once. The searches and the check of locked cables all walk trees this way."""

from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats, Ints


class Forest:
    """Rows of trees. Each slot of a row is a turbine with the cable that leads from it toward a substation.

    Args:
        parent: Shape (rows, slots). The slot in the same row that each cable leads to. It is -1 where the
            cable ends at a substation, and in an unused slot.
    """

    def __init__(self, parent: Ints) -> None:
        self.parent = parent
        rows, slots = parent.shape
        flat_parent = np.where(parent < 0, -1, parent + slots * np.arange(rows)[:, None]).ravel()
        # Every pair of a turbine and a cable between it and its substation, as places in the flat array.
        turbines = [np.arange(parent.size)]
        cables = [np.arange(parent.size)]
        while len(cables[-1]):
            above = flat_parent[cables[-1]]
            turbines.append(turbines[-1][above >= 0])
            cables.append(above[above >= 0])
        self._turbine = np.concatenate(turbines)
        self._cable = np.concatenate(cables)
        self._flat_parent = flat_parent

    def carried(self, own: Floats | Ints) -> Floats:
        """Return for each cable the sum of `own`, by row and slot, over the turbines that it carries."""
        return self._sum(self._cable, own.ravel()[self._turbine])

    def along(self, values: Floats) -> Floats:
        """Return for each turbine the sum of the cables' `values` between it and its substation."""
        return self._sum(self._turbine, values.ravel()[self._cable])

    @cached_property
    def children(self) -> Ints:
        """The number of cables that come into each turbine."""
        above = self._flat_parent[self._flat_parent >= 0]
        return np.bincount(above, minlength=self.parent.size).reshape(self.parent.shape)

    @cached_property
    def heads(self) -> Ints:
        """For each turbine, the slot of its feeder's first cable."""
        slot = np.arange(self.parent.shape[1])
        return self.along(slot * (self.parent < 0) * 1.0).astype(int)

    @cached_property
    def carries(self) -> Floats:
        """Shape (rows, cables, turbines): 1 where the cable carries the turbine, and otherwise 0."""
        slots = self.parent.shape[1]
        table = np.zeros((self.parent.size, slots))
        table[self._cable, self._turbine % slots] = 1
        return table.reshape(*self.parent.shape, slots)

    def _sum(self, place: Ints, amounts: Floats | Ints) -> Floats:
        return np.bincount(place, amounts, self.parent.size).astype(float).reshape(self.parent.shape)
