"""Simulated annealing of rings: a vehicle routing problem whose tours start and end at any substation.

It is plain Python on tuples, with or without numba. A move is first priced on the cheapest routes. Only one
that passes gets routes that avoid the other cables, and is judged again.
"""

import math
from functools import cache
from operator import mul
from random import Random

import numpy as np

from ...geometry.arrays import Ints
from ...model.costs.rates import Rates
from ..plans.circuits import price_circuits
from ..plans.plan import Tour
from ..plans.rows import CircuitRows, blank_rows
from ..plans.space import SearchSpace
from .ring_moves import moved_tours
from .ring_table import Ring, RingTable
from .schedule import GoOn, Outcome, Schedule, adapted
from .tuning import TUNING

_RING_SIZE, _CONFLICTS, _SHARED_LIMITS = range(3)  # places in the lists of violations and penalties


class RingAnnealer:
    """The arguments are those of `TreeAnnealer`, with rates and a number of feeders in place of a tariff."""

    def __init__(self, space: SearchSpace, rates: Rates, feeders: int, conflicts: str = "all") -> None:
        self.space = space
        self.rates = rates
        self.feeders = feeders
        self.table = RingTable(space, rates, feeders, conflicts)

    def anneal(
        self, tours: list[Tour], routes: Ints, turbines: Ints, schedule: Schedule, seed: int, go_on: GoOn
    ) -> Outcome:
        """Anneal from these tours, on these routes where they fit. `turbines` must make up whole rings."""
        link_cost = self.table.link_cost
        walk = _Walk(self.table, tours, routes.tolist(), turbines.tolist(), Random(seed))  # nosec B311
        penalties = np.full(3, TUNING.least_ring_penalty)
        for temperature, sweeps in schedule.steps(len(turbines)):
            if not go_on(sweeps * len(turbines)):
                break
            violated = walk.run(temperature * link_cost, (penalties * link_cost).tolist(), sweeps)
            penalties = adapted(penalties, np.array(violated) > TUNING.conflict_share)
            penalties = np.maximum(penalties, TUNING.least_ring_penalty)
        worst_limit = int(np.argmax(np.subtract(walk.used, self.table.capacities)))
        violations: dict[str, int] = {}
        for rule, amount in zip(
            ("ring", "crossing", self.space.rule_of(worst_limit)), walk.violations, strict=True
        ):
            violations[rule] = violations.get(rule, 0) + math.ceil(amount - 1e-6)
        seen = _opened(list(walk.seen.values())[-TUNING.archived_rings :], 1)
        return Outcome(self._plan(walk.best), walk.best_cost, self._plan(walk.rings), violations, seen)

    def _plan(self, rings: list[Ring]) -> Ints | None:
        """Return the plan of these rings, each opened where that costs least."""
        rings = [ring for ring in rings if ring.tour]
        if not rings or any(-1 in ring.routes or len(ring.tour) < 2 for ring in rings):
            return None
        rows = _opened(rings, self.table.depot)
        priced = price_circuits(self.space.graph, self.rates, rows, self.feeders)
        order = np.argsort(priced.own_cost + priced.shared_faults / self.feeders, kind="stable")
        return rows[order[np.unique(rows.turbine[order, 0], return_index=True)[1]]].plan()


def _opened(rings: list[Ring], reach: int) -> CircuitRows:
    """Return each ring, open at every place within this many of its middle. The middle comes first."""
    cuts = [
        (ring, cut)
        for ring in rings
        for cut in sorted(range(1, len(ring.tour)), key=lambda cut: abs(2 * cut - len(ring.tour)))
        if abs(2 * cut - len(ring.tour)) <= 2 * reach
    ]
    rows = blank_rows(max((len(ring.tour) for ring in rings), default=1), len(cuts))
    for row, ((tour, routes, *_), cut) in enumerate(cuts):
        rows.turbine[row, : len(tour)] = tour
        rows.route[row, : len(tour)] = routes[:cut] + routes[cut + 1 :]
        rows.tie[row] = routes[cut]
    return rows.fitted(rows.width)


