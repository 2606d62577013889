"""The final checks of a route's shape, on drawings whose measures are known by hand."""

import numpy as np
import pytest
from farms import make_study
from windcable.geometry.segments import as_xy
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable, Layout


def walked(*legs):
    """Return the vertices of a path from the origin. Each leg is a turn in degrees and then a length."""
    turns_deg, lengths_m = np.transpose(legs)
    return as_xy(np.r_[0, (lengths_m * np.exp(1j * np.radians(turns_deg.cumsum()))).cumsum()])


def violations(xy, locked=False, **rules):
    cable = Cable(0, 1, xy)
    study = make_study(xy[:1], xy[-1:], locked=(cable,) * locked, **rules)
    return [
        (v.rule, round(v.value, 1), round(v.limit, 1))
        for v in assess(study, Layout(xy[-1:], (cable,))).violations
    ]


@pytest.mark.parametrize(
    ("legs", "expected"),
    [
        ([(10, 500)], []),
        ([(11, 500)], [("turn_radius", 11, 10)]),
        # At a radius of 200 m, 34.9 m of route may turn by 10°.
        ([(10, 35)] * 8 + [(10, 500)], []),
        ([(10, 30)] * 8 + [(10, 500)], [("turn_radius", 90, 78.8)]),
        ([(9, 20), (-9, 500)], [("turn_radius", 18, 15.7)]),
        # A long, gentle stretch earns no credit for a sharp one after it.
        ([(1, 2000), (8, 5), (8, 500)], [("turn_radius", 16, 11.4)]),
    ],
)
def test_left_and_right_turns_add_up_along_any_stretch(legs, expected):
    assert violations(walked((0, 500), *legs), min_turn_radius_m=200) == expected


@pytest.mark.parametrize(
    ("legs", "expected"),
    [
        ([(0, 100), (5, 100)], []),
        ([(0, 99), (5, 900)], [("lead_in", 99, 100)]),
        ([(0, 900), (5, 60)], [("lead_in", 60, 100)]),
        ([(0, 30), (0, 90), (5, 900)], []),  # A vertex in a straight line is no bend.
        ([(0, 80)], []),
    ],
)
def test_both_ends_are_straight_for_the_lead_in(legs, expected):
    assert violations(walked(*legs), lead_in_m=100) == expected


def test_a_locked_cable_may_have_corners_and_short_ends():
    hook = walked((0, 40), (90, 900))
    rules = {"min_turn_radius_m": 200, "lead_in_m": 100}
    assert [found[0] for found in violations(hook, **rules)] == ["turn_radius", "lead_in"]
    assert violations(hook, locked=True, **rules) == []


@pytest.mark.parametrize(
    ("apart_deg", "at_turbine", "is_legal"), [(45, True, True), (44, True, False), (20, False, True)]
)
def test_the_entry_angle_holds_at_turbines_and_not_at_substations(apart_deg, at_turbine, is_legal):
    """The two cables leave to either side of west, where bearings jump by a full turn."""
    tips = as_xy(-2000 * np.exp(0.5j * np.radians([apart_deg, -apart_deg])))
    nodes = np.vstack([[(0, 0)], tips] if at_turbine else [tips, [(0, 0)]])
    pairs = [(0, 2), (1, 0 if at_turbine else 2)]
    study = make_study(nodes[:2], nodes[2:], min_entry_angle_deg=45)
    result = assess(study, Layout(nodes[2:], tuple(Cable(a, b, nodes[[a, b]]) for a, b in pairs)))
    assert [v.rule for v in result.violations] == ([] if is_legal else ["entry_angle"])
