"""The report's sections on a comparison of methods and design variants."""

import numpy as np

from ..model.comparison import DESIGNS, PAPER, VARIANTS, Comparison, Row
from ..model.result import Result
from ..output.side_by_side import best_results, families, findings, terms_table
from ..output.summary import comparison_table
from ..output.words import OBJECTIVES, amount, scale_of
from .charts import SERIES_COLOURS, Curve, box_plots, convergence, stacked_costs
from .map import map_svg, maps_side_by_side
from .markup import Markup, bullets, join, note, section, table, tag

_NOUNS = {PAPER: "variant", DESIGNS: "design"}
_CURVE_POINTS = 400


def comparison_sections(comparison: Comparison) -> Markup:
    caption, (header, *rows) = comparison_table(comparison)
    figures = section(
        "Results",
        table(header, rows),
        note(f"{caption}. Times and iterations are means; a run has converged at its last gain."),
        [
            note(tag("b", row.name), f" has no layout: {row.failure}")
            for row in comparison.rows
            if row.failure
        ],
    )
    found = [row for row in comparison.rows if row.objectives]
    if not found:
        return figures
    study = comparison.study
    divisor, unit = scale_of(study, max(max(row.objectives) for row in found))
    title = f"{OBJECTIVES[study.settings.objective]}, {unit}"
    colours = {row.name: SERIES_COLOURS[i % len(SERIES_COLOURS)] for i, row in enumerate(found)}
    spread = section(
        "Spread of the runs",
        box_plots({row.name: np.array(row.objectives) / divisor for row in found}, colours, title),
        note("A dot is a run. Boxes show the quartiles and the median, and whiskers the extremes."),
    )
    # LA2 searches by another measure than it is priced by, so its curve would mislead.
    searches = [row for row in found if not row.is_variant] or [row for row in found if row.name != "LA2"]
    swarms = [row for row in searches if not row.is_variant and row.name != "hybrid"]
    charts = []
    for heading, clock, own in (("by iteration", "iteration", swarms), ("in time", "seconds", searches)):
        curves = [
            c for row in own if (c := _median_curve(row, clock, comparison, divisor, colours[row.name]))
        ]
        if curves:
            chart = convergence(curves, clock.capitalize(), title, {}, whole_x=clock == "iteration")
            charts.append(
                section(
                    f"Convergence {heading}",
                    chart,
                    note("The median, over the runs, of the best layout so far."),
                )
            )
    return join(figures, _layouts(comparison), spread, charts)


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


def _layouts(comparison: Comparison) -> Markup:
    parts = []
    for family, rows in families(comparison).items():
        if results := best_results(rows):
            titled = {f"{name}: {amount(r.study, r.objective)}": r for name, r in results.items()}
            meanings = bullets(f"{name}: {VARIANTS[name].meaning}." for name in results)
            parts.append(_costs(f"The {family}, term by term", results, list(findings(rows))))
            parts.append(section(f"Each {_NOUNS[family]}'s best layout", maps_side_by_side(titled), meanings))
    if parts:
        return join(parts)
    results = best_results(comparison.rows)
    name, best = min(results.items(), key=lambda item: item[1].objective)
    found_by = note(f"Found by {name}: {amount(best.study, best.objective)}.")
    costs = _costs("Cost of the best layouts, term by term", results, list(findings(comparison.rows)))
    return join(section("The best layout", map_svg(best), found_by), costs)


def _costs(title: str, results: dict[str, Result], sentences: list[str]) -> Markup:
    first = next(iter(results.values()))
    divisor, _ = scale_of(first.study, first.cost.total, money=True)
    unit, (header, *rows, total) = terms_table(results)
    return section(
        title,
        stacked_costs({name: result.cost for name, result in results.items()}, divisor, unit),
        table(header, rows, total=total),
        note(f"Costs are in {unit}, all priced with the full model."),
        bullets(sentences) if sentences else None,
    )
