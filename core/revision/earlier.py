"""An earlier layout, tied to today's study."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats
from ..model.farm.layout import LOOSE, Cable
from ..model.farm.study import Study
from ..model.result import Result

Pair = tuple[int, int]  # two nodes, the lower first


def pair_of(cable: Cable) -> Pair:
    return min(cable.source, cable.target), max(cable.source, cable.target)


@dataclass(frozen=True, eq=False)
class EarlierCable:
    """One cable of the earlier layout.

    Attributes:
        cable: Its route between the places where its structures stood. The nodes are today's, and LOOSE for
            a structure that is gone. It has no type if it stated none, or one that today's catalogue lacks.
        ends: The ids of its structures, or "" at a loose end.
        drawn_xy: The line as it was drawn, before its ends were moved onto the structures.
        type_name: The type that it stated, if any.
        feeder: Its feeder's number, or 0 for a cable that carried nothing.
    """

    cable: Cable
    ends: tuple[str, str]
    drawn_xy: Floats
    type_name: str | None
    feeder: int


@dataclass(frozen=True, eq=False)
class Earlier:
    """What a revision starts from.

    Attributes:
        study: Today's study.
        substations_xy: Where today's substations stand. Placed ones stay where they were.
        before: The earlier layout between its own structures, at today's prices.
    """

    study: Study
    substations_xy: Floats
    cables: tuple[EarlierCable, ...]
    before: Result

    @cached_property
    def nodes_xy(self) -> Floats:
        return np.vstack([self.study.site.turbines_xy, self.substations_xy])

    @cached_property
    def by_pair(self) -> dict[Pair, EarlierCable]:
        """The cables between two of today's structures. Of several between the same two, the first counts."""
        found: dict[Pair, EarlierCable] = {}
        for old in self.cables:
            low, high = pair_of(old.cable)
            if LOOSE < low < min(high, self.study.count):
                found.setdefault((low, high), old)
        return found

    def moves_m(self, cable: Cable) -> Floats:
        """Return how far today's structure is from each of the two ends of this cable."""
        return np.hypot(*(self.nodes_xy[[cable.source, cable.target]] - cable.path_xy[[0, -1]]).T)
