"""Keys that contradict each other, and keys that do nothing without another."""

from collections.abc import Iterator

from ..errors import InputError
from .bases import BASES, PAPER, RECOMMENDED_BASES
from .declarations import SETTINGS, Settings
from .keys import full_name

# A study is read before it is known what will be done with it, so a revision takes this warning out again.
CHANGE_PRICE_WARNING = "search.change_price does nothing here. Only a revision reads it."
_KEYS_THAT_NEED_A_LAYER = {
    "boundary": "boundary_tolerance_m",
    "exclusions": "exclusion_buffer_m exclusion_buffer_field",
    "cost_zones": "cost_factor cost_factor_field",
    "crossings": "crossing_price crossing_price_field crossing_corridor_m min_crossing_angle_deg",
    "landfall": "export_price_per_m export_capacity_mw",
}


def refuse_clashes(settings: Settings) -> None:
    """Raise InputError where two keys contradict each other, or one lacks another that it needs."""
    _refuse_fixed_and_placed(settings)
    _refuse_free_substations(settings)
    hub_m = settings.hub_height_m
    rotor_m = settings.rotor_diameter_m
    if hub_m is not None and rotor_m is not None and hub_m <= rotor_m / 2:
        raise InputError(
            f"A rotor of {rotor_m:g} m on a hub at {hub_m:g} m would reach the sea. "
            "Check turbine.rotor_diameter_m and turbine.hub_height_m; they may be swapped."
        )
    fewest = settings.min_turbines_per_feeder or 1
    most = settings.max_turbines_per_feeder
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


def _refuse_fixed_and_placed(settings: Settings) -> None:
    fixed = [key for key in ("substations", "substation_ids") if key in settings.explicit]
    placing: list[str] = [key for key in ("place_substations", "substation_area") if key in settings.explicit]
    if _is_set(settings, "substation_position"):
        placing.append("substation_position")
    if fixed and placing:
        raise InputError(
            f"{full_name(fixed[0])} fixes the substations, but {full_name(placing[0])} is for substations "
            "that the search places. Remove one of the two."
        )


def _refuse_free_substations(settings: Settings) -> None:
    """A further substation always shortens the cables, so only its price can limit their number."""
    if settings.place_substations != "auto":
        return
    if settings.objective == "length":
        raise InputError(
            'site.place_substations = "auto" weighs the price of a substation against that of cables, but '
            'search.objective = "length" has no prices. Choose another objective, or give a number of '
            "substations."
        )
    if settings.substation_price:
        return
    remedy = "Set economics.substation_price, or give a number of substations."
    if "substation_price" not in settings.explicit:
        has_price = BASES[settings.basis].landfall_figures
        which = settings.basis if has_price else " or ".join(RECOMMENDED_BASES)
        remedy += f" The basis {which} supplies an indicative price to a study with a site.landfall."
    raise InputError(
        'site.place_substations = "auto" needs a price for each substation. While they are free, more of '
        f"them always make the cables cheaper. {remedy}"
    )


def idle_keys(settings: Settings) -> dict[str, str]:
    """Return the keys that have no effect on this study, each with the reason."""
    has_fixed_substations = settings.substations is not None or settings.substation_ids is not None
    has_lines = _is_set(settings, "exclusions") or _is_set(settings, "crossings")
    is_export_free = settings.landfall is not None and not settings.export_price_per_m
    # Each case holds some keys, whether they are idle, and the reason. A later reason replaces an earlier.
    cases = [
        (keys, not _is_set(settings, layer), f"without {full_name(layer)}")
        for layer, keys in _KEYS_THAT_NEED_A_LAYER.items()
    ] + [
        (
            "substation_position substation_clearance_m",
            has_fixed_substations,
            "where the substations are fixed",
        ),
        ("capacity_field max_feeders_field", settings.substations is None, "without site.substations"),
        (
            "depth_sign depth_fallback_m max_slope_deg",
            isinstance(settings.depth, float | None),
            "without a raster as site.depth",
        ),
        (
            "high_water_m max_spacing_m approach_radius_m",
            settings.spacing_depth_factor == 0,
            "where site.spacing_depth_factor is 0",
        ),
        ("attachment_angle_deg", not has_lines, "without site.exclusions or site.crossings"),
        ("export_capacity_mw", is_export_free, "without economics.export_price_per_m"),
        (
            "landfall",
            not settings.export_price_per_m and not BASES[settings.basis].landfall_figures,
            "without economics.export_price_per_m",
        ),
        ("cost_zones", not settings.laying_price_per_m, "where economics.laying_price_per_m is 0"),
        (
            "allow_ties min_entry_angle_deg",
            settings.max_cables_per_turbine == 1,
            "where electrical.max_cables_per_turbine is 1",
        ),
        (
            "redundancy",
            not settings.allow_ties and settings.topology != "ring",
            'without ties: set electrical.topology = "ring" or electrical.allow_ties',
        ),
        (
            "cable_repair_price cable_repair_hours",
            not settings.cable_failures_per_km_year,
            "where cables never fail",
        ),
    ]
    return {key: why for keys, is_idle, why in cases if is_idle for key in keys.split()}


def warnings_of(settings: Settings) -> Iterator[str]:
    """Yield warnings on keys that were set in vain, and on the missing ones that matter most."""
    if "basis" not in settings.explicit:
        yield (
            f"No basis is named, so whatever is not set has the paper's default ({BASES[PAPER].summary}). "
            f"For a farm of today, set study.basis to {' or '.join(RECOMMENDED_BASES)}. To keep the "
            f"paper's defaults, set it to {PAPER}."
        )
    for key, why in idle_keys(settings).items():
        if key in settings.explicit and _is_set(settings, key):
            yield f"{full_name(key)} does nothing {why}."
    if settings.change_price is not None:
        yield CHANGE_PRICE_WARNING
    priced = settings.crossing_price or settings.explicit & {"crossing_price", "crossing_price_field"}
    if settings.crossings and not priced:
        yield "The lines of site.crossings cost nothing to cross. Set economics.crossing_price."
    if settings.depth is not None and "depth" not in settings.explicit:
        yield (
            f"No depth is given, so {settings.depth:g} m is assumed, as on the basis {settings.basis}. "
            "It sets the cable at each end. Set site.depth."
        )
    if settings.place_substations == "auto" and "substation_price" not in settings.explicit:
        yield (
            f"The number of substations rests on the price that the basis {settings.basis} assumes for each, "
            "and the sources of that price differ more than tenfold. Set economics.substation_price."
        )


def _is_set(settings: Settings, key: str) -> bool:
    """Return whether a key differs from its declared default, which a study file may well spell out."""
    value = getattr(settings, key)
    setting = SETTINGS[key]
    if setting.kind == "layers":
        return len(value) > 0
    return value is not None and (setting.is_source or value != setting.default)
