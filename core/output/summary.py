"""Results as plain text, JSON objects and CSV."""

import csv
import io
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..model.comparison import Comparison, Row
from ..model.costs.cost import TERMS, listed_terms
from ..model.result import Result
from ..model.revision import RevisedResult
from ..settings.keys import full_name
from ..wording import counted
from .changes import changes_json, revision_lines
from .missing_prices import missing_prices
from .plain_text import aligned, printable
from .rounding import approximate, figure_format, more_or_less
from .side_by_side import comparison_table, families, findings, row_remarks, terms_table
from .verdict import break_even_sentences, verdict_sentences
from .words import (
    bound_sentence,
    farm_line,
    more_cable,
    percent,
    saving_sentence,
    scale_of,
    ties_sentence,
    verdict,
)

_LISTED_VIOLATIONS = 20
_CONVERGENCE = {
    True: "The search converged.",
    False: "The search did not converge, so a longer one may find a better layout.",
    None: "",
}
_ROW_KEYS = (
    "name",
    "best",
    "mean",
    "worst",
    "seconds",
    "converged_iteration",
    "converged_seconds",
    "failed_runs",
)
_STATE_KEYS = ("valid", "converged", "layout_from")
_LAYOUT_KEYS = ("length_m", "cable_m", "feeders", "ties", "crossings", "zone_m", "outage_gwh", "availability")
_COST_KEYS = (*(term.name for term in TERMS), "capex", "total")


def result_text(result: Result) -> str:
    """A short summary. The warnings are left to the caller, which has its own channel for them."""
    study, cost = result.study, result.cost
    divisor, unit = scale_of(study, cost.total, money=True)
    form = figure_format(study, cost.total / divisor, money=True)
    lines = [
        " ".join([verdict(result), _CONVERGENCE[result.converged]]).strip(),
        farm_line(study),
        _cables_line(result),
        f"Life-cycle cost: {approximate(study, cost.total, money=True)}",
    ]
    amounts = {term.name: getattr(cost, term.name) for term in listed_terms(cost)}
    terms = [[name, format(v / divisor, form), percent(v, cost.total)] for name, v in amounts.items()]
    lines += ["  " + line for line in aligned(terms)]
    if cost.export or cost.substations:
        lines.append(f"The array alone, without substations and export: {cost.array / divisor:{form}} {unit}")
    if study.settings.objective == "capex":
        lines.append(f"Capital cost, the objective: {cost.capex / divisor:{form}} {unit}")
    lines += _other_substation_counts(result)
    lines.append(
        f"Yield: {result.aep_gwh:,.2f} GWh a year after wakes, of which the cables lose "
        f"{percent(result.loss_gwh, result.aep_gwh, 2)}"
    )
    lines.append(
        f"Faults: {result.outage_gwh:,.2f} GWh a year are expected to be lost; "
        f"availability {percent(result.availability, 1, 3)}"
    )
    lines += filter(None, (ties_sentence(result), bound_sentence(result), saving_sentence(result)))
    if isinstance(result, RevisedResult):
        lines += revision_lines(result)
    if not result.valid:
        rules = Counter(violation.rule for violation in result.violations)
        lines.append("Violations: " + ", ".join(f"{count} {rule}" for rule, count in rules.items()))
        lines += [f"  {v.rule}: {v.message}" for v in result.violations[:_LISTED_VIOLATIONS]]
        if (more := len(result.violations) - _LISTED_VIOLATIONS) > 0:
            lines.append(f"  and {more} more, in the report and the layer of violations")
    return "\n".join(map(printable, lines))


def _other_substation_counts(result: Result) -> Iterator[str]:
    """Say what each other number costs, and whether the next higher one is still an open question."""
    built = len(result.layout.substations_xy)
    if result.substation_counts and max(dict(result.substation_counts)) == built < result.study.count:
        yield f"With {counted(built + 1, 'substation')}: not tried, and it may be cheaper"
    for count, objective in result.substation_counts:
        if count == built:
            continue
        outcome = "no layout was found"
        if objective is not None:
            outcome = more_or_less(result.study, objective - result.objective)
        yield f"With {counted(count, 'substation')}: {outcome}"


def _cables_line(result: Result) -> str:
    line = f"{counted(len(result.cables) - result.ties, 'cable')} in {counted(result.feeders, 'feeder')}"
    if result.ties:
        line += f" and {counted(result.ties, 'tie')}"
    line += f", {result.length_m / 1000:,.2f} km"
    if more_cable(result):
        line += f" of route and {result.cable_m / 1000:,.2f} km of cable"
    if result.zone_m:
        line += f"; {result.zone_m / 1000:,.2f} km in cost zones"
    if result.crossings:
        line += f"; {counted(result.crossings, 'crossing')}"
    return line


