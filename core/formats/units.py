"""The units and multipliers that headings and cells state. Every table and field is read through this.

A family of units maps normalised spellings, separated by spaces, to the factor that converts them.
"""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .currencies import CURRENCY, MENTION
from .spelling import normalise

Units = Mapping[str, float]

METRES: Units = {
    "m metre metres meter meters 米": 1,
    "km kilometre kilometres kilometer kilometers 千米 公里": 1000,
    "dm": 0.1,
    "cm centimetre centimetres centimeter centimeters": 0.01,
    "mm millimetre millimetres millimeter millimeters": 0.001,
    "in inch inches": 0.0254,
    "ft foot feet intlft intlfoot internationalfoot internationalfeet": 0.3048,
    "usft ftus usfoot usfeet footus feetus surveyft surveyfoot surveyfeet ussurveyfoot ussurveyfeet": 1200
    / 3937,
    "kft": 304.8,
    "yd yard yards": 0.9144,
    "fath fathom fathoms ftm fm fms fth": 1.8288,
    "mi mile miles": 1609.344,
    "nm nmi nauticalmile nauticalmiles nautmi nautmiles sm seemeilen 海里": 1852,
}
KILOWATTS: Units = {
    "w watt watts": 0.001,
    "kw kwe kilowatt kilowatts 千瓦": 1,
    "mw mwe megawatt megawatts 兆瓦": 1000,
    "gw gigawatt gigawatts": 1e6,
}
DEGREES: Units = {"deg degs degree degrees degn degt": 1, "rad radian radians": 180 / math.pi}
METRES_PER_SECOND: Units = {
    "ms mps ms1 mpers msec": 1,
    "cms": 0.01,
    "kmh kph kmhr": 1 / 3.6,
    "kn kt kts knot knots": 1852 / 3600,
    "mph": 0.44704,
    "fts fps": 0.3048,
}
SQUARE_MILLIMETRES: Units = {"mm2 sqmm": 1, "cm2": 100, "kcmil mcm": 0.506707}
# The letter case is lost in normalising, so a prefix m is read in the only sense that the quantity allows.
OHMS: Units = {"ohm ohms ω": 1, "mohm mohms milliohm mω": 0.001, "uohm μohm μω": 1e-6}
MICROFARADS: Units = {"uf μf": 1, "nf": 0.001, "pf": 1e-6, "f": 1e6}
AMPERES: Units = {"a amp amps ampere amperes": 1, "ka": 1000}
KILOVOLTS: Units = {"kv": 1, "v": 0.001}
PER_CENT: Units = {"pct percent percentage": 0.01}
NO_UNIT: Units = {}
SHAPEFILE_NAME_LENGTH = 10

_OTHER_UNITS: Units = {"kva mva kwh mwh gwh": 1}
_FAMILIES = (METRES, KILOWATTS, DEGREES, SQUARE_MILLIMETRES, KILOVOLTS, PER_CENT, _OTHER_UNITS)
_WORDS_TOO = frozenset(("in", "rad", "sm", "v", "w", "fm", "dm", "mi"))  # units only in brackets
_STEMS = "buff?(?:er)?|rad(?:ius)?|dist(?:ance)?|abstand|width|depth|cap(?:acity)?|power|rat(?:ing|ed)|max"
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")

_SCALES = (
    (1e3, r"k|t|tsd\.?|thousands?|['’]?000s?|千"),
    (1e4, "万"),
    (1e6, r"m|mm|mn|mio\.?|mill?\.?|millions?|百万"),
    (1e8, "亿"),
    (1e9, r"bn|mrd\.?|billions?"),
)


def _multiplier_patterns() -> list[tuple[float, re.Pattern[str]]]:
    """Return the patterns of multipliers such as k€.

    Short forms count only beside a currency. The m of usd_m or m_usd is the metre.
    """
    patterns = []
    for factor, forms in _SCALES:
        before = (
            rf"(?<![a-z\d/])(?<!per[ _])(?!m_)(?:{forms})(?:[ _]of)?[ _]?(?P<currency>{CURRENCY})(?![a-z])"
        )
        after = rf"(?<![a-z])(?P<currency>{CURRENCY})(?:[ _](?!m\b|mm\b|t\b))?(?:{forms})(?![a-z\d])"
        patterns += [(factor, re.compile(pattern, re.IGNORECASE)) for pattern in (before, after)]
    return patterns


_WITH_CURRENCY = _multiplier_patterns()
_ALONE = (
    (1e3, re.compile(r"(?i)(?<![a-z])(?:in )?thousands?(?![a-z])|['’]000s?|(?:[x×*] ?)?10(?:\^3|³)")),
    (1e6, re.compile(r"(?i)(?<![a-z])(?:in )?(?:millions?|mio)(?![a-z])|(?:[x×*] ?)?10(?:\^6|⁶)")),
)
_POWER_OF_TEN = re.compile(
    rf"(?i)(?<![a-z\d])[x×*] ?(?P<times>10+)\b|(?<![a-z\d/] )(?<![a-z\d/])(10+) ?(?={CURRENCY})"
)


