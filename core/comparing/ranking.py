"""From cases to a comparison: search each, exchange their layouts, and rank them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Integral
from statistics import fmean

from ..control import Control
from ..errors import InputError, NoLayoutError
from ..model.comparison import VARIANTS, Comparison, Row
from ..model.farm.study import Study
from .break_even import break_evens
from .cases import Case, make_cases
from .cautions import case_warnings, run_warnings
from .offers import exchange_layouts, takes_layouts
from .runs import Series, run_all

DEFAULT_RUNS = 5
MAX_RUNS = 1000


def default_runs(varies: bool) -> int:
    """A grid has many cases, which also check each other by their layouts, so each is searched once."""
    return 1 if varies else DEFAULT_RUNS


def compare_study(
    study: Study,
    methods: Sequence[str] | None = None,
    variants: bool = False,
    runs: int | None = None,
    control: Control | None = None,
    executor: Executor | None = None,
    designs: bool | Sequence[str] = False,
) -> Comparison:
    """Make and compare the cases that need no input read again: methods, variants and designs."""
    cases = make_cases(study, methods=methods, variants=variants, designs=designs)
    return compare_cases(study, cases, runs, control, executor)


def compare_cases(
    study: Study,
    cases: list[Case],
    runs: int | None = None,
    control: Control | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """Search each case, offer it the others' layouts, and find the break-evens against the cheapest.

    Args:
        study: The study that `make_cases` made the `cases` from.
        runs: How often each case is searched, with the seeds from its `seed` on. A time limit is for each.
        control: Cancelling keeps the finished runs.
        executor: Spreads the runs over its workers. Without it, they run in turn.

    Raises:
        NoLayoutError: No case has a layout.
    """
    control = control or Control()
    varies = any(case.varied for case in cases)
    runs = default_runs(varies) if runs is None else runs
    if isinstance(runs, bool) or not isinstance(runs, Integral) or not 1 <= runs <= MAX_RUNS:
        raise InputError(f"runs is {runs!r}; give a whole number from 1 to {MAX_RUNS}.")
    series_of = _series_of(cases)
    all_series = list(dict.fromkeys(series_of.values()))
    done, planned = run_all(all_series, int(runs), control, executor)
    if not any(series.best for series in all_series):
        raise _refusal(all_series[0], cancelled=done < planned)

    # A design may share its runs with a method, whose row must show only what those runs found.
    series_of = {case: replace(series, case=case) for case, series in series_of.items()}
    takers = [series for case, series in series_of.items() if series.runs and takes_layouts(case)]
    all_offered = exchange_layouts(list(series_of.values()), takers, control)

    warnings = [*case_warnings(study, cases), *run_warnings({c.name: s for c, s in series_of.items()})]
    if done < planned:
        counts = "; ".join(f"{case.name}: {len(series.runs)}" for case, series in series_of.items())
        warnings.append(f"Cancelled after {done} of {planned} runs. Finished runs: {counts}.")
    if not all_offered:
        warnings.append("Cancelled before each case was offered all of the others' layouts.")
    objectives = {case.study.settings.objective for case in cases if case.failure is None}
    objective = objectives.pop() if len(objectives) == 1 else "lifecycle"
    rows = tuple(_row(case, series, objective) for case, series in series_of.items() if series.runs)
    comparison = Comparison(study, int(runs), rows, tuple(dict.fromkeys(warnings)), 0.0)

    ranked = comparison.ranked
    found = dict(zip(comparison.ranking, break_evens(ranked, objective), strict=True))
    # The study as it was given need not be any point of the grid, so the cheapest stands for it.
    shown = ranked[0].result.study if varies and ranked else study
    return replace(
        comparison,
        study=shown.varied(objective=objective),
        rows=tuple(replace(row, break_evens=found.get(row, ())) for row in rows),
        seconds=control.seconds(),
    )


def _series_of(cases: list[Case]) -> dict[Case, Series]:
    shared: dict[Study, Series] = {}
    series_of = {}
    for case in cases:
        series = Series(case)
        series_of[case] = shared.setdefault(case.study, series) if series.is_searched else series
    return series_of


def _refusal(first: Series, cancelled: bool) -> InputError | NoLayoutError:
    if cancelled:
        return NoLayoutError("Cancelled before any run had found a layout.", "cancelled")
    run = first.runs[0]
    if not run.rule:
        return InputError(run.failure)
    return NoLayoutError(f"No run found a layout. The first said: {run.failure}", run.rule)


def _row(case: Case, series: Series, objective: str) -> Row:
    """`objective` is that of the table. It is the case's own, or else the life-cycle cost."""
    runs = series.in_order
    result = series.best
    is_own = case.study.settings.objective == objective
    found = [run for run in runs if run.objective is not None]
    objectives = tuple((run.objective or 0.0) if is_own else run.lifecycle_cost for run in found)
    last_gains = [
        min(run.history, key=lambda step: step.objective)
        for run in found
        if run.history and run.converged is not False
    ]
    return Row(
        name=case.name,
        is_variant=case.name in VARIANTS and case.layout is None,
        best=None if result is None else float(result.objective if is_own else result.cost.total),
        mean=fmean(objectives) if objectives else None,
        worst=max(objectives, default=None),
        seconds=fmean(run.seconds for run in found or runs),
        converged_iteration=fmean(step.iteration for step in last_gains) if last_gains else None,
        converged_seconds=fmean(step.seconds for step in last_gains) if last_gains else None,
        failed_runs=len(runs) - len(found),
        objectives=objectives,
        histories=tuple(run.history if is_own else () for run in found),
        best_result=result,
        failure="" if result else runs[0].failure,
        family=case.family,
        converged=None if result is None else result.converged,
        changes=case.changes,
        layout_from=series.layout_from,
        plane=case.plane,
        file_stem=case.file_stem,
    )
