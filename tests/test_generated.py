"""The generated stubs and reference pages are current, and the tools of an editor do see the settings."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import windcable
from windcable.gis.keywords import with_settings
from windcable.settings import SETTINGS

ROOT = Path(__file__).parents[1]
FUNCTIONS = [name for name in windcable.__all__ if inspect.isfunction(getattr(windcable, name))]
KEYWORDS = {f"{key}=" for key in SETTINGS}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that holds the package under its own name, as site-packages does."""
    folder = tmp_path_factory.mktemp("site-packages")
    (folder / "windcable").symlink_to(ROOT / "core", target_is_directory=True)
    return folder


def editor(installed, code):
    jedi = pytest.importorskip("jedi")
    project = jedi.Project(installed, sys_path=[str(installed)], smart_sys_path=False)
    return jedi.Script(
        f"import windcable\n{code}", project=project, environment=jedi.InterpreterEnvironment()
    )


def test_the_generated_files_are_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    from generate import generated_files

    stale = [name for name, text in generated_files().items() if (ROOT / name).read_text("utf-8") != text]
    assert not stale, "Run: python tools/generate.py"


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_editor_completes_every_setting_with_its_type_and_help(installed, function):
    script = editor(installed, f"windcable.{function}(")
    assert {completion.name for completion in script.complete()} >= KEYWORDS
    (signature,) = script.get_signatures()
    parameters = {parameter.name: parameter.to_string() for parameter in signature.params}
    assert parameters["voltage_kv"] == "voltage_kv: float | None=None"
    assert 'Literal["branched", "radial", "ring"]' in parameters["topology"]
    assert "voltage_kv: Voltage (kV). The array's voltage between phases." in signature.docstring()


def test_a_type_checker_accepts_right_settings_and_finds_wrong_ones(installed, tmp_path):
    right = [
        'optimize("a.shp", basis="fixed-2026", voltage_kv=132, discount_rate="6%", depth=30)',
        'optimize("a.shp", max_cable_types="none", place_substations="auto", exclusions=["b", "c"])',
        'evaluate("a.toml", "b.gpkg", max_feeders="auto", topology=None).cost.total + 1',
        'compare("a.toml", runs=2, allow_ties=True)',
    ]
    wrong = [
        'optimize("a.shp", voltage=132)',
        'optimize("a.shp", topology="star")',
        'evaluate("a.shp", "b.gpkg", max_feeders=8.5)',
        'optimise("a.shp")',
    ]
    lines = ["import windcable", *(f"windcable.{call}" for call in right + wrong)]
    (tmp_path / "script.py").write_text("\n".join(lines))
    # Reading the types of the other packages would take most of the time.
    (tmp_path / "mypy.ini").write_text("[mypy]\nfollow_imports = silent\nno_site_packages = true\n")
    found = subprocess.run(
        [sys.executable, "-m", "mypy", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(installed)},
        capture_output=True,
        text=True,
    ).stdout
    refused = [lines[int(number) - 1] for number in re.findall(r"script.py:(\d+): error", found)]
    assert refused == [f"windcable.{call}" for call in wrong], found


def test_a_notebook_completes_the_settings_of_a_running_function():
    jedi = pytest.importorskip("jedi")

    @with_settings
    def run(turbines, *, progress=None, **settings):
        """Run it."""
        return settings

    assert {one.name for one in jedi.Interpreter("run(", [{"run": run}]).complete()} >= KEYWORDS
    assert run.__doc__.startswith("Run it.") and "discount_rate: Discount rate (a fraction" in run.__doc__
    assert run("a.shp", depth=3) == {"depth": 3}


def test_the_reference_describes_every_public_name():
    page = (ROOT / "docs/reference/python-api.md").read_text("utf-8")
    members = [*dir(windcable.Result), *dir(windcable.Comparison), "capex", "losses"]
    for name in [*windcable.__all__, *(name for name in members if not name.startswith("_"))]:
        assert re.search(rf"(?m)^(#+ (\w+\.)?{name}$|\| `{name}` )", page), name
