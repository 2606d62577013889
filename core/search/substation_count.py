"""The choice of the number of substations, for `place_substations = "auto"`."""

import math
from dataclasses import replace

from ..control import Control
from ..errors import NoLayoutError
from ..model.farm.study import Study
from ..model.result import Result
from ..settings import SETTINGS
from .attempts import search_study
from .proofs.feasibility import fewest_feeders
from .session.clock import Clock

_TRIAL_SHARE = 0.125  # of a time limit, for each number that is tried
_LAST_TRIAL = 0.7  # no further number is tried after this share of a time limit
_NEAR = 1.02  # export circuits come in steps, so the number after one that is this near may still win
_FAILURES = 3  # numbers in a row for which a search finds nothing, before the choice is given up


def search_any_count(study: Study, start: Result | None, clock: Clock, threads: int) -> tuple[Result, int]:
    """Search with one substation, then two and so on, until more have stopped paying.

    Under a time limit each number gets a short search, and the best goes on for the time that is left.
    The arguments and the answer are those of `search_study`.
    """
    control = clock.control
    whole_s = clock.left_s()
    found: dict[int, tuple[Result, int]] = {}
    objectives: dict[int, float | None] = {}
    refusal = NoLayoutError("No number of substations could be tried.")
    failures = 0

    def search(count: int, begin: Result | None, seconds: float) -> tuple[Result, int]:
        def progress(share: float, stage: str) -> None:
            clock.enter(f"{stage}, {count} substation{'s' * (count > 1)}")
            clock.advance(0 if clock.end_s else 0.002 * (1 - clock.work_share))
            clock.over()

        own = Control(progress, control.cancelled, control.started, clock.note_layout)
        end_s = None if clock.end_s is None else control.seconds() + seconds
        fits = begin is not None and len(begin.layout.substations_xy) == count
        return search_study(
            study.with_placed_substations(count), begin if fits else None, Clock(own, end_s), threads
        )

    for count in range(1, min(int(SETTINGS["place_substations"].high or 0), study.count) + 1):
        objectives[count] = None
        try:
            fewest_feeders(study.with_placed_substations(count))
        except NoLayoutError as proof:
            refusal = refusal if failures else proof
            continue
        try:
            found[count] = search(count, start, min(_TRIAL_SHARE * whole_s, clock.left_s()))
            objectives[count] = found[count][0].objective
        except NoLayoutError as error:
            refusal = error
            failures += 1
        best = min(found, key=lambda number: found[number][0].objective, default=None)
        is_late = clock.left_s() < (1 - _LAST_TRIAL) * whole_s
        if best is None:
            if clock.over() or failures == _FAILURES:
                break
        elif (
            is_late
            or clock.over()
            or count > best + 1
            or (objectives[count] or math.inf) > _NEAR * found[best][0].objective
        ):
            break
    if not found:
        if start and start.valid:
            return replace(start, converged=False), study.count
        raise refusal

    best = min(found, key=lambda number: found[number][0].objective)
    result, limit = found[best]
    if clock.end_s is not None and clock.left_s() > 1 and not clock.over():
        earlier = result.history
        result, limit = search(best, result, clock.left_s())
        result = replace(result, history=(*earlier, *result.history[1:]))
        objectives[best] = result.objective
    if start and start.valid and start.objective < result.objective:  # with a number that was not tried
        result = replace(start, converged=False, history=result.history)
    is_open_ended = best == max(objectives) < study.count
    converged = result.converged and not is_open_ended
    return replace(result, substation_counts=tuple(objectives.items()), converged=converged), limit
