"""Cable types."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class CableType:
    name: str
    section_mm2: float
    resistance_ohm_km: float
    ampacity_a: float
    price_per_m: float
    conductor_diameter_mm: float
    cores: int
    reactance_ohm_km: float = 0.0
    capacitance_uf_km: float = 0.0
    material: Literal["copper", "aluminium"] = "copper"

    @property
    def laid(self) -> int:
        """How many cables make one three-phase connection."""
        return 3 if self.cores == 1 else 1


@dataclass(frozen=True)
class Catalogue:
    """`currency` is None where the table does not state one."""

    name: str
    types: tuple[CableType, ...]
    currency: str | None = None
