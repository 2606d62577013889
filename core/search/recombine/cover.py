"""The cheapest plan that can be put together from ranked circuits.

This is a depth-first search for an exact cover of the turbines, pruned by the linear programme's reduced
costs. Sets of circuits are the bits of Python integers. Unlike a call of a MILP solver, it knows the
conflicts between routes at no extra cost, stops when asked, and repeats exactly.
"""

from collections import defaultdict
from collections.abc import Container
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Ints
from ..plans.sizes import feeder_sizes
from .pool import CircuitPool
from .ranking import Ranking
from .tuning import TUNING


def cheapest_cover(
    pool: CircuitPool,
    ranking: Ranking,
    to_beat: float,
    steps: int,
    conflicts: str,
    rng: np.random.Generator,
    tried: Container[frozenset[int]] = (),
) -> Ints | None:
    """Return a plan that is cheaper than `to_beat`, if about this many steps find one.

    A quarter of the steps search the whole region. If that does not finish, the rest choose a few
    neighbouring circuits of the best plan anew at a time.

    Args:
        conflicts: The kind of conflicts to avoid, as `RouteGraph.conflicts` names them.
        tried: The routes of plans that are not to be returned.
    """
    search = _Cover(pool, ranking, to_beat, conflicts, tried)
    first_cost = search.best_cost
    fixed = list(compress(search.best, ranking.is_fixed))
    if not search.complete(fixed, steps // 4):
        steps -= steps // 4
        while steps > 0 and len(free := [c for c in search.best if c not in fixed]) > TUNING.window[0]:
            centres = search.centres[free]
            distance = np.abs(centres - rng.choice(centres)) * rng.uniform(0.7, 1.3, len(centres))
            beyond = np.argsort(distance)[rng.integers(*TUNING.window) :]
            search.complete(fixed + np.take(free, beyond).tolist(), TUNING.window_steps)
            steps -= TUNING.window_steps - search.steps + len(search.best)
    if search.best_cost >= first_cost:
        return None
    return search.rows[np.array(search.best)].plan()


class _Column(NamedTuple):
    """A circuit's turbines, the circuits that fit beside it, and what it uses of the limits."""

    compatible: int
    turbines: set[int]
    usage: list[tuple[int, float]]


class _Cover:
    """Columns are the ranked circuits, and after them the present ones, which can be kept but not chosen."""

    def __init__(
        self,
        pool: CircuitPool,
        ranking: Ranking,
        to_beat: float,
        conflicts: str,
        tried: Container[frozenset[int]],
    ) -> None:
        graph = pool.graph
        self.pool = pool
        self.tried = tried
        self.lower_bound = ranking.lower_bound
        self.conflicts = graph.conflicts(conflicts)
        self.best_cost = to_beat * (1 - 1e-9)
        size = int(ranking.reduced_cost.searchsorted(self.best_cost - self.lower_bound))
        circuits = ranking.columns[np.arange(size)] + ranking.present
        self.all_columns = (1 << size) - 1
        self.best = list(range(size, len(circuits)))
        self.rows = circuits.rows
        self.routes = circuits.rows.all_routes
        self.centres = circuits.centres(graph)
        self.sorted_reduced_cost = ranking.reduced_cost[:size]
        self.reduced_cost = np.r_[self.sorted_reduced_cost, ranking.present_reduced_cost].tolist()
        self.own_cost = pool.own_cost(circuits).tolist()
        self.shared_faults = circuits.shared_faults.tolist()
        self.feeders = circuits.feeders.tolist()
        self.steps = 0

        column, slot = np.nonzero(self.rows.used[:size])
        self.covering = _bit_sets(self.rows.turbine[column, slot], column, size)
        column, slot = np.nonzero(self.routes[:size] >= 0)
        self.using = _bit_sets(self.routes[column, slot], column, size)

        # One more limit prunes early where every bay is needed: the feeders together can leave no more
        # current unused than all bays have to spare. Limits that no plan can exceed are left out.
        study = pool.space.study
        full_a = min(pool.rates.capacity_a.max(), feeder_sizes(study, pool.rates)[1] * study.design_a.max())
        unused_a = full_a * circuits.feeders - (study.design_a[self.rows.turbine] * self.rows.used).sum(
            axis=1
        )
        usage = np.column_stack([pool.usage(circuits), np.maximum(unused_a, 0).round(6)])
        capacities = np.r_[
            pool.space.capacities, pool.space.bays.sum() * full_a - study.design_a.sum() + 1e-3
        ]
        per_turbine = (usage / self.rows.used.sum(axis=1)[:, None]).max(axis=0, initial=0)
        can_bind = per_turbine * graph.turbines > capacities
        self.usage = usage[:, can_bind]
        self.capacities = capacities[can_bind].tolist()
        self._columns: dict[int, _Column] = {}
        self._in_conflict: dict[int, int] = {}
        self._within: dict[tuple[int, float], int] = {}

    def complete(self, kept: list[int], steps: int) -> bool:
        """Search all ways to complete these columns to a plan. Returns False if the steps ran out first."""
        free = self.all_columns
        left = self.capacities
        uncovered = set(range(self.pool.graph.turbines))
        for limit, rest in enumerate(left):
            free &= self._taking_at_most(limit, rest)
        for column in kept:
            free, left = self._after(column, free, left)
            uncovered -= self._columns[column].turbines
        self.steps = steps
        self._descend(kept, free, sorted(uncovered), sum(self.reduced_cost[c] for c in kept), left)
        return self.steps > 0

    def _descend(
        self, chosen: list[int], free: int, uncovered: list[int], reduced: float, left: list[float]
    ) -> None:
        """Try each free column for the turbine that has the fewest.

        Args:
            free: The columns that fit beside those chosen.
            reduced: The sum of the chosen columns' reduced costs.
            left: What they leave of each limit.
        """
        if not uncovered:
            feeders = sum(self.feeders[c] for c in chosen)
            cost = sum(self.own_cost[c] + self.shared_faults[c] / feeders for c in chosen)
            cost += self.pool.rates.constant
            if (
                cost < self.best_cost
                and frozenset(self.routes[chosen].ravel().tolist()) - {-1} not in self.tried
            ):
                self.best = chosen
                self.best_cost = cost * (1 - 1e-9)
            return
        self.steps -= 1
        if self.steps % 256 == 0:
            self.pool.graph.checkpoint()
        free &= (
            1 << int(self.sorted_reduced_cost.searchsorted(self.best_cost - self.lower_bound - reduced))
        ) - 1
        options = 0
        fewest = 1 << 30
        for turbine in uncovered:
            covering = free & self.covering[turbine]
            if not covering:
                return
            if (number := covering.bit_count()) < fewest:
                options = covering
                fewest = number
        while options and self.steps > 0:
            lowest = options & -options
            options ^= lowest
            column = lowest.bit_length() - 1
            if self.lower_bound + reduced + self.reduced_cost[column] >= self.best_cost:
                return
            still_free, still_left = self._after(column, free, left)
            members = self._columns[column].turbines
            others = [turbine for turbine in uncovered if turbine not in members]
            self._descend(
                [*chosen, column], still_free, others, reduced + self.reduced_cost[column], still_left
            )

    def _after(self, column: int, free: int, left: list[float]) -> tuple[int, list[float]]:
        """Return the columns that are still free once this one is chosen, and what is left of limits."""
        if column not in self._columns:
            members = set(self.rows.turbine[column].tolist()) - {-1}
            blocked = 0
            for turbine in members:
                blocked |= self.covering[turbine]
            for route in set(self.routes[column].tolist()) - {-1}:
                blocked |= self._in_conflict_with(route)
            usage = [(limit, amount) for limit, amount in enumerate(self.usage[column].tolist()) if amount]
            self._columns[column] = _Column(self.all_columns & ~blocked, members, usage)
        compatible, _, usage = self._columns[column]
        free &= compatible
        left = list(left)
        for limit, amount in usage:
            left[limit] -= amount
            free &= self._taking_at_most(limit, left[limit])
        return free, left

    def _taking_at_most(self, limit: int, rest: float) -> int:
        if (limit, rest) not in self._within:
            fits = np.packbits(self.usage[:, limit] <= rest, bitorder="little")
            self._within[limit, rest] = int.from_bytes(fits.tobytes(), "little")
        return self._within[limit, rest]

    def _in_conflict_with(self, route: int) -> int:
        if route not in self._in_conflict:
            blocked = 0
            first, last = self.conflicts.indptr[route : route + 2]
            for other in self.conflicts.indices[first:last].tolist():
                blocked |= self.using[other]
            self._in_conflict[route] = blocked
        return self._in_conflict[route]


def _bit_sets(owner: Ints, bit: Ints, bits: int) -> defaultdict[int, int]:
    """Return for each owner an integer in which its bits are set."""
    owners, row = np.unique(owner, return_inverse=True)
    table: Flags = np.zeros((len(owners), bits + 1), bool)
    table[row, bit] = True
    packed = np.packbits(table, axis=1, bitorder="little")
    sets = (int.from_bytes(own.tobytes(), "little") for own in packed)
    return defaultdict(int, zip(owners.tolist(), sets, strict=True))
