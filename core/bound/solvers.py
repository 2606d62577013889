"""Two ways to find good dual prices. Neither is trusted: `Duals.bounds` makes the proof."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..geometry.arrays import Flags, Floats, Ints
from .deadline import Deadline
from .descent import descend, dot

_LONGEST_SOLVE_S = 1.5  # HiGHS cannot be cancelled while it runs.


@dataclass(frozen=True, eq=False)
class Program:
    """Choose shares of arcs that add up to one cable for each turbine and meet the rows at the least cost.

    Attributes:
        costs: The cost of each arc.
        source: The turbine of each arc, in rising order.
        matrix: What each arc counts in each row, of shape (rows, arcs).
        rhs: The least that each row's sum may be.
        is_equality: Whether the sum must be exactly `rhs`.
    """

    costs: Floats
    source: Ints
    matrix: sparse.csr_matrix
    rhs: Floats
    is_equality: Flags

    @property
    def arcs_by_turbine(self) -> sparse.csr_matrix:
        """A row for each turbine, with a 1 for each of its arcs."""
        return sparse.csr_matrix((np.ones(len(self.source)), (self.source, np.arange(len(self.source)))))

    def lowest_prices(self, prices: Floats, trust_radius: float) -> Floats:
        """Return how far the prices may fall. That of an inequality is never negative."""
        return np.where(self.is_equality, prices - trust_radius, np.maximum(prices - trust_radius, 0))


def ascend(
    program: Program, prices: Floats, smoothing: float, steps: int, trust_radius: float, deadline: Deadline
) -> tuple[Floats, Floats]:
    """Return better prices and the arcs' shares, by gradient ascent on the smoothed dual.

    Args:
        program: The linear program.
        prices: The prices to start from.
        smoothing: Each turbine spreads its cable over the arcs that are within about this of its cheapest.
        steps: The most evaluations of the dual.
        trust_radius: No price moves by more than this.
        deadline: When to give up.
    """
    starts = np.flatnonzero(np.diff(program.source, prepend=-1))
    columns = program.matrix.T.tocsr()

    def dual_and_shares(at: Floats) -> tuple[float, Floats]:
        reduced = program.costs - columns @ at
        least = np.minimum.reduceat(reduced, starts)
        odds = np.exp(np.maximum((least[program.source] - reduced) / smoothing, -40))
        total = np.add.reduceat(odds, starts)
        return dot(program.rhs, at) + (least - smoothing * np.log(total)).sum(), odds / total[program.source]

    # Rows count in very different units, and this evens out the curvature.
    scale = 1 / np.sqrt(1 + program.matrix.power(2) @ dual_and_shares(prices)[1])

    def negated_dual(scaled: Floats) -> tuple[float, Floats]:
        deadline.check()
        value, shares = dual_and_shares(scaled * scale)
        return -value, (program.matrix @ shares - program.rhs) * scale

    low = program.lowest_prices(prices, trust_radius)
    high = prices + trust_radius
    found = scale * descend(negated_dual, prices / scale, low / scale, high / scale, steps)
    return found, dual_and_shares(found)[1]


def solve(
    program: Program, prices: Floats, trust_radius: float, deadline: Deadline
) -> tuple[Floats, Floats] | None:
    """Return the best prices within `trust_radius` of these, and the arcs' shares, from HiGHS.

    Returns None if HiGHS takes too long.
    """
    rows = len(program.rhs)
    one_each = program.arcs_by_turbine
    # A row may be missed at a price, so the program is feasible whichever arcs it has.
    slack = sparse.identity(rows)
    low = program.lowest_prices(prices, trust_radius)
    found = linprog(
        np.r_[program.costs - program.matrix.T @ prices, np.full(rows, trust_radius), prices - low],
        A_eq=sparse.bmat([[program.matrix, slack, -slack], [one_each, None, None]], format="csc"),
        b_eq=np.r_[program.rhs, np.ones(one_each.shape[0])],
        method="highs-ds",
        options={"time_limit": min(deadline.check(), _LONGEST_SOLVE_S), "presolve": False},
    )
    if found.status != 0:
        return None
    return np.maximum(prices + found.eqlin.marginals[:rows], low), found.x[: len(program.costs)]
