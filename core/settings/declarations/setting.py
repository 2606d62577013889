"""What a setting is, and how one is declared."""

from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["layer", "layers", "depth", "table", "number", "integer", "choice", "text", "flag", "feeders"]
Geometry = Literal["point", "line", "polygon", "any"]

_EMPTY: dict[Kind, Any] = {"layers": (), "flag": False}


@dataclass(frozen=True)
class Setting:
    """One key of a study file.

    Attributes:
        group: Its subject, as the QGIS dialog titles it.
        default: That of the paper. Another basis may have its own.
        low, high: Its range, both included.
        choices: New ones go last, since a model in Processing may hold a choice by its number.
        geometry: What a layer holds.
        is_limit: Whether `none` lifts it.
        is_neutral_by_default: Whether its declared default has no effect, and so is not worth a note.
        allows_auto: Whether `auto` leaves the number to the search.
    """

    key: str
    table: str
    group: str
    kind: Kind
    label: str
    help: str
    default: Any = None
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    geometry: Geometry | None = None
    is_limit: bool = False
    is_neutral_by_default: bool = False
    allows_auto: bool = False

    @property
    def is_source(self) -> bool:
        """Whether its value may be a file."""
        return self.kind in ("layer", "layers", "depth", "table")

    @property
    def is_price(self) -> bool:
        return self.unit.startswith("currency")


@dataclass(frozen=True)
class Group:
    """Settings on one subject, in one table of a study file."""

    table: str
    title: str

    def key(
        self, kind: Kind, label: str, *, within: tuple[float, float] | None = None, **declared: Any
    ) -> Any:
        """A field of `Settings`. `within` is its range, and the other keywords are those of `Setting`."""
        declared.setdefault("default", _EMPTY.get(kind))
        if within:
            declared["low"], declared["high"] = within
        placed = {"table": self.table, "group": self.title, "kind": kind, "label": label}
        return field(default=declared["default"], metadata=placed | declared)
