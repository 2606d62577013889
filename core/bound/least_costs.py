"""The least that a metre of cable can cost, knowing only its load, its type and the number of feeders."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import NoLayoutError
from ..geometry.arrays import Flags, Floats, Ints
from ..model.costs.measures import export_circuits, export_lengths_m
from ..model.costs.rates import Rates, rates_of
from ..model.farm.study import Study
from ..model.rules.findings import END_GAP_M

_MOST_LOADS_FOR_WEIGHTS = 48  # Mixed ratings are told apart only as finely as this many loads allow.


@dataclass(frozen=True, eq=False)
class LeastCosts:
    """Lower estimates of a layout's costs, in terms of whole loads.

    A cable's load is the sum of the weights of the turbines that it carries. With F feeders, a layout costs
    at least the sum of `fixed`, its links' own fixed costs, `per_metre(F)[load - 1]` for each metre of cable,
    and each turbine's `surcharge_per_m` for each metre of its path to the substation.

    Attributes:
        weights: A small whole number for each turbine, in about the ratio of the ratings.
        per_m: The cost of a metre, of shape (loads, types). It is infinite where the type is too small.
        faults_per_m: For each type, the averaged faults on a metre, which the feeders share.
        surcharge_per_m: For each turbine, the losses and faults that `per_m` leaves out.
        feeders: Every number of feeders that the farm can have, in rising order and with no gaps.
        fixed: For each of those numbers, the costs that no cable changes.
        least_feeder_load: The lightest load that may reach a substation.
        max_feeders: For each substation, the most feeders.
        max_loads: For each substation, the most load.
    """

    weights: Ints
    per_m: Floats
    faults_per_m: Floats
    surcharge_per_m: Floats
    feeders: Ints
    fixed: Floats
    least_feeder_load: int
    max_feeders: Ints
    max_loads: Ints

    @property
    def loads(self) -> Ints:
        return np.arange(1, len(self.per_m) + 1)

    def per_metre(self, feeders: int, allowed: Flags | None = None) -> Floats:
        """Return the cost of a metre at each load, in the cheapest type.

        Args:
            feeders: The layout's number of feeders.
            allowed: Which types may be used, of shape (types,) or (sets, types). Without it, all may.

        Returns:
            An array of shape (loads,) or (sets, loads), which is infinite where no allowed type will do.
        """
        by_type = self.per_m + self.faults_per_m / feeders
        if allowed is not None:
            by_type = np.where(allowed[..., None, :], by_type, np.inf)
        return by_type.min(axis=-1)

    def can_carry_farm(self, sets: Flags) -> Flags:
        """Return whether a set's largest type can carry the farm, of shape (sets, numbers of feeders)."""
        heaviest_load = np.isfinite(self.per_metre(1, sets)).sum(axis=1, keepdims=True)
        is_enough = heaviest_load >= max(self.weights.max(), self.least_feeder_load)
        return is_enough & (heaviest_load * self.feeders >= self.weights.sum())


def least_rates(study: Study) -> Rates:
    """Return the rates that the bound starts from.

    Losses count even where the search ignores them. Ties are taken to save all the power that faults lose.
    """
    rates = rates_of(study.varied(ignore_losses=False))
    if not study.may_tie:
        return rates
    saved = rates.per_feeder_kw * float(study.production.mean_kw.sum())
    return replace(rates, per_m_kw=0 * rates.per_m_kw, constant=rates.constant - saved)


