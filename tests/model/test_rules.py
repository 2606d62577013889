from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, make_study, straight_layout
from windcable.errors import InputError
from windcable.model.assess import assess
from windcable.model.farm.depth import ConstantDepth, DepthGrid
from windcable.model.farm.layout import Cable, Layout


def broken(study, parents, types=None, substations_xy=None):
    return [v.rule for v in assess(study, straight_layout(study, parents, types, substations_xy)).violations]


def side_by_side(gap_m, **more):
    """Two feeders that run 2 km in parallel."""
    study = make_study([(3000, 600), (3000, -600)], [(0, 0)], **more)
    paths = ([(3000, s * 600), (2400, s * gap_m / 2), (400, s * gap_m / 2), (0, 0)] for s in (1, -1))
    return assess(
        study, Layout(np.zeros((1, 2)), tuple(Cable(i, 2, np.array(p, float)) for i, p in enumerate(paths)))
    )


def test_a_crossing_is_found_at_its_place():
    study = make_study([(1000, 1000), (1000, -1000), (3000, 1000), (3000, -1000)], [(0, 0)])
    (violation,) = assess(study, straight_layout(study, [4, 4, 1, 0])).violations
    assert (violation.rule, violation.xy) == ("crossing", pytest.approx((2000, 0)))


def test_overlapping_cables_cross_even_with_no_spacing_or_clearance():
    study = make_study([(1000, 0), (2000, 0)], [(0, 0)], spacing_depth_factor=0, structure_clearance_m=0)
    assert broken(study, [2, 2]) == ["crossing"]
    assert broken(study, [2, 0]) == []


def test_spacing_is_the_factor_times_the_depth_at_high_water():
    assert side_by_side(41).valid
    (violation,) = side_by_side(41, high_water_m=1).violations
    assert (violation.rule, violation.value, violation.limit) == ("spacing", pytest.approx(41), 42)


def test_spacing_is_waived_only_within_the_approach_radius():
    assert [v.rule for v in side_by_side(41, approach_radius_m=300).violations] == ["spacing"]


@pytest.mark.parametrize(("deep_rows", "valid"), [((9,), True), ((9, 10), False)])
def test_over_a_raster_the_lesser_depth_of_two_points_counts(deep_rows, valid):
    depth = np.full((20, 40), 10.0)
    depth[deep_rows, 15] = 30  # a pit under one cable, or under both
    assert side_by_side(50, depth=DepthGrid(depth, lambda xy: xy / 100 + (0, 10), 100, 10)).valid == valid


@pytest.mark.parametrize(("offset_m", "rules"), [(49, ["clearance"]), (51, [])])
def test_clearance_from_a_turbine_that_a_cable_passes(offset_m, rules):
    assert broken(make_study([(2000, 0), (400, offset_m)], [(0, 0)]), [2, 2]) == rules


def test_zones_and_the_boundary():
    notch = shapely.box(400, -1, 600, 500)
    assert broken(make_study([(1000, 0)], [(0, 0)], exclusions=notch), [1]) == ["exclusion"]
    lease = shapely.box(-100, -100, 1100, 100).difference(notch)
    assert broken(make_study([(1000, 0)], [(0, 0)], boundary=lease), [1]) == ["boundary"]
    assert broken(make_study([(1000, 0)], [(0, 0)], exclusions=shapely.box(400, 0, 600, 500)), [1]) == []


def test_only_a_placed_substation_must_keep_its_clearance_and_area():
    assert broken(make_study([(150, 0)], [(0, 0)]), [1]) == []
    assert broken(make_study([(150, 0)]), [1], None, [(0, 0)]) == ["substation_clearance"]
    study = make_study([(900, 0)], substation_area=shapely.box(0, 50, 99, 99))
    assert broken(study, [1], None, [(0, 0)]) == ["substation_area"]


@pytest.mark.parametrize(
    ("settings", "parents", "types", "rule"),
    [
        ({"max_feeders": 2}, [3, 3, 3], None, "feeders"),
        ({"topology": "radial"}, [3, 0, 0], None, "branching"),
        ({}, [3, 0, 0], [0, 0, 0], "ampacity"),
        ({"ampacity_margin": 1.2}, [3, 0, 3], [0, 0, 0], "ampacity"),
        ({"fault_current_ka": 28}, [3, 0, 0], [1, 1, 0], "short_circuit"),
    ],
)
def test_each_electrical_rule(settings, parents, types, rule):
    assert broken(
        make_study([(1000, 0), (1000, 900), (1000, -900)], [(0, 0)], **settings), parents, types
    ) == [rule]


def test_the_voltage_drop_counts_reactance():
    inductive = replace(CATALOGUE, types=(replace(CATALOGUE.types[0], reactance_ohm_km=0.2),))
    study = make_study([(4000, 0)], [(0, 0)], catalogue=inductive, power_factor=0.8, max_voltage_drop=0.006)
    (violation,) = assess(study, straight_layout(study, [1])).violations
    # 103.1 A over 4 km of 0.25 * 0.8 + 0.2 * 0.6 ohms each
    assert (violation.rule, violation.value) == ("voltage_drop", pytest.approx(0.6531, abs=1e-4))


def test_sizing_for_mean_output_always_warns():
    study = make_study([(900, 0)], [(0, 0)], size_for="mean")
    assert "overload in strong wind" in assess(study, straight_layout(study, [1])).warnings[0]


def test_the_spacing_has_a_cap():
    assert not side_by_side(101, depth=ConstantDepth(800.0)).valid
    assert side_by_side(101, depth=ConstantDepth(800.0), max_spacing_m=100.0).valid
    assert not side_by_side(99, depth=ConstantDepth(800.0), max_spacing_m=100.0).valid


def test_a_cable_that_crosses_itself_is_found_at_the_place():
    study = make_study([(2000, 0)], [(0, 0)])
    path = np.array([(2000.0, 0), (800, 0), (800, 300), (1200, 300), (1200, -300), (0, 0)])
    (violation,) = assess(study, Layout(np.zeros((1, 2)), (Cable(0, 1, path),))).violations
    assert (violation.rule, violation.xy) == ("crossing", (1200, 0))


def test_a_placed_substation_stays_out_of_the_zones_and_inside_the_boundary():
    for areas, words in (
        ({"exclusions": shapely.box(-50, -50, 50, 50)}, "Substation OSS1 is in an exclusion zone"),
        ({"boundary": shapely.box(50, -50, 950, 50)}, "Substation OSS1 is outside the boundary"),
    ):
        study = make_study([(900, 0)], **areas)
        result = assess(study, straight_layout(study, [1], None, [(0, 0)]))
        assert words in [violation.message for violation in result.violations]


@pytest.mark.parametrize(("short_m", "rules"), [(0.49, []), (0.51, ["loose_end"])])
def test_a_cable_must_reach_the_structure_that_it_names(short_m, rules):
    cable = Cable(0, 1, np.array([(900.0, 0), (short_m, 0)]))
    result = assess(make_study([(900, 0)], [(0, 0)]), Layout(np.zeros((1, 2)), (cable,)))
    assert [violation.rule for violation in result.violations] == rules


def test_a_layout_cannot_move_a_fixed_substation():
    study = make_study([(900, 0)], [(0, 0)])
    assert broken(study, [1], None, [(0.4, 0)]) == []
    with pytest.raises(InputError, match="substations are not the study's"):
        broken(study, [1], None, [(0.6, 0)])
