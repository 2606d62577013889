"""Which of a table's headings name coordinates, and which two belong together."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...formats.angles import is_angle
from ...formats.spelling import normalise
from ...formats.units import without_brackets

Pair = tuple[str, str]  # east, then north

OTHER_DATUMS = re.compile("ed50|nad27|osgb|dhdn|twd67|tokyo")  # these lie over 50 m from WGS 84
HEMISPHERE = re.compile(r"[(\[°\s_]([NSEW]|north|south|east|west)[)\]]?$", re.IGNORECASE)
# Surest first: whether the words mean degrees, then those for east and for north.
_WORDS = (
    (
        True,
        "longitude lon long lng xlong längengrad länge longitud longitudine lengtegraad længdegrad 经度 东经 "
        "西经",
        "latitude lat ylat breitengrad breite latitud latitudine breedtegraad breddegrad 纬度 北纬 南纬",
    ),
    (
        False,
        "easting eastings xeasting eastingx rechtswert ostwert 东坐标",
        "northing northings ynorthing northingy hochwert nordwert 北坐标",
    ),
    (False, "east ost øst", "north nord"),
    (False, "x", "y"),
    (False, "e", "n"),
)
_SIMPLIFIED = str.maketrans("經経緯東標", "经经纬东标")  # as Taiwan and Japan write them
_LETTERS = len(_WORDS) - 1
# What says how a coordinate is given: "X (m)", "POINT_X", "Longitude WGS84 [deg]", "UTM32 Easting".
_TRIMMINGS = re.compile(
    r"(coordinates?|coords?|koordinat(?:en?)?|point|position|pos|turbine|wtg|decimal|degrees?|deg|dec|dd|dms"
    r"|ddm|metres?|meters?|feet|ft|wgs(?:19)?84|(?:etrs|euref)89|(?:utm|zone)(?:\d+[ns]?)?|epsg\d+|nad83"
    rf"|cgcs2000|bng|(?:{OTHER_DATUMS.pattern})(?:36)?|坐标|度|m)"
)
_OTHER_MATTERS = re.compile("depth|tide|level|offset|error|accuracy|name|min|minutes?|sec|seconds?")


@dataclass(frozen=True)
class Axis:
    """An axis is what a heading says about a coordinate.

    `plain` ones say no more than how it is given. `rest` is its other words.
    """

    degrees: bool
    north: bool
    plain: bool
    rank: int
    rest: tuple[str, ...]


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold().translate(_SIMPLIFIED)
    return re.findall(r"[东西]?经度?|[北南]?纬度?|[东北]?坐标|\d+|[a-zà-ÿ]+|\w", spaced.replace("_", " "))


@lru_cache(maxsize=4096)
def axis_of(heading: str) -> Axis | None:
    if is_angle(heading):  # such as "54 deg North"
        return None
    words = words_of(heading)
    bare = without_brackets(heading)
    for rank, (degrees, *both) in enumerate(_WORDS):
        plain_forms = _plain_forms(HEMISPHERE.sub("", bare) if degrees else bare)
        plain = [not plain_forms.isdisjoint(names.split()) for names in both]
        within = [not set(words).isdisjoint(names.split()) for names in both]
        # Short words need company: "North Sea" is no axis, and "North UTM 32" is.
        vouched = rank < 2 or not {"x", "y"}.isdisjoint(words) or any(map(_TRIMMINGS.fullmatch, words))
        loose = vouched and rank < _LETTERS and not any(map(_OTHER_MATTERS.fullmatch, words))
        found = plain if any(plain) or not loose else within
        if sum(found) == 1:
            others = {word for _, *names in _WORDS for word in " ".join(names).split()} | {"w", "s"}
            rest = tuple(word for word in words if word not in others)
            return Axis(degrees, found[1], any(plain) or _is_plain_letter(bare), rank, rest)
    return None


def _is_plain_letter(bare: str) -> bool:
    return not _plain_forms(bare).isdisjoint("xy")


def _plain_forms(text: str) -> set[str]:
    spaced = "".join(word for word in re.split(r"[\W_]", text.casefold()) if not _TRIMMINGS.fullmatch(word))
    return {normalise(text), spaced, _TRIMMINGS.sub("", normalise(text))}


def pairs_of(header: list[str], degrees: bool, plain: bool) -> list[Pair]:
    """Pair columns by the rest of their headings, or else by their order. In doubt, each with each."""
    axes = {name: a for name in header if (a := axis_of(name)) and (a.degrees, a.plain) == (degrees, plain)}
    east, north = ([name for name, axis in axes.items() if axis.north == side] for side in (False, True))
    if not (east and north):
        return []
    for names in (east, north):
        if len(names) > 1:  # one letter may mean anything beside a full name
            names[:] = [name for name in names if normalise(name) not in ("e", "n")] or names
    alike = [
        (e, n) for e in east for n in north if (axes[e].rank, axes[e].rest) == (axes[n].rank, axes[n].rest)
    ]
    if alike or len(east) == len(north):
        return alike or list(zip(east, north, strict=True))
    return [(e, n) for e in east for n in north]
