"""The worth of each pooled circuit, from a linear programme that may choose circuits in fractions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_matrix

from ...geometry.arrays import Flags, Floats, Ints
from ..plans.circuits import Circuits
from ..plans.sizes import feeder_sizes, ring_sizes
from .pool import CircuitPool
from .tuning import TUNING


@dataclass(frozen=True, eq=False)
class Ranking:
    """A plan of the fixed circuits and some `columns` costs at least `lower_bound` plus their reduced costs.

    Attributes:
        columns: Pooled circuits, the least reduced cost first.
        cost, present_cost: What the programme takes each column, and each present circuit, to cost.
        share: How much of each column the programme chose, from 0 to 1.
        present, is_fixed: The circuits of the plan that was then the best, and which of them were to stay.
        present_reduced_cost: That of each present circuit, and 0 for the fixed ones.
    """

    columns: Circuits
    cost: Floats
    reduced_cost: Floats
    share: Floats
    lower_bound: float
    present: Circuits
    present_cost: Floats
    is_fixed: Flags
    present_reduced_cost: Floats

    @property
    def fixed(self) -> Circuits:
        return self.present[self.is_fixed]


def rank(pool: CircuitPool, present: Circuits, is_fixed: Flags, feeders: int) -> Ranking | None:
    """Solve the programme for the turbines that the fixed circuits leave, and tell the pool its dual values.

    Args:
        present: The circuits of the best plan, or none.
        is_fixed: Which of them are to stay.
        feeders: The expected number of feeders. Averaged faults are taken as linear in it, near there.

    Returns:
        None if the pool has no circuit for those turbines, or the solver fails.
    """
    count = pool.graph.turbines
    fixed = present[is_fixed]
    columns = pool.available(fixed, feeders)
    if not len(columns):
        return None
    faults = present.shared_faults.sum()
    unit = np.maximum(pool.space.capacities, 1)  # rows in kW would dwarf the others

    def cost_of(some: Circuits) -> Floats:
        return pool.own_cost(some) + some.shared_faults / feeders - some.feeders * faults / feeders**2

    def earnings(some: Circuits, duals: Floats) -> Floats:
        return np.r_[duals[:count], 0][some.rows.turbine].sum(axis=1) + pool.usage(some) @ (
            duals[count:] / unit
        )

    open_turbines = np.setdiff1d(np.arange(count), fixed.rows.turbine)
    place = np.full(count + 1, -1)
    place[open_turbines] = np.arange(len(open_turbines))
    candidates = pool.circuits[columns]
    cost = cost_of(candidates)
    duals = np.r_[pool.duals, np.zeros(count + len(unit) - len(pool.duals))]
    promise = cost - earnings(candidates, duals) if duals.any() else cost / candidates.rows.used.sum(axis=1)
    promise[pool.reduced_cost[columns] < 1e-6 * np.abs(cost)] = -np.inf
    room = np.maximum(pool.space.capacities - pool.usage(fixed).sum(axis=0), 0)
    programme = _Programme(
        cost=cost,
        turbine=place[candidates.rows.turbine],
        turbines=len(open_turbines),
        usage=np.column_stack([pool.usage(candidates) / unit, -candidates.feeders]),
        room=np.r_[room / unit, -_fewest_feeders(pool, len(open_turbines))],
    )
    if not (solution := _solve(programme, promise, pool.graph.checkpoint)):
        return None

    duals[open_turbines] = solution.turbine_duals
    duals[count:] = solution.limit_duals[:-1]
    # What a feeder earns by counting toward the fewest is the same as a lower price for every bay.
    bays = np.arange(len(pool.space.bays))
    duals[count + bays] -= solution.limit_duals[-1] * unit[bays]
    reduced_cost = cost - earnings(candidates, duals)
    pool.note_ranking(duals, columns, reduced_cost)
    order = np.argsort(reduced_cost, kind="stable")[: TUNING.ranked]
    return Ranking(
        columns=candidates[order],
        cost=cost[order],
        present_cost=cost_of(present),
        reduced_cost=reduced_cost[order],
        share=solution.share[order],
        lower_bound=solution.value + cost_of(fixed).sum() + faults / feeders + pool.rates.constant,
        present=present,
        is_fixed=is_fixed,
        present_reduced_cost=np.where(is_fixed, 0, cost_of(present) - earnings(present, duals)),
    )


def _fewest_feeders(pool: CircuitPool, turbines: int) -> int:
    """Without this, the programme would use a fraction of the last feeder, and prize only full circuits."""
    study = pool.space.study
    if study.settings.topology == "ring":
        return 2 * math.ceil(turbines / max(ring_sizes(study, pool.rates)[1], 1))
    return math.ceil(turbines / max(feeder_sizes(study, pool.rates)[1], 1))


class _Programme(NamedTuple):
    """Choose shares of columns, so that each turbine is covered once and no limit is exceeded.

    Attributes:
        turbine: Shape (columns, width). Each column's turbines, numbered up to `turbines` and padded with -1.
        usage, room: Shapes (columns, limits) and (limits,). The last limit is the fewest feeders, negated.
    """

    cost: Floats
    turbine: Ints
    turbines: int
    usage: Floats
    room: Floats


class _Solution(NamedTuple):
    value: float
    share: Floats
    turbine_duals: Floats
    limit_duals: Floats


def _solve(programme: _Programme, promise: Floats, checkpoint: Callable[[], None]) -> _Solution | None:
    """Show the solver the columns of least `promise`, and then any others that would lower its value."""
    cost, turbine, turbines, usage, room = programme
    scale = np.abs(cost).mean() or 1.0
    rows = turbines + len(room)
    # A limit may be left partly unused. A turbine or a feeder may be missing, at a high cost.
    slack = np.column_stack([np.eye(rows), -np.eye(rows)[-1]])
    slack_cost = np.r_[np.full(turbines, 1.0), np.zeros(len(room)), 1.0] * TUNING.uncovered_cost
    is_inside = np.isinf(promise)
    is_inside[np.argsort(promise, kind="stable")[: TUNING.entering * turbines * 2]] = True
    for _ in range(TUNING.passes):
        checkpoint()
        inside = np.flatnonzero(is_inside)
        covered = np.zeros((turbines + 1, len(inside)))
        covered[turbine[inside].T, np.arange(len(inside))] = 1
        answer = linprog(
            np.r_[cost[inside] / scale, slack_cost],
            A_eq=csc_matrix(np.hstack([np.vstack([covered[:-1], usage[inside].T]), slack])),
            b_eq=np.r_[np.ones(turbines), room],
            method="highs-ds",
            options={"presolve": False},
        )
        if not answer.success:
            return None
        turbine_duals, limit_duals = np.split(scale * answer.eqlin.marginals, [turbines])
        reduced_cost = cost - np.r_[turbine_duals, 0][turbine].sum(axis=1) - usage @ limit_duals
        entering = np.argsort(np.where(is_inside, np.inf, reduced_cost), kind="stable")
        if reduced_cost[entering[0]] > -1e-6 * scale or is_inside.all():
            break
        is_inside[entering[: TUNING.entering * turbines]] = True
    share = np.zeros(len(cost))
    share[inside] = answer.x[: len(inside)]
    return _Solution(scale * answer.fun, share, turbine_duals, limit_duals)
