"""The default method: construct a layout, refine it by annealing and recombination, and put it in lanes."""

from itertools import cycle, islice

import numpy as np

from ...errors import NoLayoutError
from ...geometry.arrays import Ints, Points
from ...geometry.segments import as_complex, as_xy
from ...model.farm.layout import Layout
from ..anneal.schedule import Schedule
from ..clock import Stopped
from ..construction import construct
from ..run import Run
from ..settling import size_again
from ..substations.positions import first_positions, nudge, rank_positions, take_over
from ..tree import nearest_plan
from .budget import Budget
from .refiner import LAST_WORD_S, Job, Refiner

_PLACING, _FINALISTS = 0.55, 3  # the share of the budget for ranking positions, and how many are routed
_HOT, _WARM, _PATCH_HEAT, _COLD = 0.3, 0.14, 0.15, 0.015
# A round: fresh starts and a reheating, and a start whose feeders may cross and get detours later.
_PLAN = [(_HOT, "all"), (_HOT, "links"), (_WARM, "all"), (_HOT, "all")]
_ROUNDS, _LONGEST = 4, 20_000  # where the budget buys more sweeps than this for a job, there are more rounds
_LONG = 500  # a job of more sweeps starts cooler: it has time to loosen the tree, and gains most near the end
_PATCHING, _PATCH_SWEEPS = 0.5, 12  # the share of a round, and sweeps for each turbine of a patch
_REPAIRS, _REPAIR = 4, Schedule(25, 0.1, 0.02)  # of a plan whose lanes do not fit
_LEAST_GAIN = 2e-4  # a round that gains less than this share counts as idle


def hybrid_search(run: Run, start: Layout | None) -> None:
    run.clock.stage = "construction"
    if run.fixed_xy is None:
        seeds = first_positions(run)
        pairs = construct(run, as_xy(seeds[0])).pairs
        if start is not None:
            seeds.insert(0, run.area.settle(as_complex(start.substations_xy)))
        _place_and_refine(run, seeds, pairs if start is None else _pairs(start))
        return
    pairs, gaps, routes = construct(run, run.fixed_xy)
    run.clock.stage = "routing"
    refiner = Refiner(run, run.graph(run.fixed_xy))
    for gap in gaps:
        refiner.limits.learn(gap)
    starts = [nearest_plan(refiner.graph, some) for some in (pairs, *([_pairs(start)] if start else []))]
    refiner.fallback = starts[0]
    if routes:
        refiner.fallback = np.array(refiner.graph.add(routes))
        refiner.offer(refiner.fallback, "construction", route=False)
    for plan in starts[1:]:
        refiner.offer(plan, "start")
    budget = Budget(run)
    _refine(refiner, budget, 1 - budget.finishing_share(), starts[1:])
    refiner.polish()
    size_again(run)


def _place_and_refine(run: Run, seeds: list[Points], pairs: Ints) -> None:
    run.clock.stage, budget = "placing", Budget(run)
    finalists: list[Refiner] = []
    refusal = NoLayoutError("No position for the substations could be tried.")
    for position in rank_positions(run, budget, seeds, pairs, _PLACING):
        if len(finalists) == _FINALISTS or (finalists and position.cost > run.best_cost):
            break
        try:
            refiner = Refiner(run, run.graph(as_xy(position.substations)))
        except NoLayoutError as error:
            refusal = error
            continue
        finalists.append(take_over(refiner, position.pairs, position.refiner))
        _refine(refiner, budget, budget.share() + 0.07, [], rounds=1)
        nudge(run, refiner)
    if not finalists:
        raise refusal
    winner = min(
        finalists, key=lambda finalist: finalist.cost + run.export_cost(finalist.graph.seabed.substations_xy)
    )
    _refine(winner, budget, 0.97 - budget.finishing_share(), [])
    winner.polish()
    nudge(run, winner)
    size_again(run)


