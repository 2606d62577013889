"""The report's sections on a revision: the maps of before and after, and what changed."""

from ..model.costs.cost import listed_terms
from ..model.result import Result
from ..model.revision import RevisedResult
from ..output.changes import revision_sentences
from ..output.materials import bill_of_materials
from ..output.words import scale_of
from .map import revision_maps
from .markup import Markup, join, note, section, table, tag


def revision_sections(result: Result) -> Markup | None:
    if not isinstance(result, RevisedResult):
        return None
    overview = section(
        "What changed",
        tag("p", " ".join(revision_sentences(result))),
        tag("figure", revision_maps(result)),
    )
    if not any(change.reason for change in result.changes):
        return overview
    return join(overview, _cables_section(result), _cost_section(result), _materials_section(result))


def _cables_section(result: RevisedResult) -> Markup:
    rows = [
        (
            change.name,
            f"F{change.feeder}" if change.feeder else "",
            change.kind,
            " → ".join(dict.fromkeys(filter(None, (change.old_type, change.new_type)))),
            f"{change.survey_m:,.0f}" if change.survey_m else "",
            change.reason,
        )
        for change in result.changes
        if change.reason
    ]
    header = ["Cable", "Feeder", "Change", "Type", "To survey, m", "Reason"]
    total = ["All", "", "", "", f"{result.new_route_m:,.0f}", ""]
    return section(
        "Changed cables",
        table(header, rows, text=(0, 1, 2, 3, 5), total=total, class_="rules"),
        note("A route is to be surveyed wherever it runs more than 0.5 m from every earlier cable."),
        whole=len(rows) < 25,
    )


def _cost_section(result: RevisedResult) -> Markup:
    before = result.before.cost
    after = result.cost
    divisor, unit = scale_of(result.study, after.total, money=True)

    def row(name: str) -> list[str]:
        figures = _figures(getattr(before, name) / divisor, getattr(after, name) / divisor, 2)
        return [name.capitalize(), *figures]

    remark = "Before is the earlier layout between the structures that it was drawn for, at today's prices."
    if not result.is_comparable:
        remark += " It is not a legal layout of today's farm, so a lower figure after is no saving."
    rows = [row(term.name) for term in listed_terms(before, after)]
    return section(
        "Change in the life-cycle cost",
        table([unit, "Before", "After", "Change"], rows, total=row("total")),
        note(remark),
    )


def _materials_section(result: RevisedResult) -> Markup:
    # For each item and its unit: the quantity before and after, and the change in cost.
    items: dict[tuple[str, str], list[float]] = {}
    for column, layout in ((1, result), (0, result.before)):
        for item in bill_of_materials(layout):
            own = items.setdefault(
                (f"{item.kind.name} cable" if item.kind else item.name, item.unit), [0, 0, 0]
            )
            own[column] += item.quantity
            own[2] += item.cost if column else -item.cost
    rows = [
        [name, unit, *_figures(before, after, 0), _signed(cost, 0)]
        for (name, unit), (before, after, cost) in items.items()
    ]
    header = [
        "Item",
        "Unit",
        "Before",
        "After",
        "Change",
        f"Change in cost, {result.study.settings.currency}",
    ]
    total = ["Capital cost", "", "", "", "", _signed(result.cost.capex - result.before.cost.capex, 0)]
    return section("Change in the bill of materials", table(header, rows, text=(0, 1), total=total))


def _figures(before: float, after: float, decimals: int) -> list[str]:
    return [f"{before:,.{decimals}f}", f"{after:,.{decimals}f}", _signed(after - before, decimals)]


def _signed(value: float, decimals: int) -> str:
    return f"{value:+,.{decimals}f}" if round(value, decimals) else "0"
