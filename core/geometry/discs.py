"""Many small discs, and the segments that come near them."""

import numpy as np
import shapely

from .arrays import Flags, Floats, Geometries, Ints, Points
from .segments import as_complex, point_gap
from .tiles import SegmentTiles


class Discs:
    """`centres` and `radii_m` have the shape (discs,)."""

    def __init__(self, centres: Points, radii_m: Floats) -> None:
        self.centres = centres
        self.radii_m = radii_m
        self._tiles: dict[float, SegmentTiles] = {}

    def near(self, starts: Points, ends: Points, reach_m: float = 0.0) -> tuple[Ints, Ints]:
        """Return the pairs of a segment and a disc within reach of each other. A pair may come twice."""
        if reach_m not in self._tiles:
            self._tiles[reach_m] = SegmentTiles(self.centres, self.centres, reach_m + self.radii_m)
        found = []
        for near in self._tiles[reach_m].near(starts, ends):
            gap_m = point_gap(self.centres[near.item], starts[near.segment], ends[near.segment])
            kept = gap_m < self.radii_m[near.item] + reach_m
            found.append((near.segment[kept], near.item[kept]))
        segment, disc = map(np.concatenate, zip(*found, strict=True))
        return segment, disc

    def hit_by(self, starts: Points, ends: Points) -> Flags:
        """Return whether each segment enters a disc."""
        return np.bincount(self.near(starts, ends)[0], minlength=len(starts)) > 0

    def are_within(self, reach_m: float, points: Points) -> Flags:
        """Return whether some disc is within reach of each point."""
        return np.bincount(self.near(points, points, reach_m)[0], minlength=len(points)) > 0

    def points_round(self, gap_m: float) -> Points:
        """Return six points round each disc, at this distance from it."""
        hexagon = np.exp(2j * np.pi * np.arange(6) / 6)
        return (self.centres[:, None] + (self.radii_m[:, None] + gap_m) * hexagon).ravel()


def circles_round(polygons: Geometries) -> tuple[Points, Floats]:
    """Return the centre and the radius of a circle that holds each polygon, centred on its bounding box."""
    centres = as_complex(shapely.bounds(polygons).reshape(-1, 2, 2).mean(axis=1))
    xy, owner = shapely.get_coordinates(polygons, return_index=True)
    radii_m = np.zeros(len(polygons))
    np.maximum.at(radii_m, owner, np.abs(as_complex(xy) - centres[owner]))
    return centres, radii_m
