"""From the quickest bound to the tightest, for as long as there is time."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..errors import DefectError, InputError, NoLayoutError
from ..model.study import Study
from .deadline import Budget, OutOfTime
from .floors import tariff_of
from .forest import forest_bounds, shortest_reach_m
from .lengths import routed_lengths_m, straight_lengths_m
from .pricing import Pricing
from .relaxation import Relaxation

_LONGEST_S = 22.0  # without a time limit
_MAX_LOADS = 64
_MAX_ROUNDS = 60
_TURBINE_ROUNDS = 16_000  # without a time limit, so that large farms too end by count and not by the clock
_ROUNDING = 1e-9  # far above the error of the sums in floating point


def lower_bound(
    study: Study, upper: float | None, seconds: float | None, cancelled: Callable[[], bool]
) -> float:
    """A value of the study's objective that no legal layout undercuts, however early the work stops.

    `upper` is the value of a legal layout. The work stops on reaching it, and a bound above it is a defect.
    """
    bound = _prove(study, math.inf if upper is None else upper, seconds, cancelled)
    if upper is not None and bound > upper:
        raise DefectError(f"The lower bound, {bound:,.2f}, is above a legal layout's value, {upper:,.2f}.")
    return bound


def _prove(study: Study, upper: float, seconds: float | None, cancelled: Callable[[], bool]) -> float:
    budget = Budget(_LONGEST_S if seconds is None else seconds, cancelled)
    if study.site.places_substations:
        raise InputError("A lower bound needs fixed substations. Give site.substations, or turn bound off.")
    tariff = tariff_of(study)
    if tariff is None:
        raise NoLayoutError("No layout is legal: the feeders cannot carry all the turbines.", "feeders")
    if (least_per_m := tariff.metre(tariff.feeders[-1]).min()) < 0:
        # Scrap pays for the cable, so longer is cheaper, and only the voltage drop limits the length.
        longest_m = study.settings.max_voltage_drop / (study.design_a * study.drop_per_amp_m.min())
        return float(tariff.fixed.min() + least_per_m * longest_m.sum())

    lengths_m = None
    with suppress(OutOfTime):
        lengths_m = routed_lengths_m(study.site, budget)
    if lengths_m is None:
        lengths_m = straight_lengths_m(study.site)
    reach_m = shortest_reach_m(lengths_m)
    others = tariff.fixed + tariff.surcharge @ reach_m
    cables = forest_bounds(tariff, lengths_m, reach_m)  # like `others`, for each number of feeders

    if len(tariff.loads) <= _MAX_LOADS and cables.min() > 0:
        pricing = Pricing(tariff, lengths_m, cables.min() / study.count, budget)
        relaxation = Relaxation(pricing, reach_m, study.settings.topology == "radial")
        feeders = min(tariff.feeders[-1], tariff.feeders[0] * 6 // 5)
        rounds = min(_MAX_ROUNDS, _TURBINE_ROUNDS // study.count) if seconds is None else _MAX_ROUNDS
        with suppress(OutOfTime):
            for _ in range(rounds):
                cables = np.maximum(cables, relaxation.tighten(feeders))
                weakest = (cables + others).argmin()
                feeders = tariff.feeders[weakest]
                if relaxation.is_settled(feeders) or cables[weakest] + others[weakest] >= upper:
                    break
    return float((cables + others).min()) * (1 - _ROUNDING)
