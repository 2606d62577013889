"""The wind climate of a study, as scenarios at hub height."""

import re

import numpy as np

from ...errors import InputError
from ...formats.columns import SPEED, Columns, Quantity
from ...formats.spelling import shown
from ...formats.tables import Table
from ...geometry.arrays import Floats
from ...limits import MAX_SCENARIOS, MAX_SECTORS
from ...model.farm.wind import Climate
from ...plausibility import CAPACITY_FACTOR, MEAN_WIND
from ..presets import PRESETS
from ..presets.origins import open_source
from .binning import Sectors, from_weibull
from .headings import (
    COUNT,
    DIRECTION,
    HEADINGS,
    PROBABILITY,
    SCALE,
    SHAPE,
    TIME,
    check_directions,
    directions,
    pass_over_running_numbers,
)
from .heights import Hub
from .levels import at_one_height
from .series import read_series, total
from .wasp import read_lib, read_tab

_TABLES = ("", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".srw")
_FORMATS = (
    "Wind is read from tables (CSV or other delimited text, XLSX, SAM's .srw) and WAsP's .tab and .lib."
)
_WHOLES = (1, 100, 1000, 8760)  # shares, per cent, per mille, hours


def load_climate(hub: Hub) -> Climate:
    if hub.settings.climate is None:
        hub.remarks.warnings.append(
            f"No wind climate was given, so the preset {PRESETS['climate'][0]} (North Sea) is assumed. "
            "Yield and losses depend on it: give wind.climate."
        )
    source = open_source("climate", hub.settings.climate)
    if source.suffix in (".tab", ".lib"):
        climate = (read_tab if source.suffix == ".tab" else read_lib)(source.data, source.name, hub)
    else:
        try:
            climate = _read_table(source.table(HEADINGS), hub)
        except InputError as error:
            raise (error if source.suffix in _TABLES else InputError(f"{error} {_FORMATS}")) from None
    if len(climate.speed_ms) > MAX_SCENARIOS + 1:  # one may be the added calm
        raise InputError(f"{climate.name} makes more than {MAX_SCENARIOS} scenarios. Use fewer sectors.")
    _check_yield(climate, hub)
    hub.remarks.notes.append(
        f"Wakes are computed for {len(climate.speed_ms)} scenarios in "
        f"{len(np.unique(climate.direction_deg))} directions."
    )
    return climate


def _check_yield(climate: Climate, hub: Hub) -> None:
    """Check the yield, as the last guard against any misreading of the wind or of the power curve."""
    turbine, mean_ms = hub.turbine, float(climate.probability @ climate.speed_ms)
    share = float(climate.probability @ turbine.power_at(climate.speed_ms) / turbine.power_kw.max())
    if share <= 0:
        raise InputError(f"{turbine.name} never runs in the wind of {climate.name}. Check the speeds' unit.")
    if share not in CAPACITY_FACTOR or mean_ms not in MEAN_WIND:
        hub.remarks.warnings.append(
            f"In the wind of {climate.name}, with a mean of {mean_ms:.1f} m/s, {turbine.name} has a capacity "
            f"factor of {100 * share:.0f} %. That yield is unusual at sea, where {MEAN_WIND} give "
            f"{100 * CAPACITY_FACTOR.low:.0f} to {100 * CAPACITY_FACTOR.high:.0f} %. Check the speeds' unit "
            "and height, and the power curve."
        )


def _read_table(table: Table, hub: Hub) -> Climate:
    columns, height_m = at_one_height(table, hub)
    pass_over_running_numbers(columns)
    if columns.find_all(SCALE) and columns.find_all(SHAPE):
        climate = _read_weibull(columns, height_m, hub)
    elif columns.find_all(COUNT) or any(_holds_shares(columns, c) for c in columns.find_all(PROBABILITY)):
        climate = _read_scenarios(columns, height_m, hub)
    else:
        climate = read_series(columns, height_m, hub)
    columns.finish(hub.remarks)
    return climate


def _holds_shares(columns: Columns, column: str) -> bool:
    """Return whether a column holds shares of the time. In a time series, a p is the pressure."""
    if len(re.sub(r"[\W\d_]|m$", "", column)) > 1 or "%" in column:
        return True
    summed = total(columns, column)
    return 0.8 <= summed <= 1.02 if columns.find_all(TIME) else not summed > 1.02 * max(_WHOLES)


