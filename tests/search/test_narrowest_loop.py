import math

import numpy as np
import pytest
import shapely
from farms import grid, make_study
from windcable.search.proofs.narrowest_loop import narrowest_loop

FARM = np.array(grid(4, 4)) + [3000, -1200]


def test_beside_a_straight_shore_the_loop_runs_from_it_round_the_circle_and_back():
    """Straight out from the shore for 700 m, half a circle of 500 m, and straight back."""
    study = make_study(FARM, [(0, 0)], boundary=shapely.box(-700, -9000, 9000, 9000))
    loop = narrowest_loop(study, 2000, 100)
    assert loop.open_m == pytest.approx([2 * 700 + math.pi * 500], abs=3)
    assert (loop.room(100), loop.beyond) == (30, 16)


def test_a_wreck_in_a_channel_splits_the_loop_and_a_turbine_within_it_does_not_count():
    channel = shapely.box(-800, -800, 1000, 800) | shapely.box(0, -250, 3000, 250)
    boundary, wreck = channel | shapely.box(2500, -2000, 6000, 2000), shapely.box(1400, -100, 1600, 60)
    study = make_study([*FARM, (-600, 600)], [(0, 0)], boundary=boundary, exclusions=wreck)
    loop = narrowest_loop(study, 2000, 100)
    assert sorted(loop.open_m) == pytest.approx([150, 190], abs=4)
    assert (loop.room(100), loop.beyond) == (4, 16)


def test_open_water_has_no_loop():
    assert (
        narrowest_loop(make_study(FARM, [(0, 0)], boundary=shapely.Point(0, 0).buffer(9000)), 2000, 100)
        is None
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_loop_has_less_room_than_straight_feeders_are_seen_to_use(seed):
    """Spokes that are 100 m apart on the circle are legal wherever they miss the zones."""
    rng = np.random.default_rng(seed)
    zones = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(-2500, 2500, (9, 2))), 420))
    zones -= shapely.box(-100, -100, 6000, 100)
    angles = 2 * math.asin(100 / 1000) * np.arange(31)
    tips = 6000 * np.c_[np.cos(angles), np.sin(angles)]
    free = [tip for tip in tips if not zones.intersects(shapely.LineString([(0, 0), tip]))]
    for reach_m in (2000, 4000):
        loop = narrowest_loop(make_study(free, [(0, 0)], exclusions=zones), reach_m, 99.9)
        assert loop.room(99.9) >= loop.beyond == len(free)


def test_a_shore_drawn_in_great_detail_gives_much_the_same_loop():
    y = np.linspace(-9000, 9000, 4000)
    shore = np.c_[-700 + 3 * (-1) ** np.arange(len(y)), y]
    study = make_study(FARM, [(0, 0)], boundary=shapely.Polygon([*shore, (9000, 9000), (9000, -9000)]))
    assert narrowest_loop(study, 2000, 100).open_m == pytest.approx([2 * 700 + math.pi * 500], abs=15)
