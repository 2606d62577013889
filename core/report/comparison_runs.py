"""The report's charts of how the runs of a comparison went."""

import numpy as np

from ..model.comparison import LAYOUTS, SEARCH_METHODS, Comparison, Row
from ..output.side_by_side import short_names
from ..output.words import OBJECTIVES, scale_of
from .charts import SERIES_COLOURS, Curve, box_plots, convergence
from .markup import Markup, join, note, section

_CURVE_POINTS = 400


def runs_sections(comparison: Comparison) -> Markup | None:
    found = [row for row in comparison.rows if row.objectives and row.family != LAYOUTS]
    if not found:
        return None
    study = comparison.study
    divisor, unit = scale_of(study, max(max(row.objectives) for row in found))
    title = f"{OBJECTIVES[study.settings.objective]}, {unit}"
    colours = {row.name: SERIES_COLOURS[i % len(SERIES_COLOURS)] for i, row in enumerate(found)}
    parts = []
    if comparison.runs > 1:
        short = short_names(comparison)
        samples = {short[row.name]: np.array(row.objectives) / divisor for row in found}
        parts.append(
            section(
                "Spread of the runs",
                box_plots(samples, {short[name]: colour for name, colour in colours.items()}, title),
                note("A dot is a run. Boxes show the quartiles and the median, and whiskers the extremes."),
            )
        )
    methods = [row for row in found if row.family == SEARCH_METHODS]
    swarms = [row for row in methods if row.changes.get("method") != "hybrid"]
    # A search that ignores losses goes by another measure than it is priced by, so its curve would mislead.
    searches = methods or [row for row in found if not row.changes.get("ignore_losses")]
    for heading, clock, own in (("by iteration", "iteration", swarms), ("in time", "seconds", searches)):
        curves = [
            curve
            for row in own
            if (curve := _median_curve(row, clock, comparison, divisor, colours[row.name]))
        ]
        if curves:
            chart = convergence(curves, clock.capitalize(), title, {}, whole_x=clock == "iteration")
            caption = note("The median, over the runs, of the best layout so far.")
            parts.append(section(f"Convergence {heading}", chart, caption))
    return join(parts)


def _median_curve(row: Row, clock: str, comparison: Comparison, divisor: float, colour: str) -> Curve | None:
    runs = [
        np.array([(getattr(step, clock), step.objective) for step in run]) for run in row.histories if run
    ]
    if not runs:
        return None
    end = max(run[:, 0].max() for run in runs)
    if clock == "seconds":
        end = max(end, row.seconds)
    elif comparison.study.settings.time_limit_s is None:
        end = max(end, comparison.study.settings.iterations)
    x = np.linspace(0, end, _CURVE_POINTS)
    y = np.median([np.where(run[:, :1] <= x, run[:, 1:], np.inf).min(axis=0) for run in runs], axis=0)
    legal = np.isfinite(y)
    return Curve(row.name, x[legal], y[legal] / divisor, colour) if legal.any() else None
