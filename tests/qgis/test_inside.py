"""Runs tests/qgis/inside in QGIS's own Python, for what needs a project: selections, models, styles."""

import importlib.util
import shlex
import shutil
from pathlib import Path

import pytest

INSIDE = Path(__file__).with_name("inside")
PYTEST = ("pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments")  # all pure Python


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(INSIDE, tmp_path_factory.mktemp("inside") / "checks")
    shutil.copytree(INSIDE.parents[1] / "promises/ac2d442", folder / "ac2d442")
    shutil.copytree(INSIDE.parents[1] / "cli/faults", folder / "faults")
    for name in PYTEST:
        shutil.copytree(Path(importlib.util.find_spec(name).origin).parent, folder.parent / name)
    shutil.copy(importlib.util.find_spec("py").origin, folder.parent)
    return folder


def pytest_arguments(folder, name):
    return [
        *("-q", "--tb=short", "--disable-warnings", "-c", "/dev/null", "--rootdir", str(folder)),
        *("--confcutdir", str(folder), "--basetemp", str(folder.parent / f"temp-{name}"), str(folder / name)),
    ]


def environment(qgis, folder):
    path = [folder, folder.parent, qgis.oldest, *qgis.python_path]
    return {"PYTHONPATH": ":".join(map(str, path)), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}


def assert_passed(done):
    passed = done.returncode == 0 and " passed" in done.stdout and "skipped" not in done.stdout
    assert passed, done.stdout + done.stderr


@pytest.mark.parametrize("name", sorted(path.name for path in INSIDE.glob("desktop_*.py")))
def test_in_the_desktop(qgis, folder, name):
    arguments = shlex.join(pytest_arguments(folder, name))
    script = folder / "in_desktop.py"
    assert_passed(qgis.desktop(script, WINDCABLE_CHECKS=arguments, **environment(qgis, folder)))


@pytest.mark.parametrize("name", sorted(path.name for path in INSIDE.glob("check_*.py")))
def test_in_a_project(qgis, folder, name):
    arguments = pytest_arguments(folder, name)
    assert_passed(qgis.call(qgis.python, "-m", "pytest", *arguments, **environment(qgis, folder)))
