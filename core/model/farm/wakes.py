"""Jensen's top-hat wakes."""

import numpy as np

from ...geometry.arrays import Floats
from .turbine import Turbine
from .wind import Climate

_BATCH_CELLS = 4_000_000  # bounds the memory of one batch of directions


def waked_speed_ms(xy: Floats, turbine: Turbine, climate: Climate, decay: float) -> Floats:
    """The wind speed at each turbine (columns) in each scenario (rows).

    The deficit behind a rotor of radius R is `(1 - sqrt(1 - Ct)) * (R / (R + decay * x))**2` times the
    share of the downwind rotor in the wake. Deficits add as a root sum of squares.
    """
    directions, sector = np.unique(climate.direction_deg, return_inverse=True)
    counts = np.bincount(sector)
    slot = np.empty(len(sector), int)
    slot[np.argsort(sector, kind="stable")] = np.arange(len(sector)) - np.repeat(
        counts.cumsum() - counts, counts
    )
    speed = np.empty((len(sector), len(xy)))
    batch = max(1, _BATCH_CELLS // (len(xy) * int(counts.max())))
    for first in range(0, len(directions), batch):
        rows = (sector >= first) & (sector < first + batch)
        cell = sector[rows] - first, slot[rows]
        angles = np.radians(directions[first : first + batch])
        free = np.zeros((len(angles), cell[1].max() + 1))
        free[cell] = climate.speed_ms[rows]
        speed[rows] = _sweep_downwind(xy, turbine, angles, free, decay)[cell[0], :, cell[1]]
    return speed


def _sweep_downwind(xy: Floats, turbine: Turbine, angles: Floats, free_ms: Floats, decay: float) -> Floats:
    """Speeds by direction, turbine and free speed. All directions advance one turbine at a time."""
    radius = turbine.rotor_diameter_m / 2
    sin, cos = np.sin(angles)[:, None], np.cos(angles)[:, None]
    along, across = -sin * xy[:, 0] - cos * xy[:, 1], cos * xy[:, 0] - sin * xy[:, 1]
    order = np.argsort(along, axis=1)
    along, across = np.take_along_axis(along, order, 1), np.take_along_axis(across, order, 1)
    squared = np.zeros((len(angles), len(xy), free_ms.shape[1]))
    speed = np.empty_like(squared)
    for rank in range(len(xy)):
        local = free_ms * (1 - np.sqrt(squared[:, rank]))
        speed[np.arange(len(angles)), order[:, rank]] = local
        downwind = along[:, rank + 1 :] - along[:, rank, None]
        offset = np.abs(across[:, rank + 1 :] - across[:, rank, None])
        hit = np.nonzero((downwind > 1e-6) & (offset < 2 * radius + decay * downwind))
        wake = radius + decay * downwind[hit]
        reach = (radius / wake) ** 2 * _overlap_share(radius, wake, offset[hit])
        deficit = 1 - np.sqrt(1 - np.minimum(turbine.ct_at(local), 1))
        squared[hit[0], hit[1] + rank + 1] += (deficit[hit[0]] * reach[:, None]) ** 2
    return speed


def _overlap_share(rotor_m: float, wake_m: Floats, offset_m: Floats) -> Floats:
    """The share of a rotor's disc inside a wider circle: two circular segments on their common chord."""
    offset_m = np.maximum(offset_m, 1e-9)
    to_chord = (offset_m**2 + rotor_m**2 - wake_m**2) / (2 * offset_m)

    def segment(radius: Floats | float, height: Floats) -> Floats:
        cosine = np.clip(height / radius, -1, 1)
        return radius**2 * (np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2))

    return (segment(rotor_m, to_chord) + segment(wake_m, offset_m - to_chord)) / (np.pi * rotor_m**2)
