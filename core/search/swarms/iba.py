"""The directional bat algorithm of Chakri, Khelif, Benouaret and Yang (2017).

It stands in for the paper's improved bat algorithm. docs/internals/swarms.md gives the sources.
"""

import numpy as np

from .ba import MAX_FREQUENCY, Bats
from .swarm import GENE_RANGE, Swarm

# Each runs in a line from its first value to its last.
LOUDNESS = (0.9, 0.6)
PULSE_RATE = (0.1, 0.7)
WALK = (GENE_RANGE / 4, GENE_RANGE / 400)


class DirectionalBats(Bats):
    """A bat flies toward the best position, and toward another bat too if that one is better off."""

    def __init__(self, swarm: Swarm, iterations: int, rng: np.random.Generator) -> None:
        super().__init__(swarm, iterations, rng)
        self.loudness[:] = LOUDNESS[0]
        self.pulse_rates[:] = PULSE_RATE[0]

    def step(self, share: float) -> None:
        here = self.positions
        count = len(self.positions)
        others = (np.arange(count) + self.rng.integers(1, count, size=count)) % count
        to_other = (here[others] - here) * (self.fitness[others] < self.fitness)[:, None]
        to_leader = self.swarm.leader - here
        echoes = self.rng.random(here.shape) * to_leader + self.rng.random(here.shape) * to_other
        stride = _along(WALK, share) * self.loudness.mean()
        walks = here + stride * self.rng.uniform(-1, 1, here.shape)
        moved = self.try_out(here + MAX_FREQUENCY * echoes, walks)
        self.loudness[moved] = _along(LOUDNESS, share)
        self.pulse_rates[moved] = _along(PULSE_RATE, share)


def _along(ends: tuple[float, float], share: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * share
