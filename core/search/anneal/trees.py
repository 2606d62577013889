"""Simulated annealing of a cable tree. This file sets up the data, and `kernel.py` makes the moves."""

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..plans.locks import locked_ends, locks_stated
from ..plans.plan import orient_tree
from ..plans.rows import CircuitRows
from ..plans.space import SearchSpace
from ..plans.tariff import Tariff
from . import state
from .compiled import Runner
from .schedule import GoOn, Outcome, Schedule, adapted
from .state import Archive, Problem, State
from .tuning import TUNING

_VARIATES = 1 << 14
_LOCK_REWARD = 1e5  # in typical links, so that no exchange gains enough to give up a locked cable


class TreeAnnealer:
    """One search space and tariff in the kernel's form. Several threads may anneal on it at once.

    Args:
        conflicts: The kind of conflicts to avoid, as `RouteGraph.conflicts` names them.
    """

    def __init__(self, space: SearchSpace, tariff: Tariff, runner: Runner, conflicts: str = "all") -> None:
        self.space = space
        self.graph = graph = space.graph
        self.tariff = tariff
        self.runner = runner
        self._conflicts = graph.conflicts(conflicts)
        self._limited = space.limited
        self._fixed_cost = space.fixed_cost
        numbers = np.arange(len(graph.paths))
        if conflicts == "links":  # where feeders may cross, only the cheapest way is of use
            numbers = np.array([routes[0] for routes in graph.between.values()])
        numbers = numbers[~np.isin(numbers, locks_stated(graph, as_open=True))]
        source, target = np.r_[graph.ends[numbers], graph.ends[numbers, ::-1]].T
        order = np.argsort(source, kind="stable")[: np.count_nonzero(source < graph.turbines)]
        self._arcs = source[order], target[order], np.tile(numbers, 2)[order]
        self._rated_kw = np.rint(space.study.rated_kw).astype(int)
        self._arrays = self._problem()
        self._stored = Problem._make(
            runner.store(a) if isinstance(a, np.ndarray) else a for a in self._arrays
        )

    def anneal(self, start: Ints, turbines: Ints, schedule: Schedule, seed: int, go_on: GoOn) -> Outcome:
        """Anneal from the plan `start`, moving only these turbines, which must make up whole feeders."""
        rng = np.random.default_rng(seed)
        store = self.runner.store
        size = len(turbines)
        problem = self._among(turbines)
        tree = self._state(start)
        archive = self._archive(schedule.sweeps, size, rng)
        order = store(turbines[rng.random((16, size)).argsort(axis=1)])
        variates = store(rng.exponential(size=_VARIATES))
        penalties, allowed_share, unit_cost = self._first_penalties()
        for temperature, sweeps in schedule.steps(size):
            if not go_on(sweeps * size):
                break
            violated = store(np.zeros(state.RULE_COUNT, int))
            heat = temperature * self.tariff.link_cost
            draw = int(rng.integers(1 << 30))
            weights = store(penalties * unit_cost)
            self.runner.run_sweeps(
                problem, tree, archive, weights, heat, sweeps, order, variates, draw, violated
            )
            penalties = adapted(penalties, np.array(violated) > allowed_share * (sweeps * size))
        members = np.reshape(archive.slot_turbines, (-1, self.tariff.most_turbines))
        routes = np.reshape(archive.slot_routes, members.shape)
        return Outcome(
            plan=np.array(tree.best_route) if tree.totals[state.BEST] < np.inf else None,
            cost=float(tree.totals[state.BEST]),
            last_plan=np.array(tree.route),
            violations=self._violations(tree),
            circuits=CircuitRows(members, routes, np.full(len(members), -1))[members[:, 0] >= 0],
        )

    def _first_penalties(self) -> tuple[Floats, Floats, Floats]:
        """Return by rule the penalty, the share of visits that may break it, and a penalty's unit."""
        penalties = np.full(state.RULE_COUNT, TUNING.first_penalty)
        penalties[state.FEEDERS] = TUNING.first_feeder_penalty
        allowed_share = np.full(state.RULE_COUNT, TUNING.rare_share)
        allowed_share[state.AMPACITY] = TUNING.overload_share
        allowed_share[[state.FEEDERS, state.CONFLICTS]] = TUNING.conflict_share
        unit_cost = np.full(state.RULE_COUNT, self.tariff.link_cost)
        unit_cost[[state.AMPACITY, state.LOCKED_TYPE]] /= self.tariff.units.mean()
        unit_cost[state.SUBSTATION_CAPACITY] /= self._rated_kw.mean()
        return penalties, allowed_share, unit_cost

    def _violations(self, tree: State) -> dict[str, int]:
        is_radial = self.space.study.settings.topology == "radial"
        places = {
            "ampacity": state.AMPACITY,
            "feeders": state.FEEDERS,
            "crossing": state.CONFLICTS,
            "branching" if is_radial else "turbine_cables": state.TURBINE_CABLES,
            "feeder_size": state.FEEDER_SIZE,
            "substation_capacity": state.SUBSTATION_CAPACITY,
            "locked": state.LOCKED_TYPE,
        }
        violations = {rule: int(tree.totals[place]) for rule, place in places.items()}
        excess = np.maximum(np.array(tree.limit_use, int) - self._arrays.route_limit, 0)
        for limit in np.flatnonzero(excess).tolist():
            rule = self.space.rule_of(2 * len(self.space.bays) + limit)
            violations[rule] = violations.get(rule, 0) + int(excess[limit])
        return violations

    def _problem(self) -> Problem:
        """Return the kernel's data as arrays, but for the arcs, which differ between annealings."""
        graph = self.graph
        space = self.space
        study = space.study
        tariff = self.tariff
        count = graph.turbines
        nothing = np.empty(0, int)
        cables = (study.settings.max_cables_per_turbine or count + 1) - locked_ends(graph).beside
        max_children = np.minimum(cables - 1, 1 if study.settings.topology == "radial" else count)
        sizes = np.arange(count + 1)
        fewest, most = study.feeder_size_range
        size_violation = np.maximum(np.maximum(np.minimum(fewest - sizes, sizes), sizes - most), 0)
        max_load = np.full(len(graph.paths), tariff.units.sum())
        for pair, lock in graph.locks.items():
            if lock.type_index is not None:
                max_load[graph.between[pair]] = study.carrying_a[lock.type_index] / tariff.unit_a + 1e-6
        if max_load.min() >= tariff.capacity:
            max_load = nothing
        max_power = np.r_[np.zeros(count, int), np.rint(space.power_kw).astype(int)]
        return Problem(
            turbines=count,
            has_rare_rules=bool(
                size_violation.any()
                or max_children.min() < count - 1
                or max_power[count:].min() < self._rated_kw.sum()
                or space.route_limits
                or len(max_load)
            ),
            bays=np.r_[np.zeros(count, int), space.bays],
            excess=tariff.excess,
            per_m=tariff.per_m,
            feeder_cost=tariff.feeder_cost,
            length=graph.cable_m,
            fixed=self._fixed_cost - _LOCK_REWARD * tariff.link_cost * graph.locked,
            arc_start=nothing,
            arc_node=nothing,
            arc_route=nothing,
            conflict_start=self._conflicts.indptr,
            conflict=self._conflicts.indices,
            max_children=np.r_[max_children, np.full(len(space.bays), count)],
            size_violation=size_violation,
            max_power=max_power,
            limit_start=np.r_[0, self._limited.sum(axis=1).cumsum()],
            limit=np.nonzero(self._limited)[1],
            route_limit=np.array(space.route_limits, int),
            max_load=max_load,
        )

    def _among(self, turbines: Ints) -> Problem:
        """Return the kernel's data, with only the routes among these turbines and to the substations."""
        count = self.graph.turbines
        source, target, route = self._arcs
        is_open = np.isin(source, turbines) & (np.isin(target, turbines) | (target >= count))
        return self._stored._replace(
            arc_start=self.runner.store(np.searchsorted(source[is_open], np.arange(count + 1))),
            arc_node=self.runner.store(target[is_open]),
            arc_route=self.runner.store(route[is_open]),
        )

    def _archive(self, sweeps: int, size: int, rng: np.random.Generator) -> Archive:
        count = self.graph.turbines
        width = self.tariff.most_turbines
        store = self.runner.store
        # Pricing a feeder takes the square of its turbines, so fewer large ones are archived.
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
        """Count from scratch all that the kernel then keeps up to date."""
        problem = self._arrays
        count = self.graph.turbines
        nodes = len(self.graph.seabed.nodes)
        tree = orient_tree(self.graph, plan)
        load = tree.loads(self.tariff.units)
        size = tree.loads(np.ones(count, int))
        power = tree.loads(self._rated_kw)
        power = np.r_[power, np.bincount(tree.parent, power, nodes)[count:].astype(int)]
        children = np.bincount(tree.parent, minlength=nodes)
        is_head = tree.parent >= count
        conflict_count = np.bincount(self._conflicts[tree.route].indices, minlength=self._conflicts.shape[0])
        limit_use = self._limited[tree.route].sum(axis=0)
        totals = np.zeros(state.BEST + 1)
        totals[state.CONFLICTS] = conflict_count[tree.route].sum() // 2
        for place, excess in {
            state.AMPACITY: problem.excess[load[is_head]],
            state.FEEDER_SIZE: problem.size_violation[size[is_head]],
            state.FEEDERS: (children - problem.bays)[count:],
            state.TURBINE_CABLES: children - problem.max_children,
            state.SUBSTATION_CAPACITY: (power - problem.max_power)[count:],
            state.ROUTE_LIMITS: limit_use - problem.route_limit,
            state.LOCKED_TYPE: load - problem.max_load[tree.route] if len(problem.max_load) else 0,
        }.items():
            totals[place] = np.maximum(excess, 0).sum()
        cables = problem.length[tree.route] @ problem.per_m[load] + self._fixed_cost[tree.route].sum()
        totals[state.COST] = cables + problem.feeder_cost[is_head.sum()]
        totals[state.BEST] = np.inf if totals[: state.RULE_COUNT].any() else totals[state.COST]
        arrays = State(
            parent=np.r_[tree.parent, np.arange(count, nodes)],
            route=tree.route,
            load=load,
            size=size,
            power=power,
            children=children,
            conflict_count=conflict_count,
            limit_use=limit_use,
            totals=totals,
            best_route=tree.route,
            change=np.zeros(state.RULE_COUNT, int),
            place=np.full(nodes, -1),
            path=np.zeros(count, int),
            part_change=np.zeros(count),
            cut_change=np.zeros(count),
        )
        return State(*map(self.runner.store, arrays))
