"""The warnings of a comparison: about what was asked for, and from its runs."""

from collections import Counter
from collections.abc import Iterator

from ..model.comparison import DESIGNS, PAPER
from ..model.farm.study import Study
from ..wording import counted
from .cases import Case
from .runs import Series


def case_warnings(study: Study, cases: list[Case]) -> Iterator[str]:
    """Yield what is known before the search. Of the studies' own warnings, those that hold for all."""
    cases = [case for case in cases if case.failure is None]
    if not cases:
        return
    yield from (line for line in cases[0].study.warnings if all(line in c.study.warnings for c in cases))
    all_settings = [case.study.settings for case in cases]
    if any(settings.bound for settings in all_settings):
        yield "A comparison proves no lower bound; `bound` was left out."
    if any(settings.start_layout is not None for settings in all_settings):
        yield "Every run of a comparison starts afresh; `start_layout` was left out."
    if len({settings.objective for settings in all_settings}) > 1:
        yield "The cases have different objectives, so all are listed and ranked by their life-cycle cost."
    yield from _catalogue_warnings([case.study for case in cases])

    objective = study.settings.objective
    asks_for_ties = (case.family == DESIGNS or {"topology", "allow_ties"} & {*case.varied} for case in cases)
    tied = [
        case.study for case, asks in zip(cases, asks_for_ties, strict=True) if asks and case.study.may_tie
    ]
    if objective != "lifecycle" and any(own.settings.objective == objective for own in tied):
        yield (
            f"The objective `{objective}` counts no faults, so the search sees no gain in a tie. "
            "Compare the designs by `lifecycle` to learn what ties are worth."
        )
    if any(case.family == PAPER for case in cases):
        yield from _variant_warnings(study)


def _catalogue_warnings(studies: list[Study]) -> Iterator[str]:
    voltages: dict[str, set[float]] = {}
    for study in studies:
        voltages.setdefault(study.catalogue.name, set()).add(study.settings.voltage_kv)
    for name, used_at in voltages.items():
        if len(used_at) > 1:
            listed = " and ".join(f"{voltage_kv:g}" for voltage_kv in sorted(used_at))
            yield (
                f"The cables of {name} are used at {listed} kV, with the same ampacities and prices. To give "
                "each voltage its own, leave electrical.cables to a basis that picks them by voltage, such "
                "as fixed-2026."
            )


def _variant_warnings(study: Study) -> Iterator[str]:
    settings = study.settings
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


def run_warnings(rows: dict[str, Series]) -> Iterator[str]:
    """Yield the failures, then the runs' own warnings. One that does not hold for all names its rows."""
    counts: dict[str, Counter[str]] = {}
    layouts: Counter[str] = Counter()
    for name, series in rows.items():
        runs = series.in_order
        failed = [run for run in runs if run.objective is None]
        if failed:
            yield (
                f"{name}: {len(failed)} of {len(runs)} runs found no layout and are left out of its figures. "
                f"The first said: {failed[0].failure}"
            )
        if series.best is not None and not series.best.valid:
            broken = series.best.violations
            rules = ", ".join(sorted({violation.rule for violation in broken}))
            yield f"{name} has {counted(len(broken), 'violation')} ({rules}), so it is priced but not ranked."
        said = [run.warnings for run in runs if run.objective is not None]
        if series.best is not None and series.layout_from:
            said = [(*warnings, *series.best.warnings) for warnings in said or [()]]
        layouts[name] = len(said)
        for warning in (warning for warnings in said for warning in dict.fromkeys(warnings)):
            counts.setdefault(warning, Counter())[name] += 1
    for warning, count_of in counts.items():
        where = "; ".join(
            name if count == len(rows[name].runs) else f"{name} ({count} of {len(rows[name].runs)} runs)"
            for name, count in count_of.items()
        )
        yield warning if count_of.total() == layouts.total() else f"{where}: {warning}"
