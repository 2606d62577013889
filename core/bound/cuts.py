"""Rounded capacity cuts on the loads, which fractions of cables break and whole cables cannot.

The load that leaves a set of turbines, less the load that enters it, is the set's weight.
So for any ratio r, `Σ leaving ceil(r·load) − Σ entering floor(r·load) ≥ ceil(r·weight)`.
"""

from fractions import Fraction

import numpy as np
from scipy import sparse

from ..geometry.arrays import Floats, Ints
from .deadline import Deadline
from .floors import Floors
from .rows import Arcs, Rows

_LEAST_BREACH = 0.03
_LARGEST_SET = 24
_LEAST_USE = 0.005


def broken_cuts(floors: Floors, structures: int, arcs: Arcs, use: Floats, deadline: Deadline) -> Rows:
    """Grow a set from each turbine along the cables most in use, and keep the cuts that are most broken."""
    count, loads = len(floors.weights), floors.loads
    used = use > _LEAST_USE
    source, target, level, use = arcs.source[used], arcs.target[used], arcs.level[used], use[used]
    by_load = sparse.csr_matrix((use, (np.arange(len(use)), level)), (len(use), len(loads)))
    ties = sparse.csr_matrix((use, (source, target)), (structures, structures))[:count, :count]
    ties = ties + ties.T
    above, below = _ratios(len(loads))
    up, down = -(-above * loads[:, None] // below), above * loads[:, None] // below

    members = sparse.eye(count, structures, format="csr")
    sets, ratios, scores = [], [], []
    for size in range(1, min(_LARGEST_SET, count) + 1):
        deadline.check()
        crossing = members[:, source] - members[:, target]
        counted = (crossing.maximum(0) @ by_load) @ up + (crossing.minimum(0) @ by_load) @ down
        weight = np.rint(members[:, :count] @ floors.weights).astype(int)
        breach = -(-above * weight[:, None] // below) - counted
        score = np.where(breach > _LEAST_BREACH, breach / np.sqrt((up**2).mean(axis=0)), 0)
        sets.append(members)
        ratios.append(score.argmax(axis=1))
        scores.append(score.max(axis=1) / size**0.5)
        members = _grown(members, ties)

    # Each turbine offers its own best cut and that of one of its sets.
    seeds = np.arange(count)
    best = np.argmax(scores[1:], axis=0) + 1 if count > 1 else 0
    picked = np.r_[seeds, best * count + seeds]
    picked = picked[np.ravel(scores)[picked] > 0]
    members, ratio = sparse.vstack(sets, format="csr")[picked], np.ravel(ratios)[picked]
    distinct = {(frozenset(own), ratio[k]): k for k, own in enumerate(members.tolil().rows)}
    keep = np.array(list(distinct.values()), int)
    members, ratio = members[keep], ratio[keep]
    weight = np.rint(members[:, :count] @ floors.weights).astype(int)
    rhs = -(-above[ratio] * weight // below[ratio])
    return Rows(members, 1.0 * up.T[ratio], -1.0 * down.T[ratio], 1.0 * rhs, np.zeros(len(rhs), bool))


def _ratios(max_load: int) -> tuple[Ints, Ints]:
    """Numerators and denominators. Rounding stays in whole numbers, where it is exact."""
    ratios = {Fraction(1, below) for below in range(1, max_load + 1)}
    ratios |= {Fraction(above, below) for below in range(min(max_load, 20) + 1) for above in range(1, below)}
    above, below = np.array([ratio.as_integer_ratio() for ratio in sorted(ratios)]).T
    return above, below


def _grown(members: sparse.csr_matrix, ties: sparse.csr_matrix) -> sparse.csr_matrix:
    """Each set with the outside turbine that is most tied to it, if any is."""
    inside = members[:, : ties.shape[0]]
    pull = inside @ ties
    pull = (pull - pull.multiply(inside)).tocoo()
    order = np.lexsort((-pull.data, pull.row))
    order = order[pull.data[order] > 0]
    first = order[np.unique(pull.row[order], return_index=True)[1]]
    return members + sparse.csr_matrix(
        (np.ones(len(first)), (pull.row[first], pull.col[first])), members.shape
    )
