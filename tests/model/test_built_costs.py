"""The costs of farms as they are built, worked out by hand on a string of two turbines."""

import math
from dataclasses import replace

import numpy as np
import pytest
from farms import CATALOGUE, make_study, straight_layout
from windcable.model.assess import assess
from windcable.model.costs.measures import export_lengths_m, measure_routes
from windcable.model.costs.rates import rates_of
from windcable.model.farm.depth import ConstantDepth, DepthGrid
from windcable.model.farm.layout import Cable
from windcable.model.farm.wind import Climate

# No wakes: each turbine gives 5 MW or 2.5 MW, half of the time each. The discounts are 1 and 0.8.
ACROSS = Climate("across", np.zeros(2), np.array([12.0, 8.0]), np.array([0.5, 0.5]))
YEARS, KWH = 1.8, 0.79
STEPS = DepthGrid(np.array([[20.0, 20, 40, 70]]), lambda xy: xy / 500, 500.0, 99.0)
BUILT = {
    "slack": 0.02,
    "end_allowance_m": 30.0,
    "end_depth_factor": 0.5,
    "depth": STEPS,
    "termination_price": 50_000.0,
    "fault_model": "carried",
    "cable_repair_price": 2e6,
    "export_price_per_m": 700.0,
    "landfalls_xy": np.array([(0.0, 9000), (-3000, -4000)]),
}
FEEDER_M, LINK_M = 1020 + 60 + 10 + 20, 510 + 60 + 20 + 35


def with_types(**changes):
    return replace(CATALOGUE, types=tuple(replace(kind, **changes) for kind in CATALOGUE.types))


def string_of_two(**more):
    study = make_study(
        [(1000, 0), (1500, 0)], [(0, 0)], climate=ACROSS, lifetime_years=2, discount_rate=0.25, **more
    )
    return assess(study, straight_layout(study, [2, 0], [1, 0]))


def test_every_term_matches_a_calculation_by_hand():
    equipment, construction = 3 * (FEEDER_M * 1600 + LINK_M * 1000) + 100_000, 300 * 1500 + 4 * 50_000
    square_a2 = (5000**2 + 2500**2) / 2 / (3 * 35**2 * 0.95**2)
    failures = 0.001 * 3 * np.array([FEEDER_M, LINK_M]) / 1000
    lost_kwh = 1440 * failures @ (7500, 3750) + 0.025 * 240 * 7500
    copper_t = 3 * math.pi * (FEEDER_M * 0.009**2 + LINK_M * 0.006**2) * 8.9
    expected = {
        "equipment": equipment,
        "construction": construction,
        "losses": 8760 * YEARS * KWH * 3 * (0.1 * FEEDER_M * 4 + 0.25 * LINK_M) * square_a2 / 1e6,
        "faults": YEARS * (KWH * lost_kwh + 2e6 * failures.sum()),
        "maintenance": equipment * (0.01 + 0.8 * 0.0111),
        "decommissioning": 0.8 * (0.62 * construction - copper_t * 30_800),
        "export": 700 * 5000,
        "substations": 0,
    }
    result = string_of_two(**BUILT)
    assert result.cost.as_dict() == pytest.approx(expected | {"total": sum(expected.values())})
    assert result.cost.capex == pytest.approx(equipment + construction + 700 * 5000)
    assert (result.length_m, result.cable_m) == pytest.approx((1500, FEEDER_M + LINK_M))
    assert result.availability == pytest.approx(1 - lost_kwh / (7500 * 8760))


def test_the_length_objective_is_the_routes_and_the_voltage_drop_the_cables():
    result = string_of_two(objective="length", **BUILT)
    assert result.objective == pytest.approx(1500)
    drop = 5000 / 35**2 * (2 * 0.1 * FEEDER_M + 0.25 * LINK_M) / 1e6
    assert result.cables[1].drop_pct == pytest.approx(100 * drop)


@pytest.mark.parametrize("fault_model", ["average", "carried"])
def test_a_three_core_cable_fails_and_is_repaired_a_third_as_often(fault_model):
    more = {"fault_model": fault_model, "cable_repair_price": 2e6, "switchgear_failures_per_year": 0.0}
    lost_kw_km = 7500 + 0.5 * (7500 if fault_model == "average" else 3750)
    expected = YEARS * 0.001 * (KWH * 1440 * lost_kw_km + 1.5 * 2e6)
    assert string_of_two(catalogue=with_types(cores=3), **more).cost.faults == pytest.approx(expected)
    assert string_of_two(**more).cost.faults == pytest.approx(3 * expected)


def test_averaged_faults_lose_an_average_feeder():
    study = make_study([(1000, 0), (1500, 0), (-2000, 0)], [(0, 0)], climate=ACROSS, lifetime_years=1)
    result = assess(study, straight_layout(study, [3, 0, 3]))
    assert result.cost.faults == pytest.approx(KWH * 11_250 / 2 * (0.001 * 1440 * 3 * 3.5 + 2 * 0.025 * 240))


