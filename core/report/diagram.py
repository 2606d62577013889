"""The single-line diagram: each substation's busbar, with a tree of turbines for each feeder.

Each feeder is a picture of its own, so that a page can break between any two. Text keeps its size however
large the farm: a string that is too long goes on below, and a tie is a stub at each end that names the other.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..model.costs.priced_cable import PricedCable
from ..model.result import Result
from ..output.materials import types_used
from ..output.styles import cable_look
from ..wording import counted
from .drawing import (
    INK,
    MUTED,
    TIE_DASHES,
    WIDTH,
    legend,
    line_key,
    picture,
    shortened,
    stroke,
    text,
    text_width,
)
from .markup import Markup, join, note, section, tag

_SIZE = 11.5
_ROW = 40
_RADIUS = 5.5
_BUSBAR_X = 5
_FIRST_X = 56
_WIDEST_PITCH = 150
_PAGE_ROWS = 26
_LONGEST_ID = 24
_LONGEST_TYPE = 8


class _Branch(NamedTuple):
    """A cable, and the turbine that it leads away from the substation to, or that it is tied to."""

    cable: PricedCable
    node: int


def diagram_section(result: Result) -> Markup | None:
    if not result.feeders:
        return None
    diagram = _Diagram(result)
    study = result.study
    parts: list[object] = [diagram.key(), _explanation(result, diagram)]
    for station, name in enumerate(study.site.substation_ids, study.count):
        heads = diagram.branches[station]
        numbers = {head.cable.feeder for head in heads}
        served = [node for node, feeder in diagram.feeder_of.items() if feeder in numbers]
        figures = f"{counted(len(heads), 'feeder')}, {counted(len(served), 'turbine')}"
        power = f"{study.rated_kw[served].sum() / 1000:,g} MW at {study.settings.voltage_kv:g} kV"
        parts += [tag("h3", f"{name}: {figures}, {power}"), tag("div", map(diagram.feeder, heads))]
    return section("Single-line diagram", tag("div", parts, class_="diagram"), whole=False)


def _explanation(result: Result, diagram: "_Diagram") -> Markup:
    left_out = len(result.cables) - diagram.drawn
    return note(
        "Under each cable are its type and its length in metres, with any slack and ends.",
        " A tie shows at both of its ends." * bool(result.ties),
        " A string that ends in an arrow goes on below, from the same turbine in grey." * diagram.wraps,
        f" Left out, as they carry nothing: {counted(left_out, 'cable')}." if left_out else None,
    )


class _Diagram:
    def __init__(self, result: Result) -> None:
        routes = list(zip(result.layout.cables, result.cables, strict=True))
        self.feeder_of = {route.source: cable.feeder for route, cable in routes if cable.feeder}
        self.branches: dict[int, list[_Branch]] = defaultdict(list)
        self.drawn = 0
        for route, cable in routes:  # ties come last, so they end up below a turbine's other cables
            is_tie = cable.open and route.source in self.feeder_of and route.target in self.feeder_of
            if cable.feeder or is_tie:
                self.branches[route.target].append(_Branch(cable, route.source))
                self.drawn += 1
            if is_tie:
                self.branches[route.source].append(_Branch(cable, route.target))
        self._ids = [shortened(name, _LONGEST_ID) for name in result.study.site.turbine_ids]
        self._look = cable_look(result.study.catalogue)
        self._has_ties = bool(result.ties)
        self._kinds = types_used([result])
        short = all(len(kind.name) <= _LONGEST_TYPE for kind in self._kinds)
        self._codes = {kind: kind.name if short else f"#{n}" for n, kind in enumerate(self._kinds, 1)}
        every = [branch for own in self.branches.values() for branch in own]
        words = [label for branch in every for label in (self._name(branch), self._caption(branch.cable))]
        least = max(text_width(label, _SIZE) for label in words) + 8
        room = WIDTH - _FIRST_X - max(text_width(self._name(branch), _SIZE) for branch in every) / 2 - 2
        deepest = self._deepest(result)
        self._columns = min(int(room / least), deepest)
        self.wraps = self._columns < deepest
        self._pitch = min(room / self._columns, max(least, _WIDEST_PITCH))

    def key(self) -> Markup:
        keys = [(_switchgear(11, 0), "Switchgear"), (_turbine(11, 0), "Turbine")]
        for kind, code in self._codes.items():
            name = code if code == kind.name else f"{code}, {shortened(kind.name, 60)}"
            words = f"{name}: {kind.section_mm2:g} mm² {kind.material}, {kind.ampacity_a:g} A"
            keys.append((line_key(*self._stroke(kind.name)), words))
        if self._has_ties:
            keys.append((line_key(INK, 1.5, stroke_dasharray=TIE_DASHES), "Tie"))
            keys.append((_open_switch(22, 0), "Normally open"))
        drawing, height = legend(keys, -6, WIDTH)
        return picture("Key to the single-line diagram", WIDTH, height, drawing)

    def feeder(self, head: _Branch) -> Iterator[Markup]:
        name = f"F{head.cable.feeder}"
        parts = list[Markup]()
        waiting: list[int] = []
        rows = self._tree([head], 0, 0, parts, waiting)
        for node in waiting:  # grows as it is read
            parts.append(text(self._x(0) - 9, _y(rows), "from", "end", fill=MUTED))
            parts.append(
                text(self._x(0) - 34, _y(rows) - 13, self._ids[node], fill=MUTED, font_style="italic")
            )
            parts.append(_turbine(self._x(0), _y(rows), MUTED))
            rows = self._tree(self.branches[node], 0, rows, parts, waiting)
        bay = [
            stroke([(_BUSBAR_X, 0), (_BUSBAR_X, rows * _ROW)], INK, 5),
            stroke([(_BUSBAR_X, _y(0)), (_FIRST_X, _y(0))], INK, 1.5),
            _switchgear(_FIRST_X - 20, _y(0)),
            text(_FIRST_X - 20, _y(0) - 13, name, "middle", font_weight=700),
        ]
        # Lines go under the symbols and the words.
        drawing = tag(
            "g", sorted([*parts, *bay], key=lambda part: not part.startswith("<path")), font_size=_SIZE
        )
        for first in range(0, rows, _PAGE_ROWS):
            shown = tag("g", drawing, transform=f"translate(0 {-first * _ROW})")
            yield picture(f"Feeder {name}", WIDTH, min(rows - first, _PAGE_ROWS) * _ROW, shown)

    def _tree(
        self, first: list[_Branch], column: int, row: int, parts: list[Markup], waiting: list[int]
    ) -> int:
        """Draw these branches from a place. Returns the next free row. `waiting` gets those that go on."""
        top = _y(row)
        left = self._x(column)
        x = self._x(column + 1)
        for branch in first:
            cable = branch.cable
            y = _y(row)
            points = [(left, top), (left, y), (x - 22 * cable.open, y)]
            dashes = TIE_DASHES if cable.open else None
            tip = tag("title", f"{cable.from_id} to {cable.to_id}")
            # Under the earlier branches, whose way down from the turbine it shares.
            parts.insert(0, stroke(points, *self._stroke(cable.kind.name), tip, stroke_dasharray=dashes))
            parts.append(text((left + x) / 2, y + 11, self._caption(cable), "middle", fill=MUTED))
            parts.append(
                text(x, y - 13, self._name(branch), "middle", font_weight=None if cable.open else 600)
            )
            parts.append((_open_switch if cable.open else _turbine)(x, y))
            onward = [] if cable.open else self.branches[branch.node]
            if onward and column + 1 < self._columns:
                row = self._tree(onward, column + 1, row, parts, waiting)
                continue
            if onward:
                waiting.append(branch.node)
                parts.append(
                    tag("polygon", points=f"{x - 4:.1f},{y + 8} {x + 4:.1f},{y + 8} {x:.1f},{y + 15}")
                )
            row += 1
        return row

    def _deepest(self, result: Result) -> int:
        depth: dict[int, int] = defaultdict(int)
        for route, cable in zip(result.layout.cables, result.cables, strict=True):
            if cable.feeder:
                depth[route.source] = depth[route.target] + 1
        return max(level + bool(self.branches[node]) for node, level in depth.items())

    def _x(self, column: int) -> float:
        return _FIRST_X + column * self._pitch

    def _name(self, branch: _Branch) -> str:
        name = self._ids[branch.node]
        return f"to {name}, F{self.feeder_of[branch.node]}" if branch.cable.open else name

    def _caption(self, cable: PricedCable) -> str:
        return f"{self._codes[cable.kind]} · {cable.cable_m:.0f}"

    def _stroke(self, type_name: str) -> tuple[str, float]:
        colour, width_mm = self._look[type_name]
        return colour, 0.6 + 2 * width_mm


def _y(row: int) -> float:
    return _ROW * row + 21.0


def _turbine(x: float, y: float, colour: str = INK) -> Markup:
    return tag("circle", cx=x, cy=y, r=_RADIUS, fill="#fff", stroke=colour, stroke_width=1.4)


def _switchgear(x: float, y: float) -> Markup:
    return tag("rect", x=x - 5, y=y - 5, width=10, height=10)


def _open_switch(x: float, y: float) -> Markup:
    """Draw an open switch that ends at `x`."""
    blade = stroke([(x - 22, y), (x - 7, y - 6)], INK, 1.5)
    return join(blade, stroke([(x - 6, y), (x, y)], INK, 1.5), tag("circle", cx=x - 22, cy=y, r=2))
