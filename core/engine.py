"""From a study to a checked result: what every door calls to optimise."""

from dataclasses import replace

from .bound import bound_warnings, lower_bound, why_no_bound
from .control import Control, usable_cores
from .model.assess import assess
from .model.costs.rates import rates_of
from .model.farm.layout import Layout
from .model.farm.study import Study
from .model.result import Result
from .search.anneal.compiled import start_compiling
from .search.attempts import search_study
from .search.clock import Clock

_BOUND_SHARE, _BOUND_S = 0.25, 25.0  # of a time limit, and at most
_AMPLE_S = 0.03  # for each turbine; a search with less gets a warning


def optimize_study(
    study: Study, start: Layout | None = None, control: Control | None = None, threads: int | None = None
) -> Result:
    """The best layout found that passes every rule. Raises NoLayoutError where there is none."""
    control, settings = control or Control(), study.settings
    if settings.method == "hybrid" and settings.topology != "ring":
        start_compiling()
    no_bound = why_no_bound(study) if settings.bound else None
    proves = settings.bound and not no_bound
    end_s = settings.time_limit_s
    if end_s is not None:
        end_s -= min(_BOUND_SHARE * end_s, _BOUND_S) * proves + min(0.002 * study.count, 0.05 * end_s)
    clock = Clock(control, end_s, 1 - _BOUND_SHARE * proves)
    hurried = clock.left_s() < _AMPLE_S * study.count
    before = None if start is None else assess(study, start)
    result, limit = search_study(study, before, clock, threads or usable_cores())

    warnings = list(result.warnings)
    if before is not None and not before.valid:
        rules = ", ".join(sorted({violation.rule for violation in before.violations}))
        warnings.append(
            f"The start layout breaks rules ({rules}), so its cost is not that of a legal layout."
        )
    warnings += _lone_feeder_warnings(result)
    if hurried:
        warnings.append(
            f"time_limit_s left little time for {study.count} turbines. A longer search may save several "
            "per cent."
        )
    if control.cancelled():
        warnings.append("The search was stopped early: this is the best legal layout found until then.")
    elif proves:
        control.progress(1 - _BOUND_SHARE, "bound")
        seconds = (
            None if settings.time_limit_s is None else max(settings.time_limit_s - control.seconds(), 0.1)
        )
        limited = study.varied(max_feeders=limit) if settings.max_feeders == "auto" else study
        bound = lower_bound(limited, result.objective, seconds, control.cancelled)
        result = replace(result, lower_bound=bound)
        warnings += bound_warnings(study)
        if None in study.feeder_limits:
            which = "each substation" + (" with no limit of its own" if any(study.feeder_limits) else "")
            warnings.append(f"The lower bound is for layouts of at most {limit} feeders at {which}.")
    elif no_bound:
        warnings.append(no_bound)
    control.progress(1.0, "done")
    return replace(
        result,
        warnings=tuple(warnings),
        seconds=control.seconds(),
        start_objective=None if before is None else before.objective,
    )


def _lone_feeder_warnings(result: Result) -> list[str]:
    lone = [cable.from_id for cable in result.cables if cable.turbines == 1 and cable.used.feeders]
    if not 0 < len(lone) < result.feeders or not rates_of(result.study).faults_per_m.any():
        return []
    return [
        f"Feeders of one turbine: {', '.join(lone)}. Averaged faults reward each further feeder, although "
        'such a one protects nothing. Set fault_model = "carried" to price faults where they strike.'
    ]
