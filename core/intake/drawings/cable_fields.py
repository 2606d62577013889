"""What the fields of a drawn cable say: its type, and whether it is a normally open tie."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ...model.farm.cables import Catalogue
from ...projection.backend import RawLayer
from ..layers.fields import find_field, texts

_NUMBER = r"\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?"
_SECTION = re.compile(rf"(?:[13] ?[x×] ?){{0,2}}({_NUMBER}) ?(?:mm\^?2|mm²|sqmm)?")
_OPEN = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "open", "ja", "是"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "closed", "nein", "否"), False),
    **dict.fromkeys(("", "nan", "null"), None),
}


def open_flags(layer: RawLayer, rows: Sequence[int], labels: Sequence[str]) -> list[bool | None]:
    """Return whether the field `open` marks each row as a tie, or None where it is empty or absent.

    `labels` name the rows' cables.
    """
    field = find_field(layer, "open")
    cells = texts(layer, field, rows) if field else [""] * len(rows)
    for label, cell in zip(labels, cells, strict=True):
        if _plain(cell) not in _OPEN:
            raise InputError(
                f'The field "{field}" of {layer.name} is "{cell}" in {label}. '
                "Write 1 for a normally open tie and 0 for any other cable, or leave it empty."
            )
    return [_OPEN[_plain(cell)] for cell in cells]


def find_type(catalogue: Catalogue, stated: object, label: str) -> int | None:
    """Return the index of the stated type, found by its name, by that in any spelling, or by its section."""
    text = "" if stated is None else str(stated).strip()
    plain, types = _plain(text), catalogue.types
    section = _SECTION.fullmatch(plain)
    for fits in (
        [kind.name == text for kind in types],
        [_plain(kind.name) == plain for kind in types],
        [section is not None and kind.section_mm2 == float(section[1].replace(",", ".")) for kind in types],
    ):
        if sum(fits) == 1:
            return fits.index(True)
        if any(fits):
            names = ", ".join(kind.name for kind, fit in zip(types, fits, strict=True) if fit)
            raise InputError(
                f'The cable type "{text}" of {label} fits several: {names}. Give the exact name.'
            )
    if plain in ("", "nan", "null"):
        return None
    raise InputError(
        f'The cable type "{text}" of {label} is not in the catalogue, which has '
        f"{', '.join(kind.name for kind in types)}. Give one of these names or its section in mm², "
        "empty the field to have the type chosen, or set electrical.cables to another catalogue."
    )


def _plain(name: str) -> str:
    name = " ".join(name.casefold().split())
    return f"{float(name.replace(',', '.')):.12g}" if re.fullmatch(_NUMBER, name) else name
