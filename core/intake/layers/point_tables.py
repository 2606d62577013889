"""A table with columns of coordinates, as a layer."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
import shapely

from ...errors import InputError
from ...formats.angles import split_position, to_degrees
from ...formats.spelling import cell_text, is_number, normalise
from ...formats.tables import Table, is_blank, read_table
from ...formats.units import METRES, stated_unit, states_unit
from ...geometry.arrays import Floats
from ...projection.backend import WGS84, Gis, RawLayer
from ...projection.plane import globe_xyz
from ...remarks import Remarks
from ...wording import listed
from .axes import HEMISPHERE, OTHER_DATUMS, Pair, axis_of, pairs_of, words_of
from .coordinates import fit

_WKT_WORDS = ("wkt", "geometry", "geom", "wktgeom")
_UNIT = re.compile(
    r"(?i)[(\[]?(k?m|metres?|meters?|ft|feet|(dec\w*\W*)?deg\w*|dd|dd?ms?|[°º] ?[NSEW]?|度|米|-)[)\]]?"
)
_SMALLER_PARTS = ({"min", "minute", "minutes", "分"}, {"sec", "second", "seconds", "秒"})
_SAME_PLACE_M = 30.0
_SAME_FARM_M = 1000.0


class _Headings:
    """The words that mark the header row under titles."""

    def __contains__(self, word: object) -> bool:
        return word in _WKT_WORDS or axis_of(str(word)) is not None


def read_point_table(path: Path, sheet: str | None, purpose: str) -> Table:
    return read_table(f"{path}|layername={sheet or ''}", _Headings(), purpose)


def table_layer(table: Table, crs: str | None, gis: Gis, remarks: Remarks) -> RawLayer:
    """Turn a table into a layer, by its columns of coordinates or of WKT.

    `crs` is the user's `site.crs`. Longitudes and latitudes are WGS 84 unless it names other degrees.
    """
    remarks.warnings += table.warnings
    table = _under_whole_header(table)
    if not (table.find(*_WKT_WORDS) or any(map(axis_of, table.header))):
        table = _with_position_split(table)
    fields = {name: table.cells(name) for name in table.header}
    wkt = table.find(*_WKT_WORDS) if not any(pairs_of(table.header, d, True) for d in (True, False)) else None
    if wkt:
        return RawLayer(table.name, None, _from_wkt(table, wkt), fields, from_table=True)
    degrees, grids = (
        pairs_of(table.header, d, True) + pairs_of(table.header, d, False) for d in (True, False)
    )
    if crs is not None and _plainest(grids, only=True):
        degrees = _plainest(degrees, only=True)
    if not (degrees or grids):
        raise InputError(
            f"{table.name} has no columns of coordinates. Name them longitude and latitude, or x and y. "
            f"Its columns: {listed(table.header)}."
        )
    projected = crs is not None and not gis.describe_crs(crs).geographic
    if crs and projected and len(grids) + len(degrees) > 1:
        grids = _grids_in(crs, table, grids, degrees, gis)
    if degrees and not (grids and projected):
        layer_crs = WGS84 if crs is None or projected else crs
        columns, xy = _one_of_degrees(table, degrees, gis.describe_crs(layer_crs).name)
        if projected and (np.abs(xy) > 360).any():
            layer_crs = str(crs)
        if layer_crs == WGS84 and (other := OTHER_DATUMS.search(normalise(columns[0]))):
            raise InputError(
                f'The column "{columns[0]}" of {table.name} is in {other[0].upper()}, not WGS 84. '
                "Give that geographic CRS with site.crs."
            )
        datum = f", in {gis.describe_crs(layer_crs).name}"
    else:
        name = gis.describe_crs(crs).name if crs else ""
        unit_m = gis.describe_crs(crs).unit_m if crs and projected else None
        grids = _plainest(_in_datum(grids, name))
        if crs and len({_grid_xy(table, pair, unit_m).tobytes() for pair in grids}) > 1:
            raise _several(table, grids, ("easting", "northing"))
        columns, xy, datum = grids[0], _grid_xy(table, grids[0], unit_m), ""
        other = OTHER_DATUMS.search(normalise(columns[0]))
        if other and crs and other[0] not in normalise(name):
            remarks.warnings.append(
                f'The column "{columns[0]}" of {table.name} is in {other[0].upper()}, but is read as {name}. '
                "Check site.crs: the wrong datum moves every point."
            )
    remarks.notes.append(
        f'Positions in {table.name} are "{columns[0]}" (east) and "{columns[1]}" (north){datum}.'
    )
    others = {name: values for name, values in fields.items() if name not in sum(degrees, columns)}
    points = shapely.points(xy)
    points[np.isnan(xy).all(axis=1)] = None
    return RawLayer(table.name, layer_crs if datum else None, points, others, from_table=True)


def _under_whole_header(table: Table) -> Table:
    """Join the rows of a header into one.

    A header may go on in further rows: units, parts under a merged heading, or a translation.
    """
    while len(table.rows) > 1 and not any(map(is_number, table.rows[0])):
        cells = list(map(cell_text, table.rows[0]))
        below = [cell for name, cell in zip(table.header, cells, strict=False) if axis_of(name) and cell]
        if not below or not all(_UNIT.fullmatch(cell) or axis_of(cell) for cell in below):
            break
        merged: Iterable[str] = accumulate(table.header, lambda left, name: name or left)
        header = [
            _continued(name, spread, cell)
            for name, spread, cell in zip(table.header, merged, cells, strict=False)
        ]
        table = table.under(header)
    return _with_parts_joined(table)


def _continued(name: str, merged: str, below: str) -> str:
    """Return a heading with the cell below it.

    One that is empty stands under the `merged` heading to its left.
    """
    if not name or (axis_of(name) and _UNIT.fullmatch(below)):
        return f"{merged} {below}".strip()
    unit = below.strip("()[]")
    return f"{name} ({unit})" if not axis_of(name) and states_unit(unit) else name


def _with_parts_joined(table: Table) -> Table:
    """Join the columns that hold the parts of one angle.

    Minutes, seconds and the hemisphere may each have a column, after that of the degrees.
    """
    rows = table.rows
    for first, name in enumerate(table.header):
        if not ((axis := axis_of(name)) and axis.degrees):
            continue
        last = first + 1
        for words in _SMALLER_PARTS:
            last += not words.isdisjoint(words_of("".join(table.header[last : last + 1])))
        sides = {cell_text(cell) for row in rows for cell in row[last : last + 1]}
        last += bool(sides) and sides <= set("NS" if axis.north else "EW")
        if last > first + 1:
            rows = [
                [*row[:first], " ".join(map(cell_text, row[first:last])), *row[first + 1 :]] for row in rows
            ]
            parts = [f"column {index + 1}" for index in range(first + 1, last)]
            table = replace(
                table, header=[*table.header[: first + 1], *parts, *table.header[last:]], rows=rows
            )
    return table


def _with_position_split(table: Table) -> Table:
    """Split a column of positions into a longitude and a latitude.

    Notices to mariners give both angles in one column.
    """
    found = [name for name in table.header if table.rows and split_position(table.texts(name)[0])]
    if len(found) != 1:
        return table
    index, cells = table.header.index(found[0]), table.texts(found[0])
    rows = [
        [*row[:index], *(split_position(cell) or (cell, cell)), *row[index + 1 :]]
        for row, cell in zip(table.rows, cells, strict=True)
    ]
    header = [*table.header[:index], "longitude", "latitude", *table.header[index + 1 :]]
    return replace(table, header=header, rows=rows)


def _plainest(pairs: list[Pair], only: bool = False) -> list[Pair]:
    plain = [pair for pair in pairs if (axis := axis_of(pair[0])) and axis.plain]
    return plain if plain or only else pairs


def _in_datum(pairs: list[Pair], crs_name: str) -> list[Pair]:
    """Return the pairs whose headings name the datum of the CRS, or all if none does."""
    wanted = OTHER_DATUMS.findall(normalise(crs_name))[:1]
    if len({east for east, _ in pairs}) != len({north for _, north in pairs}):
        return pairs
    return [pair for pair in pairs if OTHER_DATUMS.findall(normalise(pair[0]))[:1] == wanted] or pairs


def _grids_in(crs: str, table: Table, grids: list[Pair], degrees: list[Pair], gis: Gis) -> list[Pair]:
    """Return the pairs of columns that can be in this CRS. Degrees beside them tell which is."""
    placed = {}
    for pair in grids:
        with suppress(InputError):
            where, fits = fit(_grid_xy(table, pair, gis.describe_crs(crs).unit_m), crs, gis)
            if len(fits) and fits.mean() >= 0.5:
                placed[pair] = globe_xyz(where)
    if len(placed) > 1 and degrees:
        truth = globe_xyz(_one_of_degrees(table, degrees, "")[1])
        gaps_m = {pair: np.nanmedian(np.linalg.norm(xyz - truth, axis=1)) for pair, xyz in placed.items()}
        return [pair for pair in placed if gaps_m[pair] == min(gaps_m.values()) < _SAME_FARM_M]
    zone = re.search(r"zone (\d+)", gis.describe_crs(crs).name)
    in_zone = [pair for pair in placed if zone and zone[1] in words_of(pair[0])]
    return in_zone or list(placed) or ([] if degrees else grids)


def _one_of_degrees(table: Table, pairs: list[Pair], crs_name: str) -> tuple[Pair, Floats]:
    """Choose one pair of columns in degrees, and read it.

    Several pairs may give the same places, as decimals and in minutes.
    """
    pairs = _plainest(_in_datum(pairs, crs_name))
    read = [_where_given(table, pair, _pair_of_angles) for pair in pairs]
    if any((np.linalg.norm(globe_xyz(xy) - globe_xyz(read[0]), axis=1) > _SAME_PLACE_M).any() for xy in read):
        raise _several(table, pairs, ("longitude", "latitude"))
    return pairs[0], read[0]


def _several(table: Table, pairs: list[Pair], axes: Pair) -> InputError:
    east, north = (list(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
    axis, names = (axes[0], east) if len(east) > 1 else (axes[1], north)
    return InputError(f"{table.name} has several columns for the {axis}: {listed(names)}. Keep one.")


def _where_given(table: Table, pair: Pair, read: Callable[[Table, Pair], Floats]) -> Floats:
    """Return coordinates, shape (rows, 2), with NaN for a row that gives neither. One alone is an error."""
    east, north = map(table.texts, pair)
    given = [row for row, cells in enumerate(zip(east, north, strict=True)) if not all(map(is_blank, cells))]
    xy = np.full((len(east), 2), np.nan)
    xy[given] = read(table.only(given), pair)
    return xy


def _pair_of_angles(table: Table, pair: Pair) -> Floats:
    degrees = np.c_[_angles(table, pair[0], "EW"), _angles(table, pair[1], "NS")]
    in_radians = np.array([any(word.startswith("rad") for word in words_of(column)) for column in pair])
    degrees[:, in_radians] = np.degrees(degrees[:, in_radians])
    return degrees


def _grid_xy(table: Table, pair: Pair, unit_m: float | None) -> Floats:
    """Return coordinates in the CRS's unit, which is `unit_m` long, whatever unit the headings state."""
    xy = _where_given(table, pair, lambda own, _: np.column_stack([_only(own, c).numbers(c) for c in pair]))
    for axis, column in enumerate(pair):
        with suppress(ValueError):  # degrees under x and y are checked against the CRS later
            stated = stated_unit(column, METRES)
            # "ft" is either foot, so a CRS in feet keeps its own.
            if unit_m and stated.unit and not math.isclose(stated.factor, unit_m, rel_tol=1e-4):
                xy[:, axis] *= stated.factor / unit_m
    return xy


