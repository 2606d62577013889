"""Water depth over the farm's plane."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates, maximum_filter

from ...geometry.arrays import Floats


@dataclass(frozen=True)
class ConstantDepth:
    depth_m: float
    cell_m = float("inf")

    @property
    def deepest_m(self) -> float:
        return self.depth_m

    @property
    def shallowest_m(self) -> float:
        return self.depth_m

    def at(self, xy: Floats) -> Floats:
        return np.full(len(xy), self.depth_m)

    def deepest_near(self, xy: Floats) -> Floats:
        return self.at(xy)

    def smoothed(self) -> "ConstantDepth":
        return self


@dataclass(frozen=True, eq=False)
class DepthGrid:
    """A window of a raster in its own grid, positive down, with its gaps filled.

    `to_cell` takes points of the plane to fractional (column, row). `cell_m` is a cell's shorter side.
    """

    depth_m: Floats
    to_cell: Callable[[Floats], Floats]
    cell_m: float
    fallback_m: float

    @cached_property
    def deepest_m(self) -> float:
        return max(float(self.depth_m.max()), self.fallback_m)

    @cached_property
    def shallowest_m(self) -> float:
        return min(float(self.depth_m.min()), self.fallback_m)

    def at(self, xy: Floats) -> Floats:
        return self._read(self.depth_m, xy)

    def deepest_near(self, xy: Floats) -> Floats:
        """The greatest depth within a cell of each point, so that samples along a route miss nothing."""
        return self._read(self._widened, xy)

    def smoothed(self) -> "DepthGrid":
        """Linear between the cells' centres, in place of a step from cell to cell."""
        return _SmoothGrid(self.depth_m, self.to_cell, self.cell_m, self.fallback_m)

    @cached_property
    def _widened(self) -> Floats:
        return maximum_filter(self.depth_m, size=3, mode="constant", cval=self.fallback_m)

    def _read(self, grid: Floats, xy: Floats) -> Floats:
        # A point on a cell's edge must not be left to the rounding of a change of CRS.
        column, row = np.floor(self.to_cell(xy) + 1e-5).astype(int).T
        inside = (row >= 0) & (row < grid.shape[0]) & (column >= 0) & (column < grid.shape[1])
        depth = np.full(len(xy), self.fallback_m)
        depth[inside] = grid[row[inside], column[inside]]
        return depth


class _SmoothGrid(DepthGrid):
    def _read(self, grid: Floats, xy: Floats) -> Floats:
        return map_coordinates(grid, self.to_cell(xy).T[::-1] - 0.5, float, order=1, mode="nearest")


Depth = ConstantDepth | DepthGrid
