"""The linear relaxation for each number of feeders, tightened round by round."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats
from .cuts import broken_cuts
from .duals import Duals
from .rows import Arcs, Rows
from .solvers import Program, climb, solve

_CLIMBS = 6  # rounds of ascent, which find the prices roughly, before HiGHS takes over
_ROUNDS = 16
_LEAST_GAIN = 1e-4
_HIGHS_MAX_TURBINES = 300
_HIGHS_ARCS_EACH = 25
_CLIMB_ARCS = 150_000


@dataclass(frozen=True, eq=False)
class _Stage:
    """How far the work on one number of feeders has come."""

    rows: Rows
    prices: Floats
    arcs: Arcs | None = None
    shares: Floats | None = None
    rounds: int = 0
    bound: float = -np.inf
    stalls: int = 0


class FlowRelaxation:
    def __init__(self, duals: Duals, rows: Rows, carriage: Floats) -> None:
        """`carriage` is about what a unit of load costs from each turbine to a substation."""
        self._count, self._structures = duals.links.fixed.shape
        self._duals = duals
        self._use_highs = self._count <= _HIGHS_MAX_TURBINES
        prices = np.zeros(len(rows))
        prices[1 : 1 + self._count] = 0.7 * carriage / duals.unit  # a first guess
        self._first = _Stage(rows, prices)
        self._stages: dict[int, _Stage] = {}

    def is_settled(self, feeders: int) -> bool:
        stage = self._stages.get(feeders, self._first)
        return stage.rounds >= _ROUNDS or stage.stalls >= 2

    def tighten(self, feeders: int) -> Floats:
        """One round of cuts and prices for this number of feeders. Returns bounds for every number."""
        stage, duals = self._stage_for(feeders), self._duals
        rows, prices = self._with_cuts(stage)
        each = int(np.clip(_CLIMB_ARCS // (self._count * len(duals.floors.loads)), 3, 8))
        arcs, above_best = duals.cheapest_arcs(rows, prices, feeders, each)
        if self._use_highs and stage.rounds >= _CLIMBS:
            few = np.sort(np.argsort(above_best, kind="stable")[: _HIGHS_ARCS_EACH * self._count])
            arcs = Arcs(arcs.source[few], arcs.target[few], arcs.level[few])
            found = solve(self._program(rows, arcs, feeders), prices, 0.02, duals.deadline)
            if found is None:
                self._use_highs = False
                return self.tighten(feeders)
        else:
            blur = max(0.05 * 0.7**stage.rounds, 0.002)
            found = climb(self._program(rows, arcs, feeders), prices, blur, 100, 0.5, duals.deadline)
        prices, shares = found
        bounds = duals.bounds(rows, prices, feeders)
        bound = bounds[feeders - duals.floors.feeders[0]]
        stalled = stage.rounds >= _CLIMBS and abs(bound - stage.bound) < _LEAST_GAIN * abs(bound)
        stalls = stage.stalls + 1 if stalled else 0
        self._stages[feeders] = _Stage(rows, prices, arcs, shares, stage.rounds + 1, bound, stalls)
        return bounds

    def _stage_for(self, feeders: int) -> _Stage:
        """A new number of feeders starts from a near one's cuts and prices."""
        if feeders in self._stages:
            return self._stages[feeders]
        nearest = min(self._stages, key=lambda other: abs(other - feeders), default=None)
        if nearest is None:
            return self._first
        stage, is_near = self._stages[nearest], abs(nearest - feeders) <= 1 + feeders // 8
        return _Stage(
            stage.rows, stage.prices, stage.arcs, stage.shares, min(stage.rounds, _CLIMBS - 1) * is_near
        )

    def _with_cuts(self, stage: _Stage) -> tuple[Rows, Floats]:
        """Drop the cuts that have no price, and add those that the last shares break."""
        if stage.arcs is None or stage.shares is None:
            return stage.rows, stage.prices
        keep = np.flatnonzero((np.arange(len(stage.rows)) < len(self._first.rows)) | (stage.prices > 1e-9))
        duals = self._duals
        cuts = broken_cuts(duals.floors, self._structures, stage.arcs, stage.shares, duals.deadline)
        return stage.rows[keep] + cuts, np.r_[stage.prices[keep], np.zeros(len(cuts))]

    def _program(self, rows: Rows, arcs: Arcs, feeders: int) -> Program:
        costs = self._duals.costs(arcs, feeders)
        return Program(costs, arcs.source, rows.matrix(arcs), rows.rhs_for(feeders), rows.equal)
