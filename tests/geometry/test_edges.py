"""The tiles and the cuts of edges, against shapely."""

import numpy as np
import pytest
import shapely
from windcable.geometry.edges import Edges
from windcable.geometry.segments import as_complex
from windcable.geometry.tiles import SegmentTiles


@pytest.mark.parametrize(("count", "origin_m"), [(0, 0), (3, 0), (400, 0), (400, -5e6)])
def test_each_cut_is_found_once_with_its_place_and_side(count, origin_m):
    rng = np.random.default_rng(count)
    edges_xy = origin_m + rng.uniform(0, 5000, (count, 1, 2)) + rng.normal(0, 400, (count, 2, 2))
    segments_xy = origin_m + rng.uniform(-2000, 7000, (500, 2, 2))
    lines = shapely.linestrings(edges_xy)
    starts, ends = as_complex(segments_xy).T
    cuts = Edges(lines).cuts(starts, ends)
    expected = np.argwhere(shapely.intersects(shapely.linestrings(segments_xy)[:, None], lines))
    assert sorted(np.c_[cuts.segment, cuts.edge].tolist()) == expected.tolist()
    places = starts[cuts.segment] + cuts.share * (ends - starts)[cuts.segment]
    assert (shapely.distance(shapely.points(places.real, places.imag), lines[cuts.edge]) < 1e-5).all()
    turn = np.angle((ends - starts)[cuts.segment] / np.diff(as_complex(edges_xy))[cuts.edge, 0])
    assert cuts.sine == pytest.approx(np.sin(turn))


@pytest.mark.parametrize("reach_m", [15, 900])
def test_tiles_list_every_point_within_reach_of_a_segment(reach_m):
    rng = np.random.default_rng(0)
    points_xy = rng.uniform(0, 5000, (600, 2))
    segments_xy = rng.uniform(-1000, 6000, (200, 2, 2))
    points = as_complex(points_xy)
    is_listed = np.zeros((200, 600), bool)
    for near in SegmentTiles(points, points, reach_m).near(*as_complex(segments_xy).T):
        is_listed[near.segment, near.item] = True
    gaps_m = shapely.distance(shapely.linestrings(segments_xy)[:, None], shapely.points(points_xy))
    assert is_listed[gaps_m <= reach_m].all()
    assert not is_listed[gaps_m > 4 * reach_m + 1000].any()
