"""The best type for each cable of a given network."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..farm.study import Study
from .network import Network
from .outages import switchings_of
from .rates import Rates, rates_of
from .tie_sizing import TieSizing

_FRONT_SIZE = 300  # trade-offs of drop against cost that are kept for each cable
_SETS = 6000  # sets of types that are ranked at each size
_RANKED_SETS, _TIED_SETS = 40, 3  # with ties, sizing is slow: so many are estimated, and sized in full

# Worst drop beyond a point, cost beyond it, and the type of each cable there (-1 elsewhere).
_Front = tuple[Floats, Floats, Ints]


class _Sized(NamedTuple):
    over_drop: int  # feeders beyond the limit of the voltage drop
    cost: float
    types: Ints
    costs: Floats


def choose_types(study: Study, network: Network, cable_m: Floats) -> list[int]:
    """Keep the types that are set and choose the others. Where no type is legal, take the nearest to it."""
    stated = [cable.type_index for cable in network.cables if cable.type_index is not None]
    if len(stated) == len(network.cables):
        return stated
    # Length says nothing about types, so a shortest layout gets those that cost least over its life.
    rates = rates_of(study, "capex" if study.settings.objective == "capex" else "lifecycle")
    lengths, production = np.maximum(cable_m, 1e-9), study.production
    amps = np.array([study.design_a[carried].sum() for carried in network.carried])
    means = np.array([production.mean_kw[carried].sum() for carried in network.carried])
    squares = np.array([production.mean_square_kw2(carried) for carried in network.carried])
    costs = type_costs(study, rates, amps, means, squares, max(network.feeders, 1)) * lengths[:, None]
    for index, cable in enumerate(network.cables):
        if cable.type_index is not None:
            costs[index] = np.where(np.arange(costs.shape[1]) == cable.type_index, 0, np.inf)
    drops, switchings = np.outer(amps * lengths, study.drop_per_amp_m), switchings_of(study, network)
    ties = TieSizing(study, rates, network, switchings, lengths, drops) if len(switchings) else None

    def sized(costs: Floats) -> _Sized:
        types, over_drop = costs.argmin(axis=1), 0
        for head in network.heads:
            own = np.flatnonzero(np.equal(network.feeder, network.feeder[head]))
            below = [max(network.downstream[index] - head, -1) for index in own]
            types[own], kept = cheapest_within_drop(
                costs[own], drops[own], below, study.settings.max_voltage_drop
            )
            over_drop += not kept
        types, costs = ties.improve(costs, types) if ties else (types, costs)
        return _Sized(over_drop, float(costs[np.arange(len(types)), types].sum()), types, costs)

    free, most = sized(costs), study.settings.max_cable_types
    if most is None or len(set(free.types.tolist())) <= most:
        return free.types.tolist()

    def only(kinds: list[int]) -> Floats:
        return np.where(np.isin(np.arange(costs.shape[1]), kinds), costs, np.inf)

    best, sets = None, cheapest_sets(free.costs, most)
    if ties:  # their costs depend on each other, so the sums are no lower bounds
        ranked = sorted((ties.estimate(only(kinds)), kinds) for _, kinds in sets[:_RANKED_SETS])
        sets = [(-np.inf, kinds) for _, kinds in ranked[:_TIED_SETS]]
    for least_cost, kinds in sets:
        if best and not best.over_drop and least_cost >= best.cost:
            break
        found = sized(only(kinds))
        best = found if best is None or found[:2] < best[:2] else best
    return (best or free).types.tolist()


def cheapest_sets(costs: Floats, size: int) -> list[tuple[float, list[int]]]:
    """Sets of this many types (columns) that serve every cable (rows), with their cost, cheapest first.

    Sets grow a type at a time. Only where there are thousands are the dearest let go on the way.
    """
    usable = np.flatnonzero(np.isfinite(costs).any(axis=0)).tolist()
    unserved = 2 * np.abs(costs[np.isfinite(costs)]).sum() + 1
    by_type, sets = np.minimum(costs, unserved).T, [list[int]()]
    for _ in range(min(size, len(usable))):
        grown = {
            frozenset([*kinds, k]) for kinds in sets[: _SETS // len(usable)] for k in usable if k not in kinds
        }
        sets = sorted(map(sorted, grown))
        totals = reduce(np.minimum, (by_type[column] for column in np.transpose(sets))).sum(axis=1)
        sets, totals = [sets[i] for i in np.argsort(totals, kind="stable")], np.sort(totals)
    return [
        (total, kinds) for total, kinds in zip(totals.tolist(), sets, strict=True) if total < unserved / 2
    ]


def type_costs(
    study: Study, rates: Rates, amps: Floats, mean_kw: Floats, squares_kw2: Floats, feeders: float
) -> Floats:
    """What sizing minimises, for a metre of each type: infinite where a type cannot carry the current."""
    costs = rates.metre(mean_kw, squares_kw2, feeders)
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
