"""What the plugin needs of QGIS's Python, and how to get it. This file also runs on older Pythons."""

import importlib
import os
import platform
import re
import shlex
import sys
from pathlib import Path
from types import ModuleType

OLDEST_PYTHON = (3, 11)
OLDEST = {"numpy": (1, 24), "scipy": (1, 10), "shapely": (2, 0), "networkx": (2, 8)}
# Later wheels mix their GEOS with that of QGIS if another plugin imports them first, and need a newer numpy.
_SAFE_SHAPELY = '"shapely==2.0.*"'
_INSTALLERS = {
    "debian": ("sudo apt install", "python3-"),
    "ubuntu": ("sudo apt install", "python3-"),
    "fedora": ("sudo dnf install", "python3-"),
    "suse": ("sudo zypper install", "python3-"),
    "arch": ("sudo pacman -S", "python-"),
}


def python_problem() -> str:
    if sys.version_info >= OLDEST_PYTHON:
        return ""
    return (
        f"Windcable needs Python {_dotted(OLDEST_PYTHON)} or newer, and this QGIS runs Python "
        f"{platform.python_version()}. The installers have it from April 2024 on Windows, and from "
        "QGIS 3.44.5 on macOS. Install such a QGIS, or use windcable's command line."
    )


def package_problem(profile: str) -> str:
    """What is missing or too old and the remedy, or nothing. `profile` is the QGIS user profile's folder."""
    found = {name: _version(name) for name in OLDEST}
    lacking = {name: version for name, version in found.items() if not version or version < OLDEST[name]}
    if not lacking:
        return _mixed_geos(profile)
    lines = [
        f"Windcable needs {name} {_dotted(OLDEST[name])} or newer, and this QGIS has "
        f"{_dotted(version) if version else 'none that it can import'}."
        for name, version in lacking.items()
    ]
    return "\n".join([*lines, *remedy(lacking, _system(), profile), "Then start QGIS again."])


def remedy(lacking: dict[str, tuple[int, ...]], system: list[str], profile: str) -> list[str]:
    """`lacking` has the versions found, empty for none. `system` has its names, such as debian, debian-12."""
    if "conda" in system:
        return [
            "In QGIS's conda environment, run:",
            f"  conda install -c conda-forge {_wanted(list(lacking))}",
        ]
    if "win32" in system:
        return ["In the OSGeo4W Shell, run:", f"  python -m pip install --user {_wanted(list(lacking))}"]

    lines = []
    command, prefix = next((_INSTALLERS[name] for name in system if name in _INSTALLERS), ("", ""))
    packaged = [name for name, version in lacking.items() if command and not version]
    if "debian-12" in system and "shapely" in packaged:
        packaged.remove("shapely")  # its python3-shapely is 1.8
    if packaged:
        lines.append(f"  {command} " + " ".join(prefix + name for name in packaged))
    if from_pip := [name for name in lacking if name not in packaged]:
        wanted = [_SAFE_SHAPELY if name == "shapely" else _wanted([name]) for name in from_pip]
        lines.append(_into_profile(" ".join(wanted), profile))
    return ["In a terminal, run:", *lines]


def _into_profile(wanted: str, profile: str) -> str:
    """The profile's folder comes first on QGIS's path, and no other program looks there.

    Without --no-deps, pip would add a numpy that QGIS's own compiled modules were not built for.
    """
    return (
        "  python3 -m pip install --no-deps --upgrade --only-binary :all: "
        f"--python-version {_dotted(sys.version_info[:2])} "
        f"--target {shlex.quote(str(Path(profile, 'python')))} {wanted}"
    )


def _mixed_geos(profile: str) -> str:
    """See `_imported`, which comes too late where another plugin has imported shapely."""
    shapely = importlib.import_module("shapely")
    try:
        shapely.to_wkb(shapely.Point(0, 0))
    except shapely.errors.GEOSException:
        older = _into_profile(_SAFE_SHAPELY, profile)
        return (
            f"Shapely {shapely.__version__} is built for a newer GEOS than QGIS has, and could crash it.\n"
            f"In a terminal, run:\n{older}\nThen start QGIS again."
        )
    return ""


def _version(name: str) -> tuple[int, ...]:
    try:
        text = _imported(name).__version__
    except Exception:  # a package built for another numpy raises all sorts
        return ()
    return tuple(int(number) for number in re.findall(r"\d+", text)[:2])


def _imported(name: str) -> ModuleType:
    """On Linux, a shapely wheel would call QGIS's GEOS where it has the function, and its own elsewhere.

    The two do not mix, so the wheel is bound to its own.
    """
    if name != "shapely" or name in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return importlib.import_module(name)
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        return importlib.import_module(name)
    finally:
        sys.setdlopenflags(flags)


def _system() -> list[str]:
    if Path(sys.prefix, "conda-meta").is_dir():
        return ["conda"]
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return [sys.platform]
    return [
        release["ID"],
        f"{release['ID']}-{release.get('VERSION_ID')}",
        *release.get("ID_LIKE", "").split(),
    ]


def _wanted(names: list[str]) -> str:
    return " ".join(f'"{name}>={_dotted(OLDEST[name])}"' for name in names)


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