def _only(table: Table, column: str) -> Table:
    """Return the table, unless the heading stands over several columns that differ."""
    same = [index for index, name in enumerate(table.header) if name == column]
    if len(same) > 1 and any(len({cell_text(row[index]) for index in same}) > 1 for row in table.rows):
        raise InputError(f'{table.name} has several columns called "{column}". Keep one.')
    return table


def _angles(table: Table, column: str, sides: str) -> Floats:
    cells, stated = _only(table, column).texts(column), HEMISPHERE.search(column)
    either = re.search(rf"\b({sides[0]}|east|north)\b", column, re.IGNORECASE)
    turned = (stated and stated[1][0].upper() == sides[1] and not either) or re.search("西经|南纬", column)
    sign = -1 if turned and not any(cell.startswith(("-", "−")) for cell in cells) else 1  # "Longitude (°W)"
    if all(is_number(cell) or not re.search(r"\d", cell) for cell in cells):
        return sign * table.numbers(column)
    angles = []
    for row, cell in enumerate(cells):
        try:
            angles.append(to_degrees(cell, sides, sign))
        except ValueError:
            raise InputError(
                f'{table.place(row, column)}: "{cell[:60]}" is not an angle of that axis. '
                f"Write it like 7.8375 or 7°50'15\"{sides[0]}."
            ) from None
    return np.array(angles)


def _from_wkt(table: Table, column: str) -> Floats:
    cells = [" ".join(cell.split()) for cell in table.texts(column)]
    geometries = shapely.from_wkt(np.array([cell or None for cell in cells], object), on_invalid="ignore")
    for cell, geometry in zip(cells, geometries, strict=True):
        if cell and geometry is None:
            raise InputError(
                f'"{cell[:60]}" in the column "{column}" of {table.name} is not WKT. Correct it.'
            )
    return geometries
