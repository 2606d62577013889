from pathlib import Path

import pytest
from windcable import InputError
from windcable.output.files import check_distinct, check_output, staged, write_whole


def test_an_input_is_known_under_any_name(tmp_path):
    source = tmp_path / "farm.gpkg"
    source.write_text("data")
    (tmp_path / "link.gpkg").symlink_to(source)
    for name in ("farm.gpkg", "link.gpkg", f"../{tmp_path.name}/farm.gpkg"):
        with pytest.raises(InputError, match="would overwrite the input"):
            check_output(tmp_path / name, [f"{source}|layername=turbines"])


def test_a_shapefile_counts_with_all_its_parts(tmp_path):
    (tmp_path / "farm.dbf").write_text("data")
    with pytest.raises(InputError, match="would overwrite the input"):
        check_output(tmp_path / "farm.dbf", [tmp_path / "farm.shp"])


@pytest.mark.parametrize(
    ("name", "message"), [("no/out.gpkg", "does not exist"), (".", "a folder"), ("x" * 300, "Cannot write")]
)
def test_unwritable_paths(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, [])
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "report.html"
    write_whole(path, "old 风")
    with pytest.raises(InputError, match="disk full"), staged(path) as draft:
        draft.write_text("half")
        raise OSError("disk full")
    assert path.read_text("utf-8") == "old 风"
    assert list(tmp_path.iterdir()) == [path]


def test_drafts_are_made_with_the_permissions_of_any_new_folder(tmp_path):
    """On Windows, a file keeps those of the folder that it was made in."""
    (tmp_path / "plain").mkdir()
    with staged(tmp_path / "report.html") as draft:
        assert draft.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.fixture
def loaded_shapefile(tmp_path, monkeypatch):
    """As on Windows while QGIS shows it: the .shp can be opened for writing, but not moved or replaced."""
    for part in ("dbf", "qix", "shp", "shx"):
        (tmp_path / f"cables.{part}").write_text("old")
    path, move = tmp_path / "cables.shp", Path.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(13, "The file is being used by another process")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return path


def test_a_file_that_cannot_be_replaced_is_refused_before_the_search(loaded_shapefile):
    with pytest.raises(InputError, match="used by another process.*remove it from the QGIS project"):
        check_output(loaded_shapefile, [])


def test_a_shapefile_is_never_half_replaced(loaded_shapefile, tmp_path):
    with pytest.raises(InputError, match="used by another process"), staged(loaded_shapefile) as draft:
        for part in (".cpg", ".dbf", ".shp", ".shx"):
            draft.with_suffix(part).write_text("new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 4


def test_a_new_shapefile_drops_the_old_index(tmp_path):
    (tmp_path / "cables.qix").write_text("old")
    with staged(tmp_path / "cables.shp") as draft:
        for part in (".dbf", ".shp"):
            draft.with_suffix(part).write_text("new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cables.dbf", "cables.shp"]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (("List.csv", ""), ("list.csv", ""), "letter case"),
        (("Farm.gpkg", "cables"), ("farm.gpkg", "turbines"), "letter case"),
        (("\u00e9.csv", ""), ("e\u0301.csv", ""), "would both write"),
        (("farm.gpkg", "Cables"), ("farm.gpkg", "cables"), 'the layer "cables"'),
        (("a/../list.csv", ""), ("list.csv", ""), "one and two would both write list.csv. Give"),
    ],
)
def test_outputs_that_would_be_one_are_refused(first, second, message):
    with pytest.raises(InputError, match=message):
        check_distinct([("one", *first), ("two", *second)])


def test_outputs_may_share_a_geopackage():
    assert check_distinct([("one", "a.gpkg", "x"), ("one", "a.gpkg", "x"), ("two", "a.gpkg", "y")]) is None
