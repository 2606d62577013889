"""The search for the substations' positions and export circuits.

A siting is valued with straight feeders, by the linear programme of recombination. A circuit's turbines and
links do not depend on where it ends, so each trial hands its pool of circuits on to the next.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Ints, Points
from ...geometry.segments import as_complex, as_xy
from ...model.farm.layout import Layout
from ...routing.graph import RouteGraph
from ..anneal.schedule import Schedule
from ..hybrid.annealing import Annealing, Job
from ..hybrid.budget import Budget
from ..hybrid.store import PlanStore
from ..hybrid.type_trials import first_rates
from ..plans.circuits import Circuits
from ..plans.space import SearchSpace
from ..plans.tariff import pitch_m
from ..recombine.steps import can_generate
from ..recombine.tuning import TUNING as RECOMBINE
from ..session.run import Run
from .export import allotments, export_cost, has_choice_of_circuits, moved_circuit, power_limits_kw
from .tuning import TUNING


class Siting(NamedTuple):
    """Where each substation stands, and its number of export circuits."""

    substations: Points
    export_circuits: Ints


@dataclass(frozen=True, eq=False)
class Trial:
    """A siting, about the least that a layout costs there, and what was found for it."""

    siting: Siting
    cost: float
    store: PlanStore


def first_sitings(run: Run, start: Layout | None) -> list[Siting]:
    """Return guesses, the best first.

    The substations stand first as in a layout to start from, and then where each would serve its cluster of
    turbines best. Then come the clusters' centres, other ways to slice the farm, and spots at random.
    """
    if run.fixed_xy is not None:
        return _with_circuits(run, as_complex(run.fixed_xy))
    area = run.area
    centres = as_complex(area.centres())
    sitings = []
    for _, circuits in _with_circuits(run, centres):
        spots = centres
        for _ in range(3):
            spots = _spots_for(run, np.abs(area.turbines[:, None] - spots).argmin(axis=1), spots, circuits)
        sitings.append(Siting(spots, circuits))
    best, circuits = sitings[0]
    others = [centres]
    for turn in np.arange(TUNING.slicings * (run.substations > 1)) * np.pi / TUNING.slicings:
        rank = (area.turbines * np.exp(-1j * turn)).real.argsort().argsort()
        others.append(_spots_for(run, rank * run.substations // len(rank), best, circuits))
    scatter = run.rng.normal(size=(TUNING.trials // 4, run.substations, 2)) @ np.array([1, 1j])
    others += list(area.nearest_legal(best + TUNING.scatter * pitch_m(run.study) * scatter))
    if start is not None:
        sitings = _with_circuits(run, area.nearest_legal(as_complex(start.substations_xy)))[:1] + sitings
    return sitings + [Siting(spots, circuits) for spots in others]


def _spots_for(run: Run, home: Ints, spots: Points, export_circuits: Ints) -> Points:
    """Return where each substation would serve its own turbines best, by straight and full cables."""
    load = max(run.rates.capacity_a.max() / run.study.design_a.mean(), 1)
    per_m = 2 * (np.median(run.rates.per_m) + run.rates.route_per_m) / load
    spots = spots.copy()
    for index in np.unique(home).tolist():
        own = run.area.turbines[home == index]
        spots[index] = _best_spot(run, own.mean(), own, np.full(len(own), per_m), export_circuits[index])
    return run.area.nearest_legal(spots)


def store_at(
    run: Run, siting: Siting, graph: RouteGraph, earlier: PlanStore | None, is_routed: bool
) -> PlanStore:
    """Return a store for this siting, with the types, the plan and the circuits of an earlier one."""
    space = SearchSpace(graph, run.bays, power_limits_kw(run, siting.export_circuits))
    store = PlanStore(run, space, earlier.rates if earlier else first_rates(run), is_routed)
    if earlier:
        store.inherit(earlier)
    return store


class SitingSearch:
    """Tries the guesses, and then sitings near the best.

    Args:
        first_store: Has a good plan and circuits for the first guess.
    """

    def __init__(self, run: Run, budget: Budget, guesses: list[Siting], first_store: PlanStore) -> None:
        self._run = run
        self._budget = budget
        self._pitch_m = pitch_m(run.study)
        self._annealing = Annealing(budget)
        self._queue = [guesses[row] for row in _distinct(guesses, TUNING.seeds_apart * self._pitch_m)]
        self._latest = first_store
        gap = first_store.cost - first_store.lower_bound
        self._usual_gap = gap if np.isfinite(gap) else 0.0
        self._first: Trial | None = None
        self._trials: list[Trial] = []  # the best that differ from each other, the cheapest first
        self._repeats = 0
        self._tries = 0

    @property
    def is_exhausted(self) -> bool:
        """Whether new trials only repeat old ones, as they soon do when only export circuits are chosen."""
        return self._repeats > TUNING.trials

    @property
    def has_tried_enough(self) -> bool:
        return self._tries >= TUNING.fewest_trials

    def finalists(self, beating_first: bool) -> list[Trial]:
        """Return the trials that are worth routing in full, the cheapest first.

        Args:
            beating_first: Whether they must promise more than the first guess, which has been routed.
        """
        trials = [trial for trial in self._trials if np.isfinite(trial.cost) and trial is not self._first]
        if not (self._first and trials and beating_first):
            return trials
        cables = abs(trials[0].cost - self._export_cost(trials[0].siting))
        to_beat = min(
            self._first.cost - TUNING.worth_moving * cables, trials[0].cost + TUNING.near_best * cables
        )
        return [trial for trial in trials if trial.cost < to_beat]

    def try_next(self) -> None:
        """Value one more siting, and move its substations to better spots while that gains."""
        siting = self._queue.pop(0) if self._queue else self._near_the_best()
        self._tries += 1
        if len(_distinct([*(trial.siting for trial in self._trials), siting], 1.0)) == len(self._trials):
            self._repeats += 1
            return
        trial, moved = self._value(siting, is_new=True)
        self._first = self._first or trial
        for _ in range(TUNING.moves * (self._run.fixed_xy is None)):
            if np.abs(moved - trial.siting.substations).max() < TUNING.least_move * self._pitch_m:
                break
            nearer, moved = self._value(siting._replace(substations=moved), is_new=False)
            if nearer.cost >= trial.cost:
                break
            trial = nearer

    def _value(self, siting: Siting, is_new: bool) -> tuple[Trial, Points]:
        """Return the siting's trial, and the best spots for the feeders that the programme chose there."""
        run = self._run
        budget = self._budget
        run.clock.checkpoint()
        store = self._store_at(siting, self._latest)
        share = TUNING.until / TUNING.trials
        generates = can_generate(run.study, store.rates) and run.study.count <= RECOMBINE.whole_farm_turbines
        if is_new and not generates:
            jobs = budget.job_count(1)
            schedule = Schedule(
                budget.sweeps(share * (0.6 if budget.is_timed else 1) / jobs), TUNING.hot, TUNING.cold
            )
            self._annealing.run(store, [Job(schedule)] * jobs)
        elif is_new:
            budget.count_share(share)
        ranking = store.rank(passes=TUNING.passes if is_new else 1)
        chosen = store.circuits
        shares: Floats = np.ones(len(chosen))
        cost = store.cost
        if ranking:
            to_beat = self._trials[0].cost - self._export_cost(siting) if self._trials else np.inf
            if ranking.lower_bound < to_beat or not generates:
                store.cover(ranking, TUNING.cover_effort)
            # A quick search may miss the best plan, which is taken to lie as far above the programme's value
            # as it did at the first siting.
            cost = min(store.cost, ranking.lower_bound + self._usual_gap)
            is_fractional = cost < store.cost
            chosen = ranking.columns[ranking.share > 0] if is_fractional else store.circuits
            shares = ranking.share[ranking.share > 0] if is_fractional else np.ones(len(chosen))
        trial = Trial(siting, cost + self._export_cost(siting), store)
        self._latest = store
        trials = sorted([*self._trials, trial], key=lambda one: one.cost)
        distinct = _distinct([one.siting for one in trials], TUNING.apart * self._pitch_m)
        self._trials = [trials[row] for row in distinct[: TUNING.remembered]]
        if run.fixed_xy is not None:
            return trial, siting.substations
        return trial, best_spots(store, siting, chosen, shares)[0]

    def _export_cost(self, siting: Siting) -> float:
        return export_cost(self._run, as_xy(siting.substations), siting.export_circuits)

    def _store_at(self, siting: Siting, earlier: PlanStore | None) -> PlanStore:
        routes = self._run.routes
        xy = as_xy(siting.substations)
        if self._run.fixed_xy is not None:
            return store_at(self._run, siting, routes.graph(xy), earlier, is_routed=True)
        return store_at(
            self._run,
            siting,
            routes.link_graph.with_straight_feeders(routes.seabed(xy)),
            earlier,
            is_routed=False,
        )

    def _near_the_best(self) -> Siting:
        """Return one of the best sitings, with one substation moved by about a pitch or one circuit moved."""
        run = self._run
        rng = run.rng
        trial = self._trials[min(int(rng.exponential(1.0)), len(self._trials) - 1)]
        substations, circuits = trial.siting
        self._latest = trial.store
        if has_choice_of_circuits(run) and (run.fixed_xy is not None or rng.random() < 0.3):
            moved = moved_circuit(run, circuits)
            if moved is not circuits or run.fixed_xy is not None:
                return Siting(substations, moved)
        step = np.zeros(run.substations, complex)
        step[rng.integers(run.substations)] = rng.uniform(*TUNING.step) * np.exp(2j * np.pi * rng.random())
        return Siting(run.area.nearest_legal(substations + self._pitch_m * step), circuits)


