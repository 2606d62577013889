import itertools
import math
from collections import Counter

import numpy as np
import pytest
import shapely
from farms import grid, make_study, random_built_study, random_study, straight_layout
from windcable import engine
from windcable.control import Control
from windcable.engine import optimize_study
from windcable.errors import InputError, WindcableError
from windcable.model.assess import assess
from windcable.search.hybrid.refiner import Refiner
from windcable.settings import METHODS

SCATTER = np.array(grid(5, 3)) + np.random.default_rng(0).uniform(-200, 200, (15, 2))


def paths(result):
    return [cable.path_xy.tolist() for cable in result.cables]


@pytest.mark.parametrize("more", [{}, {"objective": "length"}, {"topology": "radial", "max_feeders": 1}])
def test_the_hybrid_matches_exhaustive_search_and_the_bound_stays_below(more):
    study = make_study([(900, 100), (1500, 800), (1700, -500), (300, 1100)], [(0, 0)], bound=True, **more)
    trees = (p for p in itertools.product(range(5), repeat=4) if all(a != b for a, b in enumerate(p)))
    every = (assess(study, straight_layout(study, parents)) for parents in trees)
    best, result = min(r.objective for r in every if r.valid), optimize_study(study)
    assert result.objective == pytest.approx(best)
    assert 0.9 * best < result.lower_bound <= best


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_its_layout(method):
    study = make_study(SCATTER[:9], method=method, population=16, iterations=12, seed=7)
    first, second = optimize_study(study, threads=1), optimize_study(study, threads=2)
    assert first.valid
    assert paths(first) == paths(second)


def test_plain_python_finds_the_layout_that_numba_does(monkeypatch):
    study = make_study(SCATTER, [(-600, 500)])
    usual = optimize_study(study)
    monkeypatch.setenv("WINDCABLE_NUMBA", "0")
    assert paths(optimize_study(study)) == paths(usual)


def test_issa_ends_cheaper_than_its_best_first_sparrow():
    result = optimize_study(make_study(SCATTER, method="issa", population=40, iterations=120))
    assert result.history[0].iteration == 0
    assert result.objective < 0.995 * result.history[0].objective


@pytest.mark.parametrize("turbines", [[(0, 0)], [(0, 0), (700, 0)], grid(9, 1)])
@pytest.mark.parametrize("substations", [(), [(-800, 0)]])
@pytest.mark.parametrize("method", ["hybrid", "issa"])
def test_tiny_farms_and_straight_rows_work(turbines, substations, method):
    result = optimize_study(make_study(turbines, substations, method=method, population=12, iterations=10))
    assert (result.valid, len(result.cables)) == (True, len(turbines))


def test_a_substation_is_placed_at_the_middle_of_a_ring():
    ring = [(3000 + 900 * math.cos(a), 900 * math.sin(a)) for a in np.arange(3) * 2 * math.pi / 3]
    assert optimize_study(make_study(ring)).layout.substations_xy[0] == pytest.approx((3000, 0), abs=10)


def test_a_substation_keeps_to_its_area_and_the_centre_variant_to_the_nearest_legal_spot():
    area = shapely.box(5000, 0, 6000, 900)
    assert optimize_study(make_study(grid(2, 2), substation_area=area)).layout.substations_xy[
        0, 0
    ] == pytest.approx(5000, abs=1)
    centred = optimize_study(make_study(grid(3, 3), substation_position="centre")).layout.substations_xy[0]
    assert math.dist(centred, (800, 800)) == pytest.approx(200, abs=1)


def test_two_substations_take_the_ends_of_a_strip_whose_middle_would_leave_no_room():
    strip = shapely.box(650, -620, 950, -600)
    result = optimize_study(make_study(grid(3, 2), place=2, substation_area=strip))
    assert math.dist(*result.layout.substations_xy) >= 200


def test_each_part_of_a_divided_lease_gets_its_own_substation():
    lease = shapely.box(-300, -300, 2000, 1900).union(shapely.box(2500, -300, 3500, 300))
    result = optimize_study(make_study([*grid(3, 3), (2800, 0)], place=2, boundary=lease))
    assert sorted(result.layout.substations_xy[:, 0] > 2500) == [False, True]


