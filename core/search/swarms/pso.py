"""Particle swarm optimisation with one global best and a falling inertia."""

import numpy as np

from .swarm import GENE_RANGE, Swarm, clipped

FIRST_INERTIA = 0.9
LAST_INERTIA = 0.4
PULL = 2.0
MAX_SPEED = 0.2 * GENE_RANGE


class Particles:
    """Particles start at rest."""

    def __init__(self, swarm: Swarm, iterations: int, rng: np.random.Generator) -> None:
        self.swarm = swarm
        self.rng = rng
        self.positions = swarm.best_positions.copy()
        self.velocities = np.zeros_like(self.positions)
        self.own_pull = self.social_pull = PULL

    def step(self, share: float) -> None:
        self.move(FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * share)
        self.swarm.visit(self.positions)

    def move(self, inertia: float) -> None:
        own = self.rng.random(self.positions.shape) * (self.swarm.best_positions - self.positions)
        social = self.rng.random(self.positions.shape) * (self.swarm.leader - self.positions)
        velocities = inertia * self.velocities + self.own_pull * own + self.social_pull * social
        self.velocities = np.clip(velocities, -MAX_SPEED, MAX_SPEED)
        self.positions = clipped(self.positions + self.velocities)
