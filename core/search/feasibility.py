"""What arithmetic alone shows to be impossible."""

import math

import numpy as np

from ..errors import NoLayoutError
from ..model.findings import TOLERANCE_M
from ..model.rates import Rates, rates_of
from ..model.study import Study


def fewest_feeders(study: Study) -> int:
    """The least `max_feeders` that the currents allow. Raises where the study can have no layout."""
    settings, rates = study.settings, rates_of(study)
    capacity_a, amps = rates.capacity_a.max(), study.design_a
    if capacity_a < 0:
        largest = max(study.catalogue.types, key=lambda kind: kind.section_mm2 / study.min_section_mm2(kind))
        raise NoLayoutError(
            f"A fault of {settings.fault_current_ka:g} kA for {settings.fault_seconds:g} s needs "
            f"{study.min_section_mm2(largest):.0f} mm²; the largest cable has {largest.section_mm2:g} mm². "
            "Add a larger cable, or lower fault_current_ka or fault_seconds.",
            "short_circuit",
        )
    if amps.max() > capacity_a:
        raise NoLayoutError(
            f"Turbine {study.site.turbine_ids[amps.argmax()]} alone draws {amps.max():.0f} A at "
            f"{settings.voltage_kv:g} kV; the largest cable may carry {capacity_a:.0f} A. Raise voltage_kv, "
            "add a larger cable, or lower ampacity_margin.",
            "ampacity",
        )
    # However they are grouped, the k largest turbines need k over the most of them that one cable carries.
    falling = np.sort(amps)[::-1]
    most = (np.searchsorted(falling[:k][::-1].cumsum(), capacity_a, "right") for k in range(1, len(amps) + 1))
    needed = max(math.ceil(amps.sum() / capacity_a), *(math.ceil(k / m) for k, m in enumerate(most, 1)))
    substations = len(study.site.substation_ids)
    each = math.ceil(needed / substations)
    if isinstance(settings.max_feeders, int) and settings.max_feeders < each:
        low, high = study.rated_kw.min() / 1000, study.rated_kw.max() / 1000
        rating = f"{high:g}" if low == high else f"{low:g} to {high:g}"
        shared = f", {each} at each of {substations} substations" if substations > 1 else ""
        raise NoLayoutError(
            f"{study.count} turbines of {rating} MW at {settings.voltage_kv:g} kV need {needed} "
            f"feeders{shared}; max_feeders is {settings.max_feeders}. Raise max_feeders to {each}, raise "
            "voltage_kv, or add a larger cable or a substation.",
            "feeders",
        )
    _check_reach(study, rates)
    return each


def _check_reach(study: Study, rates: Rates) -> None:
    site, settings = study.site, study.settings
    nodes = np.vstack([site.turbines_xy, site.substations_xy])
    gaps = np.linalg.norm(site.turbines_xy[:, None] - nodes, axis=2)
    np.fill_diagonal(gaps, np.inf)
    # Of two structures inside each other's clearance, no cable to a third can leave either.
    if study.count > 1 and gaps.min() < settings.structure_clearance_m - TOLERANCE_M:
        a, b = np.unravel_index(gaps.argmin(), gaps.shape)
        if b < study.count or len(site.substation_ids) == 1:
            raise NoLayoutError(
                f"{site.structure_ids[a]} and {site.structure_ids[b]} are {gaps.min():.0f} m apart, so a "
                f"cable to one cannot keep structure_clearance_m = {settings.structure_clearance_m:g} from "
                "the other. Lower it, or move one.",
                "clearance",
            )
    # Some structure has two cables, and they start at one point.
    spacing_m = study.spacing_m(site.depth.at(site.turbines_xy).min())
    if (
        study.count > len(site.substation_ids)
        and 2 * settings.approach_radius_m < spacing_m - 1
        and (settings.approach_radius_m == 0 or np.isinf(site.depth.cell_m))
    ):
        raise NoLayoutError(
            f"Two cables of one structure cannot be {spacing_m:g} m apart when only "
            f"{settings.approach_radius_m:g} m from it. "
            "Raise approach_radius_m, or lower spacing_depth_factor.",
            "spacing",
        )
    if site.places_substations:
        return
    distance_m = gaps[:, study.count :].min(axis=1)
    drop = study.design_a * distance_m * study.drop_per_amp_m[rates.capacity_a > 0].min()
    if drop.max() > settings.max_voltage_drop:
        raise NoLayoutError(
            f"Turbine {site.turbine_ids[drop.argmax()]} is {distance_m[drop.argmax()] / 1000:.1f} km from a "
            f"substation: alone on the best cable it drops {100 * drop.max():.2f} %; max_voltage_drop is "
            f"{100 * settings.max_voltage_drop:g} %. Raise it or voltage_kv, or add a nearer substation.",
            "voltage_drop",
        )
