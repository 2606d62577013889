"""windIO's bathymetry, a grid or a list of points, as a raster in memory."""

import numpy as np

from ...geometry.arrays import Floats
from ...intake.rasters.bathymetry import lone_filler
from ...intake.rasters.soundings import grid_raster, gridded
from ...projection.backend import Raster
from ...remarks import Remarks
from .document import Node

_SURELY_MISPLACED = 0.1  # of the turbines, on no data


def read_bathymetry(node: Node, crs: str, turbines_xy: Floats, remarks: Remarks) -> Raster | float:
    x, y, depth = _points(node)
    if not (known := np.isfinite(depth)).any():
        raise node["depth"].error("has no values. Fill it, or set site.depth.")
    if np.ptp(depth[known]) == 0:
        return abs(float(depth[known][0]))
    xs, ys, grid = gridded(x, y, depth, node.name, remarks)
    if (filler := lone_filler(grid)) is not None:
        grid[grid == filler] = np.nan
        remarks.warnings.append(
            f"In {node.name}, {filler:g} fills much of the grid and lies far from every other value, so it "
            "is taken as no data. If it is a depth, give the grid as site.depth."
        )
    columns, rows = (
        np.abs(axis - at[:, None]).argmin(axis=1) for axis, at in zip((xs, ys), turbines_xy.T, strict=True)
    )
    lost = np.isnan(grid[rows, columns])
    if lost.sum() > 2 and lost.mean() >= _SURELY_MISPLACED and not np.isnan(grid[::-1][rows, columns]).any():
        grid = grid[::-1]
        remarks.warnings.append(
            f"By its y axis, {node.name} has no data at {lost.sum()} turbines. Upside down it has data "
            "at each, so it is read that way. Check the depths on the map, or set site.depth."
        )
    return grid_raster(node.name, crs, xs, ys, grid)


def _points(node: Node) -> tuple[Floats, Floats, Floats]:
    """Return the x, the y and the depth of each point.

    The schema has a depth for each point. An included NetCDF file has one for each x and y.
    """
    coordinates, depths = node.get("coordinates") or node, node["depth"]
    x, y, depth = coordinates["x"].numbers(), coordinates["y"].numbers(), np.atleast_1d(depths.array())
    if depth.shape == x.shape == y.shape:
        return x, y, depth
    dims = depths.get("dims") if isinstance(depths.value, dict) else None
    if (dims.each()[0].value == "x") if dims else depth.shape != (len(y), len(x)):
        depth = depth.T
    if depth.shape != (len(y), len(x)):
        raise depths.error(f"has {depth.size} values for {len(x)} x and {len(y)} y. Give one for each point.")
    return np.tile(x, len(y)), np.repeat(y, len(x)), depth.ravel()
