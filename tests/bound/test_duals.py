"""Rows, cuts and duals, against random whole trees and against the matrix written out in full."""

import numpy as np
import pytest
from farms import grid, make_study
from windcable.bound.constraints import Arcs, layout_constraints
from windcable.bound.cuts import violated_cuts
from windcable.bound.deadline import Deadline
from windcable.bound.duals import Duals
from windcable.bound.least_costs import least_costs_of, least_rates
from windcable.bound.lengths import straight_lengths_m
from windcable.bound.links import links_of

COUNT, STRUCTURES = 12, 14


@pytest.fixture(params=["branched", "radial"])
def relaxed(request):
    """A farm of mixed ratings, every possible arc, and rows with the cuts that random shares break."""
    ratings = np.tile([4000.0, 8000, 4000], 4)
    study = make_study(grid(4, 3), [(-500, 0), (3000, 900)], ratings_kw=ratings, topology=request.param)
    costs, deadline = least_costs_of(study, least_rates(study)), Deadline(60, lambda: False)
    weights, most = np.r_[costs.weights, 0, 0], len(costs.loads)
    possible = [
        (i, j, load - 1)
        for i in range(COUNT)
        for j in range(STRUCTURES)
        for load in range(weights[i], most - weights[j] + 1)
        if i != j
    ]
    arcs, rng = Arcs(*np.transpose(possible)), np.random.default_rng(0)
    rows = layout_constraints(study, costs)
    plain = len(rows)
    for _ in range(10):
        shares = rng.random(len(possible)) * (rng.random(len(possible)) < 0.03)
        rows += violated_cuts(costs, arcs, shares, deadline)
    assert (rows.members[plain:].sum(axis=1) > 2).sum() > 20
    links = links_of(study, least_rates(study), straight_lengths_m(study.site))
    return study, Duals(costs, links, 1e7, deadline), arcs, rows


def test_every_whole_tree_meets_every_row_and_cut(relaxed):
    study, duals, _, rows = relaxed
    rng, tried = np.random.default_rng(1), 0
    for _ in range(300):
        order, parents = rng.permutation(COUNT), np.zeros(COUNT, int)
        for place, turbine in enumerate(order):
            earlier = order[max(place - (1 if study.settings.topology == "radial" else 3), 0) : place]
            parents[turbine] = rng.choice(earlier if place and rng.random() < 0.7 else [COUNT, COUNT + 1])
        loads = np.r_[duals.costs.weights, 0, 0]
        for turbine in order[::-1]:
            loads[parents[turbine]] += loads[turbine]
        if loads[:COUNT].max() <= len(duals.costs.loads):
            tried += 1
            counted = rows.matrix(Arcs(np.arange(COUNT), parents, loads[:COUNT] - 1)) @ np.ones(COUNT)
            slack = counted - rows.rhs_for((parents >= COUNT).sum())
            assert (slack >= 0).all() and not slack[rows.is_equality].any()
    assert tried > 30


def test_pricing_covers_every_arc_every_number_of_feeders_and_every_set_of_types(relaxed):
    _, duals, arcs, rows = relaxed
    prices = np.random.default_rng(2).normal(0, 0.1, len(rows))
    signed = np.where(rows.is_equality, prices, np.maximum(prices, 0))
    sets = np.array([[1, 1, 1], [1, 0, 1], [0, 1, 0]], bool)
    for allowed, bounds in zip(sets, duals.bounds(rows, prices, sets, 5), strict=True):
        for feeders, bound in zip(duals.costs.feeders, bounds, strict=True):
            per_metre = (duals.costs.per_m + duals.costs.faults_per_m / feeders)[:, allowed].min(axis=1)
            reduced = duals.arc_costs(arcs, per_metre) - rows.matrix(arcs).T @ signed
            least = sum(reduced[arcs.source == turbine].min() for turbine in range(COUNT))
            exact = 1e7 * (least + signed @ rows.rhs_for(feeders))
            assert bound <= exact + 1e-3
            assert feeders != 5 or bound == pytest.approx(exact)


def test_every_cut_that_is_offered_is_violated(relaxed):
    """The growing sets keep running sums, which the matrix written out in full must confirm."""
    _, duals, arcs, _ = relaxed
    rng = np.random.default_rng(3)
    for _ in range(10):
        shares = rng.uniform(0.01, 1, len(arcs.source)) * (rng.random(len(arcs.source)) < 0.03)
        cuts = violated_cuts(duals.costs, arcs, shares, duals.deadline)
        assert len(cuts) and (cuts.rhs - cuts.matrix(arcs) @ shares > 0.01).all()
