"""From the quickest bound to the tightest, for as long as there is time."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..errors import DefectError, InputError, NoLayoutError
from ..model.farm.study import Study
from .deadline import Deadline, OutOfTime
from .duals import Duals
from .floors import floors_of, least_rates
from .forest import forest_bounds, ring_ties, shortest_reach_m
from .lengths import routed_lengths_m, straight_lengths_m
from .links import links_of
from .relaxation import FlowRelaxation
from .rows import layout_rows
from .scope import why_no_bound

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
    deadline = Deadline(_LONGEST_S if seconds is None else seconds, cancelled)
    if reason := why_no_bound(study):
        raise InputError(reason)
    rates = least_rates(study)
    floors = floors_of(study, rates)
    if (least_per_m := floors.metre(floors.feeders[-1]).min()) < 0:
        # Scrap pays for the cable, so longer is cheaper, and only the voltage drop limits the length.
        longest_m = study.settings.max_voltage_drop / (study.design_a * study.drop_per_amp_m.min())
        return float(floors.fixed.min() + least_per_m * longest_m.sum())

    lengths_m = None
    with suppress(OutOfTime):
        lengths_m = routed_lengths_m(study.site, deadline)
    links = links_of(study, rates, straight_lengths_m(study.site) if lengths_m is None else lengths_m)
    reach_m = shortest_reach_m(links.possible_m)
    if not np.isfinite(reach_m).all():
        raise NoLayoutError("No layout is legal: a turbine is out of every cable's reach.", "cable_length")
    others = floors.fixed + floors.surcharge @ reach_m
    if study.settings.topology == "ring":
        others += ring_ties(floors, links, rates.per_m[rates.capacity_a > 0].min())
    if not np.isfinite(others).any():
        raise NoLayoutError("No layout is legal: the feeders cannot be tied in pairs.", "ring")
    cables = forest_bounds(floors, links, reach_m)  # like `others`, for each number of feeders

    if len(floors.loads) <= _MAX_LOADS and cables.min() > 0:
        per_load_m = ((floors.metre(floors.feeders[-1]) + rates.route_per_m) / floors.loads).min()
        duals = Duals(floors, links, cables.min() / study.count, deadline)
        relaxation = FlowRelaxation(duals, layout_rows(study, floors), per_load_m * reach_m)
        feeders = min(floors.feeders[-1], floors.feeders[0] * 6 // 5)
        rounds = min(_MAX_ROUNDS, _TURBINE_ROUNDS // study.count) if seconds is None else _MAX_ROUNDS
        with suppress(OutOfTime):
            for _ in range(rounds):
                cables = np.maximum(cables, relaxation.tighten(feeders))
                weakest = (cables + others).argmin()
                feeders = floors.feeders[weakest]
                if relaxation.is_settled(feeders) or cables[weakest] + others[weakest] >= upper:
                    break
    return float((cables + others).min()) * (1 - _ROUNDING)
