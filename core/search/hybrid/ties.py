"""Where ties may pay: between pooled feeders, so that recombination shapes the tree for them, and at last
between any cables of the best layout.
"""

from collections.abc import Callable
from dataclasses import replace

import networkx as nx
import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.pricing import price_layout
from ...model.farm.layout import Layout
from ...routing.graph import RouteGraph
from ..recombine.circuits import Circuits
from ..recombine.pool import CircuitPool
from ..settling import with_types
from ..tree import CircuitRows, orient_tree

_FEEDERS, _PAIRS = 400, 1500
_SAVED = 0.6  # a first guess at the share of the faults below its ends that a tie saves
_TRIED = 25


def tied_pairs(pool: CircuitPool) -> CircuitRows:
    """The most promising pairs of the pool's best feeders, each with a tie."""
    graph, circuits = pool.graph, pool.circuits
    regret = circuits.own - (pool.duals[circuits.rows.turbine] * circuits.rows.used).sum(axis=1)
    single = np.flatnonzero(circuits.rows.tie < 0)
    single = single[np.argsort(regret[single], kind="stable")[:_FEEDERS]]
    feeders, regret = circuits[single], regret[single]
    row, cell = np.nonzero(feeders.rows.used)
    holds, at_risk = np.zeros((2, graph.turbines, len(feeders)))
    holds[feeders.rows.turbine[row, cell], row] = 1
    at_risk[feeders.rows.turbine[row, cell], row] = feeders.at_risk[row, cell]
    apart, found = holds.T @ holds == 0, [np.empty((4, 0))]
    for tie in _links(graph).tolist():
        a, b = graph.ends[tie]
        first, second = np.flatnonzero(holds[a]), np.flatnonzero(holds[b])
        i, j = np.nonzero(apart[np.ix_(first, second)])
        i, j = first[i], second[j]
        saved = at_risk[a, i] + at_risk[b, j]
        score = regret[i] + regret[j] + graph.usual_cost[tie] - _SAVED * saved
        found.append(np.array([score, i, j, np.full(len(i), tie)])[:, saved > 0.8 * graph.usual_cost[tie]])
    score, *chosen = np.hstack(found)
    i, j, ties = np.array(chosen, int)[:, np.argsort(score, kind="stable")[:_PAIRS]]
    left, right = feeders.rows[i], feeders.rows[j]
    return CircuitRows(np.c_[left.turbine, right.turbine], np.c_[left.route, right.route], ties)


def untied(graph: RouteGraph, rows: CircuitRows) -> CircuitRows:
    """The single feeders of these circuits."""
    rows = rows[rows.tie >= 0]
    parent = np.where(rows.used, graph.ends[rows.route].sum(axis=2) - rows.turbine, -2)
    slot = np.arange(rows.width)
    above = np.where(
        parent >= graph.turbines, slot, (parent[:, :, None] == rows.turbine[:, None]).argmax(axis=2)
    )
    for _ in range(rows.width.bit_length()):
        above = np.take_along_axis(above, above, axis=1)
    first = above == above[:, :1]
    sides = np.vstack([first, ~first]) & np.tile(rows.used, (2, 1))
    turbine, route = (np.where(sides, np.tile(cells, (2, 1)), -1) for cells in (rows.turbine, rows.route))
    return CircuitRows(turbine, route, np.full(len(sides), -1))[sides.any(axis=1)]


def further_ties(
    graph: RouteGraph, circuits: Circuits, plan: Ints, types: Ints, stop: Callable[[], bool]
) -> tuple[Ints, Ints]:
    """The plan and its types with every further tie that pays, by the model's own price."""
    study, settings = graph.seabed.study, graph.seabed.study.settings
    at_risk: Floats = np.zeros(graph.turbines)
    at_risk[circuits.rows.turbine[circuits.rows.used]] = circuits.at_risk[:, :-1][circuits.rows.used]
    links = _links(graph)
    promise = at_risk[graph.ends[links]].sum(axis=1) / graph.usual_cost[links]
    head, tried = np.array(orient_tree(graph, plan).heads()), 0
    for tie in links[np.argsort(-promise, kind="stable")[: (promise > 0.8).sum()]].tolist():
        ends, longer = graph.ends[plan], np.r_[plan, tie]
        cables = np.bincount(ends.ravel())[graph.ends[tie]].max()
        if (ends == graph.ends[tie]).all(axis=1).any() or cables >= (
            settings.max_cables_per_turbine or np.inf
        ):
            continue
        if graph.conflicts_among(longer):
            continue
        if stop():
            break
        joined = nx.Graph(head[graph.ends[longer[graph.turbines :]]].tolist())
        near = np.isin(
            head[graph.ends[longer, 0]], list(nx.node_connected_component(joined, head[graph.ends[tie, 0]]))
        )

        def cost(layout: Layout, near: Flags = near) -> float:
            cables = tuple(cable for cable, kept in zip(layout.cables, near, strict=False) if kept)
            priced = price_layout(study, replace(layout, cables=cables))
            return priced.cost.total if priced.outages.redundancy.min() >= settings.redundancy else np.inf

        options = [np.r_[types, kind] for kind in np.unique(types)]
        costs = [cost(with_types(graph.layout(longer), option)) for option in options]
        if min(costs) < cost(with_types(graph.layout(plan), types)):
            plan, types = longer, options[int(np.argmin(costs))]
        if (tried := tried + 1) == _TRIED:
            break
    return plan, types


def _links(graph: RouteGraph) -> Ints:
    links = [routes[0] for (_, b), routes in graph.between.items() if b < graph.turbines]
    return np.array([link for link in links if not graph.locked[link]], int)
