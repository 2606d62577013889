"""Depths that are given at points, as a raster in memory."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from ...errors import InputError
from ...formats.decoding import decode, read_bytes
from ...formats.spelling import is_number, normalise
from ...formats.tables import Table, parse_table
from ...geometry.arrays import Floats
from ...limits import MAX_TABLE_BYTES, MIB
from ...projection.backend import Raster, RawLayer
from ...remarks import Remarks
from ...wording import listed
from ..layers.axes import axis_of
from ..layers.opening import Opener
from ..layers.point_tables import read_point_table, table_layer
from .names import likeliest_depths, unit_in
from .windows import is_filler

_TEXT_ENDINGS = (".xyz", ".csv", ".tsv", ".txt", ".dat", ".pts")
_WORKBOOKS = (".xlsx", ".xlsm")
_GRID_HEADERS = re.compile(r"(?i)\s*(ncols|nrows|north:|DSAA)")  # text rasters that GDAL reads
_MOORPY = re.compile(r"(?im)^\s*nGridX\s+(\d+)\s+nGridY\s+(\d+)\s")
_HEAD_BYTES = 4096
_LARGE_BYTES = 10 * MIB
_UNEVEN_CELLS = 0.25
_CELLS_TO_A_POINT = 4
_LEAST_CELLS = 40_000
_MOST_CELLS = 1_000_000


def lists_depths(path: Path) -> bool:
    """Return whether a file is a table of soundings, or MoorPy's grid."""
    suffix = path.suffix.lower()
    return suffix in _WORKBOOKS or (suffix in _TEXT_ENDINGS and not _GRID_HEADERS.match(_head(path)))


def is_large_and_plain(path: Path) -> bool:
    """Return whether a file has just x, y and the depth, in so many rows that GDAL had better try it as a
    grid.
    """
    if path.suffix.lower() not in _TEXT_ENDINGS or path.stat().st_size < _LARGE_BYTES:
        return False
    cells = _first_row(_head(path))
    if len(cells) != 3 or all(map(is_number, cells)):
        return len(cells) == 3
    east = axis_of(cells[0])
    return bool(east and east.plain and not east.north and unit_in(cells[2]) in ("", "m"))


def read_soundings(path: Path, wanted: str | None, opener: Opener) -> Raster:
    """Read a file of soundings as a raster. `wanted` names the column of depths, or a workbook's sheet."""
    if path.suffix.lower() in _WORKBOOKS:
        return table_raster(read_point_table(path, wanted, "depth|bathy|sound"), None, opener)
    head = _head(path)
    if _MOORPY.search(head):
        return _read_moorpy(path, opener.remarks)
    cells = _first_row(head)
    if len(cells) < 3 or not all(map(is_number, cells)):
        return table_raster(read_point_table(path, None, ""), wanted, opener)
    text = decode(read_bytes(path, MAX_TABLE_BYTES), path.name)[0]
    rows = "\n".join(" ".join(_cells(line)) for line in text.split("\n") if not line.startswith("#"))
    header = " ".join(["x", "y", "z", *(f"column{number + 1}" for number in range(3, len(cells)))])
    (opener.remarks.warnings if len(cells) > 3 and not wanted else opener.remarks.notes).append(
        f"{path.name} has no headings, so its first three columns are taken as x, y and the depth."
    )
    return table_raster(parse_table(f"{header}\n{rows}".encode(), path.name, ("x", "y")), wanted, opener)


def table_raster(table: Table, wanted: str | None, opener: Opener) -> Raster:
    return layer_raster(table_layer(table, opener.crs, opener.gis, opener.remarks), wanted, opener.remarks)


def layer_raster(layer: RawLayer, wanted: str | None, remarks: Remarks) -> Raster:
    """Grid a layer of points by the field `wanted`, or else by the one that is named for depth."""
    placed = shapely.get_type_id(layer.geometries) == 0
    if not placed.any():
        raise InputError(f"{layer.name} has no points. Give site.depth as soundings, a raster or a number.")
    names = [name for name in layer.fields if name]
    if wanted:
        fitting = [name for name in names if normalise(name) == normalise(wanted)]
    else:
        fitting = likeliest_depths(names) or (names if layer.from_table and len(names) == 1 else [])
    if len(fitting) != 1:
        raise InputError(
            f"It is not clear which field of {layer.name} holds the depths: it has {listed(names)}. "
            'Name one of them "depth".'
        )
    field = fitting[0]
    (remarks.notes if wanted or likeliest_depths([field]) else remarks.warnings).append(
        f'Depths are read from the field "{field}" of {layer.name}.'
    )
    values = Table(layer.name, [field], [[cell] for cell in layer.fields[field]]).numbers(field, np.nan)
    x, y = shapely.get_coordinates(layer.geometries[placed]).T
    return grid_raster(
        layer.name, layer.crs, *gridded(x, y, values[placed], layer.name, remarks), unit_in(field)
    )


