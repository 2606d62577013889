"""Where a comparison's verdict rests on a price that the model lacks."""

from collections import Counter
from collections.abc import Callable, Iterator

from ..model.comparison import SEARCH_METHODS, Comparison
from ..model.result import Result
from .rounding import difference

_SAME_YIELD = 1e-6


def missing_prices(comparison: Comparison) -> Iterator[str]:
    """Yield a sentence for each missing price, with the margin to the nearest case that it bears on."""
    study = comparison.study
    if study.settings.objective == "length" or not (ranked := comparison.ranked):
        return
    cheapest = ranked[0].result
    for lacking in _CHECKS:
        for entry in ranked[1:]:
            if entry.row.family != SEARCH_METHODS and (sentence := lacking(cheapest, entry.result)):
                yield (
                    f"{sentence} The margin to {entry.row.name} is {difference(study, entry.margin)}, or "
                    f"{difference(study, entry.margin / cheapest.study.count)} for each turbine."
                )
                break


def _higher_voltage(cheapest: Result, other: Result) -> str | None:
    own, others = cheapest.study.settings, other.study.settings
    if own.voltage_kv == others.voltage_kv:
        return None
    low_kv, high_kv = sorted((own.voltage_kv, others.voltage_kv))
    sentence = f"A turbine's own switchgear and transformer cost more at {high_kv:g} kV than at {low_kv:g} kV"
    if (own.switchgear_price, own.termination_price) == (others.switchgear_price, others.termination_price):
        return f"{sentence}, as do feeder bays and terminations, and no such difference is counted."
    return f"{sentence}, and that is not counted."


def _platforms(cheapest: Result, other: Result) -> str | None:
    if _substations(cheapest) == _substations(other) or cheapest.study.settings.substation_price:
        return None
    return "The numbers of substations differ, but a platform costs nothing: set economics.substation_price."


def _export_circuits(cheapest: Result, other: Result) -> str | None:
    if _substations(cheapest) == _substations(other):
        return None
    if not cheapest.cost.export:
        return "The export cables cost nothing: set site.landfall and economics.export_price_per_m."
    if cheapest.study.settings.export_capacity_mw is None:
        return "One export circuit is taken to carry any power: set electrical.export_capacity_mw."
    return None


def _turbine_bays(cheapest: Result, other: Result) -> str | None:
    if cheapest.ties != other.ties:
        return "The switches and the protection that ties need in their turbines are not counted."
    if _branches(cheapest) and not _branches(other):
        return "The further J-tube and bay that a turbine needs where a feeder branches are not counted."
    return None


def _turbines(cheapest: Result, other: Result) -> str | None:
    if abs(cheapest.aep_gwh - other.aep_gwh) <= _SAME_YIELD * cheapest.aep_gwh:
        return None
    return (
        f"The yields differ, {cheapest.aep_gwh:,.1f} against {other.aep_gwh:,.1f} GWh a year, but neither "
        "the energy sold nor the turbines are counted."
    )


def _substations(result: Result) -> int:
    return len(result.layout.substations_xy)


def _branches(result: Result) -> bool:
    ends = Counter(node for cable in result.layout.cables for node in (cable.source, cable.target))
    return any(count > 2 for node, count in ends.items() if node < result.study.count)


_CHECKS: tuple[Callable[[Result, Result], str | None], ...] = (
    _higher_voltage,
    _platforms,
    _export_circuits,
    _turbine_bays,
    _turbines,
)
