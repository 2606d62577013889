"""Convergence curves, box plots, stacked costs and break-evens, in SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from ..geometry.arrays import Floats
from ..model.costs.cost import TERMS, Cost, listed_terms
from .drawing import (
    INK,
    MUTED,
    RULE,
    WIDTH,
    area_key,
    legend,
    line_key,
    picture,
    stroke,
    text,
    text_width,
    ticks,
)
from .markup import Markup, tag

SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#782882", "#7a6a53")
_SHADES = ("#17456b", "#3f7fb3", "#e69f00", "#c8553d", "#4a9c84", "#8d99a6", "#782882", "#7a6a53")
TERM_COLOURS = dict(zip((term.name for term in TERMS), cycle(_SHADES)))
_LEFT, _RIGHT, _TOP = 62, WIDTH - 22, 30


@dataclass(frozen=True, eq=False)
class Curve:
    """A value that holds from each x to the next."""

    name: str
    x: Floats
    y: Floats
    colour: str


@dataclass(frozen=True)
class BreakEvenBar:
    """A setting's present value and its break-even, if it has one. The other case wins `above` or below."""

    label: str
    unit: str
    present: float
    present_text: str
    value: float | None
    value_text: str
    above: bool


@dataclass(frozen=True, eq=False)
class _Axis:
    marks: Floats
    start: float
    end: float

    def __call__(self, value: Floats | float) -> Any:
        return np.interp(value, self.marks[[0, -1]], [self.start, self.end])

    def labelled(self) -> list[tuple[float, str]]:
        digits = max(0, -int(np.floor(np.log10(self.marks[1] - self.marks[0]) + 1e-6)))
        return [(float(self(mark)), f"{mark:,.{digits}f}") for mark in self.marks]


def convergence(
    curves: Sequence[Curve], x_title: str, y_title: str, levels: dict[str, float], whole_x: bool = False
) -> Markup:
    """`levels` are drawn across the chart, such as a lower bound."""
    values = np.concatenate([*(curve.y for curve in curves), list(levels.values())])
    x = _Axis(ticks(0, max(curve.x[-1] for curve in curves), float(whole_x)), _LEFT, _RIGHT)
    # A random start can be far worse than any result, and would flatten the part that matters.
    low, last = values.min(), max(curve.y[-1] for curve in curves)
    high = min(values.max(), max(1.05 * low, low + 3 * (last - low), *levels.values()))
    y = _Axis(ticks(low, high), 270, _TOP)
    if values.max() > y.marks[-1] * (1 + 1e-9):
        y_title += " (higher values are cut off)"
    parts, keys = [_rows(y, y_title), _columns(x, y.start, y.start, x_title)], {}
    for (name, level), dashes in zip(levels.items(), ("6 4", "2 3"), strict=False):
        parts.append(stroke([(_LEFT, y(level)), (_RIGHT, y(level))], INK, 1.2, stroke_dasharray=dashes))
        keys[name] = line_key(INK, 1.2, stroke_dasharray=dashes)
    for curve in curves:
        corners = np.column_stack([np.repeat(x(curve.x), 2)[1:], np.repeat(y(curve.y), 2)[:-1]]).round()
        corners = corners[max(2 * int((curve.y[:-1] > y.marks[-1]).sum()) - 1, 0) :]
        corners = corners[np.r_[True, np.diff(corners, axis=0).any(axis=1)]]
        parts.append(stroke(corners, curve.colour, 2, tag("title", curve.name)))
        parts.append(tag("circle", cx=corners[-1, 0], cy=corners[-1, 1], r=3, fill=curve.colour))
        keys[curve.name] = line_key(curve.colour, 2.5)
    key, height = legend(((symbol, name) for name, symbol in keys.items()), y.start + 38, WIDTH)
    return picture("Convergence of the search", WIDTH, height, parts, key)


def box_plots(samples: dict[str, Floats], colours: dict[str, str], y_title: str) -> Markup:
    """Boxes span the quartiles and whiskers the extremes, with a dot for each run."""
    values = np.concatenate(list(samples.values()))
    y = _Axis(ticks(values.min(), values.max()), 280, _TOP)
    pitch, parts = (_RIGHT - _LEFT) / len(samples), [_rows(y, y_title)]
    for column, (name, sample) in enumerate(samples.items()):
        x, half, colour = _LEFT + pitch * (column + 0.5), min(0.3 * pitch, 34), colours[name]
        low, first, median, third, high = y(np.percentile(sample, [0, 25, 50, 75, 100]))
        box = {"x": x - half, "y": third, "width": 2 * half, "height": first - third}
        parts += [stroke([(x, a), (x, b)], colour, 1.3) for a, b in ((low, first), (third, high))]
        parts += [stroke([(x - half / 3, end), (x + half / 3, end)], colour, 1.3) for end in (low, high)]
        parts.append(tag("rect", fill=colour, fill_opacity=0.18, stroke=colour, **box))
        parts.append(stroke([(x - half, median), (x + half, median)], colour, 2.6))
        spread = np.linspace(-0.7, 0.7, len(sample) + 2)[1:-1] * half
        dots = (tag("circle", cx=x + dx, cy=dot, r=2.2) for dx, dot in zip(spread, y(sample), strict=True))
        parts += [tag("g", dots, fill_opacity=0.55), text(x, y.start + 18, name, "middle", font_weight=600)]
    return picture("Spread of the runs", WIDTH, y.start + 32, parts)


