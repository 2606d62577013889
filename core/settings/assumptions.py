"""The defaults in force that bear on the answer."""

from dataclasses import dataclass
from typing import Any

from .bases import BASES, default_of, source_of
from .declarations import SETTINGS, Settings
from .keys import full_name
from .together import idle_keys
from .values import plain

# Only the reader of the layers knows whether these matter, so it reports them.
_REPORTED_BY_READERS = {"basis", "depth_sign", "roughness_m", "attachment_angle_deg"}


@dataclass(frozen=True)
class Assumption:
    """A value that the user did not give, with its unit and where it comes from."""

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
    """Return the defaults that affect a run. Missing layers and tables are reported where they are read.

    Args:
        settings: The study's settings, after its equipment has been loaded.
        reads_lines: Whether the run reads a given layout.
        searches: Whether the run searches for a layout.
    """
    left_out = _REPORTED_BY_READERS | idle_keys(settings).keys() | settings.explicit
    if not reads_lines and settings.start_layout is None and settings.locked_cables is None:
        left_out |= {"snap_tolerance_m"}
    if not searches:
        left_out |= {"method", "seed"}
    if not searches or settings.method == "hybrid":
        left_out |= {"population", "iterations"}
    for key in ("voltage_kv", "currency"):
        if getattr(settings, key) != default_of(key, settings.basis):
            left_out |= {key}  # The catalogue has set it, and has a note of its own.

    assumptions = []
    for key, setting in SETTINGS.items():
        value = getattr(settings, key)
        if key in left_out or setting.is_source or setting.kind == "flag":
            continue
        if value is None or (setting.is_neutral_by_default and value == setting.default):
            continue
        source = source_of(key, settings.basis)
        if setting.is_price and value != (stated := default_of(key, settings.basis)):
            value = float(f"{value:.7g}")
            source += f". Converted from {plain(stated)} {default_of('currency', settings.basis)}"
        unit = "" if setting.unit == "share" else setting.unit.replace("currency", settings.currency)
        assumptions.append(Assumption(key, value, unit, source))
    return tuple(assumptions)


def basis_note(settings: Settings) -> str:
    return f"The defaults are those of the basis {settings.basis} ({BASES[settings.basis].summary})."
