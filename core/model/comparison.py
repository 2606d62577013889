"""The outcome of running several methods or design variants on one farm."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .farm.study import Study
from .result import Result, Step

PAPER, DESIGNS = "variants", "designs"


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


@dataclass(frozen=True, eq=False)
class Row:
    """One method or variant. `objectives` and `histories` have an entry for each run that found a layout.

    The times and the iteration are means over those runs. Where no run found one, the figures are None and
    `failure` says why.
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


@dataclass(frozen=True, eq=False)
class Comparison:
    study: Study
    runs: int
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]
    seconds: float
