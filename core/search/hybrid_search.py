"""The default method from start to end.

1. Construct a layout at the best guess for the substations, and recombine it into a good one.
2. Where there is a choice of positions or of export circuits, and time for it, try other sitings.
3. Refine the plan at the best siting, in rounds.
4. Move placed substations to the best spots for that plan, and polish its routes.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..errors import NoLayoutError
from ..geometry.arrays import Floats
from ..geometry.segments import as_xy
from ..model.farm.layout import Layout
from .construction.building import construct
from .hybrid.budget import Budget
from .hybrid.refiner import Refiner
from .hybrid.store import PlanStore
from .plans.plan import nearest_plan, pairs_of
from .session.clock import Stopped
from .session.run import Run
from .substations.export import has_choice_of_circuits, power_limits_kw
from .substations.siting import Siting, SitingSearch, best_spots, first_sitings, store_at
from .substations.tuning import TUNING as SITING


class _Candidate(NamedTuple):
    """A siting whose routes have been found in full, and the search there."""

    siting: Siting
    refiner: Refiner


def hybrid_search(run: Run, start: Layout | None) -> bool:
    """Offer the run ever better layouts, and return whether the search converged.

    Args:
        start: A tree to start from. It need not be legal.
    """
    sitings = first_sitings(run, start)
    siting, store = _first_store(run, sitings)
    given = [] if start is None else [nearest_plan(store.graph, pairs_of(start))]
    for plan in given:
        store.offer(plan, "start", with_detours=True)
    budget = Budget(run)
    best = _Candidate(siting, Refiner(store, budget, given))
    is_sited = run.fixed_xy is not None and not has_choice_of_circuits(run)
    with suppress(Stopped):
        best.refiner.open()
        if not is_sited:
            best, is_sited = _best_candidate(run, budget, best, sitings)
        best.refiner.refine(1 - best.refiner.finishing_share())
        best.refiner.finish(_better_spots(run, best))
    return is_sited and best.refiner.has_converged


def _first_store(run: Run, sitings: list[Siting]) -> tuple[Siting, PlanStore]:
    """Return the first of these sitings that cables can reach, and a store with a constructed plan for it."""
    for siting in sitings:
        try:
            return siting, _constructed_store(run, siting)
        except NoLayoutError:
            if siting is sitings[-1]:
                raise
    raise NoLayoutError("No position for the substations could be tried.")


def _constructed_store(run: Run, siting: Siting) -> PlanStore:
    substations_xy = as_xy(siting.substations)
    built = construct(run, substations_xy, power_limits_kw(run, siting.export_circuits))
    run.clock.enter("routing")
    graph = run.routes.graph(substations_xy)
    store = store_at(run, siting, graph, None, is_routed=True)
    for bottleneck in built.bottlenecks:
        store.space.learn_bottleneck(bottleneck)
    plan = np.array(graph.add(built.routes)) if built.routes else nearest_plan(graph, built.pairs)
    store.fall_back_on(plan)
    store.offer(plan, "construction", with_detours=bool(built.routes))
    return store


def _best_candidate(
    run: Run, budget: Budget, first: _Candidate, guesses: list[Siting]
) -> tuple[_Candidate, bool]:
    """Value other sitings with straight feeders, route the best few in full, and return the best of all.

    Improving the plan gains more than moving the substations. So the time that the first siting took decides
    how much is kept back for that.

    Returns:
        That candidate, and whether enough sitings were tried to trust the choice.
    """
    opening = budget.spent() if budget.is_timed else 0.0
    until = min(SITING.until, 1 - SITING.openings_kept * opening)
    if budget.is_timed and first.refiner.has_converged:
        until = max(until, SITING.easy_until - SITING.openings_kept * opening)
    finalists_until = until + SITING.choosing_share
    if until < SITING.least_openings * opening:
        return first, False
    run.clock.enter("placing")
    search = SitingSearch(run, budget, [first.siting, *guesses], first.refiner.store)
    with run.clock.stopping_at(budget.time_at(until)):
        while budget.spent() < until and not search.is_exhausted:
            search.try_next()

    candidates = [first]
    for trial in search.finalists(beating_first=first.refiner.objective < np.inf):
        if len(candidates) > 1 and budget.spent() + opening > finalists_until:
            break
        with suppress(NoLayoutError):
            graph = run.routes.graph(as_xy(trial.siting.substations))
            refiner = Refiner(store_at(run, trial.siting, graph, trial.store, is_routed=True), budget)
            candidates.append(_Candidate(trial.siting, refiner))
            refiner.open()
            budget.count_share(SITING.finalist_share)
    if len(candidates) > 1:
        candidates = sorted(candidates, key=lambda candidate: candidate.refiner.objective)[: SITING.finalists]
        cheapest = candidates[0].refiner.objective
        candidates = [one for one in candidates if one.refiner.least_objective <= cheapest]
        for _, refiner in candidates:
            if budget.spent() < finalists_until and len(candidates) > 1:
                refiner.refine(budget.spent() + SITING.finalist_share, rounds=1)
    return min(candidates, key=lambda candidate: candidate.refiner.objective), search.has_tried_enough


def _better_spots(run: Run, best: _Candidate) -> list[Floats]:
    """Return the best positions of the substations for the best plan, and some on the way there."""
    siting, refiner = best
    store = refiner.store
    if run.fixed_xy is not None or not store.best:
        return []
    spots, saving = best_spots(store, siting, store.circuits, np.ones(len(store.circuits)))
    shares = (1, 0.5, 0.25) if saving > SITING.worth_moving * abs(store.cost) else ()
    return [
        as_xy(run.area.nearest_legal(siting.substations + s * (spots - siting.substations))) for s in shares
    ]
