"""Writing into a GeoPackage that others use too."""

import errno
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest
from layer_files import turbines
from windcable import InputError
from windcable.output import merging
from windcable.output.files import check_output, staged
from windcable.output.geopackage import finish_table, record_in

WRITE = (
    "import sqlite3, sys; "
    "sqlite3.connect(sys.argv[1], timeout=0).executescript(f'CREATE TABLE {sys.argv[2]} AS SELECT 42 AS n')"
)


def commit_from_another_process(path, table):
    return subprocess.run([sys.executable, "-c", WRITE, path, table], capture_output=True).returncode == 0


def query(path, sql):
    with closing(sqlite3.connect(path)) as package:
        return package.execute(sql).fetchall()


def put(path, frame, name, styles=None, record=""):
    with staged(path) as draft:
        frame.to_file(draft, layer=name)
        finish_table(draft, name, styles or {}, record)


@pytest.fixture
def package(tmp_path):
    turbines().to_file(path := tmp_path / "project.gpkg", layer="survey")
    return path


@pytest.mark.parametrize("name", ["held.gpkg", "held.sqlite"])
def test_the_check_keeps_this_process_its_lock(package, name):
    path = package.rename(package.with_name(name))
    with closing(sqlite3.connect(path)) as editor:
        editor.execute("BEGIN IMMEDIATE")
        check_output(path, [])
        assert not commit_from_another_process(path, "intruder")


def test_writing_keeps_this_process_its_lock_and_its_later_edits(package):
    """QGIS holds a GeoPackage in WAL mode. Without its lock, the next program to close deletes the log."""
    with closing(sqlite3.connect(package)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; CREATE TABLE edits (n)")
        check_output(package, [])
        put(package, turbines(), "ours")
        assert commit_from_another_process(package, "first")
        assert package.with_name("project.gpkg-wal").exists()
        editor.executescript("INSERT INTO edits VALUES (1)")
    assert query(package, "SELECT (SELECT n FROM edits), (SELECT count(*) FROM ours)") == [(1, 6)]


@pytest.mark.parametrize("exists", [True, False])
def test_what_another_program_commits_meanwhile_stays(tmp_path, exists):
    path = tmp_path / "project.gpkg"
    if exists:
        turbines().to_file(path, layer="survey")
    with staged(path) as draft:
        turbines().to_file(draft, layer="ours")
        turbines().iloc[:2].to_file(path, layer="theirs")
        assert commit_from_another_process(path, "notes")
    assert query(path, "SELECT n FROM notes") == [(42,)]
    assert [len(gpd.read_file(path, layer=name)) for name in ("theirs", "ours")] == [2, 6]


def test_a_table_of_our_name_that_appears_meanwhile_is_not_replaced(package):
    with pytest.raises(InputError, match='just written a layer "cables"'), staged(package) as draft:
        turbines().to_file(draft, layer="cables")
        assert commit_from_another_process(package, "Cables")
    assert query(package, "SELECT n FROM cables") == [(42,)]


def test_a_lock_that_lasts_is_named(package, monkeypatch):
    monkeypatch.setattr(merging, "LOCK_TIMEOUT_S", 0.01)
    with closing(sqlite3.connect(package)) as editor:
        editor.execute("BEGIN IMMEDIATE")
        with pytest.raises(InputError, match="Another program has locked project.gpkg"):
            put(package, turbines(), "ours")


def test_a_replaced_layer_has_a_working_index_and_leaves_nothing_of_the_old(package):
    put(package, turbines(), "Ours", {"Old": "<qgis/>"}, "old record")
    put(package, turbines().iloc[:4], "ours", {"New": "<qgis/>"}, "new record")
    turbines().iloc[5:].to_file(package, layer="ours", mode="a")
    east = gpd.read_file(package, layer="ours", bbox=(501_500, 6_099_000, 503_000, 6_102_000))
    assert east.name.tolist() == ["A3", "B3"]
    assert pyogrio.read_info(package, layer="ours")["features"] == 5
    assert query(package, "SELECT styleName, useAsDefault FROM layer_styles") == [("New", 1)]
    assert query(package, "SELECT metadata FROM gpkg_metadata") == [("new record",)]
    assert record_in(package, "OURS") == "new record"
    assert query(package, "PRAGMA integrity_check") == [("ok",)]
    assert not query(package, "PRAGMA foreign_key_check")


def test_a_style_that_the_user_saved_stays_the_default(package):
    put(package, turbines(), "ours", {"Plain": "<qgis/>"})
    with closing(sqlite3.connect(package)) as editor, editor:
        editor.execute("UPDATE layer_styles SET styleName = 'Mine', description = 'Saved on Monday'")
    put(package, turbines(), "ours", {"Plain": "<qgis/>"})
    assert query(package, "SELECT styleName, useAsDefault FROM layer_styles") == [("Mine", 1), ("Plain", 0)]


def test_each_layer_keeps_its_own_coordinate_system(tmp_path):
    """GDAL gives the first custom system of every file the same id. A 3D system needs a further column."""
    path = tmp_path / "project.gpkg"
    systems = [*(f"+proj=tmerc +lon_0={east} +datum=WGS84" for east in (9.1, 9.2)), "EPSG:4979", "EPSG:32632"]
    frames = {f"layer{number}": turbines().to_crs(crs) for number, crs in enumerate(systems)}
    for name, frame in frames.items():
        put(path, frame, name)
    for name, frame in frames.items():
        assert gpd.read_file(path, layer=name).crs.equals(frame.crs), name
    ((srs_id,),) = query(path, "SELECT srs_id FROM gpkg_contents WHERE table_name = 'layer1'")
    assert int.from_bytes(query(path, "SELECT geom FROM layer1")[0][0][4:8], "little") == srs_id


@pytest.mark.parametrize("exists", [True, False])
def test_a_full_disk_is_said_plainly_and_changes_nothing(package, monkeypatch, exists):
    path = package if exists else package.with_name("new.gpkg")
    before = package.read_bytes()
    connect = sqlite3.connect

    def cramped(file, **options):
        connection = connect(file, **options)
        if file == path:
            connection.execute("PRAGMA max_page_count = 1")  # the file cannot grow
        return connection

    monkeypatch.setattr(sqlite3, "connect", cramped)
    with pytest.raises(InputError, match=r"^Cannot write \S+: the disk is full\. Free some space"):
        put(path, turbines(), "ours")
    assert package.read_bytes() == before
    assert list(package.parent.iterdir()) == [package]


@pytest.mark.parametrize(
    "error",
    [
        RuntimeError('sqlite3_exec(CREATE TABLE "cables" (fid)) failed: database or disk is full'),
        OSError(errno.EDQUOT, "Disk quota exceeded"),
    ],
)
def test_a_disk_that_fills_under_the_draft_shows_no_sql(package, error):
    with pytest.raises(InputError, match=r"^Cannot write \S+: the disk is full\."), staged(package):
        raise error


def test_any_failure_on_a_nearly_full_disk_is_put_down_to_the_disk(package, monkeypatch):
    """GDAL may fail to make a table without a word, and then report only that the table is missing."""
    failure = RuntimeError("sqlite3_prepare_v2(INSERT INTO cables) failed: no such table")
    with pytest.raises(RuntimeError), staged(package):
        raise failure

    write = Path.write_bytes

    def write_at_most_60_kb(path, data):
        if len(data) > 60_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", write_at_most_60_kb)
    with pytest.raises(InputError, match="the disk is full"), staged(package):
        raise failure
