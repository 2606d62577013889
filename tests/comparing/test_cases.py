"""Grids of settings and given layouts, from real layers."""

import subprocess
import sys

import numpy as np
import pytest
import shapely
import windcable
from layer_files import TURBINES_XY, layer, said, strings, substation, turbines, write_raster
from windcable.comparing import grid_points
from windcable.comparing.runs import Series, _search_in_worker
from windcable.errors import InputError
from windcable.gis.job import Job, comparison_job

FARM = {"substations": substation(), "depth": 30, "basis": "fixed-66kv"}
QUICK = {"method": "issa", "population": 10, "iterations": 5}


def cases_of(vary, designs=False, **settings):
    return comparison_job(turbines(), FARM | settings, vary, None).cases(None, False, designs, vary, None)


def test_the_names_of_the_designs_need_no_numerical_package():
    code = "import sys, windcable.model.comparison; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "shapely", "scipy"} & set(loaded.split())


def test_a_grid_keeps_the_order_given_and_checks_its_values():
    points = grid_points({"electrical.voltage_kv": np.array([132, 66]), "max_cable_types": "2, none,"})
    assert [tuple(point.changes.values()) for point in points] == [
        (voltage_kv, types) for voltage_kv in (132, 66) for types in (2, "none", None)
    ]
    assert points[2].labels == ("voltage_kv=132", "max_cable_types=unset")
    files = grid_points({"boundary": ["a/x.shp", "b/x.shp", turbines()]})
    assert [point.labels[0] for point in files] == ["boundary=a/x.shp", "boundary=b/x.shp", "boundary=#3"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"voltage": [66]}, "Did you mean electrical.voltage_kv"),
        ({"voltage_kv": [66, 66000]}, "write 66"),
        ({"voltage_kv": [66, "66.0"]}, "66 twice"),
        ({"voltage_kv": []}, "has no values"),
        ({"voltage_kv": 66}, "as a list"),
        ({"voltage_kv": [66], "electrical.voltage_kv": [132]}, "varied twice"),
        ({"seed": range(11), "slack": np.arange(10) / 100}, "110 cases"),
        (["voltage_kv"], "takes settings with their values"),
        ({"boundary": [None, "missing.shp"]}, "In the case boundary=missing.shp"),
        ({"basis": ["song-2022", "fixed-66kv"]}, "different currencies.*economics.currency"),
    ],
)
def test_a_bad_grid_is_refused_before_any_search(vary, message):
    with pytest.raises(InputError, match=message):
        cases_of(vary)


def test_designs_run_at_each_point_unless_they_set_the_same_key():
    cases = cases_of({"slack": [0, 0.1]}, "radial,ring")
    assert [(c.name, c.study.settings.slack, c.study.settings.topology) for c in cases] == [
        (f"slack={slack}, {design}", slack, design) for slack in (0, 0.1) for design in ("radial", "ring")
    ]
    with pytest.raises(InputError, match="topology is varied, but ring sets it"):
        cases_of({"topology": ["radial"]}, "ring")


def test_each_case_is_read_as_its_own_run_would_be_and_shares_what_is_equal(tmp_path):
    depth = write_raster(tmp_path / "depth.tif", np.full((100, 100), 30.0))
    wreck = layer(shapely.box(400, 300, 600, 500))
    vary = {"voltage_kv": [66, 132], "curve": ["iea-15mw", "iea-22mw"], "exclusions": [None, wreck]}
    cases = cases_of(vary, basis="fixed-2026", depth=depth)
    for case in cases:
        alone = Job(turbines(), FARM | {"basis": "fixed-2026", "depth": depth} | case.changes).site.study
        assert case.study.catalogue == alone.catalogue and case.study.warnings == alone.warnings
        assert case.study.production.mean_kw == pytest.approx(alone.production.mean_kw)
        assert case.study.site.exclusions == alone.site.exclusions
    assert len({case.study.catalogue for case in cases}) == 2
    assert len({case.study.site for case in cases}) == len({case.study.production for case in cases}) == 2


def test_a_worker_keeps_one_site_for_its_runs():
    first, second = (cases_of({"slack": [0]}, **QUICK)[0].study for _ in range(2))
    sites = [
        _search_in_worker(study, name)[1].study.site
        for study, name in ((first, "a"), (second, "a"), (second, "b"))
    ]
    assert sites == [first.site, first.site, second.site]


