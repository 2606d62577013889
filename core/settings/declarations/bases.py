"""The sets of defaults that `study.basis` names, with the source of each figure.

A released basis never changes, because saved studies must keep their cost. New defaults get a new name.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple


class Figure(NamedTuple):
    value: Any
    source: str


@dataclass(frozen=True)
class Basis:
    """A named set of defaults.

    Attributes:
        summary: What it describes, in a few words.
        figures: The defaults that take the place of the declared ones, by key.
        landfall_figures: Further defaults, which apply only to a study that has a landfall.
        cables_132kv: The preset that replaces its catalogue where the voltage is too high for 66 kV cable.
        clearance_follows_rotor: Whether its structure clearance shrinks to the diameter of a smaller rotor.
        limits_feeders: Whether `max_feeders = "auto"` is the paper's limit. If not, it is no limit at all.
    """

    summary: str
    figures: dict[str, Figure] = field(default_factory=dict)
    landfall_figures: dict[str, Figure] = field(default_factory=dict)
    cables_132kv: str | None = None
    clearance_follows_rotor: bool = False
    limits_feeders: bool = True


PAPER = "song-2022"

_SONG = "Song et al. (2022)"
_OURS = "windcable's own; no source"
_ORBIT = "ORBIT 1.3.1"
_CABLES = (
    "Electrical data: ABB, as tabulated in pyflow-acdc 0.6.11. Prices: NREL's fad-toolset 1.0.1, undated"
)

# The sources of the declared defaults. Those that are not listed are ours.
DECLARED_SOURCES = {
    **dict.fromkeys(("voltage_kv", "spacing_depth_factor", "population", "iterations"), _SONG),
    **dict.fromkeys(("currency", "switchgear_price", "laying_price_per_m", "energy_price_per_kwh"), _SONG),
    **dict.fromkeys(("fault_model", "cable_failures_per_km_year", "cable_repair_hours"), _SONG),
    **dict.fromkeys(("switchgear_failures_per_year", "switchgear_repair_hours", "discount_rate"), _SONG),
    **dict.fromkeys(("lifetime_years", "maintenance_rate", "copper_price_per_t", "removal_share"), _SONG),
    **dict.fromkeys(
        ("overhaul_rate", "overhaul_rate_growth"), f"windcable's own, fitted to the results of {_SONG}"
    ),
    "max_feeders": f"The 8 of {_SONG}, raised where no layout is found",
    "curve": f"The DTU 10 MW of {_SONG}, as tabulated in PyWake",
    "cables": f"{_SONG}, table 2",
    "attachment_angle_deg": "NREL's fad-toolset 1.0.1, for mooring lines",
    "climate": "Horns Rev 1, as tabulated in PyWake",
}

_FIXED_66KV = {
    "max_spacing_m": Figure(100.0, _OURS),
    "curve": Figure("iea-15mw", "IEA Wind's 15 MW reference turbine, from NREL's turbine-models 0.2.2"),
    "cables": Figure("66kv-3core", _CABLES),
    "voltage_kv": Figure(66.0, "That of the basis's catalogue"),
    "slack": Figure(0.02, _OURS),
    "end_allowance_m": Figure(30.0, _OURS),
    "end_depth_factor": Figure(1.0, _ORBIT),
    "max_cables_per_turbine": Figure(3, _OURS),
    "max_cable_types": Figure(3, _OURS),
    "currency": Figure("USD", "That of the sources"),
    "switchgear_price": Figure(250_000.0, _OURS),
    "laying_price_per_m": Figure(
        400.0,
        "windcable's own, between ORBIT's vessel time (161 USD) and "
        "an all-in figure from BVG's guide (1000 EUR)",
    ),
    "termination_price": Figure(136_000.0, f"{_ORBIT}: half of 27 vessel hours, in 2024 USD"),
    "crossing_price": Figure(607_000.0, f"{_ORBIT}: an export cable's, in 2024 USD"),
    "energy_price_per_kwh": Figure(0.08, f"{_ORBIT}, in 2024 USD"),
    "fault_model": Figure("carried", "windcable's own"),
    "cable_failures_per_km_year": Figure(
        0.003, "windcable's own, from weak secondary sources that give 0.002 to 0.004"
    ),
    "cable_repair_price": Figure(
        2e6, "windcable's own, from weak secondary sources that give 2 to 12 million EUR"
    ),
    "discount_rate": Figure(0.05, _OURS),
    "lifetime_years": Figure(25, _ORBIT),
    "copper_price_per_t": Figure(4300.0, f"windcable's own: about that of {_SONG}, in USD"),
}
_FIXED_132KV = _FIXED_66KV | {
    "curve": Figure("iea-22mw", "IEA Wind's 22 MW reference turbine, from IEA-Wind-2200-22-ROWP"),
    "cables": Figure("132kv-3core", f"{_CABLES}, and the same as at 66 kV"),
    "voltage_kv": Figure(132.0, "That of the basis's catalogue"),
}
_AFLOAT = {
    "depth": Figure(200.0, _OURS),
    "end_depth_factor": Figure(
        0.75, "ORBIT's catenary gives 0.79, and NREL's reference lazy waves 0.63 to 0.77"
    ),
    "max_cables_per_turbine": Figure(2, _OURS),
}


_AS_BUILT = "Measured on the routes of Sunrise, Revolution and Kriegers Flak in OpenStreetMap"
_LEAD_INS = f"{_AS_BUILT}: lead-ins are about 85 to 230 m"
_PLATFORMS = f"A fit to the AC platforms of {_ORBIT}, of 300 to 1800 MW, in 2024 USD"
_EXPORT_CABLE = f"The 220 kV cable of 1000 mm² in {_ORBIT}"

_FIXED_2026 = Basis(
    "fixed foundations, 15 MW at 66 or 132 kV, in USD",
    figures=_FIXED_66KV
    | {
        "cables": Figure("66kv-3core", f"{_CABLES}, and the same at 66 and 132 kV"),
        "max_feeders": Figure("auto", "No limit on this basis"),
        "min_turn_radius_m": Figure(200.0, f"{_AS_BUILT}: 90 of Sunrise's 96 arcs have this radius"),
        "lead_in_m": Figure(100.0, _LEAD_INS),
        "min_entry_angle_deg": Figure(45.0, f"{_AS_BUILT}: the least is 46°"),
        "structure_clearance_m": Figure(
            200.0,
            f"One rotor diameter, at most 200 m. {_AS_BUILT}: no cable passes within 200 m of another "
            "turbine",
        ),
    },
    landfall_figures={
        "substation_price": Figure(
            205e6, f"{_PLATFORMS}. Very uncertain: NREL SAM's formulas of about 2016 give 16 million"
        ),
        "substation_price_per_mw": Figure(
            37_000.0, f"{_PLATFORMS}. NREL SAM's formulas of about 2016 give 120,000"
        ),
        "substation_capacity_mw": Figure(1200.0, f"The default of {_ORBIT}"),
        "export_capacity_mw": Figure(
            300.0, f"{_EXPORT_CABLE}, which carries about 306, 279 and 228 MW over 50, 100 and 150 km"
        ),
        "export_price_per_m": Figure(1720.0, f"{_EXPORT_CABLE}, at 1501 USD/m and 220 for laying"),
    },
    cables_132kv="132kv-3core",
    clearance_follows_rotor=True,
    limits_feeders=False,
)
_FLOATING_2026 = replace(
    _FIXED_2026,
    summary="floating, 15 MW at 66 or 132 kV, in USD",
    figures=_FIXED_2026.figures
    | _AFLOAT
    | {
        "cables": Figure("66kv-dynamic", f"{_CABLES}, for dynamic cable, and the same at 66 and 132 kV"),
        "lead_in_m": Figure(200.0, _LEAD_INS),
    },
    cables_132kv="132kv-dynamic",
)

# New bases go last, since a model in Processing may hold a choice by its number.
BASES = {
    PAPER: Basis("10 MW at 35 kV, in CNY"),
    "fixed-66kv": Basis("15 MW at 66 kV, in USD", _FIXED_66KV),
    "fixed-132kv": Basis("22 MW at 132 kV, in USD", _FIXED_132KV),
    "floating-66kv": Basis("15 MW at 66 kV, floating, in USD", _FIXED_66KV | _AFLOAT),
    "fixed-2026": _FIXED_2026,
    "floating-2026": _FLOATING_2026,
}
RECOMMENDED_BASES = ("fixed-2026", "floating-2026")
