import math

import numpy as np
import pytest
from windcable.errors import InputError

TAB = """Made up
55.0 8.0 100.0
4 1.0 0.0
   10 20 30 40
8  1000 500   0   0
12    0 500 1000 250
20    0   0   0 750
"""
LIB = """Made up<coordinates>8,55,0</coordinates>
2 2 2
0.000 0.030
50 200
25 75
8 9
2 2
10 13
2 2
50 50
5 5
1 1
6 6
1 1
"""


def mean_ms(climate):
    return climate.probability @ climate.speed_ms


def share_near(climate, centre_deg, width_deg):
    return climate.probability[
        np.abs((climate.direction_deg - centre_deg + 180) % 360 - 180) < width_deg / 2
    ].sum()


@pytest.mark.parametrize(
    "text",
    [TAB, TAB.replace("Made up", ""), "\n" + TAB.replace(".0", ",0"), TAB.replace("0.0\n   ", "0.0 0\n")],
)
def test_tab_speeds_are_upper_limits(write, load, text):
    climate = load(climate=write(text, "a.TAB"), hub_height_m=100).climate
    assert mean_ms(climate) == pytest.approx(0.1 * 4 + 0.2 * 7 + 0.3 * 10 + 0.4 * 14.5)
    assert share_near(climate, 270, 90) == pytest.approx(0.4)


def test_tab_factor_offset_and_height(write, load):
    path = write(TAB.replace("4 1.0 0.0", "4 0.5 45"), "a.tab")
    climate = load(climate=path, hub_height_m=150).climate
    assert mean_ms(climate) == pytest.approx(10.6 * 0.5 * math.log(750_000) / math.log(500_000))
    assert share_near(climate, 315, 90) == pytest.approx(0.4)


def test_lib_takes_the_water_class_between_two_heights(write, load):
    path = write(LIB, "a.lib")
    climate = load(climate=path, hub_height_m=100).climate
    assert mean_ms(climate) == pytest.approx((0.25 * 9 + 0.75 * 11) * math.sqrt(math.pi) / 2)
    assert share_near(climate, 180, 180) == pytest.approx(0.75)
    assert mean_ms(load(climate=path, hub_height_m=100, roughness_m=0.03).climate) == pytest.approx(5.5)


def test_lib_above_its_highest_level(write, load):
    climate = load(climate=write(LIB, "a.lib"), hub_height_m=250).climate
    at_200_m = (0.25 * 10 + 0.75 * 13) * math.sqrt(math.pi) / 2
    assert mean_ms(climate) == pytest.approx(at_200_m * math.log(1_250_000) / math.log(1_000_000))


def test_a_tab_file_cut_short_gets_a_warning(write, load):
    assert "cut short" in " ".join(load(climate=write(TAB[: TAB.index("20    0")], "a.tab")).warnings)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tab", TAB.replace("1.0 0.0", "1.0 0.0 1"), "type 1"),
        ("a.tab", TAB.replace("30 40", "30 4"), "line 4.*sum to 64"),
        ("a.tab", TAB.replace("12  ", "7  "), "line 6.*should rise"),
        ("a.tab", TAB.replace("1000 500   0", "1000 500"), "5 values"),
        ("a.tab", TAB.replace("100.0", "0"), "climate_height_m"),
        ("a.tab", TAB.replace("4 1.0", "1e9 1.0"), "number of sectors"),
        ("a.lib", LIB[:-4], "ends before Weibull k"),
        ("a.lib", LIB + "1 1\n", "more rows"),
        ("a.lib", LIB.replace("50 200", "200 50"), "heights should rise"),
    ],
)
def test_faults_are_named(write, load, name, text, message):
    with pytest.raises(InputError, match=message):
        load(climate=write(text, name))


def test_random_files_keep_their_mean_and_rose(write, load):
    rng = np.random.default_rng(13)
    for _ in range(15):
        count, bins = int(rng.choice([8, 12, 16, 36])), rng.integers(5, 30)
        share, within = rng.dirichlet(np.ones(count)), rng.dirichlet(np.ones(bins), count)
        limits = np.append(0, rng.uniform(0.5, 2, bins).cumsum())
        scale = rng.uniform(5, 12, count)
        tab = [[55, 8, 119], [count, 1, 0], share * 100, *np.column_stack([limits[1:], within.T * 1000])]
        lib = [[1, 1, count], [0], [119], share * 100, scale[:5], scale[5:], np.ones(count)]
        for name, rows, means in (
            ("a.tab", tab, within @ (limits[1:] + limits[:-1]) / 2),
            ("a.lib", lib, scale),
        ):
            text = "Made up\r\n" + "\r\n".join(rng.choice([" ", "\t"]).join(map(str, row)) for row in rows)
            climate = load(climate=write(text, name)).climate
            assert mean_ms(climate) == pytest.approx(share @ means)
            assert share_near(climate, 720 / count, 360 / count) == pytest.approx(share[2])
