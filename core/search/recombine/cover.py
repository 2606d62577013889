"""The cheapest layout that can be put together from circuits of different layouts.

A depth-first search for an exact cover of the turbines, pruned by the linear programme's reduced costs.
Sets of circuits are the bits of Python integers. Unlike a call of a MILP solver, it knows the conflicts
between routes at no extra cost, stops when asked and repeats exactly.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ...geometry.arrays import Flags, Ints, Points
from .circuits import Circuits
from .pool import CircuitPool
from .ranking import Ranking

_WINDOW = (5, 13)  # neighbouring circuits that are chosen anew, where all of a region's are too many
_WINDOW_STEPS = 1000
_REGION_TURBINES = 200


def regions(pool: CircuitPool, present: Circuits, rng: np.random.Generator) -> Iterator[complex | None]:
    """Centres of regions that cover the farm, or None for a farm that is one region."""
    if pool.graph.turbines <= _REGION_TURBINES:
        yield None
        return
    centres, covered = present.centres(pool.graph), np.zeros(len(present), bool)
    for index in rng.permutation(len(present)):
        if not covered[index]:
            covered |= ~beyond_region(pool, present, centres[index])
            yield centres[index]


def beyond_region(pool: CircuitPool, present: Circuits, centre: complex | None) -> Flags:
    """Which of the present circuits stay as they are."""
    fixed = np.zeros(len(present), bool)
    if centre is not None:
        order = np.argsort(np.abs(present.centres(pool.graph) - centre), kind="stable")
        fixed[order[3:]] = present.rows.used[order].sum(axis=1).cumsum()[3:] > 0.8 * _REGION_TURBINES
    return fixed


def recombine(
    pool: CircuitPool,
    ranking: Ranking,
    present: Circuits,
    to_beat: float,
    steps: int,
    conflicts: str,
    rng: np.random.Generator,
) -> Ints | None:
    """The plan of a layout cheaper than `to_beat`, if about this many steps find one."""
    search = _Cover(pool, ranking, present, to_beat, conflicts)
    start = search.best_cost
    fixed = list(compress(search.best, ranking.fixed))

    def loose() -> list[int]:
        return [column for column in search.best if column not in fixed]

    if not search.complete(fixed, steps // 4):
        steps -= steps // 4
        while steps > 0 and len(circuits := loose()) > _WINDOW[0]:
            centres = search.centres(circuits)
            distance = np.abs(centres - rng.choice(centres)) * rng.uniform(0.7, 1.3, len(centres))
            beyond = np.argsort(distance)[rng.integers(*_WINDOW) :]
            search.complete(fixed + np.take(circuits, beyond).tolist(), _WINDOW_STEPS)
            steps -= _WINDOW_STEPS - search.steps + len(search.best)
    if search.best_cost >= start:
        return None
    return search.rows[np.array(search.best)].plan()


class _Cover:
    """The present circuits come last and outside `everything`: they can be kept, not chosen."""

    def __init__(
        self, pool: CircuitPool, ranking: Ranking, present: Circuits, to_beat: float, conflicts: str
    ) -> None:
        graph = pool.graph
        self.pool, self.floor, self.conflicts = pool, ranking.floor, graph.conflicts(conflicts)
        self.best_cost = to_beat * (1 - 1e-9)
        size = int(ranking.regret.searchsorted(self.best_cost - self.floor))
        self.circuits = circuits = ranking.columns[np.arange(size)] + present
        self.everything, self.best = (1 << size) - 1, list(range(size, len(circuits)))
        self.rows, self.sorted_regret = circuits.rows, ranking.regret[:size]
        self.regret = np.r_[self.sorted_regret, ranking.present_regret].tolist()
        self.own, self.faults = circuits.own.tolist(), circuits.faults.tolist()
        self.feeders = circuits.feeders.tolist()

        column, cell = np.nonzero(self.rows.used[:size])
        self.covering = _bit_sets(self.rows.turbine[column, cell], column, graph.turbines, size)
        self.routes = self.rows.all_routes
        column, cell = np.nonzero(self.routes[:size] >= 0)
        self.using = _bit_sets(self.routes[column, cell], column, len(graph.paths), size)

        # Limits that no layout can overdraw are left out. The last one is the capacity that feeders may
        # leave unused, which is what all bays together have to spare.
        study, bays = graph.seabed.study, pool.limits.bays
        full_a = min(
            pool.rates.capacity_a.max(),
            (study.settings.max_turbines_per_feeder or np.inf) * study.design_a.max(),
        )
        waste_a = full_a * circuits.feeders - (study.design_a[self.rows.turbine] * self.rows.used).sum(axis=1)
        usage = np.c_[pool.usage(circuits), np.maximum(waste_a, 0).round(6)]
        room = np.r_[pool.limits.room, bays.sum() * full_a - study.design_a.sum() + 1e-3]
        binding = (usage / self.rows.used.sum(axis=1)[:, None]).max(axis=0, initial=0) * graph.turbines > room
        self.usage, self.room = usage[:, binding], room[binding].tolist()
        self._clashing: dict[int, int] = {}
        self._fitting: dict[int, tuple[int, set[int], list[tuple[int, float]]]] = {}
        self._within: dict[tuple[int, float], int] = {}
        self.steps = 0

    def centres(self, columns: list[int]) -> Points:
        return self.circuits[np.array(columns)].centres(self.pool.graph)

    def complete(self, kept: list[int], steps: int) -> bool:
        """Search all ways to complete these circuits. False if the steps ran out first."""
        free, room, left = self.everything, self.room, set(range(self.pool.graph.turbines))
        for limit, rest in enumerate(room):
            free &= self._taking_at_most(limit, rest)
        for column in kept:
            free, room = self._after(column, free, room)
            left -= self._fitting[column][1]
        self.steps = steps
        self._descend(kept, free, sorted(left), sum(self.regret[c] for c in kept), room)
        return self.steps > 0

    def _descend(
        self, chosen: list[int], free: int, left: list[int], regret: float, room: list[float]
    ) -> None:
        if not left:
            feeders = sum(self.feeders[c] for c in chosen)
            cost = sum(self.own[c] + self.faults[c] / feeders for c in chosen) + self.pool.rates.constant
            if cost < self.best_cost:
                self.best, self.best_cost = chosen, cost * (1 - 1e-9)
            return
        self.steps -= 1
        if self.steps % 256 == 0:
            self.pool.graph.checkpoint()
        free &= (1 << int(self.sorted_regret.searchsorted(self.best_cost - self.floor - regret))) - 1
        options, fewest = 0, 1 << 30
        for turbine in left:
            covering = free & self.covering[turbine]
            if not covering:
                return
            if (number := covering.bit_count()) < fewest:
                options, fewest = covering, number
        while options and self.steps > 0:
            lowest = options & -options
            options ^= lowest
            column = lowest.bit_length() - 1
            if self.floor + regret + self.regret[column] >= self.best_cost:
                return
            remaining, rest = self._after(column, free, room)
            members = self._fitting[column][1]
            others = [turbine for turbine in left if turbine not in members]
            self._descend([*chosen, column], remaining, others, regret + self.regret[column], rest)

    def _after(self, column: int, free: int, room: list[float]) -> tuple[int, list[float]]:
        """The circuits that are still free, and the room that is left, once this one is chosen too."""
        if column not in self._fitting:
            members, blocked = set(self.rows.turbine[column].tolist()) - {-1}, 0
            for turbine in members:
                blocked |= self.covering[turbine]
            for route in set(self.routes[column].tolist()) - {-1}:
                blocked |= self._clashing_with(route)
            taken = [(limit, amount) for limit, amount in enumerate(self.usage[column].tolist()) if amount]
            self._fitting[column] = self.everything & ~blocked, members, taken
        fitting, _, taken = self._fitting[column]
        free, room = free & fitting, list(room)
        for limit, amount in taken:
            room[limit] -= amount
            free &= self._taking_at_most(limit, room[limit])
        return free, room

    def _taking_at_most(self, limit: int, rest: float) -> int:
        if (limit, rest) not in self._within:
            fits = np.packbits(self.usage[:, limit] <= rest, bitorder="little")
            self._within[limit, rest] = int.from_bytes(fits.tobytes(), "little")
        return self._within[limit, rest]

    def _clashing_with(self, route: int) -> int:
        if route not in self._clashing:
            blocked = 0
            first, last = self.conflicts.indptr[route : route + 2]
            for other in self.conflicts.indices[first:last].tolist():
                blocked |= self.using[other]
            self._clashing[route] = blocked
        return self._clashing[route]


def _bit_sets(owner: Ints, bit: Ints, owners: int, bits: int) -> list[int]:
    table: Flags = np.zeros((owners, bits // 8 + 1), np.uint8)
    np.bitwise_or.at(table, (owner, bit // 8), (1 << bit % 8).astype(np.uint8))
    return [int.from_bytes(row.tobytes(), "little") for row in table]
