"""Locked cables, as the encoding and the fitness need them."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...geometry.arrays import Flags, Ints
from ...model.farm.study import Study


class Locks:
    """Turbines that locks join form a block. A free turbine is a block by itself.

    Attributes:
        ends, types: By lock, its lower and higher node, and its type or -1.
        links: The ends of the locks between two turbines.
        leads: By turbine, the first turbine of its block.
        station, home: By turbine, the substation that it is locked to, and that its block is, or -1.
        degree: By turbine, the number of its locks.
    """

    def __init__(self, study: Study) -> None:
        count = study.count
        locked = study.site.locked
        self.ends: Ints = np.array([sorted((c.source, c.target)) for c in locked], int).reshape(-1, 2)
        self.types: Ints = np.array([-1 if c.type_index is None else c.type_index for c in locked], int)
        is_link = self.ends[:, 1] < count
        self.links = self.ends[is_link]
        feeders = self.ends[~is_link]
        joins = coo_matrix((np.ones(len(self.links)), tuple(self.links.T)), (count, count))
        block = connected_components(joins, directed=False)[1]
        self.leads: Ints = np.unique(block, return_index=True)[1][block]
        self.station, home = np.full((2, count), -1)
        self.station[feeders[:, 0]] = home[block[feeders[:, 0]]] = feeders[:, 1] - count
        self.home: Ints = home[block]
        self.degree: Ints = np.bincount(self.ends.ravel(), minlength=count)[:count]

    def carriers(self, parent: Ints) -> tuple[Ints, Flags]:
        """Return by tree and lock the turbine whose cable the lock would be, and whether it really is."""
        low, high = self.ends.T
        turbine = np.where((parent[:, low] == high) | (high >= parent.shape[1]), low, high)
        return turbine, np.take_along_axis(parent, turbine, axis=1) == low + high - turbine
