import networkx as nx
import numpy as np
import pytest
from farms import make_study, straight_layout
from windcable.control import Control
from windcable.geometry.segments import as_xy
from windcable.model.assess import assess
from windcable.search.session.clock import Clock
from windcable.search.session.run import Run
from windcable.search.swarms.fitness import Fitness

FARM = np.random.default_rng(5).uniform(0, 9000, (17, 2))


def fitness_of(turbines=FARM, max_feeders=17, **more):
    run = Run(
        make_study(turbines, structure_clearance_m=0, spacing_depth_factor=0, **more),
        max_feeders,
        Clock(Control(), None),
        1,
    )
    return Fitness(run, run.routes.link_graph)


def papers_first_layout(substation):
    """Groups of six clockwise from the widest gap, halved if over 180°, and a spanning tree for each."""
    bearing = np.degrees(np.arctan2(*(FARM - substation).T)) % 360
    order = np.argsort(bearing)
    order = np.roll(order, -np.argmax((bearing[order] - np.roll(bearing[order], 1)) % 360))
    swept, nodes, edges = (bearing - bearing[order[0]]) % 360, np.vstack([FARM, substation]), set()
    for whole in np.split(order, [6, 12]):
        low, high = swept[whole[[0, -1]]]
        beyond = (swept[whole] > (low + high) / 2) & (high - low > 180)
        for group in (whole[~beyond], whole[beyond]):
            graph = nx.complete_graph([*group.tolist(), 17])
            nx.set_edge_attributes(
                graph, {(a, b): np.hypot(*(nodes[a] - nodes[b])) for a, b in graph.edges}, "weight"
            )
            edges |= set(map(frozenset, nx.minimum_spanning_tree(graph).edges))
    return edges


def test_first_sparrows_decode_to_the_papers_prim_layout_with_the_smallest_cables():
    fitness = fitness_of()
    decoded = fitness.encoding.decode(fitness.encoding.first_population(40, np.random.default_rng(0)))
    for substation, parent in zip(as_xy(decoded.substations[:, 0]), decoded.parent, strict=True):
        assert {frozenset(edge) for edge in enumerate(parent.tolist())} == papers_first_layout(substation)
    assert np.array_equal(fitness.price(decoded)[2], (decoded.carried(np.ones(17)) - 1) // 2)


@pytest.mark.parametrize("more", [{}, {"topology": "radial"}, {"place": 2}])
def test_any_vector_is_a_tree_within_ampacity_priced_like_the_final_check(more):
    fitness = fitness_of(max_feeders=4, **more)
    study = fitness.run.study
    decoded = fitness.encoding.decode(
        fitness.encoding.first_population(12, np.random.default_rng(1), random=True)
    )
    costs, _, types = fitness.price(decoded)
    for row, cost in enumerate(costs):
        result = assess(
            study,
            straight_layout(
                study, decoded.parent[row].tolist(), types[row].tolist(), as_xy(decoded.substations[row])
            ),
        )
        assert {v.rule for v in result.violations} <= {"crossing", "voltage_drop"}
        assert cost == pytest.approx(result.objective, rel=2e-3)


def test_a_vector_means_the_same_wherever_the_origin_is():
    here, there = fitness_of(), fitness_of(FARM + (500_000, 6_000_000))
    genes = here.encoding.first_population(20, np.random.default_rng(2), random=True)
    assert there(genes, np.full(20, np.inf)) == pytest.approx(here(genes, np.full(20, np.inf)), rel=1e-4)