class Stated(NamedTuple):
    """What a heading says of its figures.

    Attributes:
        factor: Converts a figure to the family's unit, with any multiplier.
        unit: The unit as it is spelled, or empty if none is stated.
        unknown: Text in brackets that is no known unit, and may be one.
    """

    factor: float
    unit: str
    unknown: str = ""


def factors_of(units: Units) -> dict[str, float]:
    """Return a family's factors, by each single spelling."""
    return {spelling: float(factor) for spellings, factor in units.items() for spelling in spellings.split()}


def per_length(units: Units, length_m: float) -> Units:
    """Return the family of `units` for each length, converted to that for `length_m`.

    Empty `units` are money.
    """
    lengths = {s: f for s, f in factors_of(METRES).items() if f in (1, 1000, 0.3048, 304.8, 1609.344, 1852)}
    return {
        f"{top}{bottom} {top}per{bottom}": factor * length_m / metres
        for top, factor in (factors_of(units) or {"": 1.0}).items()
        for bottom, metres in lengths.items()
    }


@lru_cache(maxsize=4096)
def split_multiplier(text: str) -> tuple[str, float]:
    """Return the text without a multiplier such as the k of k€, and that multiplier, or 1."""
    for factor, pattern in _WITH_CURRENCY:
        if match := pattern.search(text):
            return f"{text[: match.start()]} {match['currency']} {text[match.end() :]}", factor
    for factor, pattern in _ALONE:
        if pattern.search(text):
            return pattern.sub(" ", text, 1), factor
    if match := _POWER_OF_TEN.search(text):
        return _POWER_OF_TEN.sub(" ", text, 1), float(match["times"] or match[2])
    return text, 1.0


def bracketed(heading: str) -> list[str]:
    return [text.strip() for text in _BRACKETS.findall(heading)]


def without_brackets(heading: str) -> str:
    return _BRACKETS.sub(" ", heading)


def stated_unit(heading: str, units: Units) -> Stated:
    """Read the unit of a heading whose other words are free, as in `radius_nm` or `Depth (ft, LAT)`.

    Raises:
        ValueError: It states a unit of another family. The error's text is that unit.
    """
    text, multiplier = split_multiplier(heading)
    text = MENTION.sub(" ", text).replace("%", " pct ").replace("°", " deg ")
    own = factors_of(units)
    foreign = {spelling for family in _FAMILIES for spelling in factors_of(family)} - own.keys()
    in_brackets = [unit for part in bracketed(text) for unit in _runs_of_words(part, whole=True)]
    outside = [unit for unit in _runs_of_words(without_brackets(text)) if unit not in _WORDS_TOO]
    joined = re.fullmatch(f"(?:{_STEMS})(.+)", normalise(text))  # as in a shapefile's BUFFERKM
    if joined and len(heading) == SHAPEFILE_NAME_LENGTH and joined[1] not in own and len(joined[1]) == 1:
        # A shapefile has cut the unit's second letter off, as in capacity_m and distance_k.
        whole = [unit for unit in own if len(unit) == 2 and unit.startswith(joined[1])]
        if whole and heading[-2] == "_":
            return Stated(multiplier * own[whole[0]], whole[0])
    for unit in (*in_brackets, *outside, *(joined.groups() if joined else ())):
        if unit in own:
            return Stated(multiplier * own[unit], unit)
        if unit in foreign and (unit in in_brackets or unit not in _WORDS_TOO):
            raise ValueError(unit.replace("pct", "%"))
    return Stated(multiplier, "", next(filter(normalise, bracketed(text)), ""))


def states_unit(cell: str) -> bool:
    """Return whether a cell in a row of units holds a unit, a currency or a multiplier."""
    unit = normalise(cell.replace("%", "pct"))
    is_money = bool(MENTION.search(cell)) or split_multiplier(cell)[1] != 1
    return is_money or any(unit in factors_of(family) for family in _FAMILIES)


def split_cell(cell: str, units: Units) -> tuple[str, float | None]:
    """Split a cell such as `0.25 nm` or `€1.2m` into its figure and the factor that it states, if any."""
    match = re.fullmatch(r"(\D*?)([-+−]?[.,]?\d(?:[\d.,'’ ]*\d)?(?:[eE][-+]?\d+)?)(\D*)", cell)
    if match is None or not (words := (match[1] + match[3]).strip()):
        return cell, None
    words, multiplier = split_multiplier(words)
    unit = normalise(MENTION.sub("", words).replace("%", "pct").replace("×", "x"))
    if unit:
        factor = factors_of(units).get(unit)
        return (cell, None) if factor is None else (match[2], multiplier * factor)
    if re.search("[-−<>≤≥~±]", words):
        return cell, None
    return match[2], multiplier if multiplier != 1 else None


def _runs_of_words(text: str, whole: bool = False) -> list[str]:
    """Return each run of up to three words, normalised, with the longest and then the last first.

    A unit follows a name, so the first word is left out unless the `whole` text may be a unit.
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{3})(?=k[WV])", " ", text)
    words = [normalise(word) for word in re.split(r"[\W_]+", spaced) if word]
    words = words if whole or len(words) == 1 else words[1:]
    runs = [
        "".join(words[start : start + count])
        for count in (3, 2, 1)
        for start in reversed(range(len(words) - count + 1))
    ]
    return [run for run in runs if run != "in" or len(words) == 1]
