"""From a study to a checked result: what every front end calls to optimise."""

from dataclasses import replace

import shapely

from .bound import bound_warnings, lower_bound, why_no_bound
from .control import Control, usable_cores
from .model.assess import assess
from .model.costs.rates import rates_of
from .model.farm.layout import Layout
from .model.farm.study import Study
from .model.result import Result
from .search.anneal.compiled import start_compiling
from .search.attempts import search_study
from .search.session.clock import Clock
from .search.substation_count import search_any_count

# The bound gets about a second and this much for each turbine, but at most this share of a time limit.
_BOUND_S_PER_TURBINE = 0.1
_BOUND_SHARE = 0.25
# About what the final check takes.
_CHECK_S_PER_TURBINE = 0.0025
_CHECK_S_PER_ZONE = 2.5e-5


def optimize_study(
    study: Study, start: Layout | None = None, control: Control | None = None, threads: int | None = None
) -> Result:
    """Return the best layout found that passes every rule.

    Args:
        start: A layout to improve on. If it is legal where the substations must stand, the result is
            never dearer.
        threads: The cores to use, by default all.

    Raises:
        NoLayoutError: No legal layout exists, or none was found.
    """
    control = control or Control()
    settings = study.settings
    if settings.method == "hybrid" and settings.topology != "ring":
        start_compiling()
    no_bound = why_no_bound(study) if settings.bound else None
    proves = settings.bound and not no_bound
    end_s = settings.time_limit_s
    if end_s is not None:
        zones = shapely.get_num_geometries(study.site.exclusions)
        final_check_s = min(_CHECK_S_PER_TURBINE * study.count + _CHECK_S_PER_ZONE * zones, 0.05 * end_s)
        end_s -= min(_BOUND_SHARE * end_s, 1 + _BOUND_S_PER_TURBINE * study.count) * proves + final_check_s
    clock = Clock(control, end_s, 1 - _BOUND_SHARE * proves)
    before = None if start is None else assess(study, start)
    search = search_any_count if settings.place_substations == "auto" else search_study
    result, limit = search(study, before, clock, threads or usable_cores())

    warnings = [*result.warnings, *_lone_feeder_warnings(result)]
    if before is not None and not before.valid:
        rules = ", ".join(sorted({violation.rule for violation in before.violations}))
        warnings.append(f"The start layout breaks rules ({rules}), so no saving against it is stated.")
    if control.cancelled():
        warnings.append("The search was stopped early: this is the best legal layout found until then.")
    else:
        if not result.converged:
            warnings.append(_convergence_warning(study))
        if proves:
            control.progress(1 - _BOUND_SHARE, "bound")
            result = _with_bound(result, limit, control, warnings)
        elif no_bound:
            warnings.append(no_bound)
    control.progress(1.0, "done")
    return replace(
        result,
        warnings=tuple(warnings),
        seconds=control.seconds(),
        start_objective=before.objective if before is not None and before.valid else None,
    )


def _convergence_warning(study: Study) -> str:
    settings = study.settings
    if settings.method != "hybrid":
        remedy = "Raise iterations or population" + ", and time_limit_s" * (settings.time_limit_s is not None)
    elif settings.time_limit_s is None:
        remedy = "Give it more time with time_limit_s"
    else:
        remedy = "Raise time_limit_s, or run it on a machine that is less busy"
    return f"The search has not converged, so a layout several per cent cheaper may exist. {remedy}."


def _with_bound(result: Result, feeder_limit: int, control: Control, warnings: list[str]) -> Result:
    """Add the lower bound, and to `warnings` what it leaves out. A failure here must not cost the layout."""
    study = result.study
    settings = study.settings
    seconds = None if settings.time_limit_s is None else max(settings.time_limit_s - control.seconds(), 0.1)
    is_limited = None in study.feeder_limits and not settings.has_no_feeder_limit
    try:
        limited = study.varied(max_feeders=feeder_limit) if is_limited else study
        bound = lower_bound(limited, result.objective, seconds, control.cancelled)
    except Exception as error:
        warnings.append(
            f"There is no lower bound, because proving it failed. The layout is not affected. {error}"
        )
        return result
    warnings += bound_warnings(study)
    if is_limited:
        which = "each substation" + (" with no limit of its own" if any(study.feeder_limits) else "")
        warnings.append(f"The lower bound is for layouts of at most {feeder_limit} feeders at {which}.")
    return replace(result, lower_bound=bound)


def _lone_feeder_warnings(result: Result) -> list[str]:
    lone = [cable.from_id for cable in result.cables if cable.turbines == 1 and cable.used.feeders]
    if not 0 < len(lone) < result.feeders or not rates_of(result.study).faults_per_m.any():
        return []
    return [
        f"Feeders of one turbine: {', '.join(lone)}. Averaged faults reward each further feeder, although "
        'such a one protects nothing. Set fault_model = "carried" to price faults where they strike.'
    ]
