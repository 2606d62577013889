"""Imports go one way, so that a folder can be read and changed without those that build on it."""

import ast
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).resolve().parents[1]


def import_graph(package):
    """Each folder is a node, and so is each module at the top of the package. Lazy imports count too."""

    def node_of(path):
        folder = path if path.is_dir() else path.parent
        return (path.with_suffix("") if folder == package else folder).relative_to(package).as_posix()

    graph = nx.DiGraph()
    for file in package.rglob("*.py"):
        for statement in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(statement, ast.ImportFrom) and statement.level:
                source = file.parents[statement.level - 1].joinpath(*(statement.module or "").split("."))
                targets = [source / name.name for name in statement.names] if source.is_dir() else [source]
                graph.add_edges_from((node_of(file), node_of(target)) for target in targets)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@pytest.mark.parametrize("package", ["core", "qgis_plugin"])
def test_no_folders_import_each_other_even_through_others(package):
    assert next(nx.simple_cycles(import_graph(ROOT / package)), None) is None


def test_a_cycle_would_be_found(tmp_path):
    for name, text in {
        "a/one.py": "from .inner.two import x",
        "a/inner/two.py": "from .. import one",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert set(import_graph(tmp_path).edges) == {("a", "a/inner"), ("a/inner", "a")}
