"""Water depth from a number or a raster: its sign and unit, and what stands in for gaps."""

import math
import numbers
import re

import numpy as np
import shapely

from ...errors import InputError
from ...formats.spelling import normalise
from ...formats.units import METRES, factors_of
from ...geometry.arrays import Flags, Floats
from ...model.farm.depth import ConstantDepth, Depth, DepthGrid
from ...plausibility import RASTER_DEPTH, warn_if_unlikely
from ...projection.backend import Box, Raster
from ...projection.plane import grown
from ...remarks import Remarks
from ...settings import Settings
from ..layers.opening import Opener
from ..structures.points import Structures
from .opening import open_depth
from .windows import CellMap, missing_depths, read_blocks, window_of

ASSUMED_DEPTH_M = 20.0
_FEWEST_LEVELS, _FILLER_SHARE = 5, 0.05  # a raster of fewer levels may well be drawn in steps
_FARM_MARGIN_M = 200.0
_CLEAR_MAJORITY = 0.8
# A unit may be followed by the datum, as in "metres below LAT" or "mLAT".
_DATUM = re.compile(r"(below|above|rel|positive|down|up|lat|msl|mllw|llw|cd|navd|nap).*$")


def read_depth(settings: Settings, structures: Structures, reach: Box, opener: Opener) -> Depth:
    source, remarks = settings.depth, opener.remarks
    if source is None:
        ends = " and the cable at each end" if settings.end_depth_factor else ""
        remarks.warnings.append(
            f"No depth is given, so {ASSUMED_DEPTH_M:g} m is assumed for the spacing of cables{ends}. "
            "Set site.depth."
        )
        return ConstantDepth(ASSUMED_DEPTH_M)
    if isinstance(source, numbers.Real):
        return ConstantDepth(float(source))
    raster = open_depth(source, opener)
    reach = grown(reach, 1.0)
    crs = opener.crs_of(raster.name, raster.crs)
    to_cell, cell_m, cells, block, turn = window_of(raster, crs, structures.plane, reach, remarks)
    least, most, gaps = read_blocks(raster, cells, block, turn, remarks)

    farm = shapely.multipoints(structures.xy).convex_hull.buffer(_FARM_MARGIN_M)
    in_farm = _cells_under(farm, to_cell, most.shape)
    known = in_farm & ~np.isnan(most)
    if not known.any():
        raise missing_depths(raster, structures.plane)
    elevations = _holds_elevations(most[known], settings.depth_sign, raster.name)
    depth_m = (-least if elevations else most) * metres_per_unit(raster, remarks)
    deepest_m, dry = float(depth_m[known].max()), float((depth_m[known] <= 0).mean())
    if deepest_m <= 0:
        raise InputError(
            f"{raster.name} shows no water in the farm when read as "
            f"{'elevations' if elevations else 'depths'}. Check site.depth_sign and the raster."
        )
    remarks.notes.append(
        f"{raster.name} is read as {'elevations, negative' if elevations else 'depths, positive'} under water"
        f"{' (detected; depth_sign overrides)' if settings.depth_sign == 'auto' else ''}: "
        f"{max(float(depth_m[known].min()), 0):.1f} to {deepest_m:.1f} m deep in the farm."
    )
    warn_if_unlikely(RASTER_DEPTH, deepest_m, f"The farm's greatest depth by {raster.name}", remarks)
    if (filler := lone_filler(most[known])) is not None:
        remarks.warnings.append(
            f"In {raster.name}, {filler:g} covers {_share((most[known] == filler).mean())} of the farm and "
            "lies far from every other value. It is taken as a depth. If it stands for no data, declare it "
            "so."
        )
    if dry:
        remarks.warnings.append(
            f"{raster.name} shows {_share(dry)} of the farm as dry. Its depth counts as 0 m."
        )
    fallback_m = deepest_m if settings.depth_fallback_m is None else settings.depth_fallback_m
    chosen = "its greatest depth in the farm" if settings.depth_fallback_m is None else "depth_fallback_m"
    if gaps[in_farm].any():
        remarks.warnings.append(
            f"{raster.name} has no data for {_share(gaps[in_farm].mean())} of the farm. "
            f"There {fallback_m:.1f} m is taken, which is {chosen}."
        )
    elif gaps.any():
        remarks.notes.append(f"Round the farm, {fallback_m:.1f} m is taken where {raster.name} has no data.")
    depth_m = np.maximum(np.where(gaps, np.fmax(depth_m, fallback_m), depth_m), 0)
    return DepthGrid(depth_m, to_cell, cell_m, fallback_m)


def lone_filler(values: Floats) -> float | None:
    """Return the deepest value, if it fills many cells and lies too far from the others to be a seabed with
    them.
    """
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(levels) <= _FEWEST_LEVELS:
        return None
    order = np.argsort(np.abs(levels))
    *others, deepest = levels[order]
    apart = abs(deepest - others[-1]) > np.ptp(others) / 2
    return float(deepest) if apart and counts[order[-1]] > _FILLER_SHARE * counts.sum() else None


def metres_per_unit(raster: Raster, remarks: Remarks) -> float:
    factors = factors_of(METRES) | {"": 1.0}
    unit = normalise(raster.unit)
    metres = factors.get(unit) or factors.get(_DATUM.sub("", unit))
    if metres is None:
        remarks.warnings.append(
            f'{raster.name} states its unit as "{raster.unit}", but its values are taken as metres. '
            "If they are not, convert them."
        )
    elif metres != 1:
        remarks.notes.append(f"{raster.name} states its unit as {raster.unit}, and is converted to metres.")
    return metres or 1.0


def _cells_under(farm: shapely.Polygon, to_cell: CellMap, shape: tuple[int, ...]) -> Flags:
    inside = farm.intersection(shapely.box(*grown(to_cell.box, -0.5)))
    outline = shapely.Polygon(to_cell(shapely.get_coordinates(inside.segmentize(1000))))
    under = np.zeros(shape, bool)
    # The farm is convex, so each row of cells meets it in one run.
    rows = np.arange(shape[0])
    runs = shapely.bounds(shapely.intersection(outline.convex_hull, shapely.box(0, rows, shape[1], rows + 1)))
    for row in np.flatnonzero(np.isfinite(runs[:, 0])):
        under[row, math.floor(runs[row, 0]) : math.ceil(runs[row, 2])] = True
    return under


def _holds_elevations(values: Floats, sign: str, name: str) -> bool:
    if sign != "auto":
        return sign == "negative"
    below, above = int((values < 0).sum()), int((values > 0).sum())
    if max(below, above) < _CLEAR_MAJORITY * (below + above):
        raise InputError(
            f"{name} runs from {values.min():.1f} to {values.max():.1f} in the farm, so its sign is not "
            'clear. Set site.depth_sign to "negative" for elevations or "positive" for depths.'
        )
    return below > above


def _share(share: float) -> str:
    return "under 1 %" if share < 0.01 else f"{100 * share:.0f} %"
