"""Makes rough routes exact, many at once. Needless bends go, and the others slide to their best places."""

from collections.abc import Callable, Sequence

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints, Points
from .terrain import Terrain
from .tuning import NETWORK

# Takes the route, start and end of some straight steps, and returns the cost of each in metres of open
# seabed. The cost of an illegal step is infinite.
StepCost = Callable[[Ints, Points, Points], Floats]

_SHORTEST_STEP_M = 3.0
_STAY_OR_MOVE = np.array([0.0, 1.0, -1.0])


class Polisher:
    """Holds the vertices of all routes in one row. Its arrays have the shape (vertices,).

    Attributes:
        route: The route that each vertex belongs to.
        point: Where it lies.
        cost: The cost of the step that follows it, or zero at the end of a route.
    """

    def __init__(self, terrain: Terrain, paths: Sequence[Points], step_cost: StepCost) -> None:
        self.terrain = terrain
        self.step_cost = step_cost
        route = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        self._set_vertices(route, np.concatenate(paths), np.zeros(len(route)))
        self._price(np.flatnonzero(~self._is_last))

    @property
    def paths(self) -> list[Points]:
        bounds = [*np.flatnonzero(self._is_first).tolist(), len(self.point)]
        return [self.point[first:after] for first, after in zip(bounds, bounds[1:], strict=False)]

    @property
    def costs(self) -> Floats:
        """The cost of each route."""
        return np.add.reduceat(self.cost, np.flatnonzero(self._is_first))

    def _set_vertices(self, route: Ints, point: Points, cost: Floats) -> None:
        self.route = route
        self.point = point
        self.cost = cost
        begins_route = np.ones(len(route) + 1, bool)
        begins_route[1:-1] = route[1:] != route[:-1]
        self._is_first: Flags = begins_route[:-1]
        self._is_last: Flags = begins_route[1:]
        self._is_bend: Flags = ~(self._is_first | self._is_last)

    def _price(self, steps: Ints) -> None:
        if len(steps):
            self.cost[steps] = self.step_cost(self.route[steps], self.point[steps], self.point[steps + 1])

    def polish(self, most_trials: float = np.inf) -> None:
        """Slide the bends by ever smaller distances.

        Args:
            most_trials: How many steps may be priced. With too many bends, the finer work is left out.
        """
        for moves_m, worth_m in (NETWORK.coarse_moves_m, 0.01), (NETWORK.fine_moves_m, NETWORK.bend_worth_m):
            trials = len(_STAY_OR_MOVE) ** 2 * len(moves_m)
            if trials * len(self.point) > most_trials:
                break
            self._bend_at_outlines()
            under = self.terrain.outlines.edges_under(self.point)
            for turn, move_m in enumerate(moves_m if self._is_bend.any() else ()):
                under = self._slide(under, move_m, 1j**turn)
            most_trials -= trials * len(self.point)
            self.straighten(worth_m)

    def straighten(self, worth_m: float = 0.01) -> None:
        """Drop each bend that saves less than this."""
        is_untried = self._is_bend.copy()
        while is_untried.any():
            # Of a run of untried bends, every second one is tried, so that the trials do not interfere.
            index = np.arange(len(is_untried))
            bend = np.flatnonzero((index - np.maximum.accumulate(np.where(is_untried, 0, index))) % 2)
            direct = self.step_cost(self.route[bend], self.point[bend - 1], self.point[bend + 1])
            is_untried[bend] = False
            is_needless = direct < self.cost[bend - 1] + self.cost[bend] + worth_m
            bend = bend[is_needless]
            self.cost[bend - 1] = direct[is_needless]
            is_untried[bend - 1] = True
            is_untried[bend + 1] = True
            kept = np.ones(len(index), bool)
            kept[bend] = False
            self._set_vertices(self.route[kept], self.point[kept], self.cost[kept])
            is_untried = is_untried[kept] & self._is_bend

    def _bend_at_outlines(self) -> None:
        """Give the routes a vertex wherever they cut an outline, so that they can refract there."""
        step = np.flatnonzero(~self._is_last)
        starts = self.point[step]
        ends = self.point[step + 1]
        cuts = self.terrain.outlines.edges.cuts(starts, ends)
        order = np.lexsort((cuts.share, cuts.segment))
        segment = cuts.segment[order]
        share = cuts.share[order]
        span = (ends - starts)[segment]
        point = starts[segment] + share * span
        is_new = np.minimum(share, 1 - share) * np.abs(span) > _SHORTEST_STEP_M
        is_new[1:] &= np.abs(point[1:] - point[:-1]) > _SHORTEST_STEP_M
        is_new &= (np.abs(cuts.sine[order]) > 0.01) & self.terrain.may_bend(point)
        if is_new.any():
            at = step[segment[is_new]] + 1
            self.cost[at - 1] = np.nan
            self._set_vertices(
                np.insert(self.route, at, self.route[at]),
                np.insert(self.point, at, point[is_new]),
                np.insert(self.cost, at, np.nan),
            )
            self._price(np.flatnonzero(np.isnan(self.cost)))

    def _slide(self, under: Ints, move_m: float, turn: complex) -> Ints:
        """Let each bend stay or move either way, in the best combination for its whole route.

        Args:
            under: The edge of an outline under each vertex, or -1. A bend on an outline moves along it.
            move_m: How far a bend moves.
            turn: Any other bend moves across its route, in a direction that is multiplied by this.

        Returns:
            The edges under the vertices after the move.
        """
        count = len(self.point)
        across = np.zeros(count, complex)
        across[1:-1] = 1j * turn * np.exp(1j * np.angle(self.point[2:] - self.point[:-2]))
        places = self.point[:, None] + move_m * across[:, None] * _STAY_OR_MOVE
        edges = under[:, None].repeat(3, axis=1)
        if len(on := np.flatnonzero(under >= 0)):
            moves_m = move_m * _STAY_OR_MOVE[1:]
            places[on, 1:], edges[on, 1:] = self.terrain.outlines.moved(self.point[on], under[on], moves_m)

        # costs[k, i, j] is that of the step from place i of vertex k to place j of the next vertex.
        is_allowed = self._is_bend[:, None] | (_STAY_OR_MOVE == 0)
        is_wanted = is_allowed[:-1, :, None] & is_allowed[1:, None] & ~self._is_last[:-1, None, None]
        is_wanted[:, 0, 0] = False
        step, here, there = is_wanted.nonzero()
        costs = np.full((count, 3, 3), np.inf)
        costs[step, here, there] = self.step_cost(
            self.route[step], places[step, here], places[step + 1, there]
        )
        costs[:, 0, 0] = self.cost - 1e-6  # on a tie, a bend stays
        choice = self._cheapest_places(costs)
        costs[:, 0, 0] = self.cost
        every = np.arange(count)
        self.point = places[every, choice]
        self.cost = costs[every, choice, np.append(choice[1:], 0)]
        return edges[every, choice]

    def _cheapest_places(self, costs: Floats) -> Ints:
        """Choose a place for each vertex by dynamic programming: back from each route's end, then forward."""
        remaining = np.zeros(costs.shape[:2])
        best_next = np.zeros(costs.shape[:2], int)
        at = np.flatnonzero(self._is_last)
        while len(at := at[~self._is_first[at]] - 1):
            onward = costs[at] + remaining[at + 1, None]
            remaining[at] = onward.min(axis=2)
            best_next[at] = onward.argmin(axis=2)
        choice = np.zeros(len(costs), int)
        at = np.flatnonzero(self._is_first)
        while len(at := at[~self._is_last[at]] + 1):
            choice[at] = best_next[at - 1, choice[at - 1]]
        return choice
