import math
import random
from pathlib import Path

import numpy as np
import pytest
from windcable.errors import InputError
from windcable.settings import SETTINGS, Settings
from windcable.settings.checking import make_settings


@pytest.mark.parametrize(
    ("key", "value", "read"),
    [
        ("discount_rate", "6.5 %", 0.065),
        ("discount_rate", "0,06", 0.06),
        ("power_factor", "90%", 0.9),
        ("voltage_kv", "66 kV", 66.0),
        ("lifetime_years", np.float64(25), 25),
        ("max_feeders", "AUTO", "auto"),
        ("max_feeders", "9", 9),
        ("method", "ISSA_RI", "issa-ri"),
        ("substation_position", "Center", "centre"),
        ("bound", "Yes", True),
        ("rated_power_kw", 15, 15000.0),
        ("rated_power_kw", "8,4 MW", 8400.0),
        ("rated_power_kw", "8400 kW", 8400.0),
        ("max_cable_types", "Off", None),
        ("basis", "Fixed 66 kV", "fixed-66kv"),
        ("depth", "25 m", 25.0),
        ("depth", "25m.tif", "25m.tif"),
        ("crs", 25832, "EPSG:25832"),
        ("substation_ids", ["OSS", 7], "OSS,7"),
        ("currency", "rmb", "CNY"),
        ("exclusions", "a.shp", ("a.shp",)),
    ],
)
def test_values_are_converted(key, value, read):
    settings = make_settings({f"{SETTINGS[key].table}.{key}".upper(): value, "seed": None})
    assert getattr(settings, key) == read
    assert type(getattr(settings, key)) is type(read)
    assert settings.explicit == {key}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"discount_rate": 8}, "per cent, write 0.08"),
        ({"voltage_kv": 35000}, "volts, write 35"),
        ({"rated_power_kw": 8e6}, "watts, write 8000"),
        ({"rated_power_kw": "15 kW"}, "from 100 to 50000"),
        ({"rated_power_kw": "8000 MW"}, "from 100 to 50000 kW"),
        ({"max_cable_types": 0}, 'lift the limit, write "none"'),
        ({"slack": "none"}, "finite number"),
        ({"basis": "fixed-66"}, "Did you mean fixed-66kv"),
        ({"min_turbines_per_feeder": 5, "max_turbines_per_feeder": 4}, "may be swapped"),
        ({"topology": "ring", "max_cables_per_turbine": 1}, "needs two cables"),
        ({"min_turbines_per_feeder": 2, "max_cables_per_turbine": 1}, "needs two cables"),
        ({"fault_current_ka": 20000}, "write 20"),
        ({"fault_seconds": 250}, "write 0.25"),
        ({"depth": -25}, "elevation, write 25"),
        ({"depth": "nan"}, "finite"),
        ({"voltage_kv": math.nan}, "finite"),
        ({"voltage_kv": True}, "finite number"),
        ({"depth": True}, "finite number"),
        ({"voltage_kv": "3500%"}, "not a share"),
        ({"switchgear_price": "100,000"}, "may mean 100000 or 100.000"),
        ({"seed": 1.5}, "whole"),
        ({"bound": 2}, "true or false"),
        ({"method": "hybird"}, "Did you mean hybrid"),
        ({"turbines": 27}, "path"),
        ({"voltage": 66}, "Did you mean electrical.voltage_kv"),
        ({"rated_power_mw": 8}, r"turbine.rated_power_kw \(kW\)"),
        ({"wind.colour": 1}, r"\[wind\] has: climate"),
        ({"site.voltage_kv": 66}, r"belongs under \[electrical\]"),
        ({"seed": 1, "search.seed": 2}, "twice"),
        ({"substations": "a.shp", "place_substations": 1}, "Remove one"),
        ({"substation_ids": "OSS", "substation_position": "centre"}, "Remove one"),
        ({"rotor_diameter_m": 200, "hub_height_m": 90}, "reach the sea"),
    ],
)
def test_refusals_name_the_fix(values, message):
    with pytest.raises(InputError, match=message):
        make_settings(values)


def test_every_default_passes_its_own_check():
    settings = make_settings({key: setting.default for key, setting in SETTINGS.items()})
    assert settings == Settings(explicit=settings.explicit)


def test_each_layer_and_nothing_else_has_a_geometry():
    assert all((s.kind in ("layer", "layers")) == bool(s.geometry) for s in SETTINGS.values())


def test_the_objects_of_a_door_pass_untouched():
    layer = np.zeros(3)  # like a DataFrame, it has no truth value
    settings = make_settings({"turbines": layer, "exclusions": [layer], "depth": layer, "cables": Path("c")})
    assert settings.turbines is settings.exclusions[0] is settings.depth is layer
    assert settings.cables == Path("c")


def test_any_value_is_in_range_or_refused():
    rng = random.Random(6)
    odd = [
        None,
        True,
        [],
        [1],
        {},
        b"1",
        1j,
        10**5000,
        math.inf,
        -1,
        0,
        1,
        0.5,
        66,
        "",
        "%",
        "1,5",
        "m",
        "\0",
    ]
    for setting in SETTINGS.values():
        for value in odd + ["".join(rng.choices("019.,e-% ", k=4)) for _ in range(30)]:
            try:
                read = getattr(make_settings({setting.key: value}), setting.key)
            except InputError as error:
                assert setting.key in str(error)
            else:
                if setting.kind in ("number", "integer") and read is not None:
                    assert setting.low <= read <= setting.high
