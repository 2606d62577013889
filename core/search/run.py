"""What the stages of one search share: the problem, the clock, and the best layouts so far."""

from collections import Counter
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats
from ..model.costs.cost import Cost
from ..model.costs.measures import export_lengths_m
from ..model.costs.rates import rates_of
from ..model.farm.layout import Layout
from ..model.farm.study import Study
from ..model.result import Step, objective_of
from ..routing.candidates import connecting_routes, feeder_routes, link_routes
from ..routing.detours import beside_locks
from ..routing.graph import Route, RouteGraph, locked_routes, usable
from ..routing.obstacles import Zones
from ..routing.seabed import Seabed
from ..routing.waters import check_open_water
from .clock import Clock
from .gates import most_feeders
from .substations.area import SubstationArea


class Run:
    """`fixed_xy` is None where the search places the substations.

    `layouts` are the improvements in order. `obstacles` counts the rules that failed attempts broke.
    """

    def __init__(
        self, study: Study, max_feeders: int, clock: Clock, threads: int, may_give_up: bool = False
    ) -> None:
        self.study, self.clock, self.threads = study, clock, threads
        self.rates, self.zones = rates_of(study), Zones(study.site, study.settings.structure_clearance_m)
        check_open_water(study.site, self.zones)
        self.substations = len(study.site.substation_ids)
        self._seabed: Seabed | None = None
        self._graphs: dict[bytes, RouteGraph] = {}
        self.fixed_xy: Floats | None = study.site.substations_xy
        if study.site.places_substations:
            self.fixed_xy = self.area.centres() if study.settings.substation_position == "centre" else None

        self.restart(max_feeders, may_give_up)

    def restart(self, max_feeders: int, may_give_up: bool) -> None:
        """Begin afresh, but for the routes, with this limit at substations that have none of their own."""
        study, self.max_feeders = self.study, max_feeders
        self.may_give_up = may_give_up  # true where a failed search is tried again with more feeders
        centres = [None] * self.substations if self.fixed_xy is None else list(self.fixed_xy)
        limits = zip(study.feeder_limits, centres, strict=True)
        self.bays = np.array(
            [int(min(limit or max_feeders, most_feeders(study, xy))) for limit, xy in limits]
        )
        self.rng = np.random.default_rng(study.settings.seed)
        self.best_cost, self.iteration = np.inf, 0
        self.layouts: list[Layout] = []
        self.history: list[Step] = []
        self.obstacles: Counter[str] = Counter()

    @cached_property
    def area(self) -> SubstationArea:
        return SubstationArea(self.study, self.zones)

    @cached_property
    def link_graph(self) -> RouteGraph:
        """The links alone, as if there were no substation."""
        seabed = self.seabed(np.empty((0, 2)))
        return self._stocked(seabed, link_routes(seabed, self.clock.checkpoint))

    def seabed(self, substations_xy: Floats) -> Seabed:
        """The last one is kept, with the network of routes that it may have built."""
        if self._seabed is None or not np.array_equal(self._seabed.substations_xy, substations_xy):
            self._seabed = Seabed(self.study, self.zones, substations_xy)
        return self._seabed

    def graph(self, substations_xy: Floats) -> RouteGraph:
        if (key := substations_xy.tobytes()) not in self._graphs:
            seabed, checkpoint = self.seabed(substations_xy), self.clock.checkpoint
            graph = self._stocked(seabed, link_routes(seabed, checkpoint) + feeder_routes(seabed, checkpoint))
            closed = [pair for pair in graph.between if not (pair in graph.locks and graph.locks[pair].open)]
            graph.add(connecting_routes(seabed, closed, checkpoint))
            self._graphs = {key: graph}
        return self._graphs[key]

    def _stocked(self, seabed: Seabed, offers: list[Route]) -> RouteGraph:
        graph = RouteGraph(seabed, locked_routes(seabed) + usable(seabed, offers), self.clock.checkpoint)
        graph.add(beside_locks(graph, offers))
        return graph

    def export_cost(self, substations_xy: Floats) -> float:
        return self.rates.per_export_m * float(export_lengths_m(self.study, substations_xy).sum())

    def keep_priced(self, layout: Layout, cost: Cost, stage: str) -> float:
        """Take note of a legal layout, if it is the best so far. Returns its objective."""
        settings, length_m = self.study.settings, sum(cable.length_m for cable in layout.cables)
        ignored = cost.losses * (settings.ignore_losses and settings.objective == "lifecycle")
        objective = objective_of(self.study, cost, length_m) - ignored
        if objective < self.best_cost * (1 - 1e-9) or not self.layouts:
            self.best_cost, self.clock.has_layout = objective, True
            self.layouts = [*self.layouts[-20:], layout]
            self.clock.control.improved(objective)
            self.history.append(Step(stage, self.iteration, self.clock.control.seconds(), objective))
        return objective
