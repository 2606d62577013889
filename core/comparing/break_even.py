"""At which price or failure rate a dearer layout would become the cheaper one.

With both layouts held, cable types included, the cost of each is linear in every one of these settings.
"""

from ..model.comparison import BreakEven, Ranked
from ..model.costs.pricing import price_layout
from ..model.result import Result
from ..settings import SETTINGS

BREAK_EVEN_KEYS = (
    "energy_price_per_kwh",
    "cable_failures_per_km_year",
    "cable_price_factor",
    "laying_price_per_m",
    "substation_price",
)
_ROUNDING = 1e-9  # slopes that differ by less than this share are equal


def break_evens(ranked: list[Ranked], objective: str) -> list[tuple[BreakEven, ...]]:
    """Return the break-evens of each row against the first, which is the cheapest and has none itself.

    A setting is left out where the two cases have different values for it, since there is then no one value
    to move. So is the substation price where it is zero and both layouts have equally many.
    """
    if objective == "length" or len(ranked) < 2:
        return [() for _ in ranked]
    cheapest = ranked[0].result
    own_slopes = {key: _slope(cheapest, key, objective) for key in BREAK_EVEN_KEYS}
    found: list[tuple[BreakEven, ...]] = [()]
    for entry in ranked[1:]:
        keys = [key for key in BREAK_EVEN_KEYS if _applies(key, cheapest, entry.result)]
        found.append(tuple(_break_even(key, entry, own_slopes[key], objective) for key in keys))
    return found


def _applies(key: str, first: Result, second: Result) -> bool:
    value = getattr(first.study.settings, key)
    same_count = len(first.layout.substations_xy) == len(second.layout.substations_xy)
    if key == "substation_price" and same_count and not value:
        return False
    return bool(value == getattr(second.study.settings, key))


def _break_even(key: str, dearer: Ranked, cheapest_slope: float, objective: str) -> BreakEven:
    present = getattr(dearer.result.study.settings, key)
    gain = cheapest_slope - _slope(dearer.result, key, objective)
    if abs(gain) <= _ROUNDING * abs(cheapest_slope):
        return BreakEven(key, present, None, False)
    value = present + dearer.margin / gain
    in_range = (SETTINGS[key].low or 0.0) <= value <= (SETTINGS[key].high or value)
    return BreakEven(key, present, value if in_range else None, gain > 0)


def _slope(result: Result, key: str, objective: str) -> float:
    """Return how much the objective grows for each unit of the setting."""
    # The step is large, so that the difference of the two costs keeps its digits.
    step = SETTINGS[key].high or 1.0
    study = result.study.varied(**{key: getattr(result.study.settings, key) + step})
    cost = price_layout(study, result.layout).cost
    return (cost.capex - result.cost.capex if objective == "capex" else cost.total - result.cost.total) / step