def _read_scenarios(columns: Columns, height_m: float | None, hub: Hub) -> Climate:
    name = columns.name
    columns.limit_rows(MAX_SCENARIOS, "scenarios")
    _drop_repeated_north(columns, hub)
    column = columns.need(SPEED, "Or, for Weibull sectors, it needs weibull_a and weibull_k. ")
    speed = columns.within(SPEED, 0, 90) * hub.speed_factor(name, SPEED.height_m(column) or height_m)
    direction, share = _directions(columns), _shares(columns, least=0.8)
    hub.remarks.notes.append(f"Wind: {name}, a table of {len(share)} scenarios.")
    if len(np.unique(direction)) == len(direction) > 3:
        hub.remarks.warnings.append(
            f"{name} has one speed for each direction. If those are mean speeds, the yield will be wrong: "
            "give weibull_a and weibull_k instead."
        )
    elif len(np.unique(direction)) < 24:
        hub.remarks.warnings.append(
            f"The wind of {name} blows from only {len(np.unique(direction))} exact directions, "
            "so wakes along rows may be over- or understated."
        )
    if (rest := 1 - share.sum()) > 0.005:
        hub.remarks.warnings.append(
            f"The scenarios of {name} leave out {rest:.1%} of the time, taken as calm."
        )
        return Climate(name, np.append(direction, direction[0]), np.append(speed, 0), np.append(share, rest))
    return Climate(name, direction, speed, share)


def _read_weibull(columns: Columns, height_m: float | None, hub: Hub) -> Climate:
    name = columns.name
    _drop_repeated_north(columns, hub)
    columns.limit_rows(MAX_SECTORS, "sectors")
    direction, share = _directions(columns), _shares(columns, least=0.98)
    ordered = np.sort(direction % 360)
    if np.abs(np.diff(ordered, append=ordered[0] + 360) * len(ordered) / 360 - 1).max() > 0.05:
        raise InputError(
            f"{name}: its {len(ordered)} directions are not evenly spaced round the compass. Give each "
            "sector's centre in degrees, once, also for sectors without wind."
        )
    scale_ms, shape = columns.numbers(SCALE), columns.numbers(SHAPE)
    for values, quantity, low, high in ((scale_ms, SCALE, 0.5, 30), (shape, SHAPE, 0.5, 6)):
        why = f"is not between {low:g} and {high:g}. Check that A, in m/s, and k are not swapped."
        columns.refuse((share > 0) & ((values < low) | (values > high)), columns.need(quantity), why)
        values[share == 0] = 1
    hub.remarks.notes.append(f"Wind: {name}, {len(share)} Weibull sectors.")
    scale_ms *= hub.speed_factor(name, SCALE.height_m(columns.need(SCALE)) or height_m)
    return from_weibull(name, Sectors(direction, share / share.sum()), scale_ms, shape, hub.turbine)


def _drop_repeated_north(columns: Columns, hub: Hub) -> None:
    """Leave out the rows that repeat north.

    A rose that was closed for plotting has its rows at 0° again at 360°.
    """
    quantity = _share_quantity(columns)
    if not (columns.find(DIRECTION) and columns.find(quantity)):
        return
    direction_deg = directions(columns, columns.need(DIRECTION))
    shares = columns.numbers(quantity)
    first, again = np.isclose(direction_deg, 0), np.isclose(direction_deg, 360)
    if not again.any() or sorted(shares[first]) != sorted(shares[again]):
        return
    # North may instead be cut into two equal halves. Then the shares add up only with both.
    with_both, with_one = (
        min(abs(summed / whole - 1) for whole in _WHOLES) for summed in (shares.sum(), shares[~again].sum())
    )
    if quantity is COUNT or with_one < with_both:
        columns.table = columns.table.only(np.flatnonzero(~again))
        hub.remarks.notes.append(f"In {columns.name}, 360° repeats 0° and is left out.")


def _share_quantity(columns: Columns) -> Quantity:
    return COUNT if columns.find(COUNT) and not columns.find(PROBABILITY) else PROBABILITY


def _directions(columns: Columns) -> Floats:
    column = columns.need(DIRECTION)
    direction = directions(columns, column)
    check_directions(columns, column, direction)
    return direction


def _shares(columns: Columns, least: float) -> Floats:
    """Return shares of the time, of which the rows must cover `least`. Their sum shows their scale."""
    quantity = _share_quantity(columns)
    values = columns.within(quantity, 0, 1e12, "Give each row's share of the time.")
    summed = float(values.sum())
    if quantity is COUNT and summed > 0:
        return values / summed
    for whole in _WHOLES:
        if least <= summed / whole <= 1.02:
            # Sums within rounding are mended; a real shortfall is the caller's to explain.
            return values / (summed if summed / whole >= 0.995 else whole)
    raise InputError(
        f"{columns.name}: column {shown(columns.need(quantity))} sums to {summed:.6g}, not to 1, 100 % or "
        "8760 hours. Look for lost or doubled rows, or name the column weight to have it scaled."
    )
