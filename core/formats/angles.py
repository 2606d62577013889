"""Longitudes and latitudes as people write them."""

import re

_SIDES = {
    "north": "N",
    "south": "S",
    "east": "E",
    "west": "W",
    "北纬": "N",
    "南纬": "S",
    "东经": "E",
    "西经": "W",
}
_PART = r"\d+(?:[.,]\d+)?"
_MARK = r"(?:[^\w.,]|[_ºʹʺʼodms度分秒]|deg|min|sec)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?)[ .]*(?P<sign>[+-]?) ?(?P<parts>{_PART}(?:(?:{_MARK}{{1,5}}|, ){_PART}){{0,2}})"
    rf"{_MARK}{{0,5}}(?P<after>[NSEW]?)"
)


def to_degrees(text: str, sides: str, unstated: int = 1) -> float:
    """Read an angle, with or without minutes and seconds, or raise `ValueError`. `sides` is "EW" or "NS".

    `unstated` is the sign of an angle that has neither a sign nor a hemisphere.
    """
    match = _ANGLE.fullmatch(_regular(text[:80]))
    side = match["before"] + match["after"] if match else ""
    if not match or side not in ("", *sides) or (match["sign"] == "-" and side == sides[0]):
        raise ValueError(text)
    parts = re.findall(_PART, match["parts"].replace(",", "."))
    if side and len(parts) == 1:  # 5430.5N and 0073015E, as receivers and notices run the parts together
        packed = re.fullmatch(r"(\d{2,3}?)(\d\d)?(\d\d(?:\.\d+)?)", parts[0])
        parts = [part for part in packed.groups() if part] if packed else parts
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise ValueError(text)
    sign = -1 if match["sign"] == "-" or side == sides[1] else 1 if side else unstated
    return sign * sum(float(part) / 60.0**place for place, part in enumerate(parts))


def split_position(text: str) -> tuple[str, str] | None:
    """Return the longitude and latitude in one text, if each has its hemisphere."""
    text = text[:160].strip()
    cuts = [cut for side in re.finditer("[NSEW]", text) for cut in side.span()]
    for parts in ((text[:cut].strip(" ,;/"), text[cut:].strip(" ,;/")) for cut in cuts):
        for east, north in (parts, parts[::-1]):
            if re.search("[EW]", east) and re.search("[NS]", north) and is_angle(east) and is_angle(north):
                return east, north
    return None


def is_angle(text: str) -> bool:
    return _ANGLE.fullmatch(_regular(text[:80])) is not None


def _regular(text: str) -> str:
    """Return the text with hemispheres as capital letters, and points and commas only as decimal marks."""
    text = re.sub(r"^[−–]", "-", text.strip())
    text = re.sub("|".join(_SIDES), lambda word: _SIDES[word[0].lower()], text, flags=re.IGNORECASE)
    is_seconds = re.search(r"\d ?m\D*[\d.,]+ ?s$", text)
    text = re.sub("^[nsew]" if is_seconds else "^[nsew]|[nsew]$", lambda side: side[0].upper(), text)
    text = re.sub(r"(?<=\d)(['′’´\"″”°]+)([.,]\d+)", r"\2\1", text)  # 30'.5 as on charts
    return re.sub(r"(?<![\d.,])(\d{1,3})([.,])(\d\d?)\2(?=\d)", r"\1 \3 ", text)  # 54.30.15