class _Walk:
    """The rings of one annealing, with what they break. The last ring is empty, for a move that opens one."""

    def __init__(
        self, table: RingTable, tours: list[Tour], routes: list[int], turbines: list[int], rng: Random
    ):
        self.table = table
        self.turbines = turbines
        self.rng = rng
        self.least_cost = cache(table.least_cost)
        inside = set(turbines)
        self.near = {
            turbine: [
                *[n for n in table.options[turbine] if n in inside][: TUNING.ring_neighbours],
                table.depot,
            ]
            for turbine in turbines
        }
        self.in_use: set[int] = set()
        self.used = [0.0] * len(table.capacities)
        self.violations = [0.0, 0.0, 0.0]
        self.rings: list[Ring] = []
        self.ring_of: dict[int, int] = {}
        for tour in [*tours, ()]:
            self.rings.append(self._add(tour, set(routes), [table.link_cost] * 3))
            self.ring_of |= dict.fromkeys(tour, len(self.rings) - 1)
        self.best: list[Ring] = []
        self.best_cost = math.inf
        self.seen: dict[Tour, Ring] = {}
        self._note(self.rings)

    def run(self, temperature: float, penalties: list[float], sweeps: int) -> list[float]:
        """Make these sweeps, and return the share of the visits that ended with each kind of violation."""
        rng = self.rng
        rings = self.rings
        violated = [0, 0, 0]
        for turbine in rng.choices(self.turbines, k=sweeps * len(self.turbines)):
            for other in rng.choices(self.near[turbine], k=TUNING.ring_moves):
                first = self.ring_of[turbine]
                second = self.ring_of.get(other, len(rings) - 1)
                places = [first] if first == second else [first, second]
                tours = moved_tours(
                    rings[first].tour, rings[second].tour, turbine, other, rng.getrandbits(12)
                )
                allowed = temperature * rng.expovariate(1)
                # The move may also end some violations, which only `_try` can tell.
                change = -penalties[_CONFLICTS] * min(self.violations[_CONFLICTS], 2)
                change -= penalties[_SHARED_LIMITS] * self.violations[_SHARED_LIMITS]
                for place, tour in zip(places, tours, strict=False):
                    cost, size_violation = self.least_cost(tour)
                    change += cost - rings[place].cost
                    change += penalties[_RING_SIZE] * (size_violation - rings[place].size_violation)
                if tours and change < allowed:
                    self._try(places, tours, penalties, allowed)
            for kind, amount in enumerate(self.violations):
                violated[kind] += amount > 1e-6
        return [count / (sweeps * len(self.turbines)) for count in violated]

    def _try(
        self, places: list[int], tours: tuple[Tour, ...], penalties: list[float], allowed: float
    ) -> None:
        """Put these tours in the places of some rings, unless that adds more than is allowed."""
        old = [self.rings[place] for place in places]
        violations = list(self.violations)
        used = list(self.used)
        # A move that leaves the tour as it is asks for other routes.
        kept = {route for ring in old for route in ring.routes} if tours[0] != old[0].tour else set()
        for ring in old:
            self._remove(ring)
        new = [self._add(tour, kept, penalties) for tour in tours]
        change = sum(ring.cost for ring in new) - sum(ring.cost for ring in old)
        change += sum(map(mul, penalties, self.violations)) - sum(map(mul, penalties, violations))
        if change < allowed:
            for place, ring in zip(places, new, strict=True):
                self.rings[place] = ring
                self.ring_of |= dict.fromkeys(ring.tour, place)
            if self.rings[-1].tour:
                self.rings.append(self._add((), kept, penalties))
            self._note(new)
        else:
            self.in_use.difference_update(*(ring.routes for ring in new))
            self.in_use.update(*(ring.routes for ring in old))
            self.violations = violations
            self.used = used

    def _remove(self, ring: Ring) -> None:
        for route in ring.routes:
            if route >= 0 and route in self.in_use:
                self.in_use.remove(route)
                self.violations[_CONFLICTS] -= len(self.table.conflicts(route) & self.in_use)
        self._book(ring, -1)

    def _add(self, tour: Tour, kept: set[int], penalties: list[float]) -> Ring:
        """Give each cable its route among those `kept`, or else the cheapest with its conflicts."""
        table = self.table
        stops = (table.depot, *tour, table.depot)
        routes: list[int] = []
        for a, b, per_m in zip(stops, stops[1:], table.tariff[len(tour)].per_m, strict=False):
            options = table.options[a].get(b, ())
            best = -1
            least = math.inf
            best_conflicts = 0
            for route in kept.intersection(options) or options:
                cost = table.fixed[route] + table.cable_m[route] * per_m
                if cost < least:
                    conflicts = len(table.conflicts(route) & self.in_use)
                    home = table.home[route]
                    lacks_a_bay = home >= 0 and self.used[home] + 1 > table.capacities[home]
                    cost += penalties[_CONFLICTS] * conflicts + penalties[_SHARED_LIMITS] * lacks_a_bay
                    if cost < least:
                        best = route
                        least = cost
                        best_conflicts = conflicts
            routes.append(best)
            if best >= 0 and best not in self.in_use:
                self.in_use.add(best)
                self.violations[_CONFLICTS] += best_conflicts
        ring = table.ring(tour, routes)
        self._book(ring, 1)
        return ring

    def _book(self, ring: Ring, sign: int) -> None:
        self.violations[_RING_SIZE] += sign * ring.size_violation
        for limit, amount in ring.usage:
            excess = self.used[limit] - self.table.capacities[limit]
            self.used[limit] += sign * amount
            self.violations[_SHARED_LIMITS] += max(excess + sign * amount, 0) - max(excess, 0)

    def _note(self, new: list[Ring]) -> None:
        for ring in new:
            if ring.tour and not ring.size_violation:
                self.seen[min(ring.tour, ring.tour[::-1])] = ring
        is_legal = max(self.violations) < 1e-6 and self.table.locks <= self.in_use
        if is_legal and (cost := sum(ring.cost for ring in self.rings)) < self.best_cost:
            self.best = list(self.rings)
            self.best_cost = cost
