"""A QGIS that lacks a package still loads the plugin, and is told how to get it."""

import ast
import runpy
from pathlib import Path

import pytest

PLUGIN = Path(__file__).parents[2] / "qgis_plugin"
remedy = runpy.run_path(str(PLUGIN / "shared/requirements.py"))["remedy"]


def test_the_plugin_loads_without_its_packages(install):
    absent = "raise ModuleNotFoundError(__name__)"
    qgis = install({"shapely": "__version__ = '1.8.5'", "scipy": absent, "networkx": absent})
    assert "MAX_FEEDERS" in qgis.call(qgis.program, "help", "windcable:optimize").stdout
    done = qgis.attempt("optimize", TURBINES="turbines.shp")
    said = done.stdout + done.stderr
    assert done.returncode != 0
    assert "needs shapely 2.0 or newer, and this QGIS has 1.8." in said
    assert "needs scipy 1.10 or newer, and this QGIS has none" in said
    assert 'profiles/default/python "shapely==2.0.*"' in said or 'conda-forge "scipy>=1.10"' in said


def test_shapely_keeps_to_the_geos_that_it_was_built_for(qgis):
    script = (
        "from windcable_qgis.shared.requirements import package_problem; assert not package_problem('');"
        "import shapely; "
        "assert shapely.from_wkb(shapely.Point(1, 2).wkb).coords[0] == (1, 2)"
    )
    path = f"{qgis.packages}:{qgis.packages}/plugins"
    done = qgis.call(qgis.python, "-c", script, PYTHONPATH=path, LD_PRELOAD="libgeos_c.so.1")  # as in QGIS
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("system", "lacking", "expected", "unwanted"),
    [
        (["debian", "debian-12"], {"shapely": ()}, "--target '/my profile/python' \"shapely==2.0.*\"", "apt"),
        (["debian", "debian-13"], {"shapely": ()}, "sudo apt install python3-shapely", "pip"),
        (
            ["linuxmint", "ubuntu"],
            {"scipy": (), "networkx": ()},
            "apt install python3-scipy python3-networkx",
            "pip",
        ),
        (["fedora"], {"scipy": (1, 8)}, '"scipy>=1.10"', "dnf"),
        (["win32"], {"networkx": ()}, "OSGeo4W Shell", "sudo"),
        (["darwin"], {"networkx": ()}, "pip install --no-deps", "sudo"),
        (["conda"], {"shapely": (1, 8)}, 'conda-forge "shapely>=2.0"', "pip"),
    ],
)
def test_the_remedy_fits_the_system(system, lacking, expected, unwanted):
    text = "\n".join(remedy(lacking, system, "/my profile"))
    assert expected in text
    assert unwanted not in text


@pytest.mark.parametrize("name", ["__init__.py", "plugin.py", "shared/formats.py", "shared/requirements.py"])
def test_start_up_is_written_for_the_python_of_old_installers(name):
    tree = ast.parse((PLUGIN / name).read_text(), feature_version=(3, 9))
    hints = [getattr(node, key, None) for node in ast.walk(tree) for key in ("annotation", "returns")]
    assert not [hint for hint in hints if hint and "|" in ast.unparse(hint)]
