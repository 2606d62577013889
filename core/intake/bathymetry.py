"""Water depth from a raster: only the window that the farm needs, on the raster's own cells."""

import math
import numbers
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.polynomial.polynomial import polyval2d, polyvander2d

from ..errors import InputError
from ..formats.spelling import normalise
from ..limits import MAX_WINDOW_CELLS
from ..model.arrays import Flags, Floats
from ..model.depth import ConstantDepth, Depth, DepthGrid
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from .door import Box, Raster
from .opening import Opener
from .plane import Plane, box_around, grown, lattice, place_name, unwrap
from .rasters import open_depth
from .structures import Structures

ASSUMED_DEPTH_M = 20.0
_KEPT_CELLS = 4_000_000  # a finer window is kept as the deepest of each block of cells
_STRIP_CELLS = 4_000_000
_DEEPEST_M = SETTINGS["depth"].high or 0
_FILLERS = (9999, 999)  # stand for no data in rasters that do not declare it
_FEWEST_LEVELS, _FILLER_SHARE = 5, 0.05  # a raster of fewer levels may well be drawn in steps
_FARM_MARGIN_M = 200.0
_CLEAR_MAJORITY = 0.8
_FIT_M = 0.005
_UNLIKELY_DEPTH_M = 500.0  # few farms float deeper, and 5 m in centimetres is as much
_METRES = re.compile(r"m|met(er|re)s?.*|m(lat|msl|llw|cd)|")
_OTHER_UNITS = (
    ("US survey feet", 1200 / 3937, re.compile(r"(us|survey)+(ft|foot|feet)|(ft|foot|feet)us")),
    ("feet", 0.3048, re.compile(r"(international|intl)?(ft|foot.*|feet.*)")),
    ("fathoms", 1.8288, re.compile(r"fath(om.*)?|ftm|fms?|fth")),
)


