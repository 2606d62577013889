"""The bases of 2026, whose defaults depend on the voltage, the rotor and the landfall."""

import pytest
from windcable.errors import InputError
from windcable.settings import SETTINGS
from windcable.settings.assumptions import assumptions_of
from windcable.settings.checking import make_settings


def differences(first, second):
    """The values of the first study that the second does not share."""
    first, second = make_settings(first), make_settings(second)
    keys = SETTINGS.keys() - {"basis", "landfall"}
    return {key: getattr(first, key) for key in keys if getattr(first, key) != getattr(second, key)}


def test_they_add_the_shape_of_routes_to_the_earlier_bases():
    shape = {"min_turn_radius_m": 200, "min_entry_angle_deg": 45, "structure_clearance_m": 200}
    assert differences({"basis": "fixed-2026"}, {"basis": "fixed-66kv"}) == shape | {"lead_in_m": 100}
    afloat = shape | {"lead_in_m": 200, "cables": "66kv-dynamic"}
    assert differences({"basis": "floating-2026"}, {"basis": "floating-66kv"}) == afloat


@pytest.mark.parametrize("basis", ["fixed-2026", "floating-2026"])
def test_a_landfall_brings_substations_and_export_circuits(basis):
    assert differences({"basis": basis, "landfall": "a"}, {"basis": basis, "landfall": ""}) == {
        "substation_price": 205e6,
        "substation_price_per_mw": 37_000,
        "substation_capacity_mw": 1200,
        "export_capacity_mw": 300,
        "export_price_per_m": 1720,
    }
    given = make_settings({"basis": basis, "landfall": "a", "substation_capacity_mw": "none"})
    assert given.substation_capacity_mw is None


@pytest.mark.parametrize("basis", ["song-2022", "fixed-66kv", "fixed-132kv", "floating-66kv"])
def test_a_released_basis_follows_neither_landfall_nor_voltage_nor_rotor(load, basis):
    assert differences({"basis": basis, "landfall": "a", "voltage_kv": 110}, {"basis": basis}) == {
        "voltage_kv": 110
    }
    assert load(basis=basis, curve="v80-2mw").settings.structure_clearance_m == 50
    assert not make_settings({"basis": basis}).has_no_feeder_limit


@pytest.mark.parametrize(
    ("values", "catalogue", "voltage_kv", "is_mismatched"),
    [
        ({}, "66kv-3core", 66, False),
        ({"voltage_kv": "132 kV"}, "132kv-3core", 132, False),
        ({"voltage_kv": 33}, "66kv-3core", 33, True),
        ({"voltage_kv": 110}, "132kv-3core", 110, True),
        ({"cables": "132kv-3core"}, "132kv-3core", 132, False),
        ({"cables": "66kv-usd", "voltage_kv": 132}, "66kv-usd", 132, True),
        ({"basis": "floating-2026", "voltage_kv": 132}, "132kv-dynamic", 132, False),
    ],
)
def test_the_voltage_picks_the_catalogue_and_keeps_the_turbine(
    load, values, catalogue, voltage_kv, is_mismatched
):
    equipment = load(**{"basis": "fixed-2026"} | values)
    assert (equipment.catalogue.name, equipment.settings.voltage_kv) == (catalogue, voltage_kv)
    assert equipment.turbine.rated_kw == 15_000
    assert ("are made for" in " ".join(equipment.warnings)) == is_mismatched


@pytest.mark.parametrize("voltage_kv", [66, 132])
def test_dynamic_cable_differs_from_static_cable_in_its_price_alone(load, voltage_kv):
    dynamic = load(basis="floating-2026", voltage_kv=voltage_kv).catalogue.types
    static = load(basis="fixed-2026", voltage_kv=voltage_kv).catalogue.types
    for one, other in zip(dynamic, static, strict=True):
        assert one.price_per_m == pytest.approx(0.7845 * one.section_mm2 + 257.32, abs=0.006)
        assert vars(one) | {"price_per_m": 0} == vars(other) | {"price_per_m": 0}


@pytest.mark.parametrize(
    ("values", "clearance_m"),
    [({}, 200), ({"curve": "dtu-10mw"}, 178.3), ({"rated_power_kw": 8000, "rotor_diameter_m": 164}, 164)],
)
def test_the_clearance_is_one_rotor_and_is_listed_as_assumed(load, values, clearance_m):
    settings = load(basis="fixed-2026", **values).settings
    (assumed,) = [one for one in assumptions_of(settings) if one.key == "structure_clearance_m"]
    assert (settings.structure_clearance_m, assumed.value) == (clearance_m, clearance_m)
    assert load(basis="fixed-2026", structure_clearance_m=300, **values).settings.structure_clearance_m == 300


def test_auto_sets_no_limit_on_feeders_but_a_number_does():
    assert make_settings({"basis": "fixed-2026"}).has_no_feeder_limit
    assert make_settings({"basis": "floating-2026", "max_feeders": "auto"}).has_no_feeder_limit
    assert not make_settings({"basis": "fixed-2026", "max_feeders": 12}).has_no_feeder_limit


def test_the_prices_of_a_landfall_are_converted_and_name_their_source(load):
    settings = load(basis="fixed-2026", landfall="a", currency="EUR", exchange_rate=1.25).settings
    assumed = {one.key: one for one in assumptions_of(settings)}
    assert (assumed["substation_price"].value, assumed["export_price_per_m"].value) == (164e6, 1376)
    assert "ORBIT" in assumed["substation_price"].source
    assert "205000000 USD" in assumed["substation_price"].source
    assert assumed["export_capacity_mw"].value == 300


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "Set economics.substation_price.*fixed-2026 or floating-2026 supplies"),
        ({"substation_price_per_mw": 37_000}, "needs a price for each substation"),
        ({"basis": "fixed-2026"}, "basis fixed-2026 supplies an indicative price.*site.landfall"),
        ({"basis": "fixed-2026", "landfall": "a", "substation_price": 0}, "number of substations.$"),
        ({"substation_price": 1e7, "objective": "length"}, "has no prices"),
        ({"substation_price": 1e7, "substations": "a"}, "fixes the substations"),
        ({"place_substations": "many"}, 'or "auto"'),
    ],
)
def test_a_free_number_of_substations_needs_their_price(values, words):
    with pytest.raises(InputError, match=words):
        make_settings({"place_substations": "Auto"} | values)


def test_a_study_with_no_new_key_is_told_of_none(load):
    settings = load(basis="fixed-66kv", exclusions="a", crossings="b", landfall="c").settings
    assert not {one.key for one in assumptions_of(settings)} & {
        *("min_turn_radius_m", "lead_in_m", "min_entry_angle_deg", "attachment_angle_deg", "change_price"),
        *("substation_price", "substation_price_per_mw", "export_capacity_mw", "cable_price_factor"),
    }


def test_the_cables_of_orbit_have_its_capacitances(load):
    assert [kind.capacitance_uf_km for kind in load(cables="66kv-usd").catalogue.types] == [0.163, 0.3]
