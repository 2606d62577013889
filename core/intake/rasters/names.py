"""Which band, variable or column holds the depths, and in which unit."""

import re
from collections.abc import Sequence

from ...formats.spelling import normalise
from ...formats.units import METRES, stated_unit, without_brackets

# Surest first.
_DEPTHS = (
    "((water)?depth|elevation|bathymetry)(m|ft)?",
    "(z|band1|topo|height|alt|altitude|sounding|(wasser)?tiefe|水深|高程)(m|ft)?",
    ".*(depth|elev|bathy).*",
)
_OTHER_MATTERS = re.compile("uncert|std|sigma|error|count|density|quality|tvu|thu|slope|burial|source")


def likeliest_depths(names: Sequence[str]) -> list[str]:
    """Return those of the names that most surely mean the depth. Empty if none does."""
    plain = {name: normalise(without_brackets(name).rpartition("/")[2]) for name in names}
    for words in _DEPTHS:
        if found := [n for n in names if re.fullmatch(words, plain[n]) and not is_other_matter(n)]:
            return found
    return []


def is_other_matter(name: str) -> bool:
    return bool(_OTHER_MATTERS.search(normalise(name)))


def unit_in(name: str) -> str:
    """Return the unit that a name such as `Depth (ft)` states, even one that is no length.

    Empty if it has none.
    """
    try:
        return stated_unit(name, METRES).unit
    except ValueError as error:
        return str(error)
