"""The sparrow search algorithm (Xue and Shen 2020), as in equations 12 to 15 of Song et al. (2022)."""

import numpy as np

from ...geometry.arrays import Floats
from .swarm import Swarm, clipped

PRODUCER_SHARE = 0.2
SCOUT_SHARE = 0.1
SAFETY_THRESHOLD = 0.8
_EPSILON = 1e-50


class Sparrows:
    """Every sparrow moves from its remembered position. A scout's move replaces its other one.

    The producers move and are evaluated first, for the joiners follow the best of their new positions.
    """

    def __init__(self, swarm: Swarm, iterations: int, rng: np.random.Generator) -> None:
        self.swarm = swarm
        self.iterations = iterations
        self.rng = rng

    def step(self, share: float) -> None:
        order = np.argsort(self.swarm.best_fitness, kind="stable")
        ranked = self.swarm.best_positions[order]
        fitness = self.swarm.best_fitness[order]
        count = len(ranked)
        producers = max(1, round(PRODUCER_SHARE * count))
        fed = max(producers, count // 2)
        rank = np.arange(1.0, count + 1)[:, None]

        moved = np.empty_like(ranked)
        if self.rng.random() < SAFETY_THRESHOLD:
            alpha = 1 - self.rng.random((producers, 1))  # never 0
            decay = np.exp(-rank[:producers] / (alpha * self.iterations))
            moved[:producers] = self.forage(ranked[:producers], decay, share)
        else:
            moved[:producers] = ranked[:producers] + self.rng.standard_normal((producers, 1))
        scouts = self.rng.permutation(count)[: max(1, round(SCOUT_SHARE * count))]
        moved[scouts] = fled = self._flee(ranked[scouts], fitness[scouts] == fitness[0], ranked, fitness)
        found = clipped(moved[:producers])
        producer = found[self.swarm.visit(found, np.full(producers, np.inf), order[:producers]).argmin()]

        moved[producers:fed] = self.follow(producer, np.abs(ranked[producers:fed] - producer), share)
        hunger = np.exp((ranked[-1] - ranked[fed:]) / rank[fed:] ** 2)
        moved[fed:] = self.rng.standard_normal((count - fed, 1)) * hunger
        moved[scouts] = fled
        self.swarm.visit(clipped(moved[producers:]), members=order[producers:])

    def forage(self, positions: Floats, decay: Floats, share: float) -> Floats:
        """Return where producers go while there is no alarm."""
        return positions * decay

    def follow(self, producer: Floats, distances: Floats, share: float) -> Floats:
        """Return where the better joiners go. A⁺·L shifts every gene by the same mean of signed distances."""
        signs = 2 * self.rng.integers(2, size=distances.shape) - 1
        return producer + (distances * signs).mean(axis=1, keepdims=True)

    def _flee(self, scouts: Floats, is_best: Floats, ranked: Floats, fitness: Floats) -> Floats:
        inward = ranked[0] + self.rng.standard_normal(scouts.shape) * np.abs(scouts - ranked[0])
        lead = 0.0 if fitness[0] == fitness[-1] else fitness[0] - fitness[-1]  # both may be infinite
        stride = self.rng.uniform(-1, 1, (len(scouts), 1)) / (lead + _EPSILON)
        return np.where(is_best[:, None], scouts + stride * np.abs(scouts - ranked[-1]), inward)
