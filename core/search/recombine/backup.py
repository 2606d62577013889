"""The search's estimate of what a tie saves, and of the types that make the most of it, for many at once."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ...model.farm.study import Study

_SHORTFALLS = 7  # steps from full redundancy to none


class TiedCables(NamedTuple):
    """By circuit and cable, with the tie last."""

    paths: Flags  # for each end of the tie: whether the cable lies between it and the substation
    choice: Floats  # the price of a metre of each type
    least: Ints  # the type that it would have without a tie
    cable_m: Floats
    is_head: Flags
    amps: Floats
    mean_kw: Floats
    carries: Flags  # whether it carries each other cable's power


def size_with_backup(study: Study, rates: Rates, cables: TiedCables) -> tuple[Ints, Floats, Flags]:
    """Types, the mean power lost with each cable out, and the circuits that lack the redundancy.

    With a cable out, the loads along the way round are nested, so the worst overload is what is lost.
    Each cable is sized to fall short of its highest such load by the same current, and that is varied.
    """
    paths, choice, least, cable_m, is_head, amps, mean_kw, carries = cables
    sides = paths & ~paths[:, :, ::-1]
    bridged = sides[..., 0] | sides[..., 1]
    opposite = sides @ sides[:, :, ::-1].transpose(0, 2, 1)
    opposite[:, :, -1] = bridged
    turned = bridged[:, :, None] & bridged[:, None] & carries
    load_a = opposite * (amps[:, :, None] + amps[:, None]) + turned * (amps[:, :, None] - amps[:, None])
    highest_a, capacity_a = load_a.max(axis=1), study.carrying_a + 1e-7

    power_kw, probability = study.wind_classes
    output = power_kw.sum(axis=1) * study.amps_per_kw / study.design_a.sum()
    stiff_enough = study.drop_per_amp_m <= study.drop_per_amp_m[least][:, :, None]
    allowed = np.where(stiff_enough, choice, np.inf)
    largest_a = np.where(np.isfinite(allowed), capacity_a, 0).max(axis=2)
    needed_a = study.settings.redundancy * highest_a
    earns = bool(rates.per_m_kw.any() or rates.per_feeder_kw)

    best_cost, best_types, best_lost = np.full(len(amps), np.inf), least.copy(), mean_kw.copy()
    for short_a in np.linspace(0, capacity_a.max(), _SHORTFALLS) if earns else [np.inf]:
        wanted_a = np.minimum(np.maximum(needed_a, highest_a - short_a), largest_a)
        costs = np.where(capacity_a >= wanted_a[:, :, None], allowed, np.inf)
        types, lost_kw = costs.argmin(axis=2), np.zeros(amps.shape)
        limit_a = capacity_a[types][:, None]
        for share, weight in zip(output, probability, strict=True) if earns else ():
            if share * highest_a.max() > limit_a.min():
                lost_kw += weight / study.amps_per_kw * np.maximum((share * load_a - limit_a).max(axis=2), 0)
        lost_kw = np.where(bridged, np.minimum(lost_kw, mean_kw), mean_kw)
        worth = cable_m * rates.per_m_kw[types] + is_head * rates.per_feeder_kw
        cost = (cable_m * costs.min(axis=2) - worth * (mean_kw - lost_kw)).sum(axis=1)
        better = cost < best_cost
        best_cost[better], best_types[better], best_lost[better] = (
            cost[better],
            types[better],
            lost_kw[better],
        )
    return best_types, best_lost, (needed_a > largest_a).any(axis=1)
