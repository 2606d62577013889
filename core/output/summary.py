"""Results as plain text, JSON objects and CSV."""

import csv
import io
from collections import Counter
from typing import Any

from ..model.comparison import Comparison, Row
from ..model.costs.cost import TERMS, listed_terms
from ..model.result import Result
from ..wording import counted
from .side_by_side import best_results, families, findings, terms_table
from .words import (
    OBJECTIVES,
    amount,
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
_LAYOUT_KEYS = ("length_m", "cable_m", "feeders", "ties", "crossings", "zone_m", "outage_gwh", "availability")
_COST_KEYS = (*(term.name for term in TERMS), "capex", "total")


def result_text(result: Result) -> str:
    """A short summary. The warnings are left to the caller, which has its own channel for them."""
    study, cost = result.study, result.cost
    divisor, unit = scale_of(study, cost.total, money=True)
    lines = [
        verdict(result),
        farm_line(study),
        _cables_line(result),
        f"Life-cycle cost: {amount(study, cost.total, money=True)}",
    ]
    amounts = {term.name: getattr(cost, term.name) for term in listed_terms(cost)}
    terms = [[name, f"{v / divisor:,.2f}", percent(v, cost.total)] for name, v in amounts.items()]
    lines += ["  " + line for line in _aligned(terms)]
    if study.settings.objective == "capex":
        lines.append(f"Capital cost, the objective: {cost.capex / divisor:,.2f} {unit}")
    lines.append(
        f"Yield: {result.aep_gwh:,.2f} GWh a year after wakes, of which the cables lose "
        f"{percent(result.loss_gwh, result.aep_gwh, 2)}"
    )
    lines.append(
        f"Faults: {result.outage_gwh:,.2f} GWh a year are expected to be lost; "
        f"availability {percent(result.availability, 1, 3)}"
    )
    lines += filter(None, (ties_sentence(result), bound_sentence(result), saving_sentence(result)))
    if not result.valid:
        rules = Counter(violation.rule for violation in result.violations)
        lines.append("Violations: " + ", ".join(f"{count} {rule}" for rule, count in rules.items()))
        lines += [f"  {v.rule}: {v.message}" for v in result.violations[:_LISTED_VIOLATIONS]]
        if (more := len(result.violations) - _LISTED_VIOLATIONS) > 0:
            lines.append(f"  and {more} more, in the report and the layer of violations")
    return "\n".join(map(_printable, lines))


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
        "currency": result.study.settings.currency,
        "violations": [
            {key: getattr(violation, key) for key in ("rule", "message", "value", "limit", "unit")}
            for violation in result.violations
        ],
        "warnings": list(result.warnings),
        "notes": list(result.study.notes),
        "seconds": result.seconds,
    }
    if result.lower_bound is not None or result.study.settings.bound:
        summary["lower_bound"] = result.lower_bound
    if result.start_objective is not None:
        summary["start_objective"] = result.start_objective
        summary["saving"] = float(result.start_objective - result.objective)
    return summary


def comparison_table(comparison: Comparison) -> tuple[str, list[list[str]]]:
    """A caption, and a header followed by the rows."""
    study = comparison.study
    divisor, unit = scale_of(study, max((row.worst or 0 for row in comparison.rows), default=0))
    least = min((row.mean for row in comparison.rows if row.mean is not None), default=0)
    table = [
        [
            "Name",
            "Best",
            "Mean",
            "Worst",
            "Mean above least",
            "Run, s",
            "Converged, iteration",
            "Converged, s",
        ]
    ]
    for row in comparison.rows:
        table.append(
            [
                row.name,
                *(_figure(value, ",.2f", divisor) for value in (row.best, row.mean, row.worst)),
                "-" if row.mean is None else percent(row.mean - least, least, 2),
                _figure(row.seconds, ",.1f"),
                _figure(row.converged_iteration, ",.0f"),
                _figure(row.converged_seconds, ",.1f"),
            ]
        )
    if any(row.failed_runs for row in comparison.rows):
        for line, failed in zip(
            table, ["Failed runs", *(r.failed_runs for r in comparison.rows)], strict=True
        ):
            line.append(str(failed))
    return f"{OBJECTIVES[study.settings.objective]} in {unit}, {counted(comparison.runs, 'run')} each", table


def comparison_text(comparison: Comparison) -> str:
    caption, table = comparison_table(comparison)
    lines = [caption, *_aligned(table)]
    lines += [f"{row.name} has no layout: {row.failure}" for row in comparison.rows if row.failure]
    for rows in families(comparison).values():
        if results := best_results(rows):
            unit, table = terms_table(results)
            lines += ["", f"The best layouts term by term, with costs in {unit}", *_aligned(table)]
            lines += findings(rows)
    return "\n".join(map(_printable, lines))


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "rows": [_row_json(row) for row in comparison.rows],
        "runs": comparison.runs,
        "warnings": list(comparison.warnings),
        "seconds": comparison.seconds,
    }


def comparison_records(comparison: Comparison) -> list[dict[str, Any]]:
    """A flat record for each method or variant, with its best layout's figures and cost terms."""
    settings = comparison.study.settings
    unit = "m" if settings.objective == "length" else settings.currency
    return [
        {key: getattr(row, key) for key in _ROW_KEYS}
        | {"unit": unit, **_layout_figures(row.best_result)}
        | {key: row.best_result and getattr(row.best_result.cost, key) for key in _COST_KEYS}
        | {"currency": settings.currency, "failure": row.failure}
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
    return {key: result and getattr(result, key) for key in _LAYOUT_KEYS}


def _row_json(row: Row) -> dict[str, Any]:
    summary = {key: getattr(row, key) for key in _ROW_KEYS} | {"objectives": list(row.objectives)}
    if row.best_result is None:
        return summary | {"failure": row.failure}
    return summary | _layout_figures(row.best_result) | {"cost": row.best_result.cost.as_dict()}


def _figure(value: float | None, form: str, divisor: float = 1.0) -> str:
    return "-" if value is None else format(value / divisor, form)


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table]


def _printable(line: str) -> str:
    """Ids come from users' files, and a control character in one would drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in line)
