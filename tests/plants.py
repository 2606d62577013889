"""Made-up windIO plants, on the six turbines of `layer_files`."""

import numpy as np
import pytest
from layer_files import ORIGIN, SUBSTATION_XY, TURBINES_XY, UTM

windIO = pytest.importorskip("windIO")

EDGES = [[0, -1, 1], [1, 0, 0], [2, 1, 0], [3, -1, 1], [4, 3, 0], [5, 4, 0]]
CABLES = {"cable_type": [0, 1], "cross_section": [95, 240], "capacity": [300, 480], "cost": [200, 350]}


def coordinates(*xy, **more):
    x, y = (np.array(xy, float) + ORIGIN).T.tolist()
    return {"x": x, "y": y, **more}


def box(west, south, east, north):
    return coordinates((west, south), (east, south), (east, north), (west, north))


def turbine(rated_w=8e6, **performance):
    power = {"power_curve": {"power_values": [0, rated_w, rated_w], "power_wind_speeds": [4, 12, 25]}}
    thrust = {"Ct_curve": {"Ct_values": [0.8, 0.8, 0.1], "Ct_wind_speeds": [4, 10, 25]}}
    sizes = {"hub_height": 110, "rotor_diameter": 170}
    return {"name": "made up", "performance": (performance or power) | thrust, **sizes}


def over(data, *dims):
    return {"data": data, "dims": list(dims)}


def substations(*xy, **more):
    return [{"electrical_substation": {"coordinates": coordinates(at), **more}} for at in xy]


def plant(wind=None, site=(), **farm):
    """A key that is given None is left out."""
    wind = wind or {"wind_direction": [0], "wind_speed": [9], "probability": over([1], "wind_direction")}
    farm = {
        "name": "made-up farm",
        "layouts": [{"coordinates": coordinates(*TURBINES_XY, crs=UTM)}],
        "turbines": turbine(),
        "electrical_substations": substations(SUBSTATION_XY),
        "electrical_collection_array": {"edges": EDGES, "cables": CABLES},
    } | farm
    site = {
        "name": "made-up site",
        "boundaries": {"polygons": [box(-1500, -1000, 3500, 2000)]},
        "energy_resource": {"name": "made-up wind", "wind_resource": wind},
        **dict(site),
    }
    parts = {"site": site, "wind_farm": farm}
    return {"name": "made up"} | {
        name: {key: value for key, value in part.items() if value is not None} for name, part in parts.items()
    }


def write(path, system):
    windIO.write_yaml(system, path)
    return str(path)
