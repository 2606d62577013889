"""Exchange rates: the user's, or else the built-in ones."""

import math
from typing import NamedTuple

from ..errors import InputError
from ..remarks import Remarks
from ..settings import Settings

# The European Central Bank's euro reference rates, as shipped in CurrencyConverter 0.18.24. They are
# defaults like any other: a change would change the cost of saved studies.
PER_EUR = {"EUR": 1.0, "GBP": 0.83673, "USD": 1.0939, "CNY": 7.2905}
RATES_SOURCE = "the European Central Bank's reference rates of 23 November 2026"
_SURELY_INVERSE, _FAR_OFF = 2.0, 1.3  # factors between a given rate and the built-in one


class Rate(NamedTuple):
    """One unit of the study's `currency` costs `value` of the `foreign` one."""

    currency: str
    foreign: str
    value: float
    built_in: bool

    def __str__(self) -> str:
        rate = f"{self.value:g} {self.foreign} for 1 {self.currency}"
        return f"{rate} (from {RATES_SOURCE})" if self.built_in else rate


def find_rates(currency: str, foreign: list[str], settings: Settings, remarks: Remarks) -> dict[str, Rate]:
    """Return the rate for each foreign currency.

    `exchange_rate` is for the first that `cny_per_currency` leaves.
    """
    given: dict[str, float] = {}
    if settings.cny_per_currency is not None:
        if currency == "CNY" and settings.cny_per_currency != 1:
            raise InputError(
                "economics.cny_per_currency is given, but the currency is CNY. Give economics.currency."
            )
        _check("cny_per_currency", Rate(currency, "CNY", settings.cny_per_currency, False), remarks)
        given["CNY"] = settings.cny_per_currency
        if "CNY" not in foreign:
            remarks.warnings.append(
                "economics.cny_per_currency does nothing: no price is converted from CNY."
            )
    if settings.exchange_rate is not None:
        if left := [other for other in foreign if other not in given]:
            _check("exchange_rate", Rate(currency, left[0], settings.exchange_rate, False), remarks)
            given[left[0]] = settings.exchange_rate
        else:
            why = "economics.cny_per_currency is used" if foreign else f"every price is in {currency} already"
            remarks.warnings.append(f"economics.exchange_rate does nothing: {why}.")
    return {other: _rate(currency, other, given) for other in foreign}


def _rate(currency: str, foreign: str, given: dict[str, float]) -> Rate:
    if foreign in given:
        return Rate(currency, foreign, given[foreign], False)
    # A currency with no built-in rate is reached through one that the user gave.
    for through, value in {currency: 1.0, **given}.items():
        if (cross := _built_in(through, foreign)) is not None:
            return Rate(currency, foreign, value * cross, True)
    remedy = (
        "Give those prices"
        if given
        else f"Give economics.exchange_rate, the {foreign} that 1 {currency} costs, or those prices"
    )
    raise InputError(
        f"Prices in {foreign} must be converted to {currency}, and rates are built in only for "
        f"{', '.join(PER_EUR)}. {remedy} in {currency}."
    )


def _built_in(currency: str, foreign: str) -> float | None:
    return PER_EUR[foreign] / PER_EUR[currency] if {currency, foreign} <= PER_EUR.keys() else None


def _check(key: str, rate: Rate, remarks: Remarks) -> None:
    """Check that a rate is plausible. A rate is easily given the wrong way round."""
    if (usual := _built_in(rate.currency, rate.foreign)) is None:
        return
    off, inverse_off = abs(math.log(rate.value / usual)), abs(math.log(rate.value * usual))
    message = (
        f"economics.{key} is {rate.value:g}, but it is the {rate.foreign} that 1 {rate.currency} costs, "
        f"about {usual:.3g}."
    )
    if inverse_off < off:
        message += f" If yours is the inverse, write {1 / rate.value:.4g}."
        if off > math.log(_SURELY_INVERSE):
            raise InputError(message)
    if inverse_off < off or off > math.log(_FAR_OFF):
        remarks.warnings.append(message)
