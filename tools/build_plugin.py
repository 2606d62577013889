"""Build the QGIS plugin's ZIP: one folder with the plugin, its copy of the core, the manual and a sample."""

import argparse
import re
import zipfile
from pathlib import Path

from manual import manual_files

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "windcable_qgis"
_SAMPLE = ROOT / "sample_data/made-up-48"
_SHIPPED = {".py", ".csv", ".css", ".svg", ".md"}
_OTHER_FRONT_ENDS = ("core/gis/", "core/cli", "core/__main__")  # they import packages that crash QGIS


def contents() -> dict[str, bytes]:
    """Return the files to ship, by their names inside the plugin's folder."""
    files = {name: (ROOT / name).read_bytes() for name in ("metadata.txt", "LICENSE", "README.md")}
    for folder, prefix in (("qgis_plugin", ""), ("core", "core/")):
        for path in (ROOT / folder).rglob("*"):
            name = prefix + path.relative_to(ROOT / folder).as_posix()
            if path.suffix in _SHIPPED and not name.startswith(_OTHER_FRONT_ENDS):
                files[name] = _with_own_core(name, path.read_bytes())
    files |= {f"sample/{path.name}": path.read_bytes() for path in _SAMPLE.iterdir() if path.is_file()}
    return files | {f"help/{name}": data for name, data in manual_files(ROOT / "docs").items()}


def _with_own_core(name: str, source: bytes) -> bytes:
    """In the checkout, `core` lies beside the plugin, where editors and mypy find it. Here it lies inside."""
    if not name.endswith(".py"):
        return source
    dots = b"." * (name.count("/") + 1)
    return re.sub(rb"(?m)^( *from )(?=core[. ])", rb"\1" + dots, source)


def build(target: Path) -> None:
    """Write the ZIP. The same source gives the same bytes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in sorted(contents().items()):
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", type=Path, help="the ZIP to write")
    target = parser.parse_args().target
    build(target)
    print(f"Wrote {target}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
