"""A population of trees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats, Ints, Points
from ...model.costs.forest import Forest


@dataclass(frozen=True, eq=False)
class Decoded:
    """One layout to a row.

    Attributes:
        substations: Shape (layouts, substations). Their positions.
        parent: Shape (layouts, turbines). The node that each turbine's cable leads to.
        upsize: The same shape. From 0 for the smallest type that carries the load, to 1 for the largest.
    """

    substations: Points
    parent: Ints
    upsize: Floats

    @cached_property
    def forest(self) -> Forest:
        return Forest(np.where(self.parent < self.parent.shape[1], self.parent, -1))

    def carried(self, by_turbine: Floats) -> Floats:
        """Return for each cable the sum of `by_turbine` over the turbines that it carries."""
        return self.forest.carried(np.tile(by_turbine, (len(self.parent), 1)))
