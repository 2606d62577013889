"""A mixed-integer linear programme that is put together a row at a time, and solved by HiGHS."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from ..geometry.arrays import Floats, Ints

Term = tuple[ArrayLike, ArrayLike]  # some variables and their coefficients

_OPTIMAL = 0
_INFEASIBLE = 2


class Programme:
    """Minimises a cost over variables that are not negative."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._most: list[float] = []
        self._is_whole: list[bool] = []
        self._cells: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._limits: list[tuple[float, float]] = []

    def variables(self, costs: ArrayLike, most: float = 1.0, is_whole: bool = False) -> Ints:
        """Add a variable for each of these costs, and return their numbers."""
        first = len(self._costs)
        self._costs += np.asarray(costs, float).tolist()
        count = len(self._costs) - first
        self._most += [float(most)] * count
        self._is_whole += [is_whole] * count
        return first + np.arange(count)

    def require(self, *terms: Term, least: float = -np.inf, most: float = np.inf) -> None:
        """Keep the sum of these terms within a range."""
        for variables, coefficients in terms:
            columns = np.atleast_1d(np.asarray(variables, int))
            values = np.broadcast_to(np.asarray(coefficients, float), columns.shape)
            self._cells.append((np.full(len(columns), len(self._limits)), columns, values))
        self._limits.append((least, most))

    def solve(self, seconds: float, nodes: int, gap: float) -> tuple[Floats | None, bool]:
        """Look for the best values, for this time and this many nodes of branching at most.

        Args:
            gap: The search ends once no solution can be cheaper by this share.

        Returns:
            The values or None, and whether it is proven that there are no better ones.
        """
        rows, columns, values = map(np.concatenate, zip(*self._cells, strict=True))
        shape = len(self._limits), len(self._costs)
        # Older releases of SciPy hand HiGHS only indices of 32 bits.
        matrix = coo_matrix((values, (rows.astype(np.int32), columns.astype(np.int32))), shape).tocsc()
        answer = milp(
            self._costs,
            integrality=self._is_whole,
            bounds=Bounds(0, self._most),
            constraints=LinearConstraint(matrix, *np.transpose(self._limits)),
            options={"time_limit": seconds, "node_limit": nodes, "mip_rel_gap": gap},
        )
        return answer.x, answer.status in (_OPTIMAL, _INFEASIBLE)
