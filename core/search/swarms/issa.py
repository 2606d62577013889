"""The improved sparrow search of Song et al. (2022), equations 16 to 19."""

from ...geometry.arrays import Floats
from .ssa import Sparrows


class ImprovedSparrows(Sparrows):
    """Two moves become normal steps, drawn for each gene and scaled by ω, which falls from 1 to 0."""

    def forage(self, positions: Floats, decay: Floats, share: float) -> Floats:
        return positions * (1 + (1 - share) * decay * self.rng.standard_normal(positions.shape))

    def follow(self, producer: Floats, distances: Floats, share: float) -> Floats:
        return producer + distances * (1 - share) * self.rng.standard_normal(distances.shape)
