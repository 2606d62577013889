"""Each limit of a built farm, at its edge: kept just inside, and the only rule broken just outside."""

from dataclasses import replace

import numpy as np
import pytest
from farms import make_study, straight_layout
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable

# A fork of three and a lone turbine at the first substation, and a lone one at the second.
XY = np.array([(1000.0, 0), (2000, 0), (1000, 900), (-1200, 0), (0, 5000), (0, 0), (0, 4000)])
PARENTS, TYPES = [5, 0, 0, 5, 6], [2, 1, 0, 0, 0]
# Two strings of two, whose far ends are turbines 1 and 2.
RING_XY = np.array([(1000.0, 500), (2000, 500), (2000, -500), (1000, -500), (0, 0)])


def forked(types=TYPES, **more):
    study = make_study(XY[:5], XY[5:], **more)
    return assess(study, straight_layout(study, PARENTS, types))


def ringed(ties=((1, 2),), types=(1, 1, 1, 1), tie_type=1, is_open=True, **more):
    study = make_study(RING_XY[:4], RING_XY[4:], **more)
    layout = straight_layout(study, [4, 0, 3, 4], list(types))
    extra = tuple(Cable(a, b, RING_XY[[a, b]], tie_type, is_open) for a, b in ties)
    return assess(study, replace(layout, cables=layout.cables + extra))


def rules(result):
    return {violation.rule for violation in result.violations}


@pytest.mark.parametrize(
    ("rule", "key", "kept", "broken"),
    [
        ("turbine_cables", "max_cables_per_turbine", 3, 2),
        ("cable_types", "max_cable_types", 3, 2),
        ("feeder_size", "max_turbines_per_feeder", 3, 2),
        ("feeder_size", "min_turbines_per_feeder", 1, 2),
        ("cable_length", "max_cable_length_m", 1200.0, 1199.9),
        ("substation_capacity", "substation_capacity_mw", 20.0, 19.99),
        ("substation_capacity", "capacities_mw", {"OSS2": 5.0}, {"OSS2": 4.99}),
        ("feeders", "feeder_limits", {"OSS2": 1}, {"OSS1": 1}),
    ],
)
def test_each_limit_at_its_edge(rule, key, kept, broken):
    assert forked(**{key: kept}).valid
    assert rules(forked(**{key: broken})) == {rule}


def test_a_substations_own_limits_overrule_the_settings():
    assert forked(max_feeders=1, feeder_limits={"OSS1": 2}).valid
    assert forked(substation_capacity_mw=5.0, capacities_mw={"OSS1": 20.0}).valid


def test_capacity_is_on_rated_power_whatever_the_cables_are_sized_for():
    ratings_kw = np.array([2000.0, 3000, 4000, 8000, 5000])
    (violation,) = forked(ratings_kw=ratings_kw, size_for="mean", substation_capacity_mw=16.0).violations
    assert (violation.value, violation.xy) == (17, (0, 0))


def test_the_longest_cable_counts_slack_and_ends():
    (violation,) = forked(max_cable_length_m=1250.0, slack=0.02, end_allowance_m=20.0).violations
    assert (violation.rule, violation.value) == ("cable_length", pytest.approx(1264))


@pytest.mark.parametrize(
    ("path", "type_index", "valid"),
    [
        ([(1000, 0), (2000, 0)], None, True),
        ([(1000, 0), (1500, 0.4), (2000, 0)], 1, True),
        ([(1000, 0), (1500, 2), (2000, 0)], None, False),
        ([(1000, 0), (2000, 0)], 2, False),
    ],
)
def test_a_lock_holds_its_route_and_its_type_in_either_direction(path, type_index, valid):
    result = forked(locked=(Cable(0, 1, np.array(path, float), type_index),))
    assert rules(result) == (set() if valid else {"locked"})


def test_a_lock_must_be_laid_and_gives_its_type_to_a_cable_with_none():
    assert rules(forked(locked=(Cable(1, 2, XY[[1, 2]]),))) == {"locked"}
    result = forked(None, locked=(Cable(4, 6, XY[[4, 6]], 2),))
    assert result.valid and [cable.kind.name for cable in result.cables[-2:]] == ["small", "large"]


def test_a_loop_is_opened_where_a_lock_says():
    lock = Cable(0, 1, RING_XY[[0, 1]], open=True)
    result = ringed(is_open=None, allow_ties=True, locked=(lock,))
    assert [{cable.from_id, cable.to_id} for cable in result.cables if cable.open] == [{"T1", "T2"}]


def test_a_tie_needs_leave_and_the_message_names_the_setting():
    for is_open in (True, None):
        (violation,) = ringed(is_open=is_open).violations
        assert violation.rule == "loop" and "allow_ties" in violation.message
    assert ringed(allow_ties=True).valid and ringed(allow_ties=True, topology="radial").valid


def test_a_tie_joins_two_turbines():
    assert rules(ringed(ties=[(1, 4)], allow_ties=True)) == {"loop"}


def test_open_cables_connect_nothing():
    study = make_study(RING_XY[:1], RING_XY[4:], allow_ties=True)
    layout = straight_layout(study, [1])
    assert "unconnected" in rules(
        assess(study, replace(layout, cables=(replace(layout.cables[0], open=True),)))
    )


def test_in_a_ring_every_turbine_has_two_cables():
    assert ringed(topology="ring").valid
    assert [v.rule for v in ringed(ties=(), topology="ring").violations] == ["ring"] * 2
    assert [v.rule for v in ringed(ties=[(1, 2), (0, 3)], topology="ring").violations] == ["ring"] * 2


def test_a_ring_may_run_between_two_substations():
    study = make_study([(1000, 0), (2000, 0)], [(0, 0), (3000, 0)], topology="ring", redundancy=1.0)
    layout = straight_layout(study, [2, 3])
    assert assess(study, replace(layout, cables=(*layout.cables, Cable(0, 1, study.site.turbines_xy)))).valid


def test_a_tie_counts_at_a_turbine_and_among_the_types_and_keeps_the_geometry():
    assert rules(ringed(ties=[(0, 3)], allow_ties=True, max_cables_per_turbine=2)) == {"turbine_cables"}
    assert rules(ringed(tie_type=0, allow_ties=True, max_cable_types=1)) == {"cable_types"}
    assert rules(ringed(ties=[(0, 2), (1, 3)], allow_ties=True)) == {"crossing"}


@pytest.mark.parametrize("margin", [1.0, 1.1])
def test_redundancy_is_the_share_of_the_whole_ring_that_one_feeder_carries(margin):
    share = 200 / margin / (20_000 / (3**0.5 * 35 * 0.95))
    more = {"types": (0, 0, 0, 0), "tie_type": 0, "topology": "ring", "ampacity_margin": margin}
    assert ringed(redundancy=share - 0.001, **more).valid
    assert [v.rule for v in ringed(redundancy=share + 0.001, **more).violations] == ["redundancy"] * 2


def test_redundancy_asks_nothing_of_a_cable_that_no_tie_bridges():
    assert ringed(ties=[(0, 3)], types=(1, 0, 0, 1), tie_type=0, allow_ties=True, redundancy=1.0).valid


def test_ties_earn_nothing_under_averaged_faults_and_the_result_says_so():
    result = ringed(allow_ties=True)
    assert result.cables[-1].saves == 0
    assert any("ties earn nothing" in warning for warning in result.warnings)
