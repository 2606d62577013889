"""Rough routes made exact, many at once: needless bends go, and the others slide to where they cost least."""

from collections.abc import Callable, Sequence

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints, Points
from .terrain import Terrain

# The cost of straight steps of the given routes, in metres of open seabed; infinite where one is illegal.
StepCost = Callable[[Ints, Points, Points], Floats]

_STEPS_M = (150.0, 70.0, 30.0), (40.0, 18.0, 8.0, 4.0, 2.0)
_BEND_WORTH_M = 1.0
_SHORTEST_STEP_M = 3.0


class Polisher:
    """Holds the vertices of all routes in a row. `cost` is that of the step after each, if any."""

    def __init__(self, terrain: Terrain, paths: Sequence[Points], step_cost: StepCost) -> None:
        self.terrain, self.step_cost = terrain, step_cost
        self.route: Ints = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        self.point: Points = np.concatenate(paths)
        self.cost = np.zeros(len(self.point))
        self._price(np.flatnonzero(~self._last))

    @property
    def paths(self) -> list[Points]:
        return np.split(self.point, np.flatnonzero(self._last)[:-1] + 1)

    @property
    def costs(self) -> Floats:
        return np.add.reduceat(self.cost, np.flatnonzero(self._first))

    @property
    def _first(self) -> Flags:
        return np.diff(self.route, prepend=-1) != 0

    @property
    def _last(self) -> Flags:
        return np.diff(self.route, append=-1) != 0

    def _price(self, steps: Ints) -> None:
        self.cost[steps] = self.step_cost(self.route[steps], self.point[steps], self.point[steps + 1])

    def polish(self, most_trials: float = np.inf) -> None:
        """With too many bends for that many trial steps, the finer work is left out."""
        for steps_m in _STEPS_M:
            if 9 * len(self.point) * len(steps_m) > most_trials:
                break
            self.split()
            under = self.terrain.outlines.edges_under(self.point)
            for turn, step_m in enumerate(steps_m):
                under = self.slide(under, step_m, 1j**turn)
            most_trials -= 9 * len(self.point) * len(steps_m)
            self.straighten(_BEND_WORTH_M if steps_m is _STEPS_M[-1] else 0.01)

    def straighten(self, worth_m: float = 0.01) -> None:
        """Drop each bend that saves less than this."""
        untried = ~self._first & ~self._last
        while untried.any():
            # Of a run of untried bends, every second one is tried, so that the trials do not interfere.
            index = np.arange(len(untried))
            bend = np.flatnonzero((index - np.maximum.accumulate(np.where(untried, 0, index))) % 2 == 1)
            direct = self.step_cost(self.route[bend], self.point[bend - 1], self.point[bend + 1])
            untried[bend] = False
            needless = direct < self.cost[bend - 1] + self.cost[bend] + worth_m
            bend = bend[needless]
            self.cost[bend - 1], untried[bend - 1], untried[bend + 1] = direct[needless], True, True
            self.route, self.point = np.delete(self.route, bend), np.delete(self.point, bend)
            self.cost = np.delete(self.cost, bend)
            untried = np.delete(untried, bend) & ~self._first & ~self._last

    def split(self) -> None:
        """Give the routes a vertex wherever they cut an outline, so that they can refract there."""
        step = np.flatnonzero(~self._last)
        starts, ends = self.point[step], self.point[step + 1]
        cuts = self.terrain.outlines.edges.cuts(starts, ends)
        order = np.lexsort((cuts.share, cuts.segment))
        segment, share = cuts.segment[order], cuts.share[order]
        span = (ends - starts)[segment]
        point = starts[segment] + share * span
        apart = np.minimum(share, 1 - share) * np.abs(span) > _SHORTEST_STEP_M
        apart &= np.abs(np.diff(point, prepend=np.inf)) > _SHORTEST_STEP_M
        new = apart & (np.abs(cuts.sine[order]) > 0.01) & self.terrain.may_bend(point)
        at = step[segment[new]] + 1
        self.route, self.point = (
            np.insert(self.route, at, self.route[at]),
            np.insert(self.point, at, point[new]),
        )
        self.cost[at - 1] = np.nan
        self.cost = np.insert(self.cost, at, np.nan)
        self._price(np.flatnonzero(np.isnan(self.cost)))

    def slide(self, under: Ints, step_m: float, turn: complex) -> Ints:
        """Let each bend stay or take a step either way, in the best combination for its whole route.

        A bend steps along the edge that is `under` it, and else across its route, turned by `turn`.
        """
        first, last, count = self._first, self._last, len(self.point)
        across = 1j * turn * np.exp(1j * np.angle(np.roll(self.point, -1) - np.roll(self.point, 1)))
        places, edges = (
            self.point[:, None] + step_m * across[:, None] * [0, 1, -1],
            np.tile(under[:, None], 3),
        )
        on = np.flatnonzero(under >= 0)
        for column, way_m in ((1, step_m), (2, -step_m)):
            places[on, column], edges[on, column] = self.terrain.outlines.moved(
                self.point[on], under[on], way_m
            )

        may = ~(first | last)[:, None] | [True, False, False]
        wanted = may[:, :, None] & np.roll(may, -1, axis=0)[:, None] & ~last[:, None, None]
        wanted[:, 0, 0] = False
        step, here, there = np.nonzero(wanted)
        costs = np.full((count, 3, 3), np.inf)
        costs[step, here, there] = self.step_cost(
            self.route[step], places[step, here], places[step + 1, there]
        )
        costs[:, 0, 0] = self.cost - 1e-6

        # Dynamic programming: back from each route's end, then forward along the best choices.
        rest, best, at = np.zeros((count, 3)), np.zeros((count, 3), int), np.flatnonzero(last)
        while len(at := at[~first[at]] - 1):
            onward = costs[at] + rest[at + 1, None]
            rest[at], best[at] = onward.min(axis=2), onward.argmin(axis=2)
        choice, at = np.zeros(count, int), np.flatnonzero(first)
        while len(at := at[~last[at]] + 1):
            choice[at] = best[at - 1, choice[at - 1]]
        costs[:, 0, 0], every = self.cost, np.arange(count)
        self.point, self.cost = places[every, choice], costs[every, choice, np.roll(choice, -1)]
        return edges[every, choice]
