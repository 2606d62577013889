"""What rings cost and use, in the plain lists that the ring annealer reads fastest."""

from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from ...model.costs.rates import Rates
from ...routing.graph import ties_beside
from ..plans.plan import Tour
from ..plans.ring_tariff import ring_tariff
from ..plans.space import SearchSpace
from ..plans.tariff import pitch_m

# Both in typical links: what a cable with no route costs, and what a locked one earns.
_NO_ROUTE = 30.0
_LOCK_REWARD = 30.0


class Ring(NamedTuple):
    """A tour on its routes.

    Attributes:
        routes: One more than the tour has turbines. -1 stands for a cable that has no route.
        size_violation: The turbines that it has too many or too few, plus the cables with no route.
        usage: Pairs of a shared limit and what the ring takes of it.
    """

    tour: Tour
    routes: tuple[int, ...]
    cost: float
    size_violation: int
    usage: list[tuple[int, float]]


class RingTable:
    """As in vehicle routing, one node, the `depot`, stands for any substation.

    Attributes:
        options: By node and other node, the routes between the two, the cheapest first.
        home: By route, the substation that it ends at, or a negative number.
        capacities: Those of the shared limits, with power counted in mean turbines.
    """

    def __init__(self, space: SearchSpace, rates: Rates, feeders: int, conflicts: str) -> None:
        graph = space.graph
        self.study = study = space.study
        self.rates = rates
        self.depot = graph.turbines
        self.substations = len(space.bays)
        self.tariff = ring_tariff(study, rates, feeders)
        typical_per_m = np.mean(self.tariff[min(4, self.depot)].per_m) + rates.route_per_m
        self.link_cost = float(abs(pitch_m(study) * typical_per_m)) or 1.0
        self.cable_m = graph.cable_m.tolist()
        fixed = space.fixed_cost - _LOCK_REWARD * self.link_cost * graph.locked
        self.fixed = fixed.tolist()
        beside = [graph.between[pair][0] for pair in ties_beside(study)]
        self.locks = set(np.flatnonzero(graph.locked).tolist()) - set(beside)
        self.options: list[dict[int, list[int]]] = [{} for _ in range(self.depot + 1)]
        ends = np.minimum(graph.ends, self.depot).tolist()
        order = np.argsort(fixed + graph.usual_cost - graph.fixed_cost, kind="stable")
        for route in order[~np.isin(order, beside)].tolist():
            a, b = ends[route]
            self.options[b][a] = self.options[a].setdefault(b, [])
            self.options[a][b].append(route)
        self.home = (graph.ends[:, 1] - self.depot).tolist()
        mean_kw = float(study.rated_kw.mean())
        self.capacities = np.r_[space.bays, space.power_kw / mean_kw, space.route_limits].tolist()
        self._power = (study.rated_kw / mean_kw).tolist()
        self._amps = study.design_a.tolist() if np.ptp(study.design_a) else None
        self._route_limits = [(2 * self.substations + np.flatnonzero(row)).tolist() for row in space.limited]
        self._conflict_matrix = graph.conflicts(conflicts)
        self._conflicts: dict[int, frozenset[int]] = {}

    def conflicts(self, route: int) -> frozenset[int]:
        if route not in self._conflicts:
            first, last = self._conflict_matrix.indptr[route : route + 2]
            self._conflicts[route] = frozenset(self._conflict_matrix.indices[first:last].tolist())
        return self._conflicts[route]

    def least_cost(self, tour: Tour) -> tuple[float, int]:
        """Return a tour's cost on the cheapest routes, conflicts aside, and its size violation."""
        stops = (self.depot, *tour, self.depot) if tour else ()
        routes = [self.options[a].get(b, (-1,))[0] for a, b in pairwise(stops)]
        return self._cost(len(tour), routes), self._size_violation(tour)

    def ring(self, tour: Tour, routes: list[int]) -> Ring:
        usage = [(limit, 1.0) for route in routes if route >= 0 for limit in self._route_limits[route]]
        middle = self.tariff[len(tour)].open_after
        for route, string in zip(routes[:1] + routes[-1:], (tour[:middle], tour[middle:]), strict=False):
            if route >= 0:
                power = sum([self._power[turbine] for turbine in string])
                usage += [(self.home[route], 1.0), (self.substations + self.home[route], power)]
        size_violation = self._size_violation(tour) + routes.count(-1)
        return Ring(tour, tuple(routes), self._cost(len(tour), routes), size_violation, usage)

    def _cost(self, size: int, routes: list[int]) -> float:
        per_m, constant, _, _ = self.tariff[size]
        if -1 in routes:
            real = [route for route in routes if route >= 0]
            missing = _NO_ROUTE * self.link_cost * (len(routes) - len(real))
            return constant + missing + sum(self.fixed[r] + self.cable_m[r] * per_m[0] for r in real)
        lengths = [self.cable_m[route] for route in routes]
        cables = min(sum(map(mul, lengths, per_m)), sum(map(mul, lengths[::-1], per_m)))
        return cables + constant + sum([self.fixed[route] for route in routes])

    def _size_violation(self, tour: Tour) -> int:
        violation = self.tariff[len(tour)].size_violation
        if (
            self._amps and len(tour) > 1 and not violation
        ):  # with unlike turbines, is there a place to open it?
            *loads, total = accumulate(self._amps[turbine] for turbine in tour)
            lighter_split = min(max(load, total - load) for load in loads)
            return int(
                max(lighter_split, self.study.settings.redundancy * total) > self.rates.capacity_a.max()
            )
        return violation
