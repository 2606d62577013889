"""Outputs are written whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..errors import InputError
from ..formats.sources import PathText, is_geopackage, split_source
from ..settings import SETTINGS, Settings

_INDEXES = (".qix", ".sbn", ".sbx")  # a stale one hides new features
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", *_INDEXES)
_STAGE_PREFIX = ".windcable-"


def input_paths(settings: Settings) -> list[Path]:
    """The files that the settings name."""
    paths = []
    for key, setting in SETTINGS.items():
        if setting.is_source:
            value = getattr(settings, key)
            for source in value if isinstance(value, list | tuple) else [value]:
                if isinstance(source, str | os.PathLike):
                    paths.append(split_source(os.path.expanduser(source))[0])
    return [path for path in paths if os.path.exists(path)]


def check_output(path: PathText, inputs: Iterable[PathText]) -> None:
    """Refuse a path that is one of the inputs or cannot be written. Call this before the search."""
    path = Path(path)
    for source in inputs:
        source = split_source(source)[0]
        same = any(_same_file(mine, theirs) for mine in _with_parts(path) for theirs in _with_parts(source))
        if same or (_same_file(path.parent, source) and os.path.exists(path)):  # GDAL reads folders too
            raise InputError(f"The output {path} would overwrite the input {source}. Choose another name.")
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {path}: the folder {path.parent} does not exist. Create it first."
            )
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"Cannot write {path}: it is {kind}. Give a file's name.")
        for part in filter(Path.exists, _with_parts(path)):
            part.open("r+b").close()
            if not is_geopackage(path):  # that is changed in place
                part.replace(part)  # Windows lets a loaded layer be written to, but not replaced
        with _stage(path.resolve().parent) as folder:
            (folder / path.name).touch()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_whole(path: PathText, data: str | bytes) -> None:
    """Text is written as UTF-8."""
    with staged(path) as draft:
        draft.write_bytes(data.encode() if isinstance(data, str) else data)


@contextmanager
def staged(path: PathText) -> Iterator[Path]:
    """A path to write in place of this one. If all goes well, every file made beside it is moved over."""
    path = Path(path).resolve()
    try:
        with _stage(path.parent) as folder:
            yield folder / path.name
            _move_up(folder)
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def _stage(parent: Path) -> Iterator[Path]:
    """Not one of `tempfile`'s folders: on Windows, files keep its owner-only permissions when moved out."""
    folder = parent / f"{_STAGE_PREFIX}{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _move_up(folder: Path) -> None:
    """Put the folder's files in place of those in its parent: all of them, or none."""
    drafts = {draft: folder.with_name(draft.name) for draft in sorted(folder.iterdir())}
    for draft, old in drafts.items():
        if old.exists():
            old.open("r+b").close()
            shutil.copymode(old, draft)
    shapefiles = [old for old in drafts.values() if old.suffix.lower() == ".shp"]
    indexes = [path.with_suffix(index) for path in shapefiles for index in _INDEXES]
    with ExitStack() as undo:
        if len(drafts) > 1:  # one file is replaced in one step
            for old in filter(Path.exists, [*drafts.values(), *indexes]):
                undo.callback(old.replace(folder / f"{old.name}.old").replace, old)
        for draft, old in drafts.items():
            undo.callback(draft.replace(old).unlink)
        undo.pop_all()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Close it in other programs, "
        "remove it from the QGIS project, or choose another place."
    )


def _with_parts(path: Path) -> list[Path]:
    if path.suffix.lower() != ".shp":
        return [path]
    return [path.with_suffix(case(part)) for part in SHAPEFILE_PARTS for case in (str.lower, str.upper)]


def _same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False
