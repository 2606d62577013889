"""The cheapest plan of the few best circuits, from an integer programme.

Where every feeder is full, a better plan differs from the present one all across the farm. The solver's cuts
and bounds find it, and the depth-first search of `cover.py` seldom does. That one can look at more circuits.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, triu

from ...geometry.arrays import Ints
from .pool import CircuitPool
from .ranking import Ranking
from .tuning import TUNING


def integer_plan(pool: CircuitPool, ranking: Ranking, to_beat: float, seconds: float) -> Ints | None:
    """Return a plan of the ranking's best circuits that may be cheaper than `to_beat`, if there is one.

    Args:
        seconds: The most time that the solver may take. Its work is limited also where this is infinite.
    """
    graph = pool.graph
    fixed = ranking.fixed
    is_open = ~np.isin(np.arange(graph.turbines), fixed.rows.turbine)
    size = int(ranking.reduced_cost.searchsorted(to_beat * (1 - 1e-9) - ranking.lower_bound))
    size = min(size, int(TUNING.integer_columns * pool.breadth * is_open.sum()))
    if not size:
        return None
    columns = ranking.columns[np.arange(size)] + ranking.present[~ranking.is_fixed]
    uses = _incidence(columns.rows.all_routes, len(graph.paths))
    used = np.flatnonzero(uses.getnnz(axis=1))
    conflicts = triu(graph.conflicts()[used][:, used], format="coo")
    room = pool.space.capacities - pool.usage(fixed).sum(axis=0)
    constraints = [
        LinearConstraint(_incidence(columns.rows.turbine, graph.turbines)[is_open], 1, 1),
        # The solver is quicker and surer with whole numbers.
        LinearConstraint(pool.usage(columns).T.round(), -np.inf, np.floor(room)),
    ]
    if conflicts.nnz:
        constraints.append(
            LinearConstraint(uses[used[conflicts.row]] + uses[used[conflicts.col]], -np.inf, 1)
        )
    cost = np.r_[ranking.cost[:size], ranking.present_cost[~ranking.is_fixed]]
    answer = milp(
        cost / (np.abs(cost).mean() or 1),
        constraints=constraints,
        integrality=np.ones(len(cost)),
        bounds=Bounds(0, 1),
        options={
            "node_limit": TUNING.integer_nodes,
            "mip_rel_gap": TUNING.integer_gap,
            "time_limit": min(seconds, 1e6),
        },
    )
    return None if answer.x is None else (fixed + columns[answer.x > 0.5]).rows.plan()


def _incidence(members: Ints, size: int) -> csr_matrix:
    """Return a matrix with a row for each member and a column for each circuit, from rows padded with -1."""
    column, slot = np.nonzero(members >= 0)
    return csr_matrix((np.ones(len(column)), (members[column, slot], column)), shape=(size, len(members)))
