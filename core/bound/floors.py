"""The least that a metre of cable can cost, knowing only its load and the number of feeders."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.rates import rates_of
from ..model.study import Study

_FINE_LOADS = 48  # mixed ratings are told apart only as far as this many loads allow


@dataclass(frozen=True, eq=False)
class Tariff:
    """A cable's load is the sum of the `weights` of the turbines that it carries.

    With F feeders a layout costs at least `fixed`, plus `metre(F)[load - 1]` for each metre of cable,
    plus each turbine's `surcharge` for each metre of its path to the substation.
    `per_m` is by load and type, and infinite where the type is too small.
    """

    weights: Ints
    per_m: Floats
    faults_per_m: Floats
    surcharge: Floats
    feeders: Ints  # every number that the farm can have
    fixed: Floats  # for each of those
    max_feeders: int

    @property
    def loads(self) -> Ints:
        return np.arange(1, len(self.per_m) + 1)

    def metre(self, feeders: int) -> Floats:
        return (self.per_m + self.faults_per_m / feeders).min(axis=1)


def tariff_of(study: Study) -> Tariff | None:
    """None where arithmetic shows that no layout is legal."""
    rates = rates_of(study.varied(ignore_losses=False))
    weights = _weights(study, rates.capacity_a.max())
    amps = _least_sums(study.design_a, weights) * (1 - 1e-9)
    fits = amps[:, None] <= rates.capacity_a
    fits = fits[fits.any(axis=1)]
    if len(fits) < weights.max():
        return None
    limit = study.settings.max_feeders
    limit = min(limit, study.count) if isinstance(limit, int) else study.count
    most = min(limit * len(study.site.substations_xy), study.count)
    feeders = np.arange(-(-weights.sum() // len(fits)), most + 1)
    if not len(feeders):
        return None
    per_m = np.where(fits, rates.per_m + rates.route_per_m, np.inf)
    per_m, surcharge = _with_losses(per_m, rates.per_m_kw2, _steady_kw(study), weights)
    fixed = rates.constant + rates.per_feeder * feeders
    return Tariff(weights, per_m, rates.faults_per_m, surcharge, feeders, fixed, limit)


def _weights(study: Study, capacity_a: float) -> Ints:
    """Small whole numbers in about the ratio of the ratings. Any would be valid; these are tight."""
    ratio = study.rated_kw / study.rated_kw.min()
    best, best_fit = np.ones(study.count, int), 1 / ratio.mean()
    for parts in np.arange(0.5, 8.1, 0.25):
        weights = np.clip(np.rint(ratio * parts), 1, _FINE_LOADS).astype(int)
        fit = (ratio / weights).min() * weights.sum() / ratio.sum()
        if (
            fit > best_fit + 0.01
            and (_least_sums(study.design_a, weights) <= capacity_a).sum() <= _FINE_LOADS
        ):
            best, best_fit = weights, fit
    return best


def _least_sums(values: Floats, weights: Ints) -> Floats:
    """For the loads 1, 2, …: no turbines with that load have a smaller sum of values."""
    return np.cumsum(np.sort(np.repeat(values / weights, weights)))


def _steady_kw(study: Study) -> Floats:
    """Powers whose sum over any turbines, squared, is at most their mean squared power (Cauchy-Schwarz)."""
    with_farm = study.production.products_kw2.sum(axis=1)
    return with_farm / np.sqrt(with_farm.sum()) if with_farm.any() else with_farm


def _with_losses(per_m: Floats, per_m_kw2: Floats, kw: Floats, weights: Ints) -> tuple[Floats, Floats]:
    """Add losses to the rates, and return the turbines' surcharges too.

    A load does not say which turbines it holds, so it would have to be priced as the most waked ones.
    Charging each turbine a toll on its power above theirs, and taking that off the rates, is tighter.
    """
    if not per_m_kw2.any() or not kw.any():
        return per_m, np.zeros(len(kw))
    loads = np.arange(1, len(per_m) + 1)[:, None]
    low, high = (sign * _least_sums(sign * kw, weights)[: len(per_m), None] for sign in (1, -1))
    floor_kw = (kw / weights).min()
    excess_kw = np.maximum(kw - floor_kw * weights, 0)

    def rebated(toll: float) -> Floats:
        cheapest_kw = np.divide(toll, 2 * per_m_kw2, out=np.full(len(per_m_kw2), np.inf), where=per_m_kw2 > 0)
        carried_kw = np.clip(cheapest_kw, low, high)
        return per_m + per_m_kw2 * carried_kw**2 - toll * (carried_kw - floor_kw * loads)

    def typical(toll: float) -> float:
        rates = rebated(toll).min(axis=1)
        earned = 0.9 * toll * loads.sum() * excess_kw.sum() / weights.sum()  # real paths are not the shortest
        return rates.sum() + earned if rates.min() >= 0 else -np.inf

    slopes = 2 * per_m_kw2[rebated(0).argmin(axis=1)] * low[:, 0]
    toll = max(np.linspace(0, slopes.max(), 21), key=typical)
    return rebated(toll), toll * excess_kw
