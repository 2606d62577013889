"""One search: its problem, its clock, and the best layouts that it has found."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats
from ...model.costs.cost import Cost
from ...model.costs.rates import rates_of
from ...model.farm.layout import Layout
from ...model.farm.study import Study
from ...model.result import Step, objective_of
from ...routing.waters import check_open_water
from ..proofs.approach_circle import most_feeders
from .clock import Clock
from .routes import RouteSource
from .substation_area import SubstationArea

_LAYOUTS_KEPT = 20  # the final check falls back on earlier ones, should the best fail it


class Run:
    """What the stages of one search share.

    Args:
        max_feeders: The limit at substations that have none of their own.
        may_give_up: Whether a search that finds nothing will be tried again with more feeders.
        routes: Those of an earlier run of the same study.

    Attributes:
        fixed_xy: The substations' positions, or None where the search places them.
        bays: The most feeders at each substation.
        layouts: The legal layouts that were the best in their time, in order.
        best_cost: The objective of the last of them.
        violation_counts: How often failed attempts broke each rule. Only error messages read it.
        lane_failures: The same for plans that were legal until they were put in lanes.
    """

    def __init__(
        self,
        study: Study,
        max_feeders: int,
        clock: Clock,
        threads: int,
        may_give_up: bool = False,
        routes: RouteSource | None = None,
    ) -> None:
        self.study = study
        self.clock = clock
        self.threads = threads
        self.may_give_up = may_give_up
        self.rates = rates_of(study)
        self.routes = routes or RouteSource(study, clock.checkpoint)
        if routes is None:
            check_open_water(study.site, self.routes.zones)
        self.substations = len(study.site.substation_ids)
        self.fixed_xy: Floats | None = study.site.substations_xy
        if study.site.places_substations:
            self.fixed_xy = self.area.centres() if study.settings.substation_position == "centre" else None
        centres = [None] * self.substations if self.fixed_xy is None else list(self.fixed_xy)
        limits = zip(study.feeder_limits, centres, strict=True)
        self.bays = np.array(
            [int(min(limit or max_feeders, most_feeders(study, xy))) for limit, xy in limits]
        )
        self.rng = np.random.default_rng(study.settings.seed)
        self.best_cost = np.inf
        self.layouts: list[Layout] = []
        self.history: list[Step] = []
        self.violation_counts: Counter[str] = Counter()
        self.lane_failures: Counter[str] = Counter()
        self._iteration = 0

    @cached_property
    def area(self) -> SubstationArea:
        return SubstationArea(self.study, self.routes.zones)

    def count_violations(self, rules: Iterable[str], in_lanes: bool = False) -> None:
        (self.lane_failures if in_lanes else self.violation_counts).update(rules)

    def count_iteration(self) -> None:
        self._iteration += 1

    def keep(self, layout: Layout, cost: Cost, stage: str) -> float:
        """Take note of a legal layout if it is the best so far, and return its objective."""
        settings = self.study.settings
        objective = objective_of(self.study, cost, sum(cable.length_m for cable in layout.cables))
        if settings.ignore_losses and settings.objective == "lifecycle":
            objective -= cost.losses
        objective += sum(self.study.site.pair_price(cable.source, cable.target) for cable in layout.cables)
        if objective < self.best_cost * (1 - 1e-9) or not self.layouts:
            self.best_cost = objective
            self.layouts = [*self.layouts[-_LAYOUTS_KEPT:], layout]
            self.history.append(Step(stage, self._iteration, self.clock.control.seconds(), objective))
            self.clock.note_layout(objective)
        return objective
