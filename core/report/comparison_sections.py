"""The report on a comparison: the verdict and the maps, how sure it is, and then the figures behind it."""

from ..model.comparison import (
    DESIGNS,
    PAPER,
    SEARCH_METHODS,
    SETTINGS_CASES,
    VARIANTS,
    Comparison,
    Row,
)
from ..model.result import Result
from ..output.missing_prices import missing_prices
from ..output.rounding import figure_format
from ..output.side_by_side import (
    LONGEST_NAME,
    best_results,
    comparison_table,
    families,
    findings,
    row_remarks,
    terms_table,
)
from ..output.verdict import (
    break_even_sentences,
    label_of,
    present_text,
    runner_up,
    threshold,
    unit_of,
    value_text,
    verdict_sentences,
)
from ..output.words import amount, percent, scale_of
from .charts import BreakEvenBar, break_even_bars, stacked_costs
from .comparison_runs import runs_sections
from .drawing import shortened
from .map import map_svg, maps_side_by_side
from .markup import Markup, bullets, join, note, section, table, tag

_NOUNS = {PAPER: "variant", DESIGNS: "design", SETTINGS_CASES: "case"}
_MOST_MAPS = 12


def comparison_title(comparison: Comparison) -> str:
    return "Comparison of " + " and ".join(dict.fromkeys(row.family for row in comparison.rows))


def comparison_sections(comparison: Comparison, warnings: Markup | None) -> Markup:
    """Return the body of the report. The box of `warnings` stands under the maps."""
    first, *others = verdict_sentences(comparison)
    is_clear = comparison.ranked and not any(round(entry.margin) for entry in comparison.too_close)
    look = "good" if is_clear else "warn" if comparison.ranked else "bad"
    grouped = families(comparison) or {SEARCH_METHODS: list(comparison.rows)}
    grouped = {family: rows for family, rows in grouped.items() if best_results(rows)}
    return join(
        tag("p", tag("b", first), (f" {sentence}" for sentence in others), class_=f"box {look}"),
        [_maps(comparison, family, rows) for family, rows in grouped.items()],
        warnings,
        _break_evens(comparison),
        _missing_prices(comparison),
        _results(comparison),
        [_costs(comparison, family, rows) for family, rows in grouped.items()],
        runs_sections(comparison),
        _whose_inputs(comparison),
    )


def _maps(comparison: Comparison, family: str, rows: list[Row]) -> Markup:
    study = comparison.study
    ranked = [entry for entry in comparison.ranked if entry.row in rows]
    if family == SEARCH_METHODS and ranked:
        found_by = note(f"Found by {ranked[0].row.name}: {amount(study, ranked[0].objective)}.")
        return section("The best layout", map_svg(ranked[0].result), found_by)

    standings = {
        entry.row: "+" + percent(entry.margin, comparison.ranked[0].objective, 2) for entry in ranked
    }
    standings |= {row: "the best" for row in comparison.ranking[:1] if row in rows}
    standings |= {row: "not valid" for row in rows if row.best_result and not row.valid}
    names = _picture_names(comparison)
    # Maps share a legend and a frame only where they share their cable types and their turbines.
    groups: dict[object, dict[str, Result]] = {}
    for row, standing in list(standings.items())[:_MOST_MAPS]:
        if result := row.best_result:
            alike = (
                *(kind.name for kind in result.study.catalogue.types),
                result.study.site.turbines_xy.tobytes(),
            )
            groups.setdefault(alike, {})[f"{names[row.name]}: {standing}"] = result
    meanings = [f"{row.name}: {VARIANTS[row.name].meaning}." for row in rows if row.is_variant]
    return section(
        f"Each {_NOUNS[family]}'s best layout" if family in _NOUNS else "The layouts",
        [tag("figure", maps_side_by_side(group)) for group in groups.values()],
        note(f"These are the best {_MOST_MAPS} of {len(standings)}.")
        if len(standings) > _MOST_MAPS
        else None,
        bullets(meanings) if meanings else None,
        whole=False,
    )


def _picture_names(comparison: Comparison) -> dict[str, str]:
    """Return names that fit into a picture. One that is cut short gets its number, so no two become alike."""
    names = {}
    for number, row in enumerate(comparison.rows, 1):
        name = row.name.replace("topology=", "")
        names[row.name] = (
            name if len(name) <= LONGEST_NAME else f"({number}) {shortened(name, LONGEST_NAME - 4)}"
        )
    return names


def _break_evens(comparison: Comparison) -> Markup | None:
    rival = runner_up(comparison)
    sentences = break_even_sentences(comparison)
    if rival is None or not sentences:
        return None
    study = comparison.study
    bars = [
        BreakEvenBar(
            label=label_of(found),
            unit=unit_of(found, study),
            present=found.present,
            present_text=present_text(found),
            value=found.value,
            value_text=value_text(found),
            above=found.above,
        )
        for found in rival.row.break_evens
    ]
    return section(
        "What would change the choice",
        tag("p", sentences[0]),
        break_even_bars(bars, comparison.ranking[0].name, rival.row.name),
        bullets(sentences[1:]),
        _all_break_evens(comparison),
        note(
            "A break-even moves one setting and holds all else, the cable types too. Layouts that are "
            "searched for the new value would both be a little cheaper."
        ),
    )


def _all_break_evens(comparison: Comparison) -> Markup | None:
    rows = [entry.row for entry in comparison.ranked if round(entry.margin) and entry.row.break_evens]
    if len(rows) < 2:
        return None
    columns = {found.key: found for row in rows for found in row.break_evens}
    header = [f"{label_of(found)}, {unit_of(found, comparison.study)}" for found in columns.values()]
    lines = []
    for row in rows:
        own = {found.key: threshold(found) for found in row.break_evens}
        lines.append([row.name, *(own.get(key, "-") for key in columns)])
    heading = tag("h3", f"Where each case would beat {comparison.ranking[0].name}")
    return join(heading, table(["Name", *header], lines))


def _missing_prices(comparison: Comparison) -> Markup | None:
    sentences = list(missing_prices(comparison))
    return section("Prices that this comparison lacks", bullets(sentences)) if sentences else None


def _results(comparison: Comparison) -> Markup:
    caption, (header, *rows) = comparison_table(comparison)
    caption += "."
    if "Converged, s" in header:
        caption += " The last gain of a run is given as a mean over the runs that converged."
    return section("Results", table(header, rows), note(caption), map(note, row_remarks(comparison)))


def _costs(comparison: Comparison, family: str, rows: list[Row]) -> Markup:
    names = _picture_names(comparison)
    costs = {names[name]: result.cost for name, result in best_results(rows).items()}
    first_total = next(iter(costs.values())).total
    divisor, _ = scale_of(comparison.study, first_total, money=True)
    unit, (header, *lines, total) = terms_table(comparison, rows)
    sentences = list(findings(comparison, rows))
    return section(
        f"The {family}, term by term",
        stacked_costs(costs, divisor, unit, figure_format(comparison.study, first_total / divisor, True)),
        table(header, lines, total=total),
        note(f"Costs are in {unit}, all priced with the full model."),
        bullets(sentences) if sentences else None,
    )


def _whose_inputs(comparison: Comparison) -> Markup | None:
    if not comparison.ranking or not any(row.changes and "=" in row.name for row in comparison.rows):
        return None
    return note(f"The heading of this report and the inputs below are those of {comparison.ranking[0].name}.")
