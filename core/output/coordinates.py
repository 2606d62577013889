"""The coordinates that are handed to others: degrees in WGS 84, and eastings and northings."""

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from ..projection.backend import WGS84
from ..projection.plane import Plane, unwrap


class Grid(NamedTuple):
    """A projected CRS, and its name for a reader."""

    crs: str
    name: str


def grid_of(plane: Plane) -> Grid:
    """Return the turbine layer's CRS if it is projected, and otherwise the UTM zone of the farm's centre."""
    crs = plane.crs
    if plane.gis.describe_crs(crs).geographic:
        zone = int((plane.longitude + 180) % 360 // 6) + 1
        crs = f"EPSG:{(32600 if plane.latitude >= 0 else 32700) + zone}"
    name = plane.gis.describe_crs(crs).name
    return Grid(crs, "the turbine layer's CRS" if name.lower() in ("", "unknown", "unnamed") else name)


def to_grid(plane: Plane, xy: Floats) -> Floats:
    """Return eastings and northings in `grid_of(plane)`, for points of the plane of shape (points, 2)."""
    crs = grid_of(plane).crs
    return plane.to_layer(xy) if crs == plane.crs else plane.to_crs(xy, crs)


def to_degrees(plane: Plane, xy: Floats) -> Floats:
    """Return longitudes from -180° to 180° and latitudes, for points of the plane of shape (points, 2)."""
    longitude, latitude = plane.to_crs(xy, WGS84).T
    return np.c_[unwrap(longitude, 0), latitude]
