"""The worth of each pooled circuit, from a linear programme that may choose circuits in fractions."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_matrix, hstack, identity, vstack

from ...geometry.arrays import Flags, Floats
from ..plans.circuits import Circuits
from .pool import CircuitPool
from .tuning import TUNING


@dataclass(frozen=True, eq=False)
class Ranking:
    """A plan of the fixed circuits and some `columns` costs at least `lower_bound` plus their reduced costs.

    Attributes:
        columns: Pooled circuits, the least reduced cost first.
        share: How much of each column the programme chose, from 0 to 1.
        is_fixed: Which circuits of the present plan were to stay.
        present_reduced_cost: That of each present circuit, and 0 for the fixed ones.
    """

    columns: Circuits
    reduced_cost: Floats
    share: Floats
    lower_bound: float
    is_fixed: Flags
    present_reduced_cost: Floats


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
    capacities = pool.space.capacities
    unit = np.maximum(capacities, 1)  # rows in kW would dwarf the others
    faults = present.shared_faults.sum()

    def linear(some: Circuits) -> tuple[Floats, csc_matrix]:
        column, slot = np.nonzero(some.rows.used)
        cells = some.rows.turbine[column, slot], column
        covered = csc_matrix((np.ones(len(slot)), cells), (count, len(some)))
        matrix = vstack([covered, csc_matrix((pool.usage(some) / unit).T)], format="csc")
        return pool.own_cost(some) + some.shared_faults / feeders - some.feeders * faults / feeders**2, matrix

    present_cost, present_matrix = linear(present)
    left = np.maximum(np.r_[np.ones(count), capacities / unit] - present_matrix @ is_fixed, 0)
    rows = pool.circuits.rows
    columns = np.flatnonzero(((left[rows.turbine] > 0) | ~rows.used).all(axis=1))
    if not len(columns):
        return None
    cost, matrix = linear(pool.circuits[columns])
    open_rows = np.r_[np.flatnonzero(left[:count] > 0), np.arange(count, len(left))]
    matrix = matrix[open_rows]
    scale = np.abs(cost).mean() or 1.0
    slack = identity(len(open_rows), format="csc")
    slack_cost = np.where(open_rows < count, TUNING.uncovered_cost, 0)
    duals = np.r_[pool.duals, np.zeros(len(left) - len(pool.duals))]

    # The solver sees only the likeliest columns at first. Those that would lower its value then join them.
    reduced = cost - duals[open_rows] @ matrix if duals.any() else cost / rows.used[columns].sum(axis=1)
    is_inside = pool.reduced_cost[columns] < 1e-6 * scale
    is_inside[np.argsort(reduced, kind="stable")[: 2 * TUNING.entering]] = True
    for _ in range(TUNING.passes):
        pool.graph.checkpoint()
        inside = np.flatnonzero(is_inside)
        answer = linprog(
            np.r_[cost[inside] / scale, slack_cost],
            A_eq=hstack([matrix[:, inside], slack]),
            b_eq=left[open_rows],
            method="highs-ds",
            options={"presolve": False},
        )
        if not answer.success:
            return None
        reduced = cost - scale * answer.eqlin.marginals @ matrix
        entering = np.argsort(np.where(is_inside, np.inf, reduced), kind="stable")[: TUNING.entering]
        if reduced[entering[0]] > -1e-6 * scale or is_inside.all():
            break
        is_inside[entering] = True

    duals[open_rows] = scale * answer.eqlin.marginals
    pool.note_ranking(duals, columns, reduced)
    share = np.zeros(len(columns))
    share[inside] = answer.x[: len(inside)]
    order = np.argsort(reduced, kind="stable")[: TUNING.ranked]
    return Ranking(
        columns=pool.circuits[columns[order]],
        reduced_cost=reduced[order],
        share=share[order],
        lower_bound=scale * answer.fun
        + present_cost[is_fixed].sum()
        + faults / feeders
        + pool.rates.constant,
        is_fixed=is_fixed,
        present_reduced_cost=np.where(is_fixed, 0, present_cost - duals @ present_matrix),
    )
