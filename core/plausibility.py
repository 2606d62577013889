"""The plausible range of every physical input.

The readers and the settings refuse what is impossible. This names what is merely unlikely, which is most
often a slip in a unit. It only warns, since a study may well be unusual on purpose. The exception is a price
that can only be that of another unit.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .errors import InputError
from .formats.currencies import FAMILIAR
from .model.farm.cables import CableType, Catalogue
from .remarks import Remarks
from .settings import SETTINGS, Settings
from .settings.keys import full_name
from .wording import listed


class Range(NamedTuple):
    """The values that real farms have, with a wide margin, and what to check about any other."""

    low: float
    high: float
    unit: str = ""
    advice: str = "Check its unit."

    def __contains__(self, value: object) -> bool:
        return isinstance(value, float | int) and self.low <= value <= self.high

    def __str__(self) -> str:
        return f"{self.low:,.10g} to {self.high:,.10g} {self.unit}".rstrip()


# Few farms float deeper than 500 m, and 5 m in centimetres is as much. So a raster is doubted sooner.
DEPTH = Range(2, 1500, "m")
RASTER_DEPTH = Range(2, 500, "m", "Check the unit of its values, and that they are depths.")
BUFFER = Range(2, 5000, "m")
ZONE_WIDTH = Range(1, math.inf, "m", "Check the unit of its coordinates, or give a buffer.")
COST_FACTOR = Range(1, 99, "", "Check that this is a factor, not a percentage or a price.")
MEAN_WIND = Range(5.5, 13, "m/s")
CAPACITY_FACTOR = Range(0.2, 0.75)  # at sea, before wakes
RATING = Range(400, 30_000, "kW")
SUBSTATION_CAPACITY = Range(10, 4000, "MW")
PEAK_THRUST = Range(0.4, 1.5, "", "Check that the column holds the thrust coefficient.")
RATED_SPEED = Range(7, 20, "m/s", "Check the unit of its speeds.")
POWER_DENSITY = Range(80, 1000, "W/m²")  # rated power for each m² of rotor; any other is refused

# Resistance in Ω/km times section in mm². Cold copper has 17 and cold aluminium 28. Heat adds a third,
# and the skin effect more in a large section.
_LEAST_RESISTIVITY = {"copper": 16.0, "aluminium": 26.0}
_MOST_RESISTIVITY = {"copper": 27.0, "aluminium": 50.0}
_SKIN_EFFECT_PER_MM2 = 0.01
_AMPACITY_PER_ROOT_MM2 = (12, 70)  # heat grows with the square of the current
_REACTANCE = Range(0.05, 0.5, "Ω/km")
_CAPACITANCE = Range(0.05, 1.5, "µF/km")

# Prices are in dollars, euros or pounds. Zero, here and below, turns a term or a rule off on purpose.
_CABLE_PRICE = Range(10, 5000)
_SETTINGS = {
    "depth": DEPTH,
    "depth_fallback_m": DEPTH,
    "exclusion_buffer_m": BUFFER,
    "cost_factor": COST_FACTOR,
    "crossing_corridor_m": Range(5, 1000),
    "substation_clearance_m": Range(20, 3000),
    "structure_clearance_m": Range(5, 750),
    "spacing_depth_factor": Range(0.2, 10),
    "high_water_m": Range(0, 16),
    "max_spacing_m": Range(5, 3000),
    "approach_radius_m": Range(20, 3000),
    "max_slope_deg": Range(1, 45, advice="It is in degrees."),
    "min_turn_radius_m": Range(
        10, 1000, advice="It is the radius of the route, not of the cable's own bend."
    ),
    "lead_in_m": Range(5, 1000),
    "min_entry_angle_deg": Range(4, 120, advice="It is in degrees."),
    "attachment_angle_deg": Range(5, 75, advice="It is in degrees."),
    "hub_height_m": Range(30, 250),
    "climate_height_m": Range(3, 300),
    "roughness_m": Range(1e-5, 0.05, advice="Open sea has 0.0002 m."),
    "wake_decay": Range(0.01, 0.1, advice="It is about 0.04 at sea."),
    "voltage_kv": Range(10, 170, advice="It is the array's voltage, not that of the export."),
    "power_factor": Range(0.8, 1, advice="It is cos φ."),
    "ampacity_margin": Range(1, 1.6, advice="1.1 leaves 10 % to spare."),
    "max_voltage_drop": Range(0.002, 0.2, advice="0.05 is 5 %."),
    "fault_current_ka": Range(1, 80),
    "fault_seconds": Range(0.02, 5),
    "slack": Range(0.001, 0.15, advice="0.02 is 2 %."),
    "end_allowance_m": Range(1, 1000),
    "end_depth_factor": Range(0.1, 4, advice="It is a multiple of the depth."),
    "max_cable_length_m": Range(500, 200_000),
    "substation_capacity_mw": SUBSTATION_CAPACITY,
    "export_capacity_mw": Range(20, 3000),
    "cable_price_factor": Range(0.2, 5, advice="1.1 adds 10 %."),
    "cable_failures_per_km_year": Range(1e-5, 0.05, advice="It is for one km and one year."),
    "switchgear_failures_per_year": Range(1e-4, 0.3, advice="0.025 is once in 40 years."),
    "cable_repair_hours": Range(100, 8760, advice="It is in hours, not days."),
    "switchgear_repair_hours": Range(4, 4380, advice="It is in hours."),
    "discount_rate": Range(0.002, 0.2, advice="0.05 is 5 %."),
    "lifetime_years": Range(5, 60),
    "maintenance_rate": Range(1e-4, 0.1, advice="0.005 is 0.5 %."),
    "overhaul_rate": Range(1e-4, 0.1, advice="0.005 is 0.5 %."),
    "overhaul_rate_growth": Range(1e-5, 0.01, advice="0.001 is 0.1 %."),
    "removal_share": Range(0.05, 2, advice="0.6 is 60 %."),
    "switchgear_price": Range(2000, 5e6),
    "laying_price_per_m": Range(10, 5000),
    "termination_price": Range(1000, 2e6),
    "crossing_price": Range(5000, 2e7),
    "export_price_per_m": Range(50, 20_000),
    "substation_price": Range(1e6, 3e9),
    "substation_price_per_mw": Range(2000, 2e6),
    "energy_price_per_kwh": Range(0.005, 0.6),
    "cable_repair_price": Range(20_000, 5e7),
    "copper_price_per_t": Range(500, 40_000),
}
_CNY_PER_DOLLAR = 5  # in the round
_PRICE_OF_A_KM = 20_000  # no metre of cable or of laying costs as much


def warn_outside(
    usual: Range,
    values: Iterable[float],
    subject: str,
    names: Callable[[list[int]], Sequence[str]],
    remarks: Remarks,
) -> None:
    """Warn once of all the values outside their range. A zero is taken to be meant.

    Args:
        usual: The range.
        values: In the unit of the range.
        subject: What they are, such as "The buffer in wrecks.csv".
        names: Gives the names of the values with these indices.
        remarks: Takes the warning.
    """
    odd = {index: float(value) for index, value in enumerate(values) if value and float(value) not in usual}
    if odd:
        found = zip(names(list(odd)), odd.values(), strict=True)
        places = listed(f"{_figure(value, usual)} for {name}" for name, value in found)
        remarks.warnings.append(f"{subject} is {places}. {_doubt(usual)}")


def warn_if_unlikely(usual: Range, value: float, subject: str, remarks: Remarks) -> None:
    if value and float(value) not in usual:
        remarks.warnings.append(f"{subject} is {_figure(value, usual)}. {_doubt(usual)}")


def range_of(key: str, currency: str) -> Range:
    """The plausible range of a setting, and of any field that takes its place."""
    usual, setting = _SETTINGS[key], SETTINGS[key]
    unit = "" if setting.unit == "share" else setting.unit.replace("currency", currency)
    return (_in_currency(usual, currency) if setting.is_price else usual)._replace(unit=unit)


def check_settings(settings: Settings, remarks: Remarks) -> None:
    """Check the numbers that the user gave. The currency must be final."""
    if settings.currency in FAMILIAR:
        _refuse_prices_of_other_units(settings)
    for key in _SETTINGS:
        value = getattr(settings, key)
        if key in settings.explicit and isinstance(value, float | int):
            warn_if_unlikely(range_of(key, settings.currency), value, full_name(key), remarks)


def check_catalogue(catalogue: Catalogue, currency: str, remarks: Remarks) -> None:
    """Check each type's figures. The prices must be in this currency."""
    types = catalogue.types
    dearest = max(types, key=lambda kind: kind.price_per_m)
    if currency in FAMILIAR and dearest.price_per_m >= _PRICE_OF_A_KM * _scale(currency):
        raise InputError(
            f"{catalogue.name}: type {dearest.name} costs {dearest.price_per_m:.10g} {currency} a metre. "
            "If that is for a km, name the column price_per_km."
        )

    def names(indices: list[int]) -> list[str]:
        return [f"type {types[index].name}" for index in indices]

    for what, usual, values in (
        ("price", _in_currency(_CABLE_PRICE, currency)._replace(unit=f"{currency}/m"), "price_per_m"),
        ("reactance", _REACTANCE, "reactance_ohm_km"),
        ("capacitance", _CAPACITANCE, "capacitance_uf_km"),
    ):
        figures = [getattr(kind, values) for kind in types]
        warn_outside(usual, figures, f"In {catalogue.name}, the {what}", names, remarks)
    for what, fits, advice in (
        (
            "resistance does not fit the section and the metal",
            _resistance_fits,
            "Copper has about 22 Ω/km divided by the section in mm², and aluminium 37. Check the column "
            "material: without it a conductor is copper, which withstands a larger short circuit.",
        ),
        ("ampacity does not fit the section", _ampacity_fits, "Give the continuous current in A."),
    ):
        if odd := [index for index, kind in enumerate(types) if not fits(kind)]:
            remarks.warnings.append(f"In {catalogue.name}, the {what} of {listed(names(odd))}. {advice}")


