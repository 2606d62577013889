"""A layout as a map in SVG, in the farm's own plane: true to scale, with north up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.arrays import Floats
from ..model.farm.cables import Catalogue
from ..model.result import Result
from ..model.revision import RevisedResult
from ..output.materials import types_used
from ..output.styles import CHANGE_LOOKS, cable_look
from .background import View, seabed
from .drawing import (
    ALERT,
    INK,
    RULE,
    TIE_DASHES,
    WIDTH,
    legend,
    line_key,
    picture,
    round_step,
    shortened,
    stroke,
    text,
    text_width,
)
from .marks import crossings, locks, ways_to_shore
from .markup import Markup, join, tag
from .rules import LISTED_VIOLATIONS

Look = dict[str, tuple[str, float]]  # a colour and a width in mm for each cable type's name

_LEAST_PITCH = 20  # turbines drawn closer than this go without labels
_SIDES = ((1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1.3), (0, 1.3), (1.3, 0), (-1.3, 0))
_HALO = {"stroke": "#fff", "stroke_width": 2.4, "stroke_opacity": 0.8, "paint_order": "stroke"}


def map_svg(result: Result) -> str:
    """Return the map with its legend, as a picture that also stands alone."""
    view = _view_of([result], WIDTH)
    drawing, keys = _drawing(result, view, _look_of([result]), labelled=True)
    key, height = legend(keys, view.height, WIDTH)
    return picture("Map of the cable layout", WIDTH, height, drawing, key)


def maps_side_by_side(results: dict[str, Result]) -> Markup:
    """Return small maps at one scale, under their titles and over one legend."""
    gap = 12
    top = 26
    columns = 3 if len(results) == 3 else 2
    shown = list(results.values())
    view = _view_of(shown, (WIDTH + gap) / columns - gap)
    look = _look_of(shown)
    keys = {words: symbol for symbol, words in _cable_keys(shown, look, 0.7)}
    parts = []
    for index, (title, result) in enumerate(results.items()):
        drawing, own = _drawing(result, view, look, labelled=False)
        keys |= {words: symbol for symbol, words in own}
        x = index % columns * (view.width + gap)
        y = top + index // columns * (view.height + top)
        heading = text(0, -11, title, font_weight=600, font_size=13)
        parts.append(tag("g", heading, drawing, transform=f"translate({x:.1f} {y:.1f})"))
    key, height = legend(((symbol, words) for words, symbol in keys.items()), y + view.height, WIDTH)
    return picture("Maps of " + ", ".join(results), WIDTH, height, parts, key)


def revision_maps(result: RevisedResult) -> Markup:
    """Return the earlier and the revised layout side by side, with each cable coloured by its change."""
    gap = 12
    top = 26
    view = _view_of([result, result.before], (WIDTH - gap) / 2)
    keys = {
        kind.capitalize(): line_key(colour, _line_width(width_mm, 0.7))
        for kind, (colour, width_mm) in CHANGE_LOOKS.items()
        if result.counts[kind]
    }
    parts = []
    for index, (title, shown) in enumerate({"Before": result.before, "After": result}.items()):
        # The changed cables come last, so that they lie on top.
        lines = []
        for change in sorted(result.changes, key=lambda change: change.kind != "kept"):
            if (path_xy := change.new_xy if index else change.old_xy) is not None:
                colour, width_mm = CHANGE_LOOKS[change.kind]
                tip = tag("title", f"{change.name} {change.kind}. {change.reason}")
                lines.append(stroke(view.place(path_xy), colour, _line_width(width_mm, 0.7), tip))
        drawing, own = _drawing(replace(shown, cables=(), violations=()), view, {}, False, lines)
        keys |= {words: symbol for symbol, words in own}
        heading = text(0, -11, title, font_weight=600, font_size=13)
        parts.append(
            tag("g", heading, drawing, transform=f"translate({index * (view.width + gap):.1f} {top})")
        )
    key, height = legend(((symbol, words) for words, symbol in keys.items()), top + view.height, WIDTH)
    return picture("Maps of the layout before and after the revision", WIDTH, height, parts, key)


def _look_of(results: Sequence[Result]) -> Look:
    """Cases may have different catalogues. One legend can serve them only if a name has one colour in all."""
    types = {kind.name: kind for result in results for kind in result.study.catalogue.types}
    return cable_look(Catalogue("", tuple(types.values())))


def _view_of(results: Sequence[Result], width: float) -> View:
    site = results[0].study.site
    nodes_xy = np.vstack([xy for r in results for xy in (r.study.site.turbines_xy, r.layout.substations_xy)])
    routes_xy = np.vstack([nodes_xy, *(cable.path_xy for result in results for cable in result.cables)])
    # One stray line far away must not shrink the farm to a dot.
    reach_m = max(np.ptp(nodes_xy, axis=0).max(), 2000.0)
    near_xy = np.clip(routes_xy, nodes_xy.min(axis=0) - reach_m, nodes_xy.max(axis=0) + reach_m)
    return View.around(site, near_xy, width)


def _drawing(
    result: Result, view: View, look: Look, labelled: bool, lines: Sequence[Markup] = ()
) -> tuple[Markup, list[tuple[Markup, str]]]:
    """Return a map and the keys of its legend. Further `lines` are drawn among the cables."""
    site = result.study.site
    nodes = view.place(np.vstack([site.turbines_xy, result.layout.substations_xy]))
    pitch = float(np.median(cKDTree(nodes).query(nodes, 2)[0][:, 1]))
    zoom = float(np.clip(pitch / 45, 0.4, 1)) if labelled else float(np.clip(pitch / 45, 0.4, 0.7))
    under = [seabed(result.study, view), ways_to_shore(result, view), locks(result, view, zoom)]
    parts = [part for own, _ in under for part in own]
    area_keys = [key for _, own in under for key in own]
    for cable in result.cables:
        colour, width_mm = look[cable.kind.name]
        tip = (
            f"{' to '.join(cable.ends)}: type {cable.kind.name}, {cable.length_m:,.0f} m, "
            f"{'normally open' if cable.open else f'{cable.load_pct:.0f} % loaded'}"
        )
        width = _line_width(width_mm, zoom)
        dashes = TIE_DASHES if cable.open else None
        parts.append(
            stroke(view.place(cable.path_xy), colour, width, tag("title", tip), stroke_dasharray=dashes)
        )
    parts += lines
    marks, mark_keys = crossings(result, view, zoom)
    parts += marks
    area_keys += mark_keys
    for node, (name, (x, y)) in enumerate(zip(site.structure_ids, nodes, strict=True)):
        parts.append((_turbine if node < result.study.count else _substation)(x, y, zoom, name))

    keys = [*_cable_keys([result], look, zoom), (_turbine(13, 0, 1), "Turbine")]
    keys.append((_substation(13, 0, 0.9), "Substation" + ", placed" * site.places_substations))
    if labelled:
        parts += _labels(result, view, nodes, pitch, zoom)
        if pitch >= _LEAST_PITCH and result.feeders:
            keys.append((_badge(13, 0, "F1", 9), "Feeder"))
    for number, violation in enumerate(result.violations, 1):
        x, y = np.clip(view.place(np.array(violation.xy)), 0, [view.width, view.height])
        parts.append(_violation(x, y, zoom, f"{number}. {violation.message}"))
    parts += _violation_numbers(result, view)
    if result.violations:
        area_keys.append((_violation(13, 0, 0.7), "Violation"))
    parts += _scale_and_north(view)
    parts.append(tag("rect", width=view.width, height=view.height, fill="none", stroke=RULE, stroke_width=2))
    return tag("svg", parts, width=view.width, height=view.height), keys + area_keys


def _cable_keys(results: Sequence[Result], look: Look, zoom: float) -> Iterator[tuple[Markup, str]]:
    for kind in types_used(results):
        colour, width_mm = look[kind.name]
        words = f"{kind.name} mm²" if kind.name == f"{kind.section_mm2:g}" else shortened(kind.name, 60)
        yield line_key(colour, _line_width(width_mm, zoom)), words
    if any(result.ties for result in results):
        yield line_key(INK, 1.8, stroke_dasharray=TIE_DASHES), "Tie, normally open"


def _line_width(width_mm: float, zoom: float) -> float:
    return (0.7 + 2.2 * width_mm) * zoom**0.7


def _turbine(x: float, y: float, zoom: float, name: str | None = None) -> Markup:
    tip = name and tag("title", name)
    return tag("circle", tip, cx=x, cy=y, r=4 * zoom, fill="#fff", stroke=INK, stroke_width=1.3 * zoom)


def _substation(x: float, y: float, zoom: float, name: str | None = None) -> Markup:
    half = 6.5 * zoom**0.5
    tip = name and tag("title", name)
    return tag(
        "rect", tip, x=x - half, y=y - half, width=2 * half, height=2 * half, fill="#ffd23f", stroke=INK
    )


def _violation(x: float, y: float, zoom: float, tip: str | None = None) -> Markup:
    look = {"fill": ALERT, "fill_opacity": 0.18, "stroke": ALERT, "stroke_width": 2}
    return tag("circle", tip and tag("title", tip), cx=x, cy=y, r=3 + 6 * zoom, **look)


def _violation_numbers(result: Result, view: View) -> Iterator[Markup]:
    """Violations at one place share a label."""
    spots: list[tuple[Floats, list[str]]] = []
    for number, violation in enumerate(result.violations[:LISTED_VIOLATIONS], 1):
        point = np.clip(view.place(np.array(violation.xy)), 24, [view.width - 24, view.height])
        numbers = next((numbers for at, numbers in spots if np.hypot(*(at - point)) < 18), None)
        if numbers is None:
            spots.append((point, [str(number)]))
        else:
            numbers.append(str(number))
    for (x, y), numbers in spots:
        words = ", ".join(numbers[:3]) + "…" * (len(numbers) > 3)
        yield text(x, y - 16, words, "middle", fill=ALERT, font_weight=700, **_HALO)


def _badge(x: float, y: float, words: str, size: float) -> Markup:
    width = text_width(words, size) + 7
    height = size + 4
    return join(
        tag("rect", x=x - width / 2, y=y - height / 2, width=width, height=height, rx=height / 2),
        text(x, y, words, "middle", fill="#fff", font_size=size, font_weight=600),
    )


class _Room:
    """The free room on a map. It finds each label the spot where it hides the least."""

    def __init__(self, view: View, nodes: Floats, radius: float, routes: list[shapely.LineString]) -> None:
        self._frame = shapely.box(0, 0, view.width, view.height)
        self._routes = shapely.STRtree(routes)
        self._taken = np.hstack([nodes - radius, nodes + radius])

    def claim(self, centres: Floats, half: Floats, force: bool = True) -> Floats | None:
        """Take the best of the centres. Without `force`, return None where all would hide something."""
        boxes = np.hstack([centres - half, centres + half])
        shapes = shapely.box(*boxes.T)
        apart = (boxes[:, None, :2] >= self._taken[:, 2:]) | (boxes[:, None, 2:] <= self._taken[:, :2])
        clashes = (~apart.any(axis=2)).sum(axis=1) + ~shapely.covers(self._frame, shapes)
        routes = np.bincount(self._routes.query(shapes, "intersects")[0], minlength=len(boxes))
        best = (100 * clashes + routes).argmin()
        if clashes[best] and not force:
            return None
        self._taken = np.vstack([self._taken, boxes[best]])
        return centres[best]


def _labels(result: Result, view: View, nodes: Floats, pitch: float, zoom: float) -> Iterator[Markup]:
    count = result.study.count
    size = float(np.clip(pitch / 5, 7.5, 10.5))
    routes = [shapely.LineString(view.place(cable.path_xy)) for cable in result.cables]
    marks = view.place(
        np.reshape([violation.xy for violation in result.violations[:LISTED_VIOLATIONS]], (-1, 2))
    )
    crossed = view.place(np.reshape([c.xy for cable in result.cables for c in cable.crossings], (-1, 2)))
    room = _Room(view, np.vstack([nodes, marks, crossed]), 3 * zoom, routes)

    def beside(node: int, size: float, gap: float, **look: object) -> Markup:
        words = shortened(result.study.site.structure_ids[node], 16)
        half = np.array([text_width(words, size) / 2, size * 0.45])
        if (np.hypot(*(marks - nodes[node]).T) < 3).any():
            gap += 4 * zoom  # clear of the violation's ring
        spot = room.claim(nodes[node] + np.array(_SIDES) * (half + gap), half, force=node >= count)
        return join() if spot is None else text(spot[0], spot[1], words, "middle", font_size=size, **look)

    yield tag("g", (beside(node, 12, 8, font_weight=700) for node in range(count, len(nodes))), **_HALO)
    if pitch < _LEAST_PITCH:
        return
    for feeder in sorted({cable.feeder for cable in result.cables} - {0}):
        # A feeder's cables come from the substation outward, so the first free spot is the nearest to it.
        own = np.array([route for route, c in zip(routes, result.cables, strict=True) if c.feeder == feeder])
        spots = shapely.line_interpolate_point(own[:4, None], [0.4, 0.3, 0.5, 0.2, 0.65], normalized=True)
        half = np.array([text_width(f"F{feeder}", size) / 2 + 3, size / 2 + 2])
        spot = room.claim(shapely.get_coordinates(spots), half, force=False)
        if spot is not None:
            yield _badge(spot[0], spot[1], f"F{feeder}", size - 1)
    yield tag("g", (beside(node, size, 3.5 * zoom + 0.5) for node in range(count)), fill="#3d4d5c", **_HALO)


def _scale_and_north(view: View) -> list[Markup]:
    length_m = round_step(0.22 * view.width / view.per_m)
    right = 14 + length_m * view.per_m
    y = view.height - 14
    x = view.width - 18
    words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    return [
        stroke([(14, y - 5), (14, y), (right, y), (right, y - 5)], INK, 1.4),
        text(right + 6, y - 3, words, **_HALO),
        tag("path", d=f"M{x:.1f} {y - 20:.1f}l6 22l-6-6l-6 6Z"),
        text(x - 10, y - 5, "N", "end", font_weight=700, **_HALO),
    ]