def test_only_a_grid_with_no_time_limit_gets_one():
    limits = [
        Series(case).study_of(0).settings.time_limit_s for case in cases_of({"time_limit_s": [None, 3]})
    ]
    assert limits == [10, 3] and Series(cases_of(None, "ring")[0]).study_of(0).settings.time_limit_s is None


def test_the_study_may_lack_what_the_grid_gives_it():
    cases = cases_of({"substation_price": [1e6, 2e6]}, substations=None, place_substations="auto")
    assert [case.study.settings.substation_price for case in cases] == [1e6, 2e6]


def test_a_combination_that_cannot_be_is_a_row_that_says_why():
    vary = {"max_cables_per_turbine": [1, 3], "min_turbines_per_feeder": [1, 2]}
    table = windcable.compare(turbines(), vary=vary, **FARM, **QUICK).table
    assert table.valid.tolist() == [True, False, True, True] and "two cables" in table.failure.iloc[1]


def test_one_catalogue_at_two_voltages_is_warned_of():
    found = windcable.compare(turbines(), vary={"voltage_kv": [66, 132]}, **FARM, **QUICK)
    assert said(found.warnings, "used at 66 and 132 kV") and said(
        found.warnings, "voltage_kv=132: ", "made for"
    )
    assert said(found.to_dict()["missing_prices"], "own switchgear")


def test_cases_of_different_objectives_are_ranked_by_life_cycle_cost():
    found = windcable.compare(turbines(), vary={"objective": ["length", "lifecycle"]}, **FARM, **QUICK)
    assert found.table.best.tolist() == [result.cost.total for result in found.best.values()]
    assert found.table.best.iloc[1] <= found.table.best.iloc[0] and said(
        found.warnings, "different objectives"
    )


def test_a_given_layout_that_breaks_a_rule_is_priced_but_never_the_cheapest(tmp_path):
    found = windcable.compare(turbines(), layouts={"half": strings().iloc[:1], "HALF": strings()}, **FARM)
    assert found.table.best.tolist() == pytest.approx(
        [windcable.evaluate(turbines(), lines, **FARM).objective for lines in (strings().iloc[:1], strings())]
    )
    assert (found.cheapest, found.table.valid.tolist(), found.break_even) == ("HALF", [False, True], {})
    assert said(found.warnings, "half has", "unconnected") and "Against" not in repr(found)
    files = found.save_layouts(tmp_path / "layouts")
    assert [path.name for path in files.values()] == ["half.gpkg", "HALF_2.gpkg"]
    assert windcable.compare(turbines(), layouts=[strings().iloc[:1]], **FARM).cheapest is None


@pytest.mark.parametrize("objective", ["lifecycle", "capex"])
def test_at_each_break_even_the_two_layouts_cost_the_same(objective):
    farm = FARM | {"allow_ties": True, "objective": objective, "cable_failures_per_km_year": 0.002}
    tree = windcable.evaluate(turbines(), strings(), **farm).cables[["cable_type", "open", "geometry"]]
    other = tree.copy()
    other.loc[len(tree)] = [
        tree.cable_type.iloc[0],
        1,
        layer(shapely.LineString(TURBINES_XY[2::3])).geometry[0],
    ]
    if objective == "capex":  # a tie never pays here, so the tree gets dearer cable and the tied layout wins
        tree["cable_type"] = Job(turbines(), farm).site.study.catalogue.types[-1].name
    other = other.set_crs(tree.crs, allow_override=True)
    found = windcable.compare(turbines(), layouts=[other, tree], **farm)
    expected = {"cable_failures_per_km_year", "energy_price_per_kwh"}
    assert set(found.break_even) >= (expected if objective == "lifecycle" else {"laying_price_per_m"})
    for key, value in found.break_even.items():
        first, second = (windcable.evaluate(turbines(), x, **farm | {key: value}) for x in (tree, other))
        assert first.objective == pytest.approx(second.objective, rel=1e-9), key
    listed = {entry["key"]: entry["value"] for entry in found.to_dict()["break_even"]}
    assert listed == {f"economics.{key}": value for key, value in found.break_even.items()}


def test_the_break_even_of_a_platform_is_what_it_saves_the_array():
    farm = FARM | {"substations": None, "substation_price": 1e8}
    found = windcable.compare(turbines(), vary={"place_substations": [1, 2]}, **farm, **QUICK)
    one, two = (result.cost.array for result in found.best.values())
    assert one > two and found.break_even["substation_price"] == pytest.approx(one - two)
