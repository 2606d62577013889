"""An objective as rates, read off the table of cost terms: how sizing, the searches and the bound see it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import DefectError
from .arrays import Floats
from .cost import Quantities, price
from .measures import Measures, measure_routes
from .study import Study

AMPACITY_SLACK_A = 1e-7


@dataclass(frozen=True, eq=False)
class Rates:
    """With F feeders the objective is `constant + per_feeder * F` plus, for each cable of type k,

    `fixed + cable_m * (per_m[k] + faults_per_m[k] / F + per_m_kw2[k] * mean squared power carried)`.
    `per_fixed` prices the route's measures that make `fixed`.
    `capacity_a` is the design current that a type may carry: negative where a fault would melt it.
    """

    per_m: Floats
    faults_per_m: Floats
    per_m_kw2: Floats
    per_fixed: dict[str, float]
    per_feeder: float
    constant: float
    capacity_a: Floats

    def metre(self, mean_square_kw2: Floats, feeders: Floats | float) -> Floats:
        """The cost of a metre of each type, on a new last axis."""
        faults = self.faults_per_m / np.asarray(feeders)[..., None]
        return self.per_m + faults + self.per_m_kw2 * np.asarray(mean_square_kw2)[..., None]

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
    capacity_a = np.array([t.ampacity_a / settings.ampacity_margin + AMPACITY_SLACK_A for t in types])
    capacity_a[np.array([t.section_mm2 < study.min_section_mm2 for t in types])] = -1
    zero = np.zeros(len(types))
    if objective == "length":
        return Rates(zero, zero, zero, {"length_m": 1.0}, 0.0, 0.0, capacity_a)
    unit = _unit_prices(study, "capex" if objective == "capex" else "total")
    farm_kw = float(study.production.mean_kw.sum())
    per_m, per_m_kw2, per_exposed = (unit.pop(name) for name in ("cable_m", "heating_m_kw2", "exposed_m_kw"))
    fixed = measure_routes(study, []).fixed_quantities()
    expressed = {name: unit.pop(name) for name in (*fixed, "feeders", "exposed_feeder_kw")}
    unknown = [name for name, rates in unit.items() if rates.any()]
    if unknown := unknown + [name for name, rates in expressed.items() if np.ptp(rates) > 0]:
        raise DefectError(f"The search cannot price {', '.join(unknown)} as the cost terms do.")
    return Rates(
        per_m=per_m,
        faults_per_m=per_exposed * farm_kw,
        per_m_kw2=zero if settings.ignore_losses else per_m_kw2,
        per_fixed={name: float(expressed[name][0]) for name in fixed},
        per_feeder=float(expressed["feeders"][0]),
        constant=float(expressed["exposed_feeder_kw"][0]) * farm_kw,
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
