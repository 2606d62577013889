from dataclasses import replace

from farms import grid, make_study
from windcable.bound import bound_warnings, scope, why_no_bound
from windcable.engine import optimize_study
from windcable.model.rules.table import RULES


def farm(**more):
    return make_study(grid(2, 2), [(-800, 0)], **more)


def test_the_rules_left_out_are_named_only_where_they_are_in_force():
    (warning,) = bound_warnings(farm(spacing_depth_factor=0, max_turbines_per_feeder=3))
    assert "rules: cables do not cross, structure clearance, voltage drop." in warning


def test_a_new_rule_and_a_new_rate_are_named(monkeypatch):
    monkeypatch.setitem(RULES, "bend", replace(RULES["crossing"], name="bend", title="Least bend radius"))
    rates = scope.rates_of(farm())
    rates = replace(rates, per_fixed=rates.per_fixed | {"bends": 100.0, "free_of_charge": 0.0})
    monkeypatch.setattr(scope, "rates_of", lambda study: rates)
    rules, costs = bound_warnings(farm())
    assert "least bend radius" in rules
    assert "costs: bends." in costs


def test_with_ties_the_energy_lost_in_faults_is_named():
    rules, costs = bound_warnings(farm(topology="ring", redundancy=0.5, fault_model="carried"))
    assert "redundancy" in rules
    assert "energy lost in faults" in costs


def test_a_run_passes_on_what_the_bound_says():
    study = farm(bound=True, time_limit_s=2.0)
    assert why_no_bound(study) is None
    assert set(bound_warnings(study)) < set(optimize_study(study).warnings)
    placed = make_study(grid(2, 1), bound=True, time_limit_s=1.0)
    result = optimize_study(placed)
    assert result.lower_bound is None
    assert "placed substations" in why_no_bound(placed) in result.warnings


def test_there_is_no_bound_where_scrap_pays_for_ties():
    assert why_no_bound(farm(allow_ties=True)) is None
    assert "copper_price_per_t" in why_no_bound(farm(allow_ties=True, copper_price_per_t=1e7))
