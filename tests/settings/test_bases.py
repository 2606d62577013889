"""Bases, the assumptions that follow from them, and keys that do nothing."""

import json

import pytest
import shapely
import windcable
from layer_files import layer, said, strings, substation, turbines, write_study
from windcable.cli import main
from windcable.settings.assumptions import assumptions_of
from windcable.settings.bases import BASES
from windcable.settings.checking import make_settings
from windcable.settings.together import warnings_of


@pytest.mark.parametrize("basis", BASES)
def test_each_figure_of_a_basis_passes_its_own_check(basis):
    figures = {
        key: figure.value for key, figure in (BASES[basis].figures | BASES[basis].landfall_figures).items()
    }
    given, assumed = make_settings(figures), make_settings({"basis": basis, "landfall": "a"})
    assert all(repr(getattr(given, key)) == repr(getattr(assumed, key)) for key in figures)
    assert assumed.explicit == {"basis", "landfall"}


def test_a_given_key_overrides_the_basis_even_with_zero_or_none():
    settings = make_settings({"basis": "floating-66kv", "slack": 0, "max_cable_types": "none", "depth": 90})
    assert (settings.slack, settings.max_cable_types, settings.depth) == (0, None, 90)
    assert (settings.end_depth_factor, settings.max_cables_per_turbine) == (0.75, 2)


def test_the_papers_defaults_are_listed_but_not_what_is_off_or_idle():
    assumed = {one.key: one for one in assumptions_of(make_settings({"voltage_kv": 35, "substations": "a"}))}
    assert assumed["laying_price_per_m"].note == "Assumed economics.laying_price_per_m = 300 CNY/m."
    assert (assumed["discount_rate"].value, assumed["discount_rate"].source) == (0.08, "Song et al. (2022)")
    assert not assumed.keys() & {"voltage_kv", "substation_clearance_m", "slack", "crossing_corridor_m"}


def test_a_converted_price_names_its_source_and_its_origin(load):
    settings = load(basis="fixed-66kv", currency="EUR", exchange_rate=1.25).settings
    (one,) = [one for one in assumptions_of(settings) if one.key == "termination_price"]
    assert (one.value, one.unit) == (108800, "EUR")
    assert "ORBIT" in one.source and "136000 USD" in one.source


@pytest.mark.parametrize(
    ("values", "words", "mend"),
    [
        ({"landfall": "a"}, "landfall does nothing", {"export_price_per_m": 1}),
        ({"export_price_per_m": 1}, "export_price_per_m does nothing", {"landfall": "a"}),
        ({"redundancy": 0.5}, "redundancy does nothing", {"topology": "ring"}),
        ({"cost_factor": 2}, "without site.cost_zones", {"cost_zones": "a"}),
        ({"crossing_price": 2}, "without site.crossings", {"crossings": "a"}),
        ({"crossings": "a"}, "cost nothing to cross", {"basis": "fixed-66kv"}),
        ({"max_slope_deg": 5, "depth": 30}, "without a raster", {"depth": "a.tif"}),
        ({"capacity_field": "mw"}, "without site.substations", {"substations": "a"}),
        ({"basis": "floating-66kv"}, "200 m is assumed", {"depth": 300}),
        ({"export_capacity_mw": 300}, "without site.landfall", {"landfall": "a", "export_price_per_m": 1}),
        (
            {"basis": "fixed-2026", "landfall": "a", "export_capacity_mw": 400, "export_price_per_m": 0},
            "export_capacity_mw does nothing without economics.export_price_per_m",
            {"export_price_per_m": None},
        ),
        ({"attachment_angle_deg": 20}, "without site.exclusions or", {"exclusions": "a"}),
        (
            {"min_entry_angle_deg": 20, "max_cables_per_turbine": 1},
            "min_entry_angle_deg does nothing",
            {"max_cables_per_turbine": 2},
        ),
        (
            {"basis": "fixed-2026", "landfall": "a", "place_substations": "auto"},
            "differ more than tenfold",
            {"substation_price": 9e7},
        ),
    ],
)
def test_a_key_that_does_nothing_is_told(values, words, mend):
    values = {"basis": "song-2022"} | values
    assert said(warnings_of(make_settings(values)), words)
    assert not list(warnings_of(make_settings(values | mend)))


def test_only_a_run_with_no_basis_is_warned_that_it_has_the_papers():
    for basis, told in ((None, True), ("song-2022", False)):
        result = windcable.evaluate(turbines(), strings(), substations=substation(), basis=basis)
        assert said(result.warnings, "set study.basis to fixed-2026 or floating-2026") == told
        assert not said(result.notes, "search.seed")


def test_every_list_of_layers_adds_up_on_the_command_line_and_is_saved(tmp_path, capsys):
    strings().to_file(tmp_path / "lines.gpkg")
    sets = ["--set=crossing_price=1000", "--save-study", str(tmp_path / "saved.toml")]
    for x in (500, 1500):
        layer(shapely.LineString([(x, -900), (x, 1900)])).to_file(tmp_path / f"{x}.gpkg")
        sets.append(f"--set=crossings={tmp_path / f'{x}.gpkg'}")
    main(["evaluate", str(write_study(tmp_path)), str(tmp_path / "lines.gpkg"), *sets])
    assert "4 crossings" in capsys.readouterr().out
    assert 'crossings = ["500.gpkg", "1500.gpkg"]' in (tmp_path / "saved.toml").read_text()


def test_a_saved_study_repeats_the_cost(tmp_path, capsys):
    lines, saved = str(tmp_path / "lines.gpkg"), str(tmp_path / "saved.toml")
    strings().to_file(lines)
    layer((-9000, 0)).to_file(tmp_path / "shore.gpkg")
    sets = ["currency=GBP", "max_cable_types=none", "rated_power_kw=12", "export_price_per_m=900"]
    sets = [f"--set={text}" for text in [*sets, f"landfall={tmp_path / 'shore.gpkg'}"]]
    costs = []
    for study, *more in (
        [write_study(tmp_path), "--basis=floating-66kv", "--save-study", saved, *sets],
        [saved],
    ):
        main(["evaluate", str(study), lines, "--json", *more])
        costs.append(json.loads(capsys.readouterr().out)["cost"])
    assert costs[0] == costs[1] and costs[0]["export"] > 0
    assert 'max_cable_types = "none"' in (tmp_path / "saved.toml").read_text()
