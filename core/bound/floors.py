"""The least that a metre of cable can cost, knowing only its load and the number of feeders."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import NoLayoutError
from ..geometry.arrays import Floats, Ints
from ..model.costs.measures import export_lengths_m
from ..model.costs.rates import Rates, rates_of
from ..model.farm.study import Study
from ..model.rules.findings import END_GAP_M

_FINE_LOADS = 48  # mixed ratings are told apart only as far as this many loads allow


@dataclass(frozen=True, eq=False)
class Floors:
    """A cable's load is the sum of the `weights` of the turbines that it carries.

    With F feeders a layout costs at least `fixed`, plus its links' own fixed costs, plus `metre(F)[load - 1]`
    for each metre of cable, plus each turbine's `surcharge` for each metre of its path to the substation.
    `per_m` is by load and type, and infinite where the type is too small.
    """

    weights: Ints
    per_m: Floats
    faults_per_m: Floats
    surcharge: Floats
    feeders: Ints  # every number that the farm can have
    fixed: Floats  # for each of those
    lightest_feeder: int  # as a load
    bays: Ints  # the most feeders at each substation
    room: Ints  # and the most load

    @property
    def loads(self) -> Ints:
        return np.arange(1, len(self.per_m) + 1)

    def metre(self, feeders: int) -> Floats:
        return (self.per_m + self.faults_per_m / feeders).min(axis=1)


def least_rates(study: Study) -> Rates:
    """Losses count even where the search ignores them. Ties may save all the power that a fault cuts off."""
    rates = rates_of(study.varied(ignore_losses=False))
    if not study.may_tie:
        return rates
    saved = rates.per_feeder_kw * float(study.production.mean_kw.sum())
    return replace(rates, per_m_kw=0 * rates.per_m_kw, constant=rates.constant - saved)


def floors_of(study: Study, rates: Rates) -> Floors:
    """Raises NoLayoutError where arithmetic shows that no layout is legal."""
    count, settings = study.count, study.settings
    fewest, most = settings.min_turbines_per_feeder or 1, settings.max_turbines_per_feeder or count
    weights = _weights(study, rates.capacity_a.max())
    amps = _least_sums(study.design_a, weights)[: np.sort(weights)[-most:].sum()] * (1 - 1e-9)
    fits = amps[:, None] <= rates.capacity_a
    fits, lightest = fits[fits.any(axis=1)], int(np.sort(weights)[:fewest].sum())
    bays = np.array([min(limit or count, count) for limit in study.feeder_limits])
    room = (_least_sums(study.rated_kw, weights) <= study.capacities_kw[:, None] * (1 + 2e-9)).sum(axis=1)
    feeders = np.arange(1, min(bays.sum(), count // fewest) + 1)
    feeders = feeders[(feeders * len(fits) >= weights.sum()) & (feeders * most >= count)]
    if not len(feeders) or len(fits) < max(weights.max(), lightest):
        raise NoLayoutError("No layout is legal: the feeders cannot carry all the turbines.", "feeders")
    if np.minimum(room, bays * len(fits)).sum() < weights.sum():
        message = "No layout is legal: the substations cannot take all the turbines."
        raise NoLayoutError(message, "substation_capacity")

    per_m = np.where(fits, rates.per_m, np.inf)
    per_m, for_faults = _with_faults(per_m, rates.per_m_kw, study.production.mean_kw, weights)
    per_m, for_losses = _with_losses(per_m, rates.per_m_kw2, _steady_kw(study), weights)
    # A drawn substation may stand a little off its place.
    export_m = np.maximum(export_lengths_m(study, study.site.substations_xy) - 2 * END_GAP_M, 0).sum()
    fixed = rates.constant + rates.per_export_m * export_m + rates.per_feeder * feeders
    surcharge = for_faults + for_losses
    return Floors(weights, per_m, rates.faults_per_m, surcharge, feeders, fixed, lightest, bays, room)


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


def _with_faults(per_m: Floats, per_m_kw: Floats, kw: Floats, weights: Ints) -> tuple[Floats, Floats]:
    """Add carried faults to the rates, and return the turbines' surcharges too.

    A load is priced as the most waked turbines. Each turbine pays for its power above theirs by itself.
    """
    floor_kw, toll = (kw / weights).min(), per_m_kw.min()
    loads, least_kw = np.arange(1, len(per_m) + 1)[:, None], _least_sums(kw, weights)[: len(per_m), None]
    return per_m + toll * floor_kw * loads + (per_m_kw - toll) * least_kw, toll * (kw - floor_kw * weights)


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
