"""Which turbines each cable carries, for any set of cables, sound or not."""

from collections import defaultdict
from dataclasses import dataclass

from ..farm.layout import LOOSE, Cable, Layout


@dataclass(frozen=True, eq=False)
class Network:
    """Cables drawn toward their substation, feeder by feeder, each after the one that it feeds into.

    `downstream` is that cable's index, or -1. Cables that carry nothing come last, with feeder 0:
    the `ties`, which are marked open, those that close `loops` unmarked, and those that reach no substation.
    """

    cables: list[Cable]
    downstream: list[int]
    feeder: list[int]
    carried: list[list[int]]
    ties: list[int]
    loops: list[int]
    unconnected: list[int]

    @property
    def feeders(self) -> int:
        return max(self.feeder, default=0)

    @property
    def heads(self) -> list[int]:
        """Each feeder's first cable."""
        return [index for index, below in enumerate(self.downstream) if below < 0 and self.carried[index]]

    def path(self, index: int) -> list[int]:
        """A cable and those between it and its substation."""
        path = [index]
        while self.downstream[path[-1]] >= 0:
            path.append(self.downstream[path[-1]])
        return path


def trace_network(layout: Layout, turbines: int) -> Network:
    touching: dict[int, list[int]] = defaultdict(list)
    for index, cable in enumerate(layout.cables):
        if LOOSE not in (cable.source, cable.target) and not cable.open:
            touching[cable.source].append(index)
            touching[cable.target].append(index)

    # Breadth first, so that a loop is opened at its far side.
    queue = list(range(turbines, turbines + len(layout.substations_xy)))
    reached, used = set(queue), set()
    incoming: dict[int, list[Cable]] = defaultdict(list)
    for node in queue:
        for index in touching[node]:
            cable = layout.cables[index]
            cable = cable if cable.target == node else cable.reversed()
            if cable.source not in reached:
                reached.add(cable.source)
                used.add(index)
                queue.append(cable.source)
                incoming[node].append(cable)

    cables: list[Cable] = []
    downstream: list[int] = []
    feeder: list[int] = []
    heads = [c for node in queue[: len(layout.substations_xy)] for c in sorted(incoming[node], key=_source)]
    for number, head in enumerate(heads, 1):
        stack = [(head, -1)]
        while stack:
            cable, below = stack.pop()
            stack += [(c, len(cables)) for c in sorted(incoming[cable.source], key=_source, reverse=True)]
            cables.append(cable)
            downstream.append(below)
            feeder.append(number)
    carried = [[cable.source] for cable in cables]
    for index in reversed(range(len(cables))):
        if downstream[index] >= 0:
            carried[downstream[index]] += carried[index]

    idle = [cable for index, cable in enumerate(layout.cables) if index not in used]
    spare = [i for i, c in enumerate(idle) if c.source in reached and c.target in reached]
    return Network(
        cables + idle,
        downstream + [-1] * len(idle),
        feeder + [0] * len(idle),
        carried + [[] for _ in idle],
        [len(cables) + i for i in spare if idle[i].open],
        [len(cables) + i for i in spare if not idle[i].open],
        [node for node in range(turbines) if node not in reached],
    )


def _source(cable: Cable) -> int:
    return cable.source