def test_turbines_go_to_a_farther_substation_when_the_nearer_is_full():
    result = optimize_study(make_study(grid(3, 3), [(-500, 300), (6000, 800)], max_feeders=1))
    assert sorted(c.turbines for c in result.cables if c.to_id.startswith("OSS")) == [3, 6]


def test_auto_raises_the_feeder_limit_to_the_fewest_with_a_warning():
    result = optimize_study(make_study(grid(6, 3), [(2000, 400)], voltage_kv=14))  # two turbines to a cable
    assert result.feeders == 9
    assert "has 9 feeders" in result.warnings[0]


def test_a_tight_voltage_drop_is_met_at_a_price():
    loose, tight = (
        optimize_study(make_study(SCATTER, [(-1500, 500)], max_voltage_drop=d)) for d in (0.05, 0.004)
    )
    assert max(c.drop_pct for c in tight.cables) <= 0.4 < max(c.drop_pct for c in loose.cables)
    assert tight.objective > loose.objective


@pytest.mark.parametrize(("centre", "named"), [((800, 800), "turbine T4"), ((-900, 0), "Substation OSS1")])
def test_a_walled_in_structure_is_named(centre, named):
    ring = shapely.Point(centre).buffer(300).difference(shapely.Point(centre).buffer(200))
    with pytest.raises(InputError, match=f"{named}.*walled in"):
        optimize_study(make_study(grid(2, 2), [(-900, 0)], exclusions=ring))


@pytest.mark.parametrize("substations", [(), [(-600, 500)]])
@pytest.mark.parametrize("method", ["hybrid", "issa"])
def test_cancelling_keeps_the_best_legal_layout(substations, method):
    shares = []
    control = Control(
        lambda share, stage: shares.append(share), lambda: any(share > 0.002 for share in shares)
    )
    result = optimize_study(make_study(grid(6, 4), substations, method=method), control=control)
    assert result.valid
    assert "stopped early" in result.warnings[-1]
    assert shares == sorted(shares)


def test_a_start_layout_is_improved_on_and_its_cost_kept():
    study = make_study(grid(2, 2), [(-700, 300)])
    start = straight_layout(study, [1, 3, 4, 2])
    result = optimize_study(study, start)
    assert result.objective < result.start_objective == assess(study, start).objective


def test_random_sites_get_a_legal_layout_or_a_clear_refusal():
    solved = 0
    for seed in range(30):
        study = random_study(seed, most_turbines=14)
        try:
            result = optimize_study(study)
        except WindcableError as refusal:
            assert any(word in str(refusal) for word in ("Raise", "Open", "Widen", "Lower"))
            continue
        solved += 1
        lines = [shapely.LineString(cable.path_xy) for cable in result.cables]
        assert result.valid
        assert sorted(cable.from_id for cable in result.cables) == sorted(study.site.turbine_ids)
        assert not any(a.crosses(b) or a.overlaps(b) for a, b in itertools.combinations(lines, 2))
        assert study.site.exclusions is None or not study.site.exclusions.buffer(-0.1).intersects(lines).any()
        assert study.site.boundary is None or study.site.boundary.buffer(0.1).covers(lines).all()
        # The search's own books agree with the final price, so the final check threw nothing out.
        assert result.history[-1].objective == pytest.approx(result.objective)
    assert solved >= 22


def test_random_farms_with_limits_rings_and_ties_get_a_legal_layout_or_a_refusal():
    designs = Counter()
    for seed in range(18):
        study = random_built_study(seed, most_turbines=9)
        try:
            result = optimize_study(study)
        except WindcableError as refusal:
            designs["unproven" if "no proof" in str(refusal) else "impossible"] += 1
            continue
        ends = np.bincount([node for cable in result.layout.cables for node in (cable.source, cable.target)])
        assert result.valid
        assert study.settings.topology != "ring" or set(ends[: study.count]) == {2}
        assert result.history[-1].objective == pytest.approx(result.objective)
        designs["tied" if result.ties else "tree"] += 1
    assert min(designs["tied"], designs["tree"]) >= 4 and designs["unproven"] <= 1


@pytest.mark.parametrize(("fault_model", "warned"), [("average", True), ("carried", False)])
def test_feeders_of_one_turbine_that_averaged_faults_bought_are_told(fault_model, warned):
    study = make_study([(700, 0), (0, 900), (0, 1700)], [(0, 0)], fault_model=fault_model)
    assert any("Feeders of one turbine: T1." in text for text in optimize_study(study).warnings) == warned


