"""Rounded capacity cuts on the loads, which fractions of cables violate and whole cables cannot.

The load that leaves a set of turbines, less the load that enters it, is the set's weight.
So for any ratio r, `Σ leaving ceil(r·load) − Σ entering floor(r·load) ≥ ceil(r·weight)`.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import sparse

from ..geometry.arrays import Floats, Ints
from .constraints import Arcs, Constraints
from .deadline import Deadline
from .least_costs import LeastCosts

_LEAST_VIOLATION = 0.03
_SIZE_CLASSES = (1, 24, 64)  # the largest set of turbines in each class
_LEAST_SHARE = 0.005


def violated_cuts(costs: LeastCosts, arcs: Arcs, shares: Floats, deadline: Deadline) -> Constraints:
    """Return the cuts that a fractional layout violates most.

    A set grows from each turbine along the cables that are most in use, and every ratio is tried on it.

    Args:
        costs: The turbines' weights and the possible loads.
        arcs: The cables that the layout may use.
        shares: How much of each arc it uses, from 0 to 1.
        deadline: When to give up.
    """
    count = len(costs.weights)
    numerators, denominators = _ratios(len(costs.loads))
    rounded_up = 1.0 * _divided_up(numerators * costs.loads[:, None], denominators)
    rounded_down = 1.0 * (numerators * costs.loads[:, None] // denominators)
    norms = np.sqrt((rounded_up**2).mean(axis=0))

    # These have a row for each size of set, and a column for each turbine that a set grows from.
    shape = min(_SIZE_CLASSES[-1], count), count
    added = np.zeros(shape, int)
    ratios = np.zeros(shape, int)
    scores = np.zeros(shape)
    is_used = shares > _LEAST_SHARE
    weight = np.zeros(count, int)
    growth = _growing_sets(arcs[is_used], shares[is_used], shape, len(costs.loads))
    for step, (turbines, leaving, entering) in enumerate(growth):
        deadline.check()
        added[step] = turbines
        weight += np.where(turbines >= 0, costs.weights[turbines], 0)
        # `einsum`, unlike `@`, does not wake the BLAS threads.
        counted = np.einsum("sl,lr->sr", leaving, rounded_up) - np.einsum("sl,lr->sr", entering, rounded_down)
        violation = _divided_up(numerators * weight[:, None], denominators) - counted
        score = np.where(violation > _LEAST_VIOLATION, violation / norms, 0)
        ratios[step] = score.argmax(axis=1)
        scores[step] = score.max(axis=1) / (step + 1) ** 0.5

    # Each turbine offers its best cut in each class of sizes.
    classes = [part for part in np.split(np.arange(len(scores)), _SIZE_CLASSES[:-1]) if len(part)]
    cuts = dict.fromkeys(
        (frozenset(added[: step + 1, start].tolist()) - {-1}, ratios[step, start])
        for steps in classes
        for start, step in enumerate(steps[scores[steps].argmax(axis=0)])
        if scores[step, start] > 0
    )
    members = np.zeros((len(cuts), count + len(costs.max_feeders)), bool)
    for row, (own, _) in enumerate(cuts):
        members[row, list(own)] = True
    ratio = np.array([ratio for _, ratio in cuts], int)
    weight = members[:, :count] @ costs.weights
    return Constraints(
        members=sparse.csr_matrix(members, dtype=float),
        leaving=rounded_up.T[ratio],
        entering=-rounded_down.T[ratio],
        rhs=1.0 * _divided_up(numerators[ratio] * weight, denominators[ratio]),
        is_equality=np.zeros(len(cuts), bool),
    )


def _growing_sets(
    arcs: Arcs, shares: Floats, shape: tuple[int, int], loads: int
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Start a set at each turbine, and add at each step the turbine that has the most cable to it.

    Args:
        arcs, shares: The fractional layout.
        shape: The number of steps and the number of turbines.
        loads: The number of possible loads.

    Yields:
        The turbine that joins each set, or -1 where none has cable to it. Then the shares of cables that
        leave and that enter each set, both of shape (sets, loads).
    """
    steps, count = shape
    is_inner = arcs.target < count
    inner = arcs[is_inner]
    # These have a spare last row of zeros, which the index -1 picks.
    outgoing = np.zeros((count + 1, loads))
    incoming = np.zeros((count + 1, loads))
    np.add.at(outgoing, (arcs.source, arcs.load_index), shares)
    np.add.at(incoming, (inner.target, inner.load_index), shares[is_inner])
    # Few pairs of turbines have any cable. Each that does gets a row of `by_pair`.
    pair_row = np.full((count + 1, count + 1), -1)
    ends = np.minimum(inner.source, inner.target), np.maximum(inner.source, inner.target)
    pair_row[ends] = np.arange(len(inner.source))
    pair_row = np.maximum(pair_row, pair_row.T)
    by_pair = np.zeros((len(inner.source) + 1, loads))
    np.add.at(by_pair, (pair_row[ends], inner.load_index), shares[is_inner])
    between = by_pair.sum(axis=1)[pair_row]

    sets = np.arange(count)
    joining = sets
    members = np.empty((count, 0), int)
    to_set = np.zeros((count, count + 1))
    leaving = np.zeros((count, loads))
    entering = np.zeros((count, loads))
    for _ in range(steps):
        now_within = by_pair[pair_row[joining[:, None], members]].sum(axis=1)
        leaving = leaving + outgoing[joining] - now_within
        entering = entering + incoming[joining] - now_within
        yield joining, leaving, entering
        members = np.c_[members, joining]
        to_set += between[joining]
        to_set[sets, joining] = -np.inf
        best = to_set.argmax(axis=1)
        joining = np.where(to_set[sets, best] > 0, best, -1)


def _divided_up(numerators: Ints, denominators: Ints) -> Ints:
    """Divide and round up in whole numbers, where that is exact."""
    return -(-numerators // denominators)


def _ratios(max_load: int) -> tuple[Ints, Ints]:
    """Return the numerators and the denominators of the ratios that are worth trying."""
    ratios = {Fraction(1, below) for below in range(1, max_load + 1)}
    ratios |= {Fraction(above, below) for below in range(min(max_load, 20) + 1) for above in range(1, below)}
    numerators, denominators = np.array([ratio.as_integer_ratio() for ratio in sorted(ratios)]).T
    return numerators, denominators
