import pytest
from windcable import InputError
from windcable.output.files import check_output, staged, write_whole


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
