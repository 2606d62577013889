"""Locked cables on two rows of three 10 MW turbines, 174 A each. The largest cable carries three."""

import numpy as np
import pytest
import shapely
import windcable
from layer_files import (
    NAMES,
    ONE_WIND,
    SUBSTATION_XY,
    TURBINES_XY,
    in_plane,
    layer,
    load,
    said,
    strings,
    substation,
    turbines,
)
from windcable import InputError

AT = dict(zip(NAMES, TURBINES_XY, strict=True), Hub=SUBSTATION_XY, sea=(500, -600), far=(500, -30_000))


def locks(text, **fields):
    return layer(
        *(shapely.LineString([AT[name] for name in line.split("-")]) for line in text.split()), **fields
    )


def study(text, fields=None, **settings):
    return load(
        **{"substations": substation(), "locked_cables": locks(text, **fields or {})} | settings
    ).study


def test_routes_types_and_ties_are_kept_as_drawn():
    drawn = locks("A1-sea-A2 Hub-B1-B2 A3-B3", cable_type=["150", None, "95"], open=[0, None, 1])
    loaded = load(substations=substation(), locked_cables=drawn.to_crs(4326), allow_ties=True)
    locked = loaded.study.site.locked
    read = [(lock.source, lock.target, lock.type_index, lock.open) for lock in locked]
    assert read == [(0, 1, 2, False), (6, 3, None, None), (3, 4, None, None), (2, 5, 1, True)]
    assert np.allclose(locked[0].path_xy, in_plane(loaded, AT["A1"], AT["sea"], AT["A2"]), atol=0.01)
    assert said(loaded.study.notes, "locks 4 cables: 2 with a type, 1 normally open")
    assert not said(loaded.study.warnings, "no type")


@pytest.mark.parametrize(
    ("text", "fields", "settings", "message"),
    [
        ("A1-sea", {}, {}, "loose ends: the cable from A1"),
        ("Hub-A1 A1-A2", {}, {"substations": None}, "still to be placed"),
        ("Hub-A1 A1-B1 B1-Hub", {}, {}, "loop is closed by B1–Hub, Hub–A1, A1–B1"),
        ("A1-A2 A2-A1", {}, {}, "loop is closed by A2–A1, A1–A2"),
        ("A3-B3", {"open": [1]}, {}, "needs electrical.allow_ties"),
        ("Hub-A1", {"open": [1]}, {"allow_ties": True}, "only a cable between two turbines"),
        ("A1-B2 B1-A2", {}, {}, "A1–B2 and cable B1–A2.*rule crossing"),
        ("A1-A2", {}, {"exclusions": layer(shapely.box(400, -50, 600, 50))}, "rule exclusion"),
        ("A1-far-A2", {}, {"exclusions": layer(shapely.box(0, -25_100, 1000, -25_000))}, "rule exclusion"),
        ("A1-A2", {}, {"max_cable_length_m": 1050, "slack": 0.1}, "Length of cable A1–A2: 1100.4 m"),
        ("A1-A2", {"cable_type": ["70"]}, {"fault_current_ka": 30}, "rule short_circuit"),
        ("A1-A2 B1-B2", {"cable_type": ["70", "95"]}, {"max_cable_types": 1}, r"types \(70, 95\)"),
        ("A1-A2", {"cable_type": ["71"]}, {}, "site.locked_cables.*not in the catalogue"),
        ("A1-A2-A3 A2-B2", {}, {"voltage_kv": 66, "max_cables_per_turbine": 2}, "A2: 3.*turbine_cables"),
        ("A1-A2-A3 A2-B2", {}, {"voltage_kv": 66, "topology": "radial"}, "A2: 3.*branching"),
        ("A1-A2-A3 A2-B2", {}, {"voltage_kv": 66, "topology": "ring"}, "A2: 3.*rule ring"),
        ("A1-A2-A3-B3", {}, {}, "feeder of turbine A1: 694.6 A; at most 630"),
        ("Hub-A1 A1-A2", {"cable_type": ["70", "70"]}, {}, r"Hub–A1 \(type 70\): 347.3 A"),
        ("A1-A2-A3", {}, {"max_turbines_per_feeder": 2}, "rule feeder_size"),
        ("Hub-A1 Hub-B1", {}, {"max_feeders": 1}, "Feeders at substation Hub: 2"),
        ("Hub-A1 Hub-B1", {}, {"substation_capacity_mw": 15}, "Hub: 20 MW"),
        ("Hub-A1-A2", {}, {"max_voltage_drop": 0.0012}, "drop to turbine A2: 0.15 %"),
    ],
)
def test_locks_that_no_layout_can_hold_are_named(text, fields, settings, message):
    with pytest.raises(InputError, match=message):
        study(text, fields, **settings)


@pytest.mark.parametrize(
    ("text", "fields", "settings"),
    [
        ("A1-A2-A3", {"cable_type": ["70"]}, {}),  # fed at A2, each carries one turbine
        ("A1-A2-A3-B3", {}, {"topology": "ring"}),  # one of them may be the tie
        ("Hub-A1-A2-A3 A3-B3 Hub-B1-B2-B3", {"open": [0, 1, 0]}, {"topology": "ring"}),
        ("A1-A2", {}, {"substations": None, "min_turbines_per_feeder": 3}),
    ],
)
def test_locks_that_some_layout_can_hold_pass(text, fields, settings):
    assert len(study(text, fields, **settings).site.locked) == text.count("-")


@pytest.mark.parametrize("seed", range(4))
def test_any_part_of_a_legal_layout_passes_at_its_tightest_limits(seed):
    farm = {"substations": substation(), "climate": ONE_WIND, "topology": "radial", "max_feeders": 2}
    first = windcable.evaluate(turbines(), strings(), **farm)
    cables = first.cables
    assert first.valid
    tight = {
        "max_cable_types": cables.cable_type.nunique(),
        "max_cable_length_m": cables.length_m.max() + 0.01,
        "max_voltage_drop": max(cable.drop_pct for cable in first._result.cables) / 100 + 1e-8,
        "max_turbines_per_feeder": 3,
        "max_cables_per_turbine": 2,
        "substation_capacity_mw": 60,
    }
    kept = cables.sample(6 - seed, random_state=seed)
    assert len(load(locked_cables=kept, **farm, **tight).study.site.locked) == 6 - seed


def test_part_of_a_result_is_locked_and_evaluate_shows_what_it_breaks():
    farm = {"substations": substation(), "climate": ONE_WIND}
    first = windcable.evaluate(turbines(), strings(), **farm)
    kept = first.cables[first.cables.feeder == 1]
    again = windcable.evaluate(turbines(), first, locked_cables=kept, **farm)
    assert again.valid and again.objective == pytest.approx(first.objective)
    other = locks("Hub-A1-A2 Hub-B1-B2-B3 B3-A3")
    broken = windcable.evaluate(turbines(), other, locked_cables=first, max_cable_length_m=1100, **farm)
    assert {"locked", "cable_length"} <= set(broken.violations.rule)
