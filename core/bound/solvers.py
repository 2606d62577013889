"""Two ways to find good prices for the rows. Neither is trusted: `Duals.bounds` makes the proof."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..geometry.arrays import Flags, Floats, Ints
from .deadline import Deadline
from .descent import descend, dot

_LONGEST_SOLVE_S = 1.5  # HiGHS cannot be cancelled while it runs


@dataclass(frozen=True, eq=False)
class Program:
    """Choose shares of arcs, one whole cable for each turbine, that meet the rows at the least cost."""

    costs: Floats
    source: Ints
    matrix: sparse.csr_matrix
    rhs: Floats
    equal: Flags


def climb(
    program: Program, prices: Floats, blur: float, steps: int, reach: float, deadline: Deadline
) -> tuple[Floats, Floats]:
    """Better prices and the arcs' shares, by ascent on the dual with each turbine's minimum blurred.

    It starts from the last prices, moves none by more than `reach`, and can stop at any step.
    """
    starts = np.flatnonzero(np.diff(program.source, prepend=-1))
    columns = program.matrix.T.tocsr()

    def shares_at(at: Floats) -> tuple[float, Floats]:
        reduced = program.costs - columns @ at
        least = np.minimum.reduceat(reduced, starts)
        odds = np.exp(np.maximum((least[program.source] - reduced) / blur, -40))
        total = np.add.reduceat(odds, starts)
        return dot(program.rhs, at) + (least - blur * np.log(total)).sum(), odds / total[program.source]

    # Rows count in very different units; this evens out the curvature.
    scale = 1 / np.sqrt(1 + program.matrix.power(2) @ shares_at(prices)[1])

    def descent(scaled: Floats) -> tuple[float, Floats]:
        deadline.check()
        value, shares = shares_at(scaled * scale)
        return -value, (program.matrix @ shares - program.rhs) * scale

    low = np.where(program.equal, prices - reach, np.maximum(prices - reach, 0))
    found = scale * descend(descent, prices / scale, low / scale, (prices + reach) / scale, steps)
    return found, shares_at(found)[1]


def solve(program: Program, prices: Floats, reach: float, deadline: Deadline) -> tuple[Floats, Floats] | None:
    """The best prices within `reach` of these and the arcs' shares, from HiGHS. None if it takes too long."""
    arcs, rows = len(program.costs), len(program.rhs)
    one_each = sparse.csr_matrix((np.ones(arcs), (program.source, np.arange(arcs))))
    # A row may be missed at a price, so the program is feasible whichever arcs it has.
    slack = sparse.identity(rows)
    low = np.where(program.equal, prices - reach, np.maximum(prices - reach, 0))
    found = linprog(
        np.r_[program.costs - program.matrix.T @ prices, np.full(rows, reach), prices - low],
        A_eq=sparse.bmat([[program.matrix, slack, -slack], [one_each, None, None]], format="csc"),
        b_eq=np.r_[program.rhs, np.ones(one_each.shape[0])],
        method="highs-ds",
        options={"time_limit": min(deadline.check(), _LONGEST_SOLVE_S), "presolve": False},
    )
    if found.status != 0:
        return None
    return np.maximum(prices + found.eqlin.marginals[:rows], low), found.x[:arcs]
