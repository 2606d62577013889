"""Which cable types a plan should use, where the study limits their number."""

from functools import cache

import numpy as np

from ...geometry.arrays import Ints
from ...model.costs.rates import Rates, rates_of
from ...model.costs.sizing import cheapest_sets
from ...routing.graph import RouteGraph
from .circuits import CircuitBatch, price_circuits
from .plan import circuit_rows

TypeSet = frozenset[int]

_PRICED_SETS = 6  # of each ranking are priced in full


def usable_types(rates: Rates) -> TypeSet:
    return frozenset(np.flatnonzero(rates.capacity_a > 0).tolist())


def ranked_type_sets(graph: RouteGraph, rates: Rates, plan: Ints) -> list[tuple[float, TypeSet]]:
    """Return some sets of as many types as are allowed, each with the plan's cost, the cheapest first.

    The cost is infinite for a set with which the plan breaks a rule.
    """
    batch = CircuitBatch(graph, circuit_rows(graph, plan))
    feeders = graph.count_feeders(plan)
    free = batch.priced(rates, feeders)
    most = graph.seabed.study.settings.max_cable_types
    if most is None or len(usable_types(rates)) <= most:
        return [(free.total(rates), usable_types(rates))]
    exists = batch.route >= 0
    costs = (batch.type_prices(rates, feeders) * np.maximum(batch.cable_m, 1e-9)[..., None])[exists]
    # These costs know nothing of ties or of the voltage drop, for which larger types may be needed. So
    # sets are also ranked with no type smaller than the one that each cable takes when it is free to.
    upsized = np.where(rates.capacity_a >= rates.capacity_a[free.types[exists], None], costs, np.inf)
    sets = {
        frozenset(kinds)
        for table in (costs, upsized)
        for _, kinds in cheapest_sets(table, most)[:_PRICED_SETS]
    }
    cost_of = cache(lambda kinds: batch.priced(rates.only(kinds), feeders).total(rates))
    ranked = sorted(sorted(sets, key=sorted), key=cost_of)
    # Ties can make a set pay that neither table shows, so the best set's neighbours are priced too.
    while ranked and batch.is_tied.any() and (near := set(neighbouring_sets(rates, ranked[0])) - set(ranked)):
        ranked = sorted([*ranked, *sorted(near, key=sorted)], key=cost_of)
    return [(cost_of(kinds), kinds) for kinds in ranked] or [(np.inf, usable_types(rates))]


def neighbouring_sets(rates: Rates, kinds: TypeSet) -> list[TypeSet]:
    """Return the sets in which one of these types is exchanged for the next smaller or larger."""
    ladder = sorted(usable_types(rates), key=lambda kind: (rates.capacity_a[kind], kind))
    steps = [*zip(ladder, ladder[1:], strict=False), *zip(ladder[1:], ladder, strict=False)]
    return [kinds - {old} | {new} for old, new in steps if old in kinds and new not in kinds]


def types_of(graph: RouteGraph, plan: Ints, rates: Rates | None = None) -> Ints:
    """Return the type of each route of a plan, by the search's own sizing.

    Args:
        rates: Those of the types that may be used. Without them, the best set is chosen first.
    """
    study = graph.seabed.study
    if rates is None or study.settings.objective == "length":  # which says nothing about types
        rates = rates_of(study, "capex" if study.settings.objective == "capex" else "lifecycle")
        rates = rates.only(ranked_type_sets(graph, rates, plan)[0][1])
    circuits = price_circuits(graph, rates, circuit_rows(graph, plan), graph.count_feeders(plan))
    return circuits.by_route(circuits.types, plan).astype(int)
