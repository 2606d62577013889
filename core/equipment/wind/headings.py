"""The columns that tables of wind have."""

from dataclasses import replace

import numpy as np

from ...formats.columns import SPEED, Columns, Headings, Quantity
from ...formats.tables import Table
from ...formats.units import DEGREES, METRES
from ...geometry.arrays import Floats

DIRECTION = Quantity(
    "direction_deg",
    "(?:wind)?(?:direction|dir) wd wdir windfromdirection sectorcentre sectorcenter windrichtung 风向",
    DEGREES,
    at_height=True,
    stand_ins="centre center centreangle centerangle angle bearing azimuth sector d θ φ",
)
_PER_CENT = {"pct percent percentage": 1.0}  # the sum shows the scale
PROBABILITY = Quantity(
    "probability",
    "(?:sector|wind|relative)?(?:probability|prob|frequency|freq|occurrence)(?:val|values?)? "
    "p f share hours 概率 频率",
    _PER_CENT,
    at_height=True,
)
COUNT = Quantity("count", "count counts weight")
SCALE = Quantity(
    "weibull_a", "a weibulla aweibull scale weibullscale c weibullc", SPEED.units, at_height=True
)
SHAPE = Quantity("weibull_k", "k weibullk kweibull shape weibullshape", at_height=True)
DATE = Quantity("date", "year yr yyyy yy month mon mo mm day dy dd doy jahr monat tag 年 月 日")
_CLOCK = "time date stamp valid hour hr hh minute min mn mi ss utc gmt lst local datum zeit uhrzeit stunde"
TIME = Quantity(
    "time", "(?:" + "|".join(f"{DATE.names} {_CLOCK} 时间 日期 时".split()) + "){1,8}", {"h s": 1}
)
HEIGHT = Quantity(
    "height_m",
    "(?:hub|measurement|sensor)?heights?(?:agl|asl|amsl|above[a-z]{3,12})? hgt z höhe hoehe 高度",
    METRES,
    stand_ins="z h level lev altitude alt elevation",
)
EASTWARD = replace(SPEED, heading="u", names="u uwind ucomponent(?:ofwind)? eastwardwind", stand_ins="")
NORTHWARD = replace(SPEED, heading="v", names="v vwind vcomponent(?:ofwind)? northwardwind", stand_ins="")

HEADINGS = Headings((DIRECTION, SPEED, PROBABILITY, COUNT, SCALE, SHAPE, TIME, HEIGHT, EASTWARD, NORTHWARD))

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * i for i, point in enumerate(_POINTS.split())}
# Roses of twelve sectors borrow the nearest names, and leave out NE, SE, SW and NW.
_TWELVE_POINTS = {point: 30.0 * i for i, point in enumerate(p for p in _COMPASS if len(p) != 2)}


def directions(columns: Columns, column: str, blank: float | None = None) -> Floats:
    """Read directions in degrees, from numbers or points of the compass."""
    texts = [text.upper() for text in columns.texts(column)]
    if _COMPASS.keys().isdisjoint(texts):
        return columns.numbers(DIRECTION, column, blank)
    compass = _TWELVE_POINTS if _COMPASS.keys() & texts == _TWELVE_POINTS.keys() else _COMPASS
    rows: list[list[object]] = [[compass.get(text, text)] for text in texts]
    return Table(columns.name, [column], rows, columns.table.lines).numbers(column, blank)


def check_directions(columns: Columns, column: str, direction_deg: Floats) -> None:
    wrong = (direction_deg < 0) | (direction_deg > 360.01)
    columns.refuse(
        wrong, column, "is not a direction. Give where the wind comes from, from 0 to 360 degrees."
    )
    known = np.unique(direction_deg[~np.isnan(direction_deg)])
    if len(known) > 3 and known[-1] <= 36:
        columns.refuse(
            direction_deg == known[-1],
            column,
            "is the largest direction, so these look like radians or sector numbers. "
            "Give degrees, or name the column direction_rad for radians.",
        )


def pass_over_running_numbers(columns: Columns) -> None:
    """Sectors may be numbered in one column and have their degrees in another."""
    found = [column for column in columns.table.header if DIRECTION.match(column)]
    for column in found if len(found) > 1 else ():
        texts = set(columns.table.texts(column))
        counts = ({str(first + step) for step in range(len(texts))} for first in (0, 1))
        if 1 < len(texts) <= 72 and texts in counts:
            columns.passed_over.add(column)
