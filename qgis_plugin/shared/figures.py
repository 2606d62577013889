"""What the panel shows of a layout. A run notes it on the cables, so that it is saved with the project."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from core.formats.sources import split_source
from core.model.costs.cost import listed_terms
from core.model.result import Result
from core.output.own_settings import Input
from core.settings import SETTINGS
from core.settings.values import plain


@dataclass(frozen=True)
class Figures:
    """Money is in `currency`.

    Attributes:
        terms: The cost terms that are worth listing, by name.
        converged: Whether the search did enough work to be trusted, or None where none ran.
        settings: The settings that were given, by key, as text.
        has_substation_limits: Whether the study's substation layer gives some a limit of their own.
        origin: How the panel made the layout, such as "mended from Layout 2".
        report: The path of its report, if one was written.
    """

    total: float
    currency: str
    terms: dict[str, float]
    length_m: float
    feeders: int
    ties: int
    violations: int
    converged: bool | None
    warnings: list[str]
    settings: dict[str, str]
    has_substation_limits: bool
    origin: str = ""
    report: str = ""

    def as_text(self) -> str:
        return json.dumps(asdict(self))


def figures_of(result: Result, settings: dict[str, Any], warnings: list[str]) -> Figures:
    """`settings` are those that the layout records."""
    study = result.study
    return Figures(
        total=float(result.cost.total),
        currency=study.settings.currency,
        terms={term.name: float(getattr(result.cost, term.name)) for term in listed_terms(result.cost)},
        length_m=float(result.length_m),
        feeders=int(result.feeders),
        ties=int(result.ties),
        violations=len(result.violations),
        converged=None if result.converged is None else bool(result.converged),
        warnings=warnings,
        settings={key: _text(key, value) for key, value in settings.items() if value is not None},
        has_substation_limits=bool(study.site.capacities_mw or study.site.feeder_limits),
    )


def read_figures(text: Any) -> Figures | None:
    """None for a layer that has none, or has those of another version. The panel then prices it again."""
    try:
        return Figures(**json.loads(text))
    except (TypeError, ValueError):
        return None


def money(value: float, currency: str, sign: str = "") -> str:
    """With `sign` as "+", a rise has its sign."""
    if abs(value) >= 1e6:
        return f"{value / 1e6:{sign},.2f} million {currency}"
    return f"{value:{sign},.0f} {currency}"


def _text(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_text(key, item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Input):
        return value.name
    if isinstance(value, str | Path) and SETTINGS[key].is_source:
        return split_source(value)[0].stem
    if isinstance(value, float) and SETTINGS[key].unit == "share":
        return f"{100 * value:g} %"
    unit = "" if SETTINGS[key].is_price or isinstance(value, str) else SETTINGS[key].unit
    return f"{plain(value)} {unit}".strip()
