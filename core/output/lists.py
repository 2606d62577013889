"""The lists for installers and buyers, as CSV. Every front end offers each of `LISTS`."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..model.result import Result
from ..projection.plane import Plane
from .materials import bill_of_materials
from .route_list import ROUTE_COLUMNS, route_rows
from .summary import csv_cell


class Listing(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Callable[[Result, Plane], Iterable[Sequence[Any]]]


def _schedule_rows(result: Result, plane: Plane) -> list[Sequence[Any]]:
    return [
        (
            *(c.name, c.from_id, c.to_id, c.feeder or None, int(c.open)),
            *(c.kind.name, c.kind.section_mm2, c.kind.material, c.kind.cores, c.kind.laid),
            *(round(metres, 2) for metres in (c.length_m, c.cable_m, c.zone_m)),
            len(c.crossings),
            *(c.turbines, round(c.current_a, 2), round(c.load_pct, 2), round(c.drop_pct, 3)),
            *(round(c.cost.capex, 2), result.study.settings.currency),
        )
        for c in result.cables
    ]


def _materials_rows(result: Result, plane: Plane) -> list[Sequence[Any]]:
    return [
        (
            *(item.name, item.kind and item.kind.name, item.detail, round(item.quantity, 3), item.unit),
            *(round(item.unit_price, 4), round(item.cost, 2), result.study.settings.currency),
        )
        for item in bill_of_materials(result)
    ]


_SCHEDULE_COLUMNS = (
    "cable from_id to_id feeder open cable_type section_mm2 material cores pieces length_m cable_m "
    "zone_m crossings turbines current_a load_pct drop_pct capex currency"
)
_MATERIALS_COLUMNS = "item cable_type detail quantity unit unit_price cost currency"
LISTS = {
    "route_list": Listing("Route position list", ROUTE_COLUMNS, route_rows),
    "schedule": Listing("Cable schedule", _SCHEDULE_COLUMNS.split(), _schedule_rows),
    "materials": Listing("Bill of materials", _MATERIALS_COLUMNS.split(), _materials_rows),
}


def list_csv(name: str, result: Result, plane: Plane) -> str:
    """Return one of `LISTS`, to be written as UTF-8. It begins with a byte order mark, which Excel needs."""
    text = io.StringIO()
    text.write("\ufeff")
    csv.writer(text).writerow(LISTS[name].columns)
    rows = LISTS[name].rows(result, plane)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()
