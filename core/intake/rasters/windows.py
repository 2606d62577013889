"""The part of a raster that lies at the farm: where its cells are in the plane, and their values."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval2d, polyvander2d

from ...errors import InputError
from ...geometry.arrays import Flags, Floats
from ...limits import MAX_WINDOW_CELLS
from ...projection.backend import Box, Raster
from ...projection.plane import Plane, box_around, lattice, place_name, unwrap
from ...remarks import Remarks
from ...settings import SETTINGS

_KEPT_CELLS = 4_000_000  # a finer window is kept as the deepest of each block of cells
_STRIP_CELLS = 4_000_000
_DEEPEST_M = SETTINGS["depth"].high or 0
_FILLERS = (9999, 999)  # stand for no data in rasters that do not declare it
_FIT_M = 0.005


@dataclass(frozen=True, eq=False)
class CellMap:
    """This maps the plane to a window's (column, row), as a polynomial so that it needs no GIS library.

    Points outside the box that it was fitted on get a cell outside the window.
    """

    box: Box
    coefficients: Floats

    def __call__(self, xy: Floats) -> Floats:
        x, y = _in_box(np.asarray(xy, float).reshape(-1, 2), self.box).T
        cells = polyval2d(x, y, self.coefficients).T
        cells[(np.abs(x) > 1) | (np.abs(y) > 1)] = -1
        return cells


class Window(NamedTuple):
    """A window is the raster's `cells` at the farm (column, row, width, height), kept `block` by `block`.

    `to_cell` and `cell_m` are those of the blocks. A world map starts again after `turn` columns.
    """

    to_cell: CellMap
    cell_m: float
    cells: tuple[int, int, int, int]
    block: int
    turn: int


def window_of(raster: Raster, crs: str, plane: Plane, reach: Box, remarks: Remarks) -> Window:
    xy = lattice(reach, 15)
    raster_xy = plane.to_crs(xy, crs)
    origin, axes = (
        np.reshape(raster.geotransform, (2, 3))[:, 0],
        np.reshape(raster.geotransform, (2, 3))[:, 1:],
    )
    if not np.isfinite(raster_xy).all() or np.linalg.det(axes) == 0:
        raise missing_depths(raster, plane)
    turn = 0  # the columns after which a map of the whole world starts again
    if plane.gis.describe_crs(crs).geographic:
        middle = (origin + axes @ [raster.width / 2, raster.height / 2])[0]
        raster_xy[:, 0] = unwrap(raster_xy[:, 0], float(unwrap(np.array(plane.longitude), middle)))
        turn = round(360 / abs(axes[0, 0])) if raster.width * abs(axes[0, 0]) > 359 else 0
    cells = np.linalg.solve(axes, (raster_xy - origin).T).T
    west, south, east, north = box_around(cells)
    if east < 0 or north < 0 or west > raster.width or south > raster.height:
        raise missing_depths(raster, plane)
    column, row = math.floor(west) - 1, math.floor(south) - 1
    width, height = math.ceil(east) + 1 - column, math.ceil(north) + 1 - row
    cells_per_m = np.linalg.lstsq(np.c_[xy, np.ones(len(xy))], cells, rcond=None)[0][:2]
    cell_m = float(1 / np.linalg.norm(cells_per_m, axis=0).max())
    block = math.ceil(math.sqrt(width * height / _KEPT_CELLS))
    to_cell = fitted(reach, xy, (cells - [column, row]) / block, _FIT_M / cell_m / block, raster.name)
    to_read = min(width, raster.width) * min(height, raster.height)
    if to_read > MAX_WINDOW_CELLS or width * block > 10 * _STRIP_CELLS:
        raise InputError(
            f"{raster.name} is too fine: the farm takes {width * height:,} of its cells. "
            "Resample it to cells of a few metres."
        )
    if block > 1:
        remarks.notes.append(
            f"The {cell_m:.2g} m cells of {raster.name} are merged {block} by {block}, keeping the deepest."
        )
    return Window(to_cell, cell_m * block, (column, row, width, height), block, turn)


def read_blocks(
    raster: Raster, window: tuple[int, int, int, int], block: int, turn: int, remarks: Remarks
) -> tuple[Floats, Floats, Floats]:
    """Return each block's least and greatest value, and whether it has a gap. The sign is not known yet."""
    column, row, width, height = window
    across, down = -(-width // block), -(-height // block)
    least, most = np.full((2, down, across), np.nan, np.float32)
    gaps, fillers = np.ones((down, across), bool), set[str]()
    step = max(1, _STRIP_CELLS // (across * block * block))
    for first in range(max(0, -row // block), min(down, -((row - raster.height) // block)), step):
        rows = min(step, down - first)
        values = read_cells(
            raster, column, row + first * block, (rows * block, across * block), turn, fillers
        )
        blocks = values.reshape(rows, block, across, block)
        for grid, pick in ((least, np.fmin), (most, np.fmax)):
            grid[first : first + rows] = pick.reduce(pick.reduce(blocks, axis=1), axis=2)
        gaps[first : first + rows] = np.isnan(blocks).any(axis=(1, 3))
    if fillers:
        remarks.warnings.append(
            f"Values such as {min(fillers)} in {raster.name} are taken as no data, not metres."
        )
    return least, most, gaps


def read_cells(
    raster: Raster, column: int, row: int, shape: tuple[int, int], turn: int, fillers: set[str]
) -> Floats:
    """Read cells, with NaN beyond the raster and in place of values that stand for no data.

    Those are added to `fillers`.
    """
    values = np.full(shape, np.nan, np.float32)
    for shift in {0, turn, -turn}:
        _read_into(values, raster, column + shift, row)
    if (filler := is_filler(values)).any():
        fillers.add(f"{values[filler][0]:g}")
        values[filler] = np.nan
    return values


def is_filler(values: Floats) -> Flags:
    size = np.abs(values)
    return (size > _DEEPEST_M) | np.isin(size, _FILLERS)


def _read_into(values: Floats, raster: Raster, column: int, row: int) -> None:
    left, top = max(column, 0), max(row, 0)
    right, bottom = min(column + values.shape[1], raster.width), min(row + values.shape[0], raster.height)
    if left < right and top < bottom:
        part = np.clip(raster.read(left, top, right - left, bottom - top), -1e38, 1e38)
        values[top - row : bottom - row, left - column : right - column] = part


def fitted(box: Box, xy: Floats, cells: Floats, tolerance: float, name: str) -> CellMap:
    x, y = _in_box(xy, box).T
    for degree in range(1, 7):
        terms = polyvander2d(x, y, [degree, degree])
        coefficients = np.linalg.lstsq(terms, cells, rcond=None)[0]
        if (miss := np.abs(terms @ coefficients - cells).max()) < tolerance:
            break
    if miss > max(0.5, 1000 * tolerance):  # a datum shift by grid is not smooth, but stays well under this
        raise InputError(f"The CRS of {name} has a seam at the farm. Reproject the raster to a local CRS.")
    return CellMap(box, coefficients.reshape(degree + 1, degree + 1, 2))


def _in_box(xy: Floats, box: Box) -> Floats:
    low, high = np.reshape(box, (2, 2))
    return (2 * xy - low - high) / (high - low)


def missing_depths(raster: Raster, plane: Plane) -> InputError:
    return InputError(
        f"{raster.name} misses the farm: it has no depth at {place_name(plane.longitude, plane.latitude)}. "
        "Check its CRS and extent, or give site.depth as a number."
    )
