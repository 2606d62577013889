"""Quantities in a table, found under their usual headings and converted from the unit that those state."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Flags, Floats
from ..remarks import Remarks
from .currencies import MENTION
from .spelling import cell_text, is_number, normalise, shown
from .tables import Table

_HEIGHT = r"(?:(?:at)?(?P<{}>[1-9]\d\d?)(?:m|meters?|metres?)?(?:agl|asl|amsl)?)?"
_MEAN = "(?:mean|avg|average|horizontal|uid)?"  # words that leave the quantity as it is
_BOOM = "(?:(?<=\\dm)[nsew]{1,2})?"  # the side of a mast, as in Spd80mNW


@dataclass(frozen=True, eq=False)
class Quantity:
    """A heading is one of `names`, then one of `units` or none. Both are normalised and space-separated.

    `units` maps spellings to the factor that converts them to the unit of `heading`.
    `stand_ins` are names that may mean other things, likeliest first. They count where no better one is
    there, and a single letter among them only with a unit.
    """

    heading: str
    names: str
    units: Mapping[str, float] = field(default_factory=dict)
    at_height: bool = False  # the heading may state a height, as in `speed_100m`
    stand_ins: str = ""

    @cached_property
    def factors(self) -> dict[str, float]:
        return {"": 1.0} | {unit: factor for units, factor in self.units.items() for unit in units.split()}

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        name = f"(?P<name>{'|'.join([*self.names.split(), *self.stand_ins.split()])})"
        unit = f"(?P<unit>{'|'.join(self.factors)})"
        if not self.at_height:
            return re.compile(name + unit)
        first, middle, last = (_HEIGHT.format(place) for place in ("first", "middle", "last"))
        return re.compile(first + _MEAN + name + _MEAN + middle + _MEAN + unit + last + _BOOM)

    def match(self, heading: str) -> re.Match[str] | None:
        heading = re.sub(r"[°º](?=\W*$)", "deg", MENTION.sub("", heading))
        if self.at_height:  # without its point, 10.5 would be 105
            heading = re.sub(r"\d{1,3}[.,]\d+", lambda m: f"{float(m[0].replace(',', '.')):.0f}", heading)
        match = self._pattern.fullmatch(normalise(heading))
        bare = match and len(match["name"]) == 1 and not match["unit"]
        return None if match and bare and match["name"] not in self.names.split() else match

    def doubt(self, heading: str) -> tuple[int, int]:
        """Words come first, then stand-ins, then bare letters."""
        match, stand_ins = self.match(heading), self.stand_ins.split()
        if match is None or len(match[0]) == 1:
            return 2, 0
        return (1, stand_ins.index(match["name"])) if match["name"] in stand_ins else (0, 0)

    def height_m(self, heading: str) -> float | None:
        match = self.match(heading) if self.at_height else None
        stated = match and (match["first"] or match["middle"] or match["last"])
        return float(stated) if stated else None


@dataclass(frozen=True)
class Headings:
    """The words that mark a header row."""

    quantities: tuple[Quantity, ...]

    def __contains__(self, word: object) -> bool:
        return any(quantity.match(str(word)) for quantity in self.quantities)


SPEED = Quantity(
    "speed_ms",
    "speed windspeed wspeed ws spd wspd v wind velocity windvelocity windspd windgeschwindigkeit 风速",
    {"ms mps ms1 mpers": 1, "kmh kph": 1 / 3.6, "kn kt kts knots": 1852 / 3600, "mph": 0.44704},
    at_height=True,
    stand_ins="ff m s v u w f",
)


class Columns:
    """Reads a table's quantities and keeps track of the columns that were used."""

    def __init__(self, table: Table, headings: Headings) -> None:
        self.table = with_units_row(table, headings)
        self.name = table.name
        self.used: set[str] = set()
        self.passed_over: set[str] = set()  # such as speeds at other heights
        if not self.table.rows:
            raise InputError(f"{self.name} has no rows of values under a header row.")

    def find_all(self, quantity: Quantity) -> list[str]:
        """The columns that are most surely this quantity."""
        found = [c for c in self.table.header if quantity.match(c) and c not in self.passed_over]
        least = min(map(quantity.doubt, found), default=None)
        return [column for column in found if quantity.doubt(column) == least]

    def find(self, quantity: Quantity) -> str | None:
        found = self.find_all(quantity)
        exact = [column for column in found if normalise(column) == normalise(quantity.heading)]
        if len(exact or found) > 1:
            raise InputError(
                f"{self.name}: {' and '.join(map(shown, found[:5]))} could each be {quantity.heading}. "
                "Keep one."
            )
        return next(iter(exact or found), None)

    def filled(self, quantity: Quantity) -> str | None:
        """An optional column, unless it is left empty."""
        column = self.find(quantity)
        return column if column and any(self.table.texts(column)) else None

    def need(self, quantity: Quantity, why: str = "") -> str:
        if (column := self.find(quantity)) is None:
            raise InputError(
                f"{self.name} has no column {quantity.heading}. {why}Its headings are "
                f"{', '.join(map(shown, self.table.header[:20]))}. Add the column, "
                "or rename the one that holds it."
            )
        return column

    def texts(self, column: str) -> list[str]:
        self.used.add(column)
        return self.table.texts(column)

    def numbers(self, quantity: Quantity, column: str | None = None, blank: float | None = None) -> Floats:
        column = column or self.need(quantity)
        self.used.add(column)
        return self.table.numbers(column, blank) * self.factor(quantity, column)

    def factor(self, quantity: Quantity, column: str) -> float:
        match = quantity.match(column)
        return quantity.factors[match["unit"]] if match else 1.0

    def within(self, quantity: Quantity, low: float, high: float, fix: str = "Check its unit.") -> Floats:
        values = self.numbers(quantity)
        self.refuse(
            (values < low) | (values > high),
            self.need(quantity),
            f"is out of range: {quantity.heading} goes from {low:g} to {high:g}. {fix}",
        )
        return values

    def refuse(self, wrong: Flags, column: str, why: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(f"{self.table.place(row, column)}: {shown(self.table.texts(column)[row])} {why}")

    def limit_rows(self, limit: int, what: str) -> None:
        if len(self.table.rows) > limit:
            raise InputError(
                f"{self.name} has {len(self.table.rows)} {what}; the limit is {limit}. Use fewer."
            )

    def finish(self, remarks: Remarks) -> None:
        remarks.warnings += self.table.warnings
        if unused := [column for column in self.table.header if column and column not in self.used]:
            remarks.notes.append(f"Columns of {self.name} that are not used: {', '.join(unused[:20])}.")


def with_units_row(table: Table, headings: Headings) -> Table:
    """Join a row of units to the headings above it."""
    table = replace(table, header=[cell_text(heading) for heading in table.header])
    if not table.rows:
        return table
    header = list(table.header)
    for index, (heading, unit) in enumerate(zip(table.header, map(cell_text, table.rows[0]), strict=False)):
        if heading in headings or (not is_number(unit) and f"{heading} {unit}" in headings):
            repeated = normalise(heading).endswith(normalise(unit))
            header[index] = heading if repeated else f"{heading} {unit}"
            if is_number(unit) or header[index] not in headings:
                return table
    if not any(
        heading in headings and cell_text(c) for heading, c in zip(header, table.rows[0], strict=False)
    ):
        return table
    return table.under(header)
