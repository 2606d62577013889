"""Linear constraints that every legal layout meets."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from ..geometry.arrays import Flags, Floats, Ints
from ..model.farm.study import Study
from .least_costs import LeastCosts

FEEDER_ROW = 0  # It counts the feeders, and its right-hand side is set for each number in turn.
_RADIAL_MAX_SIZE = 300_000  # turbines × loads². Beyond it, the constraints on strings take too much memory.


@dataclass(frozen=True, eq=False)
class Arcs:
    """Possible cables, sorted by turbine. Each runs from a turbine to a structure with `load_index + 1`."""

    source: Ints
    target: Ints
    load_index: Ints

    def __getitem__(self, index: Ints | Flags) -> "Arcs":
        return Arcs(self.source[index], self.target[index], self.load_index[index])


@dataclass(frozen=True, eq=False)
class Constraints:
    """Each row has a set of structures, and adds up the cables that leave and enter it.

    Attributes:
        members: Which structures are in each row's set, of shape (rows, structures).
        leaving, entering: What a cable that leaves or enters the set counts, of shape (rows, loads). A cable
            within the set counts nothing.
        rhs: The least that each row's sum may be.
        is_equality: Whether the sum must be exactly `rhs`.
    """

    members: sparse.csr_matrix
    leaving: Floats
    entering: Floats
    rhs: Floats
    is_equality: Flags

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, index: Ints) -> "Constraints":
        return Constraints(*(getattr(self, field.name)[index] for field in fields(self)))

    def __add__(self, other: "Constraints") -> "Constraints":
        arrays = (np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)[1:])
        return Constraints(sparse.vstack([self.members, other.members], format="csr"), *arrays)

    def rhs_for(self, feeders: int) -> Floats:
        rhs = self.rhs.copy()
        rhs[FEEDER_ROW] = feeders
        return rhs

    def matrix(self, arcs: Arcs) -> sparse.csr_matrix:
        """Return what each arc counts in each row, of shape (rows, arcs)."""
        members = self.members.tocsc()
        crossing = (members[:, arcs.source] - members[:, arcs.target]).tocoo()
        at = crossing.row, arcs.load_index[crossing.col]
        values = np.where(crossing.data > 0, self.leaving[at], self.entering[at])
        used = values != 0
        return sparse.csr_matrix((values[used], (crossing.row[used], crossing.col[used])), crossing.shape)


def layout_constraints(study: Study, costs: LeastCosts) -> Constraints:
    """Return the rows for the number of feeders, each turbine's balance of load, the limits and the locks."""
    count = study.count
    weights = costs.weights
    loads = costs.loads
    nothing = 0 * loads
    alone = sparse.identity(count + len(costs.max_feeders), format="csr")
    rows = _rows(sparse.csr_matrix(alone[count:].sum(axis=0)), nothing, 1, 0, is_equality=True)
    rows += _rows(alone[:count], loads, -loads, weights, is_equality=True)
    rows += _rows(alone[count:], nothing, -1, -costs.max_feeders)
    limited = np.flatnonzero(costs.max_loads < weights.sum())
    rows += _rows(alone[count + limited], nothing, -loads, -costs.max_loads[limited])

    most_incoming = 1
    if study.settings.topology == "branched":
        most_incoming = (study.settings.max_cables_per_turbine or count + 1) - 1
    if most_incoming == 1 and count * len(loads) ** 2 <= _RADIAL_MAX_SIZE:
        # In a string, all the load beyond the turbine's own arrives in one cable.
        turbine, load_index = np.nonzero(loads > weights[:, None])
        load = loads[load_index, None]
        arrives = loads == load - weights[turbine, None]
        rows += _rows(alone[turbine], loads == load, -1 * arrives, 0, is_equality=True)
    elif most_incoming < min(len(loads) - 1, count):
        rows += _rows(alone[:count], nothing, -1, -most_incoming)

    if study.site.locked and not study.may_tie:
        # One of a lock's turbines has the lock as its cable, so one cable fewer leaves the pair.
        ends = np.array([(lock.source, lock.target) for lock in study.site.locked])
        pairs = alone[ends[:, 0]] + alone[ends[:, 1]]
        rows += _rows(pairs, nothing + 1, 0, (ends < count).sum(axis=1) - 1, is_equality=True)
    return rows


def _rows(
    members: sparse.csr_matrix,
    leaving: Ints,
    entering: Ints | int,
    rhs: Ints | int,
    is_equality: bool = False,
) -> Constraints:
    """Return a row for each set in `members`. The other arguments are broadcast to all of them."""
    zero = np.zeros((members.shape[0], leaving.shape[-1]))
    return Constraints(
        members, zero + leaving, zero + entering, zero[:, 0] + rhs, np.full(len(zero), is_equality)
    )
