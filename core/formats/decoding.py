"""From a file to text, whatever its encoding."""

import codecs
import re
from pathlib import Path

from ..errors import InputError
from ..limits import MIB

_DATABASES = (".gpkg", ".sqlite", ".db")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {what}. Check the path.")
        if path.suffix.lower() in _DATABASES:  # opening one would drop the locks that QGIS holds on it
            raise InputError(f"{path.name} is a database, but a text file or a workbook is needed here.")
        check_size(path.stat().st_size, limit, path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} can't be read: {error.strerror}. Check the path and its rights.") from None


def check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise InputError(
            f"{name} holds {size / MIB:.1f} MiB; the limit is {limit / MIB:g} MiB. "
            "Check that it is the right file, and remove what is not needed."
        )


def decode(data: bytes, name: str, declared: str | None = None) -> tuple[str, list[str]]:
    """Return the text with plain line ends, and a warning if the code page had to be guessed."""
    warnings = []
    encoding = _unicode_encoding(data) or declared
    if encoding is None:
        encoding = _likeliest_encoding(data)
        warnings.append(
            f"{name} has bytes that are not UTF-8, and was read as {encoding}. If names look wrong, "
            "save it as UTF-8."
        )
    try:
        text = data.decode(encoding, "replace" if warnings else "strict")
    except (UnicodeError, LookupError):
        raise InputError(
            f"{name} is not the {encoding} text that it claims to be. Save it as UTF-8."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file. Check the path, or save it as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), warnings


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) > min(len(data), 4000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return None
    return "utf-8"


def _likeliest_encoding(data: bytes) -> str:
    text = data.decode("utf-8", "replace")
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd"):
        return "UTF-8"  # but for a few stray bytes
    return "GBK" if _looks_chinese(data) else "Windows-1252"


def _looks_chinese(data: bytes) -> bool:
    """Return whether text that decodes as GBK is really Chinese.

    Western accents can pass for GBK, but as rare characters that stand alone inside Latin words.
    """
    try:
        text = data.decode("gbk")
    except UnicodeError:
        return False
    foreign = "".join(re.findall(r"[^\x00-\x7f]+", text))
    common = len(foreign.encode("gb2312", "ignore")) / 2
    inside_words = len(re.findall(r"[^\x00-\x7f][a-z]", text))
    return common >= 0.7 * len(foreign) and inside_words < len(foreign)
