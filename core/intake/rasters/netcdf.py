"""Placing a NetCDF grid by the names of its axes."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.io import netcdf_file

from ...errors import InputError
from ...formats.spelling import normalise
from ...formats.units import METRES, factors_of
from ...geometry.arrays import Floats
from ...projection.backend import Gis, Raster
from ..layers.opening import Opener
from .soundings import even_step

_EAST = ("x", "X", "easting", "Easting", "east", "lon", "longitude", "Longitude", "LON", "Lon", "LONGITUDE")
_NORTH = ("y", "Y", "northing", "Northing", "north", "lat", "latitude", "Latitude", "LAT", "Lat", "LATITUDE")


def is_unplaced(raster: Raster) -> bool:
    """Return whether the raster has no place on the map, in which case GDAL counts in cells."""
    return np.abs(raster.geotransform).tolist() == [0, 1, 0, 0, 0, 1]


def on_its_axes(raster: Raster, path: str, variable: str, opener: Opener) -> Raster:
    """Place a variable where GDAL does not, or does so wrongly.

    GDAL needs the attributes of the CF conventions, and always takes the last dimension for x.
    """
    gis = opener.gis
    east, north = (_axis(path, names, gis) for names in (_EAST, _NORTH))
    if not (east and north):
        return raster
    if {len(east[1]), len(north[1])} != {raster.width, raster.height}:
        return raster
    x_first: bool | None = len(east[1]) != raster.width
    if raster.width == raster.height:
        x_first = _is_last_dimension(path, variable, north[0], gis)
        if x_first is None:
            opener.remarks.warnings.append(
                f"{raster.name} is square, and is taken to have a row for each {north[0]}, as is usual. "
                "If its dimensions are in the other order, save it as a GeoTIFF."
            )
    if not (x_first or is_unplaced(raster)):
        return raster
    (x, step_x), (y, step_y) = (_first_edge_and_step(*axis, raster.name) for axis in (east, north))
    opener.remarks.notes.append(f"{raster.name} is placed by its axes {east[0]} and {north[0]}.")
    grid = (x, 0.0, step_x, y, step_y, 0.0) if x_first else (x, step_x, 0.0, y, 0.0, step_y)
    return replace(raster, geotransform=grid, read=gis.open_variable(path, variable).read)


def _axis(path: str, names: tuple[str, ...], gis: Gis) -> tuple[str, Floats] | None:
    for name in names:
        with suppress(InputError):
            axis = gis.open_variable(path, name)
            if axis.height == 1 and axis.width > 1:
                # Feet are left alone, since they are then the unit of the CRS.
                is_km = factors_of(METRES).get(normalise(axis.unit)) == 1000
                return name, axis.read(0, 0, axis.width, 1)[0] * (1000 if is_km else 1)
    return None


def _first_edge_and_step(axis: str, centres: Floats, name: str) -> tuple[float, float]:
    if (step := even_step(centres)) is None:
        raise InputError(f"The axis {axis} of {name} is not evenly spaced. Resample it to a regular grid.")
    return float(centres[0] - step / 2), step


def _is_last_dimension(path: str, variable: str, axis: str, gis: Gis) -> bool | None:
    """Return whether the axis is the variable's last dimension, or None if the file does not tell.

    GDAL's NetCDF driver never does.

    SciPy reads the classic format. NetCDF-4 is HDF5, in which attributes number the dimensions.
    """
    with suppress(TypeError, ValueError, LookupError, OSError), open(path, "rb") as file:
        if file.read(3) == b"CDF":
            with netcdf_file(path) as dataset:
                return bool(dataset.variables[variable].dimensions[-1] == axis)
    of_grid, of_axis = (gis.band_tags(f'HDF5:"{path}"://{name.lstrip("/")}') for name in (variable, axis))
    # Some versions of GDAL put the variable's name before that of each attribute.
    numbers = [value.split() for key, value in of_grid.items() if key.endswith("_Netcdf4Coordinates")]
    own = [value.split() for key, value in of_axis.items() if key.endswith("_Netcdf4Dimid")]
    return numbers[0][-1:] == own[0] if numbers and own else None
