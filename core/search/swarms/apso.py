"""The adaptive particle swarm of Zhan, Zhang, Li and Chung (2009). Sources: docs/internals/swarms.md."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from .pso import Particles
from .swarm import GENE_RANGE, clipped

# The states, in the order in which a swarm is expected to pass through them.
EXPLORING, EXPLOITING, CONVERGING, JUMPING_OUT = range(4)
# For each: the open range of the evolutionary factor, and how the own and the social pull change.
_FACTOR_RANGES = ((0.4, 0.8), (0.2, 0.6), (-math.inf, 0.3), (0.7, math.inf))
_PULL_CHANGES = ((1, -1), (0.5, -0.5), (0.5, 0.5), (-1, 1))
_BLOCK_ROWS = 256  # keeps the table of distances small


class AdaptiveParticles(Particles):
    """Inertia and pulls follow how far the best particle is from the others."""

    state = EXPLORING

    def step(self, share: float) -> None:
        factor = self._evolutionary_factor()
        # Where two ranges overlap: stay, else go on to the next state, else go back.
        choices = [(self.state + turn) % 4 for turn in (0, 1, 3, 2)]
        self.state = next(s for s in choices if _FACTOR_RANGES[s][0] < factor < _FACTOR_RANGES[s][1])
        changes = self.rng.uniform(0.05, 0.1, 2) * _PULL_CHANGES[self.state]
        pulls = np.clip(changes + (self.own_pull, self.social_pull), 1.5, 2.5)
        self.own_pull, self.social_pull = pulls * min(1, 4 / pulls.sum())
        self.move(1 / (1 + 1.5 * math.exp(-2.6 * factor)))
        if self.state == CONVERGING:
            self._learn_from_leader(share)
        self.swarm.visit(self.positions)

    def _evolutionary_factor(self) -> float:
        """Return 0 if the best particle is the most central one, and up to 1 if it is the most remote."""
        starts = range(0, len(self.positions), _BLOCK_ROWS)
        remoteness = np.concatenate(
            [cdist(self.positions[s : s + _BLOCK_ROWS], self.positions).sum(axis=1) for s in starts]
        )
        above = remoteness - remoteness.min()
        return float(above[np.argmin(self.swarm.best_fitness)] / above.max()) if above.any() else 0.0

    def _learn_from_leader(self, share: float) -> None:
        """The best position, with one gene changed, takes the worst particle's place and evaluation."""
        trial = self.swarm.leader
        gene = self.rng.integers(len(trial))
        trial[gene] += GENE_RANGE * (1 - 0.9 * share) * self.rng.standard_normal()
        self.positions[np.argmax(self.swarm.best_fitness)] = clipped(trial)
