"""How much annealing a hybrid search does, and on what it runs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from ..anneal.compiled import PLAIN, best_runner
from ..run import Run
from ..settling import SIZING_S
from .refiner import Job, Refiner
from .workers import Workers

_PLAIN_VISIT_S, _COMPILED_VISIT_S = 55e-6, 2e-6  # first guesses, until measured
_WAITING = 0.2  # of a time limit is spent waiting for numba, at most
_VISITS, _LEAST_SWEEPS, _SWEEPS_PER_TURBINE = 260_000, 1200, 60  # without a time limit
_IDLE_ROUNDS, _TIMED_IDLE_ROUNDS = 2, 30


class Budget:
    """Work is counted in sweeps, each a visit to every turbine.

    Without a time limit the work follows the farm's size alone, so a seed repeats on any machine.
    A search ends sooner after `patience` rounds in a row that gain nothing.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.timed, count, clock = run, run.clock.end_s is not None, run.study.count, run.clock
        self.patience = _TIMED_IDLE_ROUNDS if self.timed else _IDLE_ROUNDS
        self._planned = max(min(_SWEEPS_PER_TURBINE * count, _VISITS // count), _LEAST_SWEEPS)
        self._planned *= 2 if run.fixed_xy is None else 1
        self._done, self._workers, self._runner = 0.0, Workers(), PLAIN
        self._sweep_s = dict.fromkeys((False, True), count * _PLAIN_VISIT_S)  # of trees, and of rings
        self._pick_runner(clock.control.seconds() + _WAITING * clock.left_s())
        self._begun_s, self._length_s = clock.control.seconds(), max(clock.left_s(), 0.2)

    def _pick_runner(self, wait_until_s: float) -> None:
        clock = self.run.clock
        if not self._runner.compiled and self.run.study.settings.topology != "ring":
            self._runner = best_runner(lambda: clock.over() or clock.control.seconds() > wait_until_s)
            if self._runner.compiled:
                self._sweep_s[False] = self.run.study.count * _COMPILED_VISIT_S / self.run.threads

    def jobs(self, fewest: int, refiner: Refiner) -> int:
        """The annealings of a round: at least `fewest`, and under a time limit enough for every core."""
        threads = self.run.threads if self.timed and self._runner.compiled and not refiner.ties_pay else 1
        return -(-fewest // threads) * threads

    def share(self) -> float:
        """How much of the budget is spent."""
        if self.timed:
            return (self.run.clock.control.seconds() - self._begun_s) / self._length_s
        return self._done / self._planned

    def finishing_share(self) -> float:
        """What is kept back for polishing the best plan."""
        study = self.run.study
        slow = study.may_tie or study.site.cost_zones is not None or study.site.lines is not None
        seconds = study.count * (0.004 + 0.008 * slow + SIZING_S * study.may_tie)
        return min(seconds / self._length_s, 0.1) * self.timed

    def sweeps(self, share: float, refiner: Refiner) -> int:
        """The sweeps that this share of the whole budget buys."""
        sweep_s = self._sweep_s[refiner.ringed or refiner.ties_pay]
        return max(int(share * (self._length_s / sweep_s if self.timed else self._planned)), 25)

    def spend(self, refiner: Refiner, jobs: Sequence[Job]) -> float:
        """Anneal, and hand the outcomes to the refiner. Returns the share that the annealing alone took."""
        run, clock, count = self.run, self.run.clock, self.run.study.count
        run.iteration += 1
        works = [self._workers.work(refiner, self._runner, job) for job in jobs]
        seeds = run.rng.integers(1 << 62, size=len(jobs)).tolist()

        def go_on(visits: int) -> bool:
            clock.work_share += 0 if self.timed else visits / count / self._planned
            return not clock.over()

        sweeps = sum(
            job.schedule.sweeps * (1 if job.turbines is None else len(job.turbines) / count) for job in jobs
        )
        begun_s, rings = clock.control.seconds(), any(job.rings for job in jobs)
        if self._runner.compiled and min(run.threads, len(jobs)) > 1 and not rings:
            with ThreadPoolExecutor(run.threads) as threads:
                futures = [threads.submit(work, seed, go_on) for work, seed in zip(works, seeds, strict=True)]
                while wait(futures, timeout=0.1).not_done:
                    clock.over()
            outcomes = [future.result() for future in futures]
        else:
            outcomes = [work(seed, go_on) for work, seed in zip(works, seeds, strict=True)]
        spent_s = clock.control.seconds() - begun_s
        self._done += sweeps
        if len(jobs) > 1:  # a lone job leaves cores idle
            self._sweep_s[rings] = (self._sweep_s[rings] + spent_s / sweeps) / 2
        refiner.absorb(jobs, outcomes)
        self._pick_runner(0)
        return spent_s / self._length_s if self.timed else sweeps / self._planned
