"""What each blank box will take, worked out as a run would."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from core.equipment.effective_defaults import effective_defaults
from core.errors import InputError
from core.intake.rasters.bathymetry import ASSUMED_DEPTH_M
from core.remarks import Remarks
from core.settings import SETTINGS, Setting
from core.settings.values import checked_value, plain

from ..reading.gis import QgisGis
from ..reading.inputs import inherited_values, own_values
from ..reading.sources import ProjectLayer
from .boxes import to_locale

_WITHOUT = {
    "turbines": "choose a point layer",
    "substations": "none: the search places one",
    "depth": f"{ASSUMED_DEPTH_M:g} m, with a warning",
    "time_limit_s": "none: the effort follows the farm's size",
    "id_field": "guessed",
    "place_substations": "one, unless substations are given",
    "capacity_field": "capacity_mw, with a named basis",
    "max_feeders_field": "max_feeders, with a named basis",
    "cable_type_field": "cable_type, or else the types are chosen",
    "cost_factor": "each zone's own",
    "cost_factor_field": "factor",
    "depth_fallback_m": "the greatest in the farm",
    "climate_height_m": "the hub height",
    "change_price": "none: as few changes as possible",
    "exchange_rate": "the built-in rate, if one is needed",
}


class EffectiveDefaults(NamedTuple):
    """Each key's value and its text, the keys that a study or layout gives, and what would stop a run."""

    values: dict[str, Any]
    texts: dict[str, str]
    inherited: set[str]
    problem: InputError | None


def effective_defaults_of(entered: dict[str, Any], context: Any) -> EffectiveDefaults:
    try:
        own = own_values(entered, context)
        inherited = inherited_values(entered, own, context, Remarks())
        sound = {key: value for key, value in own.items() if _is_sound(key, value)}
        values = effective_defaults(**_with_tables_opened(inherited | sound, context))
    except InputError as error:
        return EffectiveDefaults({}, dict.fromkeys(SETTINGS, ""), set(), error)
    origin = " (from the study file)" if "STUDY" in entered else " (from the layout)"
    texts = {
        key: _text(setting, values[key], values["currency"]) + (origin if key in inherited else "")
        for key, setting in SETTINGS.items()
    }
    if "BASIS" in entered:  # the blank option is not the one in force
        texts["basis"] = f"{SETTINGS['basis'].default}, unless a study or layout is given"
    return EffectiveDefaults(values, texts, set(inherited), None)


def _is_sound(key: str, value: Any) -> bool:
    """A number's box names its own fault, which must not blank out the others."""
    if SETTINGS[key].kind in ("text", "choice"):
        return True
    with suppress(InputError):
        checked_value(SETTINGS[key], value)
        return True
    return False


def _with_tables_opened(values: dict[str, Any], context: Any) -> dict[str, Any]:
    gis = QgisGis(context.transformContext())
    return values | {
        key: gis.open_table(values[key])
        for key in ("curve", "cables")
        if isinstance(values.get(key), ProjectLayer)
    }


def _text(setting: Setting, value: Any, currency: str) -> str:
    if value is None and setting.is_price and setting.key not in _WITHOUT:
        return "unknown without an exchange rate"
    if value is None or (isinstance(value, tuple) and not value):
        return _WITHOUT.get(setting.key, "no limit" if setting.is_limit else "none")
    if isinstance(value, tuple):
        return ", ".join(_text(setting, item, currency) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and setting.unit == "share":
        return to_locale(f"{value * 100:g} %")
    if isinstance(value, float):
        number = to_locale(plain(float(f"{value:.6g}")))
        return f"{number} {setting.unit.replace('currency', currency)}".strip()
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else str(value)