def result_json(result: Result) -> dict[str, Any]:
    summary = {
        "valid": result.valid,
        "objective": float(result.objective),
        **_layout_figures(result),
        "aep_gwh": result.aep_gwh,
        "cost": {term: float(value) for term, value in result.cost.as_dict().items()},
        "array_cost": float(result.cost.array),
        "currency": result.study.settings.currency,
        "converged": result.converged,
        "violations": _violations_json(result),
        "warnings": list(result.warnings),
        "notes": list(result.study.notes),
        "seconds": result.seconds,
    }
    if result.lower_bound is not None or result.study.settings.bound:
        summary["lower_bound"] = result.lower_bound
    if result.substation_counts:
        summary["substation_counts"] = [
            {"substations": count, "objective": objective} for count, objective in result.substation_counts
        ]
    if isinstance(result, RevisedResult):
        summary["changes"] = changes_json(result)
    if result.start_objective is not None:
        summary["start_objective"] = result.start_objective
        summary["saving"] = float(result.start_objective - result.objective)
    return summary


def comparison_text(comparison: Comparison) -> str:
    """The verdict, the table of all rows, their costs term by term, and how sure the verdict is."""
    caption, table = comparison_table(comparison)
    lines = [*verdict_sentences(comparison), "", caption, *aligned(table)]
    lines += row_remarks(comparison)
    for rows in families(comparison).values():
        if any(row.best_result for row in rows):
            unit, table = terms_table(comparison, rows)
            lines += ["", f"The best layouts term by term, with costs in {unit}", *aligned(table)]
            lines += findings(comparison, rows)
    if sentences := break_even_sentences(comparison):
        lines += ["", sentences[0], *(f"  {sentence}" for sentence in sentences[1:])]
    if missing := list(missing_prices(comparison)):
        lines += ["", "Prices that this comparison lacks:", *(f"  {sentence}" for sentence in missing)]
    return "\n".join(map(printable, lines))


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    ranking = comparison.ranking
    return {
        "rows": [_row_json(row) for row in comparison.rows],
        "cheapest": ranking[0].name if ranking else None,
        "too_close": [entry.row.name for entry in comparison.too_close],
        "break_even": _break_even_json(ranking[1]) if len(ranking) > 1 else [],
        "missing_prices": list(missing_prices(comparison)),
        "currency": comparison.study.settings.currency,
        "runs": comparison.runs,
        "warnings": list(comparison.warnings),
        "seconds": comparison.seconds,
    }


def comparison_records(comparison: Comparison) -> list[dict[str, Any]]:
    """A flat record for each row, with its best layout's figures and cost terms."""
    settings = comparison.study.settings
    unit = "m" if settings.objective == "length" else settings.currency
    return [
        {key: getattr(row, key) for key in _ROW_KEYS}
        | {"unit": unit, **_layout_figures(row.best_result)}
        | {key: row.best_result and getattr(row.best_result.cost, key) for key in _COST_KEYS}
        | {"currency": settings.currency, "failure": row.failure}
        | {key: getattr(row, key) for key in _STATE_KEYS}
        for row in comparison.rows
    ]


def comparison_csv(comparison: Comparison) -> str:
    """The records, in whole units of the currency or in metres."""
    records, text = comparison_records(comparison), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(records[0])
    writer.writerows(map(csv_cell, record.values()) for record in records)
    return text.getvalue()


def csv_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def _layout_figures(result: Result | None) -> dict[str, Any]:
    figures = {key: result and getattr(result, key) for key in _LAYOUT_KEYS}
    return figures | {"substation_count": result and len(result.layout.substations_xy)}


def _row_json(row: Row) -> dict[str, Any]:
    summary = {key: getattr(row, key) for key in (*_ROW_KEYS, *_STATE_KEYS)}
    summary["objectives"] = list(row.objectives)
    summary["settings"] = {full_name(key): _value_json(value) for key, value in row.changes.items()}
    if row.best_result is None:
        return summary | {"failure": row.failure}
    return summary | {
        **_layout_figures(row.best_result),
        "cost": row.best_result.cost.as_dict(),
        "array_cost": row.best_result.cost.array,
        "violations": _violations_json(row.best_result),
        "break_even": _break_even_json(row),
    }


def _value_json(value: object) -> object:
    if isinstance(value, tuple):
        return [_value_json(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if isinstance(value, str | int | float | None) else "data that was not in a file"


def _break_even_json(row: Row) -> list[dict[str, Any]]:
    return [
        {"key": full_name(found.key), "value": found.value, "present": found.present}
        for found in row.break_evens
        if found.value is not None
    ]


def _violations_json(result: Result) -> list[dict[str, Any]]:
    keys = ("rule", "message", "value", "limit", "unit")
    return [{key: getattr(violation, key) for key in keys} for violation in result.violations]
