"""Coordinates in local metres, which have no place on the globe."""

import numpy as np

from ..geometry.arrays import Floats
from .backend import WGS84, Gis

LOCAL = "local"
LOCAL_WARNING = (
    "x and y are taken as metres east and north, and the farm is put at 0°N 0°E. Lengths and costs hold, but "
    "no latitude or longitude does."
)
_NEAR_ORIGIN_DEG = 5.0


def asks_for_local(crs: str | None) -> bool:
    return crs is not None and crs.casefold() == LOCAL


def local_crs(xy: Floats) -> str:
    """Return a true-scale CRS that puts these points, shape (n, 2), at 0°N 0°E."""
    east, north = np.round(xy.mean(axis=0), -3) + 0.0  # adding zero turns -0 into 0
    return f"+proj=tmerc +lat_0=0 +lon_0=0 +k=1 +x_0={east:.0f} +y_0={north:.0f} +datum=WGS84 +units=m"


def has_origin_at_farm(crs: str, gis: Gis) -> bool:
    """Return whether a CRS is a local one in which small coordinates are in order, also once a file has held
    it.
    """
    info = gis.describe_crs(crs)
    if info.geographic or info.area is not None:
        return False
    return bool(np.abs(gis.transform(np.zeros((1, 2)), crs, WGS84)).max() < _NEAR_ORIGIN_DEG)
