"""The searches of a comparison, in turn or spread over an executor."""

import uuid
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, wait
from dataclasses import dataclass, field, replace

from .. import engine
from ..control import Control
from ..errors import InputError, NoLayoutError
from ..model.assess import assess
from ..model.comparison import CONVERGED_ERROR
from ..model.farm.site import Site
from ..model.farm.study import Study
from ..model.result import Result, Step
from .cases import Case, as_if_given, default_time_limit_s

_POLL_SECONDS = 0.2
_last_site: dict[
    str, Site
] = {}  # in a worker: the site of its last run, under the name that it was sent with


@dataclass(frozen=True)
class Run:
    """What is kept of a run. `objective` is None where it found no layout, and `failure` says why.

    `rule` is then what stood in the way, or empty where the study was refused as bad input.
    """

    seconds: float
    objective: float | None = None
    lifecycle_cost: float = 0.0
    history: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()
    converged: bool | None = None
    failure: str = ""
    rule: str = ""


_Outcome = tuple[Run, Result | None]


@dataclass(eq=False)
class Series:
    """The runs of one case by their number, and its best layout. Cases with one study share a series.

    `layout_from` names the case that `best` was taken from, if it is not from one of these runs.
    """

    case: Case
    runs: dict[int, Run] = field(default_factory=dict)
    best: Result | None = None
    layout_from: str = ""

    @property
    def is_searched(self) -> bool:
        return self.case.layout is None and self.case.failure is None

    @property
    def has_default_time_limit(self) -> bool:
        settings = self.case.study.settings
        return bool(self.case.varied) and settings.time_limit_s is None and settings.method == "hybrid"

    @property
    def in_order(self) -> list[Run]:
        return [self.runs[number] for number in sorted(self.runs)]

    def study_of(self, number: int) -> Study:
        study = self.case.study
        if self.has_default_time_limit:
            study = as_if_given(study, time_limit_s=default_time_limit_s(study.count))
        return as_if_given(study, seed=(study.settings.seed + number) % 2**31).varied(bound=False)

    def add(self, number: int, run: Run, result: Result | None) -> None:
        self.runs[number] = run
        found = [(r.objective, n) for n, r in self.runs.items() if r.objective is not None]
        if result is not None and min(found)[1] == number:  # the same, in whatever order runs end
            self.best = result

    def take(self, result: Result, origin: str) -> None:
        """Make another case's layout the best. A search that it beats clearly cannot have converged."""
        own = [run for run in self.in_order if run.objective is not None]
        converged: bool | None = False
        if own:
            run = min(own, key=lambda run: run.objective or 0.0)
            array = result.objective * (result.cost.array / result.cost.total if result.cost.total else 1)
            if (run.objective or 0.0) - result.objective <= CONVERGED_ERROR * array:
                converged = run.converged
        self.best = replace(result, converged=converged)
        self.layout_from = origin


_Job = tuple[Series, int]


def run_all(
    all_series: list[Series], runs: int, control: Control, executor: Executor | None
) -> tuple[int, int]:
    """Fill each series, and return how many searches finished and how many were planned.

    Cancelling keeps the finished runs. Those under way in an executor are left to its owner.
    """
    for series in all_series:
        case = series.case
        if case.failure is not None:
            series.add(0, _failed(case.failure, 0.0), None)
        elif case.layout is not None:
            timer = Control()
            result = assess(case.study, case.layout)
            series.add(0, _kept(result, timer.seconds()), result)

    # Round by round, so that a cancelled comparison has about as many runs in each row.
    jobs = [(series, number) for number in range(runs) for series in all_series if series.is_searched]
    outcomes = _spread(jobs, control, executor) if executor and jobs else _in_turn(jobs, control)
    done = 0
    for (series, number), outcome in outcomes:
        series.add(number, *outcome)
        done += 1
        best = [each.best for each in all_series if each.best is not None and each.best.valid]
        if len({result.study.settings.objective for result in best}) == 1:
            control.improved(min(result.objective for result in best))
        control.progress(done / len(jobs), f"{done} of {len(jobs)} runs done")
    return done, len(jobs)


def _kept(result: Result, seconds: float) -> Run:
    return Run(
        seconds, result.objective, result.cost.total, result.history, result.warnings, result.converged
    )


def _failed(error: InputError | NoLayoutError, seconds: float) -> Run:
    return Run(seconds, failure=str(error), rule=error.rule if isinstance(error, NoLayoutError) else "")


def _search(study: Study, control: Control, threads: int | None = None) -> _Outcome:
    try:
        result = engine.optimize_study(study, control=control, threads=threads)
    except (NoLayoutError, InputError) as error:  # what one case cannot take, the others may
        return _failed(error, control.seconds()), None
    return _kept(result, control.seconds()), result


def _search_in_worker(study: Study, site_name: str) -> _Outcome:
    """Each job brings its own copy of the site. The last one is used instead, for the routes kept with it."""
    site = _last_site.get(site_name, study.site)
    _last_site.clear()
    _last_site[site_name] = site
    # The control is made here, so that waiting for a worker uses none of the time limit.
    return _search(study._with_wakes(replace(study, site=site)), Control(), threads=1)


def _in_turn(jobs: list[_Job], control: Control) -> Iterator[tuple[_Job, _Outcome]]:
    for done, (series, number) in enumerate(jobs):
        label = f"{series.case.name}, run {number + 1}"

        def progress(share: float, stage: str, done: int = done, label: str = label) -> None:
            control.progress((done + share) / len(jobs), label)

        if control.cancelled():
            return
        outcome = _search(series.study_of(number), Control(progress, control.cancelled))
        if control.cancelled():  # a run that was cut short would count against its case
            return
        yield (series, number), outcome


def _spread(jobs: list[_Job], control: Control, executor: Executor) -> Iterator[tuple[_Job, _Outcome]]:
    site_names = {series.case.study.site: uuid.uuid4().hex for series, _ in jobs}
    waiting = {}
    for series, number in jobs:
        study = series.study_of(number)
        waiting[executor.submit(_search_in_worker, study, site_names[study.site])] = series, number
    try:
        control.progress(0.0, f"0 of {len(jobs)} runs done")
        stop = False
        while waiting and not stop:
            stop = control.cancelled()
            for future in wait(waiting, 0 if stop else _POLL_SECONDS, FIRST_COMPLETED).done:
                job = waiting.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    yield job, future.result()
                elif not control.cancelled():
                    failure = "A worker process ended abruptly, perhaps for lack of memory."
                    yield job, (Run(0.0, failure=failure, rule="search"), None)
    finally:
        for future in waiting:
            future.cancel()
