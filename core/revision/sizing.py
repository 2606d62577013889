"""Types for a revised layout. A cable keeps its earlier type wherever the rules allow."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import networkx as nx
import numpy as np
import shapely

from ..model.assess import with_locks
from ..model.costs.network import trace_network
from ..model.costs.rates import rates_of
from ..model.farm.layout import Layout
from ..model.farm.study import Study
from ..model.rules.findings import Finding
from ..model.rules.inspection import Inspection
from ..model.rules.table import RULES, violations_of
from .earlier import Earlier, Pair, pair_of

Types = dict[Pair, int]


def earlier_types(earlier: Earlier) -> Types:
    """Return the types that a revision tries to keep. With a `change_price` it takes the cheapest instead."""
    if earlier.study.settings.change_price is not None:
        return {}
    kinds = {pair: old.cable.type_index for pair, old in earlier.by_pair.items()}
    return {pair: kind for pair, kind in kinds.items() if kind is not None}


def size_cables(study: Study, layout: Layout, wanted: Types) -> tuple[Inspection, list[Finding]]:
    """Give each cable its `wanted` type if it can have it, and else the best one.

    Returns:
        The priced layout, and the violations that no choice of types avoids. Routes are not checked.
    """
    capacity_a = rates_of(study).capacity_a
    network = trace_network(layout, study.count)
    loads_a = {
        pair_of(c): study.design_a[own].sum() for c, own in zip(network.cables, network.carried, strict=True)
    }
    wanted = {pair: kind for pair, kind in wanted.items() if loads_a.get(pair, np.inf) <= capacity_a[kind]}
    sized, broken = _sized(study, layout, wanted)
    if not broken or not wanted:
        return sized, broken

    largest, unavoidable = with_largest_types(study, layout)
    if unavoidable:
        return largest, unavoidable
    for held in _fewer_held(study, sized, broken, wanted):
        sized, broken = _sized(study, layout, held)
        if not broken:
            break
    else:
        return sized, broken

    # Some of the cables that were freed can have their types back.
    types = _types_of(sized)
    for pair in [pair for pair in wanted if types[pair] != wanted[pair]]:
        trial, broken = _sized(study, layout, types | {pair: wanted[pair]})
        if not broken:
            sized = trial
            types = _types_of(trial)
    return sized, []


def with_largest_types(study: Study, layout: Layout) -> tuple[Inspection, list[Finding]]:
    """Return what `size_cables` does, but at once: where the largest type breaks a rule, so does any."""
    largest = int(rates_of(study).capacity_a.argmax())
    sized, broken = _sized(study, layout, {pair_of(cable): largest for cable in layout.cables})
    return sized, [finding for finding in broken if finding.rule != "cable_types"]


def _fewer_held(study: Study, sized: Inspection, broken: list[Finding], wanted: Types) -> Iterator[Types]:
    """Yield the wanted types without those of the circuits at fault, and then without the rarest ones too."""
    on_circuits = [finding for finding in broken if RULES[finding.rule].scope == "circuits"]
    at_fault = {pair for circuit in circuits_at(sized, on_circuits) for pair in circuit}
    held = {pair: kind for pair, kind in wanted.items() if pair not in at_fault}
    if at_fault:
        yield held
    commonest = [kind for kind, _ in Counter(held.values()).most_common(study.settings.max_cable_types)]
    for count in range(len(commonest), -1, -1):
        yield {pair: kind for pair, kind in held.items() if kind in commonest[:count]}


def _sized(study: Study, layout: Layout, types: Types) -> tuple[Inspection, list[Finding]]:
    typed_locks = {
        pair_of(lock): lock.type_index for lock in study.site.locked if lock.type_index is not None
    }
    cables = (replace(cable, type_index=(types | typed_locks).get(pair_of(cable))) for cable in layout.cables)
    inspection = Inspection.with_loads(study, with_locks(study, replace(layout, cables=tuple(cables))))
    broken = violations_of(inspection, ["circuits", "farm"])
    count = (replace(finding, rule="cable_types") for finding in RULES["cable_types"].check(inspection))
    return inspection, broken + [finding for finding in count if finding.is_violation]


def _types_of(inspection: Inspection) -> Types:
    return {pair_of(cable): cable.type_index for cable in inspection.cables if cable.type_index is not None}


def circuits_of(pairs: Collection[Pair], turbines: int) -> list[set[Pair]]:
    """Group cables into circuits: each feeder, together with those that it is tied to."""
    joined = nx.utils.UnionFind()
    for low, high in pairs:
        if high < turbines:
            joined.union(low, high)
    circuits: dict[int, set[Pair]] = {}
    for pair in pairs:
        circuits.setdefault(joined[pair[0]], set()).add(pair)
    return list(circuits.values())


def circuits_at(inspection: Inspection, findings: list[Finding]) -> list[set[Pair]]:
    """Return the circuits on which these findings lie."""
    pairs = [pair_of(cable) for cable in inspection.cables]
    nearest = {pairs[shapely.distance(inspection.lines, shapely.Point(one.xy)).argmin()] for one in findings}
    return [circuit for circuit in circuits_of(pairs, inspection.study.count) if circuit & nearest]
