"""The map's background: which part of the plane it shows, with the depth, areas and lines there."""

import base64
import struct
import zlib
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..geometry.arrays import Floats, Ints
from ..model.farm.depth import DepthGrid
from ..model.farm.ground import CostZones, Lines
from ..model.farm.site import Site
from ..model.farm.study import Study
from .drawing import MUTED, area_key, line_key, path_data
from .markup import Markup, join, tag

_SHALLOW_RGB = np.array([247, 251, 254])
_DEEP_RGB = np.array([212, 229, 242])
_DEPTH_PIXEL = 4
_ZONE_SHADES = ("#efe3c2", "#e2cd98", "#d1b46f", "#bb984d")
LINE_COLOUR = "#a0308f"
_ATTACHED_COLOUR = "#7a3f38"
_FOOT = 22  # room for the scale bar

Drawn = tuple[list[Markup], list[tuple[Markup, str]]]  # parts of the map, and their keys for the legend


@dataclass(frozen=True, eq=False)
class View:
    centre_xy: Floats
    per_m: float
    width: float
    height: float

    @classmethod
    def around(cls, site: Site, points_xy: Floats, width: float) -> "View":
        """Return a view of all the points, and as much of the boundary as is near them."""
        low = points_xy.min(axis=0)
        high = points_xy.max(axis=0)
        if site.boundary is not None and not site.boundary.is_empty:
            near_m = 0.15 * (high - low).max()
            low = np.clip(site.boundary.bounds[:2], low - near_m, low)
            high = np.clip(site.boundary.bounds[2:], high, high + near_m)
        span_m = np.maximum(high - low, 1.0)
        margins = 0.08 * width
        fits = (np.array([width, 0.9 * width - _FOOT]) - margins) / span_m
        # A farm of a few turbines need not fill the page.
        per_m = float(min(*fits, 0.25 * width * np.sqrt(len(site.turbines_xy)) / span_m.max()))
        height = round(max(span_m[1] * per_m + margins + _FOOT, 0.3 * width))
        return cls((low + high) / 2 - [0, _FOOT / 2 / per_m], per_m, width, height)

    def place(self, xy: Floats) -> Floats:
        return (xy - self.centre_xy) * [self.per_m, -self.per_m] + [self.width / 2, self.height / 2]

    def ground(self, points: Floats) -> Floats:
        return (points - [self.width / 2, self.height / 2]) / [self.per_m, -self.per_m] + self.centre_xy


def seabed(study: Study, view: View) -> Drawn:
    site = study.site
    shading, keys = _depth(site.depth, view) if isinstance(site.depth, DepthGrid) else ([], [])
    zones, zone_keys = _cost_zones(site.cost_zones, view) if site.cost_zones else ([], [])
    parts = [tag("rect", width=view.width, height=view.height, fill="#f3f8fc"), *shading, *zones]
    keys += zone_keys
    for words, area, fill, look in (
        ("Boundary", site.boundary, "none", {"stroke": MUTED, "stroke_dasharray": "6 3"}),
        ("Area for substations", site.substation_area, "#ffd23f", {"fill_opacity": 0.2, "stroke": "#c9a400"}),
        ("Exclusion zone", site.exclusions, "#c97f78", {"fill_opacity": 0.4, "stroke": "#b06a63"}),
        ("Too steep", site.steep, "#5f6f7e", {"fill_opacity": 0.45}),
    ):
        if area is not None and (outline := _outline(area, view)):
            parts.append(tag("path", d=outline, fill=fill, fill_rule="evenodd", **look))
            keys.append((area_key(fill, **look), words))
    corridor_m = study.settings.crossing_corridor_m
    lines, line_keys = _lines(site.lines, corridor_m, view) if site.lines else ([], [])
    attached, attached_keys = _attached_lines(site, view)
    return parts + lines + attached, keys + line_keys + attached_keys


def _attached_lines(site: Site, view: View) -> Drawn:
    """Draw moorings and the like up to their structures, where their zones narrow to a wedge."""
    parts = []
    for attachment in site.attachments:
        seen = shapely.transform(attachment.line, view.place).intersection(_frame(view))
        if data := "".join(path_data(part.coords) for part in shapely.get_parts(seen) if part.length):
            parts.append(tag("path", tag("title", attachment.name), d=data))
    if not parts:
        return [], []
    drawing = tag("g", parts, fill="none", stroke=_ATTACHED_COLOUR, stroke_width=0.6)
    return [drawing], [(line_key(_ATTACHED_COLOUR, 0.8), "Attached line")]