def least_costs_of(study: Study, rates: Rates) -> LeastCosts:
    """Raises NoLayoutError where arithmetic shows that no layout is legal."""
    count = study.count
    fewest_turbines = study.settings.min_turbines_per_feeder or 1
    most_turbines = study.settings.max_turbines_per_feeder or count
    weights = _weights(study, rates.capacity_a.max())
    least_feeder_load = int(np.sort(weights)[:fewest_turbines].sum())
    least_a = _least_sums(study.design_a, weights)[: np.sort(weights)[-most_turbines:].sum()] * (1 - 1e-9)
    can_carry = least_a[:, None] <= rates.capacity_a
    can_carry = can_carry[can_carry.any(axis=1)]
    heaviest_load = len(can_carry)

    max_feeders = np.array([min(limit or count, count) for limit in study.feeder_limits])
    least_kw = _least_sums(study.rated_kw, weights)
    max_loads = (least_kw <= study.capacities_kw[:, None] * (1 + 2e-9)).sum(axis=1)
    feeders = np.arange(1, min(max_feeders.sum(), count // fewest_turbines) + 1)
    feeders = feeders[(feeders * heaviest_load >= weights.sum()) & (feeders * most_turbines >= count)]
    if not len(feeders) or heaviest_load < max(weights.max(), least_feeder_load):
        raise NoLayoutError("No layout is legal: the feeders cannot carry all the turbines.", "feeders")
    if np.minimum(max_loads, max_feeders * heaviest_load).sum() < weights.sum():
        message = "No layout is legal: the substations cannot take all the turbines."
        raise NoLayoutError(message, "substation_capacity")

    per_m = np.where(can_carry, rates.per_m, np.inf)
    per_m, for_faults = _with_faults(per_m, rates.per_m_kw, study.production.mean_kw, weights)
    per_m, for_losses = _with_losses(per_m, rates.per_m_kw2, _steady_kw(study), weights)
    return LeastCosts(
        weights=weights,
        per_m=per_m,
        faults_per_m=rates.faults_per_m,
        surcharge_per_m=for_faults + for_losses,
        feeders=feeders,
        fixed=rates.constant + rates.per_export_m * _least_export_m(study) + rates.per_feeder * feeders,
        least_feeder_load=least_feeder_load,
        max_feeders=max_feeders,
        max_loads=max_loads,
    )


def _least_export_m(study: Study) -> float:
    """Each substation has one circuit. The others that the farm needs go to those nearest to the shore."""
    # A drawn substation may stand a little off its place.
    lengths_m = np.maximum(export_lengths_m(study, study.site.substations_xy) - 2 * END_GAP_M, 0)
    farm_kw = study.rated_kw.sum()
    # The margins cover the rounding that the rule of capacity and the count of circuits allow.
    needed = export_circuits(study, farm_kw * (1 - 1e-7))
    most = export_circuits(study, np.minimum(study.capacities_kw * (1 + 1e-7), farm_kw))
    further_m = np.sort(np.repeat(lengths_m, most.astype(int) - 1))
    return float(lengths_m.sum() + further_m[: max(int(needed) - len(lengths_m), 0)].sum())


def _weights(study: Study, capacity_a: float) -> Ints:
    """Return small whole numbers in about the ratio of the ratings. Any are valid, but these are tight."""
    ratio = study.rated_kw / study.rated_kw.min()
    best = np.ones(study.count, int)
    best_fit = 1 / ratio.mean()
    for least_weight in np.arange(0.5, 8.1, 0.25):
        weights = np.clip(np.rint(ratio * least_weight), 1, _MOST_LOADS_FOR_WEIGHTS).astype(int)
        fit = (ratio / weights).min() * weights.sum() / ratio.sum()
        loads = (_least_sums(study.design_a, weights) <= capacity_a).sum()
        if fit > best_fit + 0.01 and loads <= _MOST_LOADS_FOR_WEIGHTS:
            best = weights
            best_fit = fit
    return best


def _least_sums(values: Floats, weights: Ints) -> Floats:
    """Return, for the loads 1, 2, …, a sum of the turbines' values that none of that load undercuts."""
    return np.cumsum(np.sort(np.repeat(values / weights, weights)))


def _steady_kw(study: Study) -> Floats:
    """Return powers whose sum over any turbines, squared, is at most their mean squared power.

    That follows from the Cauchy-Schwarz inequality, applied to those turbines and the whole farm.
    """
    with_farm = study.production.products_kw2.sum(axis=1)
    return with_farm / np.sqrt(with_farm.sum()) if with_farm.any() else with_farm


def _with_faults(per_m: Floats, per_m_kw: Floats, kw: Floats, weights: Ints) -> tuple[Floats, Floats]:
    """Add carried faults to the costs of a metre, and return the turbines' surcharges too.

    A load is priced as if it held the most waked turbines. The surcharge is for a turbine's further power.
    """
    least_unit_kw = (kw / weights).min()
    least_rate = per_m_kw.min()
    loads = np.arange(1, len(per_m) + 1)[:, None]
    least_kw = _least_sums(kw, weights)[: len(per_m), None]
    with_faults = per_m + least_rate * least_unit_kw * loads + (per_m_kw - least_rate) * least_kw
    return with_faults, least_rate * (kw - least_unit_kw * weights)


def _with_losses(per_m: Floats, per_m_kw2: Floats, kw: Floats, weights: Ints) -> tuple[Floats, Floats]:
    """Add losses to the costs of a metre, and return the turbines' surcharges too.

    A load does not say which turbines it holds, so it would have to be priced as the most waked ones. It is
    tighter to charge each turbine a rate on its power above theirs, and to refund that rate on the cables.
    Any rate is valid, so the one that promises the highest bound is taken.
    """
    if not per_m_kw2.any() or not kw.any():
        return per_m, np.zeros(len(kw))
    loads = np.arange(1, len(per_m) + 1)[:, None]
    least_kw = _least_sums(kw, weights)[: len(per_m), None]
    most_kw = -_least_sums(-kw, weights)[: len(per_m), None]
    least_unit_kw = (kw / weights).min()
    excess_kw = np.maximum(kw - least_unit_kw * weights, 0)

    def after_refund(rate: float) -> Floats:
        cheapest_kw = np.divide(rate, 2 * per_m_kw2, out=np.full(len(per_m_kw2), np.inf), where=per_m_kw2 > 0)
        carried_kw = np.clip(cheapest_kw, least_kw, most_kw)
        return per_m + per_m_kw2 * carried_kw**2 - rate * (carried_kw - least_unit_kw * loads)

    def typical_total(rate: float) -> float:
        by_load = after_refund(rate).min(axis=1)
        # Surcharges are paid on the shortest paths, which are about a tenth shorter than the real ones.
        surcharges = 0.9 * rate * loads.sum() * excess_kw.sum() / weights.sum()
        return by_load.sum() + surcharges if by_load.min() >= 0 else -np.inf

    slopes = 2 * per_m_kw2[after_refund(0).argmin(axis=1)] * least_kw[:, 0]
    rate = max(np.linspace(0, slopes.max(), 21), key=typical_total)
    return after_refund(rate), rate * excess_kw
