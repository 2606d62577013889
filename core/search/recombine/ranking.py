"""The worth of each pooled feeder, from a linear programme that may choose feeders in fractions."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_matrix, hstack, identity

from ...model.arrays import Flags, Floats
from .feeders import Feeders
from .pool import FeederPool

_ENTERING = 400  # feeders that join the programme in one pass
_PASSES = 12
_COLUMNS = 4000  # are handed on
_LEFT_OUT = 5.0  # the cost of a turbine left out, in mean feeders; it keeps the programme feasible


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The `fixed` feeders and some of the `columns` cost at least `floor` plus the columns' `regret`.

    Columns come least regret first. `present_regret` is that of the present feeders, and 0 for the fixed.
    """

    columns: Feeders
    regret: Floats
    floor: float
    fixed: Flags
    present_regret: Floats


def relax(pool: FeederPool, present: Feeders, fixed: Flags, feeders: int) -> Relaxation | None:
    """The fault cost, which falls with the number of feeders, is taken as linear near the present layout."""
    count, substations = pool.graph.turbines, len(pool.graph.seabed.substations_xy)
    faults = present.faults.sum()

    def linear(some: Feeders) -> tuple[Floats, csc_matrix]:
        column, cell = np.nonzero(some.rows.used)
        cells = (
            np.r_[some.rows.turbine[column, cell], count + some.substation],
            np.r_[column, np.arange(len(some))],
        )
        matrix = csc_matrix((np.ones(len(cells[0])), cells), shape=(count + substations, len(some)))
        return some.own + some.faults / feeders - faults / feeders**2, matrix

    present_cost, present_matrix = linear(present)
    limits = np.r_[np.ones(count), np.full(substations, pool.max_feeders)] - present_matrix @ fixed
    rows = pool.feeders.rows
    columns = np.flatnonzero(((limits[rows.turbine] > 0) | ~rows.used).all(axis=1))
    if not len(columns):
        return None
    cost, matrix = linear(pool.feeders[columns])
    open_rows = np.r_[np.flatnonzero(limits[:count] > 0), np.arange(count, count + substations)]
    matrix, scale = matrix[open_rows], np.abs(cost).mean() or 1.0
    spare, spare_cost = identity(len(open_rows), format="csc"), np.where(open_rows < count, _LEFT_OUT, 0)
    regret = cost - pool.duals[open_rows] @ matrix if pool.duals.any() else cost / np.diff(matrix.indptr)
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
    return Relaxation(pool.feeders[columns[order]], regret[order], floor, fixed, present_regret)
