"""What is unlikely is warned of, and what real farms have is not."""

import pytest
import shapely
from layer_files import layer, load, said, substation
from windcable import InputError
from windcable.formats.tables import Table
from windcable.plausibility import check_catalogue, check_settings
from windcable.remarks import Remarks
from windcable.settings import SETTINGS
from windcable.settings.bases import BASES
from windcable.settings.checking import default_of, make_settings
from windcable.settings.presets import PRESETS


def doubts(**settings):
    remarks = Remarks()
    check_settings(make_settings(settings), remarks)
    return remarks.warnings


def catalogue(**changes):
    row = {"section_mm2": 240, "resistance_ohm_km": 0.098, "ampacity_a": 480, "price_per_m": 410, "cores": 3}
    row |= {"currency": "USD"} | changes
    return Table("made up", list(row), [list(row.values())])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("depth", 1.5),
        ("depth", 3000),
        ("exclusion_buffer_m", 0.3),
        ("switchgear_price", 250),
        ("crossing_price", 0.6),
        ("substation_price", 205),
        ("cable_repair_hours", 60),
        ("cable_failures_per_km_year", 0.3),
        ("min_entry_angle_deg", 0.78),
        ("voltage_kv", 220),
    ],
)
def test_an_unlikely_setting_is_named(key, value):
    (warning,) = doubts(currency="USD", **{key: value})
    assert f".{key} is {value:,}" in warning


def test_a_weak_currency_has_no_upper_limit_and_zero_is_meant():
    assert not doubts(currency="KRW", switchgear_price=3e8, crossing_price=0)


@pytest.mark.parametrize("basis", BASES)
def test_no_default_is_unlikely(basis):
    defaults = {key: default_of(key, basis) for key, setting in SETTINGS.items() if setting.kind == "number"}
    given = {key: value for key, value in defaults.items() if isinstance(value, float | int)}
    assert not doubts(basis=basis, **given)


@pytest.mark.parametrize("name", PRESETS["cables"])
def test_no_preset_is_unlikely(name):
    study, remarks = load(cables=name).study, Remarks()
    check_catalogue(study.catalogue, study.settings.currency, remarks)
    assert not remarks.warnings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"price_per_m": 0.41}, "the price is 0.41 USD/m for type 240"),
        ({"resistance_ohm_km": 0.16}, "does not fit the section and the metal"),
        ({"material": "Al"}, "does not fit the section and the metal"),
        ({"ampacity_a": 55}, "ampacity does not fit"),
        ({"reactance_ohm_km": 0.0001}, "the reactance is"),
    ],
)
def test_an_unlikely_cable_is_named(changes, words):
    assert said(load(cables=catalogue(**changes)).study.warnings, words)
    assert not said(load(cables=catalogue()).study.warnings, words)


def test_the_price_of_another_unit_is_refused():
    with pytest.raises(InputError, match="price_per_km"):
        load(cables=catalogue(price_per_m=410_000))
    with pytest.raises(InputError, match="price of a MWh. If so, write 0.08"):
        doubts(currency="USD", energy_price_per_kwh=80)
    with pytest.raises(InputError, match="price of a km. If so, write 300"):
        doubts(laying_price_per_m=300_000)
    with pytest.raises(InputError, match="price of a kg. If so, write 30800"):
        doubts(copper_price_per_t=30.8)


def test_unlikely_figures_in_layers_are_named():
    study = load(
        exclusions=[layer((500, 500), name=["Wreck"], r=[0.3]), layer(shapely.box(9, 90, 9.3, 90.3), r=[0])],
        exclusion_buffer_field="r",
        crossings=layer(shapely.LineString([(700, -900), (700, 2000)]), fee=[0.6]),
        crossing_price_field="fee",
        substations=substation().assign(mw=1.2),
        capacity_field="mw",
    ).study
    for words in ("buffer is 0.3 m for feature 1 (Wreck)", "width is 0.3", "price is 0.6", "1.2 MW for Hub"):
        assert said(study.warnings, words, "unlikely")
