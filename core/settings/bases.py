"""The sets of defaults that `study.basis` names, with the source of each figure."""

from typing import Any, NamedTuple


class Figure(NamedTuple):
    value: Any
    source: str


class Basis(NamedTuple):
    """`figures` take the place of the declared defaults."""

    summary: str
    figures: dict[str, Figure]


PAPER = "song-2022"

_SONG = "Song et al. (2022)"
_OURS = "windcable's own; no source"
_ORBIT = "ORBIT 1.3.1"
_CABLES = (
    "Electrical data: ABB, as tabulated in pyflow-acdc 0.6.11. Prices: NREL's fad-toolset 1.0.1, undated"
)

# Of the declared defaults. Those that are not listed are ours.
_DECLARED_SOURCES = {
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
_FLOATING_66KV = _FIXED_66KV | {
    "depth": Figure(200.0, _OURS),
    "end_depth_factor": Figure(
        0.75, "ORBIT's catenary gives 0.79, and NREL's reference lazy waves 0.63 to 0.77"
    ),
    "max_cables_per_turbine": Figure(2, _OURS),
}

BASES = {
    PAPER: Basis("10 MW at 35 kV, in CNY", {}),
    "fixed-66kv": Basis("15 MW at 66 kV, in USD", _FIXED_66KV),
    "fixed-132kv": Basis("22 MW at 132 kV, in USD", _FIXED_132KV),
    "floating-66kv": Basis("15 MW at 66 kV, floating, in USD", _FLOATING_66KV),
}


def source_of(key: str, basis: str) -> str:
    """Where the default of this key comes from."""
    figure = BASES[basis].figures.get(key)
    return figure.source if figure else _DECLARED_SOURCES.get(key, "windcable's own")
