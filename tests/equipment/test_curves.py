import random

import numpy as np
import pytest
from windcable.errors import InputError


def wtg(tables, rotor=100):
    """`tables` maps an air density to rows of speed, watts and Ct."""
    text = f'<WindTurbineGenerator Description="Made up" RotorDiameter="{rotor}">'
    text += "<SuggestedHeights><Height>80.0</Height></SuggestedHeights>"
    for density, rows in tables.items():
        text += f'<PerformanceTable AirDensity="{density}">'
        text += '<StartStopStrategy LowSpeedCutIn="4.0" HighSpeedCutOut="25.0"/><DataTable>'
        for speed, watts, ct in rows:
            text += f'<DataPoint WindSpeed="{speed}" PowerOutput="{watts}" ThrustCoEfficient="{ct}"/>'
        text += "</DataTable></PerformanceTable>"
    return text + "</WindTurbineGenerator>"


ROWS = [(2, 0, 0.8), (12, 3e6, 0.8), (30, 3e6, 0.08)]


@pytest.mark.parametrize(
    "text",
    [
        "speed_ms,power_kw,ct\n25,3000,0.1\n5,100,0.8\n10,3000,0.5\n",
        "Wind Speed [m/s];Power [MW];Ct [-]\n5;0,1;80%\n10;3;50%\n25;3;10%\n",
        "speed,power,ct\nkm/h,W,-\n18,1e5,0.8\n36,3e6,0.5\n90,3e6,0.1\n",
    ],
)
def test_a_curve_in_the_units_that_it_states(write, load, text):
    turbine = load(curve=write(text), rotor_diameter_m=100).turbine
    read = np.array([turbine.speed_ms, turbine.power_kw, turbine.ct])
    assert read == pytest.approx(np.array([[5, 10, 25], [100, 3000, 3000], [0.8, 0.5, 0.1]]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("5,1e5,0.8\n25,3e6,0.1", "watts, name it power_w"),
        ("5,0.1,0.8\n25,3,0.1", "megawatts, name it power_mw"),
        ("5,100,80\n25,3000,10", "0.8 for 80"),
        ("18,100,0.8\n90,3000,0.1", "speed_kmh"),
        ("5,100,0.8\n5,3000,0.1", 'row 3.*"5" comes twice'),
        ("5,-1,0.8\n25,3000,0.1", "negative"),
        ("12,3000,0.8", "one row"),
    ],
)
def test_faults_are_named(write, load, rows, message):
    with pytest.raises(InputError, match=message):
        load(curve=write("speed_ms,power_kw,ct\n" + rows), rotor_diameter_m=100)


def test_figures_that_are_missing_or_disagree(write, load):
    for values, message in (
        ({"curve": write("speed,power\n5,100\n25,3000")}, "Give turbine.rotor_diameter_m"),
        ({"rated_power_kw": 8000, "rotor_diameter_m": 82}, "1515 W/m²"),
        ({"curve": "v80-2mw", "rated_power_kw": 8000}, "peaks at 2000"),
        ({"curve": "dtu-15mw"}, "preset: dtu-10mw, v80-2mw"),
        ({"curve": write(wtg({1.2: [(4, 0, 1), (25, 3000, 1)]}), "a.wtg")}, "gives watts"),
    ):
        with pytest.raises(InputError, match=message):
            load(**values)


@pytest.mark.parametrize("basis", [None, "fixed-66kv"])
@pytest.mark.parametrize(
    ("rated", "name", "rotor_m", "hub_m"),
    [
        (15, "iea-15mw", 240, 150),
        (22000, "iea-22mw", 284, 170),
        (3.6, "generic 3.6 MW", 107.3, 83.65),  # 80 m × √1.8, with its tip 30 m above the sea
        (8, "generic 8 MW", 159.5, 109.6),
    ],
)
def test_a_rated_power_alone_is_a_turbine(load, basis, rated, name, rotor_m, hub_m):
    equipment = load(rated_power_kw=rated, basis=basis)
    turbine = equipment.turbine
    assert (turbine.name, turbine.rated_kw) == (name, rated if rated > 50 else 1000 * rated)
    assert (turbine.rotor_diameter_m, turbine.hub_height_m) == pytest.approx((rotor_m, hub_m), abs=0.06)
    assert "No power curve was given" in equipment.warnings[0]


def test_a_basis_sizes_the_rotor_to_the_users_curve(write, load):
    equipment = load(basis="fixed-66kv", curve=write("speed,power,ct\n5,100,0.8\n25,8000,0.1"))
    assert (equipment.turbine.rotor_diameter_m, equipment.turbine.hub_height_m) == (159.5, 109.6)
    assert "159.5 m is assumed" in equipment.warnings[0]
    assert load(basis="fixed-66kv", rated_power_kw=15, rotor_diameter_m=240).turbine.name == "iea-15mw"
    own = load(basis="fixed-66kv", rated_power_kw=15, rotor_diameter_m=236).turbine
    assert (own.name, own.rotor_diameter_m, own.hub_height_m) == ("generic 15 MW", 236, 148)
    assert load(rated_power_kw=15, rotor_diameter_m=240).turbine.name == "generic 15 MW"


def test_a_curve_made_from_two_figures_is_near_the_real_one(load):
    real, made = load(), load(rated_power_kw=10000, rotor_diameter_m=178.3)
    speed, share = real.climate.speed_ms, real.climate.probability
    assert made.turbine.rated_kw == 10000
    assert made.turbine.power_at(8.0) == pytest.approx(0.45 * 0.5 * 1.225 * 24968.5 * 512 / 1000, rel=1e-4)
    assert share @ made.turbine.power_at(speed) == pytest.approx(
        share @ real.turbine.power_at(speed), rel=0.01
    )
    speeds = np.arange(8.0, 26)
    assert made.turbine.ct_at(speeds) == pytest.approx(real.turbine.ct_at(speeds), abs=0.08)
    assert "made up" in made.warnings[0]


def test_missing_thrust_is_estimated_with_a_warning(write, load):
    # At 20 m/s, a = 0.05 gives 0.78 * 0.1805 * 38485 kW = 5418 kW, and Ct = 0.19.
    equipment = load(curve=write("speed,power\n10,2000\n20,5418.3"), rotor_diameter_m=100)
    assert equipment.turbine.ct[1] == pytest.approx(0.19, abs=1e-3)
    assert "estimated" in equipment.warnings[0]


def test_wtg_takes_sea_level_air_and_runs_from_cut_in_to_cut_out(write, load):
    thin = [(speed, watts / 2, ct) for speed, watts, ct in ROWS]
    turbine = load(curve=write(wtg({1.0: thin, 1.225: ROWS}), "a.WTG", "utf-16")).turbine
    assert (turbine.name, turbine.rotor_diameter_m, turbine.hub_height_m) == ("Made up", 100, 80)
    assert turbine.power_at(np.array([3.9, 4, 12, 25, 25.1])) == pytest.approx([0, 600, 3000, 3000, 0])


def test_random_wtg_files_read_back(write, load):
    rng = random.Random(9)
    for _ in range(20):
        rows = [(v, rng.randint(1000, 3000) * 1000, rng.random()) for v in rng.sample(range(4, 26), 8)]
        turbine = load(curve=write(wtg({1.225: rows}), "a.wtg")).turbine
        read = np.column_stack([turbine.speed_ms, turbine.power_kw * 1000, turbine.ct])
        assert read == pytest.approx(np.array(sorted(rows)))
