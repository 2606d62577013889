import networkx as nx
import numpy as np
import pytest
import shapely
from windcable.geometry.segments import as_complex, as_xy, path_length_m
from windcable.routing.obstacles import obstacle_of
from windcable.routing.shortest import shortest_path


def test_the_short_way_round_a_box():
    path = shortest_path(0j, 1000 + 0j, [obstacle_of(shapely.box(400, -300, 600, 900))])
    assert path == pytest.approx([0, 400 - 300j, 600 - 300j, 1000], abs=0.05)


def test_no_path_into_a_ring_or_beyond_the_limit():
    ring = shapely.Point(0, 0).buffer(200).difference(shapely.Point(0, 0).buffer(100))
    assert shortest_path(0j, 1000 + 0j, [obstacle_of(ring)]) is None
    assert shortest_path(0j, 1000 + 0j, [obstacle_of(shapely.box(400, -300, 600, 900))], 1190) is None


@pytest.mark.parametrize("seed", range(8))
def test_lengths_match_a_full_visibility_graph(seed):
    rng = np.random.default_rng(seed)
    area = shapely.union_all(
        shapely.convex_hull(
            shapely.multipoints(rng.uniform(900, 4000, (6, 1, 2)) + rng.uniform(-700, 700, (6, 4, 2)))
        )
    )
    points, inner = [0j, 5000 + 5000j, *as_complex(shapely.get_coordinates(area))], area.buffer(-1e-4)
    sight = nx.Graph()
    for i, a in enumerate(points):
        for j, b in enumerate(points[:i]):
            if not inner.intersects(shapely.LineString(as_xy(np.array([a, b])))):
                sight.add_edge(i, j, weight=abs(a - b))
    path = shortest_path(points[0], points[1], [obstacle_of(area)])
    assert not area.intersects(shapely.LineString(as_xy(path)))
    assert path_length_m(path) == pytest.approx(nx.dijkstra_path_length(sight, 0, 1), abs=0.2)
