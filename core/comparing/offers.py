"""Each case is offered the others' layouts, so that a looser case never ends dearer than a stricter one."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..control import Control
from ..geometry.arrays import Floats
from ..model.assess import assess, with_locks
from ..model.comparison import DESIGNS, SETTINGS_CASES
from ..model.costs.pricing import price_layout
from ..model.farm.layout import Layout
from ..model.farm.study import Study
from ..model.result import Result, objective_of
from ..model.rules.findings import END_GAP_M
from .cases import Case
from .runs import Series

# Cases that differ in these settings measure the search itself, and a layout from another would hide that.
_EFFORT_KEYS = ("method", "seed", "time_limit_s", "population", "iterations")
_LEAST_GAIN = 1e-9
_AFTER_CANCEL_S = 5.0


def exchange_layouts(all_series: list[Series], takers: list[Series], control: Control) -> bool:
    """Give each of the takers any other case's layout that keeps its rules and beats its own.

    A layout that was taken, perhaps with other cable types, is offered again in its new form.
    Returns false if cancelling cut this short.
    """
    studies = {series: series.study_of(0) for series in takers}
    offers = deque((series, series.best, series.case.name) for series in all_series if series.best)
    started_s = control.seconds()
    while offers:
        giver, offered, origin = offers.popleft()
        for taker in takers:
            if taker is giver or not _may_take(taker.case, giver.case):
                continue
            if control.cancelled() and control.seconds() > started_s + _AFTER_CANCEL_S:
                return False
            control.progress(1.0, "offering each case the others' layouts")
            before = taker.best
            for study, layout in _fitted(offered, studies[taker]):
                if better := _if_better(study, layout, taker.best):
                    taker.take(better, origin)
            if taker.best is not None and taker.best is not before:
                offers.append((taker, taker.best, origin))
    return True


def takes_layouts(case: Case) -> bool:
    """The methods and the paper's variants are there to show what each search finds by itself."""
    return case.family in (DESIGNS, SETTINGS_CASES) and case.failure is None


def _may_take(taker: Case, giver: Case) -> bool:
    own, other = taker.study.settings, giver.study.settings
    searched = giver.layout is None
    # No rule checks these two, so only a search under the same setting is known to have kept them.
    if own.ignore_losses and not (searched and other.ignore_losses):
        return False
    if own.substation_position == "centre" and not (searched and other.substation_position == "centre"):
        return False
    if not searched:
        return not set(taker.varied) & set(_EFFORT_KEYS)
    return all(getattr(own, key) == getattr(other, key) for key in _EFFORT_KEYS)


def _fitted(offered: Result, study: Study) -> Iterator[tuple[Study, Layout]]:
    """Yield the forms in which a layout may suit a case: with and without its ties, as typed and resized."""
    site = study.site
    substations_xy = offered.layout.substations_xy
    if not _coincide(offered.study.site.turbines_xy, site.turbines_xy):
        return
    if not site.places_substations and not _coincide(substations_xy, site.substations_xy):
        return
    if len(substations_xy) != len(site.substation_ids):
        if study.settings.place_substations != "auto":
            return
        study = study.with_placed_substations(len(substations_xy))

    index_of = {kind.name: index for index, kind in enumerate(study.catalogue.types)}
    cables = [
        replace(cable, type_index=index_of.get(priced.kind.name))
        for cable, priced in zip(offered.layout.cables, offered.cables, strict=True)
    ]
    tree = [cable for cable in cables if not cable.open]
    forms = [cables] if study.may_tie and len(tree) < len(cables) else []
    if study.settings.topology != "ring":
        forms.append(tree)
    for form in forms:
        if all(cable.type_index is not None for cable in form):
            yield study, Layout(substations_xy, tuple(form))
        yield study, Layout(substations_xy, tuple(replace(cable, type_index=None) for cable in form))


def _coincide(first_xy: Floats, second_xy: Floats) -> bool:
    return first_xy.shape == second_xy.shape and np.allclose(first_xy, second_xy, rtol=0, atol=END_GAP_M)


def _if_better(study: Study, layout: Layout, best: Result | None) -> Result | None:
    """Return the layout as a result, if it is valid and better. It is priced first, as checking is slower."""
    priced = price_layout(study, with_locks(study, layout))
    objective = objective_of(study, priced.cost, sum(cable.length_m for cable in priced.cables))
    if best is not None and objective >= best.objective - _LEAST_GAIN * abs(best.objective):
        return None
    result = assess(study, priced.layout)
    return result if result.valid else None
