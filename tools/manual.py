"""The manual as HTML pages with their pictures, for the plugin's Help button to open offline."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

_STYLE = (
    "body{font:16px/1.5 sans-serif;max-width:62em;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{border:1px solid #ccc;padding:.2em .5em;text-align:left}"
    "pre{overflow:auto;padding:.6em}pre,code{background:#f3f3f3}"
)
_PICTURES = (".png", ".jpg", ".svg")
_MARKDOWN = MarkdownIt("commonmark").enable("table")


def manual_files(docs: Path) -> dict[str, bytes]:
    """Return the pages and the pictures, by their paths below the manual's folder."""
    files = {}
    for path in docs.rglob("*"):
        name = path.relative_to(docs)
        if path.suffix == ".md":
            files[name.with_suffix(".html").as_posix()] = _page(path, docs).encode()
        elif path.suffix in _PICTURES:
            files[name.as_posix()] = path.read_bytes()
    return files


def _page(path: Path, docs: Path) -> str:
    text = path.read_text("utf-8")
    tokens = _MARKDOWN.parse(text)
    for before, token in zip(tokens, tokens[1:], strict=False):
        if before.type == "heading_open":
            before.attrSet("id", _anchor(token.content))
        if token.children:
            token.children = list(_relinked(token.children, path.parent, docs))
    title = html.escape(text.partition("\n")[0].lstrip("# "))
    head = f'<!doctype html>\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>\n'
    return head + _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})


def _anchor(heading: str) -> str:
    """Return the name that GitHub gives a heading, so that one link works in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _relinked(tokens: list[Token], folder: Path, docs: Path) -> Iterator[Token]:
    """Point links at the HTML pages. One that leaves the manual becomes text, as the ZIP lacks its target."""
    leaves_manual = False
    for token in tokens:
        if token.type == "link_open":
            target = urlsplit(str(token.attrs["href"]))
            leaves_manual = False
            if not target.scheme:
                leaves_manual = not (folder / unquote(target.path)).resolve().is_relative_to(docs.resolve())
                token.attrSet("href", target._replace(path=re.sub(r"\.md$", ".html", target.path)).geturl())
        if not (leaves_manual and token.type in ("link_open", "link_close")):
            yield token
