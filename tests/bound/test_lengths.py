import math

import pytest
import shapely
from farms import make_study
from windcable.bound.deadline import Deadline
from windcable.bound.lengths import routed_lengths_m


def feeder_length_m(**areas):
    site = make_study([(2000, 0)], [(0, 0)], **areas).site
    lengths = routed_lengths_m(site, Deadline(60, lambda: False))
    return None if lengths is None else lengths[0, 1]


def test_way_round_a_bay_in_the_boundary():
    boundary = shapely.box(-100, -900, 2100, 900).difference(shapely.box(600, -800, 1400, 900))
    assert 2790 < feeder_length_m(boundary=boundary) < 1000 + 800 + 1000


def test_way_round_a_finely_drawn_circle_is_never_overstated():
    tangents_and_arc = 2 * math.sqrt(1000**2 - 500**2) + 500 * math.pi / 3
    length = feeder_length_m(exclusions=shapely.Point(1000, 0).buffer(500, quad_segs=1000))
    assert 0.995 * tangents_and_arc < length < tangents_and_arc


def test_a_cable_may_pass_where_two_zones_touch():
    zones = shapely.box(500, 0, 1000, 900) | shapely.box(1000, -900, 1500, 0)
    assert feeder_length_m(exclusions=zones) == pytest.approx(1999)


def test_open_water_needs_no_routing():
    assert feeder_length_m() is None
