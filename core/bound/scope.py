"""What the bound knows of a study. All else that is in force is named, so nothing is left out in silence."""

from collections.abc import Iterator

import numpy as np

from ..model.costs.rates import rates_of
from ..model.farm.study import Study
from ..model.rules.table import RULES, rules_in_force
from .least_costs import least_costs_of, least_rates
from .relaxation import MAX_LOADS
from .type_sets import legal_sets

_KNOWN_RATES = frozenset(
    {
        *("per_m", "faults_per_m", "per_m_kw", "per_m_kw2", "per_fixed", "per_feeder", "per_feeder_kw"),
        *("per_export_m", "constant", "capacity_a", "length_m", "laid_m", "terminations"),
        "crossing_fees",
    }
)


def why_no_bound(study: Study) -> str | None:
    """Return the reason why the study can have no bound, or None where it can."""
    if study.site.places_substations:
        return "There is no lower bound for placed substations. Give fixed substations to get one."
    rates = rates_of(study)
    if study.may_tie and (rates.per_m[rates.capacity_a > 0] < 0).any():
        return "There is no lower bound: scrap pays for a tie of any length. Check copper_price_per_t."
    return None


def bound_warnings(study: Study) -> list[str]:
    """Return warnings on what the bound leaves out. That makes it lower, and never wrong."""
    rules = [RULES[name].title.lower() for name in rules_in_force(study) if not _counts_rule(study, name)]
    parts = [f"these rules: {', '.join(rules)}"] * bool(rules)
    if costs := list(_costs_left_out(study)):
        parts.append(f"these costs: {', '.join(costs)}")
    return [f"The lower bound leaves out {part}. They may account for some of the gap." for part in parts]


def _counts_rule(study: Study, name: str) -> bool:
    if name == "locked" and study.may_tie:
        return False  # A locked cable may be a tie, and so says nothing of the tree.
    if name == "cable_types":
        costs = least_costs_of(study, least_rates(study))
        return len(costs.loads) <= MAX_LOADS and legal_sets(costs, study.settings.max_cable_types) is not None
    return RULES[name].in_bound


def _costs_left_out(study: Study) -> Iterator[str]:
    rates = rates_of(study)
    for name, rate in (vars(rates) | rates.per_fixed).items():
        if name not in _KNOWN_RATES and np.any(rate):
            yield name.replace("_", " ")
    if study.site.cost_zones is not None and rates.per_fixed.get("laid_m"):
        yield "cost zones"
    if study.site.lines is not None and rates.per_fixed.get("crossing_fees"):
        yield "crossings that a cable could go round"
    has_choice_of_circuits = study.settings.export_capacity_mw and len(study.site.substation_ids) > 1
    if has_choice_of_circuits and rates.per_export_m and len(study.site.landfalls_xy):
        yield "export circuits beyond the fewest that could carry the farm"
    if study.may_tie and (rates.per_m_kw.any() or rates.per_feeder_kw):
        yield "all the energy lost in faults (which ties may save)"
    if study.settings.objective != "length" and any(c.type_index is not None for c in study.site.locked):
        yield "what the types of locked cables cost above the cheapest"
