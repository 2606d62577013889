"""Each setting as a keyword of the Python functions, with its type and its help.

A notebook reads the keywords from the running function, which `with_settings` extends. An editor reads them
from `core/__init__.pyi`, which `tools/generate.py` writes from the same functions.
"""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ..settings import SETTINGS, Setting
from ..settings.presets import PRESETS
from ..settings.values import LIFTED, plain

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DOCSTRING_WIDTH = 100
_TYPES = {
    "layer": "Layer",
    "layers": "Layer | Sequence[Layer]",
    "depth": "float | Raster",
    "table": "Table",
    "number": "float",
    "integer": "int",
    "feeders": "int",
    "text": "str",
    "flag": "bool",
}
_TYPES_BY_KEY = {
    "crs": "str | int | CRS",
    "substation_ids": "str | Sequence[str | int]",
    "locked_cables": "Layer | Result",
    "start_layout": "Layer | Result",
}


def with_settings(function: _Function) -> _Function:
    """Show every setting in the signature and the docstring of a function that takes `**settings`.

    The function is called as before, and checks the values itself.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    settings = [setting for key, setting in SETTINGS.items() if key not in signature.parameters]
    keywords = [
        inspect.Parameter(
            setting.key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=type_of(setting)
        )
        for setting in settings
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords, rest])
    function.__doc__ = f"{inspect.getdoc(function)}\n\n{docstring_section(settings)}"
    return function


def docstring_section(settings: list[Setting]) -> str:
    """Return the section of a docstring that describes these settings."""
    entries = (
        textwrap.fill(
            f"{setting.key}: {_help_of(setting)}",
            _DOCSTRING_WIDTH,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for setting in settings
    )
    return "\n".join(["Keyword Args:", *entries])


def type_of(setting: Setting) -> str:
    """Return the annotation of a setting's keyword, as source text. None leaves a setting unset."""
    types = [] if setting.kind == "choice" else [_TYPES_BY_KEY.get(setting.key, _TYPES[setting.kind])]
    words = list(setting.choices)
    if setting.is_limit:
        words.append(LIFTED)
    if setting.kind == "feeders" or setting.allows_auto:
        words.append("auto")
    if words:
        quoted = ", ".join(f'"{word}"' for word in words)
        types.append(f"Literal[{quoted}]")
    if setting.unit == "share":
        types.append("str")  # such as "6%"
    return " | ".join([*types, "None"])


def _help_of(setting: Setting) -> str:
    """Return a setting's label, unit, help and default as one paragraph."""
    unit = {"": "", "share": ' (a fraction, or text such as "5%")'}.get(setting.unit, f" ({setting.unit})")
    sentences = [f"{setting.label}{unit}.", setting.help]
    if setting.key in PRESETS:
        sentences.append(f"Presets: {', '.join(PRESETS[setting.key])}.")
    if setting.default and setting.key != "basis":
        sentences.append(f"The default is {plain(setting.default)}, unless the basis has its own.")
    return " ".join(sentences)
