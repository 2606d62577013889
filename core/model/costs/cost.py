"""The terms of the life-cycle cost, as one table (after Song et al. 2022, equations 1 to 11).

Each term is linear in the `Quantities` that a layout uses. So the searches and the bound read their rates
off this table (`rates.py`), and totals, JSON, report and Processing results list its rows.
The QGIS plugin reads the table as QGIS starts, so this module imports no numerical package.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import make_dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..farm.cables import CableType
    from ..farm.study import Study

HOURS_PER_YEAR = 8760
_COPPER_T_PER_M3 = 8.9


class Quantities(NamedTuple):
    """What a cable, or any other part of a layout, uses."""

    cable_m: float = 0.0  # of one three-phase connection
    laid_m: float = 0.0  # of route, each metre times the factor of its cost zone
    terminations: float = 0.0
    heating_m_kw2: float = 0.0  # cable metres times the mean squared power that they carry
    exposed_m_kw: float = 0.0  # cable metres times the mean power that is lost when they fail
    feeders: float = 0.0
    exposed_feeder_kw: float = 0.0  # the mean power that is lost when a feeder's switchgear fails
    export_m: float = 0.0  # of export circuits, each from its substation to the shore
    crossing_fees: float = 0.0  # in money, since each line has its own price
    substations: float = 0.0
    substation_mw: float = 0.0  # the rated power that the substations collect


class Term(NamedTuple):
    """`capital` terms make the capex. An `optional` one is listed only where it is not zero."""

    name: str
    meaning: str
    price: Callable[[Study, CableType, Quantities], float]
    capital: bool = False
    optional: bool = False


def _equipment(study: Study, kind: CableType, used: Quantities) -> float:
    cables = kind.laid * used.cable_m * kind.price_per_m * study.settings.cable_price_factor
    return cables + used.feeders * study.settings.switchgear_price


def _construction(study: Study, kind: CableType, used: Quantities) -> float:
    settings = study.settings
    laying = used.laid_m * settings.laying_price_per_m
    return laying + used.terminations * settings.termination_price + used.crossing_fees


def _losses(study: Study, kind: CableType, used: Quantities) -> float:
    return study.settings.energy_price_per_kwh * study.annuity * yearly_loss_kwh(study, kind, used)


def _faults(study: Study, kind: CableType, used: Quantities) -> float:
    settings = study.settings
    repairs = (
        settings.cable_failures_per_km_year * kind.laid * used.cable_m / 1000 * settings.cable_repair_price
    )
    return study.annuity * (settings.energy_price_per_kwh * yearly_outage_kwh(study, kind, used) + repairs)


def _maintenance(study: Study, kind: CableType, used: Quantities) -> float:
    return _equipment(study, kind, used) * study.upkeep_share


def _decommissioning(study: Study, kind: CableType, used: Quantities) -> float:
    settings = study.settings
    metal_m3 = 3 * used.cable_m * math.pi * (kind.conductor_diameter_mm / 2000) ** 2
    copper_t = metal_m3 * _COPPER_T_PER_M3 * (kind.material == "copper")
    removal = settings.removal_share * _construction(study, kind, used)
    return float(study.discounts[-1]) * (removal - copper_t * settings.copper_price_per_t)


def _export(study: Study, kind: CableType, used: Quantities) -> float:
    return used.export_m * study.settings.export_price_per_m


def _substations(study: Study, kind: CableType, used: Quantities) -> float:
    settings = study.settings
    return (
        used.substations * settings.substation_price + used.substation_mw * settings.substation_price_per_mw
    )


TERMS = (
    Term("equipment", "Cables and switchgear", _equipment, capital=True),
    Term("construction", "Laying, terminations and crossings", _construction, capital=True),
    Term("losses", "Energy lost as heat", _losses),
    Term("faults", "Repairs, and the energy lost during them", _faults),
    Term("maintenance", "Upkeep and overhauls", _maintenance),
    Term("decommissioning", "Removal, less the scrap copper", _decommissioning),
    Term("export", "Export cable, straight to the landfall", _export, capital=True, optional=True),
    Term("substations", "Substation platforms", _substations, capital=True, optional=True),
)


def yearly_loss_kwh(study: Study, kind: CableType, used: Quantities) -> float:
    """The energy that heats the three conductors."""
    return HOURS_PER_YEAR * 3 * kind.resistance_ohm_km / 1e6 * used.heating_m_kw2 * study.amps_per_kw**2


def yearly_outage_kwh(study: Study, kind: CableType, used: Quantities) -> float:
    """The energy that is expected to be lost while cables and switchgear are repaired."""
    settings = study.settings
    cable_h = settings.cable_failures_per_km_year * settings.cable_repair_hours * kind.laid / 1000
    switchgear_h = settings.switchgear_failures_per_year * settings.switchgear_repair_hours
    return cable_h * used.exposed_m_kw + switchgear_h * used.exposed_feeder_kw


if TYPE_CHECKING:
    from .amounts import Amounts as _Amounts  # a generated stub, so that an editor completes each term
else:
    _Amounts = make_dataclass("_Amounts", [(term.name, float, 0.0) for term in TERMS], frozen=True)


class Cost(_Amounts):
    """Present values in the study's currency: an attribute for each of the `TERMS`."""

    @property
    def capex(self) -> float:
        """What is paid before the farm runs: equipment, construction, export and substations."""
        return sum(getattr(self, term.name) for term in TERMS if term.capital)

    @property
    def total(self) -> float:
        """The life-cycle cost: the sum of all terms."""
        return sum(vars(self).values())

    @property
    def array(self) -> float:
        """The total without the substations and their export circuits."""
        return self.total - self.export - self.substations

    def __add__(self, other: Cost) -> Cost:
        return Cost(*(getattr(self, term.name) + getattr(other, term.name) for term in TERMS))

    def as_dict(self) -> dict[str, float]:
        """Return each term and the total, by name."""
        return {**vars(self), "total": self.total}


def price(study: Study, kind: CableType, used: Quantities) -> Cost:
    return Cost(*(float(term.price(study, kind, used)) for term in TERMS))


def listed_terms(*costs: Cost) -> list[Term]:
    """The terms worth showing for these costs."""
    return [term for term in TERMS if not term.optional or any(getattr(cost, term.name) for cost in costs)]
