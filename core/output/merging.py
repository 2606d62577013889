"""Copy the layers of a draft GeoPackage into another, in one SQLite transaction.

QGIS or another program may have the target open. So the target is only ever reached through SQLite, whose
locks keep everyone's edits. It must never be opened as a plain file: closing any such handle drops all the
POSIX locks that this process holds on it (sqlite.org, "How To Corrupt An SQLite Database File", 2.2).
"""

import errno
import os
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError

OUR_MARK = "Made by windcable"  # tells our styles from those that a user saved
LOCK_TIMEOUT_S = 5
Row = dict[str, Any]

# The tables in which a GeoPackage describes its layers, each with a column `table_name`.
_REGISTRIES = (
    "gpkg_contents",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_data_columns",
    "gpkg_extensions",
)
_FIRST_CUSTOM_SRS_ID = 100_000  # as GDAL counts them


@contextmanager
def database(path: Path) -> Iterator[sqlite3.Connection]:
    """Connect to a GeoPackage. What is not committed is undone, and SQLite's errors are put plainly."""
    try:
        with closing(sqlite3.connect(path, timeout=LOCK_TIMEOUT_S)) as connection:
            yield connection
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_FULL:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
        if code == sqlite3.SQLITE_IOERR:
            raise OSError(errno.EIO, os.strerror(errno.EIO)) from None
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise InputError(
                f"Another program has locked {path.name}. Wait until it has finished, or choose another name."
            ) from None
        raise InputError(
            f"{path.name} cannot be used as a GeoPackage ({error}). Choose another name."
        ) from None


def has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def has_table(package: sqlite3.Connection, name: str) -> bool:
    return bool(package.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone())


def stored_fields(path: Path) -> dict[str, set[str]]:
    """Return the tables of a GeoPackage, if it exists, and their columns, in lower case."""
    if not has_content(path):
        return {}
    with database(path) as package:
        return _fields(package)


def merge_layers(draft: Path, target: Path, fields_before: dict[str, set[str]]) -> None:
    """Put each layer of the draft into the target, in place of any of its name. All other tables stay.

    Args:
        draft: A GeoPackage that only this run knows.
        target: The GeoPackage to change. It is created if it does not exist.
        fields_before: The target's `stored_fields` from before the draft was written. A table that another
            program has made since then is not replaced.
    """
    existed = target.exists()
    try:
        with database(draft) as source, database(target) as package:
            package.execute("BEGIN IMMEDIATE")
            fields_now = _fields(package)
            layers = [name for name in _layer_names(source) if name != "layer_styles"]
            for name in map(str.lower, layers):
                if name in fields_now and fields_now[name] != fields_before.get(name):
                    raise InputError(
                        f'Another program has just written a layer "{name}" to {target}. Choose another name.'
                    )
            _add_system_tables(source, package)
            srs_ids = _add_coordinate_systems(source, package)
            for name in layers:
                _drop_layer(package, name)
                _copy_layer(source, package, name, srs_ids)
                _copy_metadata(source, package, name)
                _copy_styles(source, package, name)
            package.commit()
    finally:
        if not existed and target.exists() and not has_content(target):
            target.unlink()


def _fields(package: sqlite3.Connection) -> dict[str, set[str]]:
    tables = package.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
    if tables:
        package.execute("SELECT 1 FROM gpkg_contents").close()  # any other database is refused
    return {
        table.lower(): {column.lower() for column in _columns(package, table)}
        for (table,) in tables
        if not table.startswith(("gpkg_", "rtree_", "sqlite_"))
    }


def _layer_names(package: sqlite3.Connection) -> list[str]:
    return [row["table_name"] for row in _rows(package, "gpkg_contents")]


