"""The parts of a survey in which the zones lie too close together for cables to weave between them.

The search must see these, so that it leads its cables round them.
"""

import numpy as np
import shapely
from scipy.ndimage import uniform_filter
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Floats
from ..geometry.discs import circles_round
from .barred import basins_of
from .tuning import DENSE_FIELDS


def with_dense_fields(barred: BaseGeometry, exclusions: BaseGeometry, structures_xy: Floats) -> BaseGeometry:
    """Return the barred area together with the dense fields, as far as those leave each structure a way out.

    Args:
        barred: The area in which no cable may run, without the small zones.
        exclusions: All exclusion zones, of any size.
        structures_xy: The turbines and the fixed substations, of shape (structures, 2).
    """
    cell_m = DENSE_FIELDS.cell_m
    parts = shapely.get_parts(exclusions)
    centres = circles_round(parts)[0]
    # A few wrecks do not make a field, so each zone counts only for a little, however large it is.
    window_m2 = (DENSE_FIELDS.window_cells * cell_m) ** 2
    areas_m2 = np.minimum(shapely.area(parts), DENSE_FIELDS.most_cover_of_one * window_m2)
    low = structures_xy.min(axis=0) - DENSE_FIELDS.round_the_farm_m
    high = structures_xy.max(axis=0) + DENSE_FIELDS.round_the_farm_m
    x, y = (np.arange(first, last, cell_m) for first, last in zip(low, high, strict=True))
    covered_m2 = np.histogram2d(centres.real, centres.imag, (x, y), weights=areas_m2)[0]
    cover = uniform_filter(covered_m2 / cell_m**2, DENSE_FIELDS.window_cells)

    column, row = np.nonzero(cover > DENSE_FIELDS.least_cover)
    corners_xy = np.c_[x[column], y[row]]
    is_apart = cKDTree(structures_xy).query(corners_xy + cell_m / 2)[0] > DENSE_FIELDS.round_structures_m
    cells = shapely.box(*corners_xy[is_apart].T, x[column[is_apart] + 1], y[row[is_apart] + 1])
    cell_cover = cover[column, row][is_apart]
    structures = shapely.points(structures_xy)
    least_cover = DENSE_FIELDS.least_cover
    while (is_dense := cell_cover > least_cover).any():
        # Simplifying turns the steps of the cells into slants, which have fewer corners to route round.
        fields = shapely.make_valid(shapely.union_all(cells[is_dense]).simplify(0.75 * cell_m)).buffer(0)
        area = shapely.union(barred, fields)
        if len(set(basins_of(area, structures))) <= len(set(basins_of(barred, structures))):
            return area
        least_cover *= DENSE_FIELDS.cover_growth
    return barred
