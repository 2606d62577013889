"""Whole reports: one HTML file each, with no script and nothing to fetch."""

from collections.abc import Collection
from importlib.resources import files

from ..model.comparison import Comparison
from ..model.farm.study import Study
from ..model.result import Result
from ..model.revision import RevisedResult
from ..output.words import OBJECTIVES, bound_sentence, farm_line, saving_sentence, verdict
from ..projection.plane import Plane
from ..wording import counted
from .comparison_sections import comparison_sections, comparison_title
from .diagram import diagram_section
from .faults import faults_section, ties_section
from .inputs import inputs_sections
from .layout_sections import (
    cost_section,
    cost_table,
    crossings_section,
    feeders_sections,
    key_figures,
    materials_section,
    search_section,
    yield_section,
)
from .map import map_svg
from .markup import Markup, bullets, join, tag
from .revision_sections import revision_sections
from .rules import rules_section, violations_section
from .setting_names import with_labels
from .substation_sections import counts_section, substations_section

_HEAD = Markup(
    '<meta charset="utf-8"/><meta name="viewport" content="width=device-width, initial-scale=1"/>'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\"/>"
)
# Apart from the style sheet, which also goes into notebooks and must not restyle their page.
_PAGE_STYLE = Markup(
    "body{margin:0;background:#eef1f4}main{max-width:900px;margin:24px auto;padding:44px min(52px,5vw)}"
    "@page{size:A4;margin:15mm 14mm 17mm;"
    "@bottom-right{content:counter(page) ' / ' counter(pages);font:8pt sans-serif;color:#5b6b7a}}"
    "@media print{body{background:none}main{max-width:none;margin:0;padding:0}}"
)


def result_html(result: Result, plane: Plane | None = None) -> str:
    """Return the report on one layout. With the farm's plane, it gives the substations' coordinates."""
    return _page(
        "Revised array cable layout" if isinstance(result, RevisedResult) else "Array cable layout",
        result.study,
        _overview(result),
        violations_section(result),
        revision_sections(result),
        cost_section(result),
        substations_section(result, plane),
        counts_section(result),
        materials_section(result),
        crossings_section(result),
        yield_section(result),
        faults_section(result),
        ties_section(result),
        rules_section(result),
        search_section(result),
        diagram_section(result),
        feeders_sections(result),
    )


def comparison_html(comparison: Comparison) -> str:
    """The report on several cases of one farm."""
    body = comparison_sections(comparison, _warnings(comparison.warnings))
    voltages_kv = {row.best_result.study.settings.voltage_kv for row in comparison.rows if row.best_result}
    return _page(comparison_title(comparison), comparison.study, body, voltages_kv=voltages_kv)


def notebook_html(result: Result) -> str:
    """Return the map and a summary, as a fragment for a notebook's cell."""
    parts = [_overview(result), cost_table(result), violations_section(result)]
    return str(tag("div", _style(), parts, class_="windcable", style="max-width:760px;padding:4px 16px 16px"))


def _overview(result: Result) -> Markup:
    claims = [f" {claim}" for claim in (bound_sentence(result), saving_sentence(result)) if claim]
    if result.converged is False:
        claims.append(" The search did not converge, so a longer one may find a better layout.")
    if result.warnings:
        claims.append(f" See {counted(len(set(result.warnings)), 'warning')} under the map.")
    return join(
        tag("p", tag("b", verdict(result)), claims, class_="box " + ("good" if result.valid else "bad")),
        key_figures(result),
        tag("figure", map_svg(result)),
        _warnings(result.warnings),
    )


def _warnings(warnings: tuple[str, ...]) -> Markup | None:
    return (
        tag("div", tag("b", "Warnings"), bullets(map(with_labels, warnings)), class_="box warn")
        if warnings
        else None
    )


def _style() -> Markup:
    return tag("style", Markup(files(__package__).joinpath("report.css").read_text(encoding="utf-8")))


def _page(title: str, study: Study, *parts: object, voltages_kv: Collection[float] = ()) -> str:
    settings = study.settings
    voltages = " or ".join(f"{kv:g}" for kv in sorted(voltages_kv or [settings.voltage_kv]))
    subject = f"{farm_line(study)}, {voltages} kV. Objective: {OBJECTIVES[settings.objective].lower()}."
    head = tag("head", _HEAD, tag("title", title), tag("style", _PAGE_STYLE), _style())
    header = tag("header", tag("span", "windcable"), tag("h1", title), tag("p", subject))
    body = tag("body", tag("main", header, *parts, inputs_sections(study), class_="windcable"))
    return "<!DOCTYPE html>\n" + tag("html", head, body, lang="en") + "\n"