def _add_system_tables(source: sqlite3.Connection, package: sqlite3.Connection) -> None:
    """Give the target those of the format's own tables that only the draft has."""
    if not has_table(package, "gpkg_contents"):
        for pragma in ("application_id", "user_version"):
            (value,) = source.execute(f"PRAGMA {pragma}").fetchone()
            package.execute(f"PRAGMA {pragma} = {value}")
    tables = [table["name"] for table in _rows(source, "sqlite_master", type="table")]
    own = [name for name in tables if name.startswith("gpkg_") or name == "layer_styles"]
    missing = [name for name in own if not has_table(package, name)]
    for name in missing:
        _create(source, package, name)
        _copy_triggers(source, package, name)
    for name in missing:
        for registry in ("gpkg_contents", "gpkg_extensions"):
            for row in _rows(source, registry, table_name=name):
                _insert(package, registry, row, "OR IGNORE")


def _create(source: sqlite3.Connection, package: sqlite3.Connection, table: str) -> None:
    package.execute(_rows(source, "sqlite_master", type="table", name=table)[0]["sql"])


def _add_coordinate_systems(source: sqlite3.Connection, package: sqlite3.Connection) -> dict[int, int]:
    """Return the target's id for each of the draft's coordinate systems. Custom ones may differ in id."""
    table = "gpkg_spatial_ref_sys"
    # An extension of the format adds these columns for systems that the older kind of WKT cannot describe.
    added = {"definition_12_063": "TEXT NOT NULL DEFAULT 'undefined'", "epoch": "DOUBLE"}
    for column in _columns(source, table):
        if column in added and column not in _columns(package, table):
            package.execute(f"ALTER TABLE {table} ADD COLUMN {column} {added[column]}")
            for row in _rows(source, "gpkg_extensions", table_name=table, column_name=column):
                _insert(package, "gpkg_extensions", row, "OR IGNORE")
    blank = {"definition_12_063": "undefined"} if "definition_12_063" in _columns(package, table) else {}

    ids = {}
    for system in _rows(source, table):
        known = {row["srs_id"]: _identity(row) for row in _rows(package, table)}
        srs_id = next((key for key, identity in known.items() if identity == _identity(system)), None)
        if srs_id is None:
            srs_id = system["srs_id"]
            if srs_id in known:
                srs_id = max(_FIRST_CUSTOM_SRS_ID, *known) + 1
            _insert(package, table, blank | system | {"srs_id": srs_id})
        ids[system["srs_id"]] = srs_id
    return ids


def _identity(system: Row) -> tuple[Any, ...]:
    """Two rows describe one coordinate system if they share its code, or without a code its definition."""
    authority = system["organization"].upper()
    if authority != "NONE" or system["srs_id"] <= 0:
        return authority, system["organization_coordsys_id"], system.get("epoch")
    return system["definition"], system.get("definition_12_063", "undefined"), system.get("epoch")


def _drop_layer(package: sqlite3.Connection, name: str) -> None:
    for row in _rows(package, "gpkg_contents", table_name=name):
        if row["data_type"] not in ("features", "attributes", "aspatial"):
            raise InputError(f'The GeoPackage has a raster named "{name}". Choose another name.')
    for geometry in _rows(package, "gpkg_geometry_columns", table_name=name):
        package.execute(f"DROP TABLE IF EXISTS {_quoted(_index_name(geometry))}")
    package.execute(f"DROP TABLE IF EXISTS {_quoted(name)}")
    references = _rows(package, "gpkg_metadata_reference", table_name=name)
    for registry in (*_REGISTRIES, "gpkg_metadata_reference"):
        _delete(package, registry, table_name=name)
    for reference in references:
        if not _rows(package, "gpkg_metadata_reference", md_file_id=reference["md_file_id"]):
            _delete(package, "gpkg_metadata", id=reference["md_file_id"])


