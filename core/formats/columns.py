"""Quantities in a table, found under their usual headings and converted from the unit that those state."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Flags, Floats
from ..remarks import Remarks
from .currencies import MENTION
from .spelling import cell_text, is_number, normalise, shown
from .tables import Table
from .units import (
    METRES_PER_SECOND,
    Units,
    bracketed,
    factors_of,
    split_cell,
    split_multiplier,
    without_brackets,
)

_HEIGHT = r"(?:(?:at)?(?P<{}>[1-9]\d\d?)(?:m|meters?|metres?)?(?:agl|asl|amsl)?)?"
_MEAN = "(?:mean|avg|average|horizontal|uid)?"  # words that leave the quantity as it is
_BOOM = "(?:(?<=\\dm)(?:[nsew]{1,2}|[ab12]))?"  # one of a mast's instruments, as in Spd80mNW
# A data sheet says under which conditions a figure holds, as in "Max. resistance at 90 °C, 50 Hz".
_CONDITIONS = re.compile(
    r"(?i)(?:\bat |@ ?)?\d+ ?(?:[°º] ?C|℃|deg ?C|Hz)(?![a-z])|\b(?:max|maximum|nominal|approx)\b\.?(?= \w{2})"
)


@dataclass(frozen=True, eq=False)
class Quantity:
    """A heading is one of `names`, then one of `units` or none. Both are normalised and space-separated.

    `units` maps spellings to the factor that converts them to the unit of `heading`.
    `stand_ins` are names that may mean other things, likeliest first. They count where no better one is
    there, and a single letter among them only with a unit.
    A heading may also state a currency and a multiplier, as in `Cost (k€/m)`.
    """

    heading: str
    names: str
    units: Units = field(default_factory=dict)
    at_height: bool = False  # the heading may state a height, as in `speed_100m`
    stand_ins: str = ""
    with_conditions: bool = False  # the heading may state a temperature or a frequency

    @cached_property
    def factors(self) -> dict[str, float]:
        return {"": 1.0} | factors_of(self.units)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        name = f"(?P<name>{'|'.join([*self.names.split(), *self.stand_ins.split()])})"
        if not self.at_height:
            return re.compile(name + " ?(?P<unit>(?<= ).+|)")
        unit = f"(?P<unit>{'|'.join(self.factors)})"
        first, middle, last = (_HEIGHT.format(place) for place in ("first", "middle", "last"))
        return re.compile(first + _MEAN + name + _MEAN + middle + _MEAN + unit + last + _BOOM + _MEAN)

    def match(self, heading: str) -> re.Match[str] | None:
        heading = MENTION.sub("", split_multiplier(heading)[0])
        if self.with_conditions:
            heading = _CONDITIONS.sub("", heading)
        heading = re.sub(r"[°º](?=\W*$)", "deg", heading)
        if self.at_height:  # without its point, 10.5 would be 105
            heading = re.sub(r"\d{1,3}[.,]\d+", lambda m: f"{float(m[0].replace(',', '.')):.0f}", heading)
        text = normalise(heading)
        # Units for a length have hundreds of spellings, which are quicker to look up than to compile.
        cuts = [] if self.at_height else [cut for cut in range(1, len(text)) if text[cut:] in self.factors]
        readings = [text, *(f"{text[:cut]} {text[cut:]}" for cut in reversed(cuts))]
        match = next(filter(None, map(self._pattern.fullmatch, readings)), None)
        bare = match and len(match["name"]) == 1 and not match["unit"]
        return None if match and bare and match["name"] not in self.names.split() else match

    def factor(self, heading: str) -> float:
        """Return what converts the figures under a heading to this quantity's own unit."""
        match = self.match(heading)
        return self.factors[match["unit"]] * split_multiplier(heading)[1] if match else 1.0

    def doubt(self, heading: str) -> tuple[int, int]:
        """Rank a heading by how doubtful it is: words come first, then stand-ins, then bare letters."""
        match, stand_ins = self.match(heading), self.stand_ins.split()
        if match is None or len(match[0]) == 1:
            return 2, 0
        ranks = [rank for rank, name in enumerate(stand_ins) if re.fullmatch(name, match["name"])]
        return (1, ranks[0]) if ranks else (0, 0)

    def height_m(self, heading: str) -> float | None:
        match = self.match(heading) if self.at_height else None
        stated = match and (match["first"] or match["middle"] or match["last"])
        return float(stated) if stated else None


@dataclass(frozen=True)
class Headings:
    """The words that mark a header row."""

    quantities: tuple[Quantity, ...]

    def __contains__(self, word: object) -> bool:
        return _names_any(self.quantities, str(word))


@lru_cache(maxsize=16_384)  # the search for the header asks about the same cells under each separator
def _names_any(quantities: tuple[Quantity, ...], word: str) -> bool:
    return any(quantity.match(word) for quantity in quantities)


SPEED = Quantity(
    "speed_ms",
    "speed windspeed wspeed ws spd wspd v wind velocity windvelocity windspd windgeschwindigkeit 风速",
    METRES_PER_SECOND,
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
        self._unread: dict[str, None] = {}
        if not self.table.rows:
            raise InputError(f"{self.name} has no rows of values under a header row.")

    def find_all(self, quantity: Quantity) -> list[str]:
        """Return the columns that are most surely this quantity."""
        found = [c for c in self.table.header if quantity.match(c) and c not in self.passed_over]
        least = min(map(quantity.doubt, found), default=None)
        return [column for column in found if quantity.doubt(column) == least]

    def find(self, quantity: Quantity) -> str | None:
        found = self.find_all(quantity)
        if not found and (fault := self._unknown_unit(quantity)):
            self._unread[fault] = None
        exact = [column for column in found if normalise(column) == normalise(quantity.heading)]
        if len(exact or found) > 1:
            raise InputError(
                f"{self.name}: {' and '.join(map(shown, found[:5]))} could each be {quantity.heading}. "
                "Keep one."
            )
        return next(iter(exact or found), None)

    def filled(self, quantity: Quantity) -> str | None:
        """Return an optional column, unless it is left empty."""
        column = self.find(quantity)
        return column if column and any(self.table.texts(column)) else None

    def need(self, quantity: Quantity, why: str = "") -> str:
        if (column := self.find(quantity)) is None:
            if fault := self._unknown_unit(quantity):
                raise InputError(fault)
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
        try:
            return self.table.numbers(column, blank) * quantity.factor(column)
        except InputError:  # the cells may state units, which is slow to look for and rare
            cells = [split_cell(cell, quantity.units) for cell in self.table.texts(column)]
            if all(factor is None for _, factor in cells):
                raise
        figures = replace(self.table, header=[column], rows=[[figure] for figure, _ in cells])
        factors = [quantity.factor(column) if factor is None else factor for _, factor in cells]
        return figures.numbers(column, blank) * factors

    def _unknown_unit(self, quantity: Quantity) -> str | None:
        """Return a message on a column that has the quantity's name, but a unit that cannot be converted."""
        for column in self.table.header if quantity.units else ():
            name = without_brackets(column) if bracketed(column) else column.partition("_")[0]
            if not quantity.match(column) and len(normalise(name)) > 2 and quantity.match(name):
                unit = bracketed(column)[-1] if bracketed(column) else column.partition("_")[2]
                if bracketed(column) or quantity.with_conditions:
                    return (
                        f"{self.name}: the column {shown(column)} cannot be read, as {shown(unit)} is no "
                        f"known unit for it. Convert its figures, and name it {quantity.heading}."
                    )
        return None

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
        remarks.warnings += [*self.table.warnings, *self._unread]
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
