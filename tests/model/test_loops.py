"""Opening the loops of a drawing, against every way to open them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from farms import make_study, straight_layout
from model.networks import legal_cost, random_network
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable
from windcable.model.loops import open_loops


def marked(layout, opened, others=None):
    cables = (replace(c, open=True if i in opened else others) for i, c in enumerate(layout.cables))
    return replace(layout, cables=tuple(cables))


def cheapest_opening(study, layout, loops):
    links = [i for i, c in enumerate(layout.cables) if max(c.source, c.target) < study.count]
    return min(legal_cost(study, marked(layout, some)) for some in itertools.combinations(links, loops))


@pytest.mark.parametrize("seed", range(12))
def test_loops_are_opened_where_that_costs_least(seed):
    loops, more = 1 + seed % 2, [{}, {"max_turbines_per_feeder": 4}, {"max_voltage_drop": 0.008}][seed % 3]
    study, layout = random_network(np.random.default_rng(seed), 6, loops, 1 + seed // 6, **more)
    chosen, opened = open_loops(study, marked(layout, ()))
    assert len(opened) == loops
    assert legal_cost(study, chosen) == pytest.approx(cheapest_opening(study, layout, loops))


def ring(**more):
    """From one substation over four turbines to another. The middle cable is the third."""
    study = make_study(
        [(1000 * x, 0) for x in (1, 2, 3, 4)], [(0, 0), (5000, 0)], **{"topology": "ring"} | more
    )
    layout = straight_layout(study, [4, 0, 1, 2])
    return study, replace(layout, cables=(*layout.cables, Cable(3, 5, np.array([(4000.0, 0), (5000, 0)]))))


def tie_of(study, layout):
    result = assess(study, layout)
    assert result.valid
    return [{cable.from_id, cable.to_id} for cable in result.cables if cable.open], result.warnings


def test_a_ring_is_opened_in_its_middle_and_the_result_says_so():
    ties, warnings = tie_of(*ring())
    assert ties == [{"T2", "T3"}]
    assert any("opened where that costs least: T3–T2" in warning for warning in warnings)


def test_what_a_drawing_states_is_kept():
    study, layout = ring()
    ties, warnings = tie_of(study, marked(layout, [1]))
    assert ties == [{"T1", "T2"}] and not any("opened" in warning for warning in warnings)
    shut = replace(
        layout, cables=tuple(replace(c, open=False if i != 3 else None) for i, c in enumerate(layout.cables))
    )
    assert tie_of(study, shut)[0] == [{"T3", "T4"}]
    assert "loop" in {violation.rule for violation in assess(study, marked(layout, (), False)).violations}


@pytest.mark.parametrize(
    "limit",
    [
        {"capacities_mw": {"OSS1": 5.0}},
        {"topology": "branched", "allow_ties": True, "capacities_mw": {"OSS1": 9.0}},
    ],
)
def test_an_opening_keeps_the_substations_capacity(limit):
    assert tie_of(*ring(**limit))[0] == [{"T1", "T2"}]


def test_an_opening_leaves_a_radial_layout_unbranched():
    """The tie is cheapest on the long cable, but then the first turbine would take in two."""
    xy = np.array([(1000.0, 0), (1000, 900), (1900, 0), (5000, -2000)])
    study = make_study(xy, [(0, 0)], topology="radial", allow_ties=True, energy_price_per_kwh=5.0)
    layout = straight_layout(study, [4, 0, 0, 4])
    assert tie_of(study, replace(layout, cables=(*layout.cables, Cable(2, 3, xy[[2, 3]]))))[0] == [
        {"T1", "T3"}
    ]
