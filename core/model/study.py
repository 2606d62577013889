"""A checked problem, ready for a search."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..settings import Settings
from .arrays import Floats
from .cables import Catalogue
from .site import Site
from .turbine import Turbine
from .wakes import waked_speed_ms
from .wind import Climate

HOURS_PER_YEAR = 8760
_COPPER_XLPE_K = 143  # A·√s per mm² that a copper conductor in XLPE withstands


@dataclass(frozen=True, eq=False)
class Production:
    """What the turbines deliver. The sum of `products_kw2` over a set is its mean squared power."""

    mean_kw: Floats
    unwaked_kw: Floats
    products_kw2: Floats

    def mean_square_kw2(self, turbines: list[int]) -> float:
        return float(self.products_kw2[turbines][:, turbines].sum())


@dataclass(frozen=True, eq=False)
class Study:
    """`ratings_kw` scales the turbine's power curve for each turbine.

    `warnings` are what a user must know; `notes` say how inputs were read and which defaults were taken.
    """

    site: Site
    turbine: Turbine
    climate: Climate
    catalogue: Catalogue
    settings: Settings = Settings()
    ratings_kw: Floats | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def varied(self, **changes: Any) -> "Study":
        """The same farm under other settings. They must not touch the wakes, which are kept."""
        other = replace(self, settings=replace(self.settings, **changes))
        other.__dict__["production"] = self.production
        return other

    @property
    def count(self) -> int:
        return len(self.site.turbines_xy)

    @cached_property
    def rated_kw(self) -> Floats:
        return np.full(self.count, self.turbine.rated_kw) if self.ratings_kw is None else self.ratings_kw

    @cached_property
    def production(self) -> Production:
        scale, share = self.rated_kw / self.turbine.rated_kw, self.climate.probability
        speed = waked_speed_ms(self.site.turbines_xy, self.turbine, self.climate, self.settings.wake_decay)
        power = self.turbine.power_at(speed) * scale
        unwaked = share @ self.turbine.power_at(self.climate.speed_ms) * scale
        return Production(share @ power, unwaked, (power.T * share) @ power)

    @property
    def amps_per_kw(self) -> float:
        return 1 / (math.sqrt(3) * self.settings.voltage_kv * self.settings.power_factor)

    @cached_property
    def design_a(self) -> Floats:
        """The current of each turbine that cables are sized for."""
        power = self.production.mean_kw if self.settings.size_for == "mean" else self.rated_kw
        return power * self.amps_per_kw

    @property
    def min_section_mm2(self) -> float:
        return 1000 * self.settings.fault_current_ka * math.sqrt(self.settings.fault_seconds) / _COPPER_XLPE_K

    @cached_property
    def drop_per_amp_m(self) -> Floats:
        """For each cable type, the voltage drop as a share of the voltage."""
        cos = self.settings.power_factor
        sin = math.sqrt(1 - cos**2)
        ohm_km = np.array(
            [t.resistance_ohm_km * cos + t.reactance_ohm_km * sin for t in self.catalogue.types]
        )
        return math.sqrt(3) * ohm_km / 1e6 / self.settings.voltage_kv

    @cached_property
    def discounts(self) -> Floats:
        """The present worth of one unit of money in each year of operation."""
        return (1 + self.settings.discount_rate) ** -np.arange(float(self.settings.lifetime_years))

    @cached_property
    def annuity(self) -> float:
        """The present worth of one unit of money every year."""
        return float(self.discounts.sum())

    def spacing_m(self, depth_m: Any) -> Any:
        """The distance that two cables keep at this depth."""
        return self.settings.spacing_depth_factor * (depth_m + self.settings.high_water_m)
