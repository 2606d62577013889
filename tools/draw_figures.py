"""Draw the manual's figures of geometric ideas. Every cable in them is a layout of a tiny made-up farm.

python tools/draw_figures.py [FOLDER]
"""

import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image
from shapely.geometry.base import BaseGeometry
from shapely.plotting import plot_line, plot_polygon
from windcable.control import Control
from windcable.geometry.arcs import arcs_of
from windcable.geometry.segments import as_complex
from windcable.gis.job import Job
from windcable.model.result import Result

CABLE = "#1f5fa8"
BARRED = "#f0b4ac"
CORRIDOR = "#cfe6c9"
MARK = "#d97400"
GREY = "#666666"
ORIGIN_XY = (500_000, 6_100_000)  # on a central meridian of UTM, where grid north is true north
SHAPE = {"min_turn_radius_m": 200, "lead_in_m": 150, "min_entry_angle_deg": 45}

Place = tuple[float, float]


class Panel:
    """One layout on one pair of axes, in metres from the substation.

    Args:
        turbines: Their places. The substation stands at (0, 0).
        **settings: As for `windcable.optimize`. A layer is a list of geometries.
    """

    def __init__(self, axes: Axes, title: str, turbines: Sequence[Place], **settings: Any) -> None:
        settings = {
            key: _layer(value) if isinstance(value, list) else value for key, value in settings.items()
        }
        usual = {"basis": "fixed-66kv", "depth": 40, "substations": _layer([shapely.Point(0, 0)])}
        result: Result = Job(_layer(shapely.points(turbines)), usual | settings).optimize(Control())
        self.axes = axes
        self._site = result.study.site
        self._origin_xy = self._site.substations_xy[0]
        self.paths = [as_complex(cable.path_xy - self._origin_xy) for cable in result.cables]
        if self._site.lines is not None:
            for line in self._site.lines.wholes:
                self._fill(line.buffer(result.study.settings.crossing_corridor_m), CORRIDOR)
                plot_line(self._moved(line), axes, add_points=False, color="#3b7d32")
        if self._site.exclusions is not None:
            self._fill(self._site.exclusions, BARRED)
        for cable, path in zip(result.cables, self.paths, strict=True):
            axes.plot(path.real, path.imag, "--" if cable.open else "-", color=CABLE, linewidth=1.4)
        axes.plot(*(self._site.turbines_xy - self._origin_xy).T, "o", color="black", markersize=5)
        axes.plot(0, 0, "s", color="black", markersize=8)
        axes.set_title(title, fontsize=11)
        axes.set(aspect="equal", xticks=[], yticks=[])

    def show(self, west: float, south: float, east: float, north: float, bar_m: float = 200) -> None:
        """Limit the view to this box, and add a scale bar of this length."""
        self.axes.set(xlim=(west, east), ylim=(south, north))
        margin_m = 0.03 * (east - west)
        x = east - margin_m - bar_m
        self.axes.plot([x, x + bar_m], [south + margin_m] * 2, color=GREY, linewidth=2)
        self.axes.text(
            x + bar_m / 2, south + 1.4 * margin_m, f"{bar_m:g} m", ha="center", fontsize=8, color=GREY
        )

    def label(self, text: str, at: complex, text_at: complex) -> None:
        """Write a text, with a thin line to the place that it is about."""
        line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.7}
        self.axes.annotate(text, _xy(at), _xy(text_at), ha="center", va="center", fontsize=9, arrowprops=line)

    def mark(self, *points: complex) -> None:
        """Draw a highlighted line through these points."""
        self.axes.plot(np.real(points), np.imag(points), color=MARK, linewidth=2.5, solid_capstyle="butt")

    def circle(self, centre: complex, radius_m: float) -> None:
        """Draw a dotted circle."""
        self.axes.add_patch(Circle(_xy(centre), radius_m, fill=False, linestyle=":", color=GREY))

    def _moved(self, geometry: BaseGeometry) -> BaseGeometry:
        return shapely.transform(geometry, lambda xy: xy - self._origin_xy)

    def _fill(self, area: BaseGeometry, colour: str) -> None:
        plot_polygon(self._moved(area), self.axes, add_points=False, facecolor=colour, linewidth=0)


