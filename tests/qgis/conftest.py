"""A real QGIS with the plugin's ZIP installed in an empty profile.

The tests use the system's QGIS, unless one of two variables names another. WINDCABLE_QGIS_PREFIX names a
conda environment that holds QGIS. WINDCABLE_QGIS_ROOT names a folder that tools/test-qgis-3.40 has set up.
WINDCABLE_REQUIRE_QGIS turns every skip here into a failure.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
QGIS_ROOT = os.environ.get("WINDCABLE_QGIS_ROOT", "")
PREFIX = os.path.abspath(os.environ.get("WINDCABLE_QGIS_PREFIX") or "/usr")
# Debian 12's wrapper passes a flag that the program rejects.
PROGRAMS = (f"{PREFIX}/bin/qgis_process.bin", f"{PREFIX}/bin/qgis_process")
FORBIDDEN = ("pyproj", "geopandas", "rasterio", "pyogrio")
# The desktop is to fetch no news, fonts or updates, and to load no plugin but Processing and ours.
OFFLINE_SETTINGS = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
plugin_installer\checkOnStart=false
[fonts]
downloadMissingFonts=false
[plugins]
automatically-check-for-updates=false
[PythonPlugins]
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
sagaprovider=false
otbprovider=false
"""


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("WINDCABLE_REQUIRE_QGIS"):
        report.outcome, report.longrepr = "failed", f"A QGIS test was skipped: {report.longrepr}"
    return report


def _activation():
    """The variables that activating a conda environment would set."""
    if PREFIX == "/usr":
        return {}
    return {
        "PROJ_DATA": f"{PREFIX}/share/proj",
        "PROJ_NETWORK": "OFF",
        "GDAL_DATA": f"{PREFIX}/share/gdal",
        "GDAL_DRIVER_PATH": f"{PREFIX}/lib/gdalplugins",
        "QT_PLUGIN_PATH": f"{PREFIX}/plugins",
    }


class Qgis:
    python = f"{PREFIX}/bin/python3"
    limit_s = 600

    def __init__(self, program, home):
        self.program, self.home = program, home
        self.packages = home / ".local/share/QGIS/QGIS3/profiles/default/python"
        self.oldest = home / "oldest"
        self.python_path = [self.packages, self.packages / "plugins"]
        self.python_path += [f"{PREFIX}/share/qgis/python/plugins", f"{PREFIX}/share/qgis/python"]

    def call(self, *command, cwd=None, **environment):
        environment = {
            "PATH": f"{PREFIX}/bin:{os.defpath}:/usr/sbin",
            "HOME": str(self.home),
            "XDG_RUNTIME_DIR": str(self.home),
            "LANG": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
            "OPENBLAS_NUM_THREADS": "1",
            "QGIS_PREFIX_PATH": PREFIX,
            **_activation(),
            **environment,
        }
        prefix = ["chroot", QGIS_ROOT] if QGIS_ROOT else []
        # Unlike Python's own timeout, this one also ends the programs that the command has started.
        limit = ["timeout", "--signal=KILL", str(self.limit_s)]
        command = [*prefix, *limit, "env", "-C", str(cwd or self.home), *map(str, command)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert not (self.home / "imported").exists(), (self.home / "imported").read_text()
        return done

    def desktop(self, script, **environment):
        """Run a script in the desktop, on a virtual screen. QGIS 3.22 crashes with no screen at all."""
        if not os.path.exists(f"{QGIS_ROOT}/usr/bin/xvfb-run"):
            pytest.skip("The desktop's tests need xvfb-run. See docs/internals/developing.md.")
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24 -nolisten tcp"]
        options = ["--nologo", "--noversioncheck", "--globalsettingsfile", self.home / "offline.ini"]
        options[-1].write_text(OFFLINE_SETTINGS)
        command = [*screen, f"{PREFIX}/bin/qgis", *options, "--code", script]
        return self.call(*command, QT_QPA_PLATFORM="xcb", **environment)

    def attempt(self, algorithm, *flags, cwd=None, **parameters):
        """Run qgis_process, whatever comes of it."""
        pairs = [
            f"{name}={value}"
            for name, values in parameters.items()
            for value in (values if isinstance(values, list) else [values])
        ]
        done = self.call(self.program, *flags, "run", f"windcable:{algorithm}", "--", *pairs, cwd=cwd)
        assert "Traceback" not in done.stdout + done.stderr, done.stdout + done.stderr
        return done

    def run(self, algorithm, **parameters):
        """The results of a run that must succeed, and its log."""
        done = self.attempt(algorithm, "--json", **parameters)
        assert done.returncode == 0, done.stdout + done.stderr
        answer = json.loads(done.stdout[done.stdout.index("{") :])
        return answer["results"], "\n".join(line for lines in answer["log"].values() for line in lines)


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "windcable_qgis.zip"
    subprocess.run([sys.executable, ROOT / "tools/build_plugin.py", path], check=True, capture_output=True)
    return path


@pytest.fixture(scope="session")
def install(plugin_zip, tmp_path_factory):
    """Makes a new profile with the plugin and nothing else."""
    program = next((path for path in PROGRAMS if os.path.exists(QGIS_ROOT + path)), None)
    if program is None:
        pytest.skip("QGIS is not installed; see docs/internals/developing.md")

    def make(modules):
        qgis = Qgis(program, tmp_path_factory.mktemp("home"))
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(qgis.packages / "plugins")
        for name, source in modules.items():
            (qgis.packages / f"{name}.py").write_text(source)
        enabled = qgis.call(program, "plugins", "enable", "windcable_qgis")
        assert enabled.returncode == 0, enabled.stdout + enabled.stderr
        return qgis

    return make


@pytest.fixture(scope="session")
def qgis(install, pytestconfig):
    """A profile that can run the plugin, and where an import of a second PROJ or GDAL fails the test.

    Where QGIS lacks shapely 2, the profile gets the newest wheel, whose GEOS differs most from QGIS's.
    `oldest` gets the one that the plugin advises.
    """
    trap = "import os\nopen(os.path.expanduser('~/imported'), 'w').write(__name__)\nraise ImportError"
    qgis = install(dict.fromkeys(FORBIDDEN, trap))
    if qgis.call(qgis.python, "-c", "from shapely import from_wkb").returncode:
        version = qgis.call(qgis.python, "-V").stdout.split()[1].rpartition(".")[0]
        for folder, wanted in ((qgis.packages, "shapely>=2.0"), (qgis.oldest, "shapely==2.0.*")):
            worker = os.environ.get("PYTEST_XDIST_WORKER", "gw0")  # two must not fill one folder
            kept = pytestconfig.cache.mkdir(f"shapely-{folder.name}-{version}-{worker}")
            if not any(kept.iterdir()):
                options = ["--no-deps", "--only-binary=:all:", f"--python-version={version}"]
                subprocess.run(
                    [sys.executable, "-m", "pip", "install", *options, "-t", kept, wanted], check=True
                )
            shutil.copytree(kept, folder, dirs_exist_ok=True)
    return qgis


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """A copy of the sample data, where QGIS can reach it."""
    return shutil.copytree(ROOT / "sample_data", tmp_path_factory.mktemp("data") / "samples")
