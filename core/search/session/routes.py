"""The candidate routes of a study, which are slow to find and so are kept."""

from collections.abc import Callable, Hashable
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ...geometry.arrays import Floats
from ...model.costs.rates import rates_of
from ...model.farm.site import Site
from ...model.farm.study import Study
from ...routing.candidates import connecting_routes, feeder_routes, link_routes
from ...routing.detours import beside_locks
from ...routing.graph import Route, RouteGraph, locked_routes, usable
from ...routing.obstacles import Zones
from ...routing.seabed import Seabed
from ...settings import SETTINGS

_NO_SUBSTATIONS = np.empty((0, 2))

# The runs and cases of a comparison share their site, and with it the routes to fixed substations.
_OFFERS: WeakKeyDictionary[Site, dict[Hashable, list[Route]]] = WeakKeyDictionary()


class RouteSource:
    """Makes the seabed and the graph of routes for any position of the substations.

    Args:
        checkpoint: Is called during long work, and raises to abandon it.
    """

    def __init__(self, study: Study, checkpoint: Callable[[], None]) -> None:
        self.study = study
        self.checkpoint = checkpoint
        self.zones = Zones(study.site, study.settings.structure_clearance_m)
        self._seabed: Seabed | None = None
        self._graph: RouteGraph | None = None

    def seabed(self, substations_xy: Floats) -> Seabed:
        """The last one is kept, with the network of routes that it may have built."""
        if self._seabed is None or not np.array_equal(self._seabed.substations_xy, substations_xy):
            self._seabed = Seabed(self.study, self.zones, substations_xy)
        return self._seabed

    @cached_property
    def link_graph(self) -> RouteGraph:
        """The links alone, as if there were no substation."""
        seabed = self.seabed(_NO_SUBSTATIONS)
        return self._graph_of(seabed, self._link_offers)

    def graph(self, substations_xy: Floats) -> RouteGraph:
        """Return the links, and the feeders to substations at these positions. The last one is kept."""
        if self._graph is None or not np.array_equal(self._graph.seabed.substations_xy, substations_xy):
            seabed = self.seabed(substations_xy)
            graph = self._graph_of(seabed, self._offers(seabed))
            closed = [pair for pair in graph.between if not (pair in graph.locks and graph.locks[pair].open)]
            graph.add(connecting_routes(seabed, closed, self.checkpoint))
            self._graph = graph
        return self._graph

    @cached_property
    def _link_offers(self) -> list[Route]:
        return self._remembered(
            seabed := self.seabed(_NO_SUBSTATIONS), lambda: link_routes(seabed, self.checkpoint)
        )

    def _offers(self, seabed: Seabed) -> list[Route]:
        checkpoint = self.checkpoint
        if not self.study.site.places_substations:
            return self._remembered(
                seabed, lambda: link_routes(seabed, checkpoint) + feeder_routes(seabed, checkpoint)
            )
        # The links were found for all positions. Those that a substation now blocks are dropped.
        links = self._link_offers
        is_legal = seabed.legal(np.array([link[:2] for link in links]), [link[2] for link in links])
        return [links[index] for index in np.flatnonzero(is_legal)] + feeder_routes(seabed, checkpoint)

    def _remembered(self, seabed: Seabed, find: Callable[[], list[Route]]) -> list[Route]:
        settings = self.study.settings
        key: list[Hashable] = [
            getattr(settings, s.key) for s in SETTINGS.values() if s.table == "site" and s.kind == "number"
        ]
        key += [settings.max_cable_length_m, settings.topology, settings.max_cables_per_turbine] * bool(
            self.study.site.locked
        )
        if seabed.is_priced:
            key += [
                seabed.terrain.light_per_m,
                seabed.terrain.heavy_per_m,
                *rates_of(self.study).per_fixed.items(),
            ]
        known = _OFFERS.setdefault(self.study.site, {})
        if tuple(key) not in known:
            known[tuple(key)] = find()
        return known[tuple(key)]

    def _graph_of(self, seabed: Seabed, offers: list[Route]) -> RouteGraph:
        graph = RouteGraph(seabed, locked_routes(seabed) + usable(seabed, offers), self.checkpoint)
        graph.add(beside_locks(graph, offers))
        return graph
