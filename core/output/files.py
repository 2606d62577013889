"""Outputs are written whole or not at all, and never over an input.

No existing output is ever opened here. It may be a database that QGIS holds: see `merging.py`.
"""

import errno
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..errors import InputError
from ..formats.sources import PathText, is_geopackage, split_source
from ..settings import SETTINGS, Settings
from .merging import merge_layers, stored_fields

_INDEXES = (".qix", ".sbn", ".sbx")  # a stale one hides new features
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", *_INDEXES)
_STAGE_PREFIX = ".windcable-"
_DATABASES = (".gpkg", ".sqlite", ".sqlite3", ".db")  # these are changed in place
_BLOCK_BYTES = 4096
_DRAFT_BYTES = 4 * 2**20  # more than the layers of a large farm take
_SQLITE_FAILURES = {"database or disk is full": errno.ENOSPC, "disk I/O error": errno.EIO}


def input_paths(settings: Settings) -> list[Path]:
    """Return the files that the settings name."""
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
            _check_writable(part)
            if part.suffix.lower() not in _DATABASES:
                part.replace(part)  # Windows lets a loaded layer be written to, but not replaced
        with _stage(path.resolve().parent) as folder:
            (folder / path.name).touch()
            _check_space(folder)
    except OSError as error:
        raise _unwritable(path, error) from None


def check_distinct(outputs: Iterable[tuple[str, PathText, str]]) -> None:
    """Refuse two outputs that would go to one place.

    Names that differ only in letter case count as one, as they do on macOS and Windows.

    Args:
        outputs: For each output, what the user calls it, its file, and its table in a GeoPackage or "".
    """
    files: dict[str, tuple[str, str]] = {}
    places: dict[tuple[str, str], str] = {}
    for label, path, table in outputs:
        spelling = os.path.realpath(path)
        file = unicodedata.normalize("NFC", spelling).casefold()
        first_label, first_spelling = files.setdefault(file, (label, spelling))
        other = places.setdefault((file, table.casefold()), label)
        if first_spelling != spelling:
            raise InputError(
                f"{first_label} and {label} would both write {path}, since many disks ignore letter case. "
                "Give each a name of its own."
            )
        if other != label:
            place = f'the layer "{table}" of {path}' if table else path
            raise InputError(f"{other} and {label} would both write {place}. Give each a name of its own.")


def write_whole(path: PathText, data: str | bytes) -> None:
    """Write a file, or leave the old one as it was. Text is written as UTF-8."""
    with staged(path) as draft:
        draft.write_bytes(data.encode() if isinstance(data, str) else data)


@contextmanager
def staged(path: PathText) -> Iterator[Path]:
    """Give the path of a draft to write in place of this file.

    If all goes well, the draft and every file made beside it take the place of the old ones. A GeoPackage's
    draft starts empty, and its layers join those of the old file.
    """
    is_package = is_geopackage(Path(path))
    path = Path(path).resolve()
    try:
        fields_before = stored_fields(path) if is_package else {}
        with _stage(path.parent) as folder:
            try:
                yield folder / path.name
            except Exception as error:
                # On a full disk, GDAL quotes the SQL that failed, or only reports a later step's failure.
                for words, number in _SQLITE_FAILURES.items():
                    if words in str(error):
                        raise OSError(number, words) from None
                _check_space(folder, _DRAFT_BYTES)  # SQLite has given back what it had taken
                raise
            _check_space(folder)  # some of GDAL's drivers cut a file short without a word
            if is_package:
                merge_layers(folder / path.name, path, fields_before)
            else:
                _move_up(folder)
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def _stage(parent: Path) -> Iterator[Path]:
    """Make a folder for drafts. On Windows, files moved out of one of `tempfile`'s would stay private."""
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
            _check_writable(old)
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


def _check_writable(path: Path) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


def _check_space(folder: Path, size_bytes: int = _BLOCK_BYTES) -> None:
    """Raise `OSError` if the disk is full. Unlike a count of free bytes, a trial also notices a quota."""
    trial = folder / f"{_STAGE_PREFIX}trial"
    trial.write_bytes(bytes(size_bytes))
    trial.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return InputError(f"Cannot write {path}: the disk is full. Free some space, or choose another disk.")
    if error.errno in (errno.EIO, errno.EFBIG):
        return InputError(
            f"Cannot write {path}: the disk did not take the data. Check its free space, or choose another."
        )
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
