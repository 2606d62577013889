"""One cable with its load and its price."""

from dataclasses import dataclass

from ...geometry.arrays import Floats
from ..farm.cables import CableType
from .cost import Cost, Quantities


@dataclass(frozen=True)
class Crossing:
    """Where a cable crosses another owner's line, and that line's name."""

    xy: tuple[float, float]
    line: str
    angle_deg: float
    price: float


@dataclass(frozen=True, eq=False)
class PricedCable:
    """`drop_pct` is the drop from the substation to the cable's far end, and energies are yearly.

    A feeder's first cable bears its switchgear, so the cables' costs add up to the farm's, less the export.
    `open` marks a tie. It `saves` this much of the other cables' faults, while their types stay as they are.
    An id is empty at a loose end, and `feeder` is 0 for a cable that carries nothing.
    `zone_m` is the part of its route that lies in cost zones.
    """

    from_id: str
    to_id: str
    feeder: int
    kind: CableType
    path_xy: Floats
    length_m: float
    turbines: int
    current_a: float
    load_pct: float
    drop_pct: float
    loss_mwh: float
    outage_mwh: float
    used: Quantities
    cost: Cost
    open: bool = False
    saves: float = 0.0
    zone_m: float = 0.0
    crossings: tuple[Crossing, ...] = ()

    @property
    def ends(self) -> tuple[str, str]:
        return self.from_id or "(loose)", self.to_id or "(loose)"

    @property
    def name(self) -> str:
        return "–".join(self.ends)

    @property
    def cable_m(self) -> float:
        return self.used.cable_m
