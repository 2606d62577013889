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
        help="The turbine's power and thrust, as a preset, a table or a WAsP .wtg file. Without it, "
        "`rated_power_kw` or the basis decides the turbine.",
    )
    rated_power_kw: float | None = _turbine.key(
        "number",
        "Rated power",
        unit="kW",
        within=(100, 50000),
        help="If no curve is given, a typical turbine of this power is assumed. A figure up to 50 is read "
        "as MW.",
    )
    rotor_diameter_m: float | None = _turbine.key(
        "number",
        "Rotor diameter",
        unit="m",
        within=(10, 400),
        help="It sets the width of the wakes. Presets and .wtg files bring their own.",
    )
    hub_height_m: float | None = _turbine.key(
        "number",
        "Hub height",
        unit="m",
        within=(10, 400),
        help="The wind speeds of .tab and .lib files are converted to this height. Presets and .wtg files "
        "bring their own.",
    )


@dataclass(frozen=True)
class WindKeys:
    climate: Any = _wind.key(
        "table",
        "Wind climate",
        help="The wind, as a preset, a table of scenarios or Weibull sectors, a time series, or a WAsP .tab "
        "or .lib file. Without it, the wind rose of Horns Rev is assumed.",
    )
    climate_height_m: float | None = _wind.key(
        "number",
        "Height of the wind table",
        unit="m",
        within=(2, 400),
        help="The height at which a table's speeds were measured. Without it, they count as speeds at hub "
        "height.",
    )
    roughness_m: float = _wind.key(
        "number",
        "Roughness length",
        default=0.0002,
        unit="m",
        within=(0.00001, 2),
        help="The roughness of the sea, which is used to convert wind speeds to hub height.",
    )
    wake_decay: float = _wind.key(
        "number",
        "Wake decay",
        default=0.04,
        within=(0.001, 0.3),
        help="How much a wake's radius grows for each metre downwind (Jensen's k).",
    )
