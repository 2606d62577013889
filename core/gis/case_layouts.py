"""The best layout of each case of a comparison, as GeoPackages in one folder."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..model.comparison import Comparison, Row
from ..output.files import check_output
from .writing import check_layers_output, write_result


def layout_path(folder: Path, file_stem: str) -> Path:
    return folder / f"{file_stem}.gpkg"


def check_layouts_folder(folder: Path, file_stems: Iterable[str], inputs: list[Path]) -> None:
    """Refuse a folder whose files could not be written, or would replace an input. It need not exist yet."""
    if folder.is_dir():
        for stem in file_stems:
            check_layers_output(layout_path(folder, stem), inputs)
    elif folder.exists() or folder.suffix.lower() == ".gpkg":
        raise InputError(f"Cannot save the layouts in {folder}: each case gets a file, so name a folder.")
    else:
        check_output(folder, inputs)


def write_layouts(folder: Path, rows: Iterable[Row]) -> dict[str, Path]:
    """Return the file of each row that has a layout, by the row's name.

    A layout that cannot be written is saved elsewhere, and does not keep the rest from being written.
    """
    with suppress(OSError):  # each layout then fails, and says where it was saved instead
        folder.mkdir(exist_ok=True)
    paths = {}
    problems = []
    for row in rows:
        if row.best_result is not None and row.plane is not None:
            paths[row.name] = layout_path(folder, row.file_stem)
            try:
                write_result(row.best_result, row.plane, paths[row.name])
            except InputError as error:
                problems.append(str(error))
    if problems:
        raise InputError(" ".join(problems))
    return paths


def write_comparison(comparison: Comparison, files: Mapping[Path, Callable[[], str | bytes]]) -> None:
    """Write the table, the report and the like. If one fails, the cheapest layout is saved somewhere."""
    for row in [*comparison.ranking, *comparison.rows]:
        if row.best_result is not None and row.plane is not None:
            write_result(row.best_result, row.plane, None, files)
            return
