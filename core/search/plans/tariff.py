"""The annealer's estimate of the objective: a price for a metre at each load, and for each feeder count."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.arrays import Floats, Ints
from ...model.costs.rates import Rates
from ...model.costs.sizing import type_costs
from ...model.farm.study import Study

_FINEST_UNITS = 2000  # in the largest cable, where the turbines' currents have no common measure


@dataclass(frozen=True, eq=False)
class Tariff:
    """Prices by load, where a load is a whole number of units of current.

    Attributes:
        units: Each turbine's design current in units.
        unit_a: One unit in amperes.
        capacity: The load that the largest cable may carry.
        per_m: By load, the cost of a metre of the cheapest type that carries it.
        feeder_cost: By the number of feeders, the cost of their switchgear and all that no cable changes.
        link_cost: The cost of a typical link, which sets the scale of temperatures and penalties.
    """

    units: Ints
    unit_a: float
    capacity: int
    per_m: Floats
    feeder_cost: Floats
    link_cost: float

    @property
    def excess(self) -> Ints:
        """The overload of a feeder at each load."""
        return np.maximum(np.arange(len(self.per_m)) - self.capacity, 0)

    @property
    def most_turbines(self) -> int:
        """The most turbines that a legal feeder can have. Each one's units may be rounded up by one."""
        fine = self.capacity >= _FINEST_UNITS
        return int(np.searchsorted(np.sort(self.units - fine).cumsum(), self.capacity, "right"))


def pitch_m(study: Study) -> float:
    """Return the mean distance from a turbine to the next."""
    xy = study.site.turbines_xy
    return float(cKDTree(xy).query(xy, [2])[0].mean()) if study.count > 1 else 1000.0


def load_units(study: Study, rates: Rates) -> tuple[Ints, float]:
    """Return each turbine's design current in whole units, never rounded down, and the unit in amperes."""
    amps = np.maximum(study.design_a, 1e-3)
    finest = min(rates.capacity_a.max(), 2 * amps.sum()) / _FINEST_UNITS
    for parts in range(1, min(int(amps.min() / finest), 400) + 1):
        units = amps / amps.min() * parts
        if np.abs(units - units.round()).max() < 1e-9:
            return units.round().astype(int), float(amps.min() / parts)
    return np.minimum(np.ceil(amps / finest), _FINEST_UNITS).astype(int), float(finest * (1 - 1e-12))


def make_tariff(
    study: Study, rates: Rates, feeders: int, length_m: float, drop_weight: float = 0.0
) -> Tariff:
    """Return a tariff that is exact near a layout of this many feeders and this length of cable.

    Only the wakes are simplified: every turbine is taken to lose the same share of its power to them.

    Args:
        drop_weight: Makes loaded cables dearer, to steer toward layouts within the limit on voltage drop.
    """
    units, unit_a = load_units(study, rates)
    amps = unit_a * np.arange(units.sum() + 1)
    square_kw2 = amps**2 * study.production.products_kw2.sum() / amps[-1] ** 2
    mean_kw = amps * study.production.mean_kw.sum() / amps[-1]
    choice = type_costs(study, rates, amps, mean_kw, square_kw2, feeders).argmin(axis=1)
    per_m = rates.metre(mean_kw, square_kw2, feeders)[np.arange(len(amps)), choice]
    capacity = int(min(rates.capacity_a.max() / unit_a, units.sum()))
    per_m = per_m + drop_weight * (per_m[capacity] + rates.route_per_m) * amps / amps[capacity]
    counts = np.maximum(np.arange(study.count + 2), 1)
    faults = rates.faults_per_m[choice[: capacity + 1]].mean() * length_m * (1 / counts - 1 / feeders)
    link_cost = pitch_m(study) * (per_m[1 : capacity + 1].mean() + rates.route_per_m)
    feeder_cost = rates.per_feeder * counts + faults + rates.constant
    return Tariff(units, unit_a, capacity, per_m, feeder_cost, float(abs(link_cost)) or 1.0)
