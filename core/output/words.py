"""The figures and sentences that the text summary and the reports share."""

import math

from ..model.farm.study import Study
from ..model.result import Result
from ..wording import counted

OBJECTIVES = {"lifecycle": "Life-cycle cost", "capex": "Capital cost", "length": "Cable length"}


def scale_of(study: Study, largest: float, money: bool = False) -> tuple[float, str]:
    """Return the divisor and unit for values of the objective, or of money, up to this size."""
    if study.settings.objective == "length" and not money:
        return 1000.0, "km"
    divisor, word = (1e6, "million ") if abs(largest) >= 1e6 else (1e3, "thousand ")
    return divisor, word + study.settings.currency


def amount(study: Study, value: float, money: bool = False) -> str:
    divisor, unit = scale_of(study, value, money)
    return f"{value / divisor:,.2f} {unit}"


def percent(part: float, whole: float, digits: int = 1) -> str:
    return f"{round(100 * part / whole, digits) + 0.0:.{digits}f} %" if whole else "n/a"


def more_cable(result: Result) -> bool:
    """Return whether the cable is longer than its routes, so that both are worth showing."""
    return bool(round(result.cable_m - result.length_m))


def farm_line(study: Study) -> str:
    substations = counted(len(study.site.substation_ids), "substation")
    return f"{counted(study.count, 'turbine')}, {study.rated_kw.sum() / 1000:,g} MW, {substations}"


def verdict(result: Result) -> str:
    if result.valid:
        return "The layout keeps every rule."
    return f"The layout is not valid: {counted(len(result.violations), 'violation')}."


def ties_sentence(result: Result) -> str | None:
    ties = [cable for cable in result.cables if cable.open]
    study = result.study
    if not ties:
        return None
    cost = amount(study, sum(tie.cost.total for tie in ties), money=True)
    sentence = f"Over the farm's life, the cost of {counted(len(ties), 'tie')} is {cost}"
    if study.settings.fault_model == "average":
        return f"{sentence}. Under averaged faults, ties earn nothing."
    paying = sum(tie.saves > tie.cost.total for tie in ties)
    saved = amount(study, sum(tie.saves for tie in ties), money=True)
    return f"{sentence}, and the saving in faults {saved}. Ties that pay: {paying} of {len(ties)}."


def bound_sentence(result: Result) -> str | None:
    if result.lower_bound is None:
        return None
    # Both figures are rounded the safe way, so that the claim stays true as printed.
    divisor, unit = scale_of(result.study, result.lower_bound)
    bound = math.floor(100 * result.lower_bound / divisor) / 100
    better = "shorter" if result.study.settings.objective == "length" else "cheaper"
    claim = f"No layout is {better} than {bound:,.2f} {unit}"
    if result.lower_bound <= 0 or not result.valid:
        return claim + "."
    gap_pct = max(math.ceil(1000 * (result.objective / result.lower_bound - 1) - 1e-9), 0) / 10
    return f"{claim}; this one is at most {gap_pct:.1f} % above."


def saving_sentence(result: Result) -> str | None:
    start = result.start_objective
    study = result.study
    if start is None:
        return None
    saving = start - result.objective
    before = f"the start layout ({amount(study, start)})"
    if math.isclose(start, result.objective, rel_tol=1e-9):
        return f"No saving over {before} was found."
    change = f"{amount(study, abs(saving))} ({percent(abs(saving), start)})"
    return f"It saves {change} over {before}." if saving > 0 else f"It comes to {change} more than {before}."