def _layer(geometries: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(
        geometry=shapely.transform(np.array(geometries), lambda xy: xy + ORIGIN_XY), crs=32631
    )


def _xy(point: complex) -> Place:
    return point.real, point.imag


def _where_x_is(path: Any, x: float) -> complex:
    """Return the place at which a path that runs west or east has this x."""
    order = np.argsort(path.real)
    return complex(x, np.interp(x, path.real[order], path.imag[order]))


def spacing(figure: Figure) -> None:
    """Five feeders leave to one side, and pass a turbine and a wreck in lanes."""
    turbines = [(1250, -40), (3600, -500), (4200, -150), (4200, 450), (3600, 850)]
    wreck = shapely.Point(1900, 380).buffer(130)
    panel = Panel(figure.subplots(), "", turbines, exclusions=[wreck], max_turbines_per_feeder=1)
    panel.circle(0j, 500)
    panel.label("Within the approach circle,\nits cables may run closer", -250 + 430j, -150 + 680j)
    lanes = sorted((_where_x_is(path, 540) for path in panel.paths), key=lambda place: place.imag)
    panel.mark(*lanes[-2:])
    panel.label(
        "Beyond it, they keep their spacing:\n2 × 40 m of depth", (lanes[-2] + lanes[-1]) / 2, 900 + 600j
    )
    panel.label(
        "A cable that passes a turbine keeps\nthe spacing from that turbine's cable", 1250 - 60j, 1350 - 480j
    )
    panel.label("Exclusion zone", 1900 + 400j, 2050 + 720j)
    panel.show(-650, -620, 2500, 830, 500)


def crossings(figure: Figure) -> None:
    """Two feeders turn to cross a pipeline, and a third stays out of its corridor."""
    pipeline = shapely.LineString([(-3000, 300), (6000, 300)])
    panel = Panel(
        figure.subplots(),
        "",
        [(2300, 650), (1500, 800), (2300, 120)],
        crossings=[pipeline],
        crossing_corridor_m=100,
        min_crossing_angle_deg=60,
        max_turbines_per_feeder=1,
        **SHAPE,
    )
    path = panel.paths[0][::-1]
    crossing = complex(np.interp(300, path.imag, path.real), 300)
    panel.mark(*(crossing + 75 * np.exp(1j * np.radians(np.linspace(0, 60, 12)))))
    panel.label("At least 60°", crossing + 70 + 40j, crossing + 420 + 50j)
    panel.label("Pipeline", 100 + 300j, -20 + 520j)
    panel.label("Its corridor: a cable\nenters only to cross", 280 + 370j, 330 + 740j)
    panel.show(-200, -150, 2450, 920)


def arcs(figure: Figure) -> None:
    """One string round a reef, without the rules on shape and with them."""
    turbines = [(1150, 0), (450, 560)]
    site: dict[str, Any] = {
        "exclusions": [
            shapely.Polygon([(90, 60), (330, -330), (620, -60), (330, 330), (-2000, 420), (-2000, 250)])
        ],
        "max_feeders": 1,
    }
    left, right = figure.subplots(1, 2)
    panels = (
        Panel(left, "Without the rules", turbines, **site),
        Panel(right, "With them", turbines, **site, **SHAPE),
    )
    feeder = next(path for path in panels[1].paths if abs(path[-1]) < 1)[::-1]
    panels[1].mark(0j, 150 * feeder[1] / abs(feeder[1]))
    panels[1].label("Lead-in, 150 m", 75 * feeder[1] / abs(feeder[1]), -60 - 520j)
    for arc in arcs_of(feeder, 200)[:1]:
        panels[1].circle(arc.centre, arc.radius_m)
        panels[1].label("Radius, 200 m", arc.end, 850 - 480j)
    link = next(path for path in panels[1].paths if abs(path[-1]) > 1)
    link = link[::-1] if abs(link[-1] - feeder[-1]) < 1 else link
    headings = np.angle([link[1] - link[0], feeder[-2] - feeder[-1]]) % (2 * np.pi)
    panels[1].mark(*(feeder[-1] + 130 * np.exp(1j * np.linspace(headings[0], headings[1], 12))))
    panels[1].label("Entry angle,\nat least 45°", feeder[-1] - 130, 1080 + 430j)
    for panel in panels:
        panel.show(-300, -600, 1350, 680)


def attached_lines(figure: Figure) -> None:
    """A floating turbine with three moorings, whose cables leave between their wedges."""
    turbines = [(1400, 0), (2800, 150)]
    moorings = [
        shapely.LineString([(x, y), (x + 450 * np.cos(angle), y + 450 * np.sin(angle))])
        for x, y in turbines
        for angle in np.radians([55, 175, 295])
    ]
    panel = Panel(
        figure.subplots(), "", turbines, exclusions=moorings, exclusion_buffer_m=50, max_feeders=1, **SHAPE
    )
    for mooring in moorings:
        plot_line(mooring, panel.axes, add_points=False, color="#a3382b", linewidth=0.8)
    panel.label("Mooring line, with its buffer", 1100 + 45j, 950 + 300j)
    panel.label("Near the turbine, the zone\nis only a wedge of 30° to each side", 1425 + 35j, 2020 + 260j)
    panel.label("Cables leave between the wedges", 1290 - 85j, 1000 - 350j)
    panel.show(420, -480, 2320, 480)


def rings(figure: Figure) -> None:
    """One farm as branched feeders, with the ties that pay, and as rings."""
    turbines = [(x, y) for x in (1200, 2400, 3600) for y in (-1800, -600, 600, 1800)]
    site: dict[str, Any] = {
        "max_turbines_per_feeder": 3,
        "cable_repair_hours": 2880,
        "cable_failures_per_km_year": 0.02,
    }
    designs: dict[str, dict[str, Any]] = {
        "Branched": {"max_turbines_per_feeder": 4, "max_feeders": 3},
        "With the ties that pay": {"max_turbines_per_feeder": 4, "max_feeders": 3, "allow_ties": True},
        "Rings": {"topology": "ring", "max_feeders": 4},
    }
    for axes, (title, design) in zip(figure.subplots(1, 3), designs.items(), strict=True):
        Panel(axes, title, turbines, **site | design).show(-400, -2500, 4000, 2200, 1000)


FIGURES = {spacing: 3.9, crossings: 3.4, arcs: 3.5, attached_lines: 4.1, rings: 3.2}  # with heights in inches


def draw_figures(folder: Path) -> None:
    """Write each figure into this folder as a small PNG."""
    for draw, height in FIGURES.items():
        figure = Figure((8, height), dpi=100, layout="constrained")
        draw(figure)
        picture = io.BytesIO()
        figure.savefig(picture)
        with Image.open(picture) as image:
            name = draw.__name__.replace("_", "-")
            image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(
                folder / f"{name}.png", optimize=True
            )


if __name__ == "__main__":
    draw_figures(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs" / "images")
