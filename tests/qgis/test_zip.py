"""The rules of the QGIS plugin repository, and the design's for what the ZIP holds."""

import ast
import configparser
import posixpath
import re
import sys
import tomllib
import zipfile
from importlib.util import resolve_name
from pathlib import Path, PurePosixPath

import networkx
import pytest

ALLOWED_IMPORTS = {
    "qgis",
    "processing",  # a part of QGIS
    "osgeo",
    "numpy",
    "scipy",
    "shapely",
    "networkx",
    "numba",
    *sys.stdlib_module_names,
}
_BINARY = re.compile(r"windcable_qgis/(sample/.*\.(shp|shx|dbf|tif)|help/images/.*\.png)$")
REFUSED_IMPORTS = {"pickle", "marshal", "shelve", "subprocess", "multiprocessing"}


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_one_folder_of_text_files_but_for_the_sample_and_the_pictures(files, plugin_zip):
    paths = [PurePosixPath(name) for name in files]
    assert {path.parts[0] for path in paths} == {"windcable_qgis"}
    assert not [
        path for path in paths for part in path.parts if part.startswith(".") or part == "__pycache__"
    ]
    assert not [name for name, data in files.items() if b"\0" in data and not _BINARY.match(name)]
    assert {"__init__.py", "metadata.txt", "LICENSE"} <= {path.name for path in paths if len(path.parts) == 2}
    assert plugin_zip.stat().st_size < 20e6


def test_metadata(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["windcable_qgis/metadata.txt"].decode())
    general = parser["general"]
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert general["version"] == project["version"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert general["hasProcessingProvider"] == "yes"
    assert general["name"] and general["description"] and "shapely" in general["about"]
    assert f"windcable_qgis/{general['icon']}" in files
    assert {"author", "email", "repository", "tracker", "homepage"} <= set(general)


def test_code_imports_only_what_qgis_has_and_runs_no_text(files):
    faults = []
    for name, data in files.items():
        for node in ast.walk(ast.parse(data)) if name.endswith(".py") else ():
            modules = []
            if isinstance(node, ast.Import):
                modules = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules = [node.module]
            elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("eval", "exec", "os.system"):
                faults.append((name, ast.unparse(node)))
            elif isinstance(node, ast.Attribute) and ast.unparse(node) == "sys.path":
                faults.append((name, "sys.path"))
            faults += [(name, m) for m in modules if m.split(".")[0] not in ALLOWED_IMPORTS - REFUSED_IMPORTS]
    assert faults == []


def test_the_manual_comes_as_pages_that_lead_to_each_other(files):
    page = files["windcable_qgis/help/qgis.html"].decode()
    assert all(f"<{tag}" in page for tag in ("h2", "ol", "strong", "code"))
    assert "<table>" in files["windcable_qgis/help/reference/settings.html"].decode()
    assert 'href="reference/settings.html"' in page
    for path in (path for path in files if path.endswith(".html")):
        page = re.sub(r"(?s)<code.*?</code>", "", files[path].decode())
        assert not re.search(r"\*\*|\]\(|`", page), path
        for name, anchor in re.findall(r'href="([^"#:]+)(?:#([^"]+))?"', page):
            target = files[posixpath.normpath(posixpath.join(posixpath.dirname(path), name))].decode()
            assert not anchor or f'id="{anchor}"' in target


def test_the_plugins_files_and_folders_import_in_no_circle(files):
    """Imports inside functions count too."""
    imports = networkx.DiGraph()
    for name, data in files.items():
        if name.endswith(".py") and not name.startswith("windcable_qgis/core/"):
            module = name.removesuffix(".py").replace("/", ".")
            for node in ast.walk(ast.parse(data)):
                if isinstance(node, ast.ImportFrom) and node.level:
                    base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                    imports.add_edges_from((module, f"{base}.{alias.name}") for alias in node.names)
                    imports.add_edge(module, base)
    assert imports.has_edge("windcable_qgis.algorithms.base", "windcable_qgis.running.run")
    assert list(networkx.simple_cycles(imports)) == []
    pairs = {(source.split(".")[1], target.split(".")[1]) for source, target in imports.edges}
    assert networkx.is_directed_acyclic_graph(networkx.DiGraph((a, b) for a, b in pairs if a != b))
