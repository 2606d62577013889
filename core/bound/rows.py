"""Linear conditions that every legal layout meets."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from ..geometry.arrays import Flags, Floats, Ints
from ..model.farm.study import Study
from .floors import Floors

FEEDER_ROW = 0  # counts the feeders; its right-hand side is set for each number in turn
_RADIAL_MAX_SIZE = 300_000  # turbines × loads²; beyond it the radial rows take too much memory


@dataclass(frozen=True, eq=False)
class Arcs:
    """Possible cables: from a turbine to a structure, with the load `level + 1`. Sorted by turbine."""

    source: Ints
    target: Ints
    level: Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row has a set of structures, and counts the cables that leave and enter it, by their load.

    The count is at least `rhs`, or exactly that where `equal`. Cables within the set count nothing.
    """

    members: sparse.csr_matrix
    leaving: Floats
    entering: Floats
    rhs: Floats
    equal: Flags

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, index: Ints) -> "Rows":
        return Rows(*(getattr(self, field.name)[index] for field in fields(self)))

    def __add__(self, other: "Rows") -> "Rows":
        arrays = (np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)[1:])
        return Rows(sparse.vstack([self.members, other.members], format="csr"), *arrays)

    def rhs_for(self, feeders: int) -> Floats:
        rhs = self.rhs.copy()
        rhs[FEEDER_ROW] = feeders
        return rhs

    def matrix(self, arcs: Arcs) -> sparse.csr_matrix:
        members = self.members.tocsc()
        crossing = (members[:, arcs.source] - members[:, arcs.target]).tocoo()
        at = crossing.row, arcs.level[crossing.col]
        values = np.where(crossing.data > 0, self.leaving[at], self.entering[at])
        used = values != 0
        return sparse.csr_matrix((values[used], (crossing.row[used], crossing.col[used])), crossing.shape)


def layout_rows(study: Study, floors: Floors) -> Rows:
    """The number of feeders, then each turbine's balance of load, then the study's limits and locks."""
    weights, loads, count, settings = floors.weights, floors.loads, study.count, study.settings
    alone, none = sparse.identity(count + len(floors.bays), format="csr"), 0 * loads
    rows = _alike(sparse.csr_matrix(alone[count:].sum(axis=0)), none, 1, 0, True)
    rows += _alike(alone[:count], loads, -loads, weights, True)
    rows += _alike(alone[count:], none, -1, -floors.bays, False)
    full = np.flatnonzero(floors.room < weights.sum())
    rows += _alike(alone[count + full], none, -loads, -floors.room[full], False)
    most_in = (settings.max_cables_per_turbine or count + 1) - 1 if settings.topology == "branched" else 1
    if most_in == 1 and count * len(loads) ** 2 <= _RADIAL_MAX_SIZE:
        # A load beyond the turbine's own arrives in one cable.
        turbine, level = np.nonzero(loads > weights[:, None])
        load = loads[level, None]
        rows += _alike(alone[turbine], loads == load, -1 * (loads == load - weights[turbine, None]), 0, True)
    elif most_in < min(len(loads) - 1, count):
        rows += _alike(alone[:count], none, -1, -most_in, False)
    if study.site.locked and not study.may_tie:
        # One of a lock's turbines has the lock as its cable, so one cable fewer leaves the pair.
        ends = np.array([(lock.source, lock.target) for lock in study.site.locked])
        rows += _alike(
            alone[ends[:, 0]] + alone[ends[:, 1]], none + 1, 0, (ends < count).sum(axis=1) - 1, True
        )
    return rows


def _alike(
    members: sparse.csr_matrix, leaving: Ints, entering: Ints | int, rhs: Ints | int, equal: bool
) -> Rows:
    zero = np.zeros((members.shape[0], leaving.shape[-1]))
    return Rows(members, zero + leaving, zero + entering, zero[:, 0] + rhs, np.full(len(zero), equal))
