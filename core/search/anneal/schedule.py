"""What the annealers of trees and of rings share: how they cool, and what they return."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ..plans.rows import CircuitRows
from .tuning import TUNING

# Is told the visits that are about to be made, and ends the annealing by returning False.
GoOn = Callable[[int], bool]

_LONGEST_STEP = 6000  # visits, so that a run can stop promptly


@dataclass(frozen=True)
class Schedule:
    """A sweep visits each turbine once. Temperatures are shares of the cost of a typical link."""

    sweeps: int
    hot: float
    cold: float

    def steps(self, turbines: int) -> list[tuple[float, int]]:
        """Return each temperature, and the sweeps that are made at it."""
        steps = max(min(TUNING.temperature_steps, self.sweeps), self.sweeps * turbines // _LONGEST_STEP)
        sweeps = np.diff(np.linspace(0, self.sweeps, steps + 1).astype(int)).tolist()
        return list(zip(np.geomspace(self.hot, self.cold, steps).tolist(), sweeps, strict=True))


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one annealing found.

    Attributes:
        plan, cost: The cheapest plan that broke nothing, if there was one, and its cost by the tariff.
        last_plan: The plan that it ended on, if that is one.
        violations: By how much that last plan breaks each rule.
        circuits: Legal circuits that it passed through.
    """

    plan: Ints | None
    cost: float
    last_plan: Ints | None
    violations: dict[str, int]
    circuits: CircuitRows


def adapted(penalties: Floats, too_often: Flags) -> Floats:
    """Raise the penalties of the rules that were broken too often, and lower the others."""
    factor = np.where(too_often, TUNING.penalty_step, 1 / TUNING.penalty_step)
    return (penalties * factor).clip(*TUNING.penalty_range)