def is_beyond_copper(resistance_ohm_km: float, section_mm2: float) -> bool:
    """Whether a conductor has more resistance than copper would."""
    return resistance_ohm_km * section_mm2 > _MOST_RESISTIVITY["copper"] + _SKIN_EFFECT_PER_MM2 * section_mm2


def _resistance_fits(kind: CableType) -> bool:
    resistivity = kind.resistance_ohm_km * kind.section_mm2
    most = _MOST_RESISTIVITY[kind.material] + _SKIN_EFFECT_PER_MM2 * kind.section_mm2
    return resistivity == 0 or _LEAST_RESISTIVITY[kind.material] <= resistivity <= most


def _ampacity_fits(kind: CableType) -> bool:
    least, most = _AMPACITY_PER_ROOT_MM2
    return least <= kind.ampacity_a / math.sqrt(kind.section_mm2) <= most


def _refuse_prices_of_other_units(settings: Settings) -> None:
    scale = _scale(settings.currency)
    for key, wrong, unit, factor in (
        ("energy_price_per_kwh", settings.energy_price_per_kwh > 3 * scale, "MWh", 0.001),
        ("laying_price_per_m", settings.laying_price_per_m >= _PRICE_OF_A_KM * scale, "km", 0.001),
        ("copper_price_per_t", 0 < settings.copper_price_per_t < 50 * scale, "kg", 1000),
    ):
        if wrong:
            value = getattr(settings, key)
            raise InputError(
                f"{full_name(key)} is {value:.10g} {settings.currency}, which looks like the price of a "
                f"{unit}. If so, write {value * factor:.10g}."
            )


def _scale(currency: str) -> float:
    return _CNY_PER_DOLLAR if currency == "CNY" else 1


def _in_currency(usual: Range, currency: str) -> Range:
    """No other currency is worth much more than a dollar, but many are worth far less."""
    high = usual.high * _scale(currency) if currency in FAMILIAR else math.inf
    advice = "Check its unit, and that it is not in thousands or millions."
    return usual._replace(low=usual.low * _scale(currency), high=high, advice=advice)


def _figure(value: float, usual: Range) -> str:
    return f"{float(f'{value:.4g}'):,.10g} {usual.unit}".rstrip()


def _doubt(usual: Range) -> str:
    span = f"at least {_figure(usual.low, usual)}" if math.isinf(usual.high) else str(usual)
    return f"That is unlikely: real farms have {span}. {usual.advice}"
