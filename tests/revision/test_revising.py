"""Revisions of tiny farms whose right answer can be seen by eye."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, cost_zones, grid, make_study, pipelines, random_built_study, straight_layout
from windcable.control import Control
from windcable.engine import optimize_study
from windcable.errors import InputError, NoLayoutError
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable
from windcable.output.summary import result_json, result_text
from windcable.report.page import result_html
from windcable.revision import repair, revise_study
from windcable.revision.matching import DrawnLine
from windcable.revision.reading import trace_earlier

# Two strings of three turbines, T1 to T3 along y = 0 and T4 to T6 along y = 800.
TURBINES = grid(3, 2)
SUBSTATION = [(-800, 400)]
PARENTS = [6, 0, 1, 6, 3, 4]
TYPES = [1, 0, 0, 1, 0, 0]
SHAPE = {"min_turn_radius_m": 200.0, "lead_in_m": 100.0, "min_entry_angle_deg": 45.0}


def farm(moved=None, gone=(), new=(), substation=SUBSTATION, **more):
    """Today's farm. The turbines keep their ids, and new ones are N1, N2, ..."""
    places = {f"T{k + 1}": xy for k, xy in enumerate(TURBINES)} | (moved or {})
    places = {name: xy for name, xy in places.items() if name not in gone}
    places |= {f"N{k + 1}": xy for k, xy in enumerate(new)}
    study = make_study(list(places.values()), substation, **more)
    return replace(study, site=replace(study.site, turbine_ids=tuple(places)))


def lines_of(result):
    return [
        DrawnLine(shapely.LineString(c.path_xy), c.name, c.ends, c.kind.name, c.open, c.feeder)
        for c in result.cables
    ]


def approved(tied=False, types=TYPES):
    study = farm(allow_ties=tied)
    layout = straight_layout(study, PARENTS, types)
    if tied:
        layout = replace(
            layout, cables=(*layout.cables, Cable(2, 5, study.site.turbines_xy[[2, 5]], 0, True))
        )
    return lines_of(assess(study, layout))


def sketch(*paths):
    return [DrawnLine(shapely.LineString(path), f"feature {k + 1}") for k, path in enumerate(paths)]


def revised(study, lines=None):
    result = revise_study(trace_earlier(study, lines or approved()))
    assert assess(result.study, result.layout).valid
    return result


def changed(result):
    return {"–".join(sorted([c.from_id, c.to_id])): c.kind for c in result.changes if c.kind != "kept"}


def test_a_layout_that_still_holds_comes_back_as_it_was_even_if_it_is_dear():
    lines = approved(types=[2] * 6)
    result = revised(farm(), lines)
    assert changed(result) == {}
    assert [(c.path_xy.tolist(), c.kind.name) for c in result.cables] == [
        (shapely.get_coordinates(drawn.line).tolist(), "large") for drawn in lines
    ]
    assert result.new_route_m == 0


@pytest.mark.parametrize("has_ids", [True, False])
def test_cables_follow_a_turbine_that_moved(has_ids):
    lines = [drawn if has_ids else replace(drawn, ids=("", "")) for drawn in approved()]
    result = revised(farm(moved={"T2": (800, -150)}), lines)
    assert changed(result) == {"T1–T2": "rerouted", "T2–T3": "rerouted"}
    assert {change.reason for change in result.changes} == {"", "T2 moved by 150 m."}
    # Only the first few metres at each end lie within half a metre of the earlier route.
    assert result.new_route_m == pytest.approx(2 * np.hypot(800, 150), abs=10)


def test_a_move_within_the_snap_tolerance_is_still_a_change():
    assert changed(revised(farm(moved={"T3": (1600, 10)}))) == {"T2–T3": "rerouted"}


def test_an_id_finds_a_turbine_that_moved_too_far_to_be_guessed():
    result = revised(farm(moved={"T3": (1500, -700)}))
    assert changed(result) == {"T2–T3": "rerouted"}


def test_ids_that_shifted_when_a_turbine_was_deleted_do_not_mislead():
    study = make_study(TURBINES[:2] + TURBINES[3:], SUBSTATION)
    assert changed(revised(study)) == {"T2–former T3": "removed"}


def test_a_cable_takes_no_long_detour_to_follow_a_turbine_across_another():
    """The long feeder of T5 passes x = 0 at y = 600, and T4 hangs on T1."""
    earlier = farm(moved={"T4": (0, 500)})
    lines = lines_of(assess(earlier, straight_layout(earlier, [6, 0, 1, 0, 6, 4])))
    assert changed(revised(farm(moved={"T4": (0, 700)}), lines)).items() >= {("T1–T4", "removed")}


