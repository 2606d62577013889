import numpy as np
import pytest
import shapely
from farms import CATALOGUE, grid, make_study
from windcable.errors import InputError
from windcable.intake.drawings.tracing import trace_layout
from windcable.model.assess import assess
from windcable.model.farm.cables import CableType, Catalogue
from windcable.model.farm.layout import LOOSE, Cable, Layout

#  T4  T5  T6
#  T1  T2  T3, 800 m apart, with the substation to the west
T1, T2, T3, T4, T5, T6 = TURBINES = grid(3, 2)
OSS = (-800.0, 400.0)
SOUND = [[T1, OSS], [T2, T1], [T3, T2], [T4, OSS], [T5, T4], [T6, T5]]
LINKS = {(0, 6), (0, 1), (1, 2), (3, 6), (3, 4), (4, 5)}
LENGTH_M = 4 * 800 + 2 * np.hypot(800, 400)


def trace(lines, types=None, study=None, substations_xy=None):
    study = study or make_study(TURBINES, [OSS])
    shapes = [shapely.LineString(line) for line in lines]
    labels = [f"line {i + 1}" for i in range(len(lines))]
    layout, warnings = trace_layout(study, shapes, types or ["large"] * len(lines), labels, substations_xy)
    return assess(study, layout), " ".join(warnings)


def links(result):
    return {tuple(sorted((cable.source, cable.target))) for cable in result.layout.cables}


def places(result):
    return sorted((v.rule, round(v.xy[0]), round(v.xy[1])) for v in result.violations)


def test_a_clean_layout_needs_no_remark():
    result, warnings = trace(SOUND)
    assert (result.valid, links(result), warnings) == (True, LINKS, "")
    assert result.length_m == pytest.approx(LENGTH_M)


def test_direction_and_lines_of_no_length_do_not_matter():
    result, warnings = trace([[OSS, T1], [T1, T1, T2], *SOUND[2:], [T2, T2], [T1, (5, 5)]])
    assert result.valid and links(result) == LINKS
    assert result.length_m == pytest.approx(LENGTH_M)
    assert "no length: line 7." in warnings and "throughout: line 8." in warnings


def test_ends_snap_within_the_tolerance_and_are_loose_beyond_it():
    result, warnings = trace([*SOUND[:5], [(1620, 800), (1610, 805), (790, 810)]])
    assert result.valid and result.length_m == pytest.approx(LENGTH_M)
    assert "2, by at most 20.0 m" in warnings
    result, _ = trace([*SOUND[:5], [(1574, 800), T5]])
    assert (LOOSE, 4) in links(result)
    assert places(result) == [("clearance", *T6), ("loose_end", 1574, 800), ("unconnected", 1600, 800)]


@pytest.mark.parametrize(
    "lines",
    [
        [[OSS, T1, T2, T3], [T6, T4, OSS]],
        [[T3, (810, 12), T1, OSS, T4, T6]],
    ],
)
def test_a_line_through_several_structures_is_split(lines):
    result, warnings = trace(lines)
    assert result.valid and links(result) == LINKS
    assert result.length_m == pytest.approx(LENGTH_M)
    assert "Split where" in warnings


def test_pieces_that_meet_end_to_end_are_one_cable_of_the_weakest_type():
    pieces = [[T6, (1300, 800)], [(1290, 800), (1300, 800)], [(1295, 801), T5]]
    result, warnings = trace([*SOUND[:5], *pieces], ["large"] * 6 + [None, "small"])
    assert result.valid and links(result) == LINKS
    assert result.length_m == pytest.approx(LENGTH_M)
    assert result.cables[-1].kind.name == "small" and "differ in type (line 6, line 7, line 8)" in warnings


def test_three_pieces_that_meet_on_the_seabed_are_loose():
    fork = (1200, 400)
    result, _ = trace([*SOUND[:2], *SOUND[3:5], [T2, fork], [T3, fork], [T6, fork]])
    assert places(result).count(("loose_end", *fork)) == 3


def test_a_ring_of_pieces_on_its_own_is_kept_and_loose():
    result, _ = trace([*SOUND, [(100, 300), (400, 300), (400, 500)], [(400, 500), (100, 300)]])
    assert {v.rule for v in result.violations} == {"loose_end"} and len(result.cables) == 7


def test_a_crossing_is_found_at_its_place():
    result, _ = trace([*SOUND[:2], *SOUND[3:5], [T3, T5], [T6, T2]])
    assert places(result) == [("crossing", 1200, 400)]


def test_an_overload_is_found_at_its_place():
    result, _ = trace(SOUND, ["small"] * 3 + ["medium"] * 3)
    assert places(result) == [("ampacity", -400, 200)]
    assert result.violations[0].value == pytest.approx(15000 / (3**0.5 * 35 * 0.95))