def stacked_costs(costs: dict[str, Cost], divisor: float, x_title: str, form: str = ",.2f") -> Markup:
    """A bar for each layout. A term below zero, as scrap can make decommissioning, goes to the left."""
    colours = {term.name: TERM_COLOURS[term.name] for term in listed_terms(*costs.values())}
    terms = np.array([[getattr(cost, name) for name in colours] for cost in costs.values()]) / divisor
    gains, spent = terms.clip(max=0).sum(axis=1), terms.clip(min=0).sum(axis=1)
    marks = ticks(0, spent.max())
    margin = max(_LEFT, 16 + 1.1 * max(map(text_width, costs)))
    # The axis starts at the credit, not a whole step below zero.
    x = _Axis(marks, margin + (_RIGHT - 50 - margin) * gains.min() / (gains.min() - marks[-1]), _RIGHT - 50)
    per_unit, bottom = (x.end - x.start) / marks[-1], 10 + 36 * len(costs)
    parts = [_columns(x, 4, bottom, x_title)]
    for row, (name, values) in enumerate(zip(costs, terms, strict=True)):
        middle, left, right = 26 + 36 * row, x.start, x.start
        for (term, colour), value in zip(colours.items(), values, strict=True):
            width = abs(value) * per_unit
            left, right = (left - width, right) if value < 0 else (left, right + width)
            at, tip = left if value < 0 else right - width, tag("title", f"{term}: {value:,.2f}")
            parts.append(tag("rect", tip, x=at, y=middle - 12, width=width, height=24, fill=colour))
            if width > 44:
                parts.append(text(at + width / 2, middle, f"{value:,.1f}", "middle", fill="#fff"))
        parts.append(text(margin - 10, middle, name, "end", font_weight=600))
        parts.append(text(right + 8, middle, format(values.sum(), form), font_weight=600))
    keys = ((area_key(colour), term.capitalize()) for term, colour in colours.items())
    key, height = legend(keys, bottom + 38, WIDTH)
    return picture("Life-cycle cost by term", WIDTH, height, parts, key)


def break_even_bars(bars: Sequence[BreakEvenBar], cheapest: str, other: str) -> Markup:
    """A bar for each setting, from zero upward on its own scale, coloured by which case is cheaper there."""
    own_colour, other_colour = SERIES_COLOURS[:2]
    start = 250
    parts = []
    for row, bar in enumerate(bars):
        middle = 32 + 62 * row
        end = max(2 * bar.present, 1.25 * (bar.value or 0)) or 1.0
        x = _Axis(np.array([0, end]), start, _RIGHT)
        parts.append(text(0, middle - 8, bar.label, font_weight=600))
        parts.append(text(0, middle + 8, bar.unit, fill=MUTED))
        parts.append(tag("rect", x=start, y=middle - 8, width=_RIGHT - start, height=16, fill=own_colour))
        if bar.value is not None:
            at = float(x(bar.value))
            left, right = (at, _RIGHT) if bar.above else (start, at)
            parts.append(tag("rect", x=left, y=middle - 8, width=right - left, height=16, fill=other_colour))
            parts.append(stroke([(at, middle - 13), (at, middle + 8)], INK, 1.2))
            parts.append(text(at, middle - 21, f"break-even {bar.value_text}", "middle", font_weight=600))
        now = float(x(bar.present))
        parts.append(tag("circle", cx=now, cy=middle, r=5, fill="#fff", stroke=INK))
        parts.append(text(now, middle + 19, f"now {bar.present_text}", "middle", fill=MUTED))
        if now > start + 50:
            parts.append(text(start, middle + 19, "0", "middle", fill=MUTED))
    keys = [(area_key(own_colour), f"{cheapest} is cheaper"), (area_key(other_colour), f"{other} is cheaper")]
    key, height = legend(keys, 62 * len(bars), WIDTH)
    return picture("Break-evens", WIDTH, height, parts, key)


def _rows(y: _Axis, title: str) -> Markup:
    lines = (
        [stroke([(_LEFT, at), (_RIGHT, at)], RULE), text(_LEFT - 8, at, words, "end")]
        for at, words in y.labelled()
    )
    return tag("g", lines, text(0, 8, title), fill=MUTED)


def _columns(x: _Axis, top: float, bottom: float, title: str) -> Markup:
    lines = (
        [stroke([(at, top), (at, bottom + 4)], RULE), text(at, bottom + 14, words, "middle")]
        for at, words in x.labelled()
    )
    return tag("g", lines, text((x.start + x.end) / 2, bottom + 32, title, "middle"), fill=MUTED)
