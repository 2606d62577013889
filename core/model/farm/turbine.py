"""A turbine model."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats


@dataclass(frozen=True, eq=False)
class Turbine:
    """Power and thrust are linear between the curve's rows and zero outside them."""

    name: str
    speed_ms: Floats
    power_kw: Floats
    ct: Floats
    rotor_diameter_m: float
    hub_height_m: float | None = None

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw.max())

    def power_at(self, speed_ms: Floats) -> Floats:
        return np.interp(speed_ms, self.speed_ms, self.power_kw, left=0, right=0)

    def ct_at(self, speed_ms: Floats) -> Floats:
        return np.interp(speed_ms, self.speed_ms, self.ct, left=0, right=0)
