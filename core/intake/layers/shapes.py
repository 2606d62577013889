"""A layer's geometry as simple, valid parts in the plane."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...geometry.arrays import Flags, Ints
from ...projection.backend import Box, RawLayer
from ...projection.plane import Plane, grown, unwrap
from ...remarks import Remarks
from ...wording import listed
from .fields import feature_names
from .opening import KINDS, Role

# A shorter edge is straight in the plane. A longer one follows its own CRS, as a parallel does.
LONG_EDGE_M = 25_000.0
_PIECE_M = 1000.0
_FIRST_MULTI_TYPE = 4
_ARC_PIECES = 8  # to a quarter circle
# A buffer's arcs are chords, the longest of 1.5 pieces. This factor puts them outside the true circle.
ARC_ALLOWANCE = 1 / math.cos(1.5 * math.pi / (4 * _ARC_PIECES))


@dataclass(frozen=True, eq=False)
class Parts:
    """Parts are single points, lines or polygons, with the row of the feature that each belongs to."""

    shapes: Any
    rows: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, kept: Flags) -> "Parts":
        return Parts(self.shapes[kept], self.rows[kept])

    @property
    def dimensions(self) -> Ints:
        return shapely.get_dimensions(self.shapes)


def split(geometries: Any, rows: Ints | None = None) -> Parts:
    rows = np.arange(len(geometries)) if rows is None else rows
    while (shapely.get_type_id(geometries) >= _FIRST_MULTI_TYPE).any():
        geometries, index = shapely.get_parts(geometries, return_index=True)
        rows = rows[index]
    return Parts(geometries, rows).where(~shapely.is_missing(geometries) & ~shapely.is_empty(geometries))


def parts_for(layer: RawLayer, role: Role, remarks: Remarks) -> Parts:
    """Return the parts of the kinds that the role takes. Anything else is named."""
    if len(layer.geometries) == 0:
        raise InputError(f"{layer.name} ({role.key}) has no features. Give another layer.")
    parts = split(layer.geometries)
    xy, owners = shapely.get_coordinates(parts.shapes, return_index=True)
    if broken := np.unique(parts.rows[owners[~np.isfinite(xy).all(axis=1)]]).tolist():
        raise InputError(
            f"{layer.name} lacks coordinates in {listed(feature_names(layer, broken))}. Fill them in."
        )
    if empty := np.setdiff1d(np.arange(len(layer.geometries)), parts.rows).tolist():
        lack = "no position for" if layer.from_table else "empty geometry in"
        message = f"{layer.name} has {lack} {listed(feature_names(layer, empty))}."
        if role.kinds == ("point",) or not len(parts):
            raise InputError(f"{message} Give each its place, or delete it.")
        remarks.warnings.append(f"{message} Each is left out.")
    fits = np.isin(parts.dimensions, [KINDS.index(kind) for kind in role.kinds])
    others = " and ".join(f"{KINDS[dimension]}s" for dimension in np.unique(parts.dimensions[~fits]))
    if not fits.any():
        raise InputError(
            f"{layer.name} holds {others}, but {role.key} needs {role.kinds[0]}s. Give another layer."
            + (' If the points are vertices, number them in a field "vertex".' if others == "points" else "")
        )
    if others:
        names = listed(feature_names(layer, np.unique(parts.rows[~fits]).tolist()))
        remarks.warnings.append(
            f"Only the {role.kinds[0]}s of {layer.name} are read, not the {others}: {names}."
        )
    return parts.where(fits)


def near_in_plane(parts: Parts, layer: RawLayer, plane: Plane, box: Box, remarks: Remarks) -> Parts:
    """Repair and project what lies in or near a box of the plane. Parts are cut well outside the box."""
    crs, shapes = str(layer.crs), parts.shapes
    if plane.gis.describe_crs(crs).geographic:
        shapes = _joined_at_antimeridian(shapes)
    # The cut is made in the layer's CRS, since what is far away has no place in the plane. An edge that
    # runs from the box to the cut is a long one, so cutting moves no edge in the box.
    footprint = plane.footprint(reach_of(box), crs)
    shapely.prepare(footprint)
    parts = Parts(shapes, parts.rows).where(shapely.intersects(footprint, shapely.envelope(shapes)))
    parts, mended = _repaired(parts, footprint)
    if mended:
        remarks.warnings.append(
            f"Invalid geometry in {layer.name} is repaired: {listed(feature_names(layer, mended))}."
        )
    parts = clipped(parts, footprint)
    if not len(parts):
        return parts
    shapes = shapely.transform(parts.shapes, lambda xy: plane.from_crs(xy, crs))
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    if not np.isfinite(xy).all():
        raise InputError(f"{layer.name} cannot be projected to the farm. Check its CRS.")
    jumps = (np.hypot(*np.diff(xy, axis=0).T) > LONG_EDGE_M) & (owners[1:] == owners[:-1])
    for index in np.unique(owners[1:][jumps]):
        shapes[index] = _with_long_edges_bent(parts.shapes[index], crs, plane)
    return _repaired(Parts(shapes, parts.rows))[0]


def reach_of(box: Box) -> Box:
    return grown(box, 1.2 * LONG_EDGE_M)


def clipped(parts: Parts, area: Any) -> Parts:
    """Cut parts to an area. `area` is one polygon, or one for each part."""
    shapes = parts.shapes.copy()
    crossing = ~shapely.covers(area, shapely.envelope(shapes))
    shapes[crossing] = shapely.intersection(shapes[crossing], area[crossing] if np.ndim(area) else area)
    pieces = split(shapes)
    pieces = pieces.where(pieces.dimensions == parts.dimensions[pieces.rows])
    return Parts(pieces.shapes, parts.rows[pieces.rows])


def buffered(shapes: Any, widths_m: Any) -> Any:
    """Return buffers with few vertices that cover the true, round ones."""
    return shapely.buffer(shapes, widths_m * ARC_ALLOWANCE, quad_segs=_ARC_PIECES)


def polygons_of(geometry: BaseGeometry) -> BaseGeometry:
    """Return the polygons alone, without the lines and points that an overlay may leave."""
    parts = split(np.array([geometry]))
    polygons = parts.shapes[parts.dimensions == 2]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))


def _repaired(parts: Parts, around: BaseGeometry | None = None) -> tuple[Parts, list[int]]:
    """Return valid parts, and the rows that were not. They need to be right only within `around`."""
    shapes, invalid = parts.shapes.copy(), np.flatnonzero(~shapely.is_valid(parts.shapes))
    for index in invalid:
        shape, area = shapes[index], shapely.Polygon()
        if shape.geom_type == "Polygon":
            box = shape.bounds if around is None else around.intersection(shape.envelope).bounds
            shell, *holes = (_enclosed(_thinned(ring, box)) for ring in shapely.get_rings(shape))
            area = shell.difference(shapely.union_all(holes))
        shapes[index] = shapely.make_valid(shape) if area.is_empty else area  # a collapsed one is a line
    return split(shapes, parts.rows), np.unique(parts.rows[invalid]).tolist()


def _thinned(ring: BaseGeometry, box: Box) -> BaseGeometry:
    """Return a ring that winds as this one round each point of the box.

    Repairing a whole coast takes long.
    """
    xy = shapely.get_coordinates(ring)
    sector = np.c_[xy < box[:2], xy > box[2:]]
    idle = sector[1:-1].any(axis=1) & ((sector[1:-1] == sector[:-2]) & (sector[1:-1] == sector[2:])).all(
        axis=1
    )
    kept = xy[np.r_[True, ~idle, True]]
    return shapely.Polygon(kept if len(kept) > 3 else None)


def _enclosed(outline: BaseGeometry) -> BaseGeometry:
    """Return all that a ring winds round.

    `make_valid` drops what it circles twice, `buffer` half a bow tie.
    """
    return outline if outline.is_valid else polygons_of(shapely.make_valid(outline)).union(outline.buffer(0))


def _joined_at_antimeridian(shapes: Any) -> Any:
    """Mend shapes that cross 180°.

    An edge from 179° to -179° takes the short way. One that spans the whole map does not.
    """
    shapes = shapes.copy()
    bounds = shapely.bounds(shapes)
    for index in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        steps = np.abs(np.diff(shapely.get_coordinates(shapes[index])[:, 0]))
        if 350 < steps.max() < 360:
            shapes[index] = shapely.transform(
                shapes[index], lambda xy: np.c_[unwrap(xy[:, 0], 180), xy[:, 1]]
            )
    return shapes


def _with_long_edges_bent(shape: BaseGeometry, crs: str, plane: Plane) -> BaseGeometry:
    paths = []
    for path in shapely.get_rings(shape) if shape.geom_type == "Polygon" else [shape]:
        xy = shapely.get_coordinates(path)
        lengths = np.hypot(*np.diff(plane.from_crs(xy, crs), axis=0).T)
        pieces = np.where(lengths > LONG_EDGE_M, np.ceil(lengths / _PIECE_M), 1)
        steps = np.r_[0, pieces.cumsum()]
        dense = np.column_stack([np.interp(np.arange(steps[-1] + 1), steps, axis) for axis in xy.T])
        paths.append(plane.from_crs(dense, crs))
    return (
        shapely.Polygon(paths[0], paths[1:]) if shape.geom_type == "Polygon" else shapely.LineString(paths[0])
    )
