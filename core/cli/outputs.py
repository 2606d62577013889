"""The files that a command's options ask for, which are checked before the search."""

from argparse import Namespace
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..gis.job import Job
from ..gis.windio.document import is_plant
from ..gis.windio.saving import study_files
from ..gis.writing import check_layers_output, layer_paths
from ..output.files import check_distinct, check_output
from ..output.lists import LISTS
from ..settings.study_file import study_file_text

Files = dict[Path, Callable[[], str | bytes]]  # each with the function that makes its content
_ENDINGS = {
    "report": (".html", ".htm"),
    "save_study": (".toml",),
    **dict.fromkeys(["output", *LISTS], (".csv",)),
}


def check_outputs(arguments: Namespace, job: Job, saved: Iterable[Path] = ()) -> None:
    """The endings keep a slip from putting a report over someone's data. `saved` are the study's files."""
    outputs = []
    for option, endings in _ENDINGS.items():
        if (path := getattr(arguments, option, None)) is None:
            continue
        flag = f"--{option.replace('_', '-')}"
        is_layout = option == "output" and arguments.command != "compare"
        if is_layout and not is_plant(path):
            check_layers_output(path, job.inputs)
            files = list(layer_paths(path).values())
        else:
            files = [path, *(saved if option == "save_study" else ())]
            for file in files:
                check_output(file, job.inputs)
            if not is_layout and path.suffix.lower() not in endings:
                raise InputError(f"{flag} is {path}; end its name in {endings[0]}.")
        outputs += [(flag, file, "") for file in files]
    check_distinct(outputs)


def saved_study(arguments: Namespace, job: Job) -> Files:
    """Return the files of --save-study, if it was given. A windIO plant needs its layers written too."""
    path = arguments.save_study
    if not path:
        return {}
    contents: dict[Path, str | bytes] = {}
    if job.plant:
        contents |= study_files(job.plant, job.values, path)
        check_outputs(arguments, job, contents)
    else:
        contents[path] = study_file_text(job.values, path.parent)
    return {file: partial(contents.__getitem__, file) for file in contents}
