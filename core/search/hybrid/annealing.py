"""Annealing for a plan store: the annealer for each job, and what becomes of its outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...geometry.arrays import Ints
from ..anneal.rings import RingAnnealer
from ..anneal.schedule import Outcome, Schedule
from ..anneal.trees import TreeAnnealer
from ..construction.wedges import first_tours
from ..plans.plan import tours_of
from ..plans.rows import blank_rows
from ..recombine.ties import single_feeders
from .budget import Budget, Work
from .store import PlanStore


@dataclass(frozen=True, eq=False)
class Job:
    """One annealing. `conflicts` and `any_type` are as in `JobKind`.

    Attributes:
        start: The plan to start from, if not the store's.
        turbines: Those of whole circuits, if the others are to stay as they are.
        as_rings: Whether it anneals rings although the study only allows ties. Rings are tied feeders too.
    """

    schedule: Schedule
    conflicts: str = "all"
    any_type: bool = False
    start: Ints | None = None
    turbines: Ints | None = None
    as_rings: bool = False


class Annealing:
    """Runs jobs. Annealers are slow to set up, so each is kept while the store's routes and prices stay."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._set_up_for: tuple = ()
        self._trees: dict[tuple[str, bool], TreeAnnealer] = {}
        self._rings: dict[tuple[str, bool], RingAnnealer] = {}

    def run(self, store: PlanStore, jobs: Sequence[Job]) -> list[Outcome]:
        """Anneal, offer the store the plans that were found, and pool the circuits that were seen."""
        count = store.graph.turbines
        sweeps = (
            sum(job.schedule.sweeps * (count if job.turbines is None else len(job.turbines)) for job in jobs)
            / count
        )
        outcomes = self._budget.anneal([self._work(store, job) for job in jobs], sweeps)

        # Legal plans come first, since they must be kept even if time is up.
        broken = [store.offer(outcome.plan, "annealing") for outcome in outcomes if outcome.plan is not None]
        store.steer_by_drop(2 * sum("voltage_drop" in rules for rules in broken) > len(broken))
        broken += [{rule for rule, by in o.violations.items() if by} for o in outcomes if o.plan is None]
        store.run.count_violations(rule for rules in broken for rule in sorted(rules))

        seen = blank_rows(store.pool.width)
        for outcome in outcomes:
            plan = outcome.last_plan if outcome.plan is None else outcome.plan
            if plan is not None:
                store.fall_back_on(plan)
                if store.graph.conflicts_among(plan):
                    store.offer(plan, "detours", with_detours=True)
            seen += outcome.circuits.fitted(store.pool.width)
        if any(job.as_rings for job in jobs):
            seen += single_feeders(store.graph, seen)
        store.add_circuits(seen)
        return outcomes

    def _work(self, store: PlanStore, job: Job) -> Work:
        graph = store.graph
        runner = self._budget.runner
        state = (store, runner, len(graph.paths), store.space.version, store.feeders, store.drop_weight)
        if state != self._set_up_for:
            self._set_up_for = state
            self._trees = {}
            self._rings = {}
        kind = job.conflicts, job.any_type
        rates = store.run.rates if job.any_type else store.rates
        start = store.start if job.start is None else job.start
        turbines = np.arange(graph.turbines) if job.turbines is None else job.turbines
        if not job.as_rings and store.run.study.settings.topology != "ring":
            if kind not in self._trees:
                self._trees[kind] = TreeAnnealer(store.space, store.tariff(rates), runner, job.conflicts)
            return partial(self._trees[kind].anneal, start, turbines, job.schedule)
        if kind not in self._rings:
            self._rings[kind] = RingAnnealer(store.space, rates, store.feeders, job.conflicts)
        tours = tours_of(graph, start) or first_tours(store.space, rates)
        return partial(self._rings[kind].anneal, tours, start, turbines, job.schedule)
