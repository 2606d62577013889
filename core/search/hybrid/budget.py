"""How much work a hybrid search does, and on what it runs."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from ..anneal.compiled import PLAIN, best_runner
from ..anneal.schedule import GoOn, Outcome
from ..session.run import Run
from .tuning import TUNING

# One annealing that is ready to run, from a seed.
Work = Callable[[int, GoOn], Outcome]

# First guesses at the time of a visit, until it has been measured.
_PLAIN_VISIT_S = 55e-6
_COMPILED_VISIT_S = 2e-6
_WAITING = 0.2  # at most this share of a time limit is spent waiting for numba


class Budget:
    """The work of one search, counted in sweeps.

    Without a time limit the work follows the farm's size alone, so that a seed repeats on any machine.

    Attributes:
        planned_sweeps: The work that is done without a time limit, at one position of the substations.
        done_sweeps: The work that has been done.
        runner: The annealer's kernel, compiled or plain.
    """

    def __init__(self, run: Run) -> None:
        clock = run.clock
        count = run.study.count
        self.run = run
        self.is_timed = clock.end_s is not None
        self.planned_sweeps = max(
            min(TUNING.sweeps_per_turbine * count, TUNING.visits // count), TUNING.least_sweeps
        )
        self.done_sweeps = 0.0
        self.runner = PLAIN
        self._all_sweeps = self.planned_sweeps * (2 if run.fixed_xy is None else 1)
        self._sweep_s = count * _PLAIN_VISIT_S
        self._pick_runner(clock.control.seconds() + _WAITING * clock.left_s())
        self._begun_s = clock.control.seconds()
        self._length_s = max(clock.left_s(), 0.2)

    def spent(self) -> float:
        """Return the share of the budget that is spent."""
        if self.is_timed:
            return (self.run.clock.control.seconds() - self._begun_s) / self._length_s
        return self.done_sweeps / self._all_sweeps

    def share_of(self, seconds: float) -> float:
        """Return the share of the budget that this time is. Without a time limit, time is free."""
        return seconds / self._length_s if self.is_timed else 0.0

    def seconds(self, share: float) -> float:
        """Return the time that this share of the budget is. Without a time limit it is infinite."""
        return share * self._length_s

    def time_at(self, share: float) -> float | None:
        """Return the time at which this share will be spent, or None without a time limit."""
        return self._begun_s + share * self._length_s if self.is_timed else None

    def sweeps(self, share: float) -> int:
        """Return the sweeps that this share of the budget buys."""
        sweeps = share * (self._length_s / self._sweep_s if self.is_timed else self._all_sweeps)
        return max(int(sweeps), TUNING.quick.sweeps)

    def job_count(self, fewest: int) -> int:
        """Return how many annealings to run at a time. Under a time limit, they fill every core."""
        threads = self.run.threads if self.is_timed and self.runner.compiled else 1
        return -(-fewest // threads) * threads

    def count_visits(self, visits: float) -> None:
        """Book work that is not annealing, as so many visits to a turbine."""
        self.done_sweeps += visits / self.run.study.count
        self._show(visits)

    def count_share(self, share: float) -> None:
        """Book work as this share of the budget. Under a time limit, the clock has booked it already."""
        if not self.is_timed:
            self.count_visits(share * self._all_sweeps * self.run.study.count)

    def anneal(self, works: Sequence[Work], sweeps: float) -> list[Outcome]:
        """Run these annealings, side by side where that helps. They make this many sweeps in all."""
        run = self.run
        clock = run.clock
        run.count_iteration()
        seeds = run.rng.integers(1 << 62, size=len(works)).tolist()

        def go_on(visits: int) -> bool:
            self._show(visits)
            return not clock.over()

        begun_s = clock.control.seconds()
        if self.runner.compiled and min(run.threads, len(works)) > 1:
            with ThreadPoolExecutor(run.threads) as threads:
                futures = [threads.submit(work, seed, go_on) for work, seed in zip(works, seeds, strict=True)]
                while wait(futures, timeout=0.1).not_done:
                    clock.over()  # only this thread reports progress
            outcomes = [future.result() for future in futures]
        else:
            outcomes = [work(seed, go_on) for work, seed in zip(works, seeds, strict=True)]
        if not clock.over():
            self.done_sweeps += sweeps
            if len(works) > 1:  # a lone job leaves cores idle
                self._sweep_s = (self._sweep_s + (clock.control.seconds() - begun_s) / sweeps) / 2
        self._pick_runner(0)
        return outcomes

    def _show(self, visits: float) -> None:
        if not self.is_timed:
            self.run.clock.advance(visits / self.run.study.count / self._all_sweeps)

    def _pick_runner(self, wait_until_s: float) -> None:
        clock = self.run.clock
        if not self.runner.compiled and self.run.study.settings.topology != "ring":
            self.runner = best_runner(lambda: clock.over() or clock.control.seconds() > wait_until_s)
            if self.runner.compiled:
                self._sweep_s = self.run.study.count * _COMPILED_VISIT_S / self.run.threads
