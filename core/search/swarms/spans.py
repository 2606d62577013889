"""What the cable between two structures measures, for any pair that a vector may choose."""

import numpy as np

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.segments import as_xy
from ...model.costs.measures import end_lengths_m, measure_routes, open_water_measures
from ...routing.graph import UNROUTED, RouteGraph
from ..session.run import Run

_NEAR_PITCHES = 6  # a longer line with no route is taken to meet a zone, if there is one
_BARRED_M = 1e7


class Spans:
    """Tables with a row for each turbine and a column for each structure of the graph.

    Attributes:
        route: The cheapest candidate route between the two, or -1.
        cable_m, fixed: The cable that it takes, and the cost that no load changes. They are guessed where
            there is no route.
        weight_m: The length in open water that would cost as much, which Prim's algorithm minimises.
    """

    def __init__(self, run: Run, graph: RouteGraph) -> None:
        self.run = run
        self._seabed = graph.seabed
        study = run.study
        count = run.study.count
        nodes = graph.seabed.nodes
        length_m = np.abs(nodes[:count, None] - nodes)
        self.pitch_m = float(np.sort(length_m[:, :count], axis=1)[:, 1].mean()) if count > 1 else 1.0
        self.route = np.full(length_m.shape, -1, np.int32)
        for (a, b), routes in graph.between.items():
            for cell in ((a, b), (b, a))[: 1 + (b < count)]:
                self.route[cell] = routes[0]
        routed = self.route >= 0
        near = np.nonzero(~routed & (length_m > 0) & (length_m < _NEAR_PITCHES * self.pitch_m))
        ends_m = end_lengths_m(study, as_xy(nodes))
        ends_m = (ends_m[:count, None] + ends_m).ravel()
        far = open_water_measures(
            study, length_m.ravel() * (1 if run.routes.zones.area.is_empty else UNROUTED), ends_m
        )
        tables = np.reshape([far.length_m, far.cable_m, run.rates.fixed(far)], (3, *length_m.shape))
        tables[:, near[0], near[1]] = self._straight(nodes[near[0]], nodes[near[1]])
        tables[:, routed] = np.array([graph.length_m, graph.cable_m, graph.fixed_cost])[:, self.route[routed]]
        locked = measure_routes(study, [lock.path_xy for lock in study.site.locked])
        for lock, *own in zip(
            study.site.locked, locked.length_m, locked.cable_m, run.rates.fixed(locked), strict=True
        ):
            a, b = sorted((lock.source, lock.target))
            for cell in ((a, b), (b, a))[: 1 + (b < count)]:
                tables[:, *cell] = own
        length_m, self.cable_m, self.fixed = tables

        plain = run.rates.fixed(open_water_measures(study, length_m.ravel(), ends_m)).reshape(length_m.shape)
        per_m = run.rates.route_per_m + max(
            run.rates.per_m[run.rates.capacity_a > 0].min(initial=np.inf), 1e-9
        )
        too_long = self.cable_m > (study.settings.max_cable_length_m or np.inf)
        self.weight_m = length_m + (self.fixed - plain) / per_m + _BARRED_M * too_long

    def of(self, substations: Points, parent: Ints) -> tuple[Floats, Floats]:
        """Return each cable's length and fixed cost. Feeders to placed substations are taken as straight."""
        count = self.run.study.count
        cells = np.arange(count), np.minimum(parent, self.cable_m.shape[1] - 1)
        cable_m = self.cable_m[cells]
        fixed = self.fixed[cells]
        row, turbine = np.nonzero(parent >= self.cable_m.shape[1])
        if len(row):
            ends = self._seabed.nodes[turbine], substations[row, parent[row, turbine] - count]
            _, cable_m[row, turbine], fixed[row, turbine] = self._straight(*ends)
        return cable_m, fixed

    def _straight(self, start: Points, end: Points) -> Floats:
        """Return lengths, cable lengths and fixed costs, with a guess at the detour round any zone."""
        study = self.run.study
        lines = measure_routes(study, list(np.stack([as_xy(start), as_xy(end)], axis=1)))
        detour_m = lines.length_m * (UNROUTED - 1) * self._seabed.in_zones(start, end)
        longer, same = (open_water_measures(study, more_m, 0 * more_m) for more_m in (detour_m, 0 * detour_m))
        fixed = self.run.rates.fixed(lines) + self.run.rates.fixed(longer) - self.run.rates.fixed(same)
        return np.array([lines.length_m + detour_m, lines.cable_m + longer.cable_m, fixed])
