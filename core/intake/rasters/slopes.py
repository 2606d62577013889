"""The cells of the depth raster that are too steep, by the method of QGIS's Slope (Horn 1981)."""

import math
import numbers

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...geometry.arrays import Flags, Floats, Geometries
from ...projection.backend import Box, Raster
from ...projection.plane import Plane, box_around, grown, lattice
from ...remarks import Remarks
from ...settings import Settings
from ..layers.opening import Opener
from ..layers.shapes import polygons_of
from .bathymetry import metres_per_unit
from .opening import open_depth
from .windows import Window, fitted, read_cells, window_of

_STRIP_CELLS, _KEPT_CELLS = 1_000_000, 40_000_000
_MOST_CORNERS = 400_000  # of the outline of the steep cells
_TRUE_SCALE = 0.01  # a grid whose metres are this near the ground's is taken at its word, as QGIS does
_BEND_M = 250.0  # a row of cells is a curve in the plane


def read_steep(settings: Settings, plane: Plane, reach: Box, opener: Opener) -> BaseGeometry | None:
    """Return the steep cells within `reach`, as polygons."""
    limit_deg, remarks = settings.max_slope_deg, opener.remarks
    if limit_deg is None:
        return None
    if settings.depth is None or isinstance(settings.depth, numbers.Real):
        raise InputError("site.max_slope_deg needs a raster. Give one as site.depth, or leave the limit out.")
    said = Remarks()  # reading the depths has said all this
    opener = Opener(opener.gis, opener.crs, said)
    raster = open_depth(settings.depth, opener)
    crs = opener.crs_of(raster.name, raster.crs)
    window = window_of(raster, crs, plane, grown(reach, 1.0), said)
    xy = lattice(reach, 15)
    cells = window.to_cell(xy) * window.block
    cell_m = _cell_sizes_m(raster, xy, cells, remarks)
    steep, block = _steep_cells(raster, window, cell_m / metres_per_unit(raster, said), limit_deg)
    share = float(steep.mean())
    while _corners(steep) > _MOST_CORNERS:
        steep, block = _any_in_blocks(steep, 2), 2 * block
    if not share:
        remarks.notes.append(f"No cell of {raster.name} at the farm is steeper than {limit_deg:g}°.")
        return None
    remarks.notes.append(
        f"{100 * share:.2g} % of the cells of {raster.name} in and round the farm are steeper "
        f"than {limit_deg:g}°."
    )
    if block > 1:
        remarks.warnings.append(
            f"{raster.name} is too fine to follow each steep cell, so a block of {block} by {block} cells "
            "counts as steep if any of them is. To choose yourself, resample or smooth the raster."
        )
    to_plane = fitted(box_around(cells, 2 * block + 3), cells, xy, 0.005, raster.name)
    outlines = shapely.segmentize(_outlines(steep), max(_BEND_M / cell_m.max() / block, 1))
    low, high = np.reshape(grown(to_plane.box, -0.5), (2, 2))
    patches = shapely.transform(outlines, lambda corners: to_plane(np.clip(block * corners, low, high)))
    area = shapely.multipolygons(patches)
    return area if area.is_valid else polygons_of(shapely.union_all(shapely.make_valid(patches)))


def slopes_deg(heights: Floats, cell_sizes: Floats) -> Floats:
    """Return the slope of all but the outer cells.

    Beside a gap (NaN) a difference is taken from the middle, or left out.
    """
    gap = np.isnan(heights)
    # QGIS leaves out the left column where only its lowest cell is missing. So do we, to find the same cells.
    left_counts = ~gap[2:, :-2] | gap[:-2, 2:]
    across, down = _gradient(heights, True), _gradient(heights.T, left_counts.T).T
    return np.degrees(np.arctan(np.hypot(across / cell_sizes[0], down / cell_sizes[1])))


def _gradient(heights: Floats, first_counts: Flags | bool) -> Floats:
    """Return the gradient along the rows, as the mean of three rows with the middle one counted twice."""
    left, middle, right = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    rise = np.where(np.isnan(right), middle, right) - np.where(np.isnan(left), middle, left)
    run = np.where(np.isnan(rise), 0.0, 2 - np.isnan(left) - np.isnan(right))
    rise, run = (first_counts * rows[:-2] + 2 * rows[1:-1] + rows[2:] for rows in (np.nan_to_num(rise), run))
    return rise / np.where(run > 0, run, np.nan)


def _cell_sizes_m(raster: Raster, xy: Floats, cells: Floats, remarks: Remarks) -> Floats:
    steps = np.linalg.lstsq(np.c_[cells, np.ones(len(cells))], xy, rcond=None)[0][:2]
    ground_m = np.hypot(*steps.T)
    stated = np.hypot(*np.reshape(raster.geotransform, (2, 3))[:, 1:])
    if np.allclose(stated, ground_m, rtol=_TRUE_SCALE):
        return stated
    remarks.notes.append(
        f"The grid of {raster.name} is not in true metres, so slopes are taken over its cells' size on the "
        f"ground, {ground_m[0]:.3g} by {ground_m[1]:.3g} m. Reproject it to see them with QGIS's Slope."
    )
    return ground_m


def _steep_cells(raster: Raster, window: Window, cell_sizes: Floats, limit_deg: float) -> tuple[Flags, int]:
    """Find the cells that are too steep.

    Slopes are always those of the raster's own cells, but a vast window is kept in blocks of them.
    """
    column, row, width, height = window.cells
    block = math.ceil(math.sqrt(width * height / _KEPT_CELLS))
    step, strips = block * max(1, _STRIP_CELLS // (width * block)), []
    for first in range(0, height, step):
        shape = min(step, height - first) + 2, width + 2
        heights = read_cells(raster, column - 1, row + first - 1, shape, window.turn, set())
        strips.append(_any_in_blocks(slopes_deg(heights, cell_sizes) > limit_deg, block))
    return np.vstack(strips), block


def _any_in_blocks(cells: Flags, block: int) -> Flags:
    for axis in (0, 1):
        cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], block), axis=axis)
    return cells


def _corners(cells: Flags) -> int:
    return int(np.count_nonzero(np.diff(np.diff(cells, axis=0), axis=1)))


def _outlines(cells: Flags) -> Geometries:
    """Return the marked cells as polygons in (column, row), made from the straight runs of their borders."""
    padded, borders = np.pad(cells, 1).astype(np.int8), []
    for grid, axes in ((padded, [1, 0]), (padded.T, [0, 1])):
        side = np.diff(grid, axis=0)
        line, place = np.nonzero(np.diff(side, axis=1))
        run = np.flatnonzero(side[line, place + 1])
        borders.append(np.c_[line, place][np.c_[run, run + 1]][..., axes])
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(np.vstack(borders))))
    column, row = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return faces[cells[row, column]]