def _copy_layer(
    source: sqlite3.Connection, package: sqlite3.Connection, name: str, srs_ids: dict[int, int]
) -> None:
    _create(source, package, name)
    geometries = _rows(source, "gpkg_geometry_columns", table_name=name)
    for feature in _rows(source, name):
        for geometry in geometries:
            column = geometry["column_name"]
            feature[column] = feature[column] and _with_srs_id(feature[column], srs_ids[geometry["srs_id"]])
        _insert(package, name, feature)
    for index in map(_index_name, geometries):
        if has_table(source, index):
            _create(source, package, index)
            for box in _rows(source, index):
                _insert(package, index, box)
    # The triggers come after the features, since they call functions that only GDAL has.
    _copy_triggers(source, package, name)
    for registry in _REGISTRIES:
        for row in _rows(source, registry, table_name=name):
            if row.get("srs_id") in srs_ids:
                row["srs_id"] = srs_ids[row["srs_id"]]
            _insert(package, registry, row)


def _with_srs_id(geometry: bytes, srs_id: int) -> bytes:
    """A geometry begins with "GP", a version, flags whose lowest bit is the byte order, and this id."""
    return geometry[:4] + struct.pack("<i" if geometry[3] & 1 else ">i", srs_id) + geometry[8:]


def _copy_metadata(source: sqlite3.Connection, package: sqlite3.Connection, name: str) -> None:
    for reference in _rows(source, "gpkg_metadata_reference", table_name=name):
        (metadata,) = _rows(source, "gpkg_metadata", id=reference["md_file_id"])
        new_id = _insert(package, "gpkg_metadata", metadata | {"id": None})
        _insert(package, "gpkg_metadata_reference", reference | {"md_file_id": new_id})


def _copy_styles(source: sqlite3.Connection, package: sqlite3.Connection, name: str) -> None:
    """Replace our earlier styles. A style that the user saved stays, and stays the default."""
    _delete(package, "layer_styles", f_table_name=name, description=OUR_MARK)
    has_default = any(style["useAsDefault"] for style in _rows(package, "layer_styles", f_table_name=name))
    for style in _rows(source, "layer_styles", f_table_name=name):
        is_default = style["useAsDefault"] and not has_default
        _insert(package, "layer_styles", style | {"id": None, "useAsDefault": is_default})
    _delete(package, "gpkg_ogr_contents", table_name="layer_styles")  # GDAL's count of its rows is now stale


def _copy_triggers(source: sqlite3.Connection, package: sqlite3.Connection, table: str) -> None:
    for trigger in _rows(source, "sqlite_master", type="trigger", tbl_name=table):
        package.execute(trigger["sql"])


def _index_name(geometry: Row) -> str:
    return f"rtree_{geometry['table_name']}_{geometry['column_name']}"


def _columns(package: sqlite3.Connection, table: str) -> list[str]:
    return [name for (name,) in package.execute("SELECT name FROM pragma_table_info(?)", [table])]


# SQL takes no parameters for the names of tables and columns. `_quoted` makes them safe in the text.


def _rows(package: sqlite3.Connection, table: str, /, **wanted: Any) -> list[Row]:
    """Return the rows that have the wanted values, in any letter case. A missing table has none."""
    if not _columns(package, table):
        return []
    query = f"SELECT * FROM {_quoted(table)} WHERE {_matching(wanted)}"  # nosec B608
    cursor = package.execute(query, list(wanted.values()))
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor]


def _delete(package: sqlite3.Connection, table: str, **wanted: Any) -> None:
    if _columns(package, table):
        query = f"DELETE FROM {_quoted(table)} WHERE {_matching(wanted)}"  # nosec B608
        package.execute(query, list(wanted.values()))


def _insert(package: sqlite3.Connection, table: str, row: Row, on_conflict: str = "") -> int | None:
    """Return the new row's id."""
    columns = ", ".join(map(_quoted, row))
    marks = ", ".join("?" * len(row))
    query = f"INSERT {on_conflict} INTO {_quoted(table)} ({columns}) VALUES ({marks})"  # nosec B608
    return package.execute(query, list(row.values())).lastrowid


def _matching(wanted: Row) -> str:
    return " AND ".join(f"{_quoted(column)} = ? COLLATE NOCASE" for column in wanted) or "1"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
