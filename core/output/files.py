"""Outputs are written whole or not at all, and never over an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..settings import SETTINGS, Settings

PathText = str | os.PathLike[str]

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
_STAGE_PREFIX = ".windcable-"


def split_source(source: PathText) -> tuple[Path, str | None]:
    """The file and the layer's name in `path|layername=NAME`."""
    path, marker, layer = os.fspath(source).partition("|layername=")
    return Path(path), layer if marker else None


def path_beside(cables: Path, layer: str) -> Path:
    """Where a format of one layer keeps another layer of the same result."""
    return cables.with_stem(f"{cables.stem}_{layer}")


def input_paths(settings: Settings) -> list[Path]:
    """The files that the settings name."""
    paths = []
    for key, setting in SETTINGS.items():
        if setting.kind in ("layer", "layers", "depth", "table"):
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
        if path.exists():
            path.open("r+b").close()
        with tempfile.TemporaryDirectory(prefix=_STAGE_PREFIX, dir=path.resolve().parent) as folder:
            (Path(folder) / path.name).touch()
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
        with tempfile.TemporaryDirectory(prefix=_STAGE_PREFIX, dir=path.parent) as folder:
            yield Path(folder) / path.name
            drafts = sorted(Path(folder).iterdir())
            for draft in drafts:
                if (old := path.with_name(draft.name)).exists():
                    old.open("r+b").close()  # a locked file stops the move before any part is replaced
                    shutil.copymode(old, draft)
            for draft in drafts:
                if draft.suffix.lower() == ".shp":
                    for index in (".qix", ".sbn", ".sbx"):  # a stale spatial index hides new features
                        path.with_name(draft.stem + index).unlink(missing_ok=True)
                draft.replace(path.with_name(draft.name))
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Close it in other programs, "
        "or choose another place."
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
