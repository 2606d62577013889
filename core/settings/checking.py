"""From what a user gave to checked settings."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from .declarations import SETTINGS, Settings
from .keys import find_setting, full_name
from .values import checked_value, plain

_PLACING_KEYS = ("place_substations", "substation_area", "substation_position")


def make_settings(values: Mapping[str, object]) -> Settings:
    """Check values, given as text or typed, under `key` or `table.key`. None means not given.

    >>> make_settings({"economics.discount_rate": "6%"}).discount_rate
    0.06
    """
    checked: dict[str, Any] = {}
    for name, value in values.items():
        setting = find_setting(name)
        if (value := checked_value(setting, value)) is None:
            continue
        if setting.key in checked:
            raise InputError(f"{full_name(setting.key)} is given twice. Keep one.")
        checked[setting.key] = value
    settings = Settings(**checked, explicit=frozenset(checked))
    _check_together(settings)
    return settings


def _check_together(settings: Settings) -> None:
    fixed = [key for key in ("substations", "substation_ids") if key in settings.explicit]
    placing = [key for key in _PLACING_KEYS if key in settings.explicit]
    if settings.substation_position == SETTINGS["substation_position"].default:
        placing = [key for key in placing if key != "substation_position"]
    if fixed and placing:
        raise InputError(
            f"{full_name(fixed[0])} fixes the substations, but {full_name(placing[0])} is for substations "
            "that the search places. Remove one of the two."
        )
    hub, rotor = settings.hub_height_m, settings.rotor_diameter_m
    if hub is not None and rotor is not None and hub <= rotor / 2:
        raise InputError(
            f"A rotor of {rotor:g} m on a hub at {hub:g} m would reach the sea. "
            "Check turbine.rotor_diameter_m and turbine.hub_height_m; they may be swapped."
        )


def is_explicit(settings: Settings, key: str) -> bool:
    """Whether a number or text is the user's choice, also in settings that were made directly."""
    return key in settings.explicit or getattr(settings, key) != SETTINGS[key].default


def assumed_defaults(settings: Settings) -> list[str]:
    """A line for each default in force that bears on the answer.

    Missing layers and tables, and what a table implies, are announced where they are read.
    """
    idle = _idle_keys(settings)
    lines = []
    for key, setting in SETTINGS.items():
        if (
            setting.default in (None, ())
            or setting.kind == "flag"
            or key in idle
            or is_explicit(settings, key)
        ):
            continue
        unit = "" if setting.unit == "share" else setting.unit.replace("currency", settings.currency)
        lines.append(f"Assumed {full_name(key)} = {plain(setting.default)} {unit}".rstrip() + ".")
    return lines


def _idle_keys(settings: Settings) -> set[str]:
    """Keys that have no effect on this study, or whose effect is told where it arises."""
    fixed = settings.substations is not None or settings.substation_ids is not None
    conditions = {
        "substation_position": fixed,
        "substation_clearance_m": fixed,
        "boundary_tolerance_m": settings.boundary is None,
        "exclusion_buffer_m": len(settings.exclusions) == 0,
        "high_water_m": settings.spacing_depth_factor == 0,
        "approach_radius_m": settings.spacing_depth_factor == 0,
        "snap_tolerance_m": settings.start_layout is None,
        "population": settings.method == "hybrid",
        "iterations": settings.method == "hybrid",
    }
    return {"depth_sign", "roughness_m"} | {key for key, idle in conditions.items() if idle}
