"""How every door writes into a GeoPackage: other layers stay, and the file changes whole or not at all."""

import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError
from ..formats.sources import is_geopackage
from .files import staged
from .layers import FIELDS
from .replacing import is_ours
from .styles import store_styles

_PATIENCE_S = 5  # for another program's lock


def stored_fields(path: Path) -> dict[str, set[str]]:
    """The tables of a GeoPackage, if it exists, and their columns, in lower case."""
    if not _has_content(path):
        return {}
    with _database(path) as package:
        package.execute("SELECT 1 FROM gpkg_contents")
        tables = package.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
        columns = "SELECT lower(name) FROM pragma_table_info(?)"
        return {
            table.lower(): {name for (name,) in package.execute(columns, [table])}
            for (table,) in tables
            if not table.startswith(("gpkg_", "rtree_", "sqlite_"))
        }


def taken_tables(path: Path) -> dict[str, bool]:
    """Which of a result's layers the GeoPackage has by name, and whether each may be replaced."""
    stored = stored_fields(path)
    return {layer: is_ours(layer, stored[layer]) for layer in FIELDS if layer in stored}


def check_closed(path: Path) -> None:
    """For doors outside QGIS: an editor would save its stale features over the new ones."""
    if Path(f"{path.resolve()}-wal").exists():
        raise InputError(f"{path} is open in another program. Close it there, or choose another name.")


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A path to write in place of any file. For a GeoPackage that exists, it is a copy with all its layers.

    A QGIS project may have that GeoPackage open, so SQLite moves the draft back, in one transaction.
    """
    if not (is_geopackage(path) and _has_content(path)):
        with staged(path) as draft:
            yield draft
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, _database(path) as original:
        draft = Path(folder, path.name)
        with closing(sqlite3.connect(draft)) as copy:
            _copy(original, copy)
        yield draft
        with closing(sqlite3.connect(draft)) as copy:
            _copy(copy, original)


def finish_table(draft: Path, table: str, styles: dict[str, str], description: str = "") -> None:
    """Add what GDAL's writers leave out."""
    with _database(draft) as package, package:
        package.execute("UPDATE gpkg_contents SET description = ? WHERE table_name = ?", [description, table])
        if styles:
            store_styles(package, table, styles)
        if package.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_ogr_contents'").fetchone():
            package.execute(
                "DELETE FROM gpkg_ogr_contents WHERE table_name = 'layer_styles'"
            )  # a stale count


def description_of(path: Path, table: str) -> str:
    if not _has_content(path):
        return ""
    with _database(path) as package:
        query = "SELECT description FROM gpkg_contents WHERE lower(table_name) = lower(?)"
        return next((str(text or "") for (text,) in package.execute(query, [table]).fetchall()), "")


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    deadline = time.monotonic() + _PATIENCE_S

    def give_up(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() > deadline:
            raise sqlite3.OperationalError("another program has locked it")

    source.backup(target, progress=give_up)


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=_PATIENCE_S)) as database:
            yield database
    except sqlite3.Error as error:
        raise InputError(
            f"{path.name} cannot be used as a GeoPackage ({error}). Choose another name."
        ) from None


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0
