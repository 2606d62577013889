"""Type stubs, which let an editor complete the settings and the terms of a cost.

Each setting is spelled out as a keyword. A `TypedDict` of them would be shorter, but Jedi, on which Spyder
and many other editors rely, does not complete its keys.
"""

import ast
import inspect
import subprocess
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import windcable
from windcable.gis.keywords import docstring_section, type_of
from windcable.model.costs.cost import TERMS
from windcable.settings import SETTINGS

_HEADER = "# Written by `python tools/generate.py`. Do not edit it by hand.\n"
# The names that `type_of` uses.
_IMPORTS = """
from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias

from geopandas import GeoDataFrame, GeoSeries
from pandas import DataFrame
from pyproj import CRS
from rasterio.io import DatasetReader
from shapely import Geometry
"""
_ALIASES = """
Layer: TypeAlias = str | PathLike[str] | GeoDataFrame | GeoSeries | DataFrame | Geometry
Raster: TypeAlias = str | PathLike[str] | DatasetReader
Table: TypeAlias = str | PathLike[str] | DataFrame
"""


def package_stub() -> str:
    """Return the stub of `windcable` itself, with each of its public functions in full."""
    imports = set()
    functions = []
    for name in windcable.__all__:
        public = getattr(windcable, name)
        module = public.__module__.removeprefix("windcable")
        if inspect.isfunction(public):
            definition = definition_of(public)
            functions.append(_function_stub(public, definition))
            imports |= _imports_for(public, definition)
        else:
            imports.add(f"from {module} import {name}")
    parts = [
        f'{_HEADER}"""{inspect.getdoc(windcable)}\n"""',
        _IMPORTS,
        *sorted(imports),
        f"__version__: str\n__all__ = {windcable.__all__}",
        _ALIASES,
        *functions,
    ]
    return _tidied("\n".join(parts), "core/__init__.pyi")


def cost_stub() -> str:
    """Return the stub of the class that holds an amount for each cost term."""
    lines = [_HEADER, "class Amounts:", "    def __init__(self, *amounts: float) -> None: ..."]
    for term in TERMS:
        lines += ["    @property", f"    def {term.name}(self) -> float:", f'        """{term.meaning}."""']
    return _tidied("\n".join(lines), "core/model/costs/amounts.pyi")


def definition_of(function: Callable[..., Any]) -> ast.FunctionDef:
    """Return a function as it is written in its source."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


def _function_stub(function: Callable[..., Any], definition: ast.FunctionDef) -> str:
    """The settings take the place of `**settings`, so that a type checker finds a misspelt one."""
    arguments = definition.args
    docstring = ast.get_docstring(definition)
    if arguments.kwarg is not None:
        own = {argument.arg for argument in arguments.args + arguments.kwonlyargs}
        arguments.kwarg = None
        settings = [setting for key, setting in SETTINGS.items() if key not in own]
        for setting in settings:
            annotation = ast.parse(type_of(setting), mode="eval").body
            arguments.kwonlyargs.append(ast.arg(setting.key, annotation))
            arguments.kw_defaults.append(ast.Constant(None))
        docstring = f"{docstring}\n\n{docstring_section(settings)}"
    returns = ast.unparse(definition.returns or ast.Constant(None))
    docstring = textwrap.indent(f'"""{docstring}\n"""', " " * 4)
    return f"def {definition.name}({ast.unparse(arguments)}) -> {returns}:\n{docstring}\n"


def _imports_for(function: Callable[..., Any], definition: ast.FunctionDef) -> set[str]:
    """Import the names in a function's signature from its own module, wherever that has them from."""
    parts = [definition.args, definition.returns or ast.Constant(None)]
    names = {node.id for part in parts for node in ast.walk(part) if isinstance(node, ast.Name)}
    known = {*windcable.__all__, *(_IMPORTS + _ALIASES).replace(",", " ").replace(":", " ").split()}
    module = function.__module__.removeprefix("windcable")
    return {
        "from typing import Any" if name == "Any" else f"from {module} import {name}"
        for name in (names & function.__globals__.keys()) - known
    }


def _tidied(source: str, name: str) -> str:
    """Sort the imports and format the source as `make lint` asks."""
    for command in (["check", "--select=I", "--fix"], ["format"]):
        source = subprocess.run(
            [sys.executable, "-m", "ruff", *command, "--quiet", f"--stdin-filename={name}"],
            input=source,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            cwd=Path(__file__).parent.parent,
            check=True,
        ).stdout
    return source
