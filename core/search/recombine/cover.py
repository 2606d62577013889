"""The cheapest layout that can be put together from feeders of different layouts.

A depth-first search for an exact cover of the turbines, pruned by the linear programme's reduced costs.
Sets of feeders are the bits of Python integers. Unlike a call of a MILP solver, it knows the conflicts
between routes at no extra cost, stops when asked and repeats exactly.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ...model.arrays import Flags, Ints, Points
from .feeders import Feeders
from .pool import FeederPool
from .ranking import Relaxation

_WINDOW = 7  # feeders that are chosen anew together where all of a region's are too many
_REGION_TURBINES = 200


def regions(pool: FeederPool, present: Feeders, rng: np.random.Generator) -> Iterator[complex | None]:
    """Centres of regions that cover the farm, or None for a farm that is one region."""
    if pool.graph.turbines <= _REGION_TURBINES:
        yield None
        return
    centres, covered = present.centres(pool.graph), np.zeros(len(present), bool)
    for index in rng.permutation(len(present)):
        if not covered[index]:
            covered |= ~beyond_region(pool, present, centres[index])
            yield centres[index]


def beyond_region(pool: FeederPool, present: Feeders, centre: complex | None) -> Flags:
    """Which of the present feeders stay as they are."""
    fixed = np.zeros(len(present), bool)
    if centre is not None:
        order = np.argsort(np.abs(present.centres(pool.graph) - centre), kind="stable")
        fixed[order[3:]] = present.rows.used[order].sum(axis=1).cumsum()[3:] > 0.8 * _REGION_TURBINES
    return fixed


def recombine(
    pool: FeederPool, relaxation: Relaxation, present: Feeders, to_beat: float, steps: int, conflicts: str
) -> Ints | None:
    """The routes of a layout cheaper than `to_beat`, if about this many steps find one."""
    search = _Cover(pool, relaxation, present, to_beat, conflicts)
    start = search.best_cost
    fixed = list(compress(search.best, relaxation.fixed))

    def loose() -> list[int]:
        return [column for column in search.best if column not in fixed]

    if not search.complete(fixed, steps // 2) and len(loose()) > _WINDOW:
        centres = search.centres(loose())
        window_steps = max(steps // (2 * len(centres)), 100)
        for centre in centres:
            nearest_first = np.argsort(np.abs(search.centres(loose()) - centre), kind="stable")
            search.complete(fixed + np.take(loose(), nearest_first[_WINDOW:]).tolist(), window_steps)
    if search.best_cost >= start:
        return None
    routes = search.rows.route[search.best]
    return routes[routes >= 0]


class _Cover:
    """The present feeders come last and outside `everything`: they can be kept, not chosen."""

    def __init__(
        self, pool: FeederPool, relaxation: Relaxation, present: Feeders, to_beat: float, conflicts: str
    ) -> None:
        graph = pool.graph
        self.pool, self.floor, self.conflicts = pool, relaxation.floor, graph.conflicts(conflicts)
        self.best_cost = to_beat * (1 - 1e-9)
        size = int(relaxation.regret.searchsorted(self.best_cost - self.floor))
        self.feeders = feeders = relaxation.columns[np.arange(size)] + present
        self.everything, self.best = (1 << size) - 1, list(range(size, len(feeders)))
        self.rows, self.sorted_regret = feeders.rows, relaxation.regret[:size]
        self.regret = np.r_[self.sorted_regret, relaxation.present_regret].tolist()
        self.own, self.faults = feeders.own.tolist(), feeders.faults.tolist()
        self.substation = feeders.substation.tolist()

        count, substations = graph.turbines, len(graph.seabed.substations_xy)
        column, cell = np.nonzero(self.rows.used[:size])
        route, turbine = self.rows.route[column, cell], self.rows.turbine[column, cell]
        self.covering = _bit_sets(turbine, column, count, size)
        self.using = _bit_sets(route, column, len(graph.paths), size)
        self.at_substation = _bit_sets(feeders.substation[:size], np.arange(size), substations, size)

        # Feeders cannot leave more capacity unused than all bays together have to spare.
        amps, capacity_a = graph.seabed.study.design_a, pool.rates.capacity_a.max()
        self.waste = (capacity_a - (amps[self.rows.turbine] * self.rows.used).sum(axis=1)).tolist()
        self.spare = substations * pool.max_feeders * capacity_a - amps.sum() + 1e-6
        self._clashing: dict[int, int] = {}
        self._fitting: dict[int, tuple[int, set[int]]] = {}
        self.steps = 0

    def centres(self, columns: list[int]) -> Points:
        return self.feeders[np.array(columns)].centres(self.pool.graph)

    def complete(self, kept: list[int], steps: int) -> bool:
        """Search all ways to complete these feeders. False if the steps ran out first."""
        free, left = self.everything, set(range(self.pool.graph.turbines))
        for position, column in enumerate(kept):
            free = self._after(kept[:position], column, free)
            left -= self._fitting[column][1]
        self.steps = steps
        self._descend(
            kept, free, sorted(left), sum(self.regret[c] for c in kept), sum(self.waste[c] for c in kept)
        )
        return self.steps > 0

    def _descend(self, chosen: list[int], free: int, left: list[int], regret: float, waste: float) -> None:
        if not left:
            cost = sum(self.own[c] + self.faults[c] / len(chosen) for c in chosen) + self.pool.rates.constant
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
            if waste + self.waste[column] <= self.spare:
                remaining = self._after(chosen, column, free)
                members = self._fitting[column][1]
                self._descend(
                    [*chosen, column],
                    remaining,
                    [t for t in left if t not in members],
                    regret + self.regret[column],
                    waste + self.waste[column],
                )

    def _after(self, chosen: list[int], column: int, free: int) -> int:
        """The feeders that are still free once this one is chosen too."""
        if column not in self._fitting:
            row = zip(self.rows.route[column].tolist(), self.rows.turbine[column].tolist(), strict=True)
            cells = [(route, turbine) for route, turbine in row if turbine >= 0]
            blocked = 0
            for route, turbine in cells:
                blocked |= self.covering[turbine] | self._clashing_with(route)
            self._fitting[column] = self.everything & ~blocked, {turbine for _, turbine in cells}
        free &= self._fitting[column][0]
        substation = self.substation[column]
        if len(chosen) + 1 >= self.pool.max_feeders and (
            sum(self.substation[c] == substation for c in chosen) + 1 >= self.pool.max_feeders
        ):
            free &= ~self.at_substation[substation]
        return free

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
