"""What the stages of one search share: the problem, the clock, and the best layouts so far."""

from collections import Counter
from functools import cached_property

import numpy as np

from ..model.arrays import Floats
from ..model.layout import Layout
from ..model.rates import rates_of
from ..model.result import Result, Step
from ..model.study import Study
from ..routing.candidates import connecting_routes, feeder_routes, link_routes
from ..routing.graph import Route, RouteGraph
from ..routing.obstacles import Zones
from ..routing.seabed import Seabed
from ..routing.waters import check_open_water
from .clock import Clock
from .substations.area import SubstationArea


class Run:
    """`fixed_xy` is None where the search places the substations.

    `layouts` are the improvements in order. `obstacles` counts the rules that failed attempts broke.
    """

    def __init__(
        self, study: Study, max_feeders: int, clock: Clock, threads: int, may_give_up: bool = False
    ) -> None:
        self.study, self.max_feeders, self.clock, self.threads = study, max_feeders, clock, threads
        self.bays = np.array([limit or max_feeders for limit in study.feeder_limits])  # at each substation
        self.rates, self.zones = rates_of(study), Zones(study.site, study.settings.structure_clearance_m)
        check_open_water(study.site, self.zones)
        self.rng = np.random.default_rng(study.settings.seed)
        self.substations = len(study.site.substation_ids)
        self.best_cost, self.iteration = np.inf, 0
        self.may_give_up = may_give_up  # true where a failed search is tried again with more feeders
        self.layouts: list[Layout] = []
        self.history: list[Step] = []
        self.obstacles: Counter[str] = Counter()
        self.fixed_xy: Floats | None = study.site.substations_xy
        if study.site.places_substations:
            self.fixed_xy = self.area.centres() if study.settings.substation_position == "centre" else None

    @cached_property
    def area(self) -> SubstationArea:
        return SubstationArea(self.study, self.zones)

    @cached_property
    def link_graph(self) -> RouteGraph:
        """The links alone, as if there were no substation."""
        seabed = self.seabed(np.empty((0, 2)))
        return RouteGraph(seabed, link_routes(seabed, self.clock.checkpoint), self.clock.checkpoint)

    def seabed(self, substations_xy: Floats) -> Seabed:
        return Seabed(self.study, self.zones, substations_xy)

    def graph(self, substations_xy: Floats) -> RouteGraph:
        seabed, checkpoint = self.seabed(substations_xy), self.clock.checkpoint
        routes: list[Route] = link_routes(seabed, checkpoint) + feeder_routes(seabed, checkpoint)
        return RouteGraph(seabed, routes + connecting_routes(seabed, routes, checkpoint), checkpoint)

    def keep_result(self, result: Result, stage: str) -> None:
        settings = self.study.settings
        unseen = result.cost.losses if settings.ignore_losses and settings.objective == "lifecycle" else 0
        self.keep(result.layout, result.objective - unseen, stage)

    def keep(self, layout: Layout, cost: float, stage: str) -> None:
        """Take note of a legal layout, if it is the best so far."""
        if cost < self.best_cost * (1 - 1e-9) or not self.layouts:
            self.best_cost, self.clock.has_layout = cost, True
            self.layouts = [*self.layouts[-20:], layout]
            self.history.append(Step(stage, self.iteration, self.clock.control.seconds(), cost))
