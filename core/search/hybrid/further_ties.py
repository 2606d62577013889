"""Ties beyond the one that a circuit can hold, added to the best plan one by one."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import networkx as nx
import numpy as np

from ...geometry.arrays import Flags, Ints
from ...model.costs.pricing import price_layout
from ...routing.graph import RouteGraph
from ..plans.circuits import Circuits
from ..plans.plan import orient_tree
from ..recombine.ties import may_pay, possible_ties
from ..session.keeping import with_types

_MOST_TRIED = 25


def with_further_ties(
    graph: RouteGraph, circuits: Circuits, plan: Ints, types: Ints, stop: Callable[[], bool]
) -> tuple[Ints, Ints]:
    """Return the plan and its cables' types with the further ties that pay, of the most promising few.

    Args:
        circuits: Those of the plan.
        stop: Returns true when no more ties are to be tried.
    """
    most_cables = graph.seabed.study.settings.max_cables_per_turbine or np.inf
    at_risk = np.zeros(graph.turbines)
    at_risk[circuits.rows.turbine[circuits.rows.used]] = circuits.at_risk[:, :-1][circuits.rows.used]
    ties = possible_ties(graph)
    ties = ties[may_pay(graph, ties, at_risk[graph.ends[ties]].sum(axis=1))]
    promise = at_risk[graph.ends[ties]].sum(axis=1) / graph.usual_cost[ties]
    head = orient_tree(graph, plan).heads
    tried = 0
    for tie in ties[np.argsort(-promise, kind="stable")].tolist():
        ends = graph.ends[plan]
        longer = np.r_[plan, tie]
        is_joined = (ends == graph.ends[tie]).all(axis=1).any()
        is_full = np.bincount(ends.ravel())[graph.ends[tie]].max() >= most_cables
        if is_joined or is_full or graph.conflicts_among(longer):
            continue
        if stop() or tried == _MOST_TRIED:
            break
        tried += 1
        # Only the feeders that ties join to this one can change their cost.
        tied_feeders = nx.Graph(head[graph.ends[longer[graph.turbines :]]].tolist())
        group = nx.node_connected_component(tied_feeders, head[graph.ends[tie, 0]])
        is_near = np.isin(head[graph.ends[longer, 0]], list(group))
        options = [np.r_[types, kind] for kind in np.unique(types)]
        costs = [_cost(graph, longer, option, is_near) for option in options]
        if min(costs) < _cost(graph, plan, types, is_near):
            plan = longer
            types = options[int(np.argmin(costs))]
    return plan, types


def _cost(graph: RouteGraph, plan: Ints, types: Ints, is_near: Flags) -> float:
    """Return the cost of the near cables, or infinity if they lack the redundancy that is asked for."""
    study = graph.seabed.study
    layout = with_types(graph.layout(plan), types)
    priced = price_layout(study, replace(layout, cables=tuple(compress(layout.cables, is_near))))
    return priced.cost.total if priced.outages.redundancy.min() >= study.settings.redundancy else np.inf
