"""The search for the best plan at one position of the substations, round by round."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Ints
from ...model.costs.rates import Rates
from ...routing.detours import untangle
from ...routing.graph import RouteGraph, ties_beside
from ...routing.lanes.laying import Placement, lay_cables
from ..anneal.schedule import Outcome, Schedule
from ..anneal.tariff import Tariff, make_tariff
from ..feasibility import feeder_sizes
from ..limits import SharedLimits
from ..recombine.circuits import price_circuits
from ..recombine.cover import beyond_region, recombine, regions
from ..recombine.growing import grow_pool
from ..recombine.pool import CircuitPool
from ..recombine.ranking import rank
from ..run import Run
from ..settling import best_types, keep_laid, tied_types, tightened
from ..tree import circuit_rows, nearest_plan, no_rows
from .ties import further_ties, tied_pairs, untied

_COVER_STEPS = 25_000
_PROMISING = 1.001  # a plan within this of the best is worth detours for its conflicts
_CHALLENGING = 1.03  # other types get a trial if a plan with them is within this of the best
_DEAR_LANE = 0.02  # of a mean cable's cost
LAST_WORD_S = 0.4  # a stopped search may take this long to lay its best plan
_REPRICED = 4000


@dataclass(frozen=True, eq=False)
class Job:
    """One annealing. It starts from the best plan unless given another, and heeds these `conflicts`."""

    schedule: Schedule
    conflicts: str = "all"
    start: Ints | None = None
    turbines: Ints | None = None  # those of whole circuits, if the others are to stay as they are
    rings: bool = False
    any_type: bool = False  # as if their number had no limit


class Refiner:
    """Keeps the `best` plan by the search's estimate, which leaves out lanes, and pools the circuits seen.

    `settle` puts the best plan into lanes and offers it to the run. On a sketch of a graph nothing is routed.
    """

    def __init__(self, run: Run, graph: RouteGraph, sketch: bool = False) -> None:
        self.run, self.graph, self.sketch = run, graph, sketch
        study, self.limits = run.study, SharedLimits(graph, run.bays)
        self.best: Ints | None = None
        self.cost, self.stage = np.inf, ""
        self.fallback = nearest_plan(graph)  # where annealing starts while no plan is legal
        needed = study.design_a.sum() / run.rates.capacity_a.max()
        self.feeders = min(int(run.bays.sum()), int(1.3 * needed) + 1, graph.turbines)
        self._length_m, self.drop_weight = float(graph.cable_m[self.fallback].sum()), 0.0
        self._routed: set[frozenset[int]] = set()
        self._settled: list[Ints] = []
        self._cheapest: tuple[Placement, Ints | None] | None = None  # of those laid, with its types
        self._laid_cost = np.inf
        self._typed_for: Ints | None = None
        self._types_tried: set[bytes] = set()
        self._challenger: tuple[Rates, Ints] | None = None
        width = min(feeder_sizes(study, run.rates)[1] * (1 + study.may_tie), study.count)
        self.pool = CircuitPool(self.limits, run.rates, width)
        self.present = self.pool.circuits
        settings = study.settings
        self.ringed = settings.topology == "ring"
        self.ties_pay = (
            settings.allow_ties
            and not self.ringed
            and bool(run.rates.per_m_kw.any() or run.rates.per_feeder_kw)
        )

    def rates(self, any_type: bool = False) -> Rates:
        return self.run.rates if any_type else self.pool.rates

    def tariff(self, any_type: bool = False) -> Tariff:
        return make_tariff(
            self.run.study, self.rates(any_type), self.feeders, self._length_m, self.drop_weight
        )

    @property
    def start(self) -> Ints:
        return self.fallback if self.best is None else self.best

    def patch(self, circuits: int) -> Ints:
        """The turbines of a few neighbouring circuits of the best plan, drawn at random."""
        rng, rows = self.run.rng, self.present.rows
        centres = self.present.centres(self.graph)
        distance = np.abs(centres - rng.choice(centres)) * rng.uniform(0.7, 1.3, len(rows))
        chosen = rows[np.argsort(distance)[:circuits]]
        return chosen.turbine[chosen.used]

    def absorb(self, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
        run, sagging = self.run, self.run.obstacles["voltage_drop"]
        # Legal plans first: they must be kept even if time is up.
        for outcome in outcomes:
            if outcome.plan is None:
                run.obstacles.update(rule for rule, count in outcome.breaches.items() if count)
            else:
                self.offer(outcome.plan, "annealing", route=False)
        for job, outcome in zip(jobs, outcomes, strict=True):
            if job.any_type and outcome.plan is not None:
                self.choose_types(outcome.plan)
        if 2 * (run.obstacles["voltage_drop"] - sagging) > sum(o.plan is not None for o in outcomes):
            self.drop_weight = min(2 * self.drop_weight + 0.25, 100)
        else:
            self.drop_weight *= 0.8
        seen = no_rows(self.pool.width)
        for outcome in outcomes:
            plan = outcome.last_plan if outcome.plan is None else outcome.plan
            if plan is not None:
                self.fallback = plan
                if self.graph.conflicts_among(plan):
                    self.offer(plan, "detours")
            seen += outcome.circuits.fitted(self.pool.width)
        self.pool.add(seen + untied(self.graph, seen) if self.ties_pay else seen, self.feeders)

    def recombine(self, effort: float = 1.0) -> None:
        if self.best is not None and self.best is not self._typed_for:
            self.choose_types(self.best)
        self._recombine(steps := int(effort * _COVER_STEPS))
        challenger, self._challenger = self._challenger, None
        if challenger and self.best is not None:
            pool, best, cost, stage = self.pool, self.best, self.cost, self.stage
            try:
                self.pool = copy(pool)
                self._use_types(*challenger)
                self._recombine(steps)
            finally:
                if self.cost >= cost:
                    self.pool, self.stage = pool, stage
                    self._restart_from([best])

    def _recombine(self, steps: int) -> None:
        pool, rng = self.pool, self.run.rng
        if self.ties_pay:
            rank(pool, self.present, np.zeros(len(self.present), bool), self.feeders)
            pool.add(tied_pairs(pool), self.feeders)
        for centre in regions(pool, self.present, rng):
            present, fixed = self.present, beyond_region(pool, self.present, centre)
            if not self.ringed:
                grow_pool(pool, self.tariff(), present, fixed, self.feeders)
            if ranking := rank(pool, present, fixed, self.feeders):
                for conflicts in ("all",) if self.sketch else ("all", "links"):
                    plan = recombine(pool, ranking, present, self.cost, steps, conflicts, rng)
                    if plan is not None:
                        self.offer(plan, "recombination")

    def choose_types(self, plan: Ints) -> None:
        """Where the number of types is limited, take those that suit this plan if it is then the best.

        The best plan has been fitted to its types, so if this one comes near, its types get one trial.
        """
        if self.run.study.settings.max_cable_types is None or not self._fits(plan):
            return
        rates, cost = best_types(self.graph, self.run.rates, plan)
        unchosen, self._typed_for = self.pool.rates is self.run.rates, plan
        if np.array_equal(rates.capacity_a, self.pool.rates.capacity_a) or np.isinf(cost):
            return
        if unchosen or cost < self.cost:
            self._use_types(rates, plan)
        elif cost < self.cost * _CHALLENGING and rates.capacity_a.tobytes() not in self._types_tried:
            self._challenger = rates, plan

    def _use_types(self, rates: Rates, plan: Ints) -> None:
        self._types_tried.add(rates.capacity_a.tobytes())
        self.pool.reprice(rates, self.feeders, _REPRICED)
        self._restart_from([plan, self.start])

    def offer(self, plan: Ints, stage: str, route: bool = True) -> None:
        """Keep a plan if it is legal and the best. With `route`, a promising one gets detours."""
        run, graph = self.run, self.graph
        rows = circuit_rows(graph, plan, self.pool.width)
        if rows.width > self.pool.width:
            return
        feeders = graph.count_feeders(plan)
        circuits = price_circuits(graph, self.pool.rates, rows, feeders)
        over = np.flatnonzero(self.pool.usage(circuits).sum(axis=0) > self.limits.room)
        if broken := {*circuits.broken.tolist(), *(self.limits.rules[limit] for limit in over)} - {""}:
            run.obstacles.update(broken)
            return
        cost, clashing = circuits.total(run.rates), bool(graph.conflicts_among(plan))
        if cost < self.cost * (1 - 1e-9) and not clashing:
            self.best, self.cost, self.present, self.stage = plan, cost, circuits, stage
            self.feeders, self._length_m = feeders, float(graph.cable_m[plan].sum())
        elif clashing and route and not self.sketch and cost < self.cost * _PROMISING:
            self._detour(plan)

    def _fits(self, plan: Ints) -> bool:
        return not self.graph.conflicts_among(plan) and bool(
            (self.limits.through[plan].sum(axis=0) <= self.limits.gap_room).all()
        )

    def _detour(self, plan: Ints) -> None:
        if frozenset(plan.tolist()) not in self._routed:
            self._routed.add(frozenset(plan.tolist()))
            parted = np.array(untangle(self.graph, plan, long_detours=self.best is None))
            self.run.obstacles["crossing"] += bool(self.graph.conflicts_among(parted))
            self.offer(parted, "detours", route=False)
            self.pool.add(circuit_rows(self.graph, parted), self.feeders)

    def settle(self) -> bool:
        """Lay the best plan, unless that is done. If it cannot be laid, learn why and give it up."""
        if self.best is not None and self._typed_for is None:
            self.choose_types(self.best)
        plan, graph, sagging = self.best, self.graph, self.run.obstacles["voltage_drop"]
        if plan is None or any(np.array_equal(plan, earlier) for earlier in self._settled):
            return True
        laid, kept = self._lay(plan, self._types(plan), self.stage)
        diverted = np.array(graph.add(laid.chosen))[: len(plan)]
        for gap in laid.bottlenecks:
            self.limits.learn(gap)
        if kept:
            self._settled.append(diverted)
        elif self._fits(plan):  # no gap explains it
            longer = laid.graph.length_m[laid.routes[: len(plan)]] > graph.length_m[plan]
            longer &= self.run.obstacles["voltage_drop"] > sagging
            blamed = [k for k in laid.conflicting if k < len(plan)] or np.flatnonzero(longer).tolist()
            self.limits.forbid(plan[blamed] if blamed else plan)
        if not kept or laid.bottlenecks:
            self.fallback = diverted
            self._restart_from(self._settled[-5:])
        return kept

    def _types(self, plan: Ints) -> Ints | None:
        """Without ties, the model's own sizing is quick enough."""
        return tied_types(self.graph, plan, self.pool.rates) if len(plan) > self.graph.turbines else None

    def _lay(self, plan: Ints, types: Ints | None, stage: str) -> tuple[Placement, bool]:
        run, graph = self.run, self.graph
        beside = [graph.between[pair][0] for pair in ties_beside(run.study)]
        sketch = [graph.route(number) for number in [*plan, *beside]]
        laid = lay_cables(graph.seabed, sketch, graph.checkpoint, long_detours=not run.layouts)
        if graph.seabed.is_priced:  # lanes are blind to prices, and may have led a cable onto dear ground
            loss = laid.graph.usual_cost[laid.routes] - graph.usual_cost[[*plan, *beside]]
            laid = tightened(run, laid, np.flatnonzero(loss > _DEAR_LANE * graph.usual_cost[plan].mean()))
        if (cost := keep_laid(run, laid, stage, types)) < self._laid_cost:
            self._cheapest, self._laid_cost = (laid, types), cost
        return laid, cost < np.inf

    def _restart_from(self, plans: list[Ints]) -> None:
        self.best, self.cost, self.present = None, np.inf, self.pool.circuits[np.empty(0, int)]
        for plan in plans:
            self.offer(plan, self.stage, route=False)

    def polish(self) -> None:
        """What is worth doing once: further ties, and each route at its own cable's price."""
        if self.settle() and self.ties_pay and self.best is not None:
            types = tied_types(self.graph, self.best, self.pool.rates)
            plan, types = further_ties(self.graph, self.present, self.best, types, self.run.clock.over)
            if plan is not self.best:
                self.run.clock.allow(LAST_WORD_S)
                self._lay(plan, types, "ties")
        if self._cheapest:
            laid, chosen = self._cheapest
            longest_first = np.argsort(-laid.graph.length_m[laid.routes], kind="stable")
            keep_laid(self.run, tightened(self.run, laid, longest_first), "tightening", chosen)
