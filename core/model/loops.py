"""Where to open the loops of a drawn layout that does not say."""

from dataclasses import replace

import networkx as nx
import numpy as np

from .costs.network import trace_network
from .costs.pricing import collected_kw_of
from .farm.layout import LOOSE, Cable, Layout
from .farm.study import Study
from .rules.inspection import Inspection
from .rules.table import violations_of


def open_loops(study: Study, layout: Layout) -> tuple[Layout, list[Cable]]:
    """The layout with each loop opened where that costs least, and the cables that were opened.

    Only a cable between two turbines whose `open` is not stated may be. One loop is moved at a time.
    """
    cables = layout.cables
    ends = [(min(cable.source, study.count), min(cable.target, study.count)) for cable in cables]
    closed = [i for i, cable in enumerate(cables) if not cable.open and LOOSE not in ends[i]]
    free = {
        i for i in closed if cables[i].open is None and max(ends[i]) < study.count and len(set(ends[i])) == 2
    }
    # The first guess opens each loop as far from a substation as it goes.
    drawn = nx.Graph([ends[i] for i in closed])
    drawn.add_node(study.count)
    hops = nx.single_source_shortest_path_length(drawn, study.count)
    closed = [i for i in closed if ends[i][0] in hops]
    joined, tree, opened = nx.utils.UnionFind(), nx.Graph(), []
    for i in sorted(closed, key=lambda i: (i in free, sum(hops[end] for end in ends[i]))):
        if joined[ends[i][0]] != joined[ends[i][1]]:
            joined.union(*ends[i])
            tree.add_edge(*ends[i], cable=i)
        elif i in free:
            opened.append(i)

    def with_open(indices: list[int]) -> list[Cable]:
        return [replace(cable, open=True) if i in indices else cable for i, cable in enumerate(cables)]

    # Feeders that no cable joins do not bear on each other's best opening.
    links = nx.Graph([pair for pair in ends if LOOSE not in pair and max(pair) < study.count])
    settled = turn = 0
    while settled < len(opened):
        tie, others = opened[turn], opened[:turn] + opened[turn + 1 :]
        near = nx.node_connected_component(links, ends[tie][0])
        loop = [tree.edges[pair]["cable"] for pair in nx.utils.pairwise(nx.shortest_path(tree, *ends[tie]))]
        best = min(
            [tie, *(i for i in loop if i in free)],
            key=lambda i: _worth(study, layout, with_open([*others, i]), near),
        )
        if best != tie:
            tree.remove_edge(*ends[best])
            tree.add_edge(*ends[tie], cable=tie)
        opened[turn], settled, turn = best, settled + 1 if best == tie else 1, (turn + 1) % len(opened)
    return replace(layout, cables=tuple(with_open(opened))), [cables[i] for i in opened]


def _worth(study: Study, layout: Layout, cables: list[Cable], turbines: set[int]) -> tuple[float, int, float]:
    """The power over the substations' capacity, then the rules and the cost of these turbines' cables."""
    network = trace_network(replace(layout, cables=tuple(cables)), study.count)
    rated_kw = collected_kw_of(study, network, len(layout.substations_xy))
    own = tuple(cable for cable in cables if {cable.source, cable.target} & turbines)
    inspection = Inspection.with_loads(study, replace(layout, cables=own))
    priced = inspection.priced
    cost = priced.cost.capex if study.settings.objective == "capex" else priced.cost.total
    return (
        round(np.maximum(rated_kw - study.capacities_kw, 0).sum(), 3),
        len(violations_of(inspection, ["circuits"])),
        round(cost, 2),
    )
