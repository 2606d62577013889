"""Each command, from checking its outputs to writing them. Each returns whether its outcome is valid."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from ..control import Control, usable_cores
from ..errors import InputError
from ..gis.case_layouts import check_layouts_folder, write_comparison, write_layouts
from ..gis.job import Job, comparison_job, own_layout
from ..gis.signals import stoppable
from ..gis.windio.document import is_plant
from ..gis.windio.export import check_plant_holds, plant_text
from ..gis.writing import check_format_holds, write_result
from ..model.farm.study import Study
from ..model.result import Result
from ..output.lists import LISTS, list_csv
from ..output.summary import comparison_csv, comparison_json, comparison_text, result_json, result_text
from ..output.words import amount
from ..report.page import comparison_html, result_html
from ..settings import SETTINGS
from ..settings.study_file import parse_override
from ..wording import counted
from .outputs import Files, check_outputs, saved_study
from .pool import process_pool
from .terminal import Terminal


def run(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    return _COMMANDS[arguments.command](arguments, control, terminal)


def _optimize(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    job = Job(arguments.study, _overrides(arguments))
    files = _prepare_layout_files(arguments, job)
    _introduce(job.site.study, terminal)
    with stoppable(control) as control:
        return _deliver(job.optimize(control), arguments, job, terminal, files)


def _evaluate(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    job = Job(
        arguments.study, _overrides(arguments), own_layout(arguments.study, arguments.layout, "evaluate")
    )
    files = _prepare_layout_files(arguments, job)
    return _deliver(job.evaluate(control), arguments, job, terminal, files)


def _revise(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    job = Job(arguments.study, _overrides(arguments), own_layout(arguments.study, arguments.layout, "revise"))
    files = _prepare_layout_files(arguments, job)
    earlier = job.earlier()
    _introduce(earlier.study, terminal)
    with stoppable(control) as control:
        return _deliver(job.revise(earlier, control), arguments, job, terminal, files)


def _compare(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    from ..comparing import case_warnings  # loads the search, which `evaluate` can do without

    processes = usable_cores() if arguments.processes is None else arguments.processes
    if processes < 1:
        raise InputError(f"--processes is {processes}; give 1 or more.")
    vary = _varied(arguments)
    layouts = arguments.layouts or None
    job = comparison_job(arguments.study, _overrides(arguments), vary, layouts)
    cases = job.cases(arguments.methods, arguments.variants, arguments.designs, vary, layouts)
    check_outputs(arguments, job)
    if arguments.save_layouts:
        check_layouts_folder(arguments.save_layouts, [case.file_stem for case in cases], job.inputs)
    files = saved_study(arguments, job)
    for case in cases:
        terminal.notes(case.study.reading_notes, case.study.assumptions)
    terminal.warn(case_warnings(job.site.study, cases))
    terminal.objective_text = partial(amount, cases[0].study)

    with stoppable(control) as control:
        with process_pool(processes) if processes > 1 else nullcontext() as pool:
            comparison = job.compare(cases, arguments.runs, control, pool)
        terminal.warn(comparison.warnings)
        if arguments.report:
            files[arguments.report] = partial(comparison_html, comparison)
        if arguments.output:
            files[arguments.output] = partial(comparison_csv, comparison)
        try:
            saved = write_layouts(arguments.save_layouts, comparison.rows) if arguments.save_layouts else {}
        finally:
            write_comparison(comparison, files)
    lines = [comparison_text(comparison), "", *(f"Wrote {path}" for path in [*saved.values(), *files])]
    if not saved and any(case.layout is None for case in cases) and not terminal.quiet:
        lines.append("No layouts were written. Add --save-layouts FOLDER to keep them.")
    summary = comparison_json(comparison)
    for row in summary["rows"]:
        if row["name"] in saved:
            row["file"] = str(saved[row["name"]])
    terminal.answer("\n".join([*lines, *_hint(comparison.study, terminal)]).rstrip(), summary)
    return bool(comparison.ranking)


_COMMANDS: dict[str, Callable[[Namespace, Control, Terminal], bool]] = {
    "optimize": _optimize,
    "evaluate": _evaluate,
    "revise": _revise,
    "compare": _compare,
}


def _prepare_layout_files(arguments: Namespace, job: Job) -> Files:
    """Check the outputs of a command that ends with one layout, and return the files that are known now."""
    check_outputs(arguments, job)
    site = job.site
    if is_plant(arguments.output):
        check_plant_holds(site.study)
    elif arguments.output:
        check_format_holds(arguments.output, site.plane.crs)
    return saved_study(arguments, job)


def _introduce(study: Study, terminal: Terminal) -> None:
    """Say what is known before a search, while the user can still stop it."""
    terminal.notes(study.reading_notes, study.assumptions)
    terminal.warn(study.warnings)
    terminal.objective_text = partial(amount, study)


def _deliver(result: Result, arguments: Namespace, job: Job, terminal: Terminal, files: Files) -> bool:
    """Write a layout's files, and print its summary."""
    terminal.notes(result.study.reading_notes, result.study.assumptions)
    terminal.warn(result.warnings)
    plane = job.site.plane
    layers_path = arguments.output
    left_out: list[str] = []

    def plant() -> str:
        text, warnings = plant_text(result, plane, job.plant)
        left_out.extend(warnings)
        return text

    if is_plant(layers_path):
        files = {layers_path: plant} | files
        layers_path = None
    if arguments.report:
        files[arguments.report] = partial(result_html, result, plane)
    for name in LISTS:
        if path := getattr(arguments, name):
            files[path] = partial(list_csv, name, result, plane)
    written = write_result(result, plane, layers_path, files)
    terminal.warn(left_out)
    result = replace(result, warnings=(*result.warnings, *left_out))
    lines = [result_text(result), *(f"Wrote {path}" for path in written)]
    if arguments.command != "evaluate" and not arguments.output:
        lines.append("No layers were written. Add -o OUT.gpkg to keep them.")
    terminal.answer("\n".join([*lines, *_hint(result.study, terminal)]), result_json(result))
    return result.valid


def _hint(study: Study, terminal: Terminal) -> list[str]:
    """The notes are left out of a run, but not that there are any."""
    if terminal.verbose or terminal.quiet:
        return []
    defaults = counted(len(study.assumptions), "default")
    return [f"--verbose and the report show how each input was read, and the {defaults} in force."]


def _overrides(arguments: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for key, value in map(parse_override, arguments.set):
        # A second layer must not drop the first.
        if SETTINGS[key].kind == "layers" and overrides.get(key) and value:
            value = [*_as_list(overrides[key]), *_as_list(value)]
        overrides[key] = value
    return overrides | {
        key: value for key, value in vars(arguments).items() if key in SETTINGS and value is not None
    }


def _varied(arguments: Namespace) -> dict[str, list[object]]:
    """Return the values of each --vary. They are parted by commas, unless they are written as a list."""
    vary: dict[str, list[object]] = {}
    for text in arguments.vary:
        if "=" not in text:
            raise InputError(f"--vary {text} has no values. Write them as in electrical.voltage_kv=66,132.")
        key, given = parse_override(text)
        vary.setdefault(key, []).extend(given.split(",") if isinstance(given, str) else _as_list(given))
    return vary


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]
