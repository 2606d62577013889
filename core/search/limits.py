"""What the feeders of a layout share and must not overdraw: bays, substations' power, and narrow gaps."""

import numpy as np

from ..geometry.arrays import Flags, Floats, Ints
from ..routing.graph import RouteGraph
from ..routing.lanes.bottlenecks import Bottleneck, ways_round


class SharedLimits:
    """`room` lists each substation's bays, then each one's rated kW, then the routes of each bottleneck.

    A bottleneck is learnt where lanes do not fit: a gap, or else just the cables that were in conflict.
    """

    def __init__(self, graph: RouteGraph, bays: Ints) -> None:
        study = graph.seabed.study
        self.graph, self.bays = graph, bays
        self.power_kw = np.minimum(study.capacities_kw, study.rated_kw.sum()) + 1e-3
        self.gap_room: list[int] = []
        self._gaps: list[Bottleneck | None] = []
        self._through: Flags = np.zeros((0, 0), bool)

    @property
    def room(self) -> Floats:
        return np.r_[self.bays, self.power_kw, self.gap_room]

    @property
    def rules(self) -> list[str]:
        """The rule behind each entry of `room`."""
        return (
            ["feeders"] * len(self.bays)
            + ["substation_capacity"] * len(self.bays)
            + ["spacing"] * len(self._gaps)
        )

    @property
    def through(self) -> Flags:
        """By route and bottleneck: whether the one passes the other."""
        if new := self.graph.paths[len(self._through) :]:
            columns = [gap.crossed_by(new) if gap else np.zeros(len(new), bool) for gap in self._gaps]
            self._through = np.vstack([self._through, np.array(columns, bool).reshape(-1, len(new)).T])
        return self._through

    def learn(self, gap: Bottleneck) -> None:
        """Take note of a gap, and stock the graph with ways round it."""
        known, members = [other for other in self._gaps if other], gap.crossed_by(self.graph.paths)
        if not (
            (self.through == members[:, None]).all(axis=0) & (np.array(self.gap_room) <= gap.capacity)
        ).any():
            self._add(gap, members, gap.capacity)
            self.graph.add(ways_round(self.graph, gap, [*known, gap]))

    def forbid(self, routes: Ints) -> None:
        """These routes cannot all be laid together."""
        self._add(None, np.isin(np.arange(len(self.graph.paths)), routes), len(routes) - 1)

    def _add(self, gap: Bottleneck | None, members: Flags, room: int) -> None:
        self._through = np.c_[self.through, members]
        self._gaps.append(gap)
        self.gap_room.append(room)

    def usage(self, routes: Ints, bays: Floats, power_kw: Floats) -> Floats:
        """What each row of routes, padded with -1, takes of `room`."""
        return np.c_[bays, power_kw, (self.through[routes] & (routes >= 0)[..., None]).sum(axis=1)]
