"""Wind as a time series."""

from datetime import datetime

import numpy as np

from ...errors import InputError
from ...formats.columns import SPEED, Columns, Quantity
from ...formats.spelling import shown
from ...model.arrays import Floats
from ...model.wind import Climate
from .binning import from_series
from .headings import DIRECTION, EASTWARD, NORTHWARD, TIME, check_directions, directions, stated_height_m
from .heights import Hub

_GAP_CODES = (-9999, -999.9, -999, -99.9, -99, 999, 999.9, 9999)
_FEWEST_UNTIMED_ROWS = 24


def read_series(columns: Columns, hub: Hub) -> Climate:
    """Every row counts the same. Rows with a gap are left out."""
    name = columns.name
    if columns.find_all(EASTWARD) and not columns.find_all(DIRECTION):
        column, height_m = _nearest_to_hub(columns, EASTWARD, hub)
        east = _with_gaps(columns, EASTWARD, column)
        north = _with_gaps(columns, NORTHWARD, _nearest_to_hub(columns, NORTHWARD, hub)[0])
        speed, direction = np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360
    else:
        column, height_m = _nearest_to_hub(columns, SPEED, hub)
        vane, _ = _nearest_to_hub(columns, DIRECTION, hub)
        speed, direction = _with_gaps(columns, SPEED, column), directions(columns, vane, np.nan)
        direction[np.isin(direction, _GAP_CODES)] = np.nan
        check_directions(columns, vane, direction)
    columns.refuse((speed < 0) | (speed > 90), column, "is not a wind speed in m/s. Leave gaps empty.")
    _check_is_series(columns, direction, speed)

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
    hub.remarks.notes.append(f"Wind: {name}, a time series of {whole.sum()} rows that count alike.")
    return from_series(name, direction[whole], speed[whole] * hub.speed_factor(name, height_m), hub.turbine)


def _nearest_to_hub(columns: Columns, quantity: Quantity, hub: Hub) -> tuple[str, float | None]:
    """Of a mast's columns at several heights, the one to use, and its height."""
    found = columns.find_all(quantity)
    heights = {height: column for column in found if (height := stated_height_m(quantity, column))}
    if len(heights) == len(found) > 1:
        wanted_m = hub.settings.climate_height_m or hub.height_m(columns.name)
        column = heights[min(heights, key=lambda height: abs(np.log(height / wanted_m)))]
    else:
        column = columns.need(quantity)
    return column, stated_height_m(quantity, column)


def _with_gaps(columns: Columns, quantity: Quantity, column: str) -> Floats:
    values = columns.numbers(quantity, column, np.nan)
    codes = np.array([*_GAP_CODES, 99, 99.9]) * columns.factor(quantity, column)
    return np.where(np.isin(values, codes[np.abs(codes) > 90]), np.nan, values)


def _check_is_series(columns: Columns, direction: Floats, speed: Floats) -> None:
    """Scenarios whose probabilities go under an unknown heading must not pass for equally likely hours."""
    if columns.find_all(TIME):
        return
    is_grid = len(np.unique(direction)) * len(np.unique(speed)) == len(speed) > 1
    others = [column for column in columns.table.header if column and column not in columns.used]
    if is_grid or others or len(speed) < _FEWEST_UNTIMED_ROWS:
        raise InputError(
            f"{columns.name} has no column probability, as scenarios have, and no column time, "
            "as a time series "
            f"has. Its headings are {', '.join(map(shown, columns.table.header[:20]))}. Add or rename one."
        )


def _days_covered(columns: Columns) -> float:
    """From ISO times where there are such, else from one row for each hour."""
    for column in columns.find_all(TIME):
        times = columns.texts(column)
        try:
            span = datetime.fromisoformat(times[-1]) - datetime.fromisoformat(times[0])
        except (ValueError, TypeError):
            continue
        return abs(span.total_seconds()) / 86400
    return len(columns.table.rows) / 24
