"""The columns that tables of wind have."""

from dataclasses import replace

import numpy as np

from ...formats.columns import SPEED, Columns, Headings, Quantity
from ...formats.tables import Table
from ...model.arrays import Floats

DIRECTION = Quantity(
    "direction_deg",
    "direction winddirection wd dir wdir winddir sector sectorcentre sectorcenter 风向",
    {"deg degree degrees degn": 1, "rad": 180 / np.pi},
    at_height=True,
)
_PER_CENT = {"pct percent percentage": 1.0}  # the sum shows the scale
PROBABILITY = Quantity(
    "probability", "probability prob p frequency freq f share hours sectorfrequency 概率 频率", _PER_CENT
)
COUNT = Quantity("count", "count counts weight")
SCALE = Quantity("weibull_a", "a weibulla scale weibullscale c weibullc", SPEED.units)
SHAPE = Quantity("weibull_k", "k weibullk shape weibullshape")
TIME = Quantity("time", "time date datetime timestamp validtime hour 时间 日期", {"utc gmt local": 1})
EASTWARD = replace(SPEED, heading="u", names="u")
NORTHWARD = replace(SPEED, heading="v", names="v")

HEADINGS = Headings((DIRECTION, SPEED, PROBABILITY, COUNT, SCALE, SHAPE, TIME, EASTWARD))

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * i for i, point in enumerate(_POINTS.split())}


def directions(columns: Columns, column: str, blank: float | None = None) -> Floats:
    """Degrees, from numbers or points of the compass."""
    texts = [text.upper() for text in columns.texts(column)]
    if _COMPASS.keys().isdisjoint(texts):
        return columns.numbers(DIRECTION, column, blank)
    rows: list[list[object]] = [[_COMPASS.get(text, text)] for text in texts]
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


def stated_height_m(quantity: Quantity, column: str) -> float | None:
    match = quantity.match(column)
    return float(match["height"]) if match and match["height"] else None
