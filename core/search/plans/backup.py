"""The search's estimate of what a tie saves, and of the types that make the most of it, for many at once."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ...model.farm.study import Study

_SHORTFALLS = 7  # steps from full redundancy to none


class TiedCables(NamedTuple):
    """The cables of tied circuits. Arrays begin with the axes (circuits, cables), and the tie is last.

    Attributes:
        paths: For each of the tie's two ends, whether the cable lies between it and the substation.
        prices: The price of a metre of each type.
        untied_types: The type that the cable would have without a tie.
        carries: For each other cable, whether this one carries its power.
    """

    paths: Flags
    prices: Floats
    untied_types: Ints
    cable_m: Floats
    is_head: Flags
    amps: Floats
    mean_kw: Floats
    carries: Flags


def size_with_backup(study: Study, rates: Rates, cables: TiedCables) -> tuple[Ints, Floats, Flags]:
    """Choose types for tied circuits.

    With a cable out, the loads along the way round are nested, so the worst overload is what is lost. Each
    cable is sized to fall short of its highest such load by the same current, and that current is varied.

    Returns:
        Each cable's type, the mean power that is lost while it is out, and the circuits that cannot have
        the redundancy that the study asks for.
    """
    paths, prices, untied_types, cable_m, is_head, amps, mean_kw, carries = cables
    sides = paths & ~paths[:, :, ::-1]
    is_bridged = sides[..., 0] | sides[..., 1]
    opposite = sides @ sides[:, :, ::-1].transpose(0, 2, 1)
    opposite[:, :, -1] = is_bridged
    reversed_flow = is_bridged[:, :, None] & is_bridged[:, None] & carries
    # By circuit, the cable that is out, and the cable that then carries this design current.
    load_a = opposite * (amps[:, :, None] + amps[:, None]) + reversed_flow * (
        amps[:, :, None] - amps[:, None]
    )
    highest_a = load_a.max(axis=1)
    capacity_a = study.carrying_a + 1e-7

    keeps_drop = study.drop_per_amp_m <= study.drop_per_amp_m[untied_types][:, :, None]
    allowed = np.where(keeps_drop, prices, np.inf)
    largest_a = np.where(np.isfinite(allowed), capacity_a, 0).max(axis=2)
    needed_a = study.settings.redundancy * highest_a
    ties_earn = bool(rates.per_m_kw.any() or rates.per_feeder_kw)
    power_kw, probability = study.wind_classes
    output = power_kw.sum(axis=1) * study.amps_per_kw / study.design_a.sum()

    best_cost = np.full(len(amps), np.inf)
    best_types = untied_types.copy()
    best_lost_kw = mean_kw.copy()
    types = np.full(amps.shape, -1)
    for shortfall_a in np.linspace(0, capacity_a.max(), _SHORTFALLS) if ties_earn else [np.inf]:
        wanted_a = np.minimum(np.maximum(needed_a, highest_a - shortfall_a), largest_a)
        costs = np.where(capacity_a >= wanted_a[:, :, None], allowed, np.inf)
        earlier = types
        types = costs.argmin(axis=2)
        row = np.flatnonzero((types != earlier).any(axis=1))
        lost_kw = mean_kw[row]
        if ties_earn:
            overload_a = _mean_overload_a(load_a[row], capacity_a[types[row]], output, probability)
            lost_kw = np.where(is_bridged[row], np.minimum(overload_a / study.amps_per_kw, lost_kw), lost_kw)
        worth_per_kw = cable_m[row] * rates.per_m_kw[types[row]] + is_head[row] * rates.per_feeder_kw
        cost = (cable_m[row] * costs[row].min(axis=2) - worth_per_kw * (mean_kw[row] - lost_kw)).sum(axis=1)
        is_better = cost < best_cost[row]
        better = row[is_better]
        best_cost[better] = cost[is_better]
        best_types[better] = types[better]
        best_lost_kw[better] = lost_kw[is_better]
    return best_types, best_lost_kw, (needed_a > largest_a).any(axis=1)


def _mean_overload_a(load_a: Floats, limit_a: Floats, output: Floats, probability: Floats) -> Floats:
    """Return, for each cable that is out, the mean over the wind of the worst overload of another cable.

    The worst cable is one of two: the first to be overloaded as the wind rises, or the worst at full power.
    Looking at no others makes this several times as quick, and is exact for up to two types on the way.
    """
    limit_a = np.broadcast_to(limit_a[:, None], load_a.shape)
    overload_a = np.zeros((*load_a.shape[:2], len(output)))
    for measure in (load_a / limit_a, load_a - limit_a):
        worst = measure.argmax(axis=2)[..., None]
        own_a = np.take_along_axis(load_a, worst, 2) * output - np.take_along_axis(limit_a, worst, 2)
        np.maximum(overload_a, own_a, out=overload_a)
    return overload_a @ probability
