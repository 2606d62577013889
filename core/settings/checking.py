"""From what a user gave to checked settings."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from .bases import basis_defaults, default_of
from .declarations import Settings
from .keys import find_setting, full_name
from .together import refuse_clashes
from .values import LIFTED, checked_value

__all__ = ["default_of", "make_settings"]


def make_settings(values: Mapping[str, object]) -> Settings:
    """Check values, given as text or typed, under `key` or `table.key`, and fill in the basis's.

    None means not given, and "none" lifts a limit.

    >>> make_settings({"economics.discount_rate": "6%"}).discount_rate
    0.06
    """
    given: dict[str, Any] = {}
    for name, value in values.items():
        setting = find_setting(name)
        if (value := checked_value(setting, value)) is None:
            continue
        if setting.key in given:
            raise InputError(f"{full_name(setting.key)} is given twice. Keep one.")
        given[setting.key] = None if value is LIFTED else value
    settings = Settings(**basis_defaults(given) | given, explicit=frozenset(given))
    refuse_clashes(settings)
    return settings
