"""Wind as a time series."""

import re
from collections import Counter
from datetime import datetime

import numpy as np

from ...errors import InputError
from ...formats.columns import SPEED, Columns, Quantity
from ...formats.spelling import is_number, normalise, shown, to_number
from ...geometry.arrays import Floats
from ...model.farm.wind import Climate
from .binning import from_series
from .headings import DATE, DIRECTION, EASTWARD, NORTHWARD, TIME, check_directions, directions
from .heights import Hub

_GAP_CODES = (-9999, -999.9, -999, -99.9, -99, 999, 999.9, 9999)
_FEWEST_UNTIMED_ROWS = 24


def read_series(columns: Columns, height_m: float | None, hub: Hub) -> Climate:
    """Read a time series of wind. Every row counts the same. Rows with a gap are left out."""
    name = columns.name
    only_components = all(EASTWARD.match(c) or NORTHWARD.match(c) for c in columns.find_all(SPEED))
    if columns.find_all(EASTWARD) and (
        not columns.find_all(DIRECTION) or (only_components and columns.find_all(NORTHWARD))
    ):
        column = columns.need(EASTWARD)
        height_m = EASTWARD.height_m(column) or height_m
        east = _with_gaps(columns, EASTWARD, column)
        north = _with_gaps(columns, NORTHWARD, columns.need(NORTHWARD))
        speed, direction = np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360
    else:
        column, vane = columns.need(SPEED), columns.need(DIRECTION)
        height_m = SPEED.height_m(column) or height_m
        speed, direction = _with_gaps(columns, SPEED, column), directions(columns, vane, np.nan)
        direction[np.isin(direction, _GAP_CODES)] = np.nan
        check_directions(columns, vane, direction)
    columns.refuse((speed < 0) | (speed > 90), column, "is not a wind speed in m/s. Leave gaps empty.")
    if columns.find_all(TIME):
        _check_is_one_series(columns)
    else:
        _check_is_series(columns, direction, speed)
        hub.remarks.notes.append(f"{name} has no times, so its rows are taken as hours.")

    direction[np.isnan(direction) & (speed == 0)] = 0  # a calm has no direction
    whole = ~np.isnan(speed + direction)
    if whole.mean() < 0.5:
        raise InputError(f"{name}: most rows lack a speed or a direction. Give a fuller series.")
    if not whole.all():
        hub.remarks.warnings.append(
            f"{name}: {(~whole).sum()} of {len(whole)} rows have a gap and are left out."
        )
    if (days := _days_covered(columns)) < 350:
        hub.remarks.warnings.append(
            f"{name} seems to cover only {days:.0f} days, yet stands for the whole year."
        )
    elif len(whole) < 2 * days:
        hub.remarks.warnings.append(
            f"{name} has under two rows a day. If those are means, the yield will be wrong: give hourly wind."
        )
    hub.remarks.notes.append(f"Wind: {name}, a time series of {whole.sum()} rows that count alike.")
    return from_series(name, direction[whole], speed[whole] * hub.speed_factor(name, height_m), hub.turbine)


def _with_gaps(columns: Columns, quantity: Quantity, column: str) -> Floats:
    values = columns.numbers(quantity, column, np.nan)
    codes = np.array([*_GAP_CODES, 99, 99.9]) * quantity.factor(column)
    return np.where(np.isin(values, codes[np.abs(codes) > 90]), np.nan, values)


def total(columns: Columns, column: str) -> float:
    """Return a column's sum, or NaN where it is not all numbers."""
    try:
        return float(columns.table.numbers(column).sum())
    except InputError:
        return np.nan


def _unused(columns: Columns) -> list[str]:
    return [c for c in columns.table.header if c not in columns.used and not TIME.match(c)]


def _check_is_one_series(columns: Columns) -> None:
    """Rows that repeat each time for several places or levels must not be pooled."""
    times = list(zip(*map(columns.texts, columns.find_all(TIME)), strict=True))
    count = len(set(times))
    to_the_hour = len(times[0]) > 3 or len(re.sub(r"\D", "", "".join(times[0]))) >= 10
    for column in _unused(columns) if to_the_hour and 1 < count <= len(times) / 2 else ():
        texts = columns.table.texts(column)
        if len(set(texts)) > 1 and len(set(zip(times, texts, strict=True))) >= 0.9 * count * len(set(texts)):
            raise InputError(
                f"{columns.name} repeats its times for each value of {shown(column)}. Keep the rows of one "
                "value. If the column holds heights in metres, name it height; if a part of the time, time."
            )


def _check_is_series(columns: Columns, direction: Floats, speed: Floats) -> None:
    """Scenarios whose probabilities go under an unknown heading must not pass for equally likely hours."""
    bins, unused = len(np.unique(direction)) * len(np.unique(speed)), _unused(columns)
    each_once = len(np.unique(direction + 1j * speed)) == len(speed)
    is_grid = each_once and bins <= (4 if unused else 1) * len(speed)
    # Shares near 1 each would count alike anyway, and pressures in atmospheres look like them.
    sums = [s for s in (total(columns, column) for column in unused) if abs(s / len(speed) - 1) > 0.3]
    has_shares = any(0.8 <= s <= 1.02 or 98 <= s <= 102 for s in sums)
    for column in unused:
        rows = Counter(columns.table.texts(column))
        levels = [to_number(text, ".") for text in rows if is_number(text)]
        is_even = len(levels) == len(rows) > 1 and len(set(rows.values())) == 1 and len(speed) > 2 * len(rows)
        if is_even and not is_grid and min(levels) >= 2 and 30 <= max(levels) <= 500:
            raise InputError(
                f"{columns.name} has as many rows for each value of {shown(column)}. If the column holds "
                "heights in metres, name it height. If not, take it out."
            )
    if is_grid or has_shares or len(speed) < _FEWEST_UNTIMED_ROWS:
        raise InputError(
            f"{columns.name} has no column probability, as scenarios have, and no column time, as a time "
            f"series has. Its headings are {', '.join(map(shown, columns.table.header[:20]))}. Add or rename "
            "one."
        )


def _days_covered(columns: Columns) -> float:
    """Count the days from ISO times or the parts of dates, or else from one row for each hour."""
    for column in columns.find_all(TIME):
        times = columns.texts(column)
        try:
            span = datetime.fromisoformat(times[-1]) - datetime.fromisoformat(times[0])
        except (ValueError, TypeError):
            continue
        return abs(span.total_seconds()) / 86400
    parts = [column for column in columns.find_all(DATE) if column != "mm"]  # minutes, beside MM
    if any(normalise(column).startswith(("d", "tag", "日")) for column in parts):
        return len(set(zip(*map(columns.texts, parts), strict=True)))
    return len(columns.table.rows) / 24
