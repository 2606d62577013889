"""Distributions of wind, cut into scenarios.

A scenario blows at the mean speed of its bin. Bins end at the rows of the power curve, so power is
linear within each, and the yield without wakes is that of the distribution itself.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gamma, gammainc

from ...geometry.arrays import Floats
from ...model.farm.turbine import Turbine
from ...model.farm.wind import Climate

WIDEST_SECTOR_DEG = 10
_MOST_BENDS = 50  # a finer curve is followed in steps of half a metre per second


@dataclass(frozen=True, eq=False)
class Sectors:
    """Sectors of equal width round the compass, with shares of time that sum to 1."""

    centre_deg: Floats
    share: Floats


def speed_edges(turbine: Turbine) -> Floats:
    """Return the edges of the speed bins, from calm to infinity. A bin includes its lower edge."""
    speed, power = turbine.speed_ms, turbine.power_kw
    running, rated = np.flatnonzero(power > 0), speed[np.argmax(power)]
    first, last = max(running[0] - 1, 0), min(running[-1] + 1, len(speed) - 1)
    bends = speed[first : last + 1]
    grid = np.arange(0, speed[last], 1.0)
    if len(bends) > _MOST_BENDS:
        bends, grid = (
            speed[[first, running[0], running[-1], last]],
            np.union1d(grid, np.arange(0, rated, 0.5)),
        )
    edges = np.union1d(grid[grid > speed[first]], [0, rated, *bends])
    edges[-1] = np.nextafter(edges[-1], np.inf)  # the turbine still runs at its cut-out speed
    return np.append(edges, np.inf)


def from_weibull(name: str, sectors: Sectors, scale_ms: Floats, shape: Floats, turbine: Turbine) -> Climate:
    scale_ms, shape, edges = scale_ms[:, None], shape[:, None], speed_edges(turbine)
    reduced = (edges / scale_ms) ** shape
    time = np.diff(-np.exp(-reduced))
    run = scale_ms * gamma(1 + 1 / shape) * np.diff(gammainc(1 + 1 / shape, reduced))
    return _scenarios(name, sectors, time, run, edges)


def from_histogram(
    name: str, sectors: Sectors, limits_ms: Floats, shares: Floats, turbine: Turbine
) -> Climate:
    """Turn a histogram into wind scenarios.

    `shares[sector, i]` of the sector's time is spread evenly from `limits_ms[i]` to `limits_ms[i + 1]`.
    """
    edges = speed_edges(turbine)
    cuts = edges.clip(limits_ms[:-1, None], limits_ms[1:, None])
    density = shares / np.diff(limits_ms)
    return _scenarios(name, sectors, density @ np.diff(cuts), density @ np.diff(cuts**2) / 2, edges)


def from_series(name: str, direction_deg: Floats, speed_ms: Floats, turbine: Turbine) -> Climate:
    edges, count = speed_edges(turbine), 360 // WIDEST_SECTOR_DEG
    shape = (count, len(edges) - 1)
    place, speed_bin = direction_deg / WIDEST_SECTOR_DEG, np.searchsorted(edges, speed_ms, "right") - 1
    time, run = np.zeros(shape), np.zeros(shape)
    # A direction on the border of two sectors counts half in each, or whole degrees would turn the rose.
    for sector in (np.floor(place + 0.5), np.ceil(place - 0.5)):
        cell = (sector.astype(int) % count, speed_bin)
        np.add.at(time, cell, 0.5 / len(speed_ms))
        np.add.at(run, cell, 0.5 * speed_ms / len(speed_ms))
    sectors = Sectors(np.arange(count) * float(WIDEST_SECTOR_DEG), np.ones(count))
    return _scenarios(name, sectors, time, run, edges)


def _scenarios(name: str, sectors: Sectors, time: Floats, run: Floats, edges: Floats) -> Climate:
    """Cut sectors into scenarios.

    `time` and `run` (time times mean speed) are by sector and speed bin, as shares of the sector.
    """
    width = 360 / len(sectors.share)
    parts = math.ceil(width / WIDEST_SECTOR_DEG - 1e-9)
    direction = (sectors.centre_deg[:, None] + width * ((np.arange(parts) + 0.5) / parts - 0.5)) % 360
    speed = (run / np.maximum(time, 1e-300)).clip(edges[:-1], np.nextafter(edges[1:], 0))
    probability = sectors.share[:, None] * time / parts
    direction, speed, probability = np.broadcast_arrays(
        direction[:, :, None], speed[:, None], probability[:, None]
    )
    kept = probability > 1e-12
    return Climate(name, direction[kept], speed[kept], probability[kept])
