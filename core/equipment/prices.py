"""One currency for the catalogue and the prices."""

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..formats.currencies import FAMILIAR
from ..model.cables import Catalogue
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from ..settings.checking import is_explicit
from ..settings.keys import full_name

_PRICE_KEYS = tuple(
    key for key, setting in SETTINGS.items() if setting.unit.startswith("currency") and setting.default
)
_DEFAULT = SETTINGS["currency"].default


def in_one_currency(catalogue: Catalogue, settings: Settings, remarks: Remarks) -> tuple[Catalogue, Settings]:
    """Amounts in CNY are converted only at a rate that the user gives; any other mix is refused."""
    currency, rate = _currency(catalogue, settings, remarks), settings.cny_per_currency
    if rate is not None:
        _check_rate(rate, currency)
    if catalogue.currency not in (None, currency):
        if catalogue.currency != _DEFAULT or rate is None:
            convert = f", or give economics.cny_per_currency (the CNY that 1 {currency} costs)"
            raise InputError(
                f"The catalogue {catalogue.name} is priced in {catalogue.currency}, "
                "but economics.currency is "
                f"{currency}. Give a catalogue and prices in the same currency"
                f"{convert if catalogue.currency == _DEFAULT else ''}."
            )
        types = tuple(replace(kind, price_per_m=kind.price_per_m / rate) for kind in catalogue.types)
        catalogue = replace(catalogue, types=types)
        remarks.warnings.append(
            f"The prices of {catalogue.name} were converted at {rate:g} CNY for 1 {currency}."
        )
    settings = replace(settings, currency=currency, **_converted_defaults(settings, currency, remarks))
    if currency in FAMILIAR:
        _check_sizes(catalogue, settings)
    return replace(catalogue, currency=currency), settings


def _currency(catalogue: Catalogue, settings: Settings, remarks: Remarks) -> str:
    if is_explicit(settings, "currency"):
        if catalogue.currency is None:
            remarks.notes.append(
                f"{catalogue.name} states no currency; its prices count as {settings.currency}."
            )
        return settings.currency
    if catalogue.currency is None:
        remarks.warnings.append(
            f"{catalogue.name} states no currency, so its prices count as {_DEFAULT}, "
            "like the default prices. "
            "If they are not, give economics.currency."
        )
        return _DEFAULT
    if catalogue.currency != _DEFAULT:
        remarks.notes.append(f"Every price counts as {catalogue.currency}, the currency of {catalogue.name}.")
    return catalogue.currency


def _check_rate(rate: float, currency: str) -> None:
    if currency == _DEFAULT and rate != 1:
        raise InputError(
            "economics.cny_per_currency is given, but the currency is CNY. Give economics.currency."
        )
    if currency in FAMILIAR and rate < 1:
        raise InputError(
            f"economics.cny_per_currency is {rate:g}, but it is the CNY that 1 {currency} costs. "
            f"If yours is the inverse, write {1 / rate:.4g}."
        )


def _converted_defaults(settings: Settings, currency: str, remarks: Remarks) -> dict[str, Any]:
    missing = [key for key in _PRICE_KEYS if not is_explicit(settings, key)]
    if currency == _DEFAULT or not missing:
        return {}
    if (rate := settings.cny_per_currency) is None:
        raise InputError(
            f"Prices are in {currency}, but the defaults are in CNY. "
            f"Give {', '.join(map(full_name, missing))} "
            f"in {currency}; or give economics.cny_per_currency (the CNY that 1 "
            f"{currency} costs) to have the "
            "defaults converted."
        )
    prices = {key: SETTINGS[key].default / rate for key in missing}
    listed = ", ".join(f"{full_name(key)} = {price:.6g}" for key, price in prices.items())
    remarks.warnings.append(f"Default prices were converted at {rate:g} CNY for 1 {currency}: {listed}.")
    return prices


def _check_sizes(catalogue: Catalogue, settings: Settings) -> None:
    """Refuse what can only be a price for another unit."""
    scale = 5 if settings.currency == _DEFAULT else 1
    for key, wrong, unit, factor in (
        ("energy_price_per_kwh", settings.energy_price_per_kwh > 3 * scale, "MWh", 0.001),
        ("laying_price_per_m", settings.laying_price_per_m >= 20_000 * scale, "km", 0.001),
        ("copper_price_per_t", 0 < settings.copper_price_per_t < 50 * scale, "kg", 1000),
    ):
        if wrong:
            value = getattr(settings, key)
            raise InputError(
                f"{full_name(key)} is {value:.10g} {settings.currency}, "
                f"which looks like the price of a {unit}. "
                f"If so, write {value * factor:.10g}."
            )
    dearest = max(catalogue.types, key=lambda kind: kind.price_per_m)
    if dearest.price_per_m >= 20_000 * scale:
        raise InputError(
            f"{catalogue.name}: type {dearest.name} costs {dearest.price_per_m:.10g} "
            f"{settings.currency} a metre. "
            "If that is for a km, name the column price_per_km."
        )
