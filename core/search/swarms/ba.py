"""The bat algorithm, with the rules and constants of Yang's own demonstration program (2010)."""

import numpy as np

from ...geometry.arrays import Flags, Floats
from .swarm import Swarm, clipped

MAX_FREQUENCY = 2.0
LOUDNESS = 0.5
PULSE_RATE = 0.5
WALK = 0.001


class Bats:
    """A bat stays where it is until it accepts a better place."""

    def __init__(self, swarm: Swarm, iterations: int, rng: np.random.Generator) -> None:
        self.swarm = swarm
        self.rng = rng
        self.positions = swarm.best_positions.copy()
        self.fitness = swarm.best_fitness.copy()
        self.velocities = np.zeros_like(self.positions)
        self.loudness = np.full(len(self.fitness), LOUDNESS)
        self.pulse_rates = np.full(len(self.fitness), PULSE_RATE)

    def step(self, share: float) -> None:
        leader = self.swarm.leader
        frequencies = MAX_FREQUENCY * self.rng.random((len(self.positions), 1))
        self.velocities += frequencies * (leader - self.positions)
        walks = leader + WALK * self.rng.standard_normal(self.positions.shape)
        self.try_out(self.positions + self.velocities, walks)

    def try_out(self, flights: Floats, walks: Floats) -> Flags:
        """Let each bat try its flight at its pulse rate, and else its walk. Returns which bats moved."""
        walking = self.rng.random(len(flights)) > self.pulse_rates
        trials = clipped(np.where(walking[:, None], walks, flights))
        values = self.swarm.visit(trials, self.fitness)
        moved = (values < self.fitness) & (self.rng.random(len(trials)) < self.loudness)
        self.positions[moved] = trials[moved]
        self.fitness[moved] = values[moved]
        return moved
