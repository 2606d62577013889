"""The search for the substations' positions."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.segments import as_complex, as_xy
from ...routing.lanes.laying import lay_tree
from ..anneal.schedule import Schedule
from ..anneal.tariff import pitch_m
from ..hybrid.budget import Budget
from ..hybrid.refiner import Job, Refiner
from ..run import Run
from ..settling import keep_laid
from ..tree import nearest_plan

_TRIALS, _REMEMBERED = 24, 8
_CARRIED = 2000  # circuits that one position hands on to the next


@dataclass(frozen=True, eq=False)
class Position:
    """Substations, the pairs of nodes that were best joined for them with straight feeders, and the cost."""

    substations: Points
    pairs: Ints
    cost: float
    refiner: Refiner


def first_positions(run: Run) -> list[Points]:
    """Where each substation would serve its share of the turbines by straight, full cables; then the
    centres of those shares; then spots at random about the first.
    """
    study, rates, area = run.study, run.rates, run.area
    centres = as_complex(area.centres())
    load = max(rates.capacity_a.max() / study.design_a.mean(), 1)
    per_m = (np.median(rates.per_m) + rates.route_per_m) / load
    spots = centres.copy()
    for _ in range(3):
        home = np.abs(area.turbines[:, None] - spots).argmin(axis=1)
        for index in np.unique(home):
            own = area.turbines[home == index]
            spots[index] = _best_spot(run, complex(centres[index]), own, np.full(len(own), 2 * per_m))
        spots = area.settle(spots)
    scatter = run.rng.normal(size=(_TRIALS // 4, run.substations, 2)) @ np.array([1, 1j])
    return [spots, centres, *area.settle(spots + 1.5 * pitch_m(study) * scatter)]


def rank_positions(
    run: Run, budget: Budget, seeds: list[Points], pairs: Ints, until: float
) -> list[Position]:
    """Try the seeds' distinct positions, then spots near the best, until this share of the budget is spent.

    A circuit's turbines and links do not depend on where it ends, so one pool of circuits serves them all.
    """
    pitch = pitch_m(run.study)
    queue = [seeds[row] for row in _distinct(np.array(seeds), 0.7 * pitch)]
    found: list[Position] = []
    latest: Position | None = None
    while not found or budget.share() < until:
        substations, pairs = (queue.pop(0), pairs) if queue else _near_the_best(run, found, pitch)
        latest = _trial(
            run,
            budget,
            until / _TRIALS,
            _sketched(run, substations, pairs, latest.refiner if latest else None),
        )
        found = sorted([*found, latest], key=lambda position: position.cost)
        distinct = _distinct(np.array([position.substations for position in found]), 0.15 * pitch)
        found, pairs = [found[row] for row in distinct[:_REMEMBERED]], found[0].pairs
        if found[0] is latest and latest.cost < run.best_cost * 0.998:
            _lay_at(run, latest.substations, latest.pairs)  # so that a stop finds a good layout
    return found


def _near_the_best(run: Run, found: list[Position], pitch: float) -> tuple[Points, Ints]:
    """One of the best positions with one substation moved by about a turbine spacing."""
    rng = run.rng
    base, step = found[min(int(rng.exponential(1.0)), len(found) - 1)], np.zeros(run.substations, complex)
    step[rng.integers(run.substations)] = pitch * rng.uniform(0.4, 1.3) * np.exp(2j * np.pi * rng.random())
    return run.area.settle(base.substations + step), base.pairs


def _trial(run: Run, budget: Budget, share: float, refiner: Refiner) -> Position:
    """Anneal once, then move the substations and recombine, twice at most."""
    jobs = budget.jobs(1, refiner)
    annealing = share * (0.6 if budget.timed else 1)  # a time limit must also pay for the rest
    schedule = Schedule(budget.sweeps(annealing / jobs, refiner), 0.25, 0.04)
    budget.spend(refiner, [Job(schedule, rings=refiner.ringed)] * jobs)
    refiner.recombine(0.2)
    substations = as_complex(refiner.graph.seabed.substations_xy)
    for _ in range(2):
        if (
            refiner.best is None
            or np.abs((moved := _better_spots(refiner, refiner.best)) - substations).max() < 5
        ):
            break
        substations = moved
        refiner = _sketched(run, moved, refiner.graph.ends[refiner.best], refiner)
        refiner.recombine(0.2)
    cost = refiner.cost + run.export_cost(as_xy(substations))
    return Position(substations, refiner.graph.ends[refiner.start], cost, refiner)


def _sketched(run: Run, substations: Points, pairs: Ints, previous: Refiner | None) -> Refiner:
    graph = run.link_graph.with_straight_feeders(run.seabed(as_xy(substations)))
    return take_over(Refiner(run, graph, sketch=True), pairs, previous)


def take_over(refiner: Refiner, pairs: Ints, previous: Refiner | None) -> Refiner:
    """Give a new refiner a plan and the circuits that were found at another position."""
    refiner.fallback = nearest_plan(refiner.graph, pairs)
    refiner.offer(refiner.fallback, "placing")
    if previous is not None:
        refiner.pool.add(previous.pool.rows_for(refiner.graph, _CARRIED), refiner.feeders)
    return refiner


def _better_spots(refiner: Refiner, plan: Ints) -> Points:
    """Where the substations would be best for the refiner's best plan."""
    run, graph = refiner.run, refiner.graph
    per_m = refiner.present.by_route(refiner.present.per_m, plan) * (1 + run.study.settings.slack)
    spots, ends = as_complex(graph.seabed.substations_xy), graph.ends[plan]
    for index, spot in enumerate(spots):
        if (own := ends[:, 1] == graph.turbines + index).any():
            spots[index] = _best_spot(
                run, spot, graph.seabed.nodes[ends[own, 0]], per_m[own] + run.rates.route_per_m
            )
    return run.area.settle(spots)


def _best_spot(run: Run, spot: complex, anchors: Points, per_m: Floats) -> complex:
    """The nearest landfall pulls like one more cable."""
    shore = as_complex(run.study.site.landfalls_xy)
    if len(shore):
        anchors, per_m = (
            np.r_[anchors, shore[np.abs(shore - spot).argmin()]],
            np.r_[per_m, run.rates.per_export_m],
        )
    return run.area.best_spot(spot, anchors, np.maximum(per_m, 1e-9))


def nudge(run: Run, refiner: Refiner) -> None:
    """Move the substations toward their best spots for the best plan, as far as it can still be laid."""
    if refiner.best is None:
        return
    here = as_complex(refiner.graph.seabed.substations_xy)
    way = _better_spots(refiner, refiner.best) - here
    for share in (1, 0.5, 0.25):
        if share * np.abs(way).max() > 1:
            _lay_at(run, run.area.settle(here + share * way), refiner.graph.ends[refiner.best])


def _lay_at(run: Run, substations: Points, pairs: Ints) -> None:
    if laid := lay_tree(run.seabed(as_xy(substations)), pairs, run.clock.checkpoint, run.link_graph):
        keep_laid(run, laid, "placing")


def _distinct(positions: Points, apart_m: float) -> list[int]:
    """The rows that are not near an earlier one, whatever the order of their substations."""
    kept: list[int] = []
    for row, spots in enumerate(positions):
        if all(np.abs(spots[:, None] - positions[other]).min(axis=1).max() > apart_m for other in kept):
            kept.append(row)
    return kept
