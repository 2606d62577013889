"""From cables in their lanes to a layout that the run keeps."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...model.farm.layout import Layout
from ...model.rules.inspection import Inspection
from ...model.rules.table import violations_of
from ...routing.detours import tighten
from ...routing.graph import RouteGraph, ties_beside
from ...routing.lanes.laying import Placement
from ..plans.circuits import price_circuits
from ..plans.plan import circuit_rows
from ..plans.type_sets import types_of
from .clock import Stopped
from .run import Run

SIZING_S = 0.01  # about what the model takes to size cables with ties, for each turbine


def keep_placement(
    run: Run, placement: Placement, stage: str, types: Ints | None = None
) -> tuple[float, list[str]]:
    """Offer the run these cables.

    Args:
        types: The type of each cable. They are only heeded with ties.

    Returns:
        Their objective and an empty list, or infinity and the rules that they break.
    """
    if placement.conflicting:
        run.count_violations(placement.broken_rules[:1], in_lanes=True)
        return np.inf, list(placement.broken_rules)
    plan = np.array(placement.routes)
    layout = placement.graph.layout(plan)
    # The model's own sizing is slow with ties, but the search's knows of no locked tie beside its circuits.
    if len(plan) > run.study.count and not ties_beside(run.study):
        layout = with_types(layout, types_of(placement.graph, plan) if types is None else types)
    return _keep_checked(run, layout, stage)


def cable_prices(run: Run, graph: RouteGraph, routes: Ints) -> Floats:
    """Return about what a metre of each cable of a plan costs at its load. Ties count as the lightest."""
    tree = routes[: graph.turbines]
    circuits = price_circuits(graph, run.rates, circuit_rows(graph, tree), graph.count_feeders(tree))
    per_m = circuits.by_route(circuits.per_m, tree)
    return np.r_[per_m, np.full(len(routes) - len(tree), per_m.min())]


def tightened(run: Run, placement: Placement, cables: Ints) -> Placement:
    """Put these of the cables on the cheapest ways that the others leave them, as far as time allows."""
    if placement.conflicting or not len(cables):
        return placement
    routes = placement.routes
    per_m = cable_prices(run, placement.graph, np.array(routes))
    with suppress(Stopped):
        for cable in cables.tolist():
            routes = tighten(placement.graph, routes, cable, per_m[cable])
    return replace(placement, routes=routes)


def size_again(run: Run) -> None:
    """Let the model choose the types of the best layout with ties, which it does better than the search."""
    in_time = run.clock.left_s() > SIZING_S * run.study.count and not run.clock.over()
    if in_time and run.layouts and len((best := run.layouts[-1]).cables) > run.study.count:
        locked = {frozenset((lock.source, lock.target)): lock.type_index for lock in run.study.site.locked}
        cables = [replace(c, type_index=locked.get(frozenset((c.source, c.target)))) for c in best.cables]
        _keep_checked(run, replace(best, cables=tuple(cables)), "sizing")


def _keep_checked(run: Run, layout: Layout, stage: str) -> tuple[float, list[str]]:
    """The lanes have tested the routes, so the slow check of those is left for the end of the search."""
    inspection = Inspection.with_loads(run.study, layout)
    broken = sorted({violation.rule for violation in violations_of(inspection, ["circuits", "farm"])})
    ends = np.bincount([max(c.source, c.target) for c in layout.cables], minlength=len(inspection.nodes_xy))
    if not broken and (ends[run.study.count :] > run.bays).any():
        broken = ["feeders"]
    if broken:
        run.count_violations(broken)
        return np.inf, broken
    return run.keep(inspection.priced.layout, inspection.priced.cost, stage), []


def with_types(layout: Layout, types: Ints) -> Layout:
    """Give these types to the cables that have none."""
    pairs = zip(layout.cables, types.tolist(), strict=True)
    cables = (cable if cable.type_index is not None else replace(cable, type_index=k) for cable, k in pairs)
    return replace(layout, cables=tuple(cables))
