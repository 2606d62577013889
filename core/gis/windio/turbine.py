"""A windIO turbine, in any of its three forms, as a table of power and thrust."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...equipment.curves import wind_kw
from ...formats.tables import Table
from ...geometry.arrays import Floats
from ...plausibility import POWER_DENSITY
from ...remarks import Remarks
from .document import Node

_RAMP_STEPS = 28


@dataclass(frozen=True, eq=False)
class TurbineType:
    """`made` says how the power curve was made, where the plant has none."""

    curve: Table
    rated_kw: float
    rotor_diameter_m: float
    hub_height_m: float
    made: str

    def values(self, remarks: Remarks) -> dict[str, Any]:
        if self.made:
            remarks.warnings.append(f"{self.curve.name} has no power curve, so {self.made}.")
        sizes = {"rotor_diameter_m": self.rotor_diameter_m, "hub_height_m": self.hub_height_m}
        return {"curve": self.curve, **sizes}


def read_turbines(farm: Node, layout: Node, count: int) -> list[TurbineType]:
    """Return the type of each turbine, or nothing where the farm names none."""
    chosen, types = layout.get("turbine_types"), farm.get("turbine_types")
    turbine = farm.get("turbines") or farm.get("turbine")
    if chosen and (types or not turbine):
        keys = [f"{key:g}" for key in chosen.numbers(count)]
        read = {key: _read_type(farm["turbine_types"][key]) for key in dict.fromkeys(keys)}
        return [read[key] for key in keys]
    if turbine is None and types:
        if not isinstance(types.value, dict) or len(types.value) > 1:
            raise layout.error("has no turbine_types to say which turbine is of which type. Add them.")
        turbine = types[next(iter(types.value))]
    return [_read_type(turbine)] * count if turbine else []


def _read_type(turbine: Node) -> TurbineType:
    performance, rotor_m = turbine["performance"], turbine["rotor_diameter"].number()
    speed, power_kw, made = _power(performance, rotor_m)
    thrust = _curve(performance, "Ct") if performance.get("Ct_curve") else None
    cut_in, cut_out = (performance.get(f"{key}_wind_speed") for key in ("cutin", "cutout"))
    low, high = (
        max(speed[0], cut_in.number() if cut_in else 0),
        min(speed[-1], cut_out.number() if cut_out else 60),
    )
    if low >= high:
        raise performance.error("has no wind speed between cut-in and cut-out.")
    rows = np.unique(np.r_[speed, thrust[0] if thrust else []].clip(low, high))
    columns = {"speed_ms": rows, "power_kw": np.interp(rows, speed, power_kw)}
    if thrust:
        columns["ct"] = np.interp(rows, *thrust)
    name = str(turbine["name"].value) if turbine.get("name") else turbine.name
    curve = Table(name, list(columns), np.column_stack(list(columns.values())).tolist())
    return TurbineType(curve, float(columns["power_kw"].max()), rotor_m, turbine["hub_height"].number(), made)


def _power(performance: Node, rotor_m: float) -> tuple[Floats, Floats, str]:
    rated = performance.get("rated_power")
    if performance.get("power_curve"):
        speed, power_w = _curve(performance, "power")
        if power_w.max() < 100_000:
            raise performance["power_curve"].error("stays under 100 kW. windIO gives watts, not kilowatts.")
        # Simulated curves overshoot by a hair, which would make a turbine of 10.00004 MW.
        is_noise = rated and 1 < power_w.max() / max(rated.number(), 1) < 1.001
        return speed, power_w.clip(max=rated.number() if rated and is_noise else np.inf) / 1000, ""
    if performance.get("Cp_curve"):
        speed, cp = _curve(performance, "Cp")
        generator = performance.get("generator_efficiency")
        efficiency = generator.number() if generator else 1.0
        power_kw = (efficiency * cp * wind_kw(speed, rotor_m)).clip(
            max=rated.number() / 1000 if rated else np.inf
        )
        if not rated and 1000 * power_kw.max() / (np.pi * rotor_m**2 / 4) > POWER_DENSITY.high:
            raise performance.error("has a Cp curve whose power never levels off. Add rated_power, in watts.")
        made = (
            f"one is made from its Cp, for air of 1.225 kg/m³ and a generator efficiency of {efficiency:g}. "
            f"It peaks at {power_kw.max():.0f} kW"
        )
        return speed, power_kw, made
    keys = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
    cut_in, rated_ms, cut_out = (performance[key].number() for key in keys)
    if not cut_in < rated_ms < cut_out:
        raise performance.error(f"should have {' < '.join(keys)}.")
    if (rated_w := performance["rated_power"].number()) < 100_000:
        raise performance["rated_power"].error("is under 100 kW. windIO gives watts, not kilowatts.")
    share = np.linspace(0, 1, _RAMP_STEPS + 1)
    made = "its power rises with the cube of the speed above cut-in, as in IEA Wind Task 37's case studies"
    return np.r_[cut_in + share * (rated_ms - cut_in), cut_out], np.r_[share**3, 1] * rated_w / 1000, made


def _curve(performance: Node, what: str) -> tuple[Floats, Floats]:
    curve = performance[f"{what}_curve"]
    speed = curve[f"{what}_wind_speeds"].numbers()
    order = np.argsort(speed, kind="stable")
    return speed[order], curve[f"{what}_values"].numbers(len(speed))[order]
