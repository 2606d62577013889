"""The cells of an Excel workbook (Office Open XML)."""

import io
import posixpath
import re
import zipfile
import zlib
from urllib.parse import unquote
from xml.etree.ElementTree import Element  # nosec B405  # only the type

from ..errors import InputError
from ..limits import MAX_XML_BYTES
from .decoding import check_size
from .grids import Grid, check_extent
from .safe_xml import attribute, descendants, parse_xml

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, RuntimeError)


def read_sheets(data: bytes, name: str, only: str = "") -> dict[str, Grid]:
    """Return the visible sheets that hold something, or the sheet called `only`."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _sheets(archive, name, only)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{name} is damaged or not an XLSX workbook. Save it again as XLSX or CSV."
        ) from None


def _sheets(archive: zipfile.ZipFile, name: str, only: str) -> dict[str, Grid]:
    unpacked = 0

    entries = {
        entry.filename.replace("\\", "/").lstrip("/").casefold(): entry for entry in archive.infolist()
    }

    def part(path: str) -> Element:
        nonlocal unpacked
        entry = entries.get(path.casefold()) or entries[unquote(path).casefold()]
        unpacked += entry.file_size
        check_size(unpacked, MAX_XML_BYTES, f"{name}, unpacked,")
        with archive.open(entry) as file:
            return parse_xml(file.read(entry.file_size), name)

    def links(owner: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that this one links to, by id.

        Parts may have any names, so each is found by its owner's links: id -> kind and path.
        """
        folder, file = posixpath.split(owner)
        return {
            attribute(link, "Id"): (
                attribute(link, "Type").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, attribute(link, "Target").replace("\\", "/")))[
                    1:
                ],
            )
            for link in descendants(part(posixpath.join(folder, "_rels", f"{file}.rels")), "Relationship")
        }

    book = dict(links("").values())["officeDocument"] if "_rels/.rels" in entries else "xl/workbook.xml"
    if book.endswith(".bin"):
        raise InputError(f"{name} is a binary workbook. Save it as XLSX or CSV.")
    targets = links(book)
    shared = [path for kind, path in targets.values() if kind == "sharedStrings"]
    strings = [_string(item) for path in shared for item in part(path).iterfind("{*}si")]
    sheets = {attribute(sheet, "name"): sheet for sheet in descendants(part(book), "sheet")}
    if only:
        wanted = [title for title in sheets if title.casefold() == only.casefold()]
        if not wanted:
            raise InputError(f'{name} has no sheet "{only}". Its sheets are: {", ".join(sheets)}.')
    else:
        wanted = [title for title, sheet in sheets.items() if attribute(sheet, "state") in ("", "visible")]
    grids = {
        title: _grid(part(targets[attribute(sheets[title], "id")][1]), strings, name) for title in wanted
    }
    return {title: grid for title, grid in grids.items() if grid}


def _string(item: Element) -> str:
    """Return plain or formatted text, without its phonetic guides."""
    text = "".join(t.text or "" for t in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")))
    return re.sub(r"_x(00[0-7][0-9A-F])_", lambda m: chr(int(m[1], 16)), text).strip()


def _grid(sheet: Element, strings: list[str], name: str) -> Grid:
    grid: Grid = []
    line = total = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        line, column = int(row.get("r", line + 1)), 0
        cells: list[object] = []
        for cell in row:
            column = _column_number(cell.get("r", "")) or column + 1
            if (value := _value(cell, strings)) != "":
                check_extent(name, columns=column)
                cells += [""] * (column - len(cells))
                cells[column - 1] = value
        if cells:
            grid.append((line, cells))
            total += len(cells)
            check_extent(name, rows=len(grid), cells=total)
    return grid


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper()[:4]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _value(cell: Element, strings: list[str]) -> object:
    kind, parts = cell.get("t", "n"), {child.tag.rpartition("}")[2]: child for child in cell}
    if "is" in parts:
        return _string(parts["is"])
    text = (parts["v"].text or "").strip() if "v" in parts else ""
    if not text:
        # A formula that was never calculated must not pass for an empty cell.
        return f"={parts['f'].text or ''}" if "f" in parts and kind != "str" else ""
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text == "1"
    return float(text) if kind == "n" else text