def test_feeders_follow_a_substation_that_moved():
    result = revised(farm(substation=[(-1500, 400)]))
    assert changed(result) == {"OSS1–T1": "rerouted", "OSS1–T4": "rerouted"}


def test_the_gap_that_a_turbine_leaves_is_bridged():
    result = revised(farm(gone=["T1"], max_turbines_per_feeder=3))
    assert changed(result) == {"OSS1–T1": "removed", "T1–T2": "removed", "OSS1–T2": "added"}
    assert result.changes[-1].reason == "T1 is gone."


def test_a_new_turbine_joins_its_neighbour_and_only_the_overloaded_cable_grows():
    result = revised(farm(new=[(2400, 0)]))
    assert changed(result) == {"N1–T3": "added", "T1–T2": "retyped"}
    [retyped] = [change for change in result.changes if change.kind == "retyped"]
    assert (retyped.old_type, retyped.new_type) == ("small", "medium")
    assert "260 A" in retyped.reason


def test_a_sound_route_is_given_up_only_where_nothing_else_works():
    """The new turbines reach only the first feeder. If that may not have five, it must hand two over."""
    today = {"gone": ["T6"], "new": [(2400, -300), (0, -800)], "max_feeders": 2, "max_cable_length_m": 1200.0}
    for most, lost in ((5, []), (4, ["T3–T2"])):
        result = revised(farm(**today, max_turbines_per_feeder=most))
        assert [change.name for change in result.changes if change.kind == "removed"] == [*lost, "T6–T5"]
    assert "It makes way for" in result.changes[-2].reason


def test_a_cable_goes_round_a_new_wreck():
    result = revised(farm(exclusions=shapely.Point(1200, 0).buffer(100)))
    assert changed(result) == {"T2–T3": "rerouted"}
    assert "T3–T2" in result.changes[2].reason
    assert "exclusion zone" in result.changes[2].reason


def test_a_new_route_minds_the_prices_of_the_seabed():
    dear = cost_zones((shapely.box(1900, -100, 2100, 100), 100))
    pipeline = pipelines([(400, -900), (400, 1900)], price=1e5)
    result = revised(farm(new=[(2400, 0)], cost_zones=dear, lines=pipeline, max_cable_length_m=1100.0))
    assert changed(result)["N1–T3"] == "added"
    assert result.zone_m == pytest.approx(0, abs=1)


def test_feeders_keep_their_numbers_and_a_new_one_takes_none_of_them():
    lines = [replace(drawn, feeder={1: 7, 2: 3}[drawn.feeder]) for drawn in approved()]
    result = revised(farm(new=[(-1600, 400)], max_turbines_per_feeder=3), lines)
    heads = {cable.from_id: cable.feeder for cable in result.cables if cable.to_id == "OSS1"}
    assert heads == {"T4": 3, "T1": 7, "N1": 8}
    assert result.feeders == 3
    assert "F8" in result_html(result)


def test_a_ring_takes_in_a_new_turbine_at_the_price_of_one_route():
    result = revised(farm(new=[(2300, 400)], topology="ring"), approved(tied=True))
    routes = {name: kind for name, kind in changed(result).items() if kind != "retyped"}
    assert routes == {"T3–T6": "removed", "N1–T3": "added", "N1–T6": "added"}
    assert result.ties == 1


def test_a_tie_follows_its_turbine_and_goes_when_ties_are_no_longer_allowed():
    result = revised(farm(moved={"T6": (1700, 850)}, allow_ties=True), approved(tied=True))
    assert changed(result) == {"T5–T6": "rerouted", "T3–T6": "rerouted"}
    assert [cable.name for cable in result.cables if cable.open] == ["T3–T6"]
    assert changed(revised(farm(), approved(tied=True))) == {"T3–T6": "removed"}


def test_a_new_lock_takes_the_place_of_one_earlier_cable():
    lock = Cable(2, 5, np.array([TURBINES[2], TURBINES[5]]))
    result = revised(farm(locked=(lock,)))
    assert changed(result)["T3–T6"] == "added"
    assert result.counts["removed"] == 1
    assert not result.is_comparable


def test_a_drawn_corner_is_rounded_where_it_lies():
    dogleg = [(0, 0), (400, -300), (800, 0)]
    lines = sketch([SUBSTATION[0], *dogleg, (1600, 0)], [SUBSTATION[0], *TURBINES[3:]])
    result = revised(farm(**SHAPE), lines)
    assert changed(result) == {"T1–T2": "rerouted"}
    [rounded] = [change for change in result.changes if change.kind == "rerouted"]
    assert shapely.LineString(rounded.new_xy).hausdorff_distance(shapely.LineString(dogleg)) < 60


