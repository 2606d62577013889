"""Made-up farms, from a seed."""

import math

import numpy as np
import shapely
from farm import Farm
from shapely.geometry.base import BaseGeometry
from windcable.geometry.arrays import Floats


def crowded_farm(seed: int) -> Farm:
    """30 to 110 turbines of 15 MW at 66 kV in 20 to 60 m of water, some zones, and a substation anywhere.

    Cables take five or six turbines. The bays are the fewest that could do, or up to three more.
    """
    rng = np.random.default_rng(seed)
    turbines = _turbines(rng, int(rng.integers(30, 111)))
    hull = shapely.concave_hull(turbines, rng.uniform(0.3, 1))
    boundary = hull.buffer(rng.uniform(400, 1200), join_style="mitre", mitre_limit=1.5)
    at_rim, spot = rng.random() < 0.6, turbines.geoms[0]
    while spot.distance(turbines) < 300 or not boundary.buffer(-200).contains(spot):
        spot, on_rim = shapely.Point(_within(rng, boundary)), hull.exterior.interpolate(rng.random(), True)
        if at_rim:
            spot = shapely.Point(shapely.get_coordinates(on_rim)[0] + rng.normal(0, 400, 2))
    zones = [_obstacle(rng, _within(rng, boundary)) for _ in range(rng.integers(0, 25))]
    zones = [zone for zone in zones if zone.distance(turbines) > 120 and zone.distance(spot) > 300]
    margin = float(rng.choice([1.0, 1.15]))  # to 825 A, six turbines or five
    fewest = math.ceil(len(turbines.geoms) / (6 if margin == 1 else 5))
    values = {"curve": "iea-15mw", "cables": "66kv-3core", "power_factor": 0.96, "ampacity_margin": margin}
    values |= {"depth": round(rng.uniform(20, 60)), "max_feeders": fewest + int(rng.integers(0, 4))}
    values |= {"switchgear_price": 250_000, "laying_price_per_m": 400, "energy_price_per_kwh": 0.08}
    shapes = {"turbines": list(turbines.geoms), "substations": [spot], "boundary": [boundary]}
    layers = {key: {"geometry": some} for key, some in (shapes | {"exclusions": zones}).items()}
    return Farm(layers, values | {"copper_price_per_t": 4300})


def roomy_farm(seed: int) -> Farm:
    """50 to 100 turbines on the basis fixed-66kv, with one or two substations among them."""
    rng = np.random.default_rng(seed)
    turbines, stations = _turbines(rng, int(rng.integers(50, 101))), 1 + seed % 2
    xy, spots = shapely.get_coordinates(turbines), list[BaseGeometry]()
    for part in np.array_split(xy[xy[:, 0].argsort()], stations):
        while (spot := shapely.Point(part.mean(axis=0) + rng.normal(0, 1200, 2))).distance(turbines) < 500:
            pass
        spots.append(spot)
    boundary = shapely.union_all([turbines, *spots]).convex_hull.buffer(500, join_style="mitre")
    shapes = {"turbines": list(turbines.geoms), "substations": spots, "boundary": [boundary]}
    values = {"basis": "fixed-66kv", "depth": round(rng.uniform(25, 50))}
    bays = 2 * math.ceil(len(xy) / 10 / stations) + 2
    return Farm({key: {"geometry": some} for key, some in shapes.items()}, values | {"max_feeders": bays})


def with_seabed(farm: Farm, seed: int, zones: int = 10, size_m: float = 900) -> Farm:
    """Patches of hard ground, and two pipelines right through the farm."""
    rng, boundary = np.random.default_rng(seed), farm.layers["boundary"]["geometry"][0]
    corners = [_within(rng, boundary) + rng.normal(0, size_m, (5, 2)) for _ in range(zones)]
    ground = shapely.buffer(shapely.convex_hull(shapely.multipoints(corners)), size_m / 10, quad_segs=3)
    points = [point for key in ("turbines", "substations") for point in farm.layers[key]["geometry"]]
    structures = shapely.multipoints(points)
    reach_m, pipes = boundary.length / 2, list[BaseGeometry]()
    while len(pipes) < 2:
        headings = rng.uniform(0, np.pi) + rng.normal(0, 0.1, 2)
        arms = reach_m * np.c_[np.cos(headings), np.sin(headings)] * [[-1], [1]]
        pipe = shapely.LineString(_within(rng, boundary) + np.insert(arms, 1, 0, axis=0))
        if pipe.distance(structures) > 130 and pipe.intersection(boundary).length > reach_m / 4:
            pipes.append(pipe)
    layers = {"cost_zones": {"geometry": ground, "factor": rng.choice([1.5, 2.5, 4], zones)}}
    return farm.varied(
        layers | {"crossings": {"geometry": pipes}}, crossing_corridor_m=100, min_crossing_angle_deg=60
    )


def with_shore(farm: Farm, seed: int) -> Farm:
    """The substations are to be placed, with a tenth of their capacity to spare and a landfall 60 km off."""
    bearing, stations = np.random.default_rng(seed).uniform(0, 7), len(farm.layers["substations"]["geometry"])
    landfall = shapely.Point(60_000 * np.cos(bearing), 60_000 * np.sin(bearing))
    return farm.varied(
        {"substations": {"geometry": []}, "landfall": {"geometry": [landfall]}},
        place_substations=stations,
        substation_capacity_mw=round(1.1 * 15 * len(farm.layers["turbines"]["geometry"]) / stations),
        export_price_per_m=5000,
    )


def _turbines(rng: np.random.Generator, count: int) -> BaseGeometry:
    """A sheared grid, true or jittered, cut to a lobed outline."""
    pitch_m, (column, row) = rng.uniform(1000, 1600), np.mgrid[-14:15, -14:15].reshape(2, -1)
    points = pitch_m * (column + rng.uniform(0, 0.5) * row + 1j * rng.uniform(1, 1.5) * row)
    jitter_m = rng.choice([0, 0.05, 0.22]) * pitch_m
    points += jitter_m * (rng.uniform(-1, 1, (len(points), 2)) @ np.array([1, 1j]))
    points *= np.exp(2j * np.pi * rng.random())
    squeezed = points.real + 1j * points.imag * rng.uniform(1, 2)
    lobes = sum(rng.uniform(0, 0.18) * np.cos(k * np.angle(squeezed) + rng.uniform(0, 7)) for k in (2, 3, 5))
    points = points[np.argsort(np.abs(squeezed) * (1 + lobes), kind="stable")[:count]]
    return shapely.multipoints(np.c_[points.real, points.imag].round(1))


def _within(rng: np.random.Generator, area: BaseGeometry) -> Floats:
    return rng.uniform(area.bounds[:2], area.bounds[2:])


def _obstacle(rng: np.random.Generator, centre: Floats) -> BaseGeometry:
    """A wreck, or now and then a strip."""
    strip = shapely.LineString([centre, centre + rng.normal(0, 1800, 2)])
    if rng.random() < 0.85:
        return shapely.Point(centre).buffer(rng.uniform(60, 380), quad_segs=8)
    return strip.buffer(130, quad_segs=4)
