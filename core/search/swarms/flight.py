"""The loop that all swarms share."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...geometry.arrays import Floats
from .apso import AdaptiveParticles
from .ba import Bats
from .iba import DirectionalBats
from .issa import ImprovedSparrows
from .pso import Particles
from .ssa import Sparrows
from .swarm import Fitness, Swarm

__all__ = ["Fitness", "Swarm", "fly"]


class _Rule(Protocol):
    def step(self, share: float) -> None:
        """Move every member and evaluate it once. `share` of the run, up to 1, is over after this step."""


_RULES: dict[str, Callable[[Swarm, int, np.random.Generator], _Rule]] = {
    "issa": ImprovedSparrows,
    "issa-ri": ImprovedSparrows,
    "ssa": Sparrows,
    "pso": Particles,
    "ba": Bats,
    "apso": AdaptiveParticles,
    "iba": DirectionalBats,
}


def fly(
    method: str,
    first: Floats,
    fitness: Fitness,
    iterations: int,
    rng: np.random.Generator,
    after_iteration: Callable[[int, Swarm], bool],
    elapsed_share: Callable[[], float] | None = None,
) -> Swarm:
    """Minimise `fitness` from the rows of `first`, with one evaluation of each member an iteration.

    `after_iteration` is called with 0 once `first` is evaluated, then with 1 to `iterations`, and returns
    True to stop. Schedules follow the iterations or `elapsed_share`, whichever is further on.
    """
    swarm = Swarm(first, fitness)
    rule = _RULES[method](swarm, iterations, rng)
    iteration = 0
    while not after_iteration(iteration, swarm) and iteration < iterations:
        iteration += 1
        rule.step(min(1.0, max(iteration / iterations, elapsed_share() if elapsed_share else 0.0)))
    return swarm