def _cost_zones(zones: CostZones, view: View) -> Drawn:
    """Dearer ground is darker, and lies on top, as it is what counts."""
    near = shapely.intersects(zones.polygons, shapely.transform(_frame(view), view.ground))
    distinct = np.unique(zones.factors[near])
    parts = []
    keys = []
    for factors, shade in zip(np.array_split(distinct, len(_ZONE_SHADES)), _ZONE_SHADES, strict=True):
        own = zones.polygons[near & np.isin(zones.factors, factors)]
        if len(own) and (outline := _outline(shapely.union_all(own), view)):
            parts.append(tag("path", d=outline, fill=shade, fill_rule="evenodd"))
            span = " to ".join(dict.fromkeys(f"{factor:.3g}" for factor in factors[[0, -1]]))
            keys.append((area_key(shade), f"Cost zone, laying × {span}"))
    return [tag("g", parts, opacity=0.85)], keys


def _lines(lines: Lines, corridor_m: float, view: View) -> Drawn:
    seen = shapely.simplify(
        shapely.intersection(shapely.transform(lines.pieces, view.place), _frame(view)), 0.15
    )
    parts = []
    bands = []
    for name, piece in zip(lines.names, seen, strict=True):
        if data := "".join(path_data(part.coords) for part in shapely.get_parts(piece) if part.length):
            parts.append(tag("path", tag("title", name), d=data))
            bands.append(data)
    if not parts:
        return [], []
    band = {"stroke_width": 2 * corridor_m * view.per_m, "stroke_opacity": 0.16, "stroke_linecap": "round"}
    drawing = tag("g", tag("path", d="".join(bands), **band), parts, fill="none", stroke=LINE_COLOUR)
    key = join(line_key(LINE_COLOUR, 8, stroke_opacity=0.16), line_key(LINE_COLOUR, 1))
    return [drawing], [(key, "Other line, with its corridor")]


def _frame(view: View) -> BaseGeometry:
    return shapely.box(-9, -9, view.width + 9, view.height + 9)


def _outline(area: BaseGeometry, view: View) -> str:
    seen = shapely.make_valid(shapely.transform(area, view.place)).intersection(_frame(view)).simplify(0.15)
    rings = shapely.get_rings(shapely.get_parts(seen))
    return "".join(path_data(shapely.get_coordinates(ring)) + "Z" for ring in rings)


def _depth(grid: DepthGrid, view: View) -> Drawn:
    columns = int(view.width / _DEPTH_PIXEL)
    rows = int(view.height / _DEPTH_PIXEL)
    x, y = np.meshgrid((np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows)
    xy = view.ground(np.column_stack([x.ravel() * view.width, y.ravel() * view.height]))
    cells = grid.to_cell(xy)
    depth_m = grid.at(xy)
    known = ((cells >= 0) & (cells < grid.depth_m.shape[::-1])).all(axis=1)
    if not known.any():
        return [], []
    low = depth_m[known].min()
    high = depth_m[known].max()
    share = np.clip((depth_m - low) / max(high - low, 1.0), 0, 1)
    rgba = np.column_stack([_SHALLOW_RGB + np.outer(share, _DEEP_RGB - _SHALLOW_RGB), 255 * known])
    png = base64.b64encode(_png(rgba.astype(np.uint8).reshape(rows, columns, 4))).decode()
    image = tag(
        "image",
        width=view.width,
        height=view.height,
        preserveAspectRatio="none",
        href="data:image/png;base64," + png,
    )
    ramp = (
        tag("rect", x=4 + 6 * i, y=-6, width=6, height=12, fill="rgb({:.0f},{:.0f},{:.0f})".format(*rgb))
        for i, rgb in enumerate(np.linspace(_SHALLOW_RGB, _DEEP_RGB, 3))
    )
    key = join(ramp, area_key("none", stroke=MUTED, stroke_width=0.4))
    return [image], [(key, f"Depth, {low:.0f} to {high:.0f} m")]


def _png(rgba: Ints) -> bytes:
    """No imaging library may be counted on inside QGIS."""
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", rgba.shape[1], rgba.shape[0], 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in rgba)),
        b"IEND",
    )
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
