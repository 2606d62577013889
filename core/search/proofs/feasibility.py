"""What arithmetic alone shows to be impossible. Each refusal here is a proof."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...errors import NoLayoutError
from ...geometry.arrays import Floats
from ...model.costs.measures import end_lengths_m
from ...model.costs.rates import Rates, rates_of
from ...model.farm.study import Study
from ...model.rules.findings import END_GAP_M, TOLERANCE_M
from ..plans.sizes import feeder_sizes, ring_sizes, turbines_carried
from .approach_circle import least_spacing_m, most_crossings, most_feeders
from .narrowest_loop import narrowest_loop

_LOOP_REACHES = (2, 4, 8, 16)  # in approach radii


def small_cable_remark(study: Study) -> str:
    """Return a sentence if the largest cable carries so few turbines that the voltage is likely a mistake."""
    most = turbines_carried(study, rates_of(study).capacity_a.max(), heaviest=False)
    if most not in (1, 2) or study.count <= 4 * most:
        return ""
    return (
        f"The largest cable carries only {('one turbine', 'two turbines')[most - 1]} of "
        f"{study.rated_kw.min() / 1000:g} MW at {study.settings.voltage_kv:g} kV: check voltage_kv "
        "and the catalogue."
    )


def fewest_feeders(study: Study) -> int:
    """Return the least `max_feeders` that arithmetic allows.

    Raises:
        NoLayoutError: The study can have no layout, whatever that limit is.
    """
    rates = rates_of(study)
    _check_cables(study, rates)
    needed, each = _check_sizes(study, rates)
    _check_distances(study, rates)
    _check_lengths(study, needed)
    limits = [limit or study.count for limit in study.feeder_limits]
    if sum(limits) < needed:
        raise NoLayoutError(_too_few_bays(study, needed), "feeders")
    _check_power(study, limits, each)
    fitting_each = _check_approach_circles(study, limits, needed, each)
    for auto in range(1, study.count):
        bays = [
            min(limit or auto, most) for limit, most in zip(study.feeder_limits, fitting_each, strict=True)
        ]
        if sum(bays) >= needed and _served(study, bays, each) >= study.count:
            return auto
    return study.count


def _check_cables(study: Study, rates: Rates) -> None:
    settings = study.settings
    capacity_a = rates.capacity_a.max()
    amps = study.design_a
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


def _check_sizes(study: Study, rates: Rates) -> tuple[int, int]:
    """Return the fewest feeders in all, and the most turbines on one."""
    settings = study.settings
    capacity_a = rates.capacity_a.max()
    count = study.count
    fewest, most = feeder_sizes(study, rates)
    # However they are grouped, the k largest turbines need k over the most of them that one cable carries.
    falling = np.sort(study.design_a)[::-1]
    carried = (np.searchsorted(falling[:k][::-1].cumsum(), capacity_a, "right") for k in range(1, count + 1))
    needed = max(falling.sum() / capacity_a, count / most, *(k / m for k, m in enumerate(carried, 1)))
    if math.ceil(needed) * fewest > count:
        raise NoLayoutError(
            f"{count} turbines cannot be shared among feeders of at least {fewest}, when a feeder takes at "
            f"most {most}. Lower min_turbines_per_feeder, or raise max_turbines_per_feeder or voltage_kv.",
            "feeder_size",
        )
    if settings.topology != "ring":
        return math.ceil(needed), most
    smallest, largest = ring_sizes(study, rates)
    rings = math.ceil(max(needed / 2, count / max(largest, 1)))
    if rings * smallest > count:
        raise NoLayoutError(
            f"{count} turbines cannot be shared among rings of at least {smallest}, when a ring takes at "
            f"most {largest}. Lower redundancy or min_turbines_per_feeder, raise voltage_kv, or set topology "
            '= "radial".',
            "ring",
        )
    return 2 * rings, most


def _too_few_bays(study: Study, needed: int) -> str:
    settings = study.settings
    substations = len(study.site.substation_ids)
    low = study.rated_kw.min() / 1000
    high = study.rated_kw.max() / 1000
    each = math.ceil(needed / substations)
    text = f"{study.count} turbines of {f'{high:g}' if low == high else f'{low:g} to {high:g}'} MW at "
    text += f"{settings.voltage_kv:g} kV need {needed} feeders{' in rings' * (settings.topology == 'ring')}"
    if study.site.feeder_limits:
        text += f"; the substations' own limits allow {sum(filter(None, study.feeder_limits))}. Raise those"
    else:
        text += f", {each} at each of {substations} substations" * (substations > 1)
        text += f"; max_feeders is {settings.max_feeders}. Raise max_feeders to {each}"
    text += ", raise max_turbines_per_feeder" * bool(settings.max_turbines_per_feeder)
    text += ", lower redundancy" * (settings.topology == "ring" and settings.redundancy > 0.5)
    return text + ", raise voltage_kv, or add a larger cable or a substation."


def _served(study: Study, bays: list[int] | list[float], each: int) -> int:
    """Return the most turbines that the substations can take, with these bays and `each` on a feeder."""
    by_power = np.sort(study.rated_kw).cumsum().searchsorted(study.capacities_kw + 1e-3, "right")
    return int(np.minimum(by_power, np.multiply(bays, each)).sum())


def _check_power(study: Study, limits: list[int], each: int) -> None:
    served = _served(study, limits, each)
    if served < study.count or study.capacities_kw.sum() + 1e-3 < study.rated_kw.sum():
        share = study.rated_kw.max() * math.ceil(study.count / len(limits)) / 1000
        raise NoLayoutError(
            f"The turbines have {study.rated_kw.sum() / 1000:g} MW, but with their capacity and bays the "
            f"substations take only {min(served, study.count - 1)} of the {study.count}. Raise "
            f"substation_capacity_mw to {share:g}, or add a substation.",
            "substation_capacity",
        )


def _fitting_feeders(study: Study) -> list[float]:
    site = study.site
    return [most_feeders(study, xy) for xy in [*site.substations_xy] or [None] * len(site.substation_ids)]


def _check_approach_circles(study: Study, limits: list[int], needed: int, each: int) -> list[float]:
    """Return the most feeders that fit round each substation, and refuse the study if they are too few."""
    settings = study.settings
    site = study.site
    fitting_each = _fitting_feeders(study)
    if (fitting := np.minimum(fitting_each, limits).sum()) < needed:
        raise _crowded(study, needed, fitting, settings.approach_radius_m)
    if len(site.substations_xy) == 1 and needed > 1:
        _check_passages(study, each)
    return fitting_each


def _check_passages(study: Study, each: int) -> None:
    """Refuse a study whose feeders cannot all pass the zones round its one substation."""
    if (spacing_m := least_spacing_m(study, None)) <= 0:
        return
    for reach_m in max(study.settings.approach_radius_m, 250) * np.array(_LOOP_REACHES):
        loop = narrowest_loop(study, reach_m, spacing_m)
        if loop and (room := loop.room(spacing_m)) < (needed := math.ceil(loop.beyond / each)):
            raise NoLayoutError(
                f"{needed} feeders must pass the zones and the boundary within {reach_m:,.0f} m of "
                f"{study.site.substation_ids[0]}, which leave room for {room} at their spacing. Widen the "
                f"passage, set max_spacing_m to {math.floor(loop.open_m.sum() / needed / 1.1)}, or raise "
                "voltage_kv.",
                "spacing",
            )


def _crowded(study: Study, needed: int, fitting: float, radius_m: float) -> NoLayoutError:
    """Return the refusal. Its remedies leave a tenth to spare, as a full fan can seldom be laid."""
    site = study.site
    limits = [limit or study.count for limit in study.feeder_limits]
    spacing_m = float(
        study.spacing_m(site.depth.at(np.vstack([site.substations_xy, site.turbines_xy])).max())
    )

    def fits(**changes: float) -> bool:
        other = study.varied(**changes)
        centres = [*site.substations_xy] or [None] * len(limits)
        fitting_each = [most_crossings(other, xy, other.settings.approach_radius_m) for xy in centres]
        return bool(np.minimum(fitting_each, limits).sum() >= needed)

    radii = (50 * math.ceil(max(radius_m, 50) * 1.06**k / 50) for k in range(1, 60))
    spacings = (math.floor(spacing_m * 0.94**k) for k in range(1, 60))
    radius = next((r for r in radii if r <= 10_000 and fits(approach_radius_m=r / 1.1)), None)
    spacing = next((s for s in spacings if s and fits(max_spacing_m=1.1 * s)), None)
    remedies = [f"raise approach_radius_m to {radius}"] * bool(radius) + [
        f"set max_spacing_m to {spacing}"
    ] * bool(spacing)
    return NoLayoutError(
        f"{study.count} turbines need {needed} feeders, but only {fitting:.0f} fit at their spacing round "
        f"the approach circle of {radius_m:g} m. "
        + ", ".join([*remedies, "or raise voltage_kv or add a substation."]).capitalize(),
        "spacing",
    )


def _gaps_m(study: Study) -> Floats:
    """Return the distance from each turbine to each other structure."""
    site = study.site
    gaps = np.linalg.norm(
        site.turbines_xy[:, None] - np.vstack([site.turbines_xy, site.substations_xy]), axis=2
    )
    np.fill_diagonal(gaps, np.inf)
    return gaps


def _check_lengths(study: Study, needed: int) -> None:
    """Refuse a study whose longest allowed cable cannot join all turbines, or give the `needed` feeders."""
    site = study.site
    longest_m = study.settings.max_cable_length_m
    if longest_m is None or site.places_substations:
        return
    ends_m = end_lengths_m(study, np.vstack([site.turbines_xy, site.substations_xy]))
    cable_m = (
        (_gaps_m(study) - 2 * END_GAP_M) * (1 + study.settings.slack) + ends_m[: study.count, None] + ends_m
    )
    short = np.vstack(
        [cable_m <= longest_m, np.tile(np.arange(len(ends_m)) >= study.count, (len(site.substations_xy), 1))]
    )
    part = connected_components(short, directed=False)[1]
    if (cut_off := part != part[-1]).any():
        bridges = np.where(cut_off[: study.count, None] & ~cut_off, cable_m, np.inf)
        raise NoLayoutError(
            f"Turbine {site.turbine_ids[bridges.min(axis=1).argmin()]} needs a cable of at least "
            f"{bridges.min():,.0f} m to reach the rest; max_cable_length_m is {longest_m:g}. Raise it.",
            "cable_length",
        )
    if (enough_m := np.sort(cable_m[:, study.count :].min(axis=1))[needed - 1]) > longest_m:
        raise NoLayoutError(
            f"{needed} feeders need as many turbines within a cable's length of a substation, which takes "
            f"cables of {enough_m:,.0f} m; max_cable_length_m is {longest_m:g}. Raise it.",
            "cable_length",
        )


def _check_distances(study: Study, rates: Rates) -> None:
    """Refuse a study whose structures stand too near for the clearance, or too far for the voltage drop."""
    site = study.site
    settings = study.settings
    gaps = _gaps_m(study)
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
        and gaps.min() > settings.approach_radius_m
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
