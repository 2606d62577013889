import random

import numpy as np
import pytest
from windcable.errors import InputError
from windcable.model.farm.cables import CableType

SAMPLES = {
    "cables.csv": "name,section,r,ampacity,price,cores,currency\n"
    "a,70,0.3,200,900,1,CNY\nb,95,0.2,250,999,3,CNY\n",
    "curve.csv": "speed_ms,power_kw,ct\n4,0,0.8\n12,10000,0.6\n25,10000,0.1\n",
    "curve.wtg": '<WindTurbineGenerator RotorDiameter="178"><PerformanceTable AirDensity="1.2">'
    '<DataPoint WindSpeed="4" PowerOutput="0" ThrustCoEfficient="0.8"/>'
    '<DataPoint WindSpeed="25" PowerOutput="1e7" ThrustCoEfficient="0.1"/>'
    "</PerformanceTable></WindTurbineGenerator>",
    "climate.scenarios.csv": "direction,speed,probability\n0,8,0.5\n180,12,0.5\n",
    "climate.sectors.csv": "direction,frequency,A,k\n0,40,9.5,2.1\n180,60,11,2.4\n",
    "climate.series.csv": "time,direction,speed_100m\n2020-01-01,10,8.5\n2020-01-02,200,12\n",
    "climate.tab": "Made up\n55 8 100\n2 1 0\n40 60\n8 600 300\n16 400 700\n",
    "climate.lib": "Made up\n1 2 2\n0\n50 200\n40 60\n8 9\n2 2\n10 11\n2 2\n",
}


def test_the_defaults_are_the_papers_and_are_announced(load):
    equipment = load()
    turbine, types = equipment.turbine, equipment.catalogue.types
    assert (turbine.rated_kw, turbine.rotor_diameter_m, turbine.hub_height_m) == (10000, 178.3, 119)
    assert (len(types), types[-1]) == (6, CableType("500", 500, 0.0573, 630, 2811.33, 26.6, 1))
    assert (len(equipment.climate.speed_ms), equipment.catalogue.currency) == (828, "CNY")
    assert "dtu-10mw is assumed" in equipment.warnings[0]
    assert "horns-rev (North Sea) is assumed" in equipment.warnings[1]


def test_chosen_presets_need_no_warning(load):
    equipment = load(curve="V80 2MW", climate="horns-rev", cables="35kv-cny")
    assert (equipment.turbine.rated_kw, equipment.turbine.rotor_diameter_m) == (2000, 80)
    assert equipment.warnings == ()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"voltage_kv": 66}, "made for 35 kV"),
        ({"cables": "66kv-usd", "voltage_kv": 35, "cny_per_currency": 7}, "made for 66 kV"),
    ],
)
def test_cables_at_another_voltage_get_a_warning(load, values, message):
    equipment = load(**values)
    assert equipment.settings.voltage_kv == values["voltage_kv"]
    assert message in " ".join(equipment.warnings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_sound_figures_or_is_refused(write, load, damage, name):
    rng, key = random.Random(name), name.partition(".")[0]
    values = {"rotor_diameter_m": 178, "climate": write(SAMPLES["climate.scenarios.csv"], "small.csv")}
    load(**values | {key: write(SAMPLES[name], name)})
    for _ in range(60):
        try:
            equipment = load(**values | {key: write(damage(SAMPLES[name].encode(), rng), name)})
        except InputError as error:
            assert name in str(error)
            continue
        climate, turbine = equipment.climate, equipment.turbine
        assert climate.probability.sum() == pytest.approx(1)
        assert 0 < climate.probability @ turbine.power_at(climate.speed_ms) <= turbine.rated_kw * 1.000001
        assert np.isfinite([*climate.direction_deg, *climate.speed_ms, *turbine.ct]).all()
        assert all(kind.price_per_m > 0 and kind.cores in (1, 3) for kind in equipment.catalogue.types)
