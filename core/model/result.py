"""A layout with its price and its verdict."""

from dataclasses import dataclass

from .costs.cost import HOURS_PER_YEAR, Cost
from .costs.priced_cable import PricedCable
from .farm.layout import Layout
from .farm.study import Study
from .rules.findings import Finding


def objective_of(study: Study, cost: Cost, length_m: float) -> float:
    return {"lifecycle": cost.total, "capex": cost.capex, "length": length_m}[study.settings.objective]


@dataclass(frozen=True)
class Step:
    """The best objective so far, at a moment of a search."""

    stage: str
    iteration: int
    seconds: float
    objective: float


@dataclass(frozen=True, eq=False)
class Result:
    """`layout.cables` and `cables` are in the same order, each drawn toward its substation.

    `margins` holds each measured rule's tightest place. `history` has a step for each improvement.
    `start_objective` is that of the layout that the search was given to start from.
    `converged` says whether a search did enough work to be trusted, and is None where none ran.
    `substation_counts` has the best objective for each number of substations that was tried, or None for a
    number with no layout. It is empty unless the search chose the number.
    """

    study: Study
    layout: Layout
    cables: tuple[PricedCable, ...]
    cost: Cost
    violations: tuple[Finding, ...]
    margins: tuple[Finding, ...]
    warnings: tuple[str, ...]
    seconds: float = 0.0
    history: tuple[Step, ...] = ()
    lower_bound: float | None = None
    start_objective: float | None = None
    converged: bool | None = None
    substation_counts: tuple[tuple[int, float | None], ...] = ()

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def length_m(self) -> float:
        return sum(cable.length_m for cable in self.cables)

    @property
    def cable_m(self) -> float:
        return sum(cable.cable_m for cable in self.cables)

    @property
    def ties(self) -> int:
        return sum(cable.open for cable in self.cables)

    @property
    def crossings(self) -> int:
        return sum(len(cable.crossings) for cable in self.cables)

    @property
    def zone_m(self) -> float:
        return sum(cable.zone_m for cable in self.cables)

    @property
    def feeders(self) -> int:
        return max((cable.feeder for cable in self.cables), default=0)

    @property
    def objective(self) -> float:
        return objective_of(self.study, self.cost, self.length_m)

    @property
    def aep_gwh(self) -> float:
        """The yearly yield after wakes, before electrical losses."""
        return float(self.study.production.mean_kw.sum()) * HOURS_PER_YEAR / 1e6

    @property
    def unwaked_gwh(self) -> float:
        return float(self.study.production.unwaked_kw.sum()) * HOURS_PER_YEAR / 1e6

    @property
    def outage_gwh(self) -> float:
        """The yearly energy that is expected to be lost to faults."""
        return sum(cable.outage_mwh for cable in self.cables) / 1000

    @property
    def availability(self) -> float:
        """The share of the yield that faults of cables and switchgear leave."""
        return 1 - self.outage_gwh / self.aep_gwh if self.aep_gwh else 1.0

    @property
    def loss_gwh(self) -> float:
        return sum(cable.loss_mwh for cable in self.cables) / 1000
