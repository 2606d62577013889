"""The worth of each pooled circuit, from a linear programme that may choose circuits in fractions."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_matrix, hstack, identity, vstack

from ...geometry.arrays import Flags, Floats
from .circuits import Circuits
from .pool import CircuitPool

_ENTERING = 400  # circuits that join the programme in one pass
_PASSES = 12
_COLUMNS = 4000  # are handed on
_LEFT_OUT = 5.0  # the cost of a turbine left out, in mean circuits; it keeps the programme feasible


@dataclass(frozen=True, eq=False)
class Ranking:
    """The `fixed` circuits and some of the `columns` cost at least `floor` plus the columns' `regret`.

    Columns come least regret first. `present_regret` is that of the present circuits, and 0 for the fixed.
    """

    columns: Circuits
    regret: Floats
    floor: float
    fixed: Flags
    present_regret: Floats


def rank(pool: CircuitPool, present: Circuits, fixed: Flags, feeders: int) -> Ranking | None:
    """Averaged faults, which fall with the number of feeders, are taken as linear near the present layout."""
    count, room, faults = pool.graph.turbines, pool.limits.room, present.faults.sum()
    unit = np.maximum(room, 1)  # rows in kW would dwarf the others

    def linear(some: Circuits) -> tuple[Floats, csc_matrix]:
        column, cell = np.nonzero(some.rows.used)
        covered = csc_matrix(
            (np.ones(len(cell)), (some.rows.turbine[column, cell], column)), (count, len(some))
        )
        matrix = vstack([covered, csc_matrix((pool.usage(some) / unit).T)], format="csc")
        return some.own + some.faults / feeders - some.feeders * faults / feeders**2, matrix

    present_cost, present_matrix = linear(present)
    limits = np.maximum(np.r_[np.ones(count), room / unit] - present_matrix @ fixed, 0)
    rows = pool.circuits.rows
    columns = np.flatnonzero(((limits[rows.turbine] > 0) | ~rows.used).all(axis=1))
    if not len(columns):
        return None
    cost, matrix = linear(pool.circuits[columns])
    open_rows = np.r_[np.flatnonzero(limits[:count] > 0), np.arange(count, len(limits))]
    matrix, scale = matrix[open_rows], np.abs(cost).mean() or 1.0
    spare, spare_cost = identity(len(open_rows), format="csc"), np.where(open_rows < count, _LEFT_OUT, 0)
    pool.duals = np.r_[pool.duals, np.zeros(len(limits) - len(pool.duals))]
    regret = (
        cost - pool.duals[open_rows] @ matrix if pool.duals.any() else cost / rows.used[columns].sum(axis=1)
    )
    inside = np.zeros(len(cost), bool)
    inside[np.argsort(regret, kind="stable")[: 3 * _ENTERING]] = True
    for _ in range(_PASSES):
        pool.graph.checkpoint()
        answer = linprog(
            np.r_[cost[inside] / scale, spare_cost],
            A_eq=hstack([matrix[:, inside], spare]),
            b_eq=limits[open_rows],
            method="highs-ds",
            options={"presolve": False},
        )
        if not answer.success:
            return None
        regret = cost - scale * answer.eqlin.marginals @ matrix
        entering = np.argsort(np.where(inside, np.inf, regret), kind="stable")[:_ENTERING]
        if regret[entering[0]] > -1e-6 * scale or inside.all():
            break
        inside[entering] = True
    pool.duals[open_rows], pool.regret[columns] = scale * answer.eqlin.marginals, regret
    order = np.argsort(regret, kind="stable")[:_COLUMNS]
    floor = scale * answer.fun + present_cost[fixed].sum() + faults / feeders + pool.rates.constant
    present_regret = np.where(fixed, 0, present_cost - pool.duals @ present_matrix)
    return Ranking(pool.circuits[columns[order]], regret[order], floor, fixed, present_regret)
