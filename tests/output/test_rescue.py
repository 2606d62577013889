import tempfile

import pytest
from windcable.errors import DefectError, InputError
from windcable.output.rescue import rescuing


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    for name in ("temporary", "home"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))


def save(path):
    path.write_text("layout")


def test_the_layout_is_saved_once_and_only_on_a_failure(tmp_path):
    with rescuing(save):
        pass
    with pytest.raises(InputError) as failure, rescuing(save), rescuing(save):
        raise InputError("Cannot write report.html.")
    (saved,) = tmp_path.rglob("*.gpkg")
    assert str(failure.value) == f"Cannot write report.html. The layout is saved in {saved}."


def test_a_defect_stays_one_and_says_where_the_layout_is():
    with pytest.raises(KeyError, match="The layout is saved in"), rescuing(save):
        raise KeyError("in the report")
    with pytest.raises(DefectError, match="The layout is saved in"), rescuing(save):
        raise DefectError("The bill does not add up.")


def test_the_home_folder_serves_where_the_temporary_one_is_full(tmp_path):
    def save_at_home(path):
        save(path)
        if "temporary" in path.parts:
            raise OSError("No space left on device")

    with pytest.raises(InputError, match=f"saved in {tmp_path}/home/"), rescuing(save_at_home):
        raise OSError("No space left on device")
    assert not list((tmp_path / "temporary").iterdir())
