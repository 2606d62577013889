"""The tables of a comparison: its rows, and their best layouts term by term."""

from collections.abc import Iterator, Sequence

from ..model.comparison import LAYOUTS, PAPER, SEARCH_METHODS, SETTINGS_CASES, Comparison, Row
from ..model.costs.cost import listed_terms
from ..model.result import Result
from ..wording import counted
from .rounding import figure_format, more_or_less
from .words import OBJECTIVES, percent, scale_of

_LONGEST_HEADER = 64  # if the rows' names together are longer, the rows get numbers to head columns with
LONGEST_NAME = 30  # what fits over a small map and beside a bar
_YES_OR_NO = {True: "yes", False: "no", None: "-"}


def families(comparison: Comparison) -> dict[str, list[Row]]:
    """Return the rows that stand side by side: the paper's variants, and all others but the methods."""
    variants = [row for row in comparison.rows if row.family == PAPER]
    others = [row for row in comparison.rows if row.family not in (PAPER, SEARCH_METHODS)]
    kinds = {row.family for row in others}
    grouped = {PAPER: variants, kinds.pop() if len(kinds) == 1 else SETTINGS_CASES: others}
    return {family: rows for family, rows in grouped.items() if rows}


def best_results(rows: Sequence[Row]) -> dict[str, Result]:
    return {row.name: row.best_result for row in rows if row.best_result is not None}


def short_names(comparison: Comparison) -> dict[str, str]:
    """Return what heads each row's column: its name, or its number where the names are long."""
    names = [row.name for row in comparison.rows]
    if sum(map(len, names)) <= _LONGEST_HEADER and max(map(len, names), default=0) <= LONGEST_NAME:
        return {name: name for name in names}
    return {name: f"({number})" for number, name in enumerate(names, 1)}


def comparison_table(comparison: Comparison) -> tuple[str, list[list[str]]]:
    """Return a caption, and a header followed by the rows. Columns that would say nothing are left out."""
    study, rows = comparison.study, comparison.rows
    largest = max((row.worst or row.best or 0 for row in rows), default=0)
    divisor, unit = scale_of(study, largest)
    form = figure_format(study, largest / divisor)

    def figures(values: Sequence[float | None], form: str = form, divisor: float = divisor) -> list[str]:
        return ["-" if value is None else format(value / divisor, form) for value in values]

    short = short_names(comparison)
    columns = {
        "Name": [name if head == name else f"{head} {name}" for name, head in short.items()],
        "Best": figures([row.best for row in rows]),
    }
    is_searched = any(row.family != LAYOUTS for row in rows)
    if is_searched and comparison.runs > 1:
        columns["Mean"] = figures([row.mean for row in rows])
        columns["Worst"] = figures([row.worst for row in rows])
    if any(row.family in (SEARCH_METHODS, PAPER) for row in rows):
        means = [row.mean if row.valid else None for row in rows]
        least = min((mean for mean in means if mean is not None), default=0)
        columns["Mean above least"] = ["-" if m is None else percent(m - least, least, 2) for m in means]
        columns["Run, s"] = figures([row.seconds for row in rows], ",.1f", 1)
        columns["Converged, iteration"] = figures([row.converged_iteration for row in rows], ",.0f", 1)
        columns["Converged, s"] = figures([row.converged_seconds for row in rows], ",.1f", 1)
    else:
        ranked = comparison.ranked
        above = {entry.row: percent(entry.margin, ranked[0].objective, 2) for entry in ranked}
        columns["Above the best"] = [above.get(row, "not valid" if row.best_result else "-") for row in rows]
        if is_searched:
            columns["Run, s"] = figures([row.seconds for row in rows], ",.1f", 1)
            columns["Converged"] = [_YES_OR_NO[row.converged] for row in rows]
    if any(row.failed_runs for row in rows):
        columns["Failed runs"] = [str(row.failed_runs) for row in rows]
    caption = f"{OBJECTIVES[study.settings.objective]} in {unit}"
    if is_searched:
        caption += f", {counted(comparison.runs, 'run')} each"
    return caption, [list(columns), *map(list, zip(*columns.values(), strict=True))]


def row_remarks(comparison: Comparison) -> Iterator[str]:
    for row in comparison.rows:
        if row.failure:
            yield f"{row.name} has no layout: {row.failure}"
        elif row.layout_from:
            yield f"{row.name} takes the layout of {row.layout_from}, as its own search found none better."


def terms_table(comparison: Comparison, rows: Sequence[Row]) -> tuple[str, list[list[str]]]:
    """Return the unit of money, and a header followed by a line for each figure. The last is the total."""
    results = best_results(rows)
    layouts = list(results.values())
    costs = [layout.cost for layout in layouts]
    divisor, unit = scale_of(comparison.study, costs[0].total, money=True)
    form = figure_format(comparison.study, costs[0].total / divisor, money=True)
    short = short_names(comparison)
    table = [
        ["", *(short[name] for name in results)],
        ["Routes, km", *(f"{layout.length_m / 1000:,.2f}" for layout in layouts)],
        ["Cable, km", *(f"{layout.cable_m / 1000:,.2f}" for layout in layouts)],
        ["Number of substations", *(str(len(layout.layout.substations_xy)) for layout in layouts)],
        ["Feeders", *(str(layout.feeders) for layout in layouts)],
        ["Ties", *(str(layout.ties) for layout in layouts)],
    ]
    if any(layout.study.site.lines for layout in layouts):
        table.append(["Crossings", *(str(layout.crossings) for layout in layouts)])
    table.append(["Lost to faults, GWh a year", *(f"{layout.outage_gwh:,.2f}" for layout in layouts)])
    table.append(["Availability", *(percent(layout.availability, 1, 3) for layout in layouts)])

    terms = [term.name for term in listed_terms(*costs)]
    titles = {name: name.capitalize() for name in terms if name not in ("export", "substations")}
    if len(titles) < len(terms):
        titles["array"] = "The array alone"
        titles |= {name: name.capitalize() for name in terms}
    titles["total"] = "Life-cycle cost"
    for name, title in titles.items():
        table.append([title, *(format(getattr(cost, name) / divisor, form) for cost in costs)])
    return unit, table


def findings(comparison: Comparison, rows: Sequence[Row]) -> Iterator[str]:
    """Yield for each valid row after the first: is it worth what it costs to build?"""
    found = [(row, row.best_result) for row in rows if row.best_result is not None and row.valid]
    short = short_names(comparison)
    for row, result in found[1:]:
        first, base = found[0]
        capex = result.cost.capex - base.cost.capex
        total = result.cost.total - base.cost.total
        gaps = (capex, total - capex, total)
        built, run, in_all = (more_or_less(base.study, gap, money=True) for gap in gaps)
        sentence = (
            f"Against {short[first.name]}, {short[row.name]} costs {built} to build and {run} afterwards: "
            f"{in_all} in all ({percent(abs(total), base.cost.total, 2)})."
        )
        if result.study.may_tie and not base.study.may_tie and not result.ties:
            sentence += " It has no tie, as none was found that pays."
        if round(total) and abs((row.best or 0) - (first.best or 0)) < max(row.spread, first.spread):
            sentence += " Their runs differ among themselves by more."
        yield sentence
