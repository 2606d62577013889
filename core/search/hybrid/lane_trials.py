"""Putting plans in lanes, and learning from it what they really cost and where they do not fit."""

import numpy as np

from ...geometry.arrays import Ints
from ...routing.lanes.laying import Placement, lay_cables
from ..plans.locks import with_locked_ties
from ..plans.type_sets import types_of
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
        self._done: set[frozenset[int]] = set()
        self._fitting: list[Ints] = []
        self._cheapest: tuple[Placement, Ints | None] | None = None

    def lay_best(self, store: PlanStore) -> bool:
        """Put the store's best plan in lanes, unless that is done.

        Returns:
            False if it does not fit. The store's search space has then learnt why, and the store has gone
            back to an earlier plan.
        """
        best = store.best
        if best is None or frozenset(best.plan.tolist()) in self._done:
            return True
        plan = best.plan
        begun_s = self._run.clock.control.seconds()
        types = types_of(store.graph, plan, store.rates) if len(plan) > store.graph.turbines else None
        placement, broken = self._lay(store, plan, types, best.stage)
        self.seconds = self._run.clock.control.seconds() - begun_s

        diverted = np.array(store.graph.add(placement.chosen))[: len(plan)]
        for bottleneck in placement.bottlenecks:
            store.space.learn_bottleneck(bottleneck)
        if not broken:
            self._done |= {frozenset(plan.tolist()), frozenset(diverted.tolist())}
            self._fitting = [*self._fitting[-_REMEMBERED:], diverted]
            self._learn_costs(store, diverted, placement)
        elif store.space.has_room_for(plan):  # no bottleneck explains it
            self._learn_failure(store, plan, placement, broken[0])
        store.fall_back_on(diverted)
        store.choose_again([*self._fitting, plan])
        return not broken

    def polish(self, store: PlanStore) -> None:
        """Do what is worth doing only once: further ties, and each route at its own cable's price."""
        run = self._run
        if self.lay_best(store) and store.best and ties_may_pay(run.study, run.rates):
            types = types_of(store.graph, store.best.plan, store.rates)
            plan, types = with_further_ties(
                store.graph, store.circuits, store.best.plan, types, run.clock.over
            )
            if len(plan) > len(store.best.plan):
                run.clock.allow(LAST_WORD_S)
                self._lay(store, plan, types, "ties")
        if self._cheapest:
            placement, chosen_types = self._cheapest
            longest_first = np.argsort(-placement.graph.length_m[placement.routes], kind="stable")
            keep_placement(run, tightened(run, placement, longest_first), "tightening", chosen_types)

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
        cost, broken = keep_placement(run, placement, stage, types)
        if cost < self.cost:
            self._cheapest = placement, types
            self.cost = cost
        return placement, broken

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
