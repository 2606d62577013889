"""Searches under one feeder limit after another, until a layout passes the final check."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..errors import NoLayoutError
from ..model.assess import assess
from ..model.findings import END_GAP_M
from ..model.result import Result
from ..model.rules import RULES
from ..model.study import Study
from ..settings import USUAL_MAX_FEEDERS
from .clock import Clock, Stopped
from .feasibility import fewest_feeders
from .hybrid.rounds import hybrid_search
from .run import Run
from .swarms.search import swarm_search


def search_study(study: Study, start: Result | None, clock: Clock, threads: int) -> tuple[Result, int]:
    """A legal result, and the feeder limit under which it was found."""
    fewest = fewest_feeders(study)
    if isinstance(study.settings.max_feeders, int):
        limit = highest = study.settings.max_feeders
    else:
        limit = max(USUAL_MAX_FEEDERS, fewest, _most_feeders(start) if start and start.valid else 0)
        highest = max(limit, study.count)
    first, failed = limit, limit - 1
    while True:
        run = Run(study, limit, clock, threads, may_give_up=limit < highest)
        if result := _attempt(run, start):
            break
        if not run.may_give_up or clock.over():
            raise _refusal(run)
        failed, limit = limit, min(limit + max(limit - first, 1), highest)

    # The steps grow, so a limit between the last two may do as well.
    while (
        failed >= first
        and (limit := _most_feeders(result)) > failed + 1
        and clock.left_s() > 1
        and not clock.over()
    ):
        middle = (failed + limit) // 2
        if fewer := _attempt(Run(study, middle, clock, threads, may_give_up=True), start):
            result = fewer
        else:
            failed = middle
    return result, max(first, _most_feeders(result))


def _most_feeders(result: Result) -> int:
    return max(Counter(c.target for c in result.layout.cables if c.target >= result.study.count).values())


def _attempt(run: Run, start: Result | None) -> Result | None:
    if start and start.valid:
        stands_xy = start.layout.substations_xy
        if run.fixed_xy is None or np.allclose(stands_xy, run.fixed_xy, rtol=0, atol=END_GAP_M):
            run.keep_result(start, "start")
    is_tree = start and not any(v.rule in ("loop", "loose_end", "unconnected") for v in start.violations)
    try:
        if run.study.settings.method == "hybrid":
            hybrid_search(run, start.layout if start and is_tree else None)
        else:
            swarm_search(run)
    except Stopped:
        pass
    except NoLayoutError:
        if not run.layouts:
            raise
    run.clock.allow(0)
    for layout in reversed(run.layouts):
        result = assess(run.study, layout)
        if result.valid:
            return replace(result, history=tuple(run.history))
        run.obstacles.update(violation.rule for violation in result.violations)
    return None


def _refusal(run: Run) -> NoLayoutError:
    if run.clock.control.cancelled():
        return NoLayoutError("The search was stopped before it had a legal layout.", "cancelled")
    if not (counts := +run.obstacles):
        return NoLayoutError("No legal layout was found in the time given. Raise time_limit_s.")
    rule = counts.most_common(1)[0][0]
    text = f"No legal layout was found with at most {run.max_feeders} feeders at a substation. "
    text += RULES[rule].remedy or f"Every attempt broke the {rule} rule."
    if run.study.settings.method != "hybrid":
        text += ' The method "hybrid" finds layouts where the swarms do not.'
    if run.clock.left_s() <= 0:
        text += " A longer time_limit_s may help too."
    return NoLayoutError(text, rule)
