"""The search for the substations' positions."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Ints, Points
from ...routing.lanes import lay_tree
from ...routing.segments import as_complex, as_xy
from ..anneal.annealer import Schedule
from ..hybrid.budget import Budget
from ..hybrid.refiner import Job, Refiner
from ..run import Run
from ..tree import nearest_tree, orient_tree

_TRIALS, _REMEMBERED = 24, 8
_CARRIED = 2000  # feeders that one position hands on to the next


@dataclass(frozen=True, eq=False)
class Position:
    """Substations, the tree that was best for them with straight feeders, and its cost."""

    substations: Points
    parent: Ints
    cost: float
    refiner: Refiner


def rank_positions(
    run: Run, budget: Budget, seeds: list[tuple[Points, Ints]], pitch_m: float, until: float
) -> list[Position]:
    """Try the seeds' distinct positions, then spots near the best, until this share of the budget is spent.

    A feeder's turbines and links do not depend on where it ends, so one pool of feeders serves them all.
    """
    distinct = _distinct(np.array([substations for substations, _ in seeds]), 0.7 * pitch_m)
    queue = [seeds[row] for row in distinct[: _TRIALS // 3]]
    found: list[Position] = []
    latest: Position | None = None
    while not found or budget.share() < until:
        substations, parent = queue.pop(0) if queue else _near_the_best(run, found, pitch_m)
        latest = _trial(
            run,
            budget,
            until / _TRIALS,
            _sketched(run, substations, parent, latest.refiner if latest else None),
        )
        found = sorted([*found, latest], key=lambda position: position.cost)
        distinct = _distinct(np.array([position.substations for position in found]), 0.15 * pitch_m)
        found = [found[row] for row in distinct[:_REMEMBERED]]
        if found[0] is latest and np.isfinite(latest.cost):
            lay_at(run, latest.substations, latest.parent)  # so that a stop finds a legal layout
    return found


def _near_the_best(run: Run, found: list[Position], pitch_m: float) -> tuple[Points, Ints]:
    """One of the best positions with one substation moved by about a turbine spacing."""
    rng = run.rng
    base, step = found[min(int(rng.exponential(1.0)), len(found) - 1)], np.zeros(run.substations, complex)
    way = pitch_m * rng.uniform(0.4, 1.3) * np.exp(2j * np.pi * rng.random())
    step[rng.integers(run.substations)] = way
    return run.area.settle(base.substations + step), base.parent


def _trial(run: Run, budget: Budget, share: float, refiner: Refiner) -> Position:
    """Anneal once, then move the substations and recombine, twice at most."""
    jobs = budget.jobs(1)
    annealing = share * (0.6 if budget.timed else 1)  # a time limit must also pay for the rest
    budget.spend(refiner, [Job(Schedule(budget.sweeps(annealing / jobs), 0.25, 0.04))] * jobs)
    refiner.recombine(0.2)
    substations = as_complex(refiner.graph.seabed.substations_xy)
    for _ in range(2):
        if refiner.best is None or np.abs((moved := _better_spots(run, refiner)) - substations).max() < 5:
            break
        substations = moved
        refiner = _sketched(run, moved, orient_tree(refiner.graph, refiner.best).parent, refiner)
        refiner.recombine(0.2)
    return Position(substations, orient_tree(refiner.graph, refiner.start).parent, refiner.cost, refiner)


def _sketched(run: Run, substations: Points, parent: Ints, previous: Refiner | None) -> Refiner:
    graph = run.link_graph.sketch(run.seabed(as_xy(substations)))
    return take_over(Refiner(run, graph, sketch=True), parent, previous)


def take_over(refiner: Refiner, parent: Ints, previous: Refiner | None) -> Refiner:
    """Give a new refiner a tree and the feeders that were found at another position."""
    refiner.fallback = nearest_tree(refiner.graph, parent)
    refiner.offer(refiner.fallback, "placing")
    if previous is not None:
        refiner.pool.add(previous.pool.rows_for(refiner.graph, _CARRIED), refiner.feeders)
    return refiner


def _better_spots(run: Run, refiner: Refiner) -> Points:
    """Where the substations would be best for the refiner's best tree."""
    assert refiner.best is not None
    graph, tariff = refiner.graph, refiner.tariff()
    tree = orient_tree(graph, refiner.best)
    per_m = tariff.per_m[tree.loads(tariff.units)] + run.rates.route_per_m
    spots = as_complex(graph.seabed.substations_xy)
    for index, spot in enumerate(spots):
        if len(heads := np.flatnonzero(tree.parent == graph.turbines + index)):
            spots[index] = run.area.best_spot(spot, graph.seabed.nodes[heads], per_m[heads])
    return run.area.settle(spots)


def nudge(run: Run, refiner: Refiner) -> None:
    """Move the substations toward their best spots for the best tree, as far as it can still be routed."""
    if refiner.best is None:
        return
    here, parent = (
        as_complex(refiner.graph.seabed.substations_xy),
        orient_tree(refiner.graph, refiner.best).parent,
    )
    way = _better_spots(run, refiner) - here
    for share in (1, 0.5, 0.25):
        if share * np.abs(way).max() > 1:
            lay_at(run, run.area.settle(here + share * way), parent)


def lay_at(run: Run, substations: Points, parent: Ints, stage: str = "placing") -> None:
    if laid := lay_tree(run.seabed(as_xy(substations)), parent, run.clock.checkpoint):
        Refiner(run, laid[0]).offer(np.array(laid[1]), stage, route=False)


def _distinct(positions: Points, apart_m: float) -> list[int]:
    """The rows that are not near an earlier one, whatever the order of their substations."""
    kept: list[int] = []
    for row, spots in enumerate(positions):
        if all(np.abs(spots[:, None] - positions[other]).min(axis=1).max() > apart_m for other in kept):
            kept.append(row)
    return kept
