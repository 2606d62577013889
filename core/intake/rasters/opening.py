"""From a path or a front end's object to one raster of depths that has its place on the map."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...formats.sources import split_source
from ...formats.tables import Table
from ...projection.backend import WGS84, Raster
from ...remarks import Remarks
from ...wording import listed
from ..layers.opening import Opener, Role, existing
from .names import is_other_matter, likeliest_depths, unit_in
from .netcdf import is_unplaced, on_its_axes
from .soundings import is_large_and_plain, layer_raster, lists_depths, read_soundings, table_raster

_FORMATS = (
    "Depths are read from GeoTIFF, NetCDF, ASCII grids, BAG and the other raster formats of GDAL, and from "
    "tables or layers of soundings."
)
_SOUNDINGS = Role("site.depth", ("point",), "depth|bathy|sounding")


def open_depth(source: Any, opener: Opener) -> Raster:
    """Open a raster, or grid soundings. `|layername=NAME` names a variable, a band or a column."""
    raster = table_raster(source, None, opener) if isinstance(source, Table) else _open(source, opener)
    if raster.holds_colours:
        raise InputError(
            f"{raster.name} is a picture: its cells are colours, not depths. "
            "Give the raster of depths that it was drawn from, or a number."
        )
    if is_unplaced(raster):
        raise InputError(
            f"{raster.name} does not say where its cells lie. Give a georeferenced raster, or a NetCDF grid "
            "with axes called x and y, or lon and lat."
        )
    has_degrees = opener.crs and opener.gis.describe_crs(opener.crs).geographic
    if not raster.crs and not has_degrees and _is_in_degrees(raster):
        opener.remarks.notes.append(f"{raster.name} has no CRS and is in degrees, so it is taken as WGS 84.")
        return replace(raster, crs=WGS84)
    return raster


def _open(source: Any, opener: Opener) -> Raster:
    gis = opener.gis
    wanted = variable = None
    opened = source
    if isinstance(source, str | os.PathLike):
        file, wanted = split_source(source)
        path = str(existing(file, "site.depth"))
        if lists_depths(file):
            with suppress(InputError):
                if is_large_and_plain(file):
                    return gis.open_raster(path)
            return read_soundings(file, wanted, opener)
        if variables := gis.list_variables(path):
            variable = variables[_choose(variables, wanted, "variable", file.name, opener.remarks)]
            wanted = None
        opened = f'NETCDF:"{path}":{variable}' if variable else path
    try:
        raster = gis.open_raster(opened)
    except InputError as error:
        try:
            layer = opener.open(source, _SOUNDINGS)
        except InputError:
            raise InputError(f"{error} {_FORMATS}") from None
        return layer_raster(layer, None, opener.remarks)
    name = Path(path).name if opened is not source else raster.name
    if opened is source:
        named = re.fullmatch(r'(?i)netcdf:"?(.+?)"?:([^:]+)', raster.source)
        path = named[1] if named else raster.source
        variable = named[2] if named else next(iter(gis.list_variables(path) if path else ()), None)
    if variable:
        return on_its_axes(replace(raster, name=name), path, variable, opener)
    bands = raster.band_names or ("",)
    band = _choose(bands, wanted, "band", name, opener.remarks) if wanted or any(bands) else 0
    if band:
        raster = gis.open_raster(opened, band + 1)
    elif len(bands) > 1 and not (wanted or any(bands)):
        opener.remarks.warnings.append(
            f"The {len(bands)} bands of {name} have no names, so the first is read. "
            "Choose one by its number, as in |layername=2."
        )
    return replace(raster, name=name, unit=raster.unit or unit_in(bands[band]))


def _choose(names: Sequence[str], wanted: str | None, kind: str, file: str, remarks: Remarks) -> int:
    """Return the index of the variable or band of depths. A band may also be asked for by its number."""
    labels = [name or str(index + 1) for index, name in enumerate(names)]
    if wanted:
        numbers = [str(index + 1) for index in range(len(names))] if kind == "band" else []
        for spellings, spelled in (
            (labels, wanted),
            ([n.casefold() for n in labels], wanted.casefold()),
            (numbers, wanted),
        ):
            if spelled in spellings:
                return spellings.index(spelled)
        raise InputError(f'{file} has no {kind} "{wanted}". Its {kind}s: {listed(labels)}.')
    likely = likeliest_depths(labels)
    if len(labels) > 1 and len(likely) != 1 and kind == "variable":
        raise InputError(
            f"{file} has several variables ({listed(labels)}), and it is not clear which is site.depth. "
            f'Name it: "{file}|layername={(likely or labels)[0]}".'
        )
    chosen = (likely or [label for label in labels if not is_other_matter(label)] or labels)[0]
    if len(labels) > 1:
        others = listed(label for label in labels if label != chosen)
        (remarks.notes if len(likely) == 1 else remarks.warnings).append(
            f'The {kind} "{chosen}" of {file} is read, and not {others}. Choose with |layername=NAME.'
        )
    elif is_other_matter(chosen):
        remarks.warnings.append(
            f'The only {kind} of {file} is called "{chosen}". Check that it holds depths.'
        )
    return labels.index(chosen)


def _is_in_degrees(raster: Raster) -> bool:
    """Return whether a raster's coordinates can only be degrees.

    No raster in metres that covers a farm has coordinates so small.
    """
    corners = (
        np.array([[1, 0, 0], [1, raster.width, raster.height]]) @ np.reshape(raster.geotransform, (2, 3)).T
    )
    return bool((np.abs(corners) <= [361, 91]).all())
