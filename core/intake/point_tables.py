"""A table with columns of coordinates, as a layer."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ..errors import InputError
from ..formats.tables import Table, normalise, read_table
from ..model.arrays import Floats
from ..remarks import Remarks
from .door import WGS84, Gis, RawLayer
from .fields import listed

# East, then north.
_DEGREE_WORDS = (
    ("longitude", "lon", "long", "lng", "xlong", "längengrad", "länge", "longitud", "经度", "东经"),
    ("latitude", "lat", "ylat", "breitengrad", "breite", "latitud", "纬度", "北纬"),
)
_GRID_WORDS = (
    (
        "easting",
        "eastings",
        "east",
        "x",
        "e",
        "xeasting",
        "eastingx",
        "rechtswert",
        "ostwert",
        "ost",
        "东坐标",
    ),
    (
        "northing",
        "northings",
        "north",
        "y",
        "n",
        "ynorthing",
        "northingy",
        "hochwert",
        "nordwert",
        "nord",
        "北坐标",
    ),
)
_OTHER_DATUMS = re.compile("ed50|nad27|osgb|dhdn|twd67|tokyo")  # these lie over 50 m from WGS 84
_WKT_WORDS = ("wkt", "geometry", "geom", "wktgeom")
# What may stand beside those words: "X (m)", "POINT_X", "Longitude WGS84 [deg]", "UTM32 Easting".
_TRIMMINGS = re.compile(
    r"(coordinates?|coords?|koordinate|point|position|pos|turbine|wtg|decimal|degrees?|deg|dec|dd|dms|ddm"
    r"|metres?|meters?|feet|ft|wgs(?:19)?84|etrs89|(?:utm|zone)(?:\d+[ns]?)?|epsg\d+|nad83|cgcs2000|bng"
    rf"|(?:{_OTHER_DATUMS.pattern})(?:36)?|坐标|度|m)"
)
_HEMISPHERE = re.compile(r"[(\[°\s_]([NSEW]|north|south|east|west)[)\]]?$", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?(m|metres?|meters?|ft|feet|deg|degrees?|dd|dms|[°º][EN]?|度|米)[)\]]?", re.IGNORECASE
)
_ANGLE = re.compile(
    r"(?P<before>[NSEW]?)\s*(?P<minus>-?)(?P<deg>\d{1,3}(?:[.,]\d+)?)(?:\s*[°º˚度:\s]\s*"
    r"(?:(?P<min>\d{1,2}(?:[.,]\d+)?)(?:\s*['′’分:\s]\s*"
    r"(?:(?P<sec>\d{1,2}(?:[.,]\d+)?)\s*(?:\"|″|”|''|秒)?)?)?)?)?\s*(?P<after>[NSEW]?)"
)


class _Headings:
    """The words that mark the header row under titles."""

    def __contains__(self, word: object) -> bool:
        return any(_is_named(str(word), words) for words in (*_DEGREE_WORDS, *_GRID_WORDS, _WKT_WORDS))


def read_point_table(path: Path, sheet: str | None, purpose: str) -> Table:
    return read_table(f"{path}|layername={sheet or ''}", _Headings(), purpose)


def table_layer(table: Table, crs: str | None, gis: Gis, remarks: Remarks) -> RawLayer:
    """`crs` is the user's `site.crs`. Longitudes and latitudes are WGS 84 unless it names other degrees."""
    remarks.warnings += table.warnings
    degrees, grid = _pair(table, _DEGREE_WORDS), _pair(table, _GRID_WORDS)
    table = _without_units_row(table, degrees or grid or ())
    fields = {name: table.cells(name) for name in table.header}
    projected = crs is not None and not gis.describe_crs(crs).geographic
    if degrees and not (grid and projected):
        columns, layer_crs = degrees, WGS84 if crs is None or projected else crs
        xy = np.column_stack([_angles(table, *axis) for axis in zip(degrees, ("EW", "NS"), strict=True)])
        if projected and (np.abs(xy) > 360).any():
            layer_crs = str(crs)
        if layer_crs == WGS84 and (other := _OTHER_DATUMS.search(normalise(degrees[0]))):
            raise InputError(
                f'The column "{degrees[0]}" of {table.name} is in {other[0].upper()}, not WGS 84. '
                "Give that geographic CRS with site.crs."
            )
        datum = f", in {gis.describe_crs(layer_crs).name}"
    elif grid:
        columns, layer_crs, datum = grid, None, ""
        xy = np.column_stack([table.numbers(column) for column in grid])
        other = _OTHER_DATUMS.search(normalise(grid[0]))
        if other and crs and other[0] not in normalise(name := gis.describe_crs(crs).name):
            remarks.warnings.append(
                f'The column "{grid[0]}" of {table.name} is in {other[0].upper()}, but is read as {name}. '
                "Check site.crs: the wrong datum moves every point."
            )
    elif wkt := table.find(*_WKT_WORDS):
        return RawLayer(table.name, None, _from_wkt(table, wkt), fields)
    else:
        raise InputError(
            f"{table.name} has no columns of coordinates. Name them longitude and latitude, or x and y. "
            f"Its columns: {listed(table.header)}."
        )
    remarks.notes.append(
        f'Positions in {table.name} are "{columns[0]}" (east) and "{columns[1]}" (north){datum}.'
    )
    others = {name: values for name, values in fields.items() if name not in columns}
    return RawLayer(table.name, layer_crs, shapely.points(xy), others)


