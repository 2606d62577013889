"""Whether coordinates fit their CRS, and whether they lie at the farm."""

import numpy as np
import shapely

from ...errors import InputError
from ...geometry.arrays import Flags, Floats
from ...projection.backend import WGS84, Box, Gis, RawLayer
from ...projection.local import has_origin_at_farm
from ...projection.plane import Plane, globe_xyz, place_name, unwrap

NEAR_FARM_M = 300_000.0
_BEYOND_AREA_DEG = (15.0, 6.0)  # grids are often used well outside the area that they were made for
_ROUND_TRIP_UNITS = 10.0
_SAMPLES = 5000
SWAP_BACK = "Swap them back: x is east (longitude) and y is north (latitude)."


def fitting_degrees(xy: Floats, layer: RawLayer, gis: Gis) -> Floats:
    """Return longitudes and latitudes, NaN for a point that fits nowhere.

    Refuses a layer where most do not fit.
    """
    crs = str(layer.crs)
    info = gis.describe_crs(crs)
    degrees, fits = fit(xy, crs, gis)
    x, y = xy[fits.argmin()]
    subject = f"The coordinates of {layer.name}, such as ({x:.10g}, {y:.10g}),"
    if (
        not info.geographic
        and (np.abs(xy) <= 360).all()
        and np.ptp(xy, axis=0).max() < 20
        and not has_origin_at_farm(crs, gis)
    ):
        raise InputError(
            f"{subject} look like degrees, but its CRS is {info.name}. Correct the CRS, perhaps to EPSG:4326."
        )
    if fits.mean() >= 0.5:
        return degrees
    if fit(xy[:, ::-1], crs, gis)[1].mean() > 0.5:
        raise InputError(f"{subject} fit {info.name} only with the axes swapped. {SWAP_BACK}")
    if info.geographic and np.isnan(degrees).any():
        raise InputError(
            f"{subject} are not degrees, but its CRS is {info.name}. Correct the layer's CRS. "
            'For a table or GeoJSON, give it with site.crs, which is "local" for local metres.'
        )
    if info.geographic:
        return degrees
    lost = degrees[fits.argmin()]
    where = f" They would lie at {place_name(*lost)}." if np.isfinite(lost).all() else ""
    raise InputError(
        f"{subject} are outside the area of its CRS, {info.name}.{where} Correct the CRS."
        + _other_readings(xy, crs, gis)
    )


def _other_readings(xy: Floats, crs: str, gis: Gis) -> str:
    """Return advice on coordinates that would fit if they were written in another way."""
    if xy[:, 0].min() > 1e6 and fit(np.c_[xy[:, 0] % 1e6, xy[:, 1]], crs, gis)[1].mean() > 0.5:
        return f" The eastings seem to have the number of zone {xy[0, 0] // 1e6:.0f} in front."
    advice = ' If they are local metres, set site.crs = "local".' if np.abs(xy).max() < 1e6 else ""
    if fit(1000 * xy, crs, gis)[1].mean() > 0.5:
        advice += ' If they are kilometres, say so in the headings, as in "Easting (km)".'
    return advice


def distances_from_farm_m(degrees: Floats, plane: Plane) -> Floats:
    """Return each point's distance from the farm's centre, which is infinite if it has no place."""
    gaps = np.linalg.norm(
        globe_xyz(degrees) - globe_xyz(np.array([[plane.longitude, plane.latitude]])), axis=1
    )
    return np.where(np.isnan(gaps), np.inf, gaps)


def missing_the_farm(layer: RawLayer, plane: Plane) -> str:
    """Return a sentence on a layer that is elsewhere. Raises where its coordinates are at fault."""
    xy = shapely.get_coordinates(layer.geometries)
    xy = xy[np.isfinite(xy).all(axis=1)]
    xy = xy[:: max(1, len(xy) // _SAMPLES)]
    degrees = fitting_degrees(xy, layer, plane.gis)
    gaps = distances_from_farm_m(degrees, plane)
    swapped = distances_from_farm_m(fit(xy[:, ::-1], str(layer.crs), plane.gis)[0], plane)
    if swapped.min() < min(gaps.min() / 4, NEAR_FARM_M / 5):
        raise InputError(
            f"{layer.name} reaches the farm only with its axes swapped, or those of the turbines. {SWAP_BACK}"
        )
    return (
        f"{layer.name} misses the farm: it lies at {place_name(*degrees[gaps.argmin()])}, "
        f"{gaps.min() / 1000:,.0f} km from the farm's centre at "
        f"{place_name(plane.longitude, plane.latitude)}."
    )


def fit(xy: Floats, crs: str, gis: Gis) -> tuple[Floats, Flags]:
    """Return the points in degrees, NaN where that fails, and whether each lies in the area of the CRS."""
    info = gis.describe_crs(crs)
    sound = np.isfinite(xy).all(axis=1)
    if info.geographic:
        sound &= (np.abs(xy) <= [360, 90]).all(axis=1)
    degrees = np.full(xy.shape, np.nan)
    if sound.any():
        degrees[sound] = gis.transform(xy[sound], crs, WGS84)
    sound = np.isfinite(degrees).all(axis=1)
    if sound.any() and not info.geographic:
        back = gis.transform(degrees[sound], WGS84, crs)
        # Mercator grids run on past the antimeridian, and come back a whole turn away.
        on_seam = np.abs(degrees[sound, 0]) > 170
        sound[sound] = (np.abs(back - xy[sound]) < _ROUND_TRIP_UNITS).all(axis=1) | on_seam
    degrees[~sound] = np.nan
    return degrees, sound if info.area is None else sound & _within(degrees, info.area)


def _within(degrees: Floats, area: Box) -> Flags:
    west, south, east, north = area
    half = ((east - west) % 360 or 360) / 2
    across = np.abs(unwrap(degrees[:, 0], west + half) - west - half) - half
    along = np.abs(degrees[:, 1] - (south + north) / 2) - (north - south) / 2
    return (across <= _BEYOND_AREA_DEG[0]) & (along <= _BEYOND_AREA_DEG[1])
