"""What a GeoPackage holds of a result beside its features: styles, an abstract and the run's settings."""

import sqlite3
from pathlib import Path

from ..errors import InputError
from .files import staged
from .layers import FIELDS
from .merging import OUR_MARK, database, has_content, has_table, stored_fields
from .replacing import is_ours

__all__ = ["check_closed", "drafted", "finish_table", "record_in", "stored_fields", "taken_tables"]
drafted = staged

_RECORD_STANDARD = "urn:windcable:settings"
_CABLES_ABSTRACT = "Array cables from windcable. The file also holds the settings that they were priced with."
# This is the table that QGIS makes when it saves a style in a GeoPackage.
_STYLES_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')))"""
# These are the tables of the format's metadata extension.
_METADATA_TABLES = {
    "gpkg_metadata": """id INTEGER CONSTRAINT m_pk PRIMARY KEY ASC NOT NULL,
        md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL,
        mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT ''""",
    "gpkg_metadata_reference": """reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT,
        row_id_value INTEGER, timestamp DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        md_file_id INTEGER NOT NULL, md_parent_id INTEGER,
        CONSTRAINT crmr_mfi_fk FOREIGN KEY (md_file_id) REFERENCES gpkg_metadata(id),
        CONSTRAINT crmr_mpi_fk FOREIGN KEY (md_parent_id) REFERENCES gpkg_metadata(id)""",
}
_METADATA_EXTENSION = ("gpkg_metadata", "http://www.geopackage.org/spec120/#extension_metadata", "read-write")


def taken_tables(path: Path) -> dict[str, bool]:
    """Return which of a result's layers the GeoPackage has by name, and whether each may be replaced."""
    stored = stored_fields(path)
    return {layer: is_ours(layer, stored[layer]) for layer in FIELDS if layer in stored}


def check_closed(path: Path) -> None:
    """Outside QGIS, refuse a file that is open elsewhere: an editor would save its old features over ours."""
    if Path(f"{path.resolve()}-wal").exists():
        raise InputError(f"{path} is open in another program. Close it there, or choose another name.")


def finish_table(draft: Path, table: str, styles: dict[str, str], record: str = "") -> None:
    """Add what GDAL's writers leave out to a layer that has just been written to a new file.

    Args:
        draft: The GeoPackage.
        table: The layer's name in it.
        styles: QML by the style's name, the default first.
        record: For the cables, the run's settings, from `own_settings.settings_record`.
    """
    with database(draft) as package, package:
        if styles:
            _store_styles(package, table, styles)
        if record:
            _store_record(package, table, record)


def record_in(path: Path, table: str) -> str:
    """Return the text that may hold a layer's settings. Up to version 0.2.0, that was its description."""
    if not has_content(path):
        return ""
    with database(path) as package:
        found: list[tuple[str | None]] = []
        if has_table(package, "gpkg_metadata_reference"):
            found += package.execute(
                "SELECT metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id "
                "WHERE md_standard_uri = ? AND lower(table_name) = lower(?)",
                [_RECORD_STANDARD, table],
            )
        found += package.execute(
            "SELECT description FROM gpkg_contents WHERE lower(table_name) = lower(?)", [table]
        )
    return str(found[0][0] or "") if found else ""


def _store_styles(package: sqlite3.Connection, table: str, styles: dict[str, str]) -> None:
    package.execute(_STYLES_TABLE)
    package.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    package.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
        "styleName, styleQML, useAsDefault, description) "
        "SELECT '', '', table_name, column_name, ?, ?, ?, ? FROM gpkg_geometry_columns WHERE table_name = ?",
        [(name, qml, place == 0, OUR_MARK, table) for place, (name, qml) in enumerate(styles.items())],
    )


def _store_record(package: sqlite3.Connection, table: str, record: str) -> None:
    """QGIS shows a layer's description as its abstract, so that gets a sentence and the JSON goes apart."""
    package.execute(
        "UPDATE gpkg_contents SET description = ? WHERE table_name = ?", [_CABLES_ABSTRACT, table]
    )
    for name, columns in _METADATA_TABLES.items():
        if not has_table(package, name):
            package.execute(f"CREATE TABLE {name} ({columns})")
            # GDAL has made this table, for the layer's spatial index.
            package.execute(
                "INSERT INTO gpkg_extensions VALUES (?, NULL, ?, ?, ?)", [name, *_METADATA_EXTENSION]
            )
    stored = package.execute(
        "INSERT INTO gpkg_metadata VALUES (NULL, 'dataset', ?, 'application/json', ?)",
        [_RECORD_STANDARD, record],
    )
    package.execute(
        "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
        "VALUES ('table', ?, ?)",
        [table, stored.lastrowid],
    )
