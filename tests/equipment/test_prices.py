import pytest
from windcable.errors import InputError
from windcable.settings.checking import assumed_defaults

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
    assert not [line for line in assumed_defaults(equipment.settings) if "CNY" in line or "kV" in line]


def test_default_prices_are_converted_only_at_a_given_rate(load):
    equipment = load(cables="66kv-usd", cny_per_currency=8, laying_price_per_m=400)
    assert (equipment.settings.switchgear_price, equipment.settings.laying_price_per_m) == (12500, 400)
    assert equipment.catalogue.types[1].price_per_m == 650
    assert "switchgear_price = 12500" in " ".join(equipment.warnings)


def test_a_catalogue_in_cny_is_converted_too(load):
    catalogue = load(currency="EUR", cny_per_currency=10).catalogue
    assert (catalogue.currency, catalogue.types[0].price_per_m) == ("EUR", pytest.approx(110.109))


def test_a_catalogue_of_no_stated_currency_gets_a_warning(write, load):
    path = write("section,resistance,ampacity,price,cores\n70,0.3,200,150,3\n")
    assert "count as CNY" in " ".join(load(cables=path).warnings)
    assert "count as" not in " ".join(load(cables=path, currency="EUR", **PRICES).warnings)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cables": "66kv-usd"}, ".*".join([*PRICES, "cny_per_currency"])),
        ({"cables": "66kv-usd", "currency": "CNY"}, "priced in USD, but"),
        ({"cables": "66kv-usd", "currency": "EUR", "cny_per_currency": 8}, "priced in USD, but"),
        ({"currency": "EUR", **PRICES}, "priced in CNY, but"),
        ({"cables": "66kv-usd", "cny_per_currency": 0.125}, "inverse, write 8"),
        ({"cny_per_currency": 7}, "the currency is CNY"),
        ({"energy_price_per_kwh": 790}, "MWh. If so, write 0.79"),
        ({"laying_price_per_m": 300000}, "km. If so, write 300"),
        ({"copper_price_per_t": 30.8}, "kg. If so, write 30800"),
    ],
)
def test_mixed_currencies_and_slips_are_refused(load, values, message):
    with pytest.raises(InputError, match=message):
        load(**values)
