"""The defaults that a study gets from its basis. The figures themselves are in `declarations/bases.py`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .declarations import SETTINGS, Settings
from .declarations.bases import BASES, DECLARED_SOURCES, PAPER, RECOMMENDED_BASES, Figure

__all__ = [
    "BASES",
    "PAPER",
    "RECOMMENDED_BASES",
    "basis_defaults",
    "default_of",
    "fitted_to_rotor",
    "source_of",
]

_HIGHEST_FOR_66KV_CABLE_KV = 72.5  # the highest system voltage that cable of the 66 kV class is made for


def basis_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that the basis supplies to a study, by key.

    Args:
        given: The checked values that the user gave. Some defaults depend on them.
    """
    basis = BASES[given.get("basis", PAPER)]
    figures = basis.figures | (basis.landfall_figures if "landfall" in given else {})
    defaults = {key: figure.value for key, figure in figures.items()}
    if "rated_power_kw" in given:
        defaults.pop("curve", None)
    if basis.cables_132kv and given.get("voltage_kv", 0) > _HIGHEST_FOR_66KV_CABLE_KV:
        defaults["cables"] = basis.cables_132kv
    return defaults


def fitted_to_rotor(settings: Settings, rotor_diameter_m: float) -> Settings:
    """Return the settings with the defaults that can be told only once the turbine has been read."""
    if not BASES[settings.basis].clearance_follows_rotor or "structure_clearance_m" in settings.explicit:
        return settings
    greatest_m = default_of("structure_clearance_m", settings.basis)
    return replace(settings, structure_clearance_m=min(rotor_diameter_m, greatest_m))


def default_of(key: str, basis: str) -> Any:
    """Return the figure that a basis states for a key. A price is in the currency of the basis."""
    figure = _figure(key, basis)
    return figure.value if figure else SETTINGS[key].default


def source_of(key: str, basis: str) -> str:
    """Return where the default of a key comes from."""
    figure = _figure(key, basis)
    return figure.source if figure else DECLARED_SOURCES.get(key, "windcable's own")


def _figure(key: str, basis: str) -> Figure | None:
    return BASES[basis].figures.get(key) or BASES[basis].landfall_figures.get(key)
