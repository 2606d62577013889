"""Simulated annealing of rings: a vehicle routing problem whose tours start and end at any substation.

It is plain Python on tuples, with or without numba. A move is first priced on the cheapest routes. Only one
that passes gets routes that avoid the other cables, and is judged again.
"""

import math
from collections.abc import Callable
from itertools import accumulate
from operator import mul
from random import Random
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Ints
from ...model.costs.rates import Rates
from ...routing.graph import ties_beside
from ..limits import SharedLimits
from ..recombine.circuits import price_circuits
from ..tree import CircuitRows, no_rows
from .ring_moves import Tour, moved_tours
from .ring_tariff import ring_tariff
from .schedule import Outcome, Schedule, adapted
from .tariff import pitch_m

_MOVES = 4  # in a visit to a turbine; they take about as long as a visit to a tree
_NEIGHBOURS = 9
_NO_ROUTE, _LOCK_REWARD = 30.0, 30.0  # in links
_ARCHIVED = 1200
_MISFIT, _CLASHES, _OVERDRAW = range(3)


class _Ring(NamedTuple):
    """`routes` has one more entry than `tour`. `usage` pairs each shared limit with what the ring takes."""

    tour: Tour
    routes: tuple[int, ...]
    cost: float
    misfit: int
    usage: list[tuple[int, float]]


