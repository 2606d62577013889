"""A layout on Matplotlib axes. Matplotlib is optional, and is imported on first use."""

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..errors import InputError
from ..model.result import Result
from ..output.rounding import approximate
from ..output.styles import cable_look
from ..output.words import OBJECTIVES
from ..projection.plane import Plane
from ..report.drawing import ALERT, INK, MUTED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_PER_MM = 72 / 25.4


def plot_layout(result: Result, plane: Plane, axes: "Axes | None") -> "Axes":
    """Draw the cables by type, the structures, the violations, and the outlines of what limits the routes."""
    try:
        from matplotlib import pyplot
        from matplotlib.collections import LineCollection
    except ImportError:
        raise InputError(
            'plot needs the package matplotlib. Install it: pip install "windcable[plot]"'
        ) from None
    if axes is None:
        axes = pyplot.figure(figsize=(9, 6), layout="constrained").add_subplot()
    study = result.study
    site = study.site

    for name, (colour, width_mm) in cable_look(study.catalogue).items():
        for is_tie in (False, True):
            cables = [cable for cable in result.cables if (cable.kind.name, cable.open) == (name, is_tie)]
            if cables:
                lines = LineCollection(
                    [plane.to_layer(cable.path_xy) for cable in cables],
                    colors=colour,
                    linewidths=width_mm * _POINTS_PER_MM,
                    linestyles="dashed" if is_tie else "solid",
                    label=f"{'Tie' if is_tie else 'Cable'} {name}",
                )
                axes.add_collection(lines)

    violations_xy = np.array([violation.xy for violation in result.violations]).reshape(-1, 2)
    for label, xy, marker, size, colour in (
        ("Turbine", site.turbines_xy, "o", 14, INK),
        ("Substation", result.layout.substations_xy, "s", 70, INK),
        ("Violation", violations_xy, "x", 70, ALERT),
    ):
        if len(xy):
            x, y = plane.to_layer(xy).T
            axes.scatter(x, y, s=size, marker=marker, color=colour, label=label, zorder=3)

    for label, area, style in (
        ("Boundary", None if study.settings.boundary is None else site.boundary, "dashdot"),
        ("Exclusion zone", site.exclusions, "solid"),
        ("Cost zone", site.cost_zones and site.cost_zones.polygons, "dotted"),
    ):
        rings = [] if area is None else shapely.get_rings(shapely.get_parts(area))
        if len(rings):
            outlines = [plane.to_layer(shapely.get_coordinates(ring)) for ring in rings]
            lines = LineCollection(
                outlines, colors=MUTED, linewidths=0.8, linestyles=style, label=label, zorder=1
            )
            # Areas may reach far beyond the farm, and must not shrink it.
            axes.add_collection(lines, autolim=False)
    if site.lines is not None:
        pieces = [plane.to_layer(shapely.get_coordinates(piece)) for piece in site.lines.pieces]
        lines = LineCollection(pieces, colors="saddlebrown", linewidths=1, label="Line to cross", zorder=1)
        axes.add_collection(lines, autolim=False)

    in_degrees = plane.gis.describe_crs(plane.crs).geographic
    axes.set_aspect(1 / math.cos(math.radians(plane.latitude)) if in_degrees else 1)
    axes.margins(0.08)
    axes.autoscale_view()
    axes.ticklabel_format(style="plain", useOffset=False)
    title = f"{OBJECTIVES[study.settings.objective]}: {approximate(study, result.objective)}"
    axes.set_title(title if result.valid else f"{title} (not valid)")
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return axes