def test_the_bound_keeps_a_feeder_limit_above_the_usual():
    result = optimize_study(make_study(grid(6, 3), [(2000, 400)], voltage_kv=14, max_feeders=12, bound=True))
    assert 0.9 * result.objective < result.lower_bound <= result.objective


def test_auto_goes_as_far_as_the_voltage_drop_needs():
    ring = [(3000 * math.cos(a), 3000 * math.sin(a)) for a in np.arange(15) * 2 * math.pi / 15]
    assert optimize_study(make_study(ring, [(0, 0)], max_voltage_drop=0.00065)).feeders == 15


def test_a_start_layout_does_not_override_the_rules_for_placing():
    free = optimize_study(make_study(grid(3, 1)))
    centre = make_study(grid(3, 1), substation_position="centre")
    assert paths(optimize_study(centre, free.layout)) == paths(optimize_study(centre))
    wider = optimize_study(make_study(grid(3, 1), substation_clearance_m=203), free.layout)
    assert wider.history[-1].objective == pytest.approx(wider.objective)


def test_a_start_layout_cannot_move_a_fixed_substation():
    study = make_study(grid(2, 1), [(-900, 0)])
    with pytest.raises(InputError, match="substations are not the study's"):
        optimize_study(study, straight_layout(study, [2, 2], substations_xy=[(400, 0)]))


class BusyMachine(Control):
    """Time races once there is a first layout, as if other work had taken the processor."""

    def __init__(self):
        layouts = []
        super().__init__(improved=layouts.append)
        object.__setattr__(self, "ticks", (len(layouts) and 100 * tick for tick in itertools.count()))

    def seconds(self):
        return next(self.ticks)


def test_a_search_is_judged_converged_by_its_work_and_not_by_its_limit():
    study = make_study(SCATTER, [(-600, 500)], time_limit_s=600)
    starved = optimize_study(study, control=BusyMachine())
    assert starved.valid and not starved.converged
    assert "has not converged" in starved.warnings[-1] and "time_limit_s" in starved.warnings[-1]
    finished = optimize_study(study.varied(time_limit_s=None))
    assert finished.converged
    assert not any("converged" in warning for warning in finished.warnings)


def test_a_bound_that_fails_does_not_cost_the_layout(monkeypatch):
    def fail(*arguments):
        raise RuntimeError("The solver broke.")

    monkeypatch.setattr(engine, "lower_bound", fail)
    result = optimize_study(make_study(grid(2, 2), [(-900, 0)], bound=True))
    assert result.valid and result.lower_bound is None
    assert "The layout is not affected" in result.warnings[-1]


def test_no_saving_is_stated_against_a_start_that_leaves_a_turbine_out():
    study = make_study(grid(2, 2), [(-700, 300)])
    result = optimize_study(study, straight_layout(study, [4, 0, 4]))
    assert result.start_objective is None
    assert any("no saving against it" in warning for warning in result.warnings)


def test_a_defect_in_the_search_does_not_cost_the_layout_that_it_had(monkeypatch):
    def fail(refiner):
        raise ValueError("Something broke.")

    monkeypatch.undo()
    monkeypatch.setattr(Refiner, "open", fail)
    result = optimize_study(make_study(grid(2, 2), [(-900, 0)]))
    assert result.valid and not result.converged
    assert any("could not go on" in warning for warning in result.warnings)


@pytest.mark.parametrize("more", [{"topology": "ring"}, {"allow_ties": True, "fault_model": "carried"}])
def test_a_placed_substation_may_stand_between_the_only_two_turbines(more):
    assert optimize_study(make_study(grid(2, 1), **more)).valid


def test_a_stop_before_any_number_of_substations_is_searched_keeps_the_start():
    study = make_study(grid(2, 2), place_substations="auto", substation_price=1e6)
    start = straight_layout(study, [4, 5, 0, 1], substations_xy=[(0, -500), (800, -500)])
    result = optimize_study(study, start, Control(cancelled=lambda: True))
    assert result.valid and result.objective <= assess(study, start).objective


def test_a_search_that_had_no_time_to_try_other_positions_has_not_converged():
    stages = []
    control = Control(lambda share, stage: stages.append(stage), lambda: "placing" in stages)
    assert not optimize_study(make_study(grid(3, 3), objective="capex"), control=control).converged
