"""A population and what its members remember."""

from collections.abc import Callable

import numpy as np

from ...geometry.arrays import Floats, Ints

GENE_RANGE = 2.0

# (positions, cutoffs) -> values, by row. A value that is not below its cutoff need not be exact.
Fitness = Callable[[Floats, Floats], Floats]


def clipped(positions: Floats) -> Floats:
    return np.clip(positions, -1, 1)


class Swarm:
    """Each member's best position so far, with its exact fitness. Lower is better."""

    def __init__(self, first: Floats, fitness: Fitness) -> None:
        self._fitness = fitness
        self.best_positions = clipped(np.asarray(first, float))
        self.best_fitness = np.array(fitness(self.best_positions, np.full(len(first), np.inf)), float)

    @property
    def leader(self) -> Floats:
        """The best position that any member has found."""
        return self.best_positions[np.argmin(self.best_fitness)].copy()

    def visit(self, positions: Floats, cutoffs: Floats | None = None, members: Ints | None = None) -> Floats:
        """Evaluate a position for each of the `members`, or of all. Each remembers it if it is better.

        The values are exact below `cutoffs`, which are the members' best values or higher.
        """
        members = np.arange(len(positions)) if members is None else members
        values = self._fitness(
            positions, np.array(self.best_fitness[members] if cutoffs is None else cutoffs)
        )
        better = values < self.best_fitness[members]
        self.best_positions[members[better]] = positions[better]
        self.best_fitness[members[better]] = values[better]
        return values
