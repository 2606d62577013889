import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import weibull_min
from windcable.errors import InputError
from windcable.limits import MAX_SCENARIOS

SCENARIOS = "direction_deg,speed_ms,probability\n"
WEIBULL = "direction_deg,frequency,weibull_a,weibull_k\n"


def mean_kw(equipment):
    return equipment.climate.probability @ equipment.turbine.power_at(equipment.climate.speed_ms)


def series(direction, speed, header="time,direction,speed"):
    times = np.datetime64("2020-01-01T00:00") + np.arange(len(speed)) * 60
    return header + "\n" + "\n".join(f"{t},{d},{v}" for t, d, v in zip(times, direction, speed, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        SCENARIOS + "270,8.3,0.75\n45,12,0.25",
        "Direction (°);Wind speed (m/s);Frequency (%)\n270;8,3;75\n45;12;25",
        "dir,ws,hours\nW,8.3,6570\nne,12,2190",
        "dir,ws,count\n270,8.3,3\n45,12,1",
        SCENARIOS + "270,8.3,75%\n45,12,25%",
    ],
)
def test_scenarios_are_used_as_they_are(write, load, text):
    climate = load(climate=write(text)).climate
    read = [climate.direction_deg.tolist(), climate.speed_ms.tolist(), climate.probability.tolist()]
    assert read == [[270, 45], [8.3, 12], [0.75, 0.25]]


def test_time_that_scenarios_leave_out_is_calm(write, load):
    equipment = load(climate=write(SCENARIOS + "270,13,0.9"))
    assert mean_kw(equipment) == pytest.approx(9000)
    assert "leave out 10.0%" in " ".join(equipment.warnings)


def test_speeds_are_taken_to_hub_height(write, load):
    path = write(SCENARIOS + "270,8,1")
    equipment = load(climate=path, climate_height_m=10, hub_height_m=100, roughness_m=0.001)
    assert equipment.climate.speed_ms == pytest.approx([8 * 5 / 4])
    assert "from 10 m to the hub at 100 m" in " ".join(equipment.notes)
    with pytest.raises(InputError, match="Give turbine.hub_height_m"):
        load(climate=path, climate_height_m=10, rated_power_kw=8000, rotor_diameter_m=164)


def test_random_weibull_sectors_keep_their_yield_and_mean(write, load):
    rng = np.random.default_rng(10)
    for count in (1, 4, 16):
        share, scale, shape = (
            rng.dirichlet(np.ones(count)),
            rng.uniform(6, 13, count),
            rng.uniform(1.5, 3, count),
        )
        rows = np.column_stack([np.arange(count) * 360 / count, share * 100, scale, shape])
        equipment = load(climate=write(WEIBULL + "\n".join(",".join(map(str, row)) for row in rows)))
        climate, power = equipment.climate, equipment.turbine.power_at

        def kw(v, share=share, shape=shape, scale=scale, power=power):
            return power(v) * (share @ weibull_min.pdf(v, shape, scale=scale))

        assert mean_kw(equipment) == pytest.approx(quad(kw, 4, 25, points=range(5, 13))[0], rel=1e-6)
        means = scale * [math.gamma(1 + 1 / k) for k in shape]
        assert climate.probability @ climate.speed_ms == pytest.approx(share @ means)
        assert np.diff(np.unique(climate.direction_deg)).max() <= 10 + 1e-9


def test_a_sector_is_split_about_its_centre(write, load):
    rows = [f"{30 * i},{100 if i == 0 else 0},{10 if i == 0 else 0},{2 if i == 0 else 0}" for i in range(12)]
    climate = load(climate=write(WEIBULL + "\n".join(rows))).climate
    assert set(climate.direction_deg.round(6)) == {350, 0, 10}


def test_random_series_keep_their_yield_and_rose(write, load):
    rng = np.random.default_rng(11)
    for hours in (100, 8760):
        speed, direction = (11 * rng.weibull(2, hours)).round(1), rng.integers(200, 300, hours)
        speed[:3] = 4, 25, 25.1
        equipment = load(climate=write(series(direction, speed)))
        climate = equipment.climate
        assert mean_kw(equipment) == pytest.approx(equipment.turbine.power_at(speed).mean())
        assert climate.probability @ climate.direction_deg == pytest.approx(
            direction.mean(), abs=20 / hours**0.5
        )
        assert ("cover only" in " ".join(equipment.warnings)) == (hours == 100)


def test_a_curve_of_many_rows_keeps_its_yield_in_few_bins(write, load):
    speeds = np.arange(0, 30, 0.05).round(2)
    power = np.where((speeds >= 3.2) & (speeds <= 24.6), np.minimum(2.2 * speeds**3, 3000), 0)
    curve = write(
        "speed,power\n" + "\n".join(f"{v},{p}" for v, p in zip(speeds, power, strict=True)), "c.csv"
    )
    speed = 10 * np.random.default_rng(12).weibull(2, 5000)
    equipment = load(curve=curve, rotor_diameter_m=100, climate=write(series(speed * 0, speed)))
    assert mean_kw(equipment) == pytest.approx(equipment.turbine.power_at(speed).mean(), rel=0.002)
    assert len(equipment.climate.speed_ms) < 45


def test_gaps_are_left_out_and_counted(write, load):
    text = series([90, 90, 90, "", -999, 90, 90, ""], [13, 13, 13, 8, 8, "NaN", 9999, 0])
    equipment = load(climate=write(text))
    assert mean_kw(equipment) == pytest.approx(7500)
    assert "4 of 8 rows" in " ".join(equipment.warnings)


def test_the_mast_height_nearest_the_hub_is_used(write, load):
    text = "time,WS 10m,WS 100m (km/h),WD 100m,p\n1,5,36,90,1013\n"
    assert load(climate=write(text), hub_height_m=100).climate.speed_ms == pytest.approx([10])


def test_components_point_where_the_wind_goes(write, load):
    climate = load(climate=write("time,u100,v100\n1,8,0\n2,0,-6\n"), hub_height_m=100).climate
    assert dict(zip(climate.direction_deg, climate.speed_ms, strict=True)) == {270: 8, 0: 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCENARIOS + "270,8,0.3", "sums to 0.3"),
        (SCENARIOS + "270,8,1.2\n90,8,-0.2", "row 3.*out of range"),
        (SCENARIOS + "400,8,1", "not a direction"),
        (SCENARIOS + "270,1,1", "never runs"),
        (SCENARIOS + "0,8,25\n1.57,8,25\n3.14,8,25\n4.71,8,25", "radians"),
        (WEIBULL + "0,50,9,2\n90,50,9,2", "evenly spaced"),
        (WEIBULL + "0,100,2,9", "swapped"),
        ("time,dir,speed\n1,90,-3", "not a wind speed"),
        pytest.param(
            "dir,speed,chance\n" + "90,8,0.01\n180,9,0.01\n" * 50, "no column probability", id="chance"
        ),
        pytest.param(SCENARIOS + "0,8,1\n" * (MAX_SCENARIOS + 1), "limit is 20000", id="many"),
    ],
)
def test_faults_are_named(write, load, text, message):
    with pytest.raises(InputError, match=message):
        load(climate=write(text))
