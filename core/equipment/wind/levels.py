"""The one height at which a table of wind is read. Heights are never pooled.

A table states heights in its headings, in a row under them, in a column or in its title.
"""

import math
import re
from collections.abc import Collection

from ...errors import InputError
from ...formats.columns import SPEED, Columns, Quantity, with_units_row
from ...formats.spelling import cell_text, is_number, shown, to_number
from ...formats.tables import Table
from .headings import DIRECTION, EASTWARD, HEADINGS, HEIGHT, NORTHWARD, PROBABILITY, SCALE, SHAPE, TIME
from .heights import Hub

_AT_HEIGHT = (SPEED, EASTWARD, NORTHWARD, DIRECTION, SCALE, SHAPE, PROBABILITY)
_HIGHEST_M = 500
_MOST_LEVELS = 50
_STORM_MS = 40
_VANE_OFFSET_M = 10
_FIGURE = r"(?P<value>\d+(?:\.\d+)?)"
_IN_TITLE = (
    rf"hub.?height[^\d\n]{{0,12}}{_FIGURE} ?(?P<unit>ft|feet)?",
    rf"\b(?P<of>[a-z]*)[ _-]?(?:height|höhe|高度)[^\d\n]{{0,24}}{_FIGURE} ?(?P<unit>ft|feet)?",
    rf"(?:\bat |@ ?){_FIGURE} ?(?P<unit>m|met[er]+s|ft|feet)\b(?![/ ]?(?:s\b|resol|depth|water))",
    rf"{_FIGURE} ?(?P<unit>m|ft) (?:height|hub|above|a\.?[gs]\.?l)",
)
_OTHER_HEIGHTS = re.compile("asl|terrain|ground|site|station|surface|roughness|displacement|wave|tip|layer")


def at_one_height(table: Table, hub: Hub) -> tuple[Columns, float | None]:
    """Return the table's columns nearest the hub, and the height of those whose headings state none."""
    columns = Columns(_with_heights_row(with_units_row(table, HEADINGS)), HEADINGS)
    height_m = _keep_nearest_rows(columns, hub)
    speeds = [(q, column) for q in (SPEED, EASTWARD, SCALE) for column in columns.find_all(q)]
    if height_m is None and not any(quantity.height_m(column) for quantity, column in speeds):
        height_m = _in_title(table, hub)
    for quantity in _AT_HEIGHT:
        found = columns.find_all(quantity)
        levels = {column: level for column in found if (level := quantity.height_m(column) or height_m)}
        if len(levels) == len(found) > 1:
            nearest_m = _nearest(set(levels.values()), columns.name, hub)
            there = [column for column in found if levels[column] == nearest_m]
            if len(there) > 1 and all(map(quantity.height_m, there)) and columns.find_all(TIME):
                there = [_fullest(columns, there, hub)]
            columns.passed_over |= set(found) - set(there)
    return columns, height_m


def _fullest(columns: Columns, instruments: list[str], hub: Hub) -> str:
    """A mast has several instruments at one height. The one with the fewest gaps is read."""
    chosen = max(instruments, key=lambda column: (abs(columns.table.numbers(column, math.nan)) <= 360).sum())
    others = ", ".join(shown(column) for column in instruments if column != chosen)
    hub.remarks.warnings.append(
        f"{columns.name} has several instruments at one height: {shown(chosen)} is read, and not {others}. "
        "If the mast shades it, merge them into one column."
    )
    return chosen


def _nearest(heights_m: Collection[float], name: str, hub: Hub) -> float:
    if len(heights_m) == 1:
        return next(iter(heights_m))
    wanted_m = hub.settings.climate_height_m or hub.height_m(name)
    return min(sorted(heights_m), key=lambda height_m: abs(math.log(height_m / wanted_m)))


def _metres(cell: object) -> float:
    """Read a height in metres, or return NaN for what is no height."""
    text = cell_text(cell).removesuffix("m").strip()
    return to_number(text, ".") if is_number(text) else math.nan


def _is_any(heading: str, quantities: tuple[Quantity, ...]) -> bool:
    return any(quantity.match(heading) for quantity in quantities)


def _with_heights_row(table: Table) -> Table:
    """Join a row of heights to the header.

    Its speeds and directions have the same figures, as no wind has.
    """
    cells = dict(enumerate(table.rows[0][: len(table.header)] if table.rows else ()))
    speeds, vanes = (
        {i: _metres(cell) for i, cell in cells.items() if cell_text(cell) and _is_any(table.header[i], kinds)}
        for kinds in ((SPEED, EASTWARD, NORTHWARD), (DIRECTION,))
    )
    heights = speeds | vanes
    if not (speeds and all(2 <= height <= _HIGHEST_M for height in heights.values())):
        return table
    if any(min(abs(vane - speed) for speed in speeds.values()) > _VANE_OFFSET_M for vane in vanes.values()):
        return table
    others = {table.header[index]: cell for index, cell in cells.items() if index not in heights}
    times = [cell_text(cell) for heading, cell in others.items() if TIME.match(heading)]
    whole = all(height.is_integer() for height in heights.values())
    if any(re.search(r"\d", time) for time in times) or any(map(PROBABILITY.match, set(others) - {"P", "p"})):
        return table
    if not (
        (times and whole)
        or max(speeds.values()) >= _STORM_MS
        or (whole and vanes and len({table.header[index] for index in speeds}) < len(speeds))
        or (others and len({_metres(cell) for cell in cells.values()}) == 1)
    ):
        return table
    return table.under([f"{h} {heights[i]:g}m" if i in heights else h for i, h in enumerate(table.header)])


def _keep_nearest_rows(columns: Columns, hub: Hub) -> float | None:
    for column in columns.find_all(HEIGHT):
        texts = columns.table.texts(column)
        levels = {text: _metres(text) * HEIGHT.factor(column) for text in set(texts)}
        heights_m = {height_m for height_m in levels.values() if height_m > 0}
        # A lone "altitude" may be the ground's, a "level" in hectopascals, and a "height" that of the waves.
        if HEIGHT.doubt(column)[0] and (len(heights_m) < 2 or max(heights_m) > _HIGHEST_M):
            continue
        if len(heights_m) > _MOST_LEVELS or max(heights_m, default=0) < 10:
            continue
        chosen_m = _nearest(heights_m, columns.name, hub)
        columns.used.add(column)
        columns.table = columns.table.only(row for row, text in enumerate(texts) if levels[text] == chosen_m)
        if len(levels) > 1:
            hub.remarks.notes.append(
                f"Of the heights in the column {shown(column)} of {columns.name}, {chosen_m:g} m is read."
            )
        return chosen_m
    return None


def _in_title(table: Table, hub: Hub) -> float | None:
    for pattern in _IN_TITLE:
        heights_m = {
            float(match["value"]) * (0.3048 if match["unit"] in ("ft", "feet") else 1)
            for match in re.finditer(pattern, table.title.lower()[:20_000])
            if not _OTHER_HEIGHTS.fullmatch(match.groupdict().get("of") or "")
        }
        heights_m = {height_m for height_m in heights_m if 2 <= height_m <= _HIGHEST_M}
        if len(heights_m) == 1:
            hub.remarks.notes.append(f"The title of {table.name} gives a height of {min(heights_m):g} m.")
            return min(heights_m)
        if heights_m and hub.settings.climate_height_m is None:
            raise InputError(
                f"The title of {table.name} names several heights: "
                f"{', '.join(f'{height_m:g} m' for height_m in sorted(heights_m))}. "
                "Give that of the speeds as wind.climate_height_m."
            )
    return None
