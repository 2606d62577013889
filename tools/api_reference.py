"""The reference page of the Python API, made from the signatures and the docstrings."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import windcable
from stubs import definition_of
from windcable.model.costs.cost import TERMS, Cost

_INTRODUCTION = """# Python API

This page describes every public name of the package `windcable`. [Python](../python.md) shows how to use
them. Wherever a function takes `**settings`, each key of the [settings reference](settings.md) is a keyword.
An editor or a notebook completes it and shows its help.
"""
_CLOSING = "This page is made from the docstrings by `python tools/generate.py`.\n"
_COLUMNS = {"Args": "Argument", "Attributes": "Attribute", "Raises": "Raises"}
_WIDEST_SIGNATURE = 90


def api_reference() -> str:
    """Return the page as Markdown: the functions, then what they return, then the errors."""
    public = [getattr(windcable, name) for name in windcable.__all__]
    functions = sorted(filter(inspect.isfunction, public), key=lambda f: inspect.getsourcelines(f)[1])
    errors = [one for one in public if inspect.isclass(one) and issubclass(one, Exception)]
    classes = [one for one in reversed(public) if inspect.isclass(one) and one not in errors]
    blocks = [_INTRODUCTION]
    for function in functions:
        blocks += _function_blocks(function, f"## {function.__name__}")
    for owner in [*classes, Cost]:
        blocks += _class_blocks(owner)
    rows = [(error.__name__, f"`{_parents(error)}`", _one_line(error.__doc__ or "")) for error in errors]
    blocks += ["## Errors", _table(("Error", "Is a", "Meaning"), rows), _CLOSING]
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _function_blocks(function: Callable[..., Any], heading: str) -> list[str]:
    definition = definition_of(function)
    arguments = definition.args
    arguments.args = [argument for argument in arguments.args if argument.arg != "self"]
    for argument in ast.walk(arguments):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    returns = ast.unparse(definition.returns or ast.Constant(None))
    signature = f"{definition.name}({ast.unparse(arguments)}) -> {returns}"
    signature = textwrap.fill(signature, _WIDEST_SIGNATURE, subsequent_indent=" " * 4, break_on_hyphens=False)
    # The docstring of the source lacks the settings, which have a page of their own.
    return [heading, f"```text\n{signature}\n```", *_docstring_blocks(ast.get_docstring(definition) or "")]


def _class_blocks(owner: type) -> list[str]:
    members = {name: member for name, member in vars(owner).items() if not name.startswith("_")}
    attributes = [(term.name, f"{term.meaning}.") for term in TERMS] if owner is Cost else []
    attributes += [
        (name, _one_line(member.__doc__ or ""))
        for name, member in members.items()
        if isinstance(member, property | cached_property)
    ]
    blocks = [f"## {owner.__name__}", *_docstring_blocks(inspect.getdoc(owner) or "", attributes)]
    for name, member in members.items():
        if inspect.isfunction(member):
            blocks += _function_blocks(member, f"### {owner.__name__}.{name}")
    return blocks


def _docstring_blocks(docstring: str, attributes: list[tuple[str, str]] | None = None) -> Iterator[str]:
    """Turn a docstring in Google's style into Markdown. `attributes` are added to those that it lists."""
    text, *parts = re.split(r"(?m)^(Args|Attributes|Returns|Raises|Example):\n", docstring)
    sections = dict(zip(parts[::2], map(textwrap.dedent, parts[1::2]), strict=True))
    if attributes:
        sections.setdefault("Attributes", "")
    if text.strip():
        yield text
    for title, body in sections.items():
        if title == "Returns":
            yield f"**Returns:** {_one_line(body)}"
        elif title == "Example":
            yield f"```pycon\n{body.strip()}\n```"
        else:
            entries = (entry.partition(":") for entry in re.split(r"\n(?=\S)", body.strip()) if entry)
            rows = [(name, _one_line(meaning)) for name, _, meaning in entries]
            more = attributes if attributes and title == "Attributes" else []
            yield _table((_COLUMNS[title], "Meaning"), rows + more)


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    lines = [header, ("---",) * len(header), *((f"`{name}`", *cells) for name, *cells in rows)]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _parents(error: type) -> str:
    return "`, `".join(parent.__name__ for parent in error.__bases__)


def _one_line(text: str) -> str:
    return " ".join(text.split())