def test_a_spacing_fault_is_found_at_its_place():
    result, _ = trace([*SOUND[:5], [T6, (1200, 30), T5]])
    assert places(result) == [("spacing", 1200, 15)]
    assert (result.violations[0].value, result.violations[0].limit) == pytest.approx((30, 40))


@pytest.mark.parametrize("lines", [[*SOUND, [T3, T6]], [[OSS, T1, T3, T6, T4, OSS]]])
def test_a_loop_is_found_at_its_place(lines):
    assert places(trace(lines)[0]) == [("loop", 1600, 400)]


def test_an_unconnected_turbine_is_found_at_its_place():
    assert places(trace(SOUND[:5])[0]) == [("unconnected", *T6)]


@pytest.mark.parametrize("route", [[T3, (800, -1), (0, -1), OSS], [T3, (1400, -1), (-200, -1), OSS]])
def test_a_feeder_that_grazes_turbines_is_left_to_the_clearance_rule(route):
    lines = [route, [T1, T4], [T2, T5], *SOUND[3:]]
    expected = {(2, 6), (0, 3), (1, 4), (3, 6), (3, 4), (4, 5)}
    result, warnings = trace(
        lines, study=make_study(TURBINES, [OSS], structure_clearance_m=0, spacing_depth_factor=0)
    )
    assert links(result) == expected and warnings == ""
    assert np.array_equal(next(c.path_xy for c in result.cables if c.from_id == "T3"), route)
    result, warnings = trace(lines)
    assert links(result) == expected and "would close a loop" in warnings
    assert {("clearance", *T1), ("clearance", *T2)} <= set(places(result))


def test_of_two_lines_at_a_turbine_the_one_with_a_vertex_there_connects():
    result, _ = trace([[T3, (-400, 0), OSS], [OSS, (0, 10), (800, 10), T5], [T6, T5], [T4, OSS]])
    assert {(2, 6), (0, 6), (0, 1), (1, 4)} <= links(result)


@pytest.mark.parametrize("seed", range(20))
def test_any_tree_with_bends_beside_structures_traces_back_to_itself(seed):
    rng = np.random.default_rng(seed)
    nodes = np.array(grid(4, 3)) + rng.uniform(-200, 200, (12, 2))
    study = make_study(
        nodes[:10], place=2, structure_clearance_m=0, snap_tolerance_m=rng.choice([0, 25, 100])
    )
    cables = []
    for node in range(10):
        parent, bends = int(rng.integers(node + 1, 12)), rng.integers(3)
        beside = nodes[rng.integers(12, size=bends)] + rng.uniform(1, 9, (bends, 2))
        cables.append(Cable(node, parent, np.vstack([nodes[node], beside, nodes[parent]]), node % 3))
    cables = assess(study, Layout(nodes[10:], tuple(cables))).layout.cables
    shapes = [shapely.LineString(c.path_xy + rng.uniform(-1e-3, 1e-3, 2)) for c in cables]
    names = [CATALOGUE.types[c.type_index].name for c in cables]
    layout, warnings = trace_layout(study, shapes, names, names, nodes[10:])
    assert warnings == []
    for old, new in zip(cables, layout.cables, strict=True):
        assert (old.source, old.target, old.type_index) == (new.source, new.target, new.type_index)
        assert new.path_xy == pytest.approx(old.path_xy, abs=2e-3)


@pytest.mark.parametrize("name", ["medium", " MEDIUM ", 240, 240.0, "240", "240,0", "240 mm²", "3x1x240mm2"])
def test_types_are_found_by_name_or_section(name):
    assert {cable.kind.name for cable in trace(SOUND, [name] * 6)[0].cables} == {"medium"}


def test_a_name_wins_over_a_section_and_a_shared_section_is_refused():
    kinds = (CableType("1", 240, 0.1, 400, 1, 1, 1), CableType("240", 300, 0.1, 400, 1, 1, 1))
    kinds += (CableType("armoured", 300, 0.1, 400, 1, 1, 1),)
    study = make_study(TURBINES, [OSS], catalogue=Catalogue("made-up", kinds))
    assert trace(SOUND, [240.0] * 6, study)[0].cables[0].kind.section_mm2 == 300
    with pytest.raises(InputError, match="fits several: 240, armoured"):
        trace(SOUND, ["300"] * 6, study)


def test_missing_types_are_chosen():
    result, _ = trace(SOUND, [None, "", float("nan"), "large", "large", "large"])
    assert result.valid
    assert result.cables[2].kind.name == "small" and result.cables[5].kind.name == "large"


