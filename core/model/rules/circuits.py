"""Many circuits at once, in the form in which a rule's `circuit_test` sees them.

The pool of the hybrid search, the swarms and the check of locked cables each fill this one form.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ..costs.forest import Forest
from ..farm.study import Study


@dataclass(frozen=True, eq=False)
class CircuitLoads:
    """Every array has the shape (rows, slots). A slot is a turbine and its cable toward the substation.

    Attributes:
        turbine: The turbine's number, or -1 in an unused slot.
        cable_m: The length of its cable, or 0 where that is not known.
        capacity_a: The current that the cable's type may carry.
        drop_per_amp_m: The voltage drop of that type, as a share of the voltage.
        closed_cables: The cables that end at the turbine, without ties.
        ties: The ties that end at the turbine.
    """

    study: Study
    forest: Forest
    turbine: Ints
    cable_m: Floats
    capacity_a: Floats
    drop_per_amp_m: Floats
    closed_cables: Ints
    ties: Ints

    @cached_property
    def used(self) -> Flags:
        return self.turbine >= 0

    @cached_property
    def is_head(self) -> Flags:
        """Whether each cable is the first of its feeder, and so carries all of it."""
        return self.used & (self.forest.parent < 0)

    def carried(self, by_turbine: Floats) -> Floats:
        """Return for each cable the sum of `by_turbine` over the turbines that it carries."""
        return self.forest.carried(by_turbine[self.turbine] * self.used)

    @cached_property
    def amps(self) -> Floats:
        """The design current of each cable."""
        return self.carried(self.study.design_a)


class Limit(NamedTuple):
    """What a circuit test returns: a value in each slot, and the range that it must keep.

    Attributes:
        subject: What the value is, for messages. It may hold `{cable}` and `{turbine}`.
        where: The slots in which the range holds.
    """

    subject: str
    value: Floats | Ints
    where: Flags
    most: Floats | float = np.inf
    fewest: float = -np.inf
    unit: str = ""

    @property
    def excess(self) -> Floats:
        """How far each value lies outside its range, or 0."""
        beyond = np.maximum(self.value - self.most * (1 + 1e-9), self.fewest - self.value)
        return np.where(self.where & (beyond > 0), beyond, 0.0)
