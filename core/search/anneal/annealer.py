"""Simulated annealing of a cable tree on a route graph."""

from collections.abc import Callable

import numpy as np

from ...geometry.arrays import Ints
from ..limits import SharedLimits
from ..recombine.circuits import locked_ends, locked_routes_of
from ..tree import CircuitRows, orient_tree
from .compiled import Runner
from .schedule import Outcome, Schedule, adapted
from .state import (
    BEST,
    BRANCHES,
    BREACHED_RULES,
    BREACHES,
    CLASHES,
    COST,
    JAMS,
    MISFIT,
    OVERDRAW,
    OVERLOAD,
    STRAIN,
    SURPLUS,
    Archive,
    Problem,
    State,
)
from .tariff import Tariff

_VARIATES = 1 << 14
_LOCK_REWARD = 1e5  # in links: no exchange gains enough to give up a locked cable


class Annealer:
    """Holds one graph and tariff in the kernel's form. Several threads may anneal on it at once."""

    def __init__(self, limits: SharedLimits, tariff: Tariff, runner: Runner, conflicts: str = "all"):
        self.graph, self.tariff, self.runner = limits.graph, tariff, runner
        graph, study, count = self.graph, self.graph.seabed.study, self.graph.turbines
        self._conflicts, self._through = graph.conflicts(conflicts), limits.through
        numbers = np.arange(len(graph.paths))
        if conflicts == "links":
            numbers = np.array([routes[0] for routes in graph.between.values()])
        numbers = numbers[~np.isin(numbers, locked_routes_of(graph, open_=True))]
        source, target = np.r_[graph.ends[numbers], graph.ends[numbers, ::-1]].T
        order = np.argsort(source, kind="stable")[: np.count_nonzero(source < count)]
        self._arcs = source[order], target[order], np.tile(numbers, 2)[order]
        self._rated_kw = np.rint(study.rated_kw).astype(int)
        self._arrays = self._problem(limits)
        self._stored = Problem._make(
            runner.store(a) if isinstance(a, np.ndarray) else a for a in self._arrays
        )

    def _problem(self, limits: SharedLimits) -> Problem:
        graph, tariff, count = self.graph, self.tariff, self.graph.turbines
        settings, nothing = graph.seabed.study.settings, np.empty(0, int)
        cables = (settings.max_cables_per_turbine or count + 1) - locked_ends(graph)[1]
        max_children = np.minimum(cables - 1, 1 if settings.topology == "radial" else count)
        sizes = np.arange(count + 1)
        fewest, most = settings.min_turbines_per_feeder or 1, settings.max_turbines_per_feeder or count
        misfit = np.maximum(np.maximum(np.minimum(fewest - sizes, sizes), sizes - most), 0)
        max_load = np.full(len(graph.paths), tariff.units.sum())
        for pair, lock in graph.locks.items():
            if lock.type_index is not None:
                max_load[graph.between[pair]] = (
                    graph.seabed.study.carrying_a[lock.type_index] / tariff.unit_a + 1e-6
                )
        max_load = max_load if max_load.min() < tariff.capacity else nothing
        max_power = np.r_[np.zeros(count, int), np.rint(limits.power_kw).astype(int)]
        limited = (
            misfit.any() or max_children.min() < count - 1 or max_power[count:].min() < self._rated_kw.sum()
        )
        return Problem(
            turbines=count,
            limited=bool(limited or limits.gap_room or len(max_load)),
            bays=np.r_[np.zeros(count, int), limits.bays],
            excess=tariff.excess,
            per_m=tariff.per_m,
            feeder_cost=tariff.feeder_cost,
            length=graph.cable_m,
            fixed=graph.fixed_cost - _LOCK_REWARD * tariff.link_cost * graph.locked,
            arc_start=nothing,
            arc_node=nothing,
            arc_route=nothing,
            clash_start=self._conflicts.indptr,
            clash=self._conflicts.indices,
            max_children=np.r_[max_children, np.full(len(limits.bays), count)],
            misfit=misfit,
            max_power=max_power,
            gap_start=np.r_[0, self._through.sum(axis=1).cumsum()],
            gap=np.nonzero(self._through)[1],
            gap_room=np.array(limits.gap_room, int),
            max_load=max_load,
        )

    def anneal(
        self, start: Ints, turbines: Ints, schedule: Schedule, seed: int, go_on: Callable[[int], bool]
    ) -> Outcome:
        """`go_on` is told the visits about to be made, and ends the annealing by returning False."""
        rng, store, size = np.random.default_rng(seed), self.runner.store, len(turbines)
        problem, tree = self._among(turbines), self._state(start)
        archive = self._archive(schedule.sweeps, size, rng)
        order = store(turbines[rng.random((16, size)).argsort(axis=1)])
        variates = store(rng.exponential(size=_VARIATES))
        unit = np.full(BREACHES, self.tariff.link_cost)
        unit[[OVERLOAD, STRAIN]] /= self.tariff.units.mean()
        unit[OVERDRAW] /= self._rated_kw.mean()
        prices, share = np.full(BREACHES, 0.5), np.full(BREACHES, 0.15)  # of visits that may end with each
        prices[SURPLUS], share[OVERLOAD], share[[SURPLUS, CLASHES]] = 2, 0.6, 0.3
        for temperature, sweeps in schedule.steps(size):
            if not go_on(sweeps * size):
                break
            broken, heat = store(np.zeros(BREACHES, int)), temperature * self.tariff.link_cost
            draw = int(rng.integers(1 << 30))
            self.runner.run_sweeps(
                problem, tree, archive, store(prices * unit), heat, sweeps, order, variates, draw, broken
            )
            prices = adapted(prices, np.array(broken) > share * (sweeps * size))
        width = self.tariff.most_turbines
        members, routes = (
            np.reshape(archive.slot_turbines, (-1, width)),
            np.reshape(archive.slot_routes, (-1, width)),
        )
        radial = self.graph.seabed.study.settings.topology == "radial"
        names = [
            "branching" if radial and place == BRANCHES else rule for place, rule in enumerate(BREACHED_RULES)
        ]
        return Outcome(
            np.array(tree.best_route) if tree.totals[BEST] < np.inf else None,
            float(tree.totals[BEST]),
            np.array(tree.route),
            {rule: int(total) for rule, total in zip(names, tree.totals, strict=False)},
            CircuitRows(members, routes, np.full(len(members), -1))[members[:, 0] >= 0],
        )

    def _among(self, turbines: Ints) -> Problem:
        """The kernel's data, with only the routes among these turbines and to the substations."""
        count, (source, target, route) = self.graph.turbines, self._arcs
        open_ = np.isin(source, turbines) & (np.isin(target, turbines) | (target >= count))
        return self._stored._replace(
            arc_start=self.runner.store(np.searchsorted(source[open_], np.arange(count + 1))),
            arc_node=self.runner.store(target[open_]),
            arc_route=self.runner.store(route[open_]),
        )

    def _archive(self, sweeps: int, size: int, rng: np.random.Generator) -> Archive:
        # Pricing a feeder takes the square of its turbines, so fewer large ones are archived.
        count, width, store = self.graph.turbines, self.tariff.most_turbines, self.runner.store
        slots = min(sweeps * size // 20 + 50, 100 * size, 16_000, 6_000_000 // width**2) | 1
        return Archive(
            token=store(rng.integers(1, 1 << 60, count)),
            slot_key=store(np.zeros(slots, int)),
            slot_cost=store(np.zeros(slots)),
            slot_turbines=store(np.full(slots * width, -1)),
            slot_routes=store(np.full(slots * width, -1)),
            head=store(np.zeros(count, int)),
            key=store(np.zeros(count, int)),
            cost=store(np.zeros(count)),
        )

    def _state(self, plan: Ints) -> State:
        problem, count, nodes = self._arrays, self.graph.turbines, len(self.graph.seabed.nodes)
        tree = orient_tree(self.graph, plan)
        load, size, power = (
            tree.loads(own) for own in (self.tariff.units, np.ones(count, int), self._rated_kw)
        )
        power = np.r_[power, np.bincount(tree.parent, power, nodes)[count:].astype(int)]
        children, heads = np.bincount(tree.parent, minlength=nodes), tree.parent >= count
        hits = np.bincount(self._conflicts[tree.route].indices, minlength=self._conflicts.shape[0])
        gap_use = self._through[tree.route].sum(axis=0)
        totals = np.zeros(BEST + 1)
        totals[OVERLOAD], totals[MISFIT] = (
            problem.excess[load[heads]].sum(),
            problem.misfit[size[heads]].sum(),
        )
        totals[CLASHES] = hits[tree.route].sum() // 2
        for place, excess in {
            SURPLUS: (children - problem.bays)[count:],
            BRANCHES: children - problem.max_children,
            OVERDRAW: (power - problem.max_power)[count:],
            JAMS: gap_use - problem.gap_room,
            STRAIN: load - problem.max_load[tree.route] if len(problem.max_load) else 0,
        }.items():
            totals[place] = np.maximum(excess, 0).sum()
        cables = problem.length[tree.route] @ problem.per_m[load] + self.graph.fixed_cost[tree.route].sum()
        totals[COST] = cables + problem.feeder_cost[heads.sum()]
        totals[BEST] = np.inf if totals[:BREACHES].any() else totals[COST]
        state = State(
            parent=np.r_[tree.parent, np.arange(count, nodes)],
            route=tree.route,
            load=load,
            size=size,
            power=power,
            children=children,
            hits=hits,
            gap_use=gap_use,
            totals=totals,
            best_route=tree.route,
            change=np.zeros(BREACHES, int),
            place=np.full(nodes, -1),
            path=np.zeros(count, int),
            turned=np.zeros(count),
            freed=np.zeros(count),
        )
        return State(*map(self.runner.store, state))
