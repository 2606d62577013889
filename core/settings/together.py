"""Keys that contradict each other, and keys that do nothing without another."""

from collections.abc import Iterator

from ..errors import InputError
from .declarations import SETTINGS, Settings
from .keys import full_name

_PLACING_KEYS = ("place_substations", "substation_area", "substation_position")


def refuse_clashes(settings: Settings) -> None:
    fixed = [key for key in ("substations", "substation_ids") if key in settings.explicit]
    placing = [key for key in _PLACING_KEYS if key in settings.explicit]
    if settings.substation_position == SETTINGS["substation_position"].default:
        placing = [key for key in placing if key != "substation_position"]
    if fixed and placing:
        raise InputError(
            f"{full_name(fixed[0])} fixes the substations, but {full_name(placing[0])} is for substations "
            "that the search places. Remove one of the two."
        )
    hub, rotor = settings.hub_height_m, settings.rotor_diameter_m
    if hub is not None and rotor is not None and hub <= rotor / 2:
        raise InputError(
            f"A rotor of {rotor:g} m on a hub at {hub:g} m would reach the sea. "
            "Check turbine.rotor_diameter_m and turbine.hub_height_m; they may be swapped."
        )
    fewest, most = settings.min_turbines_per_feeder or 1, settings.max_turbines_per_feeder
    if most is not None and fewest > most:
        raise InputError(
            f"electrical.min_turbines_per_feeder is {fewest}, above electrical.max_turbines_per_feeder, "
            f"which is {most}. They may be swapped."
        )
    if settings.max_cables_per_turbine == 1 and (settings.topology == "ring" or fewest > 1):
        other = 'topology = "ring"' if settings.topology == "ring" else f"min_turbines_per_feeder = {fewest}"
        raise InputError(
            f"electrical.max_cables_per_turbine is 1, but electrical.{other} needs two cables at a turbine. "
            "Raise the limit to 2."
        )


def idle_keys(settings: Settings) -> dict[str, str]:
    """The keys that have no effect on this study, and why."""
    s = settings
    lacking = {
        "boundary": "boundary_tolerance_m",
        "exclusions": "exclusion_buffer_m exclusion_buffer_field",
        "cost_zones": "cost_factor cost_factor_field",
        "crossings": "crossing_price crossing_price_field crossing_corridor_m min_crossing_angle_deg",
        "landfall": "export_price_per_m",
    }
    cases = [
        (keys, not _is_set(s, layer), f"without {full_name(layer)}") for layer, keys in lacking.items()
    ] + [
        ("substation_position substation_clearance_m", _fixes(s), "where the substations are fixed"),
        ("capacity_field max_feeders_field", s.substations is None, "without site.substations"),
        (
            "depth_sign depth_fallback_m max_slope_deg",
            isinstance(s.depth, float | None),
            "without a raster as site.depth",
        ),
        (
            "high_water_m max_spacing_m approach_radius_m",
            s.spacing_depth_factor == 0,
            "where site.spacing_depth_factor is 0",
        ),
        ("landfall", not s.export_price_per_m, "without economics.export_price_per_m"),
        ("cost_zones", not s.laying_price_per_m, "where economics.laying_price_per_m is 0"),
        ("allow_ties", s.max_cables_per_turbine == 1, "where electrical.max_cables_per_turbine is 1"),
        (
            "redundancy",
            not s.allow_ties and s.topology != "ring",
            'without ties: set electrical.topology = "ring" or electrical.allow_ties',
        ),
        (
            "cable_repair_price cable_repair_hours",
            not s.cable_failures_per_km_year,
            "where cables never fail",
        ),
    ]
    return {key: why for keys, is_idle, why in cases if is_idle for key in keys.split()}


def warnings_of(settings: Settings) -> Iterator[str]:
    """On keys that were set in vain, or without what they need."""
    for key, why in idle_keys(settings).items():
        if key in settings.explicit and _is_set(settings, key):
            yield f"{full_name(key)} does nothing {why}."
    priced = settings.crossing_price or settings.explicit & {"crossing_price", "crossing_price_field"}
    if settings.crossings and not priced:
        yield "The lines of site.crossings cost nothing to cross. Set economics.crossing_price."
    if settings.depth is not None and "depth" not in settings.explicit:
        yield (
            f"No depth is given, so {settings.depth:g} m is assumed, as on the basis {settings.basis}. "
            "It sets the cable at each end. Set site.depth."
        )


def _fixes(settings: Settings) -> bool:
    return settings.substations is not None or settings.substation_ids is not None


def _is_set(settings: Settings, key: str) -> bool:
    """To more than its declared default, which a study file may well spell out."""
    value, setting = getattr(settings, key), SETTINGS[key]
    if setting.kind == "layers":
        return len(value) > 0
    return value is not None and (setting.is_source or value != setting.default)
