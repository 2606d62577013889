"""The best plan so far, and the circuits from which a better one may be made."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Flags, Ints
from ...model.costs.rates import Rates
from ...routing.detours import untangle
from ..plans.circuits import Circuits, price_circuits
from ..plans.plan import circuit_rows, nearest_plan
from ..plans.rows import CircuitRows
from ..plans.space import SearchSpace
from ..plans.tariff import Tariff, make_tariff
from ..recombine.cover import cheapest_cover
from ..recombine.integer import integer_plan
from ..recombine.pool import CircuitPool
from ..recombine.ranking import Ranking
from ..recombine.steps import can_generate, generate_and_rank
from ..recombine.tuning import TUNING as RECOMBINE
from ..session.run import Run
from .tuning import TUNING


@dataclass(frozen=True, eq=False)
class PricedPlan:
    """A legal plan with the search's estimate of its cost, and the stage that found it."""

    plan: Ints
    circuits: Circuits
    cost: float
    stage: str


class PlanStore:
    """The state of a search in one search space and with one set of cable types. Only its methods change it.

    Args:
        rates: Those of the cable types that may be used.
        is_routed: False where the feeders are only straight lines, to a position that is being tried.

    Attributes:
        best: The cheapest legal plan, by estimate. Whether it fits in lanes is not yet known.
        lower_bound: The linear programme's last value for the whole farm, after column generation. It proves
            nothing, since that may miss circuits, but shows how much may still be gained.
        feeders: The feeders of the best plan, or a guess. Averaged faults depend on their number.
        drop_weight: How much dearer the annealer finds loaded cables, to steer clear of the voltage drop.
    """

    def __init__(self, run: Run, space: SearchSpace, rates: Rates, is_routed: bool = True) -> None:
        self.run = run
        self.space = space
        self.graph = space.graph
        self.rates = rates
        self.is_routed = is_routed
        self.pool = CircuitPool(space, rates)
        self.best: PricedPlan | None = None
        needed = run.study.design_a.sum() / run.rates.capacity_a.max()
        self.feeders = min(int(space.bays.sum()), int(1.3 * needed) + 1, run.study.count)
        self.drop_weight = 0.0
        self.lower_bound = -np.inf
        self._fallback: Ints | None = None
        self._given_detours: set[frozenset[int]] = set()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def circuits(self) -> Circuits:
        """Those of the best plan, or none."""
        return self.best.circuits if self.best else self.pool.circuits[np.empty(0, int)]

    @property
    def start(self) -> Ints:
        """The plan that annealing starts from: the best, or while none is legal the last one tried."""
        if self.best:
            return self.best.plan
        if self._fallback is None:
            self._fallback = nearest_plan(self.graph)
        return self._fallback

    def tariff(self, rates: Rates | None = None) -> Tariff:
        length_m = float(self.graph.cable_m[self.start].sum())
        return make_tariff(self.run.study, rates or self.rates, self.feeders, length_m, self.drop_weight)

    def fall_back_on(self, plan: Ints) -> None:
        self._fallback = plan

    def steer_by_drop(self, is_exceeded: bool) -> None:
        """Make loaded cables dearer while annealed plans exceed the voltage drop, and else less so."""
        self.drop_weight = min(2 * self.drop_weight + 0.25, 100) if is_exceeded else 0.8 * self.drop_weight

    def offer(self, plan: Ints, stage: str, with_detours: bool = False) -> set[str]:
        """Keep a plan if it is legal and the best, and return the rules that it breaks.

        Args:
            with_detours: Whether a promising plan with conflicts gets new routes round them.
        """
        rows = circuit_rows(self.graph, plan, self.pool.width)
        if rows.width > self.pool.width:
            return {"ampacity"}
        feeders = self.graph.count_feeders(plan)
        circuits = price_circuits(self.graph, self.rates, rows, feeders)
        exceeded = np.flatnonzero(self.pool.usage(circuits).sum(axis=0) > self.space.capacities)
        if broken := {*circuits.broken.tolist(), *map(self.space.rule_of, exceeded.tolist())} - {""}:
            return broken
        cost = self.pool.total(circuits)
        if self.graph.conflicts_among(plan):
            if with_detours and self.is_routed and cost < self.cost * TUNING.worth_detours:
                return self._offer_with_detours(plan)
            return {"crossing"}
        if cost < self.cost * (1 - 1e-9):
            self.best = PricedPlan(plan, circuits, cost, stage)
            self.feeders = feeders
        return set()

    def add_circuits(self, rows: CircuitRows) -> None:
        self.pool.add(rows, self.feeders)

    def choose_again(self, plans: Iterable[Ints]) -> None:
        """Forget the best plan and take the best of these, because limits or surcharges have changed."""
        stage = self.best.stage if self.best else "lanes"
        self.best = None
        for plan in plans:
            self.offer(plan, stage)

    def inherit(self, other: "PlanStore") -> None:
        """Take over the plan and the circuits of a store with other cable types or other substations."""
        plan = other.start
        if other.graph is not self.graph:
            plan = nearest_plan(self.graph, other.graph.ends[plan])
        self.feeders = other.feeders
        self.drop_weight = other.drop_weight
        self.fall_back_on(plan)
        self.offer(plan, other.best.stage if other.best else "placing")
        self.pool.inherit(other.pool, self.feeders)

    def with_rates(self, rates: Rates) -> "PlanStore":
        """Return a store for other cable types that knows what this one does."""
        other = PlanStore(self.run, self.space, rates, self.is_routed)
        other.inherit(self)
        return other

    def rank(
        self, is_fixed: Flags | None = None, passes: int = RECOMBINE.generation_passes
    ) -> Ranking | None:
        """Generate circuits and rank the pool, for all but these circuits of the best plan."""
        if is_fixed is None:
            is_fixed = np.zeros(len(self.circuits), bool)
        self.add_circuits(self.circuits.rows if self.best else circuit_rows(self.graph, self.start))
        ranking = generate_and_rank(self.pool, self.tariff(), self.circuits, is_fixed, self.feeders, passes)
        if ranking and passes and not is_fixed.any() and can_generate(self.run.study, self.rates):
            self.lower_bound = ranking.lower_bound
        return ranking

    def cover(self, ranking: Ranking, effort: float = 1.0, detours: int = 1) -> None:
        """Search the ranked circuits for a better plan.

        Args:
            effort: The share of a full search's steps.
            detours: Then try up to this many still cheaper plans whose feeders must go round other cables.
        """
        steps = int(effort * RECOMBINE.cover_steps)
        for conflicts in ["all"] + ["links"] * detours * self.is_routed:
            # A detour costs something, so a plan that needs one must be cheaper by more than that.
            to_beat = self.cost - TUNING.least_detour * self.tariff().link_cost * (conflicts == "links")
            if ranking.lower_bound >= to_beat:
                return
            plan = cheapest_cover(
                self.pool, ranking, to_beat, steps, conflicts, self.run.rng, self._given_detours
            )
            if plan is not None:
                self.offer(plan, "recombination", with_detours=True)
            elif conflicts == "links":
                return

    def solve(self, ranking: Ranking, seconds: float) -> None:
        """Look for a better plan among the best ranked circuits, by an integer programme."""
        plan = integer_plan(self.pool, ranking, self.cost, seconds)
        if plan is not None:
            self.offer(plan, "recombination")

    def gap(self, lower_bound: float) -> float:
        """Return the share by which the best plan's cables cost more than this."""
        return (
            (self.cost - lower_bound) / (abs(self.cost - self.rates.constant) or 1) if self.best else np.inf
        )

    def _offer_with_detours(self, plan: Ints) -> set[str]:
        if frozenset(plan.tolist()) in self._given_detours:
            return {"crossing"}
        self._given_detours.add(frozenset(plan.tolist()))
        parted = np.array(untangle(self.graph, plan, long_detours=self.best is None))
        broken = self.offer(parted, "detours")
        self.add_circuits(circuit_rows(self.graph, parted))
        return broken
