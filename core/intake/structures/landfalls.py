"""The points on the shore that export cables run to."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ...errors import InputError
from ...geometry.arrays import Floats
from ..layers.coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from ..layers.opening import Opener, Role
from ..layers.shapes import parts_for
from .points import MAX_FARM_RADIUS_M, Structures

LANDFALL = Role("site.landfall", ("point",), "landfall|landing|shore|登陆")


def read_landfalls(source: Any, structures: Structures, opener: Opener) -> Floats:
    """Read the points where the export may reach the shore.

    Only the nearest counts, so those too far to have a place in the plane are left out.
    """
    if source is None:
        return np.empty((0, 2))
    plane, remarks, layer = structures.plane, opener.remarks, opener.open(source, LANDFALL)
    xy = shapely.get_coordinates(parts_for(layer, LANDFALL, remarks).shapes)
    xy = xy[distances_from_farm_m(fitting_degrees(xy, layer, opener.gis), plane) <= MAX_FARM_RADIUS_M]
    if not len(xy):
        raise InputError(f"{missing_the_farm(layer, plane)} Check its CRS, or give another site.landfall.")
    xy = plane.from_crs(xy, str(layer.crs))
    gap_m = cdist(xy, structures.turbines.xy).min()
    remark = f"The nearest landfall of {layer.name} is {gap_m / 1000:,.1f} km from the turbines."
    if gap_m > NEAR_FARM_M:
        remarks.warnings.append(f"{remark} Check its position and CRS.")
    else:
        remarks.notes.append(remark)
    return xy
