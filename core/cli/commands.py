"""Each command, from checking its outputs to writing them."""

import os
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..control import Control, usable_cores
from ..errors import InputError
from ..gis.job import Job, own_layout
from ..gis.signals import stoppable
from ..gis.windio.document import is_plant
from ..gis.windio.export import check_plant_holds, plant_text
from ..gis.windio.saving import study_files
from ..gis.writing import check_format_holds, check_layers_output, layer_paths, rescuing_layers, write_layers
from ..output.files import check_output, staged
from ..output.layers import result_layers
from ..output.lists import LISTS, list_csv
from ..output.summary import comparison_csv, comparison_json, comparison_text, result_json, result_text
from ..report.page import comparison_html, result_html
from ..settings import SETTINGS
from ..settings.study_file import parse_override, study_file_text
from ..settings.together import warnings_of
from .pool import process_pool
from .terminal import Terminal

Texts = dict[Path, str | bytes]  # the files to write
_ENDINGS = {
    "report": (".html", ".htm"),
    "save_study": (".toml",),
    **dict.fromkeys(["output", *LISTS], (".csv",)),
}


def run(arguments: Namespace, control: Control, terminal: Terminal) -> bool:
    """Returns whether the outcome is valid."""
    layout = own_layout(arguments.study, arguments.layout) if arguments.command == "evaluate" else None
    job = Job(arguments.study, _overrides(arguments), layout)
    _check_outputs(arguments, job)
    study = job.site.study
    texts: Texts = {}
    if arguments.save_study and job.plant:
        texts |= study_files(job.plant, job.values, arguments.save_study)
        _check_outputs(arguments, job, texts)
    elif arguments.save_study:
        texts[arguments.save_study] = study_file_text(job.values, arguments.save_study.parent)
    if is_plant(arguments.output):
        check_plant_holds(study)
    elif arguments.output and arguments.command != "compare":
        check_format_holds(arguments.output, job.site.plane.crs)
    if arguments.command != "evaluate":
        # What is true of the study's keys need not be of a design's. The comparison says where it is.
        later = set(warnings_of(study.settings)) if getattr(arguments, "designs", False) else set()
        warnings = [line for line in study.warnings if line not in later]
        terminal.remarks(study.reading_notes, warnings, study.assumptions)
    with nullcontext(control) if arguments.command == "evaluate" else stoppable(control) as control:
        command = _compare if arguments.command == "compare" else _lay_out
        return command(arguments, job, control, terminal, texts)


def _lay_out(arguments: Namespace, job: Job, control: Control, terminal: Terminal, texts: Texts) -> bool:
    result = job.evaluate(control) if arguments.command == "evaluate" else job.optimize(control)
    terminal.remarks(result.study.reading_notes, result.warnings, result.study.assumptions)
    files, plane = [], job.site.plane
    layers = result_layers(result, plane)
    with rescuing_layers(layers, plane.crs, result.study), ExitStack() as drafts:
        if arguments.report:
            texts[arguments.report] = result_html(result)
        texts |= {path: list_csv(name, result, plane) for name in LISTS if (path := getattr(arguments, name))}
        if is_plant(arguments.output):
            texts[arguments.output], lost = plant_text(result, plane, job.plant)
            terminal.remarks((), lost)
            result = replace(result, warnings=(*result.warnings, *lost))
        _draft(texts, drafts)
        if arguments.output and not is_plant(arguments.output):
            files = write_layers(arguments.output, layers, plane.crs, result.study)
    lines = [result_text(result), *(f"Wrote {path}" for path in [*files, *texts])]
    if arguments.command == "optimize" and not arguments.output:
        lines.append("No layers were written. Add -o OUT.gpkg to keep them.")
    terminal.answer("\n".join(lines), result_json(result))
    return result.valid


def _compare(arguments: Namespace, job: Job, control: Control, terminal: Terminal, texts: Texts) -> bool:
    processes = usable_cores() if arguments.processes is None else arguments.processes
    if processes < 1:
        raise InputError(f"--processes is {processes}; give 1 or more.")
    methods = arguments.methods.split(",") if arguments.methods else None
    with process_pool(processes) if processes > 1 else nullcontext() as pool:
        comparison = job.compare(
            methods, arguments.variants, arguments.runs, control, pool, arguments.designs
        )
    terminal.remarks((), comparison.warnings)
    if arguments.report:
        texts[arguments.report] = comparison_html(comparison)
    if arguments.output:
        texts[arguments.output] = comparison_csv(comparison)
    with ExitStack() as drafts:
        _draft(texts, drafts)
    lines = [comparison_text(comparison), *(f"Wrote {path}" for path in texts)]
    terminal.answer("\n".join(lines), comparison_json(comparison))
    return True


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


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _check_outputs(arguments: Namespace, job: Job, saved: Iterable[Path] = ()) -> None:
    """The endings keep a slip from putting a report over someone's data. `saved` are the study's files."""
    taken: dict[str, str] = {}
    for option, endings in _ENDINGS.items():
        if (path := getattr(arguments, option, None)) is None:
            continue
        flag, files = f"--{option.replace('_', '-')}", [path]
        is_layout = option == "output" and arguments.command != "compare"
        if is_layout and not is_plant(path):
            check_layers_output(path, job.inputs)
            files = list(layer_paths(path).values())
        else:
            files += saved if option == "save_study" else ()
            for file in files:
                check_output(file, job.inputs)
            if not is_layout and path.suffix.lower() not in endings:
                raise InputError(f"{flag} is {path}; end its name in {endings[0]}.")
        for file in files:
            # Many disks take names that differ only in case for one file.
            if (other := taken.setdefault(os.path.realpath(file).lower(), flag)) != flag:
                raise InputError(f"{other} and {flag} would both write {file}. Give each a name of its own.")


def _draft(texts: Texts, drafts: ExitStack) -> None:
    """They are put in place as the stack closes, so a failure before then leaves none."""
    for path, text in texts.items():
        drafts.enter_context(staged(path)).write_bytes(text.encode() if isinstance(text, str) else text)