def gridded(
    x: Floats, y: Floats, depth: Floats, name: str, remarks: Remarks
) -> tuple[Floats, Floats, Floats]:
    """Put points on a grid: their own if they lie on one, and else a fine one with linear depths.

    Args:
        x: Shape (n,), as are `y` and `depth`. A depth may be NaN.
        name: What messages call the points.
        remarks: Takes a note where depths are interpolated.

    Returns:
        The centres of the columns and of the rows, both rising, and the depths, shape (rows, columns).
    """
    xs = np.unique(x)
    ys = np.unique(y)
    if even_step(xs) and even_step(ys) and len(xs) * len(ys) <= 10 * len(depth):
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[np.searchsorted(ys, y), np.searchsorted(xs, x)] = depth
        return xs, ys, grid
    from scipy.interpolate import griddata  # slow to load, and seldom needed
    from scipy.spatial import QhullError

    # A value that stands for no data must not be blended into its neighbours.
    known = np.isfinite(depth) & ~is_filler(depth)
    x, y, depth = x[known], y[known], depth[known]
    side = round(np.clip(_CELLS_TO_A_POINT * len(depth), _LEAST_CELLS, _MOST_CELLS) ** 0.5)
    try:
        xs = np.linspace(x.min(), x.max(), side)
        ys = np.linspace(y.min(), y.max(), side)
        grid = griddata((x - xs[0], y - ys[0]), depth, tuple(np.meshgrid(xs - xs[0], ys - ys[0])))
    except (QhullError, ValueError):
        raise InputError(
            f"{name} has too few depths, or has its points in one line. Give more of them, or set site.depth "
            "to a number."
        ) from None
    remarks.notes.append(f"Depths are linear between the {len(depth):,} points of {name}.")
    return xs, ys, grid


def grid_raster(name: str, crs: str | None, xs: Floats, ys: Floats, grid: Floats, unit: str = "") -> Raster:
    """Return the result of `gridded` as a raster."""
    step_x, step_y = (float(np.ptp(axis)) / (len(axis) - 1) for axis in (xs, ys))
    corner = (float(xs[0]) - step_x / 2, step_x, 0.0, float(ys[-1]) + step_y / 2, 0.0, -step_y)
    return Raster(name, crs, len(xs), len(ys), corner, partial(_window, grid[::-1]), False, unit)


def even_step(centres: Floats) -> float | None:
    """Return the step from one cell's centre to the next, or None if they are not evenly spaced."""
    if len(centres) < 2:
        return None
    even, step = np.linspace(centres[0], centres[-1], len(centres), retstep=True)
    return float(step) if np.abs(centres - even).max() < _UNEVEN_CELLS * abs(step) else None


def _read_moorpy(path: Path, remarks: Remarks) -> Raster:
    """Read MoorPy's text grid.

    After the two counts comes a row of all x. Each further row has its y and then its depths.
    """
    text = decode(read_bytes(path, MAX_TABLE_BYTES), path.name)[0]
    counts = _MOORPY.search(text)
    columns, rows = map(int, counts.groups()) if counts else (0, 0)
    try:
        figures = np.array(text[counts.end() if counts else 0 :].split(), float)
        body = figures[columns:].reshape(rows, columns + 1)
    except ValueError:
        raise InputError(
            f"{path.name} is not the MoorPy grid of {columns} by {rows} depths that it claims to be. Check "
            "nGridX and nGridY, and that the file is whole."
        ) from None
    x, y = np.meshgrid(figures[:columns], body[:, 0])
    return grid_raster(
        path.name, None, *gridded(x.ravel(), y.ravel(), body[:, 1:].ravel(), path.name, remarks)
    )


def _head(path: Path) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path} (site.depth): {error.strerror or error}.") from None
    return head.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")


def _first_row(head: str) -> list[str]:
    """Return the cells of the first line that is no comment. A comment that names the axes is the header."""
    for line in head.split("\n"):
        cells = _cells(line.lstrip("# "))
        if cells and (not line.startswith("#") or sum(axis_of(cell) is not None for cell in cells) > 1):
            return cells
    return []


def _cells(line: str) -> list[str]:
    """Split a line into cells.

    A comma separates cells only where nothing else does, since it may be a decimal mark.
    """
    cells = [cell.rstrip(",") for cell in re.split(r"[;\s]+", line.strip()) if cell]
    return (
        cells
        if len(cells) > 2 and "(" not in line
        else [c.strip() for c in re.split("[,;\t]", line) if c.strip()]
    )


def _window(grid: Floats, column: int, row: int, width: int, height: int) -> Floats:
    return grid[row : row + height, column : column + width].copy()
