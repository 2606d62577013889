"""What stands where."""

from dataclasses import dataclass, field

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats
from .attachments import Attachment
from .depth import ConstantDepth, Depth
from .ground import CostZones, Lines
from .layout import Cable


@dataclass(frozen=True, eq=False)
class Site:
    """Everything is in metres, in a true-scale plane whose y axis points to true north.

    `substations_xy` is empty where substations are to be placed; `substation_ids` names them either way.
    The areas are valid polygons or None. `boundary` covers, and `exclusions` avoids, every structure.
    `feeder_limits` and `capacities_mw` are the fixed substations' own, by id, in place of the settings.
    `steep` is the cells of the depth raster that are too steep. Routes stay within the box `surveyed`, as
    nothing is known of them or of the `lines` beyond it.
    `attachments` are the lines that end on structures. Their wedges are already in `exclusions`, and an
    attached line in `lines` is cut back to its wedge.
    In a revision, the search charges itself `new_pair_price` for each cable that joins none of the
    `earlier_pairs` of nodes. No result counts that price.
    """

    turbines_xy: Floats
    turbine_ids: tuple[str, ...]
    substations_xy: Floats = field(default_factory=lambda: np.empty((0, 2)))
    substation_ids: tuple[str, ...] = ("OSS1",)
    boundary: BaseGeometry | None = None
    exclusions: BaseGeometry | None = None
    substation_area: BaseGeometry | None = None
    depth: Depth = ConstantDepth(20.0)
    landfalls_xy: Floats = field(default_factory=lambda: np.empty((0, 2)))
    locked: tuple[Cable, ...] = ()
    feeder_limits: dict[str, int] = field(default_factory=dict)
    capacities_mw: dict[str, float] = field(default_factory=dict)
    cost_zones: CostZones | None = None
    lines: Lines | None = None
    steep: BaseGeometry | None = None
    surveyed: tuple[float, float, float, float] | None = None
    attachments: tuple[Attachment, ...] = ()
    earlier_pairs: frozenset[tuple[int, int]] = frozenset()
    new_pair_price: float = 0.0

    def pair_price(self, first: int, second: int) -> float:
        is_earlier = (min(first, second), max(first, second)) in self.earlier_pairs
        return 0.0 if is_earlier else self.new_pair_price

    @property
    def places_substations(self) -> bool:
        return len(self.substations_xy) == 0

    @property
    def structure_ids(self) -> tuple[str, ...]:
        """By node number: the turbines, then the substations."""
        return self.turbine_ids + self.substation_ids
