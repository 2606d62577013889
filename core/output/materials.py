"""The bill of materials: the capital cost as quantities and unit prices, for the report and the CSV."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import DefectError
from ..model.farm.cables import CableType
from ..model.result import Result
from .substations import substations_of


class Item(NamedTuple):
    """`unit` is "m", "MW" or "each". Only a cable has a `kind`."""

    name: str
    detail: str
    quantity: float
    unit: str
    unit_price: float
    kind: CableType | None = None

    @property
    def cost(self) -> float:
        return self.quantity * self.unit_price


def bill_of_materials(result: Result) -> list[Item]:
    """Return the items. They must add up to the capital cost, so that no bill leaves a term out."""
    parts = (*_equipment(result), *_construction(result), *_export(result), *_platforms(result))
    items = [item for item in parts if item.quantity]
    billed = sum(item.cost for item in items)
    if not math.isclose(billed, result.cost.capex, rel_tol=1e-9, abs_tol=0.01):
        raise DefectError(f"The bill of materials is {billed:.2f}, but the capex is {result.cost.capex:.2f}.")
    return items


def types_used(results: Sequence[Result]) -> list[CableType]:
    kinds = {cable.kind for result in results for cable in result.cables}
    return sorted(kinds, key=lambda kind: (kind.ampacity_a, kind.section_mm2, kind.name))


def _equipment(result: Result) -> Iterator[Item]:
    settings = result.study.settings
    for kind in types_used([result]):
        lengths_m = [cable.cable_m for cable in result.cables if cable.kind == kind]
        pieces = f"{kind.laid * len(lengths_m)} × {'single' if kind.cores == 1 else 'three'}-core"
        detail = f"{pieces}, {kind.section_mm2:g} mm² {kind.material}"
        if settings.cable_price_factor != 1:
            detail += f", at {settings.cable_price_factor:g} times the catalogue's price"
        price_per_m = kind.price_per_m * settings.cable_price_factor
        yield Item("Cable", detail, kind.laid * sum(lengths_m), "m", price_per_m, kind)
    yield Item("Switchgear", "one for each feeder", result.feeders, "each", settings.switchgear_price)


def _construction(result: Result) -> Iterator[Item]:
    settings = result.study.settings
    yield Item("Laying", "by route", result.length_m, "m", settings.laying_price_per_m)
    if result.zone_m:
        added = sum(cable.used.laid_m - cable.length_m for cable in result.cables) / result.zone_m
        detail = f"surcharge on laying, at a mean factor of {1 + added:.2f}"
        yield Item("Cost zones", detail, result.zone_m, "m", added * settings.laying_price_per_m)
    crossed = Counter((c.line, c.price) for cable in result.cables for c in cable.crossings)
    for (line, price), count in sorted(crossed.items()):
        yield Item("Crossings", f"of {line}", count, "each", price)
    if settings.termination_price:
        ends = sum(cable.used.terminations for cable in result.cables)
        yield Item("Terminations", "two for each cable", ends, "each", settings.termination_price)


def _export(result: Result) -> Iterator[Item]:
    if price := result.study.settings.export_price_per_m:
        for substation in substations_of(result):
            circuits = substation.export_circuits or 0
            detail = f"straight from {substation.id} to the landfall"
            if circuits > 1:
                detail = f"{circuits} circuits, {detail}"
            yield Item("Export cable", detail, circuits * (substation.landfall_m or 0), "m", price)


def _platforms(result: Result) -> Iterator[Item]:
    settings = result.study.settings
    substations = substations_of(result)
    if settings.substation_price:
        yield Item("Substations", "the fixed part", len(substations), "each", settings.substation_price)
    if settings.substation_price_per_mw:
        rated_mw = sum(substation.rated_mw for substation in substations)
        yield Item("Substation capacity", "by rated power", rated_mw, "MW", settings.substation_price_per_mw)
