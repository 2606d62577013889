"""Runs tests/qgis/inside in QGIS's own Python, for what needs a project: selections, models, styles."""

import importlib.util
import shutil
from pathlib import Path

import pytest

INSIDE = Path(__file__).with_name("inside")
PYTEST = ("pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments")  # all pure Python


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(INSIDE, tmp_path_factory.mktemp("inside") / "checks")
    shutil.copytree(INSIDE.parents[1] / "promises/ac2d442", folder / "ac2d442")
    for name in PYTEST:
        shutil.copytree(Path(importlib.util.find_spec(name).origin).parent, folder.parent / name)
    shutil.copy(importlib.util.find_spec("py").origin, folder.parent)
    return folder


@pytest.mark.parametrize("name", sorted(path.name for path in INSIDE.glob("check_*.py")))
def test_in_a_project(qgis, folder, name):
    path = [folder, qgis.oldest, *qgis.python_path]
    done = qgis.call(
        qgis.python,
        *("-m", "pytest", "-q", "--tb=short", "--disable-warnings", "-c", "/dev/null", "--rootdir", folder),
        *("--confcutdir", folder, "--basetemp", folder.parent / f"temp-{name}", folder / name),
        cwd=folder.parent,
        PYTHONPATH=":".join(map(str, path)),
        PYTEST_DISABLE_PLUGIN_AUTOLOAD="1",
    )
    assert done.returncode == 0 and "skipped" not in done.stdout, done.stdout + done.stderr
