"""Simulated annealing of a cable tree on a route graph."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Ints
from ...model.rates import rates_of
from ...routing.graph import RouteGraph
from ..tree import FeederRows, orient_tree
from .compiled import Runner
from .kernel import BEST, BRANCHES, BREACHED_RULES, CLASHES, COST, OVERLOAD, SURPLUS, Archive, Problem, State
from .tariff import Tariff

_STEPS = 300
_LONGEST_STEP = 6000  # visits
_VARIATES = 1 << 14
# The prices of overload, surplus feeders and conflicts follow these shares of visits that end with each.
_BROKEN_SHARE, _PRICE_STEP = np.array([0.6, 0.3, 0.3]), 1.3


@dataclass(frozen=True)
class Schedule:
    """Temperatures are shares of the cost of a typical link."""

    sweeps: int
    hot: float
    cold: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """The cheapest tree that broke nothing, if any; the last tree and what it broke; the feeders seen."""

    routes: Ints | None
    cost: float
    last_routes: Ints
    breaches: dict[str, int]
    feeders: FeederRows


class Annealer:
    """Holds one graph and tariff in the kernel's form. Several threads may anneal on it at once."""

    def __init__(
        self, graph: RouteGraph, tariff: Tariff, max_feeders: int, runner: Runner, conflicts: str = "all"
    ):
        self.graph, self.tariff, self.max_feeders, self.runner = graph, tariff, max_feeders, runner
        count, self._conflicts = graph.turbines, graph.conflicts(conflicts)
        self._radial = graph.seabed.study.settings.topology == "radial"
        numbers = np.arange(len(graph.paths))
        if conflicts == "links":
            numbers = np.array([routes[0] for routes in graph.between.values()])
        source, target = np.r_[graph.ends[numbers], graph.ends[numbers, ::-1]].T
        order = np.argsort(source, kind="stable")[: np.count_nonzero(source < count)]
        self._arcs = source[order], target[order], np.tile(numbers, 2)[order]
        store = runner.store
        self._whole_farm = Problem(
            turbines=count,
            max_feeders=max_feeders,
            radial=self._radial,
            excess=store(tariff.excess),
            per_m=store(tariff.per_m),
            feeder_cost=store(tariff.feeder_cost),
            length=store(graph.cable_m),
            fixed=store(graph.fixed),
            arc_start=None,
            arc_node=None,
            arc_route=None,
            clash_start=store(self._conflicts.indptr),
            clash=store(self._conflicts.indices),
        )
        neighbour_m = graph.seabed.nearest.query(graph.seabed.study.site.turbines_xy, [2])[0]
        per_m = tariff.per_m[1 : tariff.capacity + 1].mean() + rates_of(graph.seabed.study).route_per_m
        self.link_cost = float(neighbour_m.mean() * per_m)

    def anneal(
        self, start: Ints, turbines: Ints, schedule: Schedule, seed: int, go_on: Callable[[int], bool]
    ) -> Outcome:
        """`go_on` is told the visits about to be made, and ends the annealing by returning False."""
        rng, count, store = np.random.default_rng(seed), self.graph.turbines, self.runner.store
        problem, tree, size = self._problem(turbines), self._tree(start), len(turbines)
        # Pricing a feeder takes the square of its turbines, so fewer large ones are archived.
        width = self.tariff.most_turbines
        slots = min(schedule.sweeps * size // 20 + 50, 100 * size, 16_000, 6_000_000 // width**2) | 1
        scratch = np.zeros(count, int)
        archive = Archive(
            token=store(rng.integers(1, 1 << 60, count)),
            slot_key=store(np.zeros(slots, int)),
            slot_cost=store(np.zeros(slots)),
            slot_turbines=store(np.full(slots * width, -1)),
            slot_routes=store(np.full(slots * width, -1)),
            head=store(scratch),
            key=store(scratch),
            cost=store(np.zeros(count)),
        )
        order = store(turbines[rng.random((16, size)).argsort(axis=1)])
        variates = store(rng.exponential(size=_VARIATES))
        unit = self.link_cost * np.array([1 / self.tariff.units.mean(), 1, 1])
        prices = unit * np.array([0.5, 2, 0.5])
        lowest, highest = 0.02 * unit, 200 * unit
        # Each step returns soon enough for a run to stop promptly.
        steps = max(min(_STEPS, schedule.sweeps), schedule.sweeps * size // _LONGEST_STEP)
        sweeps = np.diff(np.linspace(0, schedule.sweeps, steps + 1).astype(int)).tolist()
        temperatures = (np.geomspace(schedule.hot, schedule.cold, steps) * self.link_cost).tolist()
        for temperature, span, draw in zip(
            temperatures, sweeps, rng.integers(1 << 30, size=steps).tolist(), strict=True
        ):
            if not go_on(span * size):
                break
            broken = store(np.zeros(3, int))
            self.runner.run_sweeps(
                problem, tree, archive, store(prices), temperature, span, order, variates, draw, broken
            )
            too_often = np.array(broken) > _BROKEN_SHARE * (span * size)
            prices = (prices * np.where(too_often, _PRICE_STEP, 1 / _PRICE_STEP)).clip(lowest, highest)
        rows = FeederRows(
            np.reshape(archive.slot_turbines, (slots, width)), np.reshape(archive.slot_routes, (slots, width))
        )
        return Outcome(
            np.array(tree.best_route) if tree.totals[BEST] < np.inf else None,
            float(tree.totals[BEST]),
            np.array(tree.route),
            {rule: int(tree.totals[place]) for place, rule in enumerate(BREACHED_RULES)},
            rows[rows.used[:, 0]],
        )

    def _problem(self, turbines: Ints) -> Problem:
        """The kernel's data, with only the routes among these turbines and to the substations."""
        count, (source, target, route) = self.graph.turbines, self._arcs
        open_ = np.isin(source, turbines) & (np.isin(target, turbines) | (target >= count))
        return self._whole_farm._replace(
            arc_start=self.runner.store(np.searchsorted(source[open_], np.arange(count + 1))),
            arc_node=self.runner.store(target[open_]),
            arc_route=self.runner.store(route[open_]),
        )

    def _tree(self, routes: Ints) -> State:
        count, tariff, nodes = self.graph.turbines, self.tariff, len(self.graph.seabed.nodes)
        tree = orient_tree(self.graph, routes)
        load = tree.loads(tariff.units)
        children = np.bincount(tree.parent, minlength=nodes)
        hits = np.bincount(self._conflicts[tree.route].indices, minlength=self._conflicts.shape[0])
        totals = np.zeros(BEST + 1)
        totals[OVERLOAD] = tariff.excess[load[tree.parent >= count]].sum()
        totals[SURPLUS] = np.maximum(children[count:] - self.max_feeders, 0).sum()
        totals[CLASHES] = hits[tree.route].sum() // 2
        totals[BRANCHES] = self._radial * np.maximum(children[:count] - 1, 0).sum()
        cables = self.graph.cable_m[tree.route] @ tariff.per_m[load] + self.graph.fixed[tree.route].sum()
        totals[COST] = cables + tariff.feeder_cost[children[count:].sum()]
        totals[BEST] = np.inf if totals[:COST].any() else totals[COST]
        store = self.runner.store
        return State(
            parent=store(np.r_[tree.parent, np.arange(count, nodes)]),
            route=store(tree.route),
            load=store(load),
            children=store(children),
            hits=store(hits),
            totals=store(totals),
            best_route=store(tree.route),
            place=store(np.full(nodes, -1)),
            path=store(np.zeros(count, int)),
            turned=store(np.zeros(count)),
            freed=store(np.zeros(count)),
        )
