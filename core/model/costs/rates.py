"""An objective as rates, read off the table of cost terms: how sizing, the searches and the bound see it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...errors import DefectError
from ...geometry.arrays import Floats
from ..farm.study import Study
from .cost import Quantities, price
from .measures import Measures, measure_routes

AMPACITY_SLACK_A = 1e-7


@dataclass(frozen=True, eq=False)
class Rates:
    """With F feeders, a tree's objective is `constant + per_feeder * F`, plus `per_export_m` for each metre
    of an export circuit, plus `fixed + cable_m * metre(...)[k]` for each cable of type k.

    Faults cost `faults_per_m / F` if they are averaged, and else `per_m_kw` for each kW of mean power lost.
    A tie lessens that power, and then also saves `per_feeder_kw` of the constant, for failed switchgear.
    `capacity_a` is the design current that a type may carry: negative where it may not be used.
    """

    per_m: Floats
    faults_per_m: Floats
    per_m_kw: Floats
    per_m_kw2: Floats
    per_fixed: dict[str, float]
    per_feeder: float
    per_feeder_kw: float
    per_export_m: float
    constant: float
    capacity_a: Floats

    def metre(
        self, mean_kw: Floats | float, mean_square_kw2: Floats | float, feeders: Floats | float
    ) -> Floats:
        """The cost of a metre of each type, on a new last axis, for the power that it carries."""
        mean, square, count = (np.asarray(value)[..., None] for value in (mean_kw, mean_square_kw2, feeders))
        return self.per_m + self.faults_per_m / count + self.per_m_kw * mean + self.per_m_kw2 * square

    def only(self, types: Iterable[int]) -> "Rates":
        """The same with no other type allowed."""
        allowed = np.isin(np.arange(len(self.per_m)), list(types))
        return replace(self, capacity_a=np.where(allowed, self.capacity_a, -1.0))

    def fixed(self, measures: Measures) -> Floats:
        """The cost of each route that no load changes."""
        amounts = measures.fixed_quantities() | {"length_m": measures.length_m}
        return sum((rate * amounts[name] for name, rate in self.per_fixed.items()), 0 * measures.length_m)

    @property
    def route_per_m(self) -> float:
        """The part of `fixed` that each metre of route adds on open seabed."""
        return self.per_fixed.get("laid_m", 0.0) + self.per_fixed.get("length_m", 0.0)


def rates_of(study: Study, objective: str | None = None) -> Rates:
    """Raises where a term is more than these rates can express, so that no search ever ignores one."""
    return _rates_of(study, objective or study.settings.objective)


@lru_cache(maxsize=4)
def _rates_of(study: Study, objective: str) -> Rates:
    settings, types = study.settings, study.catalogue.types
    capacity_a = study.carrying_a + AMPACITY_SLACK_A
    capacity_a[np.array([t.section_mm2 < study.min_section_mm2(t) for t in types])] = -1
    zero = np.zeros(len(types))
    if objective == "length":
        return Rates(zero, zero, zero, zero, {"length_m": 1.0}, 0.0, 0.0, 0.0, 0.0, capacity_a)
    unit = _unit_prices(study, "capex" if objective == "capex" else "total")
    farm_kw, carried = float(study.production.mean_kw.sum()), settings.fault_model == "carried"
    per_m, per_m_kw2, per_exposed = (unit.pop(name) for name in ("cable_m", "heating_m_kw2", "exposed_m_kw"))
    fixed = measure_routes(study, []).fixed_quantities()
    whole_farm = ("feeders", "exposed_feeder_kw", "export_m", "substations", "substation_mw")
    expressed = {name: unit.pop(name) for name in (*fixed, *whole_farm)}
    unknown = [name for name, rates in unit.items() if rates.any()]
    if unknown := unknown + [name for name, rates in expressed.items() if np.ptp(rates) > 0]:
        raise DefectError(f"The search cannot price {', '.join(unknown)} as the cost terms do.")
    return Rates(
        per_m=per_m,
        faults_per_m=zero if carried else per_exposed * farm_kw,
        per_m_kw=per_exposed if carried else zero,
        per_m_kw2=zero if settings.ignore_losses else per_m_kw2,
        per_fixed={name: float(expressed[name][0]) for name in fixed},
        per_feeder=float(expressed["feeders"][0]),
        per_feeder_kw=float(expressed["exposed_feeder_kw"][0]) * carried,
        per_export_m=float(expressed["export_m"][0]),
        constant=float(
            expressed["exposed_feeder_kw"][0] * farm_kw
            + expressed["substations"][0] * len(study.site.substation_ids)
            + expressed["substation_mw"][0] * study.rated_kw.sum() / 1000
        ),
        capacity_a=capacity_a,
    )


def _unit_prices(study: Study, sum_of: str) -> dict[str, Floats]:
    """The price of one of each quantity, for each type."""

    def priced(amounts: dict[str, float]) -> Floats:
        used = Quantities(**amounts)
        return np.array([getattr(price(study, kind, used), sum_of) for kind in study.catalogue.types])

    unit = {name: priced({name: 1.0}) for name in Quantities._fields}
    if not np.allclose(priced(dict.fromkeys(unit, 1000.0)), 1000 * sum(unit.values()), rtol=1e-9):
        raise DefectError("A cost term is not linear in its quantities, so the search cannot price it.")
    return unit
