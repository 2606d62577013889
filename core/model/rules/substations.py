"""The rules on substations: what they collect, and where placed ones stand."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ..costs.pricing import collected_kw_of
from .findings import TOLERANCE_M, Finding, at_least, at_most, broken
from .inspection import Inspection
from .rule import Rule

_FIXED = "The substations are fixed"


def placed_substations(case: Inspection) -> Iterator[tuple[str, Floats]]:
    """Yield the name and position of each substation that the study does not fix."""
    site = case.study.site
    if site.places_substations:
        yield from zip(site.substation_ids, case.nodes_xy[case.study.count :], strict=False)


def _check_feeders(case: Inspection) -> Iterator[Finding]:
    study = case.study
    feeders = Counter(case.cables[head].target for head in case.priced.network.heads)
    for node, limit in enumerate(study.feeder_limits, study.count):
        if limit is not None and feeders[node]:
            subject = f"Feeders at substation {study.site.structure_ids[node]}"
            yield at_most(subject, case.nodes_xy[node], feeders[node], limit)


def _check_capacity(case: Inspection) -> Iterator[Finding]:
    study = case.study
    collected_kw = collected_kw_of(study, case.priced.network, len(study.site.substation_ids))
    for index in np.flatnonzero(np.isfinite(study.capacities_kw)):
        subject = f"Rated power at substation {study.site.substation_ids[index]}"
        xy = case.nodes_xy[study.count + index]
        yield at_most(subject, xy, collected_kw[index] / 1000, study.capacities_kw[index] / 1000, "MW")


def _check_clearance(case: Inspection) -> Iterator[Finding]:
    site = case.study.site
    for name, xy in placed_substations(case):
        gaps_m = np.hypot(*(site.turbines_xy - xy).T)
        subject = f"Distance from substation {name} to turbine {site.turbine_ids[gaps_m.argmin()]}"
        yield at_least(subject, xy, gaps_m.min(), case.settings.substation_clearance_m, "m")


def _check_area(case: Inspection) -> Iterator[Finding]:
    area = case.study.site.substation_area
    for name, xy in placed_substations(case):
        if area is not None and area.distance(shapely.Point(xy)) > TOLERANCE_M:
            yield broken(f"Substation {name} is outside the substation area", xy)


RULES = (
    Rule(
        "substation_clearance",
        "Substation clearance",
        "farm",
        _check_clearance,
        idle=lambda study: not study.site.places_substations and _FIXED,
        built_in=True,
    ),
    Rule(
        "substation_area",
        "Area for substations",
        "farm",
        _check_area,
        idle=lambda study: (
            (study.site.substation_area is None and "None was given")
            if study.site.places_substations
            else _FIXED
        ),
        built_in=True,
    ),
    Rule(
        "feeders",
        "Feeders",
        "farm",
        _check_feeders,
        remedy="The feeders are too few or too full. Raise max_feeders or voltage_kv, or add a larger cable.",
        idle=lambda study: not any(study.feeder_limits) and "No hard limit was set",
        built_in=True,
        in_bound=True,
    ),
    Rule(
        "substation_capacity",
        "Substation capacity",
        "farm",
        _check_capacity,
        remedy="Raise substation_capacity_mw, or add a substation.",
        idle=lambda study: not np.isfinite(study.capacities_kw).any(),
        optional=True,
        built_in=True,
        in_bound=True,
    ),
)