def _refine(
    refiner: Refiner, budget: Budget, until: float, starts: list[Ints], rounds: int = _ROUNDS
) -> None:
    """Rounds until this share of the budget is spent, or several in a row gain nothing."""
    refiner.run.clock.stage = "refining"
    try:
        if refiner.best is None:  # so that an early stop has something good to keep
            budget.spend(refiner, [Job(_REPAIR, rings=refiner.ringed)])
            _settle(refiner, budget)
        if _rounds(refiner, budget, until, starts, rounds) and budget.timed:
            _patch(refiner, budget, until - budget.share())  # in the time that is too short for a round
            _settle(refiner, budget)
    except Stopped:
        refiner.run.clock.allow(LAST_WORD_S)
        refiner.settle()
        raise


def _rounds(refiner: Refiner, budget: Budget, until: float, starts: list[Ints], rounds: int) -> bool:
    """False if they were given up, as there was nothing more to gain."""
    run, plan, whole, overhead, idle = refiner.run, cycle(_PLAN), until - budget.share(), 0.0, 0
    # Under a time limit, a search that has no layout goes on until the clock stops it.
    while (left := until - budget.share()) > 0.02 * abs(whole) + overhead or (
        budget.timed and rounds > 1 and not run.layouts
    ):
        share, before = whole / rounds, refiner.cost
        if left - overhead < 1.4 * share or share <= 0:
            share = max(left - overhead, 0.02)
        jobs = list(islice(plan, budget.jobs(len(_PLAN), refiner)))
        annealed = _round(refiner, budget, share, jobs, starts)
        run.clock.checkpoint()
        idle = (idle + 1) * (refiner.cost > before * (1 - _LEAST_GAIN))
        if idle >= budget.patience or (run.may_give_up and not run.layouts and budget.share() > 0.3):
            return False
        # What routing and recombining took must be left over for the last round.
        overhead = min(max(left - (until - budget.share()) - annealed, 0), 0.25 * abs(whole))
    return True


def _round(
    refiner: Refiner, budget: Budget, share: float, plan: list[tuple[float, str]], starts: list[Ints]
) -> float:
    """Anneal the whole farm, then patches of it, then recombine. Returns the share that annealing took."""
    sweeps = min(budget.sweeps(share * (1 - _PATCHING) / len(plan), refiner), _LONGEST)
    cooler = min(_LONG / sweeps, 1) ** (1 / 3)
    jobs = [
        Job(
            Schedule(sweeps, hot * cooler, _COLD),
            conflicts,
            starts.pop(0) if starts and hot == _WARM else None,
            rings=refiner.ringed or (refiner.ties_pay and number == 3),
            any_type=number == 0,
        )
        for number, (hot, conflicts) in enumerate(plan)
    ]
    annealed = budget.spend(refiner, jobs)
    if sweeps == _LONGEST:
        share = min(share, sweeps * len(plan) / budget.sweeps(1 - _PATCHING, refiner))
    annealed += _patch(refiner, budget, share * _PATCHING)
    refiner.recombine()
    _settle(refiner, budget)
    return annealed


def _patch(refiner: Refiner, budget: Budget, share: float) -> float:
    """Anneal a few circuits of the best plan at a time, which settles what is too fine for the whole farm."""
    until, annealed, rng = budget.share() + share, 0.0, refiner.run.rng
    while refiner.best is not None and budget.share() < until:
        refiner.run.clock.checkpoint()
        most = 4 if refiner.ringed or refiner.ties_pay else 6
        patches = [refiner.patch(int(rng.integers(2, most))) for _ in range(budget.jobs(2, refiner))]
        schedules = (Schedule(_PATCH_SWEEPS * len(patch), _PATCH_HEAT, _COLD) for patch in patches)
        jobs = [Job(s, turbines=p, rings=refiner.ringed) for s, p in zip(schedules, patches, strict=True)]
        annealed += budget.spend(refiner, jobs)
    return annealed


def _settle(refiner: Refiner, budget: Budget) -> None:
    """Lay the best plan. Where its lanes do not fit, mend it under the limit just learnt, and try again."""
    for _ in range(_REPAIRS):
        if refiner.settle():
            return
        budget.spend(refiner, [Job(_REPAIR, start=refiner.fallback, rings=refiner.ringed)])
        refiner.recombine(0.3)
    refiner.settle()


def _pairs(layout: Layout) -> Ints:
    """Ties last."""
    return np.array(
        [(cable.source, cable.target) for cable in sorted(layout.cables, key=lambda c: bool(c.open))]
    )
