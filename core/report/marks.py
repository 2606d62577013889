"""What the map marks along the cables: locks, crossings, and the way to the landfall."""

import numpy as np

from ..model.result import Result
from .background import LINE_COLOUR, Drawn, View
from .drawing import line_key, stroke
from .markup import Markup, tag

_LOCK_COLOUR = "#b9c2cb"
_SHORE_COLOUR = "#6b5b3e"


def locks(result: Result, view: View, zoom: float) -> Drawn:
    """Draw a band to lie under each locked cable."""
    width = 3 + 8 * zoom
    parts = [stroke(view.place(lock.path_xy), _LOCK_COLOUR, width) for lock in result.study.site.locked]
    return parts, [(line_key(_LOCK_COLOUR, 9), "Locked cable")] if parts else []


def crossings(result: Result, view: View, zoom: float) -> Drawn:
    parts = []
    for cable in result.cables:
        for crossing in cable.crossings:
            x, y = view.place(np.array(crossing.xy))
            tip = f"{cable.name} crosses {crossing.line} at {crossing.angle_deg:.0f}°"
            parts.append(_diamond(x, y, zoom, tip))
    return parts, [(_diamond(13, 0, 1), "Crossing")] if parts else []


def ways_to_shore(result: Result, view: View) -> Drawn:
    """Draw a line from each substation to its landfall, or to an arrow at the map's frame."""
    shores_xy = result.study.site.landfalls_xy
    stations_xy = result.layout.substations_xy
    if not len(shores_xy):
        return [], []
    look = {"stroke_dasharray": "0.1 4.5", "stroke_linecap": "round"}
    parts = []
    for station_xy in stations_xy:
        start, end = view.place(
            np.array([station_xy, min(shores_xy, key=lambda xy: np.hypot(*(xy - station_xy)))])
        )
        step = end - start
        inside = np.clip(end, 4, [view.width - 4, view.height - 4])
        shares = [
            (inside[axis] - start[axis]) / step[axis]
            for axis in (0, 1)
            if inside[axis] != end[axis] and step[axis]
        ]
        x, y = start + min(shares, default=1) * step
        parts.append(stroke([start, (x, y)], _SHORE_COLOUR, 2, **look))
        if shares:
            turned = f"translate({x:.1f} {y:.1f}) rotate({np.degrees(np.arctan2(step[1], step[0])):.1f})"
            parts.append(tag("path", d="M0 0l-13 5v-10Z", fill=_SHORE_COLOUR, transform=turned))
        else:
            parts.append(tag("circle", tag("title", "Landfall"), cx=x, cy=y, r=4.5, fill=_SHORE_COLOUR))
    # Several maps may share one legend, so it states no distance.
    return parts, [(line_key(_SHORE_COLOUR, 2, **look), "Straight way to the landfall")]


def _diamond(x: float, y: float, zoom: float, tip: str | None = None) -> Markup:
    r = 2 + 3.5 * zoom
    shape = f"M{x:.1f} {y - r:.1f}l{r:.1f} {r:.1f}l{-r:.1f} {r:.1f}l{-r:.1f} {-r:.1f}Z"
    return tag("path", tip and tag("title", tip), d=shape, fill=LINE_COLOUR, stroke="#fff")
