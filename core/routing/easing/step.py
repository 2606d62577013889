"""One step of easing: the linear program that finds the least moves of the bends."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix, csr_matrix, hstack, vstack

from ...geometry.arrays import Floats, Points
from ...geometry.segments import dot, unit
from .alignment import Alignment, Derivatives
from .margins import MarginTable
from .tuning import EASING

_FOUR_WAYS = np.array([1j, -1j, 1, -1])  # left, right, ahead and back


class Step(NamedTuple):
    """The answer of one linear program.

    Attributes:
        move: The move of each point of the alignment.
        shortfall_m: What each row of the table is forecast to lack after the move.
        shadow_price: What a metre more of each row's margin would save.
    """

    move: Points
    shortfall_m: Floats
    shadow_price: Floats


def solve_step(drawing: Alignment, table: MarginTable, stride_m: float, spare_m: float) -> Step:
    """Return the least moves that are forecast to mend the most, and to break nothing else.

    The variables are each bend's moves in four directions, and then the shortfall of each broken row.

    Args:
        stride_m: The most that a bend may move in each direction.
        spare_m: The margin that a broken row is to end with.
    """
    bend = np.flatnonzero(drawing.is_bend)
    into = unit(drawing.leg[bend - 1])
    out = unit(drawing.leg[bend])
    directions = unit(into + out)[:, None] * _FOUR_WAYS
    move_prices = np.array([1, 1, EASING.sliding_price, EASING.sliding_price])
    move_prices = move_prices + EASING.length_price * dot((into - out)[:, None], directions)

    def rates_of(derivatives: Derivatives, count: int) -> csr_matrix:
        """Return how `count` measures grow with each of the moves, of shape (count, 4 * bends)."""
        row, point, gradient = (column[drawing.is_bend[derivatives.point]] for column in derivatives)
        column = np.searchsorted(bend, point)
        rates = dot(gradient[:, None], directions[column])
        cells = np.repeat(row, 4), (4 * column[:, None] + np.arange(4)).ravel()
        return coo_matrix((rates.ravel(), cells), shape=(count, directions.size)).tocsr()

    rates = rates_of(table.derivatives, len(table.rule))
    wanted_m = np.where(table.margin_m < 0, spare_m, np.minimum(table.margin_m, spare_m)) - table.margin_m
    # Rows that no move within the stride could break are left out.
    rows = np.flatnonzero(wanted_m + abs(rates) @ np.full(directions.size, stride_m / 2) > 0)
    trusted_m, trust_derivatives = _trust_region(drawing, stride_m)
    may_fall_short = np.flatnonzero((wanted_m[rows] > 0) | ~table.is_rule[rows])
    count = len(may_fall_short)
    cells = may_fall_short, np.arange(count)
    shortfalls = coo_matrix((np.ones(count), cells), (len(rows) + len(trusted_m), count))
    shortfall_prices = np.select(
        [~table.is_rule, np.isin(table.rule, ("exclusion", "clearance"))],
        [EASING.cost_zone_price, EASING.obstacle_price],
        EASING.violation_price,
    )
    upper = np.r_[np.full(directions.size, stride_m), np.full(count, np.inf)]
    solution = linprog(
        np.r_[move_prices.ravel(), shortfall_prices[rows[may_fall_short]]],
        A_ub=-hstack([vstack([rates[rows], rates_of(trust_derivatives, len(trusted_m))]), shortfalls]),
        b_ub=np.r_[-wanted_m[rows], trusted_m],
        bounds=np.c_[np.zeros(len(upper)), upper],
        options={"presolve": False},
    )
    step = Step(np.zeros(len(drawing.point), complex), np.maximum(wanted_m, 0), np.zeros(len(wanted_m)))
    if solution.status == 0:
        step.move[bend] = (solution.x[: directions.size].reshape(-1, 4) * directions).sum(axis=1)
        step.shortfall_m[rows[may_fall_short]] = solution.x[directions.size :]
        step.shadow_price[rows] = -solution.ineqlin.marginals[: len(rows)]
    return step


def _trust_region(drawing: Alignment, stride_m: float) -> tuple[Floats, Derivatives]:
    """Return margins that keep each short leg from swinging, halving or more than tripling in one step.

    The forecast holds only for such moves. Bends that stand close together may still move far together.
    """
    leg = drawing.movable_legs()
    leg = leg[drawing.leg_m[leg] < 4 * stride_m]
    gradient = (unit(drawing.leg[leg, None]) * _FOUR_WAYS).ravel()
    # The few metres that are added let a tiny leg grow out of being tiny.
    margin_m = drawing.leg_m[leg, None] * [EASING.swing, EASING.swing, 0.5, 2] + [0.2, 0.2, 0, 10]
    row = np.arange(len(gradient))
    leg = np.repeat(leg, 4)
    return margin_m.ravel(), Derivatives(np.r_[row, row], np.r_[leg + 1, leg], np.r_[gradient, -gradient])
