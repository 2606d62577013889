"""Words and numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Number

import numpy as np

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_LONGEST_NUMBER = 60


class AmbiguousNumber(ValueError):
    """The one mark in a number may be a decimal mark or separate thousands."""


def normalise(word: object) -> str:
    """Return text in lower case without spaces or punctuation: `Section (mm²)` becomes `sectionmm2`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(word)).casefold()))


def cell_text(cell: object) -> str:
    """Return a cell as its author sees it: empty for no value, and 70 for a spreadsheet's 70.0."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else str(cell).removesuffix(".0")
    return "" if cell is None or str(cell) in ("<NA>", "NaT") else str(cell)


def to_number(cell: object, decimal_mark: str | None = None) -> float:
    """Read a finite number, or raise `ValueError`. `8%` is 0.08.

    `decimal_mark` settles the likes of 1,234 and 1.234. Without it, only the second is a number.
    """
    if isinstance(cell, str):
        text = _tidy(cell)
        if text.endswith("%"):
            value = float(f"{_read(text[:-1].rstrip(), decimal_mark) / 100:.15g}")
        else:
            value = _read(text, decimal_mark)
    elif isinstance(cell, Number) and not isinstance(cell, bool | complex):
        try:
            value = float(cell)  # type: ignore[arg-type]
        except OverflowError:
            value = math.inf
    else:
        raise ValueError("not a number")
    if not math.isfinite(value):
        raise ValueError("not finite")
    return value


def is_number(cell: object) -> bool:
    try:
        to_number(cell, ".")
    except ValueError:
        return False
    return True


def is_ambiguous(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EITHER.fullmatch(_tidy(cell).rstrip("% ")))


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """Return the decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for text in {_tidy(cell).rstrip("% ") for cell in cells if isinstance(cell, str)}:
        if ("." in text or "," in text) and not _EITHER.fullmatch(text):
            readings = [mark for mark in ".," if _with_mark(text, mark) is not None]
            marks.update(readings if len(readings) == 1 else ())
    return marks


def _tidy(text: str) -> str:
    if not text.isascii():
        # Only wide forms are folded: NFKC would also turn 10² into 102.
        text = re.sub(r"[\s\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0]), text)
        text = text.replace("\u2212", "-").replace("\u200b", "")
    return text.strip()


def _read(text: str, decimal_mark: str | None) -> float:
    if _EITHER.fullmatch(text):
        if decimal_mark is None and "," in text:
            raise AmbiguousNumber(text)
        marks = decimal_mark or "."
    else:
        marks = ".,"
    for mark in marks:
        if (value := _with_mark(text, mark)) is not None:
            return value
    raise ValueError("not a number")


def _with_mark(text: str, mark: str) -> float | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    other = "," if mark == "." else "."
    if other in text:
        if not _GROUPED[mark].fullmatch(text):
            return None
        text = text.replace(other, "")
    elif _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def shown(value: object) -> str:
    """Return a value for a message, cut to a readable length."""
    try:
        text = " ".join(str(value).split())
    except ValueError:  # an integer of thousands of digits
        text = "a huge number"
    return f'"{text[:77]}..."' if len(text) > 80 else f'"{text}"'
