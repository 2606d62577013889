"""The rounds in which a plan is improved."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..anneal.schedule import Schedule
from ..plans.sizes import feeder_sizes
from ..recombine.steps import beyond_region, can_generate, region_centres, ties_may_pay
from ..recombine.tuning import TUNING as RECOMBINE
from ..session.clock import Stopped
from ..session.keeping import SIZING_S, size_again
from .annealing import Annealing, Job
from .budget import Budget
from .lane_trials import LAST_WORD_S, LaneTrials
from .regions import Regions
from .store import PlanStore
from .tuning import TUNING, RoundShares
from .type_trials import TypeTrials, bound_to_beat


class Refiner:
    """Improves the plan of a store, and offers the run each better one that fits in lanes.

    Args:
        given_starts: Plans that the user gave. Each tree is annealed once, even if it is not the best.
    """

    def __init__(self, store: PlanStore, budget: Budget, given_starts: Sequence[Ints] = ()) -> None:
        self._store = store
        self._budget = budget
        self._run = store.run
        self._given_starts = list(given_starts)
        self._annealing = Annealing(budget)
        self._types = TypeTrials(store.run)
        self._lanes = LaneTrials(store.run)
        self._regions = Regions(store.run.rng)
        self._kinds = cycle(TUNING.jobs)
        self._last_gain = np.inf
        self._done_sweeps = 0.0

    @property
    def store(self) -> PlanStore:
        """The store of the best cable types so far."""
        return self._store

    @property
    def objective(self) -> float:
        """The objective of the cheapest layout that this refiner has made."""
        return self._lanes.cost

    @property
    def least_objective(self) -> float:
        """About the least that `objective` may still fall to, by the linear programme."""
        store = self._store
        gap = max(store.cost - store.lower_bound, 0)
        return self.objective - gap if np.isfinite(self.objective) else -np.inf

    @property
    def has_converged(self) -> bool:
        """Whether the linear programme leaves little to gain, or a fair amount of work gained nothing."""
        store = self._store
        if self._lanes.has_laid_best(store) and store.gap(store.lower_bound) < TUNING.converged_gap:
            return True
        work = self._done_sweeps / self._budget.planned_sweeps
        return self._last_gain < TUNING.converged_gain and work >= TUNING.converged_work

    def _find_first_plan(self) -> None:
        """Choose cable types, and anneal briefly where column generation is too slow to do without."""
        self._store = self._types.fit(self._store)
        study = self._run.study
        rates = self._store.rates
        is_slow = study.count * feeder_sizes(study, rates)[1] > TUNING.slow_generation
        if is_slow or not can_generate(study, rates):
            self._annealing.run(self._store, [Job(TUNING.quick)])
            self._store = self._types.fit(self._store)

    def open(self) -> None:
        """Get to a good layout as soon as may be."""
        self._run.clock.enter("refining")
        self._work_until(1.0, self._opening)

    def refine(self, until: float, rounds: int = TUNING.rounds) -> None:
        """Work in about this many rounds until this share of the budget is spent, or gains end."""
        self._work_until(
            until, lambda: self._rounds(until - self._budget.share_of(self._lanes.seconds), rounds)
        )

    def finish(self, better_spots: Sequence[Floats] = ()) -> None:
        """Polish the cheapest layout.

        Args:
            better_spots: Other positions for the substations, to try in turn until one makes it cheaper.
        """
        self._run.clock.enter("polishing")
        self._lanes.add_further_ties(self._store)
        for substations_xy in better_spots:
            if self._lanes.move_substations(substations_xy):
                break
        self._lanes.tighten_all()
        size_again(self._run)

    def finishing_share(self) -> float:
        """Return the share of the budget to keep back for `finish`."""
        study = self._run.study
        is_slow = study.may_tie or self._store.graph.seabed.is_priced
        seconds = study.count * (0.004 + 0.008 * is_slow + SIZING_S * study.may_tie)
        moving_s = 1.5 * self._lanes.seconds * (self._run.fixed_xy is None)
        return min(self._budget.share_of(seconds), 0.06) + self._budget.share_of(moving_s)

    def _work_until(self, share: float, work: Callable[[], None]) -> None:
        """Do this work, but end it in time to put the best plan in lanes by that share of the budget."""
        clock = self._run.clock
        end_s = self._budget.time_at(share)
        try:
            with clock.stopping_at(
                None if end_s is None or not self._run.layouts else end_s - self._lanes.seconds
            ):
                work()
            self._lay_best()
        except Stopped:
            clock.allow(LAST_WORD_S)
            self._store = self._types.fit(self._store)
            self._lanes.lay_best(self._store)
            raise

    def _opening(self) -> None:
        self._find_first_plan()
        if not self._run.layouts:  # so that an early stop has something to keep
            self._lay_best()
        self._recombine(self._store)
        if not self._store.best:
            self._annealing.run(self._store, [Job(TUNING.quick)])

    def _rounds(self, until: float, rounds: int) -> None:
        run = self._run
        budget = self._budget
        patience = TUNING.timed_idle_rounds if budget.is_timed else TUNING.idle_rounds
        usual_share = max(until - budget.spent(), TUNING.least_share) / rounds
        overhead = 0.0  # what recombination and lanes took of the last round
        idle = 0
        # Under a time limit, a search that has no layout goes on until the clock stops it.
        while (left := until - budget.spent()) > TUNING.least_share * usual_share or (
            budget.is_timed and not run.layouts
        ):
            shortest, longest = (factor * usual_share for factor in TUNING.last_round)
            share = usual_share if left - overhead > longest else max(left - overhead, shortest)
            before = self._store.cost, self.objective
            sweeps_before = budget.done_sweeps
            overhead = self._round(share)
            self._done_sweeps += budget.done_sweeps - sweeps_before
            self._last_gain = self._gain_since(*before)
            idle = 0 if np.isfinite(self.objective) and self._last_gain > TUNING.least_gain else idle + 1
            gives_up = run.may_give_up and not run.layouts and budget.spent() > TUNING.giving_up_share
            if idle >= patience or gives_up:
                return

    def _gain_since(self, estimate: float, objective: float) -> float:
        """Return the share of the cables' cost by which the best plan or its layout has become cheaper."""
        store = self._store
        if not np.isfinite(estimate + objective + store.cost):
            return np.inf
        cables = abs(store.cost - store.rates.constant) or 1
        return max(estimate - store.cost, objective - self.objective) / cables

    def _round(self, share: float) -> float:
        """Do one round, with this share of the budget for local steps. Returns the share of the rest."""
        budget = self._budget
        shares = self._shares()
        # Where no circuits can be generated, annealing must go first to supply them.
        anneals_first = not shares.regions
        self._repeat(self._recombine_region, share * shares.regions)
        if anneals_first:
            self._anneal(share, shares)
        begun = budget.spent()
        self._recombine(self._store, is_thorough=True)
        self._try_other_types()
        self._lay_best()
        overhead = budget.spent() - begun
        if not anneals_first:
            self._anneal(share, shares)
        return overhead

    def _anneal(self, share: float, shares: RoundShares) -> None:
        if shares.whole_farm:
            # Where a huge budget buys more than an annealing can use, the patches are cut down alike.
            share = self._anneal_whole_farm(share * shares.whole_farm) / shares.whole_farm
        self._repeat(self._anneal_patches, share * shares.patches)

    def _shares(self) -> RoundShares:
        study = self._run.study
        if not can_generate(study, self._store.rates) or not self._store.best:
            return TUNING.large_feeders
        return TUNING.rings if study.settings.topology == "ring" else TUNING.small_feeders

    def _repeat(self, step: Callable[[], None], share: float) -> None:
        """Repeat a step that improves the best plan, for this share of the budget."""
        until = self._budget.spent() + share
        while self._store.best and self._budget.spent() < until:
            self._run.clock.checkpoint()
            step()

    def _anneal_whole_farm(self, share: float) -> float:
        """Anneal once in each of the ways. Returns the share that this took, which a huge budget exceeds."""
        kinds = list(islice(self._kinds, self._budget.job_count(len(TUNING.jobs))))
        bought = self._budget.sweeps(share / len(kinds))
        sweeps = min(bought, TUNING.most_sweeps)
        cooler = min(TUNING.long_sweeps / sweeps, 1) ** (1 / 3)
        jobs = []
        for kind in kinds:
            start = self._given_starts.pop(0) if kind.takes_given_start and self._given_starts else None
            jobs.append(
                Job(Schedule(sweeps, kind.hot * cooler, TUNING.cold), kind.conflicts, kind.any_type, start)
            )
        study = self._run.study
        if ties_may_pay(study, self._store.rates) and self._store.pool.width > RECOMBINE.largest_generated:
            jobs.append(
                Job(Schedule(min(sweeps, TUNING.long_sweeps), TUNING.patch_hot, TUNING.cold), as_rings=True)
            )
        for job, outcome in zip(jobs, self._annealing.run(self._store, jobs), strict=True):
            if job.any_type and outcome.plan is not None:
                self._store = self._types.fit(self._store, outcome.plan)
        return share * sweeps / bought

    def _anneal_patches(self) -> None:
        """Anneal a few neighbouring circuits at a time, which finds what is too fine for the whole farm."""
        rng = self._run.rng
        circuits = self._store.circuits
        centres = circuits.centres(self._store.graph)
        most = TUNING.tied_patch_circuits if (circuits.rows.tie >= 0).any() else TUNING.patch_circuits
        jobs = []
        for _ in range(self._budget.job_count(2)):
            distance = np.abs(centres - rng.choice(centres)) * rng.uniform(0.7, 1.3, len(centres))
            rows = circuits.rows[np.argsort(distance)[: rng.integers(2, most + 1)]]
            turbines = rows.turbine[rows.used]
            schedule = Schedule(TUNING.patch_sweeps * len(turbines), TUNING.patch_hot, TUNING.cold)
            jobs.append(Job(schedule, turbines=turbines))
        self._annealing.run(self._store, jobs)

    def _recombine_region(self) -> None:
        """Generate circuits for a few neighbouring ones alone, so that they fit in with the rest."""
        store = self._store
        turbines = min(int(self._run.rng.integers(*TUNING.region_turbines)), store.graph.turbines // 2)
        inside = self._regions.draw(store, turbines)
        if ranking := store.rank(~inside, TUNING.region_passes):
            store.cover(ranking, TUNING.region_effort, int(self._run.rng.random() < TUNING.region_detours))
        self._budget.count_visits(TUNING.region_visits)

    def _recombine(self, store: PlanStore, is_thorough: bool = False, to_beat: float = np.inf) -> None:
        """Recombine all of the farm, unless the linear programme shows that it cannot beat this cost."""
        budget = self._budget
        for centre in region_centres(store.pool, store.circuits, self._run.rng):
            ranking = store.rank(beyond_region(store.pool, store.circuits, centre))
            if not ranking or (centre is None and ranking.lower_bound >= to_beat):
                continue
            before = store.cost
            store.cover(ranking, 0.5, TUNING.detours if is_thorough or not store.best else 0)
            if is_thorough and store.gap(ranking.lower_bound) > TUNING.worth_integer:
                store.solve(ranking, min(self._run.clock.step_left_s(), budget.seconds(TUNING.integer_share)))
                budget.count_visits(TUNING.integer_visits * store.graph.turbines)
                if store.cost == before:
                    store.pool.widen()

    def _try_other_types(self) -> None:
        self._store = self._types.fit(self._store)
        if trial := self._types.next_trial(self._store):
            self._recombine(trial, is_thorough=True, to_beat=bound_to_beat(self._store))
            self._store = self._types.better_of(self._store, trial)

    def _lay_best(self) -> None:
        """Put the best plan in lanes. If it does not fit, mend it under what was learnt, and retry."""
        for _ in range(TUNING.repairs):
            self._store = self._types.fit(self._store)
            failed = self._store.start
            if self._lanes.lay_best(self._store):
                return
            self._annealing.run(self._store, [Job(TUNING.quick, start=failed)])
            self._recombine(self._store)
        self._lanes.lay_best(self._store)
