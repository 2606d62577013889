"""The outcome of comparing several cases on one farm, and the cases that have names of their own.

The QGIS plugin lists the designs as QGIS starts, so this module imports no numerical package.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..projection.plane import Plane
    from .farm.study import Study
    from .result import Result, Step

# The families of rows. SETTINGS_CASES are the points of a grid of settings, and LAYOUTS were given.
SEARCH_METHODS = "methods"
PAPER = "variants"
DESIGNS = "designs"
SETTINGS_CASES = "cases"
LAYOUTS = "layouts"

# How far above its best layout a search may end, as a share of the array's own cost. These are the spread
# between seeds that the search is held to, and what was seen of searches that were stopped far too early.
CONVERGED_ERROR = 0.003
UNCONVERGED_ERROR = 0.05


class Variant(NamedTuple):
    """The study with some settings changed. One that sets `substation_position` places the substations."""

    family: str
    meaning: str
    changes: dict[str, Any]


def _paper(meaning: str, ignore_losses: bool, position: str) -> Variant:
    return Variant(PAPER, meaning, {"ignore_losses": ignore_losses, "substation_position": position})


def _design(meaning: str, topology: str, allow_ties: bool) -> Variant:
    return Variant(DESIGNS, meaning, {"topology": topology, "allow_ties": allow_ties})


VARIANTS = {
    "LA1": _paper("substation, topology and cable types decided together", False, "optimized"),
    "LA2": _paper("losses ignored, and the smallest legal cables", True, "optimized"),
    "LA3": _paper("the substation at the farm's centre, or the nearest legal spot", False, "centre"),
    "branched": _design("feeders that may branch, and no ties", "branched", False),
    "radial": _design("strings without branches, and no ties", "radial", False),
    "tied": _design("feeders that may branch, with the ties that pay", "branched", True),
    "ring": _design("strings tied in pairs at their far ends", "ring", False),
}


def variants_of(family: str) -> list[str]:
    return [name for name, variant in VARIANTS.items() if variant.family == family]


class BreakEven(NamedTuple):
    """The value of a price or failure rate at which two layouts cost the same, all else being equal.

    Attributes:
        key: The setting, without its table.
        present: Its value in the comparison.
        value: The break-even, or None if no value in the setting's range changes which layout is cheaper.
        above: Whether the dearer layout becomes the cheaper one above `value`, rather than below it.
    """

    key: str
    present: float
    value: float | None
    above: bool


@dataclass(frozen=True, eq=False)
class Row:
    """One case. Where it has no layout, its figures are None and `failure` says why.

    Attributes:
        is_variant: Whether its name is one of `VARIANTS`.
        best: The objective of `best_result`. It is below all `objectives` if that came from another case.
        mean, worst, seconds, objectives, histories: Of the case's own runs that found a layout.
        converged_iteration, converged_seconds: When a run last improved, as a mean. Runs that did not
            converge are left out.
        converged: Whether the search for the best layout can be trusted. It is None for a given layout.
        changes: The settings in which the case differs from the study.
        layout_from: The case whose layout this one took, because it beat its own.
        break_evens: Of this case against the cheapest.
        plane: What takes the layout back to the user's coordinates.
        file_stem: A name for its file, which no other row has.
    """

    name: str
    is_variant: bool
    best: float | None
    mean: float | None
    worst: float | None
    seconds: float
    converged_iteration: float | None
    converged_seconds: float | None
    failed_runs: int
    objectives: tuple[float, ...]
    histories: tuple[tuple[Step, ...], ...]
    best_result: Result | None
    failure: str = ""
    family: str = SEARCH_METHODS
    converged: bool | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    layout_from: str = ""
    break_evens: tuple[BreakEven, ...] = ()
    plane: Plane | None = None
    file_stem: str = ""

    @property
    def valid(self) -> bool:
        """Whether it has a layout that keeps every rule. Only a given layout can break one."""
        return self.best_result is not None and self.best_result.valid

    @property
    def spread(self) -> float:
        """How far its runs ended apart."""
        return max(self.objectives, default=0) - min(self.objectives, default=0)


class Ranked(NamedTuple):
    """A row with a valid layout. `margin` is how far its objective is above that of the cheapest row."""

    row: Row
    result: Result
    objective: float
    margin: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """The rows are in the order given. `study` has the objective and the currency of their figures."""

    study: Study
    runs: int
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]
    seconds: float

    @property
    def ranked(self) -> list[Ranked]:
        """The rows with a valid layout, cheapest first. Among equals, one that found its own is first."""
        found = [
            (row, row.best_result, row.best)
            for row in self.rows
            if row.best_result is not None and row.best is not None and row.valid
        ]
        # Twelve figures, because the same layout can differ in the last bits when it is priced again.
        found.sort(key=lambda entry: (float(f"{entry[2]:.12g}"), bool(entry[0].layout_from)))
        return [Ranked(row, result, best, max(best - found[0][2], 0.0)) for row, result, best in found]

    @property
    def ranking(self) -> list[Row]:
        return [entry.row for entry in self.ranked]

    @property
    def too_close(self) -> list[Ranked]:
        """The rows that another search might well make the cheapest."""
        ranked = self.ranked
        return [entry for entry in ranked[1:] if entry.margin <= self._search_error(entry, ranked[0].row)]

    def _search_error(self, entry: Ranked, cheapest: Row) -> float:
        if entry.row.family == LAYOUTS:
            return 0.0
        array = entry.objective
        if self.study.settings.objective != "length":
            array -= entry.result.cost.total - entry.result.cost.array
        share = UNCONVERGED_ERROR if entry.row.converged is False else CONVERGED_ERROR
        return max(share * array, entry.row.spread, cheapest.spread)
