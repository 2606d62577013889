"""The best type for each cable of a given tree."""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats, Ints
from .network import Network
from .rates import Rates, rates_of
from .study import Study

_FRONT_SIZE = 300  # trade-offs of drop against cost that are kept for each cable

# Worst drop beyond a point, cost beyond it, and the type of each cable there (-1 elsewhere).
_Front = tuple[Floats, Floats, Ints]


def choose_types(study: Study, network: Network, cable_m: Floats) -> list[int]:
    """Keep the types that are set and choose the others. Where no type is legal, take the nearest to it."""
    # Length says nothing about types, so a shortest layout gets those that cost least over its life.
    rates = rates_of(study, "capex" if study.settings.objective == "capex" else "lifecycle")
    lengths = np.maximum(cable_m, 1e-9)
    amps = np.array([study.design_a[carried].sum() for carried in network.carried])
    squares = np.array([study.production.mean_square_kw2(carried) for carried in network.carried])
    costs = type_costs(study, rates, amps, squares, max(network.feeders, 1)) * lengths[:, None]
    for index, cable in enumerate(network.cables):
        if cable.type_index is not None:
            costs[index] = np.where(np.arange(costs.shape[1]) == cable.type_index, 0, np.inf)
    drops = np.outer(amps * lengths, study.drop_per_amp_m)
    types = np.zeros(len(lengths), int)
    for number in set(network.feeder):
        own = np.flatnonzero(np.equal(network.feeder, number))
        below = [max(network.downstream[index] - own[0], -1) for index in own]
        types[own] = cheapest_within_drop(costs[own], drops[own], below, study.settings.max_voltage_drop)[0]
    return types.tolist()


def type_costs(study: Study, rates: Rates, amps: Floats, squares_kw2: Floats, feeders: float) -> Floats:
    """What sizing minimises, for a metre of each type: infinite where a type cannot carry the current."""
    costs = rates.metre(squares_kw2, feeders)
    if study.settings.ignore_losses:
        costs = np.broadcast_to([t.section_mm2 for t in study.catalogue.types], costs.shape)
    needed = np.minimum(amps, rates.capacity_a.max())
    return np.where(rates.capacity_a >= needed[..., None], costs, np.inf)


def cheapest_within_drop(
    costs: Floats, drops: Floats, below: Sequence[int], limit: float
) -> tuple[Ints, bool]:
    """Types for one feeder, and whether they keep the limit. Each cable comes after the one `below` it."""
    rows = np.arange(len(costs))
    cheapest = costs.argmin(axis=1)
    if _worst_drop(drops[rows, cheapest], below) <= limit:
        return cheapest, True
    stiffest = np.where(np.isfinite(costs), drops, np.inf).argmin(axis=1)
    if _worst_drop(drops[rows, stiffest], below) > limit:
        return stiffest, False

    nothing: _Front = (np.zeros(1), np.zeros(1), np.full((1, len(costs)), -1))
    beyond: dict[int, _Front] = {}
    for index in rows[::-1].tolist():
        legal = np.flatnonzero(np.isfinite(costs[index]))
        own = (drops[index, legal], costs[index, legal], np.where(rows == index, legal[:, None], -1))
        branch = _combine(own, beyond.pop(index, nothing), np.add, limit)
        beyond[below[index]] = _combine(branch, beyond.get(below[index], nothing), np.maximum, limit)
    return beyond[-1][2][-1], True


def _worst_drop(drops: Floats, below: Sequence[int]) -> float:
    total = drops.tolist()
    for index, lower in enumerate(below):
        if lower >= 0:
            total[index] += total[lower]
    return max(total)


def _combine(first: _Front, second: _Front, join: np.ufunc, limit: float) -> _Front:
    """The pairs that no other pair beats in both drop and cost, from the least drop to the least cost."""
    drop, cost = join.outer(first[0], second[0]).ravel(), np.add.outer(first[1], second[1]).ravel()
    order = np.lexsort((cost, drop))
    order = order[drop[order] <= limit * (1 + 1e-12)]
    order = order[np.r_[True, cost[order][1:] < np.minimum.accumulate(cost[order])[:-1]]]
    if len(order) > _FRONT_SIZE:
        order = order[np.linspace(0, len(order) - 1, _FRONT_SIZE).astype(int)]
    i, j = np.divmod(order, len(second[0]))
    return drop[order], cost[order], np.maximum(first[2][i], second[2][j])