def test_aluminium_has_no_scrap_and_needs_a_larger_section():
    # 20 kA for a quarter of a second needs 70 mm² of copper or 106 of aluminium, and the link has 95.
    fault = {"fault_current_ka": 20.0, "fault_seconds": 0.25}
    result = string_of_two(catalogue=with_types(material="aluminium"), **fault)
    assert result.cost.decommissioning == pytest.approx(0.8 * 0.62 * 450_000)
    assert [(v.rule, v.limit) for v in result.violations] == [("short_circuit", pytest.approx(10_000 / 94))]
    assert string_of_two(**fault).valid


@pytest.mark.parametrize(("capacity_mw", "circuits"), [(None, 1), (15.0, 1), (14.9, 2), (5.0, 3)])
def test_substations_pay_for_their_platform_and_for_whole_export_circuits(capacity_mw, circuits):
    """Three turbines of 5 MW feed the first substation, and the second still needs one circuit."""
    prices = {"substation_price": 1e6, "substation_price_per_mw": 2000.0, "export_price_per_m": 10.0}
    study = make_study(
        [(0, 900), (0, 1800), (0, 2700)],
        [(0, 0), (3000, 0)],
        landfalls_xy=np.array([(0.0, -4000)]),
        export_capacity_mw=capacity_mw,
        **prices,
    )
    cost = assess(study, straight_layout(study, [3, 0, 1])).cost
    assert cost.substations == pytest.approx(2 * 1e6 + 15 * 2000)
    assert cost.export == pytest.approx(10 * (circuits * 4000 + 5000))
    assert cost.capex == pytest.approx(cost.equipment + cost.construction + cost.export + cost.substations)
    assert cost.array == pytest.approx(cost.total - 2.03e6 - cost.export)


def test_the_cable_price_factor_leaves_the_switchgear_alone():
    study = make_study([(0, 1000)], [(0, 0)], cable_price_factor=1.5, switchgear_price=7000.0)
    cost = assess(study, straight_layout(study, [1], [0])).cost
    assert cost.equipment == pytest.approx(1.5 * 3 * 1000 * 1000 + 7000)


def test_each_substation_exports_to_its_nearest_landfall():
    shore = {"export_price_per_m": 10.0, "landfalls_xy": np.array([(0.0, 3000), (9000, 4000)])}
    study = make_study([(1000, 0)], [(0, 0), (6000, 0)], **shore)
    assert assess(study, straight_layout(study, [1])).cost.export == pytest.approx(10 * (3000 + 5000))


def test_a_tie_is_bought_laid_and_repaired_and_saves_what_it_bridges():
    study = make_study(
        [(400, 3000), (-400, 3000)],
        [(0, 0)],
        climate=ACROSS,
        lifetime_years=1,
        allow_ties=True,
        **BUILT | {"end_depth_factor": 0.0, "depth": ConstantDepth(20.0)},
    )
    tree = straight_layout(study, [2, 2], [0, 0])
    tied = replace(tree, cables=(*tree.cables, Cable(0, 1, study.site.turbines_xy, 0, open=True)))
    before, after = assess(study, tree), assess(study, tied)
    tie, feeder_km = after.cables[2], (1.02 * math.hypot(3000, 400) + 60) / 1000
    assert after.valid and (tie.open, tie.turbines, tie.cost.losses, after.ties, after.feeders) == (
        True,
        0,
        0,
        1,
        2,
    )
    assert (tie.cost.equipment, tie.cost.construction) == pytest.approx((3 * 876 * 1000, 800 * 300 + 100_000))
    assert tie.cost.faults == pytest.approx(0.001 * 3 * 0.876 * 2e6)
    assert tie.saves == pytest.approx(2 * KWH * 3750 * (0.001 * 3 * feeder_km * 1440 + 0.025 * 240))
    assert after.cost.total == pytest.approx(before.cost.total + tie.cost.total - tie.saves)
    assert after.availability == pytest.approx(1)


@pytest.mark.parametrize("objective", ["lifecycle", "capex", "length"])
def test_the_rates_add_up_to_the_final_price(objective):
    result = string_of_two(objective=objective, **BUILT)
    study, rates = result.study, rates_of(result.study)
    measures = measure_routes(study, [cable.path_xy for cable in result.cables])
    per_m = rates.metre(np.array([7500, 3750]), (5000**2 + 2500**2) / 2 * np.array([4, 1]), 1)[[0, 1], [1, 0]]
    total = rates.fixed(measures).sum() + measures.cable_m @ per_m + rates.per_feeder + rates.constant
    total += rates.per_export_m * export_lengths_m(study, study.site.substations_xy).sum()
    assert total == pytest.approx(result.objective)


def test_deep_water_with_no_cable_at_the_ends_warns():
    assert any("up to 70 m deep" in warning for warning in string_of_two(depth=STEPS).warnings)
    assert not string_of_two(**BUILT).warnings
