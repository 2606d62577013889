"""The power lost in a fault, against a general max-flow."""

import networkx as nx
import numpy as np
import pytest
from model.networks import random_network, typed
from windcable.model.costs import outages
from windcable.model.costs.pricing import price_layout


def delivered_kw(study, cables, power_kw):
    flows = nx.DiGraph()
    flows.add_node(study.count)
    for turbine, kw in enumerate(power_kw):
        flows.add_edge("wind", turbine, capacity=round(1000 * kw))  # whole watts keep the flow exact
    for cable in cables:
        amps = study.catalogue.types[cable.type_index].ampacity_a / study.settings.ampacity_margin
        a, b = min(cable.source, study.count), min(cable.target, study.count)
        flows.add_edges_from([(a, b), (b, a)], capacity=round(1000 * amps * 3**0.5 * 35 * 0.95))
    return nx.maximum_flow_value(flows, "wind", study.count) / 1000


def connected(study, cables):
    graph = nx.Graph([(min(c.source, study.count), min(c.target, study.count)) for c in cables])
    graph.add_node(study.count)
    return nx.node_connected_component(graph, study.count) - {study.count}


@pytest.mark.parametrize("seed", range(16))
def test_lost_power_and_redundancy_match_a_max_flow(seed, monkeypatch):
    monkeypatch.setattr(outages, "_BATCH_CELLS", 100)
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 9))
    study, layout = random_network(
        rng,
        count,
        ties=1 + seed % 3,
        substations=1 + seed % 2,
        ratings_kw=rng.choice([3000.0, 4000, 5000], count),
        ampacity_margin=[1.0, 1.1][seed // 2 % 2],
        size_for=["rated", "mean"][seed % 4 == 3],
        objective="capex",
    )
    priced = price_layout(study, layout)
    cables, lost_kw = priced.layout.cables, priced.outages.lost_kw
    assert study.settings.size_for == "mean" or max(cable.load_pct for cable in priced.cables) <= 100
    closed, ties = [c for c in cables if not c.open], [c for c in cables if c.open]
    for index, out in enumerate(cables):
        rest = [cable for cable in closed if cable is not out]
        cut_off = set(range(count)) - connected(study, rest)
        expected, share = [sum(study.production.mean_kw[turbine] for turbine in cut_off)], []
        for tree in (
            [*rest, tie] for tie in ties if cut_off and len(connected(study, [*rest, tie])) == count
        ):
            short_kw = [kw.sum() - delivered_kw(study, tree, kw) for kw in study.power_kw]
            expected.append(study.climate.probability @ short_kw)
            share.append(weakest_share(study, tree, out))
        assert lost_kw[index] == pytest.approx(min(expected), abs=0.01)
        assert min(priced.outages.redundancy[index], 1) == pytest.approx(min(max(share, default=1), 1))


def weakest_share(study, tree, out):
    shares = []
    for cable in tree:
        beyond = set(range(study.count)) - connected(study, [c for c in tree if c is not cable])
        shares.append(study.carrying_a[cable.type_index] / study.design_a[list(beyond)].sum())
    return min(shares)


def test_a_tie_saves_what_the_layout_would_lose_without_it():
    study, layout = random_network(np.random.default_rng(1), 7, ties=3)
    priced = price_layout(study, typed(layout, [2] * 10))
    for tie in priced.network.ties:
        others = tuple(cable for index, cable in enumerate(priced.layout.cables) if index != tie)
        without = price_layout(study, type(layout)(layout.substations_xy, others)).cost.total
        own = priced.cables[tie]
        assert own.saves == pytest.approx(without - priced.cost.total + own.cost.total, abs=1e-3)
    assert max(cable.saves for cable in priced.cables) > 0
