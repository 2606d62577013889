from dataclasses import replace

import numpy as np
import pytest
from farms import TURBINE
from windcable.model.farm import wakes
from windcable.model.farm.wind import Climate

STEADY = replace(TURBINE, ct=np.full(3, 0.75))  # 1 - sqrt(1 - 0.75) is one half


def speeds(xy, direction_deg=270.0, speed_ms=10.0, turbine=STEADY):
    climate = Climate("one", np.array([direction_deg]), np.array([speed_ms]), np.ones(1))
    return wakes.waked_speed_ms(np.array(xy, float), turbine, climate, 0.04)[0]


def test_a_full_wake_matches_jensen_by_hand():
    # After 1000 m the wake has grown from 60 to 100 m: the deficit is 0.5 * 0.36.
    assert speeds([(0, 0), (1000, 0)]) == pytest.approx([10, 8.2])


@pytest.mark.parametrize(("direction", "waked_xy"), [(0, (0, -1000)), (90, (-1000, 0)), (180, (0, 1000))])
def test_directions_are_where_the_wind_comes_from(direction, waked_xy):
    assert speeds([(0, 0), waked_xy], direction) == pytest.approx([10, 8.2])


def test_deficits_add_as_a_root_sum_of_squares():
    far, near = 0.5 * (60 / 140) ** 2, 0.18
    assert speeds([(0, 0), (1000, 0), (2000, 0)])[2] == pytest.approx(10 * (1 - np.hypot(far, near)))


def test_a_partial_wake_counts_by_the_rotor_area_in_it():
    x, y = np.meshgrid(*[np.linspace(-60, 60, 1201)] * 2)
    rotor = np.hypot(x, y) <= 60
    share = (np.hypot(x + 110, y)[rotor] <= 100).mean()
    assert speeds([(0, 0), (1000, 110)])[1] == pytest.approx(10 * (1 - 0.18 * share), abs=2e-3)


def test_thrust_is_read_at_the_upwind_turbines_own_waked_speed():
    # The second turbine sees 3.69 m/s, is idle, and so casts no wake.
    assert speeds([(0, 0), (1000, 0), (2000, 0)], speed_ms=4.5)[2] == pytest.approx(4.5 * (1 - 0.5 * 9 / 49))


def test_scenarios_in_any_order_and_batch_give_their_own_speeds(monkeypatch):
    rng = np.random.default_rng(1)
    xy, directions, free = (
        rng.uniform(0, 1500, (9, 2)),
        rng.choice(np.arange(0.0, 360, 45), 30),
        rng.uniform(3, 20, 30),
    )
    monkeypatch.setattr(wakes, "_BATCH_CELLS", 150)
    together = wakes.waked_speed_ms(xy, TURBINE, Climate("many", directions, free, np.full(30, 1 / 30)), 0.04)
    alone = [speeds(xy, d, s, TURBINE) for d, s in zip(directions, free, strict=True)]
    assert together == pytest.approx(np.array(alone))
