"""The value that each setting takes where it is not given, for a form to show."""

from contextlib import suppress
from typing import Any

from ..errors import InputError
from ..remarks import Remarks
from ..settings import SETTINGS
from ..settings.bases import fitted_to_rotor
from ..settings.checking import make_settings
from .assembly import load_catalogue
from .presets import PRESETS
from .turbines import load_turbine


def effective_defaults(**entered: Any) -> dict[str, Any]:
    """Return every key's value, given such keys as `basis`, `currency`, `voltage_kv` and `rated_power_kw`.

    No layer is read. A value is None where there is none, or where it cannot be told yet, as for prices in
    a currency that has no rate. An entered value that is wrong in itself raises `InputError`.

    >>> effective_defaults(basis="fixed-2026", currency="EUR", exchange_rate=1.25)["laying_price_per_m"]
    320.0
    """
    settings = make_settings(entered)
    known: dict[str, Any] = {
        key: None for key, s in SETTINGS.items() if s.is_price and key not in settings.explicit
    }
    with suppress(InputError):
        catalogue, settings = load_catalogue(settings, Remarks())
        known = {"cables": catalogue.name}
    with suppress(InputError):
        turbine = load_turbine(settings, Remarks())
        settings = fitted_to_rotor(settings, turbine.rotor_diameter_m)
        known |= {
            "curve": turbine.name,
            "rated_power_kw": turbine.rated_kw,
            "rotor_diameter_m": turbine.rotor_diameter_m,
            "hub_height_m": turbine.hub_height_m,
        }
    values = {key: getattr(settings, key) for key in SETTINGS}
    return values | known | ({"climate": PRESETS["climate"][0]} if settings.climate is None else {})
