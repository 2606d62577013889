"""From a path or a door's object to one raster of depths that has its place on the map."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from ...errors import InputError
from ...formats.sources import split_source
from ...formats.spelling import normalise
from ...geometry.arrays import Floats
from ...projection.backend import WGS84, Gis, Raster
from ...wording import listed
from ..layers.opening import Opener, existing

_FORMATS = "Depths are read from GeoTIFF, NetCDF, ASCII grids, BAG and the other raster formats of GDAL."
# For the variable of depths, surest first.
_DEPTHS = ("(water)?depth|elevation|bathymetry", "z|band1|topo|height", ".*(depth|elev|bathy).*")
_LONGITUDES = ("lon", "longitude", "Longitude", "LON", "Lon", "LONGITUDE")
_EAST = ("x", "X", "easting", "Easting", "east", *_LONGITUDES)
_NORTH = ("y", "Y", "northing", "Northing", "north", "lat", "latitude", "Latitude", "LAT", "Lat", "LATITUDE")
_UNEVEN_CELLS = 0.25


def open_depth(source: Any, opener: Opener) -> Raster:
    """`depth.nc|layername=NAME` names a variable."""
    gis = opener.gis
    if isinstance(source, str | os.PathLike):
        file, variable = split_source(source)
        path = str(existing(file, "site.depth"))
        variable = _variable(path, variable, opener)
        try:
            raster = gis.open_raster(f'NETCDF:"{path}":{variable}' if variable else path)
        except InputError as error:
            raise InputError(f"{error} {_FORMATS}") from None
        raster = replace(raster, name=file.name)
    else:
        raster = gis.open_raster(source)
        named = re.fullmatch(r'(?i)netcdf:"?(.+?)"?:([^:]+)', raster.source)
        path = named[1] if named else raster.source
        variable = named[2] if named else next(iter(gis.list_variables(path) if path else ()), None)
    if raster.holds_colours:
        raise InputError(
            f"{raster.name} is a picture: its cells are colours, not depths. "
            "Give the raster of depths that it was drawn from, or a number."
        )
    if variable and _is_unplaced(raster):
        raster = _on_its_axes(raster, path, variable, opener)
    if _is_unplaced(raster):
        raise InputError(
            f"{raster.name} does not say where its cells lie. Give a georeferenced raster, or a NetCDF grid "
            "with axes called x and y, or lon and lat."
        )
    in_degrees = (
        variable and not raster.crs and abs(raster.geotransform[3]) <= 91 and _axis(path, _LONGITUDES, gis)
    )
    if in_degrees and not (opener.crs and gis.describe_crs(opener.crs).geographic):
        opener.remarks.notes.append(f"The longitudes and latitudes of {raster.name} are taken as WGS 84.")
        return replace(raster, crs=WGS84)
    return raster


def _variable(path: str, wanted: str | None, opener: Opener) -> str | None:
    names, file = opener.gis.list_variables(path), Path(path).name
    if wanted:
        same = (
            [wanted] if wanted in names else [name for name in names if name.casefold() == wanted.casefold()]
        )
        if not same:
            raise InputError(f'{file} has no variable "{wanted}". Its NetCDF grids: {listed(names)}.')
        return same[0]
    if len(names) < 2:
        return next(iter(names), None)
    fitting = (
        [n for n in names if re.fullmatch(words, normalise(n.rpartition("/")[2]))] for words in _DEPTHS
    )
    likely = next(filter(None, fitting), names)
    if len(likely) > 1:
        raise InputError(
            f"{file} has several variables ({listed(names)}), and it is not clear which is site.depth. "
            f'Name it: "{file}|layername={likely[0]}".'
        )
    others = listed(name for name in names if name != likely[0])
    opener.remarks.notes.append(
        f'The variable "{likely[0]}" of {file} is read, and not {others}. Choose with |layername=NAME.'
    )
    return likely[0]


def _is_unplaced(raster: Raster) -> bool:
    """GDAL then counts in cells."""
    return (
        np.abs(raster.geotransform)[[0, 1, 2, 4, 5]].tolist() == [0, 1, 0, 0, 1]
        and raster.geotransform[3] == 0
    )


def _axis(path: str, names: tuple[str, ...], gis: Gis) -> tuple[str, Floats] | None:
    for name in names:
        with suppress(InputError):
            axis = gis.open_variable(path, name)
            if axis.height == 1 and axis.width > 1:
                return name, axis.read(0, 0, axis.width, 1)[0] * (1000 if axis.unit == "km" else 1)
    return None


def _on_its_axes(raster: Raster, path: str, variable: str, opener: Opener) -> Raster:
    """GDAL places a grid only where its axes carry the attributes of the CF conventions."""
    east, north = (_axis(path, names, opener.gis) for names in (_EAST, _NORTH))
    if not (east and north) or {len(east[1]), len(north[1])} != {raster.width, raster.height}:
        return raster
    (x, step_x), (y, step_y) = (_first_edge_and_step(*axis, raster.name) for axis in (east, north))
    x_first = len(east[1]) != raster.width
    if raster.width == raster.height:
        order = _dimensions(path, variable)
        x_first = order[-1:] == (north[0],)
        if not order:
            opener.remarks.warnings.append(
                f"{raster.name} is square, and is taken to have a row for each {north[0]}, as is usual. "
                "If its dimensions are in the other order, save it as a GeoTIFF."
            )
    opener.remarks.notes.append(f"{raster.name} is placed by its axes {east[0]} and {north[0]}.")
    grid = (x, 0.0, step_x, y, step_y, 0.0) if x_first else (x, step_x, 0.0, y, 0.0, step_y)
    return replace(raster, geotransform=grid, read=opener.gis.open_variable(path, variable).read)


def even_step(centres: Floats) -> float | None:
    """From one cell's centre to the next, if they are evenly spaced."""
    even, step = np.linspace(centres[0], centres[-1], len(centres), retstep=True)
    return float(step) if np.abs(centres - even).max() < _UNEVEN_CELLS * abs(step) else None


def _first_edge_and_step(axis: str, centres: Floats, name: str) -> tuple[float, float]:
    if (step := even_step(centres)) is None:
        raise InputError(f"The axis {axis} of {name} is not evenly spaced. Resample it to a regular grid.")
    return float(centres[0] - step / 2), step


def _dimensions(path: str, variable: str) -> tuple[str, ...]:
    """GDAL does not tell them. Empty for NetCDF-4, which SciPy does not read."""
    with suppress(TypeError, ValueError, LookupError, OSError), open(path, "rb") as file:
        if file.read(3) == b"CDF":
            with netcdf_file(path) as dataset:
                return tuple(dataset.variables[variable].dimensions)
    return ()
