import numpy as np
from windcable.model.farm.depth import DepthGrid


def test_the_deepest_near_a_point_looks_one_cell_around():
    depth_m = np.full((7, 7), 20.0)
    depth_m[2, 4] = 90
    grid = DepthGrid(depth_m, lambda xy: xy / 100, 100.0, 35.0)
    xy = np.array([(450.0, 250), (350, 350), (250, 350), (50, 350), (-50, 350)])
    assert grid.at(xy).tolist() == [90, 20, 20, 20, 35]
    assert grid.deepest_near(xy).tolist() == [90, 90, 20, 35, 35]


def test_a_point_on_a_cell_edge_gets_one_depth_whatever_the_rounding():
    grid = DepthGrid(np.array([[10.0, 30.0]]), lambda xy: xy / 100, 100, 20)
    assert grid.at(np.array([(100 - 1e-6, 50), (100 + 1e-6, 50), (99.9, 50)])).tolist() == [30, 30, 10]
