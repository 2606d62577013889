"""The final check and price. Every result passes through here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

import numpy as np

from ..errors import InputError
from ..settings import USUAL_MAX_FEEDERS
from .charging import charging_warnings
from .costs.pricing import Priced
from .farm.layout import Cable, Layout
from .farm.study import Study
from .loops import open_loops
from .result import Result
from .rules.findings import END_GAP_M
from .rules.inspection import Inspection
from .rules.table import findings_of

MEAN_SIZING_WARNING = (
    'size_for = "mean" sizes cables for mean output, as the paper does: they overload in strong wind. '
    'Use "rated" for a design.'
)
_DEEP_M = 60.0  # about where fixed foundations end


def assess(study: Study, layout: Layout) -> Result:
    """Price any layout and check it against every rule. Cables with no type get the best one."""
    drawn_xy = layout.substations_xy
    if study.settings.place_substations == "auto" and 0 < len(drawn_xy) != len(study.site.substation_ids):
        study = study.with_placed_substations(len(drawn_xy))
    site = study.site
    if len(drawn_xy) != len(site.substation_ids) or not (
        site.places_substations or np.allclose(drawn_xy, site.substations_xy, rtol=0, atol=END_GAP_M)
    ):
        raise InputError("The layout's substations are not the study's. Give the same ones in both.")
    layout, opened = with_locks(study, layout), list[Cable]()
    if study.may_tie:
        layout, opened = open_loops(study, layout)
    inspection = Inspection.with_loads(study, layout)
    priced = inspection.priced
    findings = list(findings_of(inspection))
    by_rule = groupby(findings, attrgetter("rule"))
    return Result(
        study=study,
        layout=priced.layout,
        cables=priced.cables,
        cost=priced.cost,
        violations=tuple(finding for finding in findings if finding.is_violation),
        margins=tuple(min(own, key=attrgetter("margin")) for _, own in by_rule),
        warnings=(*study.warnings, *_warnings(study, priced, opened)),
    )


def with_locks(study: Study, layout: Layout) -> Layout:
    """What a cable leaves unstated, its lock decides."""
    cables = list(layout.cables)
    for lock in study.site.locked:
        for index, cable in enumerate(cables):
            if cable.follows(lock):
                cables[index] = replace(
                    cable,
                    type_index=lock.type_index if cable.type_index is None else cable.type_index,
                    open=lock.open if cable.open is None else cable.open,
                )
    return replace(layout, cables=tuple(cables))


def _warnings(study: Study, priced: Priced, opened: list[Cable]) -> Iterator[str]:
    settings, site, network = study.settings, study.site, priced.network
    for node, feeders in Counter(network.cables[head].target for head in network.heads).items():
        is_auto = study.feeder_limits[node - study.count] is None and not settings.has_no_feeder_limit
        if is_auto and feeders > USUAL_MAX_FEEDERS:
            yield (
                f'Substation {site.structure_ids[node]} has {feeders} feeders: max_feeders = "auto" was '
                f"raised from {USUAL_MAX_FEEDERS}. Check that it has the bays, "
                "or set a number as a hard limit."
            )
    if settings.size_for == "mean":
        yield MEAN_SIZING_WARNING
    yield from charging_warnings(study, network, priced.cables)
    deepest_m = site.depth.at(site.turbines_xy).max()
    if deepest_m > _DEEP_M and not (settings.end_allowance_m or settings.end_depth_factor):
        yield (
            f"The water is up to {deepest_m:.0f} m deep, but no cable is counted between the seabed and the "
            "structures. Set end_depth_factor: about 1 for fixed foundations, and 0.75 for floating ones."
        )
    if opened:
        where = ", ".join(f"{site.structure_ids[c.source]}–{site.structure_ids[c.target]}" for c in opened)
        yield (
            "The layout does not say where its loops are open, so each is opened where that costs least: "
            f"{where}. To choose yourself, give those cables a field open with the value 1."
        )
    if study.may_tie and settings.fault_model == "average":
        yield (
            'With fault_model = "average", ties earn nothing: every fault loses an average feeder\'s power, '
            'whatever could be switched. Set fault_model = "carried" to see their worth.'
        )