def test_of_two_drawn_cables_that_run_too_close_one_moves():
    grazing = [(800, 800), (1100, 20), (1300, 20), (1600, 800)]
    lines = sketch([SUBSTATION[0], *TURBINES[:3]], [SUBSTATION[0], (0, 800), *grazing])
    assert changed(revised(farm(), lines)) == {"T5–T6": "rerouted"}


def test_drawn_cables_that_cross_are_parted():
    lines = sketch(
        [SUBSTATION[0], (0, 0), (800, 0), (1600, 800)], [SUBSTATION[0], (0, 800), (800, 800), (1600, 0)]
    )
    assert revised(farm(), lines).counts["kept"] == 5


def test_a_type_that_the_catalogue_lost_is_replaced():
    result = revised(farm(catalogue=replace(CATALOGUE, types=CATALOGUE.types[::2])))
    assert changed(result) == {"OSS1–T1": "retyped", "OSS1–T4": "retyped"}


def test_a_tighter_voltage_drop_changes_types_and_no_route():
    drop = max(cable.drop_pct for cable in revised(farm()).cables) / 100
    result = revised(farm(max_voltage_drop=0.9 * drop))
    assert set(changed(result).values()) == {"retyped"}
    assert result.counts["retyped"] == 2


def test_a_placed_substation_stays_unless_a_zone_now_covers_it():
    assert changed(revised(farm(substation=()))) == {}
    result = revised(farm(substation=(), exclusions=shapely.Point(-830, 400).buffer(100)))
    assert changed(result) == {"OSS1–T1": "rerouted", "OSS1–T4": "rerouted"}
    assert np.hypot(*(result.layout.substations_xy[0] - SUBSTATION[0])) < 100


def test_a_route_changes_just_when_that_saves_more_than_the_change_price():
    """T3 hangs on T5 by a diagonal, where a side of 800 m would do."""
    study = farm(objective="length")
    lines = lines_of(assess(study, straight_layout(study, [6, 0, 4, 6, 3, 4])))
    assert 300 < 800 * (2**0.5 - 1) < 350
    assert changed(revised(farm(objective="length", change_price=350.0), lines)) == {}
    result = revised(farm(objective="length", change_price=300.0), lines)
    assert changed(result)["T3–T5"] == "removed"
    assert result.before.length_m - result.length_m == pytest.approx(800 * (2**0.5 - 1))
    assert "330 m less" in result_text(result)


def test_no_saving_is_stated_against_a_layout_of_another_farm():
    result = revised(farm(gone=["T3"]))
    assert result.objective < result.before.objective
    assert "no saving is stated" in result_text(result)
    assert "saving" not in result_json(result)
    assert result_json(result)["changes"]["removed"] == 1


def test_a_search_takes_over_where_the_integer_programme_gives_up(monkeypatch):
    monkeypatch.setattr(repair.Repair, "widen", lambda self: False)
    result = revised(farm(new=[(2400, 0)]))
    assert changed(result) == {"N1–T3": "added", "T1–T2": "retyped"}


def test_an_impossible_study_names_its_rule():
    with pytest.raises(NoLayoutError) as refusal:
        revised(farm(new=[(2400, 0)], max_feeders=1))
    assert refusal.value.rule in ("feeders", "ampacity")


def test_a_cancelled_revision_says_so():
    with pytest.raises(NoLayoutError, match="stopped"):
        revise_study(trace_earlier(farm(new=[(2400, 0)]), approved()), Control(cancelled=lambda: True))


def test_a_layout_of_another_farm_is_refused():
    with pytest.raises(InputError, match="belongs to this farm"):
        trace_earlier(farm(), sketch([(5000, 5000), (6000, 5000)]))


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6])
def test_any_farm_is_legal_again_after_a_turbine_moves(seed):
    # With no clearance, a cable may pass so near a structure that it is read as connecting it.
    limits = {"max_voltage_drop": 0.05, "max_cable_length_m": None, "structure_clearance_m": 50.0}
    study = random_built_study(seed, 10, max_feeders="auto", **limits)
    first = optimize_study(study.varied(time_limit_s=2.0), threads=1)
    turbines_xy = study.site.turbines_xy.copy()
    turbines_xy[0] += 15
    today = replace(study, site=replace(study.site, turbines_xy=turbines_xy)).varied(snap_tolerance_m=5.0)
    result = revise_study(trace_earlier(today, lines_of(first), first.layout.substations_xy))
    assert assess(result.study, result.layout).valid
    assert result.counts["added"] == 0
    assert result.counts["rerouted"] >= 1
    assert {c.name: c.feeder for c in result.cables} == {c.name: c.feeder for c in first.cables}
