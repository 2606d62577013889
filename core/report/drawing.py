"""What the map and the charts are drawn with. Sizes are in the picture's own units."""

import math
import unicodedata
from collections.abc import Iterable

import numpy as np

from ..geometry.arrays import Floats
from .markup import Markup, tag

INK = "#1c2b39"
MUTED = "#5b6b7a"
RULE = "#d9e0e6"
ALERT = "#c8102e"
WIDTH = 900
TIE_DASHES = "6 4"


def picture(title: str, width: float, height: float, *parts: object) -> Markup:
    return tag(
        "svg",
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        aria_label=title,
        font_family="'Segoe UI', 'Helvetica Neue', Arial, sans-serif",
        font_size=12,
        fill=INK,
        stroke_linejoin="round",
    )


def text(x: float, y: float, words: object, anchor: str | None = None, /, **look: object) -> Markup:
    """Return a line of text, whose middle is at the height `y`."""
    return tag("text", words, x=x, y=y, dy=".35em", text_anchor=anchor, **look)


def text_width(words: str, size: float = 12) -> float:
    return size * sum(1.0 if unicodedata.east_asian_width(c) in "WF" else 0.58 for c in words)


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most // 2 - 1] + "…" + words[-(most // 2) :]


def path_data(points: Iterable[Iterable[float]]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def stroke(
    points: Iterable[Iterable[float]], colour: str, width: float = 1, *parts: object, **look: object
) -> Markup:
    return tag("path", *parts, d=path_data(points), fill="none", stroke=colour, stroke_width=width, **look)


def line_key(colour: str, width: float, **look: object) -> Markup:
    return stroke([(0, 0), (22, 0)], colour, width, **look)


def area_key(fill: str, **look: object) -> Markup:
    return tag("rect", x=4, y=-6, width=18, height=12, fill=fill, **look)


def legend(keys: Iterable[tuple[Markup, str]], top: float, width: float) -> tuple[Markup, float]:
    """Return the symbols with their words in rows, and the y at which they end."""
    x = 0.0
    y = top + 16
    drawn = []
    for symbol, words in keys:
        needed = 28 + text_width(words)
        if x and x + needed > width:
            x = 0.0
            y = y + 21
        drawn.append(tag("g", symbol, text(28, 0, words), transform=f"translate({x + 2:.1f} {y:.1f})"))
        x += needed + 12
    return tag("g", drawn), y + 12


def round_step(most: float) -> float:
    """Return the greatest of 1, 2 or 5 times a power of ten that is not over `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(m for m in (1, 2, 5) if m == 1 or m * power <= most)


def ticks(low: float, high: float, least_step: float = 0.0) -> Floats:
    """Return round values that enclose the range."""
    if high - low <= 1e-6 * abs(high):
        room = 0.005 * abs(high) or 1.0
        low = low - room * (low != 0)
        high = high + room
    step = max(round_step((high - low) / 3.5), least_step)
    return step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
