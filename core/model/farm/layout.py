"""The three decisions: where the substations stand, the cables, and their types."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...geometry.arrays import Floats

LOOSE = -1
_SAME_ROUTE_M = 0.5


@dataclass(frozen=True, eq=False)
class Cable:
    """A route from one node to another. Nodes number the turbines, then the substations.

    An end is LOOSE where it reaches no structure. `type_index` is None where the type is still to choose.
    `open` marks a tie, and is None where a drawing does not say.
    """

    source: int
    target: int
    path_xy: Floats
    type_index: int | None = None
    open: bool | None = None

    @property
    def length_m(self) -> float:
        return float(np.hypot(*np.diff(self.path_xy, axis=0).T).sum())

    @property
    def middle_xy(self) -> Floats:
        return shapely.get_coordinates(shapely.LineString(self.path_xy).interpolate(0.5, normalized=True))[0]

    def reversed(self) -> "Cable":
        return replace(self, source=self.target, target=self.source, path_xy=self.path_xy[::-1])

    def follows(self, other: "Cable") -> bool:
        """Whether the two join the same structures by the same route."""
        if {self.source, self.target} != {other.source, other.target}:
            return False
        lines = shapely.LineString(self.path_xy), shapely.LineString(other.path_xy)
        return bool(shapely.hausdorff_distance(*lines) <= _SAME_ROUTE_M)


@dataclass(frozen=True, eq=False)
class Layout:
    substations_xy: Floats
    cables: tuple[Cable, ...]
