"""Rows, cuts and duals, against random whole trees and against the matrix written out in full."""

import numpy as np
import pytest
from farms import grid, make_study
from windcable.bound.cuts import broken_cuts
from windcable.bound.deadline import Deadline
from windcable.bound.duals import Duals
from windcable.bound.floors import floors_of, least_rates
from windcable.bound.lengths import straight_lengths_m
from windcable.bound.links import links_of
from windcable.bound.rows import Arcs, layout_rows

COUNT, STRUCTURES = 12, 14


@pytest.fixture(params=["branched", "radial"])
def relaxed(request):
    """A farm of mixed ratings, every possible arc, and rows with the cuts that random shares break."""
    ratings = np.tile([4000.0, 8000, 4000], 4)
    study = make_study(grid(4, 3), [(-500, 0), (3000, 900)], ratings_kw=ratings, topology=request.param)
    floors, deadline = floors_of(study, least_rates(study)), Deadline(60, lambda: False)
    weights, most = np.r_[floors.weights, 0, 0], len(floors.loads)
    possible = [
        (i, j, load - 1)
        for i in range(COUNT)
        for j in range(STRUCTURES)
        for load in range(weights[i], most - weights[j] + 1)
        if i != j
    ]
    arcs, rng = Arcs(*np.transpose(possible)), np.random.default_rng(0)
    rows = layout_rows(study, floors)
    plain = len(rows)
    for _ in range(10):
        shares = rng.random(len(possible)) * (rng.random(len(possible)) < 0.03)
        rows += broken_cuts(floors, STRUCTURES, arcs, shares, deadline)
    assert (rows.members[plain:].sum(axis=1) > 2).sum() > 20
    links = links_of(study, least_rates(study), straight_lengths_m(study.site))
    return study, Duals(floors, links, 1e7, deadline), arcs, rows


def test_every_whole_tree_meets_every_row_and_cut(relaxed):
    study, duals, _, rows = relaxed
    rng, tried = np.random.default_rng(1), 0
    for _ in range(300):
        order, parents = rng.permutation(COUNT), np.zeros(COUNT, int)
        for place, turbine in enumerate(order):
            earlier = order[max(place - (1 if study.settings.topology == "radial" else 3), 0) : place]
            parents[turbine] = rng.choice(earlier if place and rng.random() < 0.7 else [COUNT, COUNT + 1])
        loads = np.r_[duals.floors.weights, 0, 0]
        for turbine in order[::-1]:
            loads[parents[turbine]] += loads[turbine]
        if loads[:COUNT].max() <= len(duals.floors.loads):
            tried += 1
            counted = rows.matrix(Arcs(np.arange(COUNT), parents, loads[:COUNT] - 1)) @ np.ones(COUNT)
            slack = counted - rows.rhs_for((parents >= COUNT).sum())
            assert (slack >= 0).all() and not slack[rows.equal].any()
    assert tried > 30


def test_pricing_covers_every_arc_and_every_number_of_feeders(relaxed):
    _, duals, arcs, rows = relaxed
    prices = np.random.default_rng(2).normal(0, 0.1, len(rows))
    signed = np.where(rows.equal, prices, np.maximum(prices, 0))
    for feeders, bound in zip(duals.floors.feeders, duals.bounds(rows, prices, 5), strict=True):
        reduced = duals.costs(arcs, feeders) - rows.matrix(arcs).T @ signed
        least = sum(reduced[arcs.source == turbine].min() for turbine in range(COUNT))
        exact = 1e7 * (least + signed @ rows.rhs_for(feeders))
        assert bound <= exact + 1e-3
        assert feeders != 5 or bound == pytest.approx(exact)
