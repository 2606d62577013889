"""What the annealers of trees and of rings share: how they cool, and what they return."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ..tree import CircuitRows

_STEPS = 300
_LONGEST_STEP = 6000  # visits, so that a run can stop promptly
_PRICE_STEP, _LOWEST, _HIGHEST = 1.3, 0.02, 200


@dataclass(frozen=True)
class Schedule:
    """A sweep visits each turbine. Temperatures are shares of the cost of a typical link."""

    sweeps: int
    hot: float
    cold: float

    def steps(self, turbines: int) -> list[tuple[float, int]]:
        """Each temperature, and the sweeps that are made at it."""
        steps = max(min(_STEPS, self.sweeps), self.sweeps * turbines // _LONGEST_STEP)
        sweeps = np.diff(np.linspace(0, self.sweeps, steps + 1).astype(int)).tolist()
        return list(zip(np.geomspace(self.hot, self.cold, steps).tolist(), sweeps, strict=True))


@dataclass(frozen=True, eq=False)
class Outcome:
    """The cheapest plan that broke nothing, if any; the last plan and what it broke; the circuits seen."""

    plan: Ints | None
    cost: float
    last_plan: Ints | None
    breaches: dict[str, int]
    circuits: CircuitRows


def adapted(prices: Floats, too_often: Flags) -> Floats:
    """Prices of breaches, in typical links, that rise while a rule is broken too often and else fall."""
    return (prices * np.where(too_often, _PRICE_STEP, 1 / _PRICE_STEP)).clip(_LOWEST, _HIGHEST)
