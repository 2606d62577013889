"""The linear relaxation of each branch, tightened round by round."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Flags, Floats
from .constraints import Arcs, Constraints
from .cuts import violated_cuts
from .duals import Duals
from .solvers import Program, ascend, solve

MAX_LOADS = 64  # With more, the relaxation would be too large.
_ASCENT_ROUNDS = 6  # Ascent finds the prices roughly, and then HiGHS takes over.
_MOST_ROUNDS = 24
_LEAST_GAIN = 2e-5
_HIGHS_MAX_TURBINES = 300
_HIGHS_ARCS_EACH = 25
_ASCENT_ARCS = 150_000


class Branch(NamedTuple):
    """The layouts that keep to one set of cable types, named by its index, and have this many feeders."""

    type_set: int
    feeders: int


@dataclass(frozen=True, eq=False)
class _Progress:
    """How far the work on one branch has come. `shares` of the `arcs` are its last fractional layout."""

    rows: Constraints
    prices: Floats
    arcs: Arcs | None = None
    shares: Floats | None = None
    rounds: int = 0
    bound: float = -np.inf
    rounds_without_gain: int = 0


class FlowRelaxation:
    """Keeps the cuts and the dual prices of every branch that has been worked on."""

    def __init__(self, duals: Duals, rows: Constraints, type_sets: Flags, path_costs: Floats) -> None:
        """Start with no cuts and a guess at the prices.

        Args:
            duals: What prices the arcs.
            rows: The constraints of every layout.
            type_sets: Which types each set allows, of shape (sets, types).
            path_costs: About what a unit of load costs from each turbine to a substation.
        """
        self._count = len(path_costs)
        self._duals = duals
        self._type_sets = type_sets
        self._uses_highs = self._count <= _HIGHS_MAX_TURBINES
        prices = np.zeros(len(rows))
        prices[1 : 1 + self._count] = 0.7 * path_costs / duals.unit
        self._start = _Progress(rows, prices)
        self._progress: dict[Branch, _Progress] = {}

    def has_converged(self, branch: Branch) -> bool:
        progress = self._progress.get(branch, self._start)
        return progress.rounds >= _MOST_ROUNDS or progress.rounds_without_gain >= 2

    def tighten(self, branch: Branch) -> Floats:
        """Do one round of cuts and prices on a branch.

        Returns:
            The bounds that the new prices give every branch, of shape (sets of types, numbers of feeders).
        """
        duals = self._duals
        before = self._progress.get(branch) or self._warm_start(branch)
        rows, prices = self._with_new_cuts(before)
        per_metre = duals.costs.per_metre(branch.feeders, self._type_sets[branch.type_set])
        each = int(np.clip(_ASCENT_ARCS // (self._count * len(per_metre)), 3, 8))
        arcs, above_best = duals.cheapest_arcs(rows, prices, per_metre, each)
        uses_highs = self._uses_highs and before.rounds >= _ASCENT_ROUNDS
        if uses_highs:
            arcs = arcs[np.sort(np.argsort(above_best, kind="stable")[: _HIGHS_ARCS_EACH * self._count])]
        costs = duals.arc_costs(arcs, per_metre)
        program = Program(
            costs, arcs.source, rows.matrix(arcs), rows.rhs_for(branch.feeders), rows.is_equality
        )
        if not uses_highs:
            smoothing = max(0.05 * 0.7**before.rounds, 0.002)
            prices, shares = ascend(program, prices, smoothing, 100, 0.5, duals.deadline)
        elif found := solve(program, prices, 0.02, duals.deadline):
            prices, shares = found
        else:
            self._uses_highs = False
            return self.tighten(branch)

        bounds = duals.bounds(rows, prices, self._type_sets, branch.feeders)
        bound = bounds[branch.type_set, branch.feeders - duals.costs.feeders[0]]
        has_stalled = before.rounds >= _ASCENT_ROUNDS and abs(bound - before.bound) < _LEAST_GAIN * abs(bound)
        without_gain = before.rounds_without_gain + 1 if has_stalled else 0
        self._progress[branch] = _Progress(rows, prices, arcs, shares, before.rounds + 1, bound, without_gain)
        return bounds

    def _warm_start(self, branch: Branch) -> _Progress:
        """A new branch starts from the cuts and prices of the one that is most like it.

        The more alike they are, the more of the coarse first rounds it skips.
        """
        if not self._progress:
            return self._start
        nearest = min(
            self._progress,
            key=lambda other: (other.type_set != branch.type_set, abs(other.feeders - branch.feeders)),
        )
        progress = self._progress[nearest]
        if abs(nearest.feeders - branch.feeders) > 1 + branch.feeders // 8:
            rounds = 0
        elif nearest.type_set != branch.type_set:
            rounds = min(progress.rounds, _ASCENT_ROUNDS // 2)
        else:
            rounds = min(progress.rounds, _ASCENT_ROUNDS - 1)
        return replace(progress, rounds=rounds, bound=-np.inf, rounds_without_gain=0)

    def _with_new_cuts(self, progress: _Progress) -> tuple[Constraints, Floats]:
        """Drop the cuts that have no price, and add those that the last fractional layout violates."""
        if progress.arcs is None or progress.shares is None:
            return progress.rows, progress.prices
        is_cut = np.arange(len(progress.rows)) >= len(self._start.rows)
        kept = np.flatnonzero(~is_cut | (progress.prices > 1e-9))
        cuts = violated_cuts(self._duals.costs, progress.arcs, progress.shares, self._duals.deadline)
        return progress.rows[kept] + cuts, np.r_[progress.prices[kept], np.zeros(len(cuts))]
