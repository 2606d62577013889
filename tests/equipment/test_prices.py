import pytest
from windcable.equipment.effective_defaults import effective_defaults
from windcable.errors import InputError
from windcable.settings.assumptions import assumptions_of

PRICES = {
    "switchgear_price": 15000,
    "laying_price_per_m": 400,
    "energy_price_per_kwh": 0.1,
    "copper_price_per_t": 6000,
}


def test_the_usd_preset_brings_its_voltage_and_currency(load):
    equipment = load(cables="66kv-usd", **PRICES)
    assert (equipment.settings.voltage_kv, equipment.settings.currency) == (66, "USD")
    assert "Every price counts as USD" in " ".join(equipment.notes)
    assert not [one for one in assumptions_of(equipment.settings) if one.unit in ("CNY", "kV")]


def test_default_prices_are_converted_at_a_given_rate(load):
    equipment = load(cables="66kv-usd", cny_per_currency=8, laying_price_per_m=400)
    assert (equipment.settings.switchgear_price, equipment.settings.laying_price_per_m) == (12500, 400)
    assert equipment.catalogue.types[1].price_per_m == 650
    assert "switchgear_price = 12500" in " ".join(equipment.notes)
    assert "converted" not in " ".join(equipment.warnings)


def test_a_catalogue_in_cny_is_converted_too(load):
    catalogue = load(currency="EUR", cny_per_currency=10).catalogue
    assert (catalogue.currency, catalogue.types[0].price_per_m) == ("EUR", pytest.approx(110.109))


def test_a_catalogue_of_no_stated_currency_gets_a_warning(write, load):
    path = write("section,resistance,ampacity,price,cores\n70,0.3,200,150,3\n")
    assert "count as CNY" in " ".join(load(cables=path).warnings)
    assert "count as" not in " ".join(load(cables=path, currency="EUR", **PRICES).warnings)


@pytest.mark.parametrize(
    ("values", "laying", "cable", "remark"),
    [
        ({"basis": "fixed-66kv"}, 400, 308, "indicative"),
        ({"basis": "fixed-66kv", "currency": "EUR"}, 365.6641, 281.5614, "23 November 2026"),
        ({"basis": "fixed-66kv", "currency": "EUR", "exchange_rate": 1.25}, 320, 246.4, "1.25 USD for 1 EUR"),
        ({"basis": "fixed-66kv", "currency": "EUR", "exchange_rate": 0.8}, 500, 385, "inverse, write 1.25"),
        ({"basis": "fixed-66kv", "currency": "DKK", "exchange_rate": 0.16}, 2500, 1925, "0.16 USD for 1 DKK"),
        ({"basis": "fixed-66kv", "exchange_rate": 2}, 400, 308, "exchange_rate does nothing"),
        ({"basis": "fixed-66kv", "currency": "GBP", "laying_price_per_m": 7}, 7, 235.5909, "USD for 1 GBP"),
        ({"cables": "66kv-usd"}, 45.01337, 241.5, "European Central Bank"),
        ({"currency": "EUR", "exchange_rate": 10}, 30, 110.109, "10 CNY for 1 EUR"),
        ({"cables": "66kv-usd", "currency": "EUR", "exchange_rate": 1.15, **PRICES}, 400, 210, "1.15 USD"),
        ({"cables": "66kv-usd", "currency": "DKK", "cny_per_currency": 1}, 300, 1609.522, "USD for 1 DKK"),
    ],
)
def test_a_basis_or_preset_works_in_any_currency(load, values, laying, cable, remark):
    equipment = load(**values)
    prices = equipment.settings.laying_price_per_m, equipment.catalogue.types[0].price_per_m
    assert prices == pytest.approx((laying, cable), rel=1e-5)
    assert remark in " ".join(equipment.warnings + equipment.notes)


def test_the_effective_defaults_are_what_a_run_takes():
    taken = effective_defaults(basis="fixed-132kv", currency="EUR", exchange_rate=1.25)
    assert (taken["laying_price_per_m"], taken["voltage_kv"], taken["hub_height_m"]) == (320, 132, 170)
    assert (taken["curve"], taken["cables"], taken["max_cable_types"]) == ("iea-22mw", "132kv-3core", 3)
    assert effective_defaults(basis="fixed-66kv", currency="DKK")["laying_price_per_m"] is None
    assert effective_defaults()["cables"] == "35kv-cny"
    taken = effective_defaults(basis="floating-2026", voltage_kv=132, curve="v80-2mw", landfall="shore.shp")
    assert (taken["cables"], taken["structure_clearance_m"]) == ("132kv-dynamic", 80)
    assert taken["substation_price"] == 205e6


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"currency": "DKK"}, "exchange_rate, the CNY that 1 DKK costs"),
        ({"basis": "fixed-66kv", "currency": "CNY", "exchange_rate": 7}, "inverse, write 0.1429"),
        ({"cables": "66kv-usd", "cny_per_currency": 0.125}, "inverse, write 8"),
        ({"cny_per_currency": 7}, "the currency is CNY"),
    ],
)
def test_missing_rates_and_slips_are_refused(load, values, message):
    with pytest.raises(InputError, match=message):
        load(**values)
