"""Tables from CSV-like text and XLSX workbooks."""

import os
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Floats
from ..limits import MAX_TABLE_BYTES
from ..wording import listed
from .decoding import decode, read_bytes
from .grids import Grid, check_extent, find_header, split_text
from .spelling import cell_text, decimal_marks, is_ambiguous, normalise, shown, to_number
from .xlsx import read_sheets

_SUMS = frozenset(("total", "totals", "sum", "grandtotal", "mean", "average", "合计", "总计"))
_NO_VALUE = frozenset(
    ("", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "tbc", "tbd", "\\n")
)


@dataclass(eq=False)
class Table:
    """Cells are text, numbers or None. `lines` are the rows' numbers in their file, for messages.

    `title` is the text above the header.
    """

    name: str
    header: list[str]
    rows: list[list[object]]
    lines: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    title: str = ""

    def only(self, rows: Iterable[int]) -> "Table":
        rows, lines = list(rows), self.lines or range(1, len(self.rows) + 1)
        return replace(self, rows=[self.rows[row] for row in rows], lines=[lines[row] for row in rows])

    def under(self, header: list[str]) -> "Table":
        """Return the table without its first row, which belongs to this header."""
        return replace(self.only(range(1, len(self.rows))), header=header)

    def find(self, *names: str) -> str | None:
        """Return the column with the first of these names, ignoring case and punctuation."""
        for name in map(normalise, names):
            found = [column for column in self.header if normalise(column) == name]
            if len(found) > 1:
                raise InputError(f"{self.name} has {len(found)} columns called {shown(found[0])}. Keep one.")
            if found:
                return found[0]
        return None

    def cells(self, column: str) -> list[object]:
        index = self.header.index(column)
        return [row[index] if index < len(row) else None for row in self.rows]

    def texts(self, column: str) -> list[str]:
        return [cell_text(cell) for cell in self.cells(column)]

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        """Return a column as numbers. A cell without a value is an error, unless `blank` stands in for it."""
        cells = self.cells(column)
        marks = (decimal_marks(cells) or self._marks) if any(map(is_ambiguous, cells)) else set()
        mark = next(iter(marks)) if len(marks) == 1 else None
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                if len(marks) > 1 and is_ambiguous(cell):
                    raise ValueError
                values[row] = to_number(cell, mark)
            except ValueError:
                if blank is None or not is_blank(cell):
                    raise InputError(f"{self.place(row, column)}: {_why_not_a_number(cell)}") from None
                values[row] = blank
        return values

    def place(self, row: int, column: str) -> str:
        return f"{self.name}, row {self.lines[row] if self.lines else row + 1}, column {shown(column)}"

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows[:10_000] for cell in row)


def is_blank(cell: object) -> bool:
    """Return whether a cell is empty, or says that it has no value."""
    return cell_text(cell).lower() in _NO_VALUE


def _why_not_a_number(cell: object) -> str:
    text = cell_text(cell)
    if not text:
        return "the cell is empty. Fill it in or remove the row."
    if is_ambiguous(cell):
        whole, decimal = text.replace(",", "").replace(".", ""), text.replace(",", ".")
        return f"{shown(text)} may mean {whole} or {decimal}. Write {whole} or {decimal}0."
    if text.startswith("="):
        return f"the formula {shown(text)} has no stored value. Open the file in a spreadsheet and save it."
    return f"{shown(text)} is not a number. Write the number alone, or remove the row."


def read_table(
    path: str | os.PathLike[str], headers: Container[str] | None = None, purpose: str = ""
) -> Table:
    """Read delimited text or a workbook; `book.xlsx|layername=NAME` names a sheet.

    `headers` holds normalised words that mark the header row under titles, and the sheet among several.
    Where several fit, `purpose` is a pattern for the name of the one to take.
    """
    file, _, sheet = os.fspath(path).partition("|layername=")
    return parse_table(
        read_bytes(Path(file), MAX_TABLE_BYTES), Path(file).name, headers or (), sheet, purpose
    )


def parse_table(data: bytes, name: str, headers: Container[str], sheet: str = "", purpose: str = "") -> Table:
    warnings: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected workbook. Save it as plain XLSX or CSV.")
    if data.startswith(b"PK\x03\x04"):
        grid = _choose_sheet(read_sheets(data, name, sheet), name, headers, purpose, warnings)
        grid = _without_remarks(grid, name, headers, warnings)
    else:
        try:
            text, warnings = decode(data, name)
        except InputError as error:
            raise InputError(f"{error} Tables are read from CSV, other delimited text and XLSX.") from None
        grid = split_text(text, name, headers)
    if not grid:
        raise InputError(f"{name} is empty. It needs a header row and rows of values.")
    first = find_header(grid, headers)[0]
    title = "\n".join(" ".join(map(cell_text, row)) for _, row in grid[:first])
    return replace(_under_header(grid[first:], name, warnings), title=title)


def _choose_sheet(
    sheets: dict[str, Grid], name: str, headers: Container[str], purpose: str, warnings: list[str]
) -> Grid:
    known = {title: find_header(grid, headers)[1] for title, grid in sheets.items()}
    fitting = [title for title in sheets if known[title] > 1]
    named = [title for title in fitting if purpose and re.search(purpose, normalise(title))]
    if len(fitting) > 1 and len(named) == 1:
        others = ", ".join(title for title in fitting if title not in named)
        warnings.append(
            f'The sheet "{named[0]}" of {name} is read, and not {others}. Choose with |layername=NAME.'
        )
        return sheets[named[0]]
    if len(fitting) > 1:
        raise InputError(
            f"{name} has several sheets that fit: {', '.join(fitting)}. "
            f'Name one, as in "{name}|layername={fitting[0]}".'
        )
    return sheets[max(sheets, key=known.__getitem__)] if sheets else []


def _without_remarks(grid: Grid, name: str, headers: Container[str], warnings: list[str]) -> Grid:
    """Leave out a sheet's cells beyond its last heading. Unlike in text, they cannot have shifted others."""
    first = find_header(grid, headers)[0] if grid else 0
    width = len(grid[first][1]) if grid else 0
    if lines := [line for line, row in grid[first:] if any(map(cell_text, row[width:]))]:
        warnings.append(f"{name}: cells under no heading are left out, in row {listed(lines)}.")
    rows = [(line, row[:width]) for line, row in grid[first:] if any(map(cell_text, row[:width]))]
    return grid[:first] + rows


def _under_header(grid: Grid, name: str, warnings: list[str]) -> Table:
    headings = grid[0][1]
    header = [" ".join(cell_text(cell).split()) for cell in headings]
    check_extent(name, cells=len(header) * len(grid))
    table = Table(name, header, [], [], warnings)
    for line, row in grid[1:]:
        if row == headings or (len(header) > 1 and _is_comment(row)):
            continue
        if any(map(cell_text, row[len(header) :])):
            raise InputError(
                f"{name}, row {line} has {len(row)} cells under {len(header)} headings. Give every column "
                "a heading, and put quotation marks round values that hold the separator."
            )
        table.rows.append(row[: len(header)] + [""] * (len(header) - len(row)))
        table.lines.append(line)
    if len(table.rows) > 1 and normalise(next(filter(cell_text, table.rows[-1]))) in _SUMS:
        table.rows.pop()
        warnings.append(f"{name}: row {table.lines.pop()} holds totals and is left out.")
    return table


def _is_comment(row: list[object]) -> bool:
    """Return whether a row is a comment.

    `#12` alone may be a turbine that lacks its position, so a comment needs a space.
    """
    return isinstance(row[0], str) and row[0].startswith("# ") and not any(map(cell_text, row[1:]))
