"""The best layouts of a comparison, term by term."""

from collections.abc import Iterator, Sequence

from ..model.comparison import VARIANTS, Comparison, Row
from ..model.costs.cost import listed_terms
from ..model.result import Result
from .words import amount, percent, scale_of


def families(comparison: Comparison) -> dict[str, list[Row]]:
    """The variants, grouped by the question that they answer."""
    grouped: dict[str, list[Row]] = {}
    for row in comparison.rows:
        if row.is_variant:
            grouped.setdefault(VARIANTS[row.name].family, []).append(row)
    return grouped


def best_results(rows: Sequence[Row]) -> dict[str, Result]:
    return {row.name: row.best_result for row in rows if row.best_result is not None}


def terms_table(results: dict[str, Result]) -> tuple[str, list[list[str]]]:
    """The unit of money, and a header followed by the rows. The last is the total."""
    layouts = list(results.values())
    costs = [layout.cost for layout in layouts]
    divisor, unit = scale_of(layouts[0].study, costs[0].total, money=True)
    table = [
        ["", *results],
        ["Routes, km", *(f"{layout.length_m / 1000:,.2f}" for layout in layouts)],
        ["Cable, km", *(f"{layout.cable_m / 1000:,.2f}" for layout in layouts)],
        ["Feeders", *(str(layout.feeders) for layout in layouts)],
        ["Ties", *(str(layout.ties) for layout in layouts)],
        *(
            [["Crossings", *(str(layout.crossings) for layout in layouts)]]
            if layouts[0].study.site.lines
            else []
        ),
        ["Lost to faults, GWh a year", *(f"{layout.outage_gwh:,.2f}" for layout in layouts)],
        ["Availability", *(percent(layout.availability, 1, 3) for layout in layouts)],
    ]
    money = {term.name: term.name.capitalize() for term in listed_terms(*costs)} | {
        "total": "Life-cycle cost"
    }
    table += [
        [title, *(f"{getattr(cost, name) / divisor:,.2f}" for cost in costs)] for name, title in money.items()
    ]
    return unit, table


def findings(rows: Sequence[Row]) -> Iterator[str]:
    """For each row after the first with a layout: is it worth what it costs to build?"""
    found = [(row, row.best_result) for row in rows if row.best_result is not None]
    for row, result in found[1:]:
        first, base = found[0]
        capex, total = result.cost.capex - base.cost.capex, result.cost.total - base.cost.total
        built, run, in_all = (_more_or_less(base, gap) for gap in (capex, total - capex, total))
        sentence = (
            f"Against {first.name}, {row.name} costs {built} to build and {run} afterwards: "
            f"{in_all} in all ({percent(abs(total), base.cost.total, 2)})."
        )
        if result.study.may_tie and not base.study.may_tie and not result.ties:
            sentence += (
                " It has no tie, as none was found that pays, so any difference is the search's chance."
            )
        spread = max(max(r.objectives) - min(r.objectives) for r in (row, first))
        if abs(result.objective - base.objective) < spread:
            sentence += " Their runs differ among themselves by more."
        yield sentence
    if len(found) > 1 and any(len(row.objectives) == 1 for row, _ in found):
        yield "A single run does not show how much of a difference is chance."


def _more_or_less(base: Result, gap: float) -> str:
    return (
        f"{amount(base.study, abs(gap), money=True)} {'more' if gap > 0 else 'less'}"
        if round(gap)
        else "the same"
    )
