"""The report's sections on a comparison of methods and design variants."""

import numpy as np

from ..model.comparison import Comparison, Row
from ..model.cost import listed_terms
from ..model.result import Result
from ..output.summary import comparison_table
from ..output.words import OBJECTIVES, amount, percent, scale_of
from .charts import SERIES_COLOURS, Curve, box_plots, convergence, stacked_costs
from .map import map_svg, maps_side_by_side
from .markup import Markup, bullets, join, note, section, table

_VARIANTS = {
    "LA1": "substation, topology and cable types decided together",
    "LA2": "losses ignored, and the smallest legal cables",
    "LA3": "the substation at the farm's centre, or the nearest legal spot",
}
_CURVE_POINTS = 400


def comparison_sections(comparison: Comparison) -> Markup:
    caption, (header, *rows) = comparison_table(comparison)
    figures = section(
        "Results",
        table(header, rows),
        note(f"{caption}. Times and iterations are means; a run has converged at its last gain."),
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
    return join(figures, spread, charts, _layouts(found))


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


def _layouts(rows: list[Row]) -> Markup | None:
    results = {row.name: row.best_result for row in rows if row.best_result is not None}
    variants = {row.name: results[row.name] for row in rows if row.is_variant and row.name in results}
    if not results:
        return None
    if not variants:
        name, best = min(results.items(), key=lambda item: item[1].objective)
        found_by = note(f"Found by {name}: {amount(best.study, best.objective)}.")
        return join(section("The best layout", map_svg(best), found_by), _costs(results))
    titled = {f"{name}: {amount(r.study, r.objective)}": r for name, r in variants.items()}
    meanings = bullets(f"{name}: {_VARIANTS[name]}." for name in variants if name in _VARIANTS)
    return join(section("Each variant's best layout", maps_side_by_side(titled), meanings), _costs(variants))


def _costs(results: dict[str, Result]) -> Markup:
    costs = {name: result.cost for name, result in results.items()}
    reference, first = next(iter(results.items()))
    divisor, unit = scale_of(first.study, first.cost.total, money=True)
    rows = [
        ["Routes, km", *(f"{result.length_m / 1000:,.2f}" for result in results.values())],
        ["Feeders", *(str(result.feeders) for result in results.values())],
    ]
    rows += [
        [term.name.capitalize(), *(f"{getattr(cost, term.name) / divisor:,.2f}" for cost in costs.values())]
        for term in listed_terms(*costs.values())
    ]
    total = ["Life-cycle cost", *(f"{cost.total / divisor:,.2f}" for cost in costs.values())]
    against = [
        f"{name} {percent(abs(gap), first.cost.total, 2)} {'more' if gap >= 0 else 'less'}"
        for name, cost in list(costs.items())[1:]
        for gap in [cost.total - first.cost.total]
    ]
    return section(
        "Cost of the best layouts, term by term",
        stacked_costs(costs, divisor, unit),
        table(["", *costs], rows, total=total),
        note(
            f"In {unit}, all priced with the full model.",
            f" Against {reference}: {', '.join(against)}." if against else None,
        ),
    )