def _without_units_row(table: Table, columns: tuple[str, ...]) -> Table:
    cells = [table.texts(column)[0] for column in columns if table.rows]
    if not cells or not all(map(_UNIT.fullmatch, cells)):
        return table
    return replace(table, rows=table.rows[1:], lines=table.lines[1:])


def _pair(table: Table, words: tuple[tuple[str, ...], ...]) -> tuple[str, str] | None:
    east, north = ([name for name in table.header if _is_named(name, axis)] for axis in words)
    if not (east and north):
        return None
    for names, axis in zip((east, north), words, strict=True):
        if len(names) > 1:  # one letter may mean anything beside a full name
            names[:] = [name for name in names if normalise(name) not in ("e", "n")] or names
        if len(names) > 1 and len({tuple(table.texts(name)) for name in names}) > 1:
            raise InputError(
                f"{table.name} has several columns for the {axis[0]}: {listed(names)}. Keep one."
            )
    return east[0], north[0]


def _is_named(name: str, words: tuple[str, ...]) -> bool:
    bare = re.sub(r"[(\[（](?!\s*km).*?[)\]）]", "", name, flags=re.IGNORECASE)
    if words in _DEGREE_WORDS:
        bare = _HEMISPHERE.sub("", bare)
    spaced = "".join(word for word in re.split(r"[\W_]", bare.casefold()) if not _TRIMMINGS.fullmatch(word))
    return any(form in words for form in (normalise(bare), spaced, _TRIMMINGS.sub("", normalise(bare))))


def _angles(table: Table, column: str, hemispheres: str) -> Floats:
    """Decimal degrees, or degrees, minutes and seconds."""
    cells = table.texts(column)
    if not any(re.search(r"[°º˚度:]|\d\s+\d{1,2}\b|^[NSEW]|[NSEW]$", cell) for cell in cells):
        values = np.asarray(table.numbers(column), float)
        stated = _HEMISPHERE.search(column)
        either = re.search(rf"\b({hemispheres[0]}|east|north)\b", column, re.IGNORECASE)
        if stated and stated[1][0].upper() == hemispheres[1] and not either and (values > 0).all():
            return -values  # headed "Longitude (°W)"
        return values
    angles = []
    for cell in cells:
        match = _ANGLE.fullmatch(cell.replace("−", "-"))
        parts = (
            [float((match[part] or "0").replace(",", ".")) for part in ("deg", "min", "sec")] if match else []
        )
        side = match["before"] + match["after"] if match else ""
        if not match or max(parts[1:]) >= 60 or side not in ("", *hemispheres):
            raise InputError(
                f'"{cell}" in the column "{column}" of {table.name} is not an angle of that axis. '
                f"Write it like 7.8375 or 7°50'15\"{hemispheres[0]}."
            )
        sign = -1 if match["minus"] or side == hemispheres[1] else 1
        angles.append(sign * (parts[0] + parts[1] / 60 + parts[2] / 3600))
    return np.array(angles)


def _from_wkt(table: Table, column: str) -> Floats:
    cells = table.texts(column)
    geometries = shapely.from_wkt(np.array([cell or None for cell in cells], object), on_invalid="ignore")
    for cell, geometry in zip(cells, geometries, strict=True):
        if cell and geometry is None:
            raise InputError(
                f'"{cell[:60]}" in the column "{column}" of {table.name} is not WKT. Correct it.'
            )
    return geometries
