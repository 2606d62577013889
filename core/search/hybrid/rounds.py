"""The default method: ISSA scouts, and annealing, lanes and recombination refine what it finds."""

from itertools import cycle, islice

import numpy as np

from ...errors import NoLayoutError
from ...model.arrays import Ints, Points
from ...model.layout import Layout
from ...routing.segments import as_complex, as_xy
from ..anneal.annealer import Schedule
from ..run import Run
from ..substations.positions import lay_at, nudge, rank_positions, take_over
from ..swarms.fitness import Fitness
from ..swarms.search import scout
from ..tree import nearest_tree
from .budget import Budget
from .refiner import Job, Refiner

_SPARROWS, _FLIGHTS = 40, 40
_SCOUTING = 0.04  # of a time limit, at most
_PLACING, _FINALISTS = 0.55, 3  # the share of the budget for ranking positions, and how many are routed
_HOT, _WARM, _PATCH_HEAT, _COLD = 0.3, 0.14, 0.15, 0.015
# A round: a fresh start and a reheating under all rules, and two starts whose conflicts get lanes later.
_PLAN = [(_HOT, "all"), (_HOT, "crossings"), (_WARM, "all"), (_HOT, "links")]
_ROUNDS, _LONGEST = 5, 6000  # where the budget buys more sweeps than this for a job, there are more rounds
_PATCHING, _PATCH_SWEEPS = 0.5, 12  # the share of a round, and sweeps for each turbine of a patch


def hybrid_search(run: Run, start: Layout | None) -> None:
    clock = run.clock
    graph = run.link_graph if run.fixed_xy is None else run.graph(run.fixed_xy)
    fitness = Fitness(run, graph)
    clock.stage, last_s = "scouting", _SCOUTING * clock.left_s() + clock.control.seconds()
    substations, parents = scout(
        run,
        fitness,
        _SPARROWS,
        min(_FLIGHTS, 1 + 8000 // run.study.count),
        lambda: clock.over() or clock.control.seconds() > last_s,
    )
    if run.fixed_xy is None:
        lay_at(run, substations[0], parents[0], "issa")
        # The centre is the first guess of anyone, so it is always among the positions tried.
        seeds = [(substations[0], parents[0]), (as_complex(run.area.centres()), parents[0])]
        if start is not None:
            seeds.insert(0, (run.area.settle(as_complex(start.substations_xy)), _parents(start)))
        seeds += zip(substations[1:], parents[1:], strict=True)
        _place_and_refine(run, Budget(run), seeds, fitness.encoding.pitch_m)
    else:
        refiner = Refiner(run, graph)
        starts = [nearest_tree(graph, parent) for parent in parents[:2]]
        refiner.offer(starts[0], "issa")
        if start is not None:
            starts.append(nearest_tree(graph, _parents(start)))
            refiner.offer(starts[-1], "lanes")
        _refine(refiner, Budget(run), 1.0, starts)


def _place_and_refine(run: Run, budget: Budget, seeds: list[tuple[Points, Ints]], pitch_m: float) -> None:
    run.clock.stage = "placing"
    positions = rank_positions(run, budget, seeds, pitch_m, _PLACING)
    finalists: list[Refiner] = []
    refusal: NoLayoutError | None = None
    for position in positions:
        if len(finalists) == _FINALISTS or (finalists and position.cost > run.best_cost):
            break
        try:
            refiner = Refiner(run, run.graph(as_xy(position.substations)))
        except NoLayoutError as error:
            refusal = error
            continue
        finalists.append(take_over(refiner, position.parent, position.refiner))
        _refine(refiner, budget, budget.share() + 0.07, [], rounds=1)
        nudge(run, refiner)
    if not finalists:
        assert refusal is not None
        raise refusal
    winner = min(finalists, key=lambda finalist: finalist.cost)
    _refine(winner, budget, 0.97, [])
    nudge(run, winner)


def _refine(
    refiner: Refiner, budget: Budget, until: float, starts: list[Ints], rounds: int = _ROUNDS
) -> None:
    """Rounds of annealing and recombination until this share of the budget is spent."""
    run, plan, whole = refiner.run, cycle(_PLAN), until - budget.share()
    run.clock.stage, overhead = "refining", 0.0
    # Under a time limit, a search that has no layout goes on until the clock stops it.
    while (left := until - budget.share()) > 0.02 * whole + overhead or (
        budget.timed and rounds > 1 and not run.layouts
    ):
        share = whole / rounds
        if not run.layouts and not run.iteration:
            share /= 4  # so that an early stop has something to keep
        elif left - overhead < 1.4 * share:
            share = max(left - overhead, 0.02)
        jobs = budget.jobs(len(_PLAN))
        sweeps = min(budget.sweeps(share * (1 - _PATCHING) / jobs), _LONGEST)
        batch = [
            Job(Schedule(sweeps, hot, _COLD), conflicts, starts.pop(0) if starts else None)
            for hot, conflicts in islice(plan, jobs)
        ]
        annealed = budget.spend(refiner, batch)
        share = min(share, sweeps * jobs / budget.sweeps(1 - _PATCHING))  # less, where jobs were cut short
        annealed += _patch(refiner, budget, share * _PATCHING)
        refiner.recombine()
        run.clock.checkpoint()
        if run.may_give_up and not run.layouts and budget.share() > 0.3:
            return
        # What routing and recombining took must be left over for the last round.
        overhead = min(max(left - (until - budget.share()) - annealed, 0), 0.25 * whole)


def _patch(refiner: Refiner, budget: Budget, share: float) -> float:
    """Anneal a few feeders of the best tree at a time, which settles what is too fine for the whole farm."""
    until, annealed, rng = budget.share() + share, 0.0, refiner.run.rng
    while refiner.best is not None and budget.share() < until:
        refiner.run.clock.checkpoint()
        patches = [refiner.patch(int(rng.integers(2, 6))) for _ in range(budget.jobs(2))]
        jobs = [
            Job(Schedule(_PATCH_SWEEPS * len(patch), _PATCH_HEAT, _COLD), turbines=patch) for patch in patches
        ]
        annealed += budget.spend(refiner, jobs)
    return annealed


def _parents(layout: Layout) -> Ints:
    parent = np.empty(len(layout.cables), int)
    parent[[cable.source for cable in layout.cables]] = [cable.target for cable in layout.cables]
    return parent