@dataclass(frozen=True, eq=False)
class CellMap:
    """From the plane to a window's (column, row): a polynomial, so that it needs no door.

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
    """The raster's `cells` at the farm (column, row, width, height), which are kept `block` by `block`.

    `to_cell` and `cell_m` are those of the blocks. A world map starts again after `turn` columns.
    """

    to_cell: CellMap
    cell_m: float
    cells: tuple[int, int, int, int]
    block: int
    turn: int


def read_depth(settings: Settings, structures: Structures, reach: Box, opener: Opener) -> Depth:
    source, remarks = settings.depth, opener.remarks
    if source is None:
        ends = " and the cable at each end" if settings.end_depth_factor else ""
        remarks.warnings.append(
            f"No depth is given, so {ASSUMED_DEPTH_M:g} m is assumed for the spacing of cables{ends}. "
            "Set site.depth."
        )
        return ConstantDepth(ASSUMED_DEPTH_M)
    if isinstance(source, numbers.Real):
        return ConstantDepth(float(source))
    raster = open_depth(source, opener)
    reach = grown(reach, 1.0)
    crs = opener.crs_of(raster.name, raster.crs)
    to_cell, cell_m, cells, block, turn = window_of(raster, crs, structures.plane, reach, remarks)
    least, most, gaps = _blocks(raster, cells, block, turn, remarks)

    farm = shapely.multipoints(structures.xy).convex_hull.buffer(_FARM_MARGIN_M)
    in_farm = _cells_under(farm, to_cell, most.shape)
    known = in_farm & ~np.isnan(most)
    if not known.any():
        raise _misses(raster, structures.plane)
    elevations = _holds_elevations(most[known], settings.depth_sign, raster.name)
    depth_m = (-least if elevations else most) * metres_per_unit(raster, remarks)
    deepest_m, dry = float(depth_m[known].max()), float((depth_m[known] <= 0).mean())
    if deepest_m <= 0:
        raise InputError(
            f"{raster.name} shows no water in the farm when read as "
            f"{'elevations' if elevations else 'depths'}. "
            "Check site.depth_sign and the raster."
        )
    remarks.notes.append(
        f"{raster.name} is read as {'elevations, negative' if elevations else 'depths, positive'} under water"
        f"{' (detected; depth_sign overrides)' if settings.depth_sign == 'auto' else ''}: "
        f"{max(float(depth_m[known].min()), 0):.1f} to {deepest_m:.1f} m deep in the farm."
    )
    if deepest_m > _UNLIKELY_DEPTH_M:
        remarks.warnings.append(
            f"{raster.name} makes the farm up to {deepest_m:,.0f} m deep. Check the unit of its values: "
            "they are taken as metres unless it states feet or fathoms."
        )
    if (filler := lone_filler(most[known])) is not None:
        remarks.warnings.append(
            f"In {raster.name}, {filler:g} covers {_share((most[known] == filler).mean())} of the farm and "
            "lies far from every other value. It is taken as a depth. If it stands for no data, declare it "
            "so."
        )
    if dry:
        remarks.warnings.append(
            f"{raster.name} shows {_share(dry)} of the farm as dry. Its depth counts as 0 m."
        )
    fallback_m = deepest_m if settings.depth_fallback_m is None else settings.depth_fallback_m
    chosen = "its greatest depth in the farm" if settings.depth_fallback_m is None else "depth_fallback_m"
    if gaps[in_farm].any():
        remarks.warnings.append(
            f"{raster.name} has no data for {_share(gaps[in_farm].mean())} of the farm. "
            f"There {fallback_m:.1f} m is taken, which is {chosen}."
        )
    elif gaps.any():
        remarks.notes.append(f"Round the farm, {fallback_m:.1f} m is taken where {raster.name} has no data.")
    depth_m = np.maximum(np.where(gaps, np.fmax(depth_m, fallback_m), depth_m), 0)
    return DepthGrid(depth_m, to_cell, cell_m, fallback_m)


def lone_filler(values: Floats) -> float | None:
    """The deepest value, if it fills many cells and lies too far from the others to be a seabed with them."""
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(levels) <= _FEWEST_LEVELS:
        return None
    order = np.argsort(np.abs(levels))
    *others, deepest = levels[order]
    apart = abs(deepest - others[-1]) > np.ptp(others) / 2
    return float(deepest) if apart and counts[order[-1]] > _FILLER_SHARE * counts.sum() else None


def metres_per_unit(raster: Raster, remarks: Remarks) -> float:
    unit = normalise(raster.unit)
    for name, metres, spellings in _OTHER_UNITS:
        if spellings.fullmatch(unit):
            remarks.notes.append(f"{raster.name} states its unit as {name}, and is converted to metres.")
            return metres
    if not _METRES.fullmatch(unit):
        remarks.warnings.append(
            f'{raster.name} states its unit as "{raster.unit}", but its values are taken as metres. '
            "If they are not, convert them."
        )
    return 1.0


def window_of(raster: Raster, crs: str, plane: Plane, reach: Box, remarks: Remarks) -> Window:
    xy = lattice(reach, 15)
    raster_xy = plane.to_crs(xy, crs)
    origin, axes = (
        np.reshape(raster.geotransform, (2, 3))[:, 0],
        np.reshape(raster.geotransform, (2, 3))[:, 1:],
    )
    if not np.isfinite(raster_xy).all() or np.linalg.det(axes) == 0:
        raise _misses(raster, plane)
    turn = 0  # the columns after which a map of the whole world starts again
    if plane.gis.describe_crs(crs).geographic:
        middle = (origin + axes @ [raster.width / 2, raster.height / 2])[0]
        raster_xy[:, 0] = unwrap(raster_xy[:, 0], float(unwrap(np.array(plane.longitude), middle)))
        turn = round(360 / abs(axes[0, 0])) if raster.width * abs(axes[0, 0]) > 359 else 0
    cells = np.linalg.solve(axes, (raster_xy - origin).T).T
    west, south, east, north = box_around(cells)
    if east < 0 or north < 0 or west > raster.width or south > raster.height:
        raise _misses(raster, plane)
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


def _blocks(
    raster: Raster, window: tuple[int, int, int, int], block: int, turn: int, remarks: Remarks
) -> tuple[Floats, Floats, Floats]:
    """Each block's least and greatest value, and whether it has a gap. The sign is not known yet."""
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
    """NaN beyond the raster, and in place of values that stand for no data. Those are added to `fillers`."""
    values = np.full(shape, np.nan, np.float32)
    for shift in {0, turn, -turn}:
        _read_into(values, raster, column + shift, row)
    size = np.abs(values)
    if (filler := (size > _DEEPEST_M) | np.isin(size, _FILLERS)).any():
        fillers.add(f"{values[filler][0]:g}")
        values[filler] = np.nan
    return values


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


def _in_box(xy: Floats, box: Box) -> Flags:
    low, high = np.reshape(box, (2, 2))
    return (2 * xy - low - high) / (high - low)


def _cells_under(farm: shapely.Polygon, to_cell: CellMap, shape: tuple[int, ...]) -> Flags:
    inside = farm.intersection(shapely.box(*grown(to_cell.box, -0.5)))
    outline = shapely.Polygon(to_cell(shapely.get_coordinates(inside.segmentize(1000))))
    under = np.zeros(shape, bool)
    # The farm is convex, so each row of cells meets it in one run.
    rows = np.arange(shape[0])
    runs = shapely.bounds(shapely.intersection(outline.convex_hull, shapely.box(0, rows, shape[1], rows + 1)))
    for row in np.flatnonzero(np.isfinite(runs[:, 0])):
        under[row, math.floor(runs[row, 0]) : math.ceil(runs[row, 2])] = True
    return under


def _holds_elevations(values: Floats, sign: str, name: str) -> bool:
    if sign != "auto":
        return sign == "negative"
    below, above = int((values < 0).sum()), int((values > 0).sum())
    if max(below, above) < _CLEAR_MAJORITY * (below + above):
        raise InputError(
            f"{name} runs from {values.min():.1f} to {values.max():.1f} in the farm, "
            "so its sign is not clear. "
            'Set site.depth_sign to "negative" for elevations or "positive" for depths.'
        )
    return below > above


def _misses(raster: Raster, plane: Plane) -> InputError:
    return InputError(
        f"{raster.name} misses the farm: it has no depth at {place_name(plane.longitude, plane.latitude)}. "
        "Check its CRS and extent, or give site.depth as a number."
    )


def _share(share: float) -> str:
    return "under 1 %" if share < 0.01 else f"{100 * share:.0f} %"
