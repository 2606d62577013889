"""A checked problem, ready for a search."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...geometry.arrays import Floats
from ...settings import Settings
from ...settings.assumptions import Assumption
from .cables import CableType, Catalogue
from .site import Site
from .turbine import Turbine
from .wakes import waked_speed_ms
from .wind import Climate

_XLPE_K = {"copper": 143, "aluminium": 94}  # A·√s per mm² that a conductor in XLPE withstands
_WIND_CLASSES = 16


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
    assumptions: tuple[Assumption, ...] = ()

    @property
    def reading_notes(self) -> list[str]:
        """The notes but for those of the assumptions."""
        assumed = {assumption.note for assumption in self.assumptions}
        return [note for note in self.notes if note not in assumed]

    def assuming(self, assumptions: tuple[Assumption, ...]) -> "Study":
        """With these in place of its own, in the notes too."""
        notes = (*self.reading_notes, *(assumption.note for assumption in assumptions))
        return replace(self, notes=notes, assumptions=assumptions)

    def varied(self, **changes: Any) -> "Study":
        """The same farm under other settings. They must not touch the wakes, which are kept."""
        return self._with_wakes(replace(self, settings=replace(self.settings, **changes)))

    def on_seabed(self, **changes: Any) -> "Study":
        """The same turbines on a site with these changes."""
        return self._with_wakes(replace(self, site=replace(self.site, **changes)))

    def with_placed_substations(self, count: int) -> "Study":
        """The same study with this many substations still to be placed."""
        names = (f"OSS{number}" for number in itertools.count(1))
        free = (name for name in names if name not in self.site.turbine_ids)
        return self.on_seabed(
            substations_xy=np.empty((0, 2)), substation_ids=tuple(itertools.islice(free, count))
        )

    def _with_wakes(self, other: "Study") -> "Study":
        other.__dict__["production"] = self.production
        other.__dict__.update(
            {name: vars(self)[name] for name in ("power_kw", "wind_classes") if name in vars(self)}
        )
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
        power = self.power_kw if self.may_tie else self._waked_kw()
        unwaked = share @ self.turbine.power_at(self.climate.speed_ms) * scale
        return Production(share @ power, unwaked, (power.T * share) @ power)

    def _waked_kw(self) -> Floats:
        speed = waked_speed_ms(self.site.turbines_xy, self.turbine, self.climate, self.settings.wake_decay)
        return self.turbine.power_at(speed) * (self.rated_kw / self.turbine.rated_kw)

    @cached_property
    def power_kw(self) -> Floats:
        """By scenario and turbine. It can be large, and only ties need it kept."""
        return self._waked_kw()

    @cached_property
    def wind_classes(self) -> tuple[Floats, Floats]:
        """`power_kw` averaged over classes of the farm's output, and their probabilities, for estimates."""
        output = self.power_kw.sum(axis=1) / self.rated_kw.sum()
        shares = (
            np.rint(output * (_WIND_CLASSES - 1)) == np.arange(_WIND_CLASSES)[:, None]
        ) * self.climate.probability
        shares = shares[shares.any(axis=1)]
        return shares @ self.power_kw / shares.sum(axis=1, keepdims=True), shares.sum(axis=1)

    @property
    def may_tie(self) -> bool:
        return self.settings.allow_ties or self.settings.topology == "ring"

    @property
    def feeder_limits(self) -> list[int | None]:
        """For each substation. None is "auto"."""
        usual = self.settings.max_feeders if isinstance(self.settings.max_feeders, int) else None
        return [self.site.feeder_limits.get(name, usual) for name in self.site.substation_ids]

    @property
    def feeder_size_range(self) -> tuple[int, int]:
        """The fewest and the most turbines that the settings allow on a feeder."""
        return self.settings.min_turbines_per_feeder or 1, self.settings.max_turbines_per_feeder or self.count

    @cached_property
    def capacities_kw(self) -> Floats:
        """The most rated power at each substation, which may be infinite."""
        usual = self.settings.substation_capacity_mw or math.inf
        return 1000 * np.array(
            [self.site.capacities_mw.get(name, usual) for name in self.site.substation_ids], float
        )

    @cached_property
    def carrying_a(self) -> Floats:
        """For each cable type, the current that its ampacity allows with the margin."""
        return np.array([kind.ampacity_a for kind in self.catalogue.types]) / self.settings.ampacity_margin

    @property
    def amps_per_kw(self) -> float:
        return 1 / (math.sqrt(3) * self.settings.voltage_kv * self.settings.power_factor)

    @cached_property
    def design_a(self) -> Floats:
        """The current of each turbine that cables are sized for."""
        power = self.production.mean_kw if self.settings.size_for == "mean" else self.rated_kw
        return power * self.amps_per_kw

    def min_section_mm2(self, kind: CableType) -> float:
        """The least that withstands a short circuit, in this type's material."""
        return (
            1000
            * self.settings.fault_current_ka
            * math.sqrt(self.settings.fault_seconds)
            / _XLPE_K[kind.material]
        )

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

    @cached_property
    def upkeep_share(self) -> float:
        """The present worth of all maintenance and overhauls, as a share of the equipment's price."""
        settings = self.settings
        growth = settings.overhaul_rate_growth * np.arange(settings.lifetime_years)
        return float(self.discounts @ (settings.maintenance_rate + settings.overhaul_rate + growth))

    def spacing_m(self, depth_m: Any) -> Any:
        """The distance that two cables keep at this depth."""
        spacing_m = self.settings.spacing_depth_factor * (depth_m + self.settings.high_water_m)
        return np.minimum(spacing_m, self.settings.max_spacing_m or math.inf)
