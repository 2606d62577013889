"""Tiny made-up farms, in metres."""

import numpy as np
import shapely
from windcable.control import Control
from windcable.model.farm.cables import CableType, Catalogue
from windcable.model.farm.depth import DepthGrid
from windcable.model.farm.ground import CostZones, Lines
from windcable.model.farm.layout import Cable, Layout
from windcable.model.farm.site import Site
from windcable.model.farm.study import Study
from windcable.model.farm.turbine import Turbine
from windcable.model.farm.wind import Climate
from windcable.search.hybrid.store import PlanStore
from windcable.search.plans.space import SearchSpace
from windcable.search.session.clock import Clock
from windcable.search.session.run import Run
from windcable.settings import Settings

# 5 MW draws 86.8 A at 35 kV, so the three types carry 2, 4 and 6 turbines.
TURBINE = Turbine(
    "made-up 5 MW",
    np.array([4.0, 12, 25]),
    np.array([0.0, 5000, 5000]),
    np.array([0.75, 0.75, 0.1]),
    120.0,
    90.0,
)
CLIMATE = Climate(
    "made-up", np.array([270.0, 270, 0, 135]), np.array([8.0, 14, 10, 6]), np.array([0.4, 0.3, 0.2, 0.1])
)
CATALOGUE = Catalogue(
    "made-up",
    (
        CableType("small", 95, 0.25, 200, 1000, 12, 1),
        CableType("medium", 240, 0.1, 360, 1600, 18, 1),
        CableType("large", 500, 0.05, 540, 2600, 27, 1),
    ),
    "CNY",
)
SITE_KEYS = (
    "boundary",
    "exclusions",
    "substation_area",
    "depth",
    "landfalls_xy",
    "locked",
    "feeder_limits",
    "capacities_mw",
    "cost_zones",
    "lines",
    "steep",
)
STUDY_KEYS = ("turbine", "climate", "catalogue", "ratings_kw")


def make_study(turbines_xy, substations_xy=(), place=1, **more):
    """Without substations, `place` of them are to be placed. `more` holds site parts and settings."""
    turbines_xy = np.array(turbines_xy, float)
    substations_xy = np.array(substations_xy, float).reshape(-1, 2)
    site = Site(
        turbines_xy,
        tuple(f"T{i + 1}" for i in range(len(turbines_xy))),
        substations_xy,
        tuple(f"OSS{i + 1}" for i in range(len(substations_xy) or place)),
        **{key: more.pop(key) for key in SITE_KEYS if key in more},
    )
    parts = {"turbine": TURBINE, "climate": CLIMATE, "catalogue": CATALOGUE}
    parts |= {key: more.pop(key) for key in STUDY_KEYS if key in more}
    return Study(site, settings=Settings(**more, explicit=frozenset(more)), **parts)


def make_run(study, bays):
    return Run(study, bays, Clock(Control(), None), 1)


def make_store(turbines_xy, substations_xy, bays, **more):
    """The empty state of a hybrid search, on all candidate routes of a farm."""
    run = make_run(make_study(turbines_xy, substations_xy, **more), bays)
    return PlanStore(run, SearchSpace(run.routes.graph(run.fixed_xy), run.bays), run.rates)


def grid(columns, rows, pitch_m=800.0):
    return [(pitch_m * c, pitch_m * r) for r in range(rows) for c in range(columns)]


def straight_layout(study, parents, types=None, substations_xy=None):
    """Turbine i is joined to node `parents[i]`; the substations follow the turbines."""
    substations_xy = study.site.substations_xy if substations_xy is None else np.array(substations_xy, float)
    nodes = np.vstack([study.site.turbines_xy, substations_xy])
    types = types or [None] * len(parents)
    return Layout(substations_xy, tuple(Cable(i, p, nodes[[i, p]], types[i]) for i, p in enumerate(parents)))


def cost_zones(*polygons_and_factors):
    polygons, factors = zip(*polygons_and_factors, strict=True)
    return CostZones(np.array(polygons), np.array(factors, float))


def pipelines(*paths_xy, price=0.0, line=None):
    """Named P1, P2, ... Each is a line of its own, unless `line` numbers them otherwise."""
    count = len(paths_xy)
    return Lines(
        np.array([shapely.LineString(path) for path in paths_xy]),
        tuple(f"P{i + 1}" for i in range(count)),
        np.full(count, price, float),
        np.arange(count) if line is None else np.array(line),
    )


class _Cells:
    def __call__(self, xy):
        return (xy + 10_000) / 250


