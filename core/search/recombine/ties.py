"""New tied circuits from pairs of pooled feeders, so that the tree is shaped for the ties that pay."""

import numpy as np

from ...geometry.arrays import Ints
from ...routing.graph import RouteGraph
from ..plans.rows import CircuitRows
from .pool import CircuitPool
from .tuning import TUNING


def generate_tied_pairs(pool: CircuitPool) -> CircuitRows:
    """Return the most promising pairs of the pool's best single feeders, each with a tie."""
    graph = pool.graph
    circuits = pool.circuits
    single = np.flatnonzero(circuits.rows.tie < 0)
    single = single[
        np.argsort(pool.reduced_cost[single], kind="stable")[: int(pool.breadth**0.5 * TUNING.tied_feeders)]
    ]
    feeders = circuits[single]
    reduced_cost = np.nan_to_num(pool.reduced_cost[single])
    row, slot = np.nonzero(feeders.rows.used)
    holds, at_risk = np.zeros((2, graph.turbines, len(feeders)))
    holds[feeders.rows.turbine[row, slot], row] = 1
    at_risk[feeders.rows.turbine[row, slot], row] = feeders.at_risk[row, slot]
    are_disjoint = holds.T @ holds == 0
    found = [np.empty((4, 0))]
    for tie in possible_ties(graph).tolist():
        a, b = graph.ends[tie]
        first = np.flatnonzero(holds[a])
        second = np.flatnonzero(holds[b])
        i, j = np.nonzero(are_disjoint[np.ix_(first, second)])
        i = first[i]
        j = second[j]
        risk = at_risk[a, i] + at_risk[b, j]
        score = reduced_cost[i] + reduced_cost[j] + graph.usual_cost[tie] - TUNING.tie_saving * risk
        found.append(np.array([score, i, j, np.full(len(i), tie)])[:, may_pay(graph, tie, risk)])
    score, *chosen = np.hstack(found)
    i, j, ties = np.array(chosen, int)[
        :, np.argsort(score, kind="stable")[: int(pool.breadth * TUNING.tied_pairs)]
    ]
    left = feeders.rows[i]
    right = feeders.rows[j]
    return CircuitRows(np.hstack([left.turbine, right.turbine]), np.hstack([left.route, right.route]), ties)


def may_pay(graph: RouteGraph, tie: int | Ints, at_risk: np.ndarray) -> np.ndarray:
    """Return whether a tie might earn its cost, were it to save all the faults below its two ends."""
    return at_risk > 0.8 * graph.usual_cost[tie]  # a tie's cable may be lighter than the usual one


def possible_ties(graph: RouteGraph) -> Ints:
    """Return the cheapest route of each pair of turbines that is not locked."""
    links = [routes[0] for (_, b), routes in graph.between.items() if b < graph.turbines]
    return np.array([link for link in links if not graph.locked[link]], int)


def single_feeders(graph: RouteGraph, rows: CircuitRows) -> CircuitRows:
    """Return the feeders of the tied ones among these circuits, each without the tie."""
    rows = rows[rows.tie >= 0]
    head = rows.forest(graph).heads[:, :-1]
    is_first = head == head[:, :1]
    sides = np.vstack([is_first, ~is_first]) & np.tile(rows.used, (2, 1))
    turbine, route = (np.where(sides, np.tile(cells, (2, 1)), -1) for cells in (rows.turbine, rows.route))
    return CircuitRows(turbine, route, np.full(len(sides), -1))[sides.any(axis=1)]
