"""The choice of a region: a few circuits of the best plan that are taken apart and made anew."""

import numpy as np

from ...geometry.arrays import Flags, Floats
from .store import PlanStore
from .tuning import TUNING


class Regions:
    """Draws regions of circuits that lie close together, and avoids drawing one twice."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._drawn: set[frozenset[int]] = set()

    def draw(self, store: PlanStore, turbines: int) -> Flags:
        """Return which of the best plan's circuits are in a region of about this many turbines."""
        rows = store.circuits.rows
        affinity = _affinity(store)
        for _ in range(TUNING.region_draws):
            inside = self._grown(affinity, rows.used.sum(axis=1), turbines)
            routes = frozenset(rows[inside].plan().tolist())
            if routes not in self._drawn:
                break
        self._drawn.add(routes)
        return inside

    def _grown(self, affinity: Floats, sizes: Floats, turbines: int) -> Flags:
        inside = np.zeros(len(sizes), bool)
        pull = affinity.sum(axis=1)
        while not inside.all() and (sizes[inside].sum() < turbines or inside.sum() < 2):
            odds = (pull + 1e-9) * ~inside
            inside[self._rng.choice(len(sizes), p=odds / odds.sum())] = True
            pull = affinity[inside].sum(axis=0) ** TUNING.region_greed
        return inside


def _affinity(store: PlanStore) -> Floats:
    """Return for each two circuits the number of candidate links between them."""
    graph = store.graph
    rows = store.circuits.rows
    circuit_of = np.zeros(graph.turbines, int)
    circuit_of[rows.turbine[rows.used]] = np.nonzero(rows.used)[0]
    links = np.zeros((len(rows), len(rows)))
    np.add.at(links, tuple(circuit_of[graph.ends[graph.ends[:, 1] < graph.turbines]].T), 1)
    np.fill_diagonal(links, 0)
    return links + links.T