def _random_ground(rng, spots, side_m):
    """Cost zones that overlap, lines that end, bend and meet, and ragged steep cells."""
    zones = [
        (shapely.MultiPoint(rng.uniform(0, side_m, 2) + rng.normal(0, 500, (4, 2))).convex_hull, factor)
        for factor in rng.choice([1.2, 2, 6, 100], rng.integers(1, 7))
    ]
    width_m, paths = float(rng.choice([30, 50, 120])), []
    for _ in range(60):
        start = paths[0][1] if paths and rng.random() < 0.3 else rng.uniform(0, side_m, 2)
        steps = rng.uniform(0.1, 0.7) * side_m * np.exp(1j * (rng.uniform(0, 7) + rng.normal(0, 0.3, 2)))
        path = start + np.cumsum([(0, 0), *zip(steps.real, steps.imag, strict=True)], axis=0)
        if len(paths) < 3 and shapely.LineString(path).distance(shapely.multipoints(spots)) > width_m:
            paths.append(path)
    chosen = {"cost_zones": cost_zones(*zones), "laying_price_per_m": float(rng.choice([400, 4000]))}
    if paths and rng.random() < 0.8:
        chosen["lines"] = pipelines(*paths, price=rng.choice([0, 3e5, 5e6], len(paths)))
        chosen |= {"crossing_corridor_m": width_m, "min_crossing_angle_deg": float(rng.choice([30, 45, 80]))}
    if rng.random() < 0.4:
        cells = np.repeat(rng.uniform(0, side_m, (5, 2)), 30, axis=0) + rng.normal(0, 90, (150, 2))
        x, y = 40 * np.round(cells.T / 40)
        chosen |= {"steep": shapely.union_all(shapely.box(x, y, x + 40, y + 40)), "max_slope_deg": 5.0}
    return chosen


def random_study(seed, most_turbines=22, ground=False, **more):
    """A made-up site with a random mix of zones, depths, ratings, substations and rules.

    With `ground` it also has cost zones, and mostly lines to cross or steep cells.
    """
    rng = np.random.default_rng(seed)
    count, stations = int(rng.integers(1, most_turbines + 1)), int(rng.choice([1, 1, 2, 3]))
    side = int(np.sqrt(count + stations)) + 2
    spots = rng.permutation(grid(side, side))[: count + stations]
    spots = spots + rng.uniform(-1, 1, spots.shape) * rng.choice([0, 20, 250])
    keep_free = shapely.multipoints(spots).buffer(rng.choice([30, 120]))
    shapes = [
        shapely.MultiPoint(rng.uniform(0, 800 * side, 2) + rng.normal(0, 450, (rng.integers(1, 5), 2)))
        for _ in range(rng.integers(0, 6))
    ]
    zones = shapely.union_all([s.convex_hull.buffer(rng.uniform(20, 150)) for s in shapes]).difference(
        keep_free
    )
    chosen = {
        "exclusions": None if zones.is_empty else zones,
        "topology": str(rng.choice(["branched", "branched", "radial"])),
        "objective": str(rng.choice(["lifecycle", "lifecycle", "capex", "length"])),
        "spacing_depth_factor": float(rng.choice([0, 2, 2, 3])),
        "approach_radius_m": float(rng.choice([200, 500, 500])),
        "structure_clearance_m": float(rng.choice([0, 50, 100])),
        "max_voltage_drop": float(rng.choice([0.05, 0.05, 0.007])),
        "max_feeders": ["auto", -(-count // (6 * stations)) + int(rng.integers(0, 3))][rng.integers(2)],
        "size_for": str(rng.choice(["rated", "rated", "mean"])),
        "seed": seed,
    }
    if rng.random() < 0.5:
        hull = shapely.concave_hull(shapely.multipoints(spots), rng.uniform(0.2, 1))
        chosen["boundary"] = hull.buffer(rng.uniform(150, 400), quad_segs=2)
    if rng.random() < 0.5:
        chosen["depth"] = DepthGrid(rng.uniform(8, 45, (80, 80)), _Cells(), 250.0, 45.0)
    if rng.random() < 0.3:
        chosen["ratings_kw"] = rng.choice([3600.0, 5000, 8000], count)
    fixed = spots[count:] if rng.random() < 0.7 else ()
    if ground:
        chosen |= _random_ground(rng, spots, 800 * side)
    return make_study(spots[:count], fixed, stations, **(chosen | more))


def random_built_study(seed, most_turbines=16, **more):
    """A random site with a random mix of the costs, limits and ties of built farms."""
    rng = np.random.default_rng([seed, 1])
    options = {
        "fault_model": ["carried"],
        "cable_failures_per_km_year": [0.02, 0.1],
        "slack": [0.02],
        "end_depth_factor": [1.0],
        "termination_price": [2e5],
        "redundancy": [0.5, 1.0],
        "max_cables_per_turbine": [2, 3],
        "max_cable_types": [1, 2],
        "min_turbines_per_feeder": [2],
        "max_turbines_per_feeder": [3, 5],
        "max_cable_length_m": [2500.0, 4000.0],
        "substation_capacity_mw": [45.0, 70.0],
        "max_spacing_m": [30.0],
    }
    chosen = {key: values[rng.integers(len(values))] for key, values in options.items() if rng.random() < 0.3}
    design = [{}, {"topology": "ring"}, {"allow_ties": True, "fault_model": "carried"}][rng.integers(3)]
    return random_study(seed, most_turbines, rng.random() < 0.3, **chosen | design | more)
