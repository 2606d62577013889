"""Searches under one feeder limit after another, until a layout passes the final check."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InputError, NoLayoutError
from ..model.assess import assess
from ..model.farm.layout import Cable
from ..model.farm.study import Study
from ..model.result import Result
from ..model.rules.findings import END_GAP_M
from ..model.rules.table import RULES, rules_in_force
from ..settings import USUAL_MAX_FEEDERS
from .hybrid_search import hybrid_search
from .proofs.feasibility import fewest_feeders, small_cable_remark
from .session.clock import Clock, Stopped
from .session.run import Run
from .swarms.search import swarm_search

# Whatever goes wrong once there is a legal layout, the user still gets that layout.
SURVIVED_ERRORS: type[Exception] = Exception


def search_study(study: Study, start: Result | None, clock: Clock, threads: int) -> tuple[Result, int]:
    """Search for the best layout with the study's number of substations.

    Args:
        start: A layout to start from, legal or not.

    Returns:
        A legal result, and the feeder limit under which it was found at substations whose own is "auto".

    Raises:
        NoLayoutError: No legal layout exists, or none was found.
    """
    remark = small_cable_remark(study)
    warnings = _blind_spots(study)
    try:
        result, limit = _search(study, start, clock, threads)
    except NoLayoutError as refusal:
        if not remark or refusal.rule == "cancelled":
            raise
        raise NoLayoutError(f"{refusal} {remark}", refusal.rule) from None
    return replace(result, warnings=(*result.warnings, *filter(None, [remark]), *warnings)), limit


def _blind_spots(study: Study) -> list[str]:
    """Return warnings of what the method does not steer by. The final check still holds it to those."""
    method = study.settings.method
    if method != "hybrid" and study.settings.topology == "ring":
        raise InputError(
            f'The method "{method}" cannot lay rings. Set method = "hybrid", or another topology.'
        )
    warnings = []
    if method != "hybrid" and study.may_tie:
        warnings.append(f'The method "{method}" lays no ties. "hybrid" does.')
    if unknown := [rule for rule in rules_in_force(study) if not RULES[rule].steers_search]:
        warnings.append(
            f'The method "{method}" does not steer by these rules: {", ".join(unknown)}. Its layout keeps '
            "them, but a cheaper one may have been missed."
        )
    return warnings


def _search(study: Study, start: Result | None, clock: Clock, threads: int) -> tuple[Result, int]:
    """With `max_feeders = "auto"`, the limit is raised from the paper's until a layout is found."""
    given = [study.site.locked, start.layout.cables if start and start.valid else ()]
    first = max(USUAL_MAX_FEEDERS, fewest_feeders(study), *(_most_feeders(study, some) for some in given))
    unlimited = Run(study, study.count, clock, threads)
    open_bays = [int(bays) for bays, own in zip(unlimited.bays, study.feeder_limits, strict=True) if not own]
    highest = max(first, *open_bays, 0)
    limit = first = highest if study.settings.has_no_feeder_limit else first
    failed = first - 1
    while True:
        run = Run(study, limit, clock, threads, may_give_up=limit < highest, routes=unlimited.routes)
        if result := _attempt(run, start):
            break
        if not run.may_give_up or clock.over():
            raise _refusal(run)
        failed = limit
        limit = min(limit + max(limit - first, 1), highest)

    # The steps grow, so a limit between the last two may do as well.
    while (
        failed >= first
        and (limit := _most_feeders(study, result.layout.cables)) > failed + 1
        and clock.left_s() > 1
        and not clock.over()
    ):
        middle = (failed + limit) // 2
        fewer = None
        with suppress(NoLayoutError):
            fewer = _attempt(Run(study, middle, clock, threads, may_give_up=True, routes=run.routes), start)
        if fewer and clock.control.cancelled():
            break  # This search was cut short, and the earlier one was not.
        if fewer:
            result = fewer
        else:
            failed = middle
    return result, int(max(first, _most_feeders(study, result.layout.cables)))


def _most_feeders(study: Study, cables: Sequence[Cable]) -> int:
    """Return the most of these cables that end at one substation whose limit is "auto"."""
    ending = Counter(max(cable.source, cable.target) for cable in cables)
    return max(ending[study.count + index] * (not own) for index, own in enumerate(study.feeder_limits))


def _attempt(run: Run, start: Result | None) -> Result | None:
    """Search, and return the best layout that passes the final check, if any does."""
    warnings = []
    if start and start.valid:
        stands_xy = start.layout.substations_xy
        if run.fixed_xy is None or np.allclose(stands_xy, run.fixed_xy, rtol=0, atol=END_GAP_M):
            run.keep(start.layout, start.cost, "start")
        else:
            warnings.append(
                "The start layout's substations are not at the centre, so it may be cheaper than this."
            )
    is_tree = start and not any(v.rule in ("loop", "loose_end", "unconnected") for v in start.violations)
    converged = False
    try:
        if run.study.settings.method == "hybrid":
            converged = hybrid_search(run, start.layout if start and is_tree else None)
        else:
            converged = swarm_search(run)
    except Stopped:
        pass
    except SURVIVED_ERRORS as error:
        if not run.layouts:
            raise
        warnings.append(f"The search could not go on, so this is the best layout found until then. {error}")
    run.clock.allow(0)
    for layout in reversed(run.layouts):
        result = assess(run.study, layout)
        if result.valid:
            return replace(
                result,
                history=tuple(run.history),
                warnings=(*result.warnings, *warnings),
                converged=converged and layout is run.layouts[-1],
            )
        run.count_violations(violation.rule for violation in result.violations)
    return None


def _refusal(run: Run) -> NoLayoutError:
    if run.clock.control.cancelled():
        return NoLayoutError("The search was stopped before it had a legal layout.", "cancelled")
    settings = run.study.settings
    text = "This is no proof that there is none, but no legal layout was found"
    if run.clock.left_s() <= 0:
        text += f" before time_limit_s = {settings.time_limit_s:g} ran out. Raise it"
    if not (run.lane_failures or run.violation_counts):
        return NoLayoutError(f"{text}.")
    # A plan that failed only in its lanes kept every other rule, so those were not what stood in the way.
    rule = (run.lane_failures or run.violation_counts).most_common(1)[0][0]
    text += f". Most attempts broke the rule {rule}, with at most {run.bays.max()} feeders at a substation. "
    text += RULES[rule].remedy
    if run.study.site.locked and rule != "locked":
        text += " The locked cables may also leave too little choice: unlock those near the free turbines."
    if settings.method != "hybrid":
        text += ' The method "hybrid" finds layouts where the swarms do not.'
    return NoLayoutError(text.strip(), rule)
