"""The random geometry of the farms of mixed.py.

All coordinates are in metres from the farm's centre. `pitch_m` is the distance between neighbouring turbines.
Points are arrays of shape (count, 2). A change to the order of the random draws changes every farm.
"""

from pathlib import Path

import numpy as np
import rasterio
import shapely
from numpy.random import Generator
from scipy.cluster.vq import kmeans2
from scipy.ndimage import gaussian_filter, zoom
from shapely import Geometry, LineString, Polygon

# The farm's centre, in the North Sea.
CRS = "EPSG:32631"
CENTRE = np.array([450_000, 6_100_000])
_DEPTH_CELL_M = 50


def lease_and_turbines(rng: Generator, count: int) -> tuple[Polygon, np.ndarray, float]:
    """Return a lease area, `count` turbines on a skewed grid with some gaps, and the grid's pitch."""
    pitch_m = rng.uniform(1300, 2000)
    angles = (np.arange(8) + rng.uniform(-0.4, 0.4, 8)) * np.pi / 4
    corners = np.c_[np.cos(angles), np.sin(angles)] * rng.uniform(0.6, 1.1, (8, 1)) * [rng.uniform(1, 2), 1]
    outline_area = Polygon(corners).area
    column, row = np.mgrid[-70:70, -70:70].reshape(2, -1)
    skewed = column + rng.uniform(-0.3, 0.3) * row + 1j * row
    turned = skewed * pitch_m * np.exp(1j * rng.uniform(0, np.pi))
    grid = np.c_[turned.real, turned.imag] + rng.normal(0, 15, (len(turned), 2))
    for growth in np.arange(1.04, 3, 0.02):
        lease = Polygon(corners * pitch_m * np.sqrt(growth * count / outline_area))
        inside = grid[shapely.contains_xy(lease.buffer(-150), *grid.T)]
        if len(inside) >= 1.03 * count:
            return lease, inside[np.sort(rng.permutation(len(inside))[:count])], pitch_m
    raise ValueError(f"The grid has no room for {count} turbines.")


def substations(
    rng: Generator, lease: Polygon, turbines: np.ndarray, pitch_m: float, count: int
) -> np.ndarray:
    """Return a substation for each cluster of turbines, in a gap of the grid. Half of them are off centre."""
    spots = rng.uniform(turbines.min(axis=0), turbines.max(axis=0), (6000, 2))
    clear = shapely.distance(shapely.points(spots), shapely.multipoints(turbines)) > 0.45 * pitch_m
    spots = spots[clear & shapely.contains_xy(lease.buffer(-700), *spots.T)]
    found = []
    for centre in kmeans2(turbines, count, minit="++", seed=rng)[0]:
        nearest_first = np.argsort(np.hypot(*(spots - centre).T))
        rank_share = rng.choice([0, 0, 0.15, 0.5]) / count
        found.append(spots[nearest_first[int(rank_share * (len(spots) - 1))]])
        spots = spots[np.hypot(*(spots - found[-1]).T) > 1.5 * pitch_m]
    return np.array(found)


def exclusion_zones(rng: Generator, lease: Polygon, pitch_m: float, keep_clear: Geometry) -> list[Polygon]:
    """Return up to 300 zones: scattered wrecks, five fields of boulders, and a few long reefs."""
    count = int(rng.choice([10, 40, 100, 200, 300]) * rng.uniform(0.6, 1))
    boulder_fields = _scatter(rng, lease, 5)
    zones: list[Polygon] = []
    while len(zones) < count:
        kind = rng.choice(["wreck", "boulder", "reef"], p=[0.3, 0.68, 0.02])
        if kind == "boulder":
            at = boulder_fields[rng.integers(5)] + rng.normal(0, 0.7 * pitch_m, 2)
            zone = shapely.Point(at).buffer(rng.uniform(10, 40), quad_segs=4)
        elif kind == "wreck":
            at = _scatter(rng, lease, 1)[0]
            zone = shapely.Point(at).buffer(rng.choice([50, 50, 100, 150, 250]), quad_segs=4)
        else:
            at = _scatter(rng, lease, 1)[0]
            ridge = LineString([at, at + rng.normal(0, 0.6 * pitch_m, 2)])
            zone = ridge.buffer(rng.uniform(60, 200), quad_segs=3)
        if zone.intersects(lease) and not zone.intersects(keep_clear):
            zones.append(zone)
    return zones


def survey_contacts(rng: Generator, lease: Polygon, structures: np.ndarray, count: int) -> list[Polygon]:
    """Return `count` zones of 15 m radius, anywhere in the lease but 100 m from the structures."""
    spots = shapely.points(_scatter(rng, lease, 4 * count))
    clear = shapely.distance(spots, shapely.multipoints(structures)) > 100
    return list(shapely.buffer(spots[shapely.contains(lease, spots) & clear][:count], 15, quad_segs=4))


