"""Turbines and substations, and the plane that is centred on them."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...errors import InputError
from ...geometry.arrays import Flags, Floats, Ints
from ...limits import MAX_TURBINES
from ...projection.backend import RawLayer
from ...projection.plane import EARTH_RADIUS_M, Plane, globe_xyz, place_name, unwrap
from ...remarks import Remarks
from ...settings import SETTINGS, Settings
from ...wording import listed
from ..layers.coordinates import NEAR_FARM_M, distances_from_farm_m, fitting_degrees, missing_the_farm
from ..layers.fields import guessed_ids, named_ids, texts, tidy
from ..layers.opening import SUBSTATIONS, TURBINES, Opener
from ..layers.shapes import Parts, parts_for
from ..layers.snapping import Outlines
from .platforms import platforms

MAX_SUBSTATIONS = int(SETTINGS["place_substations"].high or 0)
MAX_FARM_RADIUS_M = 1_000_000.0
ONE_PLACED = "No substation is given, so one is placed. See site.substations and site.place_substations."
_SAME_SPOT_M = 1.0
_STRAY_M, _REMOTE_M = 30_000.0, 5_000.0  # a few points this far from the rest are refused, or warned of
_SPACING_M = (10.0, 20_000.0)  # far beyond what any farm has between neighbours, either way
_FAR_SUBSTATION_M = 30_000.0
_SCALE_ERROR = 0.001
_SUBSTATION_WORDS = re.compile(
    r"(?<![a-z])(oss|osp|ohvs|ofss|ss|sub|platform|transformer)(?![a-z])|sub.?station|umspann|升压站|变电站",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Points:
    """These are the turbines or the substations of one layer.

    `rows` are the features of `layer` that the points belong to. Substations may have `outlines`.
    """

    layer: RawLayer
    xy: Floats
    ids: tuple[str, ...]
    rows: Ints
    outlines: Outlines = ()

    def where(self, kept: Flags) -> "Points":
        ids = tuple(name for name, keep in zip(self.ids, kept, strict=True) if keep)
        return Points(self.layer, self.xy[kept], ids, self.rows[kept])


@dataclass(frozen=True, eq=False)
class Structures:
    """These are all the farm's structures, in the plane.

    `substations_xy` is empty where substations are to be placed.
    """

    plane: Plane
    turbines: Points
    substations_xy: Floats
    substation_ids: tuple[str, ...]
    outlines: Outlines = ()

    @property
    def xy(self) -> Floats:
        return np.vstack([self.turbines.xy, self.substations_xy])

    @property
    def names(self) -> list[str]:
        fixed = self.substation_ids[: len(self.substations_xy)]
        return [f"turbine {name}" for name in self.turbines.ids] + [f"substation {name}" for name in fixed]


def read_structures(settings: Settings, opener: Opener) -> Structures:
    if settings.turbines is None:
        raise InputError("There are no turbines. Give a point layer as site.turbines.")
    remarks, layer = opener.remarks, opener.open(settings.turbines, TURBINES)
    points = _points(layer, parts_for(layer, TURBINES, remarks), settings.id_field, "T", remarks)
    picked = _picked(points, settings.substation_ids)
    if (count := int((~picked).sum())) > MAX_TURBINES:
        raise InputError(
            f"{layer.name} has {count:,} turbines; the limit is {MAX_TURBINES}. Select one farm."
        )
    plane = _plane_for(points, ~picked, opener)
    points = Points(layer, plane.anchor(points.xy, plane.crs), points.ids, points.rows)
    turbines, among = points.where(~picked), points.where(picked)
    _warn_of_substations(turbines, remarks)
    xy, ids, outlines = among.xy, among.ids, among.outlines
    if settings.substations is not None:
        fixed = read_substations(settings.substations, plane, opener)
        again = cdist(xy, fixed.xy).min(axis=1) < _SAME_SPOT_M
        xy, ids = np.vstack([fixed.xy, xy[~again]]), fixed.ids + among.where(~again).ids
        outlines = fixed.outlines
    if not len(xy):
        ids = placed_ids(settings.place_substations if isinstance(settings.place_substations, int) else 1)
        if settings.place_substations is None:
            remarks.notes.append(ONE_PLACED)
    structures = Structures(plane, turbines, xy, apart_from(ids, turbines.ids), outlines)
    _check_positions(structures, remarks)
    return structures


def read_substations(source: Any, plane: Plane, opener: Opener, anchored: bool = True) -> Points:
    layer = opener.open(source, SUBSTATIONS)
    centres, outlines = platforms(layer, opener.gis, opener.remarks)
    points = _points(layer, centres, None, "OSS", opener.remarks)
    if len(points.xy) > MAX_SUBSTATIONS:
        raise InputError(
            f"{layer.name} has {len(points.xy):,} substations; the limit is {MAX_SUBSTATIONS}. "
            "Select the farm's."
        )
    far = distances_from_farm_m(fitting_degrees(points.xy, layer, opener.gis), plane) > MAX_FARM_RADIUS_M
    if far.all():
        raise InputError(f"{missing_the_farm(layer, plane)} Check its CRS, or give another layer.")
    if far.any():
        raise InputError(
            f"{listed(points.where(far).ids)} in {layer.name}: far from the farm. Move or delete each."
        )
    to_plane = plane.anchor if anchored else plane.from_crs
    in_plane = shapely.transform(outlines, lambda xy: plane.from_crs(xy, str(layer.crs)) if len(xy) else xy)
    return Points(layer, to_plane(points.xy, str(layer.crs)), points.ids, points.rows, tuple(in_plane))


def placed_ids(count: int) -> tuple[str, ...]:
    return tuple(f"OSS{number + 1}" for number in range(count))


def apart_from(substation_ids: tuple[str, ...], turbine_ids: tuple[str, ...]) -> tuple[str, ...]:
    """Give substations ids that no turbine has.

    Cables name their ends by id, so a substation may not share one.
    """
    taken, ids = set(turbine_ids), []
    for name in substation_ids:
        while name in taken:
            name = f"OSS-{name}"
        taken.add(name)
        ids.append(name)
    return tuple(ids)


def _points(layer: RawLayer, parts: Parts, id_field: str | None, prefix: str, remarks: Remarks) -> Points:
    features, counts = np.unique(parts.rows, return_counts=True)
    rows = features.tolist()
    names = named_ids(layer, id_field, rows) if id_field else guessed_ids(layer, rows, prefix, remarks)
    ids = [
        name if count == 1 else f"{name}-{part + 1}"
        for name, count in zip(names, counts, strict=True)
        for part in range(count)
    ]
    if repeated := [name for name, count in Counter(ids).items() if count > 1]:
        raise InputError(f"The multi-points of {layer.name} repeat the ids {listed(repeated)}. Split them.")
    return Points(layer, shapely.get_coordinates(parts.shapes), tuple(ids), parts.rows)


def _picked(points: Points, wanted: str | None) -> Flags:
    picked = np.zeros(len(points.ids), bool)
    names = [wanted] if wanted in points.ids else re.split("[,;，]", wanted or "")
    for name in filter(None, (tidy(name) for name in names if name)):
        same = np.array([other == name for other in points.ids])
        same = same if same.any() else np.array([other.casefold() == name.casefold() for other in points.ids])
        if not same.any():
            raise InputError(
                f'site.substation_ids names "{name}", which is no id in {points.layer.name}. '
                f"Its ids: {listed(points.ids)}. site.id_field chooses their field."
            )
        picked |= same
    if picked.all():
        raise InputError(
            f"site.substation_ids names every point of {points.layer.name}, so no turbine is left."
        )
    return picked


def _warn_of_substations(turbines: Points, remarks: Remarks) -> None:
    suspects = np.zeros(len(turbines.ids), bool)
    for field in turbines.layer.fields:
        cells = texts(turbines.layer, field, turbines.rows)
        marked = np.array([bool(_SUBSTATION_WORDS.search(cell)) for cell in cells])
        if marked.sum() <= len(marked) / 3:  # a field that marks most rows says where each turbine feeds
            suspects |= marked
    if suspects.any():
        ids = turbines.where(suspects).ids
        remarks.warnings.append(
            f"In {turbines.layer.name}, what looks like a substation is taken as a turbine: {listed(ids)}. "
            f'If it is one, set site.substation_ids = "{",".join(ids[:MAX_SUBSTATIONS])}".'
        )


def _plane_for(points: Points, is_turbine: Flags, opener: Opener) -> Plane:
    layer, remarks = points.layer, opener.remarks
    degrees = fitting_degrees(points.xy, layer, opener.gis)
    xyz = globe_xyz(degrees)
    lost = ~(np.linalg.norm(xyz - np.nanmedian(xyz, axis=0), axis=1) < MAX_FARM_RADIUS_M)
    if not lost.any():
        lost[is_turbine] = _isolated(xyz[is_turbine], _STRAY_M)
    if lost.any():
        strays = points.where(lost)
        places = [
            f"{name} at ({x:.10g}, {y:.10g})" for name, (x, y) in zip(strays.ids, strays.xy, strict=True)
        ]
        raise InputError(
            f"{layer.name} has stray points, far from the rest of the farm: {listed(places)}. "
            "Move or delete each."
        )
    _check_spacing(xyz[is_turbine], layer, opener)
    if (remote := _isolated(xyz[is_turbine], _REMOTE_M)).any():
        remarks.warnings.append(
            f"In {layer.name}, check the position of {listed(points.where(is_turbine).where(remote).ids)}: "
            f"over {_REMOTE_M / 1000:.0f} km from the rest of the farm."
        )
    longitude = float(unwrap(unwrap(degrees[is_turbine, 0], degrees[0, 0]).mean(), 0))
    latitude = float(degrees[is_turbine, 1].mean())
    info = opener.gis.describe_crs(str(layer.crs))
    remarks.notes.append(
        f"The farm's centre is at {place_name(longitude, latitude)}; its CRS is {info.name}."
    )
    if info.geographic and np.ptp(points.xy[:, 0]) > 180:
        remarks.warnings.append(
            f"The farm lies across the antimeridian. Lengths are right, but a map in {info.name} draws "
            "cables that cross it round the world: view them in a local CRS."
        )
    east_longitudes = info.geographic and bool(points.xy[:, 0].max() > 180)
    return Plane(opener.gis, str(layer.crs), longitude, latitude, east_longitudes=east_longitudes)


def _check_spacing(xyz: Floats, layer: RawLayer, opener: Opener) -> None:
    """Check that the turbines stand a plausible distance apart.

    Coordinates in the wrong unit keep the farm's shape, but not its size.
    """
    gaps_m = cKDTree(xyz).query(xyz, 2)[0][:, 1]
    spacing_m = float(np.median(gaps_m))
    if len(xyz) < 2 or spacing_m == 0 or _SPACING_M[0] <= spacing_m <= _SPACING_M[1]:
        return
    apart = f"{spacing_m / 1000:,.0f} km" if spacing_m > 1000 else f"{spacing_m:.2g} m"
    raise InputError(
        f"Neighbouring turbines in {layer.name} are {apart} apart, as in no wind farm. Check that the "
        f"coordinates are in the unit of their CRS, {opener.gis.describe_crs(str(layer.crs)).name}, "
        "and not, say, in kilometres, and that each point is a turbine."
    )


def _isolated(xyz: Floats, gap_m: float) -> Flags:
    """Return small groups that stand apart by this gap, and by ten times the farm's usual spacing."""
    if len(xyz) < 3:
        return np.zeros(len(xyz), bool)
    spacing = np.median(cKDTree(xyz).query(xyz, 2)[0][:, 1])
    _, group = connected_components(cdist(xyz, xyz) <= max(gap_m, 10 * spacing), directed=False)
    sizes = np.bincount(group)
    return ((sizes <= max(2, len(xyz) // 20)) & (sizes < sizes.max()))[group]


def _check_positions(structures: Structures, remarks: Remarks) -> None:
    xy, names, count = structures.xy, structures.names, len(structures.turbines.xy)
    if pairs := sorted(cKDTree(xy).query_pairs(_SAME_SPOT_M)):
        mixed = any(first < count <= second for first, second in pairs)
        raise InputError(
            f"Two structures stand on one spot: {listed(f'{names[i]} and {names[j]}' for i, j in pairs)}. "
            + (
                "Name a substation that the turbine layer lists in site.substation_ids."
                if mixed
                else "Delete one."
            )
        )
    for name, gap in zip(names[count:], cdist(xy[count:], xy[:count]).min(axis=1), strict=True):
        message = f"The {name} is {gap / 1000:,.0f} km from the nearest turbine. Check its position and CRS."
        if gap > NEAR_FARM_M:
            raise InputError(message)
        if gap > _FAR_SUBSTATION_M:
            remarks.warnings.append(message)
    if (error := np.abs(xy[:, 0]).max() ** 2 / (2 * EARTH_RADIUS_M**2)) > _SCALE_ERROR:
        remarks.warnings.append(
            f"The farm is {np.ptp(xy[:, 0]) / 1000:,.0f} km wide, so lengths at its east and west ends "
            f"are up to {100 * error:.2f} % too long. Split it into parts."
        )
