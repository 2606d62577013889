"""What a plan may be made of: the routes, the limits that its circuits share, and what lanes have taught."""

from collections import Counter

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...routing.graph import RouteGraph
from ...routing.lanes.bottlenecks import Bottleneck, ways_round


class SearchSpace:
    """The routes at one position of the substations, with their limits and surcharges.

    The shared limits are each substation's bays, then each one's rated power, then the route limits. A
    route limit caps how many of some routes a plan may use. It is learnt where lanes do not fit, from a
    narrow passage or just from the cables that were in conflict.

    Args:
        bays: The most feeders at each substation.
        power_kw: The most rated power at each substation. Without it, their capacities hold.

    Attributes:
        version: Rises whenever something is learnt, so that others know when to set up again.
    """

    def __init__(self, graph: RouteGraph, bays: Ints, power_kw: Floats | None = None) -> None:
        self.graph = graph
        self.study = study = graph.seabed.study
        self.bays = bays
        power_kw = study.capacities_kw if power_kw is None else power_kw
        self.power_kw = np.minimum(power_kw, study.rated_kw.sum()) + 1e-3
        self.route_limits: list[int] = []
        self.version = 0
        self._rules = ["feeders"] * len(bays) + ["substation_capacity"] * len(bays)
        self._bottlenecks: list[Bottleneck | None] = []
        self._limited: Flags = np.zeros((0, 0), bool)
        self._lane_costs: dict[int, float] = {}
        self._failures: Counter[tuple[int, int]] = Counter()
        self._failure_costs: dict[tuple[int, int], float] = {}
        self._surcharges: tuple[int, Floats] = (0, np.zeros(0))

    @property
    def capacities(self) -> Floats:
        """What a plan may use of each shared limit."""
        return np.r_[self.bays, self.power_kw, self.route_limits]

    def rule_of(self, limit: int) -> str:
        """Return the name of the rule behind an entry of `capacities`."""
        return self._rules[limit]

    @property
    def limited(self) -> Flags:
        """Shape (routes, route limits): whether the route counts toward the limit."""
        if new := self.graph.paths[len(self._limited) :]:
            columns = [b.crossed_by(new) if b else np.zeros(len(new), bool) for b in self._bottlenecks]
            self._limited = np.vstack([self._limited, np.array(columns, bool).reshape(-1, len(new)).T])
        return self._limited

    def usage(self, routes: Ints, bays: Floats, power_kw: Floats) -> Floats:
        """Return what each of some circuits takes of `capacities`.

        Args:
            routes: Shape (circuits, cables), padded with -1.
            bays, power_kw: Shape (circuits, substations).
        """
        return np.hstack([bays, power_kw, (self.limited[routes] & (routes >= 0)[..., None]).sum(axis=1)])

    def has_room_for(self, plan: Ints) -> bool:
        """Return whether the plan is free of conflicts and keeps the route limits."""
        within = (self.limited[plan].sum(axis=0) <= self.route_limits).all()
        return bool(within) and not self.graph.conflicts_among(plan)

    def learn_bottleneck(self, bottleneck: Bottleneck) -> None:
        """Limit the cables in a narrow passage, and add routes that go round it."""
        members = bottleneck.crossed_by(self.graph.paths)
        same_routes = (self.limited == members[:, None]).all(axis=0)
        if not (same_routes & (np.array(self.route_limits) <= bottleneck.capacity)).any():
            self._add_limit(bottleneck, members, bottleneck.capacity, "spacing")
            self.graph.add(ways_round(self.graph, bottleneck, [b for b in self._bottlenecks if b]))

    def learn_failure(self, routes: Ints, rule: str, surcharge: float) -> None:
        """Forbid these routes together, because they broke this rule in their lanes.

        A plan that differs only in a near twin of one route would most likely fail again. So the pairs of
        nodes also share a `surcharge`, which doubles each time that they fail.
        """
        self._add_limit(None, np.isin(np.arange(len(self.graph.paths)), routes), len(routes) - 1, rule)
        for a, b in self.graph.ends[routes].tolist():
            self._failure_costs[a, b] = surcharge * 2 ** min(self._failures[a, b], 6) / len(routes)
            self._failures[a, b] += 1

    def learn_lane_costs(self, routes: Ints, extra_cost: Floats) -> None:
        """Note how much more these routes cost in their lanes than alone."""
        for route, cost in zip(routes.tolist(), extra_cost.tolist(), strict=True):
            self._lane_costs[route] = (self._lane_costs.get(route, cost) + cost) / 2
        self.version += 1

    @property
    def surcharges(self) -> Floats:
        """What each route is expected to cost beyond its own price, with a last entry of 0 for padding.

        A route that was never put in a lane gets the median of the feeders, or of the links, that were. Only
        such a route pays for the failures of its pair of nodes, since the others are known to fit.
        """
        version, surcharges = self._surcharges
        if version != self.version or len(surcharges) != len(self.graph.paths) + 1:
            surcharges = np.zeros(len(self.graph.paths) + 1)
            known = np.array(list(self._lane_costs), int)
            costs = np.array(list(self._lane_costs.values()))
            is_feeder = self.graph.ends[:, 1] >= self.graph.turbines
            for kind in (is_feeder, ~is_feeder):
                if kind[known].any():
                    surcharges[:-1][kind] = np.median(costs[kind[known]])
            surcharges[known] = costs
            for pair, cost in self._failure_costs.items():
                routes = [route for route in self.graph.between[pair] if route not in self._lane_costs]
                surcharges[routes] += cost
            self._surcharges = self.version, surcharges
        return surcharges

    @property
    def fixed_cost(self) -> Floats:
        """The cost of each route that no load changes, with its surcharge."""
        return self.graph.fixed_cost + self.surcharges[:-1]

    def _add_limit(self, bottleneck: Bottleneck | None, members: Flags, most: int, rule: str) -> None:
        self._limited = np.column_stack([self.limited, members])
        self._bottlenecks.append(bottleneck)
        self.route_limits.append(most)
        self._rules.append(rule)
        self.version += 1