def hard_ground(rng: Generator, lease: Polygon, pitch_m: float) -> list[Polygon]:
    """Return patches and winding bands of ground that is dear to lay in. They may overlap."""
    zones = []
    patch_count = max(3, int(lease.envelope.area / pitch_m**2 / rng.uniform(8, 20)))
    for centre in _scatter(rng, lease, patch_count):
        corners = centre + rng.normal(0, rng.uniform(0.25, 0.8) * pitch_m, (6, 2))
        zones.append(shapely.MultiPoint(corners).convex_hull.buffer(100, quad_segs=2))
    for start in _scatter(rng, lease, int(rng.integers(1, 4))):
        steps = rng.normal(0, pitch_m, (5, 2)) + rng.normal(0, pitch_m, 2)
        zones.append(LineString(start + np.cumsum(steps, axis=0)).buffer(rng.uniform(120, 300), quad_segs=2))
    return [zone for zone in zones if zone.intersects(lease)]


def pipelines(rng: Generator, lease: Polygon, turbines: np.ndarray, stations: np.ndarray) -> list[LineString]:
    """Return up to three gently bent lines that run through the farm and keep clear of its structures."""
    count = rng.integers(1, 4)
    reach_m = lease.length / 2.5
    turbine_points = shapely.multipoints(turbines)
    station_points = shapely.multipoints(stations)
    found: list[LineString] = []
    for _ in range(20_000):
        sideways_m = rng.normal(0, reach_m / 10) + rng.normal(0, 250, 7)
        bends = (np.linspace(-reach_m, reach_m, 7) + 1j * sideways_m) * np.exp(1j * rng.uniform(0, np.pi))
        line = LineString(np.c_[bends.real, bends.imag] + lease.centroid.coords[0])
        if (
            line.distance(turbine_points) > 220
            and line.distance(station_points) > 600
            and line.intersection(lease).length > reach_m / 4
            and all(line.distance(other) > 500 or line.crosses(other) for other in found)
        ):
            found.append(line)
        if len(found) == count:
            break
    return found


def write_depth(rng: Generator, path: Path, lease: Polygon, mean_depth_m: float) -> None:
    """Write a raster of a tilted seabed with banks and sand waves. Half of the rasters hold elevations."""
    west, south, east, north = lease.buffer(3000).bounds
    x, y = np.meshgrid(np.arange(west, east, _DEPTH_CELL_M), np.arange(north, south, -_DEPTH_CELL_M))
    height, width = x.shape
    coarse = gaussian_filter(rng.normal(size=(height // 8 + 2, width // 8 + 2)), 4)
    banks = zoom(coarse, 8, order=1)[:height, :width]
    tilt_angle, wave_angle = rng.uniform(0, 2 * np.pi, 2)
    tilt = (x * np.cos(tilt_angle) + y * np.sin(tilt_angle)) / (east - west)
    waves_m = 1.5 * np.sin((x * np.cos(wave_angle) + y * np.sin(wave_angle)) / 70 + 2 * banks / banks.std())
    depth_m = np.maximum(mean_depth_m * (1 + 0.4 * tilt + 0.1 * banks / banks.std()) + waves_m, 8)
    transform = rasterio.Affine(_DEPTH_CELL_M, 0, west + CENTRE[0], 0, -_DEPTH_CELL_M, north + CENTRE[1])
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, CRS, transform, "float32", compress="deflate"
    ) as file:
        file.write((depth_m * rng.choice([-1, 1])).astype("float32"), 1)


def locked_cables(
    rng: Generator, lease: Polygon, turbines: np.ndarray, stations: np.ndarray, obstacles: Geometry
) -> list[LineString]:
    """Return short, straight and legal cables: a string from the first substation, and a few single ones."""
    nodes = np.vstack([turbines, stations])
    found: list[LineString] = []
    used: set[int] = set()

    def lock_a_cable_from(start: int) -> int | None:
        """Return the turbine at the new cable's far end, or None if none of the nearest will do."""
        for end in np.argsort(np.hypot(*(turbines - nodes[start]).T))[:5]:
            if end == start or end in used:
                continue
            line = LineString([nodes[start], nodes[end]])
            other_nodes = shapely.multipoints(np.delete(nodes, [start, end], axis=0))
            turns_back = (
                start in used and (nodes[end] - nodes[start]) @ np.diff(found[-1].coords, axis=0)[0] <= 0
            )
            if (
                not turns_back
                and all(line.distance(other) > 400 or line.touches(other) for other in found)
                and lease.contains(line)
                and line.distance(other_nodes) > 400
                and not line.intersects(obstacles)
            ):
                found.append(line)
                used.update([start, end])
                return end
        return None

    string_end = len(turbines) if len(stations) else None
    for _ in range(rng.integers(2, 5)):
        if string_end is not None:
            string_end = lock_a_cable_from(string_end)
    for turbine in rng.choice(len(turbines), rng.integers(2, 7), replace=False):
        if turbine not in used:
            lock_a_cable_from(turbine)
    return found


def _scatter(rng: Generator, lease: Polygon, count: int) -> np.ndarray:
    """Return points spread evenly over the lease's bounding box."""
    return rng.uniform(lease.bounds[:2], lease.bounds[2:], (count, 2))
