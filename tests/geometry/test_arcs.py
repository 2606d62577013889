import numpy as np
import pytest
from windcable.geometry.arcs import arcs_of


def quarter_turn(corners, radius_m=200):
    """East along y = 0 up to the origin, and then left round a circle until the heading is north."""
    step = np.pi / 2 / corners
    bearings = -np.pi / 2 + step * (np.arange(corners) + 0.5)
    round_it = 1j * radius_m + radius_m / np.cos(step / 2) * np.exp(1j * bearings)
    return np.r_[-700, round_it, radius_m + 900j]


def test_an_arc_is_given_by_its_tangent_points_and_radius():
    [arc] = arcs_of(quarter_turn(9))
    assert arc == pytest.approx((1, 9, 0, 200 + 200j, 200j, 200, 90), abs=1e-6)


def test_an_arc_to_the_right_is_found_after_rounding_to_centimetres():
    [arc] = arcs_of(np.round(quarter_turn(10, 350).conj() * np.exp(0.3j), 2))
    assert (arc.radius_m, arc.turn_deg) == pytest.approx((350, -90), abs=0.2)


def test_sharp_corners_and_two_gentle_ones_far_apart_are_no_arc():
    assert arcs_of(quarter_turn(4), 200) == []
    assert arcs_of(np.array([0, 1000 + 100j, 1500 + 100j, 2500]), 200) == []
