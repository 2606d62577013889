import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import grid, make_study
from windcable.control import Control
from windcable.engine import optimize_study
from windcable.errors import InputError, NoLayoutError
from windcable.model.rules.table import RULES

SCATTER = np.array(grid(5, 3)) + np.random.default_rng(0).uniform(-200, 200, (15, 2))


def refusal_before_any_search(study):
    stages = []
    with pytest.raises(NoLayoutError) as refusal:
        optimize_study(study, control=Control(lambda *now: stages.append(now)))
    assert not stages
    return refusal.value


@pytest.mark.parametrize(
    ("more", "rule", "words"),
    [
        ({"max_feeders": 2}, "feeders", "15 turbines of 5 MW at 35 kV need 3 feeders; max_feeders is 2"),
        ({"feeder_limits": {"OSS1": 2}}, "feeders", "own limits allow 2"),
        ({"max_feeders": 4, "max_turbines_per_feeder": 3}, "feeders", "need 5 feeders"),
        ({"max_feeders": 3, "topology": "ring"}, "feeders", "need 4 feeders in rings"),
        ({"max_feeders": 4, "topology": "ring", "redundancy": 1}, "feeders", "6 feeders.*lower redundancy"),
        ({"max_feeders": 8, "voltage_kv": 7}, "feeders", "carries only one turbine of 5 MW at 7 kV"),
        ({"topology": "ring", "voltage_kv": 7}, "ring", "rings of at least 2"),
        ({"min_turbines_per_feeder": 6}, "feeder_size", "at least 6, when a feeder takes at most 6"),
        ({"substation_capacity_mw": 70}, "substation_capacity", "Raise substation_capacity_mw to 75"),
        ({"max_cable_length_m": 500}, "cable_length", "needs a cable of at least"),
        ({"max_cable_length_m": 1200}, "cable_length", "3 feeders need as many turbines"),
        ({"approach_radius_m": 10}, "spacing", "cannot be 40 m apart"),
        ({"voltage_kv": 5}, "ampacity", "alone draws 608 A"),
        ({"fault_current_ka": 150}, "short_circuit", "needs 524 mm²"),
        ({"max_voltage_drop": 0.0005}, "voltage_drop", "T15 is"),
        ({"structure_clearance_m": 700}, "clearance", "structure_clearance_m = 700"),
    ],
)
def test_the_impossible_is_refused_before_any_search(more, rule, words):
    refusal = refusal_before_any_search(make_study(SCATTER, [(-600, 0)], **more))
    assert refusal.rule == rule
    assert re.search(words, str(refusal))


def test_feeders_that_cannot_fit_round_the_circle_get_remedies_that_work():
    """At 120 m apart, a circle of 130 m takes pi / asin(120 / 260) = 6.5 feeders."""
    crowded = {"max_turbines_per_feeder": 2, "spacing_depth_factor": 6, "approach_radius_m": 130}
    text = str(refusal_before_any_search(make_study(SCATTER, [(-900, 800)], **crowded)))
    assert "need 8 feeders, but only 6 fit" in text
    remedies = dict(re.findall(r"(approach_radius_m|max_spacing_m) to (\d+)", text))
    assert len(remedies) == 2
    for key, value in remedies.items():
        assert optimize_study(make_study(SCATTER, [(-900, 800)], **crowded | {key: float(value)})).valid


def test_a_passage_too_narrow_at_the_substation_is_a_proof():
    funnel = shapely.box(-300, -300, 1900, 1900).union(shapely.box(-3000, 790, 0, 810))
    study = make_study(grid(3, 3), [(-2900, 800)], boundary=funnel, max_feeders=2)
    assert "only 1 fit" in str(refusal_before_any_search(study))


def dumbbell(**more):
    """Nine turbines need two feeders, and the passage, too far off for a proof, takes one."""
    ends = shapely.box(-300, -300, 1900, 1900) | shapely.box(-16_000, -4000, -5000, 5000)
    boundary = ends | shapely.box(-5000, 790, 0, 810)
    return make_study(grid(3, 3), [(-15_000, 800)], boundary=boundary, max_feeders=2, **more)


def test_a_passage_near_the_substation_is_a_proof_with_a_remedy_that_works():
    boundary = shapely.box(-300, -300, 1900, 1900) | shapely.box(-3000, 0, -1000, 1600)
    more = {"boundary": boundary | shapely.box(-1000, 790, 0, 820), "max_feeders": 2}
    text = str(refusal_before_any_search(make_study(grid(3, 3), [(-2000, 800)], **more)))
    assert (
        "2 feeders must pass the zones and the boundary within 2,000 m of OSS1, which leave room for 1"
        in text
    )
    spacing_m = float(re.search(r"max_spacing_m to (\d+)", text)[1])
    assert optimize_study(make_study(grid(3, 3), [(-2000, 800)], max_spacing_m=spacing_m, **more)).valid


def test_a_failed_search_says_first_that_it_is_no_proof_and_names_the_rule_in_its_way():
    with pytest.raises(NoLayoutError, match="^This is no proof.*broke the rule spacing") as refusal:
        optimize_study(dumbbell())
    assert "time_limit_s" not in str(refusal.value)


def test_a_search_that_ran_out_of_time_names_the_limit():
    with pytest.raises(NoLayoutError, match="^This is no proof.*time_limit_s = 0.1 ran out"):
        optimize_study(dumbbell(time_limit_s=0.1))


def test_a_swarm_says_that_it_cannot_lay_rings_or_ties():
    swarm = {"method": "issa", "population": 12, "iterations": 5}
    with pytest.raises(InputError, match='"issa" cannot lay rings'):
        optimize_study(make_study(grid(2, 2), [(-900, 0)], topology="ring", **swarm))
    result = optimize_study(make_study(grid(2, 2), [(-900, 0)], allow_ties=True, **swarm))
    assert any("lays no ties" in warning for warning in result.warnings)


def test_a_rule_that_the_search_does_not_know_is_named(monkeypatch):
    monkeypatch.setitem(RULES, "cable_types", replace(RULES["cable_types"], built_in=False))
    result = optimize_study(make_study(grid(2, 1), [(-900, 0)], max_cable_types=1))
    assert any("does not steer by these rules: cable_types" in warning for warning in result.warnings)
