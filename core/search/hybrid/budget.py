"""How much annealing a hybrid search does, and on what it runs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ...model.arrays import Ints
from ..anneal.annealer import Outcome
from ..anneal.compiled import PLAIN, best_runner
from ..run import Run
from .refiner import Job, Refiner

_PLAIN_VISIT_S, _COMPILED_VISIT_S = 55e-6, 2e-6  # first guesses, until measured
_PATIENCE = 0.2  # of a time limit is spent waiting for numba, at most


class Budget:
    """Work is counted in sweeps, each a visit to every turbine.

    Without a time limit the work follows the farm's size alone, so a seed repeats on any machine.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.timed = run, run.clock.end_s is not None
        self._planned, self._done = min(max(110 * run.study.count, 1200), 10_000), 0.0
        self._runner, self._sweep_s = PLAIN, run.study.count * _PLAIN_VISIT_S
        clock = run.clock
        self._pick_runner(clock.control.seconds() + _PATIENCE * clock.left_s())
        self._begun_s, self._length_s = clock.control.seconds(), max(clock.left_s(), 0.2)

    def _pick_runner(self, wait_until_s: float) -> None:
        clock = self.run.clock
        if not self._runner.compiled:
            self._runner = best_runner(lambda: clock.over() or clock.control.seconds() > wait_until_s)
            if self._runner.compiled:
                self._sweep_s = self.run.study.count * _COMPILED_VISIT_S / self.run.threads

    def jobs(self, fewest: int) -> int:
        """The annealings of a round: at least `fewest`, and under a time limit enough for every core."""
        threads = self.run.threads if self.timed and self._runner.compiled else 1
        return -(-fewest // threads) * threads

    def share(self) -> float:
        """How much of the budget is spent."""
        if self.timed:
            return (self.run.clock.control.seconds() - self._begun_s) / self._length_s
        return self._done / self._planned

    def sweeps(self, share: float) -> int:
        """The sweeps that this share of the whole budget buys."""
        return max(int(share * (self._length_s / self._sweep_s if self.timed else self._planned)), 25)

    def spend(self, refiner: Refiner, jobs: Sequence[Job]) -> float:
        """Anneal, and hand the outcomes to the refiner. Returns the share that the annealing alone took."""
        run, clock = self.run, self.run.clock
        run.iteration += 1
        annealers = {kind: refiner.annealer(self._runner, kind) for kind in {job.conflicts for job in jobs}}
        everyone = np.arange(run.study.count)
        seeds = run.rng.integers(1 << 62, size=len(jobs)).tolist()

        def go_on(visits: int) -> bool:
            clock.work_share += 0 if self.timed else visits / len(everyone) / self._planned
            return not clock.over()

        def turbines(job: Job) -> Ints:
            return everyone if job.turbines is None else job.turbines

        def work(job: Job, seed: int) -> Outcome:
            start = refiner.start if job.start is None else job.start
            return annealers[job.conflicts].anneal(start, turbines(job), job.schedule, seed, go_on)

        sweeps = sum(job.schedule.sweeps * (len(turbines(job)) / len(everyone)) for job in jobs)
        begun_s = clock.control.seconds()
        if self._runner.compiled and min(run.threads, len(jobs)) > 1:
            with ThreadPoolExecutor(run.threads) as threads:
                futures = [threads.submit(work, job, seed) for job, seed in zip(jobs, seeds, strict=True)]
                while wait(futures, timeout=0.1).not_done:
                    clock.over()
            outcomes = [future.result() for future in futures]
        else:
            outcomes = list(map(work, jobs, seeds))
        spent_s = clock.control.seconds() - begun_s
        self._done += sweeps
        self._sweep_s = (self._sweep_s + spent_s / sweeps) / 2
        refiner.absorb(outcomes)
        self._pick_runner(0)
        return spent_s / self._length_s if self.timed else sweeps / self._planned