class RingAnnealer:
    """In its tables, the node after the last turbine stands for any substation."""

    def __init__(self, limits: SharedLimits, rates: Rates, feeders: int, conflicts: str = "all") -> None:
        self.limits, self.rates, self.feeders = limits, rates, feeders
        self.graph = graph = limits.graph
        self.study, self.shore = graph.seabed.study, graph.turbines
        self.tariff = ring_tariff(self.study, rates, feeders)
        typical = self.tariff[min(4, self.shore)].per_m
        self.link_cost = abs(pitch_m(self.study) * (np.mean(typical) + rates.route_per_m)) or 1.0
        self.cable_m = graph.cable_m.tolist()
        self.fixed = (graph.fixed_cost - _LOCK_REWARD * self.link_cost * graph.locked).tolist()
        self.options: list[dict[int, list[int]]] = [{} for _ in range(self.shore + 1)]
        ends = np.minimum(graph.ends, self.shore).tolist()
        beside = [graph.between[pair][0] for pair in ties_beside(self.study)]
        self.locks = set(np.flatnonzero(graph.locked).tolist()) - set(beside)
        order = np.argsort(np.array(self.fixed) + graph.usual_cost - graph.fixed_cost, kind="stable")
        for route in order[~np.isin(order, beside)].tolist():
            a, b = ends[route]
            self.options[b][a] = self.options[a].setdefault(b, [])
            self.options[a][b].append(route)
        self.home = (graph.ends[:, 1] - self.shore).tolist()
        self._conflicts, self._sets = graph.conflicts(conflicts), dict[int, frozenset[int]]()
        self._gaps = [(2 * len(limits.bays) + np.flatnonzero(row)).tolist() for row in limits.through]
        self.unit_kw = float(self.study.rated_kw.mean())
        self.room = limits.room.tolist()
        self.room[len(limits.bays) : 2 * len(limits.bays)] = (limits.power_kw / self.unit_kw).tolist()
        self.shares = (self.study.rated_kw / self.unit_kw).tolist()
        self.amps = self.study.design_a.tolist() if np.ptp(self.study.design_a) else None
        self.floors: dict[Tour, tuple[float, int]] = {}

    def conflicts(self, route: int) -> frozenset[int]:
        if route not in self._sets:
            first, last = self._conflicts.indptr[route : route + 2]
            self._sets[route] = frozenset(self._conflicts.indices[first:last].tolist())
        return self._sets[route]

    def floor(self, tour: Tour) -> tuple[float, int]:
        """A ring's cost on the cheapest routes, and its misfit."""
        if (known := self.floors.get(tour)) is None:
            options, nodes = self.options, (self.shore, *tour, self.shore)
            routes = (
                [options[a].get(b, (-1,))[0] for a, b in zip(nodes, nodes[1:], strict=False)] if tour else []
            )
            known = self.floors[tour] = self._cost(len(tour), routes), self._misfit(tour)
        return known

    def _cost(self, size: int, routes: list[int]) -> float:
        per_m, constant, _, _ = self.tariff[size]
        if -1 in routes:
            laid = [route for route in routes if route >= 0]
            missing = _NO_ROUTE * self.link_cost * (len(routes) - len(laid))
            return constant + missing + sum(self.fixed[r] + self.cable_m[r] * per_m[0] for r in laid)
        lengths = [self.cable_m[route] for route in routes]
        cables = min(sum(map(mul, lengths, per_m)), sum(map(mul, lengths[::-1], per_m)))
        return cables + constant + sum([self.fixed[route] for route in routes])

    def _misfit(self, tour: Tour) -> int:
        misfit = self.tariff[len(tour)].misfit
        if self.amps and len(tour) > 1 and not misfit:  # unlike turbines: is there a place to open it?
            *loads, total = accumulate(self.amps[turbine] for turbine in tour)
            needed = max(
                min(max(load, total - load) for load in loads), self.study.settings.redundancy * total
            )
            return int(needed > self.rates.capacity_a.max())
        return misfit

    def ring(self, tour: Tour, routes: list[int]) -> _Ring:
        usage = [(gap, 1.0) for route in routes if route >= 0 for gap in self._gaps[route]]
        middle = self.tariff[len(tour)].open_after
        for route, string in zip(routes[:1] + routes[-1:], (tour[:middle], tour[middle:]), strict=False):
            if route >= 0:
                power = sum([self.shares[turbine] for turbine in string])
                usage += [(self.home[route], 1.0), (len(self.limits.bays) + self.home[route], power)]
        return _Ring(
            tour, tuple(routes), self._cost(len(tour), routes), self._misfit(tour) + routes.count(-1), usage
        )

    def anneal(
        self,
        start: list[Tour],
        routes: Ints,
        turbines: Ints,
        schedule: Schedule,
        seed: int,
        go_on: Callable[[int], bool],
    ) -> Outcome:
        """From these tours, on these routes where they fit. `turbines` are those of whole rings."""
        walk, prices = _Walk(self, start, routes.tolist(), turbines.tolist(), Random(seed)), np.full(3, 0.5)  # nosec B311
        self.floors = {}
        for temperature, sweeps in schedule.steps(len(turbines)):
            if not go_on(sweeps * len(turbines)):
                break
            broken = walk.run(temperature * self.link_cost, (prices * self.link_cost).tolist(), sweeps)
            prices = adapted(prices, np.array(broken) > 0.3)
        rules = ("ring", "crossing", self.limits.rules[int(np.argmax(np.subtract(walk.used, self.room)))])
        seen = list(walk.seen.values())[-_ARCHIVED:]
        breaches = {rule: math.ceil(amount - 1e-6) for rule, amount in zip(rules, walk.breaches, strict=True)}
        return Outcome(
            self._plan(walk.best), walk.best_cost, self._plan(walk.rings), breaches, self._opened(seen, 1)
        )

    def _plan(self, rings: list[_Ring]) -> Ints | None:
        """Each ring is opened where it costs least."""
        rings = [ring for ring in rings if ring.tour]
        if not rings or any(-1 in ring.routes or len(ring.tour) < 2 for ring in rings):
            return None
        rows = self._opened(rings, self.shore)
        priced = price_circuits(self.graph, self.rates, rows, self.feeders)
        order = np.argsort(priced.own + priced.faults / self.feeders, kind="stable")
        return rows[order[np.unique(rows.turbine[order, 0], return_index=True)[1]]].plan()

    def _opened(self, rings: list[_Ring], reach: int) -> CircuitRows:
        """Each ring, open at every place within this many of its middle. The middle comes first."""
        cuts = [
            (ring, cut)
            for ring in rings
            for cut in sorted(range(1, len(ring.tour)), key=lambda cut: abs(2 * cut - len(ring.tour)))
            if abs(2 * cut - len(ring.tour)) <= 2 * reach
        ]
        rows = no_rows(max((len(ring.tour) for ring in rings), default=1), len(cuts))
        for row, ((tour, routes, *_), cut) in enumerate(cuts):
            rows.turbine[row, : len(tour)], rows.route[row, : len(tour)] = (
                tour,
                routes[:cut] + routes[cut + 1 :],
            )
            rows.tie[row] = routes[cut]
        return rows.fitted(rows.width)


