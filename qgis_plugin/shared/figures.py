"""What the panel shows of a layout. A run notes it on the cables, so that it is saved with the project."""

import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core.formats.sources import split_source
from core.geometry.arrays import Floats
from core.model.costs.cost import listed_terms
from core.model.result import Result
from core.model.revision import RevisedResult
from core.output.changes import revision_sentences
from core.output.own_settings import Input
from core.projection.backend import WGS84
from core.projection.plane import Plane
from core.settings import SETTINGS
from core.settings.values import plain

CHECKSUM_MARK = "#"
# These only say how the structures or an earlier layout were read, so they do not tell layouts apart.
_NO_DIFFERENCE = {"id_field", "rating_field", "substation_ids", "start_layout", "cable_type_field"}


@dataclass(frozen=True)
class Figures:
    """Money is in `currency`.

    Attributes:
        terms: The cost terms that are worth listing, by name.
        converged: Whether the search did enough work to be trusted, or None where none ran.
        settings: The value in force of each setting, as text. That of the turbines and of given substations
            is their number and a checksum of their positions, since each layout has its own copy of them.
        given: The keys that the user set.
        has_substation_limits: Whether the study's substation layer gives some a limit of their own.
        revision: For a revised layout, how many cables changed and what has to be surveyed.
        origin: How the panel made the layout, such as "mended from Layout 2".
        report: The path of its report, if one was written.
        comparison: The path of the report of the comparison that it came from, if any.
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
    given: list[str]
    has_substation_limits: bool
    revision: str
    origin: str = ""
    report: str = ""
    comparison: str = ""

    def as_text(self) -> str:
        return json.dumps(asdict(self))


def figures_of(result: Result, plane: Plane, recorded: dict[str, Any], warnings: list[str]) -> Figures:
    """`recorded` are the settings that the layout records."""
    study = result.study
    site = study.site
    in_force = {key: getattr(study.settings, key) for key in SETTINGS if not SETTINGS[key].is_source}
    settings = {key: _text(key, value) for key, value in (in_force | recorded).items()}
    settings["turbines"] = _positions_text(site.turbines_xy, plane)
    settings["substations"] = (
        "placed" if site.places_substations else _positions_text(site.substations_xy, plane)
    )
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
        settings=settings,
        given=sorted({*recorded, "turbines", "substations"} - _NO_DIFFERENCE),
        has_substation_limits=bool(site.capacities_mw or site.feeder_limits),
        revision=" ".join(revision_sentences(result)[:2]) if isinstance(result, RevisedResult) else "",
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


def _positions_text(points_xy: Floats, plane: Plane) -> str:
    """Such as "48#1f0c22aa". Positions count to about a metre, in any order."""
    degrees = sorted(np.round(plane.to_crs(points_xy, WGS84) * 1e5).astype(int).tolist())
    return f"{len(points_xy)}{CHECKSUM_MARK}{zlib.crc32(str(degrees).encode()):x}"


def _text(key: str, value: Any) -> str:
    if value is None or value == ():
        return "none"
    if isinstance(value, list | tuple):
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
