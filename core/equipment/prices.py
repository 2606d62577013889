"""One currency for the catalogue and the prices."""

from dataclasses import replace
from typing import Any

from ..model.farm.cables import Catalogue
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from ..settings.bases import PAPER, default_of
from ..settings.keys import full_name
from ..settings.together import idle_keys
from .exchange import find_rates


def in_one_currency(catalogue: Catalogue, settings: Settings, remarks: Remarks) -> tuple[Catalogue, Settings]:
    """Bring all prices to the study's currency.

    The basis's prices and the catalogue's are converted. Those that the user gives are not.
    """
    of_basis = default_of("currency", settings.basis)
    currency = _currency(catalogue, of_basis, settings, remarks)
    assumed = {
        key: getattr(settings, key)
        for key, setting in SETTINGS.items()
        if setting.is_price and key not in settings.explicit and getattr(settings, key)
    }
    idle = idle_keys(settings)
    used = [key for key in assumed if key not in idle]
    priced_in = dict.fromkeys([of_basis if used else currency, catalogue.currency or currency])
    rates = find_rates(currency, [other for other in priced_in if other != currency], settings, remarks)
    if rate := rates.get(catalogue.currency or currency):
        types = tuple(replace(kind, price_per_m=kind.price_per_m / rate.value) for kind in catalogue.types)
        catalogue = replace(catalogue, types=types)
        remarks.notes.append(f"The prices of {catalogue.name} were converted at {rate}.")
    prices: dict[str, Any] = {}
    if of_basis != currency:
        rate = rates.get(of_basis)
        prices = {key: price / rate.value if rate else 0.0 for key, price in assumed.items()}
        if listed := ", ".join(f"{full_name(key)} = {float(f'{prices[key]:.6g}'):.10g}" for key in used):
            remarks.notes.append(f"Default prices were converted at {rate}: {listed}.")
    if any(rate.built_in for rate in rates.values()) and settings.exchange_rate is None:
        remarks.notes[-1] += " For a rate of your own, set economics.exchange_rate."
    if settings.basis != PAPER and (used or "cables" not in settings.explicit):
        remarks.warnings.append(
            f"The prices of the basis {settings.basis} are indicative. Give your own before you decide on "
            "the cost; the report lists each with its source."
        )
    settings = replace(settings, currency=currency, **prices)
    return replace(catalogue, currency=currency), settings


def _currency(catalogue: Catalogue, of_basis: str, settings: Settings, remarks: Remarks) -> str:
    if "currency" in settings.explicit:
        if catalogue.currency is None:
            remarks.notes.append(
                f"{catalogue.name} states no currency; its prices count as {settings.currency}."
            )
        return settings.currency
    if catalogue.currency is None:
        remarks.warnings.append(
            f"{catalogue.name} states no currency, so its prices count as {of_basis}, like the default "
            "prices. If they are not, give economics.currency."
        )
        return of_basis
    if catalogue.currency != of_basis:
        remarks.notes.append(f"Every price counts as {catalogue.currency}, the currency of {catalogue.name}.")
    return catalogue.currency
