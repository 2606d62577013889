"""The defaults in force that bear on the answer."""

from dataclasses import dataclass
from typing import Any

from .bases import BASES, PAPER, source_of
from .checking import default_of
from .declarations import SETTINGS, Settings
from .keys import full_name
from .together import idle_keys
from .values import plain

_TOLD_WHERE_THEY_ARISE = {"basis", "depth_sign", "roughness_m"}


@dataclass(frozen=True)
class Assumption:
    key: str
    value: Any
    unit: str
    source: str

    def __str__(self) -> str:
        return f"{full_name(self.key)} = {plain(self.value)} {self.unit}".rstrip()

    @property
    def note(self) -> str:
        return f"Assumed {self}."


def assumptions_of(
    settings: Settings, reads_lines: bool = False, searches: bool = True
) -> tuple[Assumption, ...]:
    """Missing layers and tables, and what a table implies, are announced where they are read."""
    left_out = _TOLD_WHERE_THEY_ARISE | idle_keys(settings).keys() | settings.explicit
    if not reads_lines and settings.start_layout is None and settings.locked_cables is None:
        left_out |= {"snap_tolerance_m"}
    if not searches:
        left_out |= {"method", "seed"}
    if not searches or settings.method == "hybrid":
        left_out |= {"population", "iterations"}
    assumptions = []
    for key, setting in SETTINGS.items():
        if key in left_out or setting.is_source or setting.kind == "flag":
            continue
        value, default = getattr(settings, key), default_of(key, settings.basis)
        source = source_of(key, settings.basis)
        if value is None or (setting.off_at_zero and value == 0):
            continue
        if value != default:
            if not setting.is_price:  # the catalogue has set it
                continue
            value = float(f"{value:.7g}")
            source += f". Converted from {plain(default)} {default_of('currency', settings.basis)}"
        unit = "" if setting.unit == "share" else setting.unit.replace("currency", settings.currency)
        assumptions.append(Assumption(key, value, unit, source))
    return tuple(assumptions)


def basis_note(settings: Settings) -> str:
    own = f"{settings.basis} ({BASES[settings.basis].summary})"
    if "basis" in settings.explicit:
        return f"The defaults are those of the basis {own}."
    *others, last = (name for name in BASES if name != PAPER)
    return (
        f"The defaults are the paper's, {own}. "
        f"For a farm of today, set study.basis to {', '.join(others)} or {last}."
    )