class _Walk:
    """One annealing's rings, with what they break."""

    def __init__(
        self, table: RingAnnealer, tours: list[Tour], routes: list[int], turbines: list[int], rng: Random
    ):
        self.table, self.turbines, self.rng, self.shore = table, turbines, rng, table.shore
        inside = set(turbines)
        self.near = {
            turbine: [*[n for n in table.options[turbine] if n in inside][:_NEIGHBOURS], self.shore]
            for turbine in turbines
        }
        self.laid, self.used, self.breaches = set[int](), [0.0] * len(table.room), [0.0, 0.0, 0.0]
        self.rings: list[_Ring] = []
        self.ring_of: dict[int, int] = {}
        for tour in [*tours, ()]:
            self.rings.append(self._lay(tour, set(routes), [table.link_cost] * 3))
            self.ring_of |= dict.fromkeys(tour, len(self.rings) - 1)
        self.best: list[_Ring] = []
        self.best_cost, self.seen = math.inf, dict[Tour, _Ring]()
        self._note(self.rings)

    def run(self, temperature: float, prices: list[float], sweeps: int) -> list[float]:
        """The share of visits that end with each breach."""
        rng, rings, floor, broken = self.rng, self.rings, self.table.floor, [0, 0, 0]
        for turbine in rng.choices(self.turbines, k=sweeps * len(self.turbines)):
            for other in rng.choices(self.near[turbine], k=_MOVES):
                first, second = self.ring_of[turbine], self.ring_of.get(other, len(rings) - 1)
                places = [first] if first == second else [first, second]
                tours = moved_tours(
                    rings[first].tour, rings[second].tour, turbine, other, rng.getrandbits(12)
                )
                allowed = temperature * rng.expovariate(1)
                relief = (
                    prices[_CLASHES] * min(self.breaches[_CLASHES], 2)
                    + prices[_OVERDRAW] * self.breaches[_OVERDRAW]
                )
                change = 0.0
                for place, tour in zip(places, tours, strict=False):
                    cost, misfit = floor(tour)
                    change += cost - rings[place].cost + prices[_MISFIT] * (misfit - rings[place].misfit)
                if tours and change - relief < allowed:
                    self._try(places, tours, prices, allowed)
            for breach, amount in enumerate(self.breaches):
                broken[breach] += amount > 1e-6
        return [count / (sweeps * len(self.turbines)) for count in broken]

    def _try(self, places: list[int], tours: tuple[Tour, ...], prices: list[float], allowed: float) -> None:
        old, before, used = [self.rings[place] for place in places], list(self.breaches), list(self.used)
        kept = {route for ring in old for route in ring.routes} if tours[0] != old[0].tour else set()
        for ring in old:
            self._lift(ring)
        new = [self._lay(tour, kept, prices) for tour in tours]
        change = sum(ring.cost for ring in new) - sum(ring.cost for ring in old)
        if change + sum(map(mul, prices, self.breaches)) - sum(map(mul, prices, before)) < allowed:
            for place, ring in zip(places, new, strict=True):
                self.rings[place] = ring
                self.ring_of |= dict.fromkeys(ring.tour, place)
            if self.rings[-1].tour:
                self.rings.append(self._lay((), kept, prices))
            self._note(new)
        else:
            self.laid.difference_update(*(ring.routes for ring in new))
            self.laid.update(*(ring.routes for ring in old))
            self.breaches, self.used = before, used

    def _lift(self, ring: _Ring) -> None:
        for route in ring.routes:
            if route >= 0 and route in self.laid:
                self.laid.remove(route)
                self.breaches[_CLASHES] -= len(self.table.conflicts(route) & self.laid)
        self._book(ring, -1)

    def _lay(self, tour: Tour, kept: set[int], prices: list[float]) -> _Ring:
        """Each cable stays on its route of `kept`, or takes the one that costs least with its conflicts."""
        table, nodes, routes = self.table, (self.shore, *tour, self.shore), list[int]()
        for a, b, per_m in zip(nodes, nodes[1:], table.tariff[len(tour)].per_m, strict=False):
            options = table.options[a].get(b, ())
            best, least, hits = -1, math.inf, 0
            for route in kept.intersection(options) or options:
                cost = table.fixed[route] + table.cable_m[route] * per_m
                if cost < least:
                    own_hits = len(table.conflicts(route) & self.laid)
                    home = table.home[route]
                    cost += prices[_CLASHES] * own_hits
                    cost += prices[_OVERDRAW] * (home >= 0 and self.used[home] + 1 > table.room[home])
                    if cost < least:
                        best, least, hits = route, cost, own_hits
            routes.append(best)
            if best >= 0 and best not in self.laid:
                self.laid.add(best)
                self.breaches[_CLASHES] += hits
        ring = table.ring(tour, routes)
        self._book(ring, 1)
        return ring

    def _book(self, ring: _Ring, sign: int) -> None:
        self.breaches[_MISFIT] += sign * ring.misfit
        for limit, amount in ring.usage:
            over = self.used[limit] - self.table.room[limit]
            self.used[limit] += sign * amount
            self.breaches[_OVERDRAW] += max(over + sign * amount, 0) - max(over, 0)

    def _note(self, new: list[_Ring]) -> None:
        for ring in new:
            if ring.tour and not ring.misfit:
                self.seen[min(ring.tour, ring.tour[::-1])] = ring
        legal = max(self.breaches) < 1e-6 and self.table.locks <= self.laid
        if legal and (cost := sum(ring.cost for ring in self.rings)) < self.best_cost:
            self.best, self.best_cost = list(self.rings), cost
