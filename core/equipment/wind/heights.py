"""Taking wind speeds to hub height."""

import math
from dataclasses import dataclass

from ...errors import InputError
from ...model.farm.turbine import Turbine
from ...remarks import Remarks
from ...settings import Settings


@dataclass(frozen=True)
class Hub:
    """The turbine that a climate is read for."""

    turbine: Turbine
    settings: Settings
    remarks: Remarks

    def height_m(self, name: str) -> float:
        if self.turbine.hub_height_m is None:
            raise InputError(
                f"{name} must be taken to hub height, which {self.turbine.name} does not state. "
                "Give turbine.hub_height_m."
            )
        return self.turbine.hub_height_m

    def speed_factor(self, name: str, stated_m: float | None) -> float:
        """Return the factor that takes speeds to the hub, where their file puts them at `stated_m`.

        The setting `climate_height_m` overrules it.
        """
        measured_m = self.settings.climate_height_m or stated_m
        if measured_m is None:
            self.remarks.notes.append(f"The speeds of {name} count as at hub height.")
            return 1.0
        if stated_m is not None and stated_m != measured_m:
            self.remarks.warnings.append(
                f"{name} states a height of {stated_m:g} m; "
                f"wind.climate_height_m = {measured_m:g} is used instead."
            )
        return self.log_law(name, measured_m)

    def log_law(self, name: str, measured_m: float) -> float:
        hub_m, roughness_m = self.height_m(name), self.settings.roughness_m
        if not 2 * roughness_m < measured_m <= 1000:
            raise InputError(
                f"{name}: wind at {measured_m:g} m over a roughness of {roughness_m:g} m can't be taken to "
                "hub height. Check wind.climate_height_m and wind.roughness_m."
            )
        factor = math.log(hub_m / roughness_m) / math.log(measured_m / roughness_m)
        self.remarks.notes.append(
            f"The speeds of {name} were taken from {measured_m:g} m to the hub at {hub_m:g} m by the "
            f"logarithmic law with a roughness of {roughness_m:g} m: a factor of {factor:.4f}."
        )
        return factor
