"""The turbine and the wind."""

from dataclasses import dataclass
from typing import Any

from .setting import Group

_turbine = Group("turbine", "Turbine and wind")
_wind = Group("wind", "Turbine and wind")


@dataclass(frozen=True)
class TurbineKeys:
    curve: Any = _turbine.key(
        "table",
        "Power curve",
        help="A preset, a table or a WAsP .wtg file. Without it and without a rated power, that of the "
        "basis.",
    )
    rated_power_kw: float | None = _turbine.key(
        "number",
        "Rated power",
        unit="kW",
        within=(100, 50000),
        help="Enough for a turbine where no curve is given. A figure up to 50 is read as MW.",
    )
    rotor_diameter_m: float | None = _turbine.key(
        "number",
        "Rotor diameter",
        unit="m",
        within=(10, 400),
        help="Sets the width of wakes. Presets and .wtg files bring their own.",
    )
    hub_height_m: float | None = _turbine.key(
        "number",
        "Hub height",
        unit="m",
        within=(10, 400),
        help="The height that .tab and .lib climates are taken to. Presets and .wtg files bring their own.",
    )


@dataclass(frozen=True)
class WindKeys:
    climate: Any = _wind.key(
        "table",
        "Wind climate",
        help="A preset, scenarios, Weibull sectors, a time series, or a WAsP .tab or .lib file. Without it,"
        " the Horns Rev rose.",
    )
    climate_height_m: float | None = _wind.key(
        "number",
        "Height of the wind table",
        unit="m",
        within=(2, 400),
        help="Where a table's speeds were measured. Without it, they count as at hub height.",
    )
    roughness_m: float = _wind.key(
        "number",
        "Roughness length",
        default=0.0002,
        unit="m",
        within=(0.00001, 2),
        help="Of the sea, for taking a climate to hub height.",
    )
    wake_decay: float = _wind.key(
        "number",
        "Wake decay",
        default=0.04,
        within=(0.001, 0.3),
        help="Jensen's k: the growth of a wake's radius for each metre downwind.",
    )
