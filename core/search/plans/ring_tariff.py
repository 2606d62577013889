"""An estimate of the objective for rings: a price for each place in a ring of each size."""

from typing import NamedTuple

import numpy as np

from ...model.costs.rates import Rates
from ...model.costs.sizing import type_costs
from ...model.farm.study import Study
from .backup import TiedCables, size_with_backup
from .sizes import ring_sizes
from .tariff import pitch_m

_FEEDER_PITCHES = 3.0  # the length of a typical feeder, for choosing types


class RingPrices(NamedTuple):
    """The prices of a ring of one size.

    Attributes:
        per_m: The cost of a metre of each of its cables, from one end to the other.
        constant: The cost of its switchgear.
        open_after: The tie comes after so many turbines.
        size_violation: How many turbines too many or too few it has.
    """

    per_m: list[float]
    constant: float
    open_after: int
    size_violation: int


def ring_tariff(study: Study, rates: Rates, feeders: int) -> list[RingPrices]:
    """Return the prices by number of turbines. Turbines count as alike, and rings open in the middle."""
    fewest, most = ring_sizes(study, rates)
    sizes = np.arange(fewest, max(most, fewest) + 1)
    place = np.arange(sizes[-1] + 1)
    left = sizes[:, None] // 2
    # Cables are listed as the pool lists them: each turbine's own, and last the tie.
    closed = place < sizes[:, None]
    on_left = place < left
    turbines = np.where(on_left, left - place, place - left + 1) * closed
    same_side = (on_left[:, :, None] == on_left[:, None]) & closed[:, :, None] & closed[:, None]
    carries = same_side & (turbines[:, None] <= turbines[:, :, None])
    is_head = (place == 0) | (place == sizes[:, None] - 1)
    cable_m = pitch_m(study) * np.where(is_head, _FEEDER_PITCHES, closed | (place == place[-1]))
    share = turbines / study.count
    amps = share * study.design_a.sum()
    mean_kw = share * study.production.mean_kw.sum()
    square_kw2 = share**2 * study.production.products_kw2.sum()
    prices = type_costs(study, rates, amps, mean_kw, square_kw2, feeders)
    paths = np.stack([on_left, closed & ~on_left], axis=2)
    cables = TiedCables(paths, prices, prices.argmin(axis=2), cable_m, is_head, amps, mean_kw, carries)
    types, lost_kw, _ = size_with_backup(study, rates, cables)
    per_m = rates.per_m[types] + rates.per_m_kw[types] * lost_kw + rates.per_m_kw2[types] * square_kw2
    per_m += rates.faults_per_m[types] / feeders
    switchgear = 2 * rates.per_feeder - rates.per_feeder_kw * ((mean_kw - lost_kw) * is_head).sum(axis=1)
    # Averaged faults fall with each further feeder.
    switchgear -= 2 * (cable_m * rates.faults_per_m[types]).sum(axis=1)[-1] / (2 * feeders)

    tariff = [RingPrices([], 0.0, 0, 0)]
    for size in range(1, study.count + 1):
        row = int(np.clip(size, sizes[0], sizes[-1]) - sizes[0])
        nearest = int(sizes[row])
        middle = int(sizes[row]) // 2
        along = np.r_[per_m[row, :middle], per_m[row, -1], per_m[row, middle:nearest]]
        along = np.interp(np.linspace(0, nearest, size + 1), np.arange(nearest + 1), along)
        tariff.append(RingPrices(along.tolist(), float(switchgear[row]), size // 2, abs(size - nearest)))
    return tariff
