"""One setting's value, converted to its type and checked against its range."""

import re
from contextlib import suppress
from datetime import date, time
from difflib import get_close_matches
from numbers import Number

import numpy as np

from ..errors import InputError
from ..formats.currencies import currency_code
from ..formats.spelling import AmbiguousNumber, is_number, normalise, shown, to_number
from .declarations import Setting
from .keys import full_name

LIFTED = "none"  # a limit that is switched off, though the basis may have one
_LIFTING_WORDS = (LIFTED, "off", "no limit", "unlimited")
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_SPELLINGS = {"center": "centre", "optimised": "optimized"}
# For a unit: the units that people write in its place, and the factor that mends each.
_SLIPS: dict[str, tuple[tuple[str, float], ...]] = {
    "share": (("per cent", 0.01),),
    "kV": (("volts", 0.001),),
    "kA": (("amperes", 0.001),),
    "kW": (("watts", 0.001),),
}
_SLIPS_OF_KEY = {
    "power_factor": _SLIPS["share"],
    "wake_decay": _SLIPS["share"],
    "ampacity_margin": _SLIPS["share"],
    "fault_seconds": (("milliseconds", 0.001),),
    "depth": (("an elevation", -1),),
    "depth_fallback_m": (("an elevation", -1),),
}


def checked_value(setting: Setting, value: object) -> object:
    """None where the value is empty, which means that it is not given."""
    if isinstance(value, str):
        value = value.strip() or None
    if value is None:
        return None
    if setting.is_limit and isinstance(value, str) and value.lower() in _LIFTING_WORDS:
        return LIFTED
    match setting.kind:
        case "number" if setting.unit == "kW":
            return _kilowatts(setting, value)
        case "number":
            return _number(setting, value)
        case "integer":
            is_auto = setting.allows_auto and isinstance(value, str) and value.lower() == "auto"
            return "auto" if is_auto else _integer(setting, value)
        case "feeders":
            return "auto" if isinstance(value, str) and value.lower() == "auto" else _integer(setting, value)
        case "choice":
            return _choice(setting, value)
        case "flag":
            if (flag := _FLAGS.get(shown(value).strip('"').lower())) is None:
                raise _refusal(setting, value, "write true or false.")
            return flag
        case "text":
            return _text(setting, value)
        case "layers":
            layers = value if isinstance(value, list | tuple) else [value]
            return tuple(_source(setting, v) for v in layers if v is not None and not _is_empty(v)) or None
        case "depth" if isinstance(value, Number | np.bool_) or is_depth_number(value):
            return _number(setting, value)
    return _source(setting, value)


def is_depth_number(value: object) -> bool:
    """Whether text gives a depth rather than a raster's path."""
    return isinstance(value, str) and (
        is_number(value.strip().removesuffix("m")) or value.strip(" +-").lower() in ("nan", "inf")
    )


def _is_empty(value: object) -> bool:
    return isinstance(value, str) and not value.strip()


def _refusal(setting: Setting, value: object, why: str) -> InputError:
    return InputError(f"{full_name(setting.key)} is {shown(value)}: {why}")


def _source(setting: Setting, value: object) -> object:
    unprintable = isinstance(value, str) and "\x00" in value
    if unprintable or isinstance(value, Number | np.bool_ | date | time):
        raise _refusal(setting, value, "give the path of a file.")
    return value


def _number(setting: Setting, value: object) -> float:
    bare = value
    if isinstance(value, str):
        if "%" in value and setting.unit != "share" and _SLIPS_OF_KEY.get(setting.key) != _SLIPS["share"]:
            raise _refusal(setting, value, "this is not a share. Write a number without %.")
        if setting.unit and value.lower().endswith(setting.unit.lower()):
            bare = value[: -len(setting.unit)]
    try:
        number = to_number(bare)
    except AmbiguousNumber as error:
        whole, decimal = str(error).replace(",", ""), str(error).replace(",", ".")
        raise _refusal(setting, value, f"that may mean {whole} or {decimal}. Write one of them.") from None
    except ValueError:
        unit = f", in {setting.unit}" if setting.unit not in ("", "share") else ""
        takes_auto = setting.kind == "feeders" or setting.allows_auto
        auto = ' or "auto"' if takes_auto else f' or "{LIFTED}"' * setting.is_limit
        raise _refusal(setting, value, f"write a finite number{unit}{auto}.") from None
    if not _in_range(setting, number):
        raise _refusal(setting, value, f"it must be {range_text(setting)}.{_slip(setting, number)}")
    return number


def _kilowatts(setting: Setting, value: object) -> float:
    """No turbine's figure in MW is another's in kW, so the figure tells its unit."""
    text = value.lower() if isinstance(value, str) else ""
    with suppress(ValueError):
        number = to_number(text.removesuffix("mw") if text else value)
        if "%" not in text and _in_range(setting, 1000 * number):
            return round(1000 * number, 6)
    if text.endswith("mw"):
        raise _refusal(setting, value, f"it must be {range_text(setting)} kW.")
    return _number(setting, value)


def _in_range(setting: Setting, number: float) -> bool:
    return (setting.low is None or number >= setting.low) and (setting.high is None or number <= setting.high)


def range_text(setting: Setting) -> str:
    return f"from {plain(setting.low)} to {plain(setting.high)}"


def plain(value: object) -> str:
    """A value as one would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return np.format_float_positional(value, 10, fractional=False, trim="-")
    return str(value)


def _slip(setting: Setting, number: float) -> str:
    for unit, factor in _SLIPS_OF_KEY.get(setting.key) or _SLIPS.get(setting.unit, ()):
        if _in_range(setting, number * factor):
            return f" If that is {unit}, write {plain(float(number * factor))}."
    if setting.is_limit and number == 0:
        return f' To lift the limit, write "{LIFTED}".'
    if setting.key == "ampacity_margin":
        return " For a margin of 10 %, write 1.1."
    return f" The unit is {setting.unit}." if setting.unit not in ("", "share") else ""


def _integer(setting: Setting, value: object) -> int:
    number = _number(setting, value)
    if not number.is_integer():
        raise _refusal(setting, value, "write a whole number.")
    return int(number)


def _choice(setting: Setting, value: object) -> str:
    choices = {normalise(choice): choice for choice in setting.choices}
    word = normalise(value) if isinstance(value, str) else ""
    word = _SPELLINGS.get(word, word)
    if word not in choices:
        near = "".join(f" Did you mean {choices[w]}?" for w in get_close_matches(word[:100], choices, 1))
        raise _refusal(setting, value, f"choose one of {', '.join(setting.choices)}.{near}")
    return choices[word]


def _text(setting: Setting, value: object) -> str | None:
    if setting.key == "substation_ids" and isinstance(value, list | tuple):
        return ",".join(_text(setting, item) or "" for item in value) or None
    if setting.key == "crs" and hasattr(value, "to_wkt"):
        return str(value.to_wkt())
    is_whole = isinstance(value, int | np.integer) and is_number(value)
    if not (is_whole or isinstance(value, str)):
        raise _refusal(setting, value, "write it as text, in quotation marks.")
    text = str(value).strip()
    if setting.key == "currency":
        if (code := currency_code(text)) is None:
            raise _refusal(setting, value, "write a three-letter code such as CNY, EUR or USD.")
        return code
    return f"EPSG:{text}" if setting.key == "crs" and re.fullmatch(r"[0-9]+", text) else text
