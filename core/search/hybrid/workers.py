"""The annealer for each job of a round: of trees or of rings."""

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from ...geometry.arrays import Ints
from ...routing.graph import RouteGraph
from ..anneal.annealer import Annealer
from ..anneal.compiled import Runner
from ..anneal.ring_moves import Tour
from ..anneal.rings import RingAnnealer
from ..anneal.schedule import Outcome
from ..construction import first_tours
from .refiner import Job, Refiner

# From a seed, and a function that says whether to go on.
Work = Callable[[int, Callable[[int], bool]], Outcome]


class Workers:
    """Annealers are dear to set up, so each is kept while the refiner's routes, limits and types stay."""

    def __init__(self) -> None:
        self._state: tuple = ()
        self._trees: dict[tuple[str, bool], Annealer] = {}
        self._rings: dict[tuple[str, bool], RingAnnealer] = {}

    def work(self, refiner: Refiner, runner: Runner, job: Job) -> Work:
        graph, limits, kind = refiner.graph, refiner.limits, (job.conflicts, job.any_type)
        state = (
            refiner,
            runner,
            len(graph.paths),
            len(limits.gap_room),
            refiner.rates(),
            refiner.feeders,
            refiner.drop_weight,
        )
        if state != self._state:
            self._state, self._trees, self._rings = state, {}, {}
        start = refiner.start if job.start is None else job.start
        turbines = np.arange(graph.turbines) if job.turbines is None else job.turbines
        if not job.rings:
            if kind not in self._trees:
                self._trees[kind] = Annealer(limits, refiner.tariff(job.any_type), runner, job.conflicts)
            return partial(self._trees[kind].anneal, start, turbines, job.schedule)
        if kind not in self._rings:
            self._rings[kind] = RingAnnealer(
                limits, refiner.rates(job.any_type), refiner.feeders, job.conflicts
            )
        tours = _tours(graph, start) or [
            tour for _, tour in first_tours(refiner.run, graph.seabed, ringed=True)
        ]
        return partial(self._rings[kind].anneal, tours, start, turbines, job.schedule)


def _tours(graph: RouteGraph, plan: Ints) -> list[Tour]:
    """The plan's rings, or none if it is not all rings."""
    ends = graph.ends[plan]
    if (np.bincount(ends.ravel())[: graph.turbines] != 2).any():
        return []
    links = nx.Graph(ends[ends[:, 1] < graph.turbines].tolist())
    firsts = [min(t for t in ring if links.degree[t] == 1) for ring in nx.connected_components(links)]
    return [tuple(nx.dfs_preorder_nodes(links, first)) for first in firsts]
