"""Rows of cells before they are a table: splitting delimited text, and finding the header under titles."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container, Iterator
from itertools import islice

from ..errors import InputError
from ..limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS, MAX_TITLE_ROWS
from .spelling import cell_text, is_number, normalise

Grid = list[tuple[int, list[object]]]  # the rows that hold something, each with its line number

_DELIMITERS = ("\t", ";", ",", "|", "，", " ")


def check_extent(name: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_TABLE_ROWS, "rows"),
        (columns, MAX_TABLE_COLUMNS, "columns"),
        (cells, MAX_TABLE_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{name} has more than {limit} {what}, the limit. Remove those not needed.")


def split_text(text: str, name: str, headers: Container[str]) -> Grid:
    """Split at the delimiter that gives the best header and the most even rows."""
    check_extent(name, rows=text.count("\n"))
    text = _with_header_like_rows(text)
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() - 1 :]
        if delimiter not in _DELIMITERS:
            raise InputError(f"{name} is separated by {delimiter}. Save it with commas or semicolons.")
    else:
        sample = text.lstrip()[:200_000]
        delimiter = max(_DELIMITERS, key=lambda d: _merit(sample, d, headers))
    if delimiter != " ":
        check_extent(name, cells=text.count(delimiter))
    grid: Grid = []
    try:
        for line, cells in _rows(text, delimiter):
            check_extent(name, columns=len(cells))
            if len(grid) > 0 and any(_holds_rows(c, delimiter, len(grid[-1][1])) for c in cells):
                raise InputError(f"{name}, row {line}: a quotation mark is not closed. Close or remove it.")
            grid.append((line, list(cells)))
    except csv.Error:
        after = grid[-1][0] if grid else 0
        raise InputError(
            f"{name}: a cell after row {after} is too long. Look for a quotation mark that is not closed."
        ) from None
    return grid


def _with_header_like_rows(text: str) -> str:
    """Split a header in the way that fits the rows.

    `numpy.savetxt` writes the header as a comment, whose separator need not be that of the rows.
    """
    match = re.match(r"\s*(?:#.*\n)*# (?P<header>.+)\n(?P<row>[-+.\d ].*)", text[:20_000])
    if match is None:
        return text
    for delimiter in ("\t", ";", " ", ","):
        cells = match["row"].split(None if delimiter == " " else delimiter)
        if len(cells) > 1 and all(is_number(cell) and not cell.endswith(",") for cell in cells):
            for own in ("\t", ";", ",", None):
                if len(headings := match["header"].split(own)) == len(cells):
                    header = delimiter.join(f'"{heading.strip()}"' for heading in headings)
                    return text[: match.start("header") - 2] + header + text[match.end("header") :]
    return text


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Return whether a stray quotation mark has drawn following rows into this cell."""
    return "\n" in cell and any(line.count(delimiter) >= width - 1 > 0 for line in cell.split("\n")[1:])


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells):
            yield line, cells
        line = reader.line_num + 1


def _merit(sample: str, delimiter: str, headers: Container[str]) -> tuple[int, bool, float]:
    try:
        grid: Grid = [(n, list(row)) for n, row in islice(_rows(sample, delimiter), 2 * MAX_TITLE_ROWS)]
    except csv.Error:
        grid = []
    if not grid:
        return 0, False, 0.0
    first, known = find_header(grid, headers)
    width = len(grid[first][1])
    body = [row for _, row in grid[first + 1 :]] or [grid[first][1]]
    even = sum(len(row) == width for row in body) / len(body)
    if delimiter == " " and even < 0.5:  # any heading or title falls into words
        return 0, False, 0.0
    return known, width > 1, even


def find_header(grid: Grid, headers: Container[str]) -> tuple[int, int]:
    """Return the index of the header row, and how many different words of `headers` it holds."""
    top = [[c for c in row if cell_text(c)] for _, row in grid[: MAX_TITLE_ROWS + 1]]
    words = [[c for c in row if isinstance(c, str) and _may_be_heading(c)] for row in top]
    known = [len({normalise(c) for c in row if normalise(c) in headers or c in headers}) for row in words]
    if max(known) > 1:
        return known.index(max(known)), max(known)
    if 1 in known and all(len(row) == 1 for row in top[known.index(1) :]):  # one column, as of WKT
        return known.index(1), 1
    usual = max(Counter(map(len, top)).items(), key=lambda item: (item[0] > 1, item[1], item[0]))[0]
    wordy = [i for i, row in enumerate(top) if not any(map(is_number, row))]
    for least in (usual, max(2, usual - 1)):
        for index in wordy:
            if len(top[index]) >= least:
                return index, known[index]
    return next(i for i, row in enumerate(top) if len(row) >= usual), 0


def _may_be_heading(cell: str) -> bool:
    """Rule out cells quickly that cannot be headings.

    Under a wrong delimiter a whole row of numbers is one cell, and matching each of those is slow.
    """
    return len(cell) < 100 and not normalise(cell).isdigit() and not is_number(cell)