def best_spots(store: PlanStore, siting: Siting, circuits: Circuits, shares: Floats) -> tuple[Points, float]:
    """Return the best spots for the substations with these shares of these circuits, and the saving."""
    run = store.run
    graph = store.graph
    ends = graph.ends[circuits.rows.route]
    per_m = (circuits.per_m[:, :-1] * (1 + run.study.settings.slack) + run.rates.route_per_m) * shares[
        :, None
    ]
    spots = siting.substations.copy()
    for index in range(len(spots)):
        if (own := circuits.rows.used & (ends[..., 1] == graph.turbines + index)).any():
            anchors = graph.seabed.nodes[ends[own][:, 0]]
            spots[index] = _best_spot(run, spots[index], anchors, per_m[own], siting.export_circuits[index])
    spots = run.area.nearest_legal(spots)

    def cost(substations: Points) -> float:
        is_feeder = circuits.rows.used & (ends[..., 1] >= graph.turbines)
        turbine, home = ends[is_feeder].T
        feeders = per_m[is_feeder] @ np.abs(graph.seabed.nodes[turbine] - substations[home - graph.turbines])
        return float(feeders) + export_cost(run, as_xy(substations), siting.export_circuits)

    return spots, cost(siting.substations) - cost(spots)


def _with_circuits(run: Run, substations: Points) -> list[Siting]:
    """Return these positions with each allotment of export circuits that is worth trying."""
    study = run.study
    home = np.abs(as_complex(study.site.turbines_xy)[:, None] - substations).argmin(axis=1)
    natural_kw = np.bincount(home, study.rated_kw, len(substations)).astype(float)
    for _ in substations:  # what a substation cannot take goes to the others
        excess_kw = np.maximum(natural_kw - study.capacities_kw, 0)
        has_room = natural_kw < study.capacities_kw
        natural_kw += excess_kw.sum() * has_room / max(has_room.sum(), 1) - excess_kw
    return [Siting(substations, circuits) for circuits in allotments(run, natural_kw)]


def _best_spot(run: Run, spot: complex, anchors: Points, per_m: Floats, export_circuits: int) -> complex:
    """The nearest landfall pulls like one more cable."""
    shore = as_complex(run.study.site.landfalls_xy)
    if len(shore):
        anchors = np.r_[anchors, shore[np.abs(shore - spot).argmin()]]
        per_m = np.r_[per_m, export_circuits * run.rates.per_export_m]
    return run.area.best_spot(complex(spot), anchors, np.maximum(per_m, 1e-9))


def _distinct(sitings: list[Siting], apart_m: float) -> list[int]:
    """Return the places of the sitings that are unlike all earlier ones, in any order of substations."""

    def differ(one: Siting, other: Siting) -> bool:
        is_near = np.abs(one.substations[:, None] - other.substations) <= apart_m
        return not (is_near & (one.export_circuits[:, None] == other.export_circuits)).any(axis=1).all()

    kept: list[int] = []
    for row, siting in enumerate(sitings):
        if all(differ(siting, sitings[other]) for other in kept):
            kept.append(row)
    return kept
