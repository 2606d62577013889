"""The six terms of the life-cycle cost (Song et al. 2022, equations 1 to 11)."""

import math
from dataclasses import asdict, astuple, dataclass

import numpy as np

from .cables import CableType
from .study import HOURS_PER_YEAR, Study

_COPPER_T_PER_M3 = 8.9


@dataclass(frozen=True)
class Cost:
    """Present values, in the study's currency."""

    equipment: float = 0.0
    construction: float = 0.0
    losses: float = 0.0
    faults: float = 0.0
    maintenance: float = 0.0
    decommissioning: float = 0.0

    @property
    def capex(self) -> float:
        return self.equipment + self.construction

    @property
    def total(self) -> float:
        return sum(astuple(self))

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def as_dict(self) -> dict[str, float]:
        return {**asdict(self), "total": self.total}


def loss_kw(study: Study, kind: CableType, length_m: float, mean_square_kw2: float) -> float:
    """The mean power that heats the three conductors."""
    return 3 * kind.resistance_ohm_km * length_m / 1e6 * mean_square_kw2 * study.amps_per_kw**2


def cable_cost(study: Study, kind: CableType, length_m: float, mean_square_kw2: float, feeders: int) -> Cost:
    """One cable's share, in a farm with this many feeders."""
    settings = study.settings
    equipment = kind.laid * length_m * kind.price_per_m
    construction = settings.laying_price_per_m * length_m
    outage_h = settings.cable_failures_per_km_year * settings.cable_repair_hours * kind.laid * length_m / 1000
    copper_t = 3 * length_m * math.pi * (kind.conductor_diameter_mm / 2000) ** 2 * _COPPER_T_PER_M3
    removal = settings.removal_share * construction - copper_t * settings.copper_price_per_t
    return Cost(
        equipment=equipment,
        construction=construction,
        losses=_energy_worth(study, HOURS_PER_YEAR * loss_kw(study, kind, length_m, mean_square_kw2)),
        faults=_outage_cost(study, outage_h, feeders),
        maintenance=_upkeep(study, equipment),
        decommissioning=float(study.discounts[-1]) * removal,
    )


def switchgear_cost(study: Study, feeders: int) -> Cost:
    """One feeder's switchgear, in a farm with this many feeders."""
    settings = study.settings
    outage_h = settings.switchgear_failures_per_year * settings.switchgear_repair_hours
    return Cost(
        equipment=settings.switchgear_price,
        faults=_outage_cost(study, outage_h, feeders),
        maintenance=_upkeep(study, settings.switchgear_price),
    )


def _energy_worth(study: Study, yearly_kwh: float) -> float:
    return yearly_kwh * study.settings.energy_price_per_kwh * float(study.discounts.sum())


def _outage_cost(study: Study, yearly_hours: float, feeders: int) -> float:
    return _energy_worth(study, yearly_hours * float(study.production.mean_kw.sum()) / max(feeders, 1))


def _upkeep(study: Study, equipment: float) -> float:
    settings = study.settings
    growth = settings.overhaul_rate_growth * np.arange(settings.lifetime_years)
    return equipment * float(study.discounts @ (settings.maintenance_rate + settings.overhaul_rate + growth))
