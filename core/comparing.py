"""Repeated runs of several methods and design variants on one farm."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, wait
from dataclasses import dataclass, field, replace
from numbers import Integral
from statistics import fmean

import numpy as np

from . import engine
from .control import Control
from .errors import InputError, NoLayoutError
from .model.comparison import DESIGNS, PAPER, VARIANTS, Comparison, Row, variants_of
from .model.farm.study import Study
from .model.result import Result, Step
from .settings import METHODS
from .settings.together import warnings_of

DEFAULT_RUNS = 5
MAX_RUNS = 1000
_POLL_SECONDS = 0.2
_VARIED = ("method", *dict.fromkeys(key for variant in VARIANTS.values() for key in variant.changes))


@dataclass(frozen=True)
class _Run:
    """What is kept of a run. `objective` is None where it found no layout, and `failure` says why.

    `rule` is then what stood in the way, or empty where the study was refused as bad input.
    """

    seconds: float
    objective: float | None = None
    history: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()
    failure: str = ""
    rule: str = ""


_Outcome = tuple[_Run, Result | None]


@dataclass(eq=False)
class _Series:
    """The runs of one study, by number. Rows that ask for the same study share a series."""

    name: str
    study: Study
    runs: dict[int, _Run] = field(default_factory=dict)
    best: Result | None = None

    def study_of(self, number: int) -> Study:
        return self.study.varied(seed=(self.study.settings.seed + number) % 2**31, bound=False)

    def add(self, number: int, run: _Run, result: Result | None) -> None:
        self.runs[number] = run
        found = [(r.objective, n) for n, r in self.runs.items() if r.objective is not None]
        if result is not None and min(found)[1] == number:  # the same, in whatever order runs end
            self.best = result

    @property
    def in_order(self) -> list[_Run]:
        return [self.runs[number] for number in sorted(self.runs)]


_Job = tuple[_Series, int]


def compare_study(
    study: Study,
    methods: Sequence[str] | None = None,
    variants: bool = False,
    runs: int = DEFAULT_RUNS,
    control: Control | None = None,
    executor: Executor | None = None,
    designs: bool | Sequence[str] = False,
) -> Comparison:
    """Run each method, LA1 to LA3 if `variants`, and the `designs`, with the seeds from `seed` on.

    `designs` names some, or is true for all. With no methods, variants or designs, all methods run.
    A time limit holds for each run. Cancelling keeps the finished runs; those under way in an executor
    are left to its owner.
    """
    control = control or Control()
    if isinstance(runs, bool) or not isinstance(runs, Integral) or not 1 <= runs <= MAX_RUNS:
        raise InputError(f"runs is {runs!r}; give a whole number from 1 to {MAX_RUNS}.")
    chosen = variants_of(PAPER) if variants else []
    chosen += (
        variants_of(DESIGNS) if designs is True else _names(designs or None, variants_of(DESIGNS), "design")
    )
    names = _names(methods, METHODS, "method") or ([] if chosen else list(METHODS))
    rows = {name: _Series(name, study.varied(method=name)) for name in names}
    for name in chosen:
        variant = _varied(study, name)
        same = [series for series in rows.values() if _recipe(series.study) == _recipe(variant)]
        rows[name] = same[0] if same else _Series(name, variant)

    # Round by round, so that a cancelled comparison has about as many runs in each row.
    jobs = [(series, number) for number in range(runs) for series in dict.fromkeys(rows.values())]
    done = 0
    for (series, number), outcome in (
        _spread(jobs, control, executor) if executor else _in_turn(jobs, control)
    ):
        series.add(number, *outcome)
        done += 1
        control.progress(done / len(jobs), f"{done} of {len(jobs)} runs done")

    if not any(series.best for series in rows.values()):
        if done < len(jobs):
            raise NoLayoutError("Cancelled before any run had found a layout.", "cancelled")
        first = jobs[0][0].runs[0]
        if not first.rule:
            raise InputError(first.failure)
        raise NoLayoutError(f"No run found a layout. The first said: {first.failure}", first.rule)
    shared = [line for line in study.warnings if all(line in s.study.warnings for s in rows.values())]
    warnings = [*shared, *_study_warnings(study, chosen), *_run_warnings(rows)]
    if done < len(jobs):
        counts = ", ".join(f"{name} {len(series.runs)}" for name, series in rows.items())
        warnings.append(f"Cancelled after {done} of {len(jobs)} runs. Finished runs: {counts}.")
    table = tuple(_row(name, series) for name, series in rows.items() if series.runs)
    return Comparison(study, int(runs), table, tuple(dict.fromkeys(warnings)), control.seconds())


def _names(given: Sequence[str] | None, choices: Sequence[str], noun: str) -> list[str]:
    listed = given.split(",") if isinstance(given, str) else given or ()
    names = [name for name in dict.fromkeys(str(name).strip().lower() for name in listed) if name]
    for name in names:
        if name not in choices:
            raise InputError(f"There is no {noun} {name!r}. Choose from {', '.join(choices)}.")
    return names


def _varied(study: Study, variant: str) -> Study:
    changes = VARIANTS[variant].changes
    if "substation_position" in changes and not study.site.places_substations:
        count = len(study.site.substations_xy)
        study = replace(study, site=replace(study.site, substations_xy=np.empty((0, 2))))
        changes = changes | {"substations": None, "substation_ids": None, "place_substations": count}
    varied = study.varied(**changes)
    # A key that does nothing in the study, such as `redundancy`, may well act in the variant.
    stale = set(warnings_of(study.settings)) - set(warnings_of(varied.settings))
    if stale & set(study.warnings):
        varied = replace(varied, warnings=tuple(line for line in study.warnings if line not in stale))
    return varied


def _recipe(study: Study) -> tuple[object, ...]:
    """All that rows differ in."""
    return study.site.places_substations, *(getattr(study.settings, key) for key in _VARIED)


def _search(study: Study, control: Control | None = None, threads: int | None = None) -> _Outcome:
    control = control or Control()  # made here, so that waiting for a worker uses none of the time limit
    try:
        result = engine.optimize_study(study, control=control, threads=threads)
    except NoLayoutError as error:
        return _Run(control.seconds(), failure=str(error), rule=error.rule), None
    except InputError as error:  # what one design or method cannot take, the others may
        return _Run(control.seconds(), failure=str(error)), None
    return _Run(control.seconds(), result.objective, result.history, result.warnings), result


def _in_turn(jobs: list[_Job], control: Control) -> Iterator[tuple[_Job, _Outcome]]:
    for done, (series, number) in enumerate(jobs):
        label = f"{series.name}, run {number + 1}"

        def progress(share: float, stage: str, done: int = done, label: str = label) -> None:
            control.progress((done + share) / len(jobs), label)

        if control.cancelled():
            return
        outcome = _search(series.study_of(number), Control(progress, control.cancelled))
        if control.cancelled():  # a run that was cut short would count against its method
            return
        yield (series, number), outcome


def _spread(jobs: list[_Job], control: Control, executor: Executor) -> Iterator[tuple[_Job, _Outcome]]:
    waiting = {executor.submit(_search, job[0].study_of(job[1]), threads=1): job for job in jobs}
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
                    yield job, (_Run(0.0, failure=failure, rule="search"), None)
    finally:
        for future in waiting:
            future.cancel()


def _row(name: str, series: _Series) -> Row:
    runs = series.in_order
    found = [run for run in runs if run.objective is not None]
    objectives = tuple(run.objective for run in runs if run.objective is not None)
    last_gains = [min(run.history, key=lambda step: step.objective) for run in found if run.history]
    return Row(
        name=name,
        is_variant=name not in METHODS,
        best=min(objectives, default=None),
        mean=fmean(objectives) if objectives else None,
        worst=max(objectives, default=None),
        seconds=fmean(run.seconds for run in found or runs),
        converged_iteration=fmean(step.iteration for step in last_gains) if last_gains else None,
        converged_seconds=fmean(step.seconds for step in last_gains) if last_gains else None,
        failed_runs=len(runs) - len(found),
        objectives=objectives,
        histories=tuple(run.history for run in found),
        best_result=series.best,
        failure="" if found else runs[0].failure,
    )


def _study_warnings(study: Study, variants: list[str]) -> Iterator[str]:
    settings = study.settings
    if settings.bound:
        yield "A comparison proves no lower bound; `bound` was left out."
    if settings.start_layout is not None:
        yield "Every run of a comparison starts afresh; `start_layout` was left out."
    tied = [name for name in variants if VARIANTS[name].family == DESIGNS and _varied(study, name).may_tie]
    if tied and settings.objective != "lifecycle":
        yield (
            f"The objective `{settings.objective}` counts no faults, so the search sees no gain in a tie. "
            "Compare the designs by `lifecycle` to learn what ties are worth."
        )
    if "LA1" not in variants:
        return
    if not study.site.places_substations:
        yield (
            "The variants differ in where substations stand, so LA1, LA2 and LA3 place "
            f"{len(study.site.substations_xy)} instead of using the study's fixed ones."
        )
    if settings.ignore_losses or settings.substation_position != "optimized":
        yield "LA1, LA2 and LA3 override the study's `ignore_losses` and `substation_position`."
    if settings.objective != "lifecycle":
        yield (
            f"The objective `{settings.objective}` counts no losses, so LA2 says little against LA1. "
            "The paper compares the variants by `lifecycle`."
        )


def _run_warnings(rows: dict[str, _Series]) -> Iterator[str]:
    """Failures, then the runs' own warnings, with the rows that they hold for unless they hold for all."""
    found = 0
    warned: dict[str, Counter[str]] = {}
    for name, series in rows.items():
        runs = series.in_order
        failed = [run for run in runs if run.objective is None]
        found += len(runs) - len(failed)
        if failed:
            yield (
                f"{name}: {len(failed)} of {len(runs)} runs found no layout and are left out of its figures. "
                f"The first said: {failed[0].failure}"
            )
        for warning in (warning for run in runs for warning in dict.fromkeys(run.warnings)):
            warned.setdefault(warning, Counter())[name] += 1
    for warning, counts in warned.items():
        where = ", ".join(f"{name} ({n} of {len(rows[name].runs)} runs)" for name, n in counts.items())
        yield warning if counts.total() == found else f"{where}: {warning}"
