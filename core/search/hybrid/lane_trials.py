"""Putting plans in lanes, and learning from it what they really cost and where they do not fit."""

from collections.abc import Callable, Hashable

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...routing.direct import direct_paths
from ...routing.graph import Route
from ...routing.lanes.laying import Placement, lay_cables
from ...routing.seabed import Seabed
from ..plans.locks import with_locked_ties
from ..plans.type_sets import types_of, usable_types
from ..recombine.steps import ties_may_pay
from ..session.keeping import cable_prices, keep_placement, tightened
from ..session.run import Run
from .further_ties import with_further_ties
from .store import PlanStore
from .tuning import TUNING

LAST_WORD_S = 0.4  # a stopped search may take this long to put its best plan in lanes
_REMEMBERED = 5  # of the plans that did fit, to go back to


class LaneTrials:
    """Turns the plans of one search space into layouts for the run.

    Attributes:
        seconds: How long the last plan took.
        cost: The objective of the cheapest layout that was made here.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.seconds = 0.0
        self.cost = np.inf
        self._done: set[Hashable] = set()
        self._fitting: list[Ints] = []
        self._cheapest: tuple[Placement, Ints | None] | None = None

    def has_laid_best(self, store: PlanStore) -> bool:
        return store.best is not None and _key(store, store.best.plan) in self._done

    def lay_best(self, store: PlanStore) -> bool:
        """Put the store's best plan in lanes, unless that is done.

        Returns:
            False if it does not fit. The store's search space has then learnt why, and the store has gone
            back to an earlier plan.
        """
        best = store.best
        if best is None or self.has_laid_best(store):
            return True
        plan = best.plan
        begun_s = self._run.clock.control.seconds()
        types = types_of(store.graph, plan, store.rates) if len(plan) > store.graph.turbines else None
        placement, broken = self._lay(store, plan, types, best.stage)
        self.seconds = self._run.clock.control.seconds() - begun_s

        # A placement numbers its routes in a graph of its own. `plan` and `diverted` are the store's numbers,
        # before and after the lanes sent some cables another way.
        diverted = np.array(store.graph.add(placement.chosen))[: len(plan)]
        for bottleneck in placement.bottlenecks:
            store.space.learn_bottleneck(bottleneck)
        if not broken:
            self._done |= {_key(store, plan), _key(store, diverted)}
            self._fitting = [*self._fitting[-_REMEMBERED:], diverted]
            self._learn_costs(store, diverted, placement)
        elif store.space.has_room_for(plan):  # no bottleneck explains it
            self._learn_failure(store, plan, placement, broken[0])
        store.fall_back_on(diverted)
        store.choose_again([*self._fitting, plan])
        return not broken

    def move_substations(self, substations_xy: Floats) -> bool:
        """Lay the cheapest layout to substations at these positions. Returns whether that is cheaper."""
        run = self._run
        before = self.cost
        if self._cheapest:
            placement, types = self._cheapest
            seabed = run.routes.seabed(substations_xy)
            if sketch := _moved_routes(seabed, placement.chosen, run.clock.checkpoint):
                self._keep(lay_cables(seabed, sketch, run.clock.checkpoint), "placing", types)
        return self.cost < before

    def add_further_ties(self, store: PlanStore) -> None:
        """Lay the best plan with the ties that pay beyond the one that a circuit can hold."""
        run = self._run
        if self.lay_best(store) and store.best and ties_may_pay(run.study, run.rates):
            types = types_of(store.graph, store.best.plan, store.rates)
            plan, types = with_further_ties(
                store.graph, store.circuits, store.best.plan, types, run.clock.over
            )
            if len(plan) > len(store.best.plan):
                run.clock.allow(LAST_WORD_S)
                self._lay(store, plan, types, "ties")

    def tighten_all(self) -> None:
        """Route each cable of the cheapest layout again, at its own price and between its neighbours."""
        if self._cheapest:
            placement, types = self._cheapest
            longest_first = np.argsort(-placement.graph.length_m[placement.routes], kind="stable")
            self._keep(tightened(self._run, placement, longest_first), "tightening", types)

    def _lay(
        self, store: PlanStore, plan: Ints, types: Ints | None, stage: str
    ) -> tuple[Placement, list[str]]:
        """Offer the run this plan in its lanes. Also returns the rules that it breaks there."""
        run = self._run
        graph = store.graph
        routes = with_locked_ties(graph, plan)
        chosen = [graph.route(number) for number in routes]
        placement = lay_cables(graph.seabed, chosen, graph.checkpoint, long_detours=not run.layouts)
        if graph.seabed.is_priced:  # lanes are blind to prices, and may have led a cable onto dear ground
            loss = placement.graph.usual_cost[placement.routes] - graph.usual_cost[routes]
            is_dear = loss > TUNING.dear_lane * graph.usual_cost[plan].mean()
            placement = tightened(run, placement, np.flatnonzero(is_dear))
        return placement, self._keep(placement, stage, types)

    def _keep(self, placement: Placement, stage: str, types: Ints | None) -> list[str]:
        cost, broken = keep_placement(self._run, placement, stage, types)
        if cost < self.cost:
            self._cheapest = placement, types
            self.cost = cost
        return broken

    def _learn_costs(self, store: PlanStore, plan: Ints, placement: Placement) -> None:
        graph = store.graph
        in_lanes = placement.routes[: len(plan)]
        extra_m = placement.graph.cable_m[in_lanes] - graph.cable_m[plan]
        extra_cost = placement.graph.fixed_cost[in_lanes] - graph.fixed_cost[plan]
        extra_cost += extra_m * cable_prices(self._run, graph, plan)
        unexpected = np.abs(extra_cost - store.space.surcharges[plan]).sum()
        if unexpected > TUNING.notable_lanes * abs(store.cost - store.rates.constant):
            store.space.learn_lane_costs(plan, extra_cost)

    def _learn_failure(self, store: PlanStore, plan: Ints, placement: Placement, rule: str) -> None:
        groups = [
            ([cable for cable in cables if cable < len(plan)], rules[0]) for cables, rules in placement.faults
        ]
        if not any(cables for cables, _ in groups):
            # The cables do fit, so a rule such as the voltage drop was broken by those that grew longer.
            grew = placement.graph.length_m[placement.routes[: len(plan)]] > store.graph.length_m[plan]
            is_blamed = grew if rule == "voltage_drop" and grew.any() else np.ones(len(plan), bool)
            groups = [(np.flatnonzero(is_blamed).tolist(), rule)]
        surcharge = TUNING.failure_surcharge * store.tariff().link_cost
        for cables, broken_rule in groups:
            if cables:
                store.space.learn_failure(plan[cables], broken_rule, surcharge)


def _key(store: PlanStore, plan: Ints) -> Hashable:
    """With ties, the store's types go into the layout. Without, the model chooses them from the routes."""
    has_ties = len(plan) > store.graph.turbines
    return frozenset(plan.tolist()), usable_types(store.rates) if has_ties else None


def _moved_routes(seabed: Seabed, routes: list[Route], checkpoint: Callable[[], None]) -> list[Route]:
    """Return the routes with their ends at this seabed's nodes, or none if one of them then finds no way."""
    ends = np.array([route[:2] for route in routes])
    paths = [np.r_[path[:-1], seabed.nodes[b]] for _, b, path in routes]
    is_blocked = ~seabed.legal(ends, paths)
    is_blocked &= [route[:2] not in {lock[:2] for lock in seabed.locked_routes} for route in routes]
    ways_round = direct_paths(seabed, ends, is_blocked, checkpoint)
    moved = []
    for (a, b, _), path, way_round, blocked in zip(routes, paths, ways_round, is_blocked, strict=True):
        if blocked and way_round is None:
            return []
        moved.append((a, b, way_round if blocked and way_round is not None else path))
    return moved
