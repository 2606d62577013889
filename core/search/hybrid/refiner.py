"""The search for the best tree at one position of the substations, round by round."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Ints
from ...routing.graph import RouteGraph
from ...routing.lanes import tighten, untangle
from ..anneal.annealer import Annealer, Outcome, Schedule
from ..anneal.compiled import Runner
from ..anneal.tariff import Tariff, make_tariff
from ..recombine.cover import beyond_region, recombine, regions
from ..recombine.feeders import no_feeders, price_feeders
from ..recombine.pool import FeederPool
from ..recombine.ranking import relax
from ..run import Run
from ..tree import feeder_rows, nearest_tree, no_rows, orient_tree

_COVER_STEPS = 10_000
_PROMISING = 1.002  # a tree within this of the best is worth routing anew


@dataclass(frozen=True, eq=False)
class Job:
    """One annealing. It starts from the best tree unless given another, and heeds these `conflicts`."""

    schedule: Schedule
    conflicts: str = "all"
    start: Ints | None = None
    turbines: Ints | None = None  # those of whole feeders, if the others are to stay as they are


class Refiner:
    """Anneals, routes lanes for what nearly fits, and recombines the feeders seen.

    On a sketch of a graph nothing is routed, and nothing is offered to the run as a layout.
    """

    def __init__(self, run: Run, graph: RouteGraph, sketch: bool = False) -> None:
        self.run, self.graph, self.sketch = run, graph, sketch
        self.best: Ints | None = None
        self.cost = np.inf
        self.fallback = nearest_tree(graph)  # where annealing starts while no tree is legal
        needed = run.study.design_a.sum() / run.rates.capacity_a.max()
        self.feeders = min(run.max_feeders * run.substations, int(1.3 * needed) + 1, graph.turbines)
        self._length_m, self._drop_weight = float(graph.cable_m[self.fallback].sum()), 0.0
        self._routed: set[frozenset[int]] = set()
        self.pool = FeederPool(graph, run.rates, self.tariff().most_turbines, run.max_feeders)
        self._present = no_feeders(self.pool.width)

    def tariff(self) -> Tariff:
        return make_tariff(self.run.study, self.run.rates, self.feeders, self._length_m, self._drop_weight)

    def annealer(self, runner: Runner, conflicts: str) -> Annealer:
        return Annealer(self.graph, self.tariff(), self.run.max_feeders, runner, conflicts)

    @property
    def start(self) -> Ints:
        return self.fallback if self.best is None else self.best

    def patch(self, feeders: int) -> Ints:
        """The turbines of a few neighbouring feeders of the best tree, drawn at random."""
        rng, rows = self.run.rng, self._present.rows
        centres = self._present.centres(self.graph)
        distance = np.abs(centres - rng.choice(centres)) * rng.uniform(0.7, 1.3, len(rows))
        chosen = rows[np.argsort(distance)[:feeders]]
        return chosen.turbine[chosen.used]

    def absorb(self, outcomes: Sequence[Outcome]) -> None:
        run = self.run
        trees = sorted((o for o in outcomes if o.routes is not None), key=lambda o: o.cost)
        # Legal trees first: they must be kept even if time is up.
        sagging = run.obstacles["voltage_drop"]
        costs = [self.offer(o.routes, "annealing", route=False) for o in trees if o.routes is not None]
        if 2 * (run.obstacles["voltage_drop"] - sagging) > len(costs):
            self._drop_weight = min(2 * self._drop_weight + 0.25, 100)
        else:
            self._drop_weight *= 0.8
        for outcome in outcomes:
            if outcome.routes is None:
                run.obstacles.update(rule for rule, count in outcome.breaches.items() if count)
            self.offer(outcome.last_routes if outcome.routes is None else outcome.routes, "lanes")
        self.pool.add(sum((outcome.feeders for outcome in outcomes), no_rows(self.pool.width)), self.feeders)
        self.fallback = outcomes[-1].last_routes

    def recombine(self, effort: float = 1.0) -> None:
        pool, steps = self.pool, int(effort * _COVER_STEPS)
        for centre in regions(pool, self._present, self.run.rng):
            present = self._present
            relaxation = relax(pool, present, beyond_region(pool, present, centre), self.feeders)
            if relaxation is None:
                continue
            for conflicts in ("all",) if self.sketch else ("all", "crossings", "links"):
                routes = recombine(pool, relaxation, present, self.cost, steps, conflicts)
                if routes is not None:
                    self.offer(routes, "recombination")

    def offer(self, routes: Ints, stage: str, route: bool = True) -> float:
        """Keep a tree if it is legal and the best, and return its cost as if it had no conflicts.

        With `route`, a promising tree gets lanes for its conflicts and its bends drawn tight.
        """
        run, graph = self.run, self.graph
        tree = orient_tree(graph, routes)
        children = np.bincount(tree.parent)
        branched = run.study.settings.topology == "radial" and children[: graph.turbines].max() > 1
        if branched or children[graph.turbines :].max() > run.max_feeders:
            return np.inf
        rows = feeder_rows(tree, self.pool.width)
        if rows.width > self.pool.width:
            return np.inf
        prices = price_feeders(graph, run.rates, rows, len(rows))
        run.obstacles.update(set(prices.broken.tolist()) - {""})
        cost, clashing = prices.total(run.rates), bool(graph.clashes(routes))
        if cost < self.cost * (1 - 1e-9) and not clashing:
            self.best, self.cost, self._present = routes, cost, prices
            self.feeders, self._length_m = len(rows), float(graph.cable_m[routes].sum())
            if not self.sketch:
                run.keep(graph.layout(routes), cost, stage)
        if route and not self.sketch and cost < self.cost * _PROMISING:
            self._route_anew(routes)
        return cost

    def _route_anew(self, routes: Ints) -> None:
        if frozenset(routes.tolist()) in self._routed:
            return
        self._routed.add(frozenset(routes.tolist()))
        laid = untangle(self.graph, routes, at_any_price=self.best is None)
        if self.graph.clashes(laid):
            self.run.obstacles["crossing"] += 1
        else:
            self.offer(np.array(laid), "lanes", route=False)
            laid = tighten(self.graph, laid)
            self.offer(np.array(laid), "lanes", route=False)
            self._routed.add(frozenset(laid))
        self.pool.add(feeder_rows(orient_tree(self.graph, laid), self.pool.width), self.feeders)
