"""The true-scale plane that a farm is worked in."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Floats
from .backend import WGS84, Box, Gis

EARTH_RADIUS_M = 6_371_000.0
_SAME_POINT_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Plane:
    """A transverse Mercator on WGS 84, in metres from the farm's centre. `crs` is the turbine layer's.

    `anchors` holds the user's own coordinates of structures, since a round trip need not repeat them.
    """

    gis: Gis
    crs: str
    longitude: float
    latitude: float
    anchors: dict[tuple[float, ...], Floats] = field(default_factory=dict)
    east_longitudes: bool = False  # the turbine layer counts from 0 to 360

    @property
    def definition(self) -> str:
        return (
            f"+proj=tmerc +lat_0={self.latitude:.9f} +lon_0={self.longitude:.9f} +k=1 +x_0=0 +y_0=0 "
            "+datum=WGS84 +units=m +no_defs"
        )

    def from_crs(self, xy: Floats, crs: str) -> Floats:
        return self.gis.transform(xy, crs, self.definition)

    def to_crs(self, xy: Floats, crs: str) -> Floats:
        return self.gis.transform(xy, self.definition, crs)

    def anchor(self, xy: Floats, crs: str) -> Floats:
        """Take structures to the plane, and note where `to_layer` is to put them back."""
        plane_xy = self.from_crs(xy, crs)
        own_xy = xy if crs == self.crs else self.gis.transform(xy, crs, self.crs)
        self.anchors.update(zip(_keys(plane_xy), own_xy, strict=True))
        return plane_xy

    def to_layer(self, xy: Floats) -> Floats:
        """Take points from the plane to the turbine layer's CRS."""
        layer_xy = self.to_crs(xy, self.crs)
        if self.east_longitudes:
            layer_xy[:, 0] = unwrap(layer_xy[:, 0], self.longitude % 360)
        for row, key in enumerate(_keys(xy)):
            layer_xy[row] = self.anchors.get(key, layer_xy[row])
        return layer_xy

    def footprint(self, box: Box, crs: str) -> BaseGeometry:
        """Return rectangles in another CRS that cover a box of the plane, on both sides of any seam."""
        degrees = self.to_crs(lattice(box, 21), WGS84)
        if self.gis.describe_crs(crs).geographic:
            xy = self.gis.transform(degrees, WGS84, crs)
            xy[:, 0] = unwrap(xy[:, 0], self.longitude)
            sides: list[Floats] = [xy + [turn, 0] for turn in (-360, 0, 360)]
            sides = [side for side in sides if side[:, 0].max() > -180 and side[:, 0].min() < 360]
        elif np.ptp(degrees[:, 0]) > 180:
            seam = np.c_[np.full(len(degrees), 180.0), degrees[:, 1]]
            east = degrees[:, 0] > 0
            halves = np.vstack([degrees[east], seam]), np.vstack([degrees[~east], seam * [-1, 1]])
            sides = [self.gis.transform(half, WGS84, crs) for half in halves]
        else:
            sides = [self.gis.transform(degrees, WGS84, crs)]
        sides = [side[np.isfinite(side).all(axis=1)] for side in sides]
        return shapely.union_all([shapely.box(*box_around(side)) for side in sides if len(side)])


def unwrap(longitude: Floats, centre: float) -> Floats:
    """Return the same meridians, counted within 180° of the centre."""
    return longitude - 360 * np.round((longitude - centre) / 360)


def globe_xyz(degrees: Floats) -> Floats:
    """Return points on a sphere, in metres: good enough to tell near from far anywhere."""
    lon, lat = np.radians(degrees).T
    return EARTH_RADIUS_M * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def place_name(longitude: float, latitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    return f"{abs(latitude):.3f}°{'NS'[int(latitude < 0)]} {abs(longitude):.3f}°{'EW'[int(longitude < 0)]}"


def box_around(xy: Floats, margin: float = 0.0) -> Box:
    (west, south), (east, north) = xy.min(axis=0) - margin, xy.max(axis=0) + margin
    return float(west), float(south), float(east), float(north)


def grown(box: Box, margin: float) -> Box:
    return box_around(np.reshape(box, (2, 2)), margin)


def lattice(box: Box, count: int) -> Floats:
    x, y = np.meshgrid(np.linspace(box[0], box[2], count), np.linspace(box[1], box[3], count))
    return np.c_[x.ravel(), y.ravel()]


def _keys(xy: Floats) -> list[tuple[float, ...]]:
    return list(map(tuple, np.round(xy, _SAME_POINT_DECIMALS).tolist()))
