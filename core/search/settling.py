"""From cables in their lanes to a layout that the run keeps."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Ints
from ..model.costs.rates import Rates, rates_of
from ..model.farm.layout import Layout
from ..model.rules.inspection import Inspection
from ..model.rules.table import violations_of
from ..routing.detours import tighten
from ..routing.graph import RouteGraph, ties_beside
from ..routing.lanes.laying import Placement
from .clock import Stopped
from .recombine.circuits import price_circuits
from .run import Run
from .tree import circuit_rows

SIZING_S = 0.01  # about what the model takes to size cables with ties, for each turbine


def keep_laid(run: Run, laid: Placement, stage: str, types: Ints | None = None) -> float:
    """Offer the run these cables. Returns their objective, or infinity if they break a rule.

    `types` are only heeded with ties.
    """
    if laid.conflicting:
        run.obstacles["spacing"] += 1
        return np.inf
    study, plan = run.study, np.array(laid.routes)
    layout = laid.graph.layout(plan)
    # The model's own sizing is slow with ties, but the search's knows none beside its circuits.
    if len(plan) > study.count and not ties_beside(study):
        layout = with_types(layout, tied_types(laid.graph, plan) if types is None else types)
    return _keep_checked(run, layout, stage)


def tightened(run: Run, laid: Placement, places: Ints) -> Placement:
    """With these of its cables on the cheapest ways that the others leave them, as far as time allows."""
    graph, routes, tree = laid.graph, laid.routes, np.array(laid.routes[: run.study.count])
    if laid.conflicting or not len(places):
        return laid
    feeders = graph.count_feeders(tree)
    circuits = price_circuits(graph, run.rates, circuit_rows(graph, tree), feeders)
    per_m = circuits.by_route(circuits.per_m, tree)
    with suppress(Stopped):
        for place in places.tolist():
            routes = tighten(graph, routes, place, per_m[place] if place < len(tree) else per_m.min())
    return replace(laid, routes=routes)


def size_again(run: Run) -> None:
    """Let the model choose the types of the best layout with ties, which it does better than the search."""
    in_time = run.clock.left_s() > SIZING_S * run.study.count and not run.clock.over()
    if in_time and run.layouts and len((best := run.layouts[-1]).cables) > run.study.count:
        locked = {frozenset((lock.source, lock.target)): lock.type_index for lock in run.study.site.locked}
        cables = [replace(c, type_index=locked.get(frozenset((c.source, c.target)))) for c in best.cables]
        _keep_checked(run, replace(best, cables=tuple(cables)), "sizing")


def _keep_checked(run: Run, layout: Layout, stage: str) -> float:
    study = run.study
    inspection = Inspection.with_loads(study, layout)
    priced, nodes_xy, violations = (
        inspection.priced,
        inspection.nodes_xy,
        violations_of(inspection, ["circuits", "farm"]),
    )
    run.obstacles.update(sorted({violation.rule for violation in violations}))
    bays = np.bincount([max(c.source, c.target) for c in layout.cables], minlength=len(nodes_xy))
    if violations or (bays[study.count :] > run.bays).any():
        return np.inf
    return run.keep_priced(priced.layout, priced.cost, stage)


def with_types(layout: Layout, types: Ints) -> Layout:
    cables = zip(layout.cables, types.tolist(), strict=True)
    return replace(
        layout, cables=tuple(c if c.type_index is not None else replace(c, type_index=k) for c, k in cables)
    )


def tied_types(graph: RouteGraph, plan: Ints, rates: Rates | None = None) -> Ints:
    """The type of each route of a plan, by the search's own sizing."""
    study, rows = graph.seabed.study, circuit_rows(graph, plan)
    if rates is None or study.settings.objective == "length":  # which says nothing about types
        objective = "capex" if study.settings.objective == "capex" else "lifecycle"
        rates = best_types(graph, rates_of(study, objective), plan)[0]
    circuits = price_circuits(graph, rates, rows, graph.count_feeders(plan))
    return circuits.by_route(circuits.types, plan).astype(int)


def best_types(graph: RouteGraph, rates: Rates, plan: Ints) -> tuple[Rates, float]:
    """The rates of as many types as are allowed, chosen for this plan, and its cost under them.

    Types in use are dropped one at a time, and then exchanged for others while that helps.
    """
    study, rows = graph.seabed.study, circuit_rows(graph, plan)
    feeders, most = graph.count_feeders(plan), study.settings.max_cable_types
    free, usable = (
        price_circuits(graph, rates, rows, feeders),
        set(np.flatnonzero(rates.capacity_a > 0).tolist()),
    )
    if most is None or len(usable) <= most:
        return rates, free.total(rates)
    locked = {lock.type_index for lock in study.site.locked if lock.type_index is not None}
    known: dict[frozenset[int], float] = {}

    def cost(kinds: frozenset[int]) -> float:
        if kinds not in known:
            known[kinds] = price_circuits(graph, rates.only(kinds), rows, feeders).total(rates)
        return known[kinds]

    kinds = frozenset(free.types[rows.all_routes >= 0].tolist()) | locked
    while len(kinds) > max(most, len(locked)):
        kinds = min((kinds - {k} for k in sorted(kinds - locked)), key=cost)
    for kind in sorted(usable - kinds, key=lambda k: -rates.capacity_a[k])[: max(most - len(kinds), 0)]:
        kinds |= {kind}
    ladder = sorted(usable, key=lambda k: rates.capacity_a[k])
    while True:
        steps = [(a, b) for place, a in enumerate(ladder) for b in ladder[max(place - 2, 0) : place + 3]]
        swaps = [kinds - {a} | {b} for a, b in steps if a in kinds - locked and b not in kinds]
        if (better := min([kinds, *swaps], key=cost)) == kinds:
            return rates.only(kinds), cost(kinds)
        kinds = better