@pytest.mark.parametrize(
    ("lines", "types", "message"),
    [
        (
            SOUND,
            ["large"] * 5 + ["Al 240"],
            '"Al 240" of line 6 is not in the catalogue.*small, medium, large',
        ),
        ([[T1, T1]], None, "has no lines"),
        ([[(9000, 0), (9900, 0)]], None, "belongs to this farm"),
        ([[T1, (1, 1)]], None, "belongs to this farm"),
    ],
)
def test_bad_input_is_named(lines, types, message):
    with pytest.raises(InputError, match=message):
        trace(lines, types)


def test_a_placed_substation_is_where_the_lines_meet():
    study = make_study(TURBINES)
    result, warnings = trace(SOUND, study=study)
    assert result.valid and result.layout.substations_xy.tolist() == [list(OSS)]
    assert "OSS1 is taken to stand where 2" in warnings
    three_and_a_loose_end = [*SOUND[:4], [T5, (400, 400), OSS], [T6, (1200, 800)]]
    assert trace(three_and_a_loose_end, study=study)[0].layout.substations_xy.tolist() == [list(OSS)]


@pytest.mark.parametrize("lines", [SOUND[1:3], [*SOUND[:5], [T6, (1200, 800)]]])
def test_a_substation_in_doubt_is_asked_for(lines):
    with pytest.raises(InputError, match="site.substations"):
        trace(lines, study=make_study(TURBINES))


def test_substations_that_disagree_with_the_study_are_named():
    with pytest.raises(InputError, match="place_substations = 2"):
        trace(SOUND, study=make_study(TURBINES), substations_xy=np.array([OSS, (0, 400)]))
    result, warnings = trace(SOUND, substations_xy=np.array([(0, 400)]))
    assert result.valid and "not the study's" in warnings


@pytest.mark.parametrize("middle", [OSS, (-795, 392)])
def test_a_line_through_the_substation_that_also_ends_there_is_split(middle):
    result, _ = trace([[T3, T2, T1, middle, T4, T5, T6, (0, 1500), OSS]])
    assert links(result) == LINKS | {(5, 6)}
    assert result.feeders == 3 and [v.rule for v in result.violations] == ["loop"]


@pytest.mark.parametrize(
    ("lines", "more"),
    [
        ([[OSS, T1, T2, T3, (1600, -600), (800.4, -0.4), T5, T4], [T6, T5]], {(1, 2), (1, 4)}),
        ([*SOUND, [(2400, 400), T3, T6, (2400, 1200)]], {(2, 5)}),
    ],
)
def test_a_vertex_on_a_turbine_connects_though_it_closes_a_loop(lines, more):
    result, warnings = trace(lines)
    assert more <= links(result) and "passing by" not in warnings
    assert [v.rule for v in result.violations].count("loop") == 1


@pytest.mark.parametrize(
    ("lines", "enough_m"),
    [
        ([[OSS, (-35, 0)], [(40, 0), (755.5, 0)], *SOUND[2:]], 45),
        ([[OSS, T1, (800, -60), T3], *SOUND[3:]], 60),
        ([*SOUND[:5], [T6, (1230, 800)], [(1200, 800), T5]], 30),
        ([[T1, (-800, 330)], *SOUND[1:]], 70),
    ],
)
def test_lines_that_just_miss_name_the_tolerance_that_would_do(lines, enough_m):
    result, warnings = trace(lines)
    assert not result.valid and f"site.snap_tolerance_m = {enough_m}." in warnings
    result, warnings = trace(lines, study=make_study(TURBINES, [OSS], snap_tolerance_m=enough_m))
    assert result.valid and links(result) == LINKS and "just miss" not in warnings


def test_the_tolerance_is_named_in_refusals_and_not_for_a_wide_miss():
    with pytest.raises(InputError, match="snap_tolerance_m = 40"):
        trace([[(40, 0), (765, 0)]])
    with pytest.raises(InputError, match="snap_tolerance_m = 40"):
        trace([*SOUND[:5], [T6, (840, 800)]], study=make_study(TURBINES))
    assert "snap_tolerance_m" not in trace([*SOUND[:5], [T6, (1200, 800)]])[1]


@pytest.mark.parametrize("tolerance_m", [25, 45])
def test_cables_that_end_at_a_platforms_edge_connect_without_crossing(tolerance_m):
    # The two run side by side. Drawn to the centre from its last vertex, the second would cross the first.
    feeders = [[(-800, 370), (-700, 372), (-300, 600), T4], [(-800, 360), (-100, 420), T1]]
    study = make_study(TURBINES, [OSS], snap_tolerance_m=tolerance_m)
    result, warnings = trace([*feeders, *SOUND[1:3], *SOUND[4:]], study=study)
    assert result.valid and links(result) == LINKS and "by at most 40.0 m" in warnings
