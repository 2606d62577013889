"""The manual as HTML pages, for the plugin's Help button to open offline.

It knows the Markdown that `docs/` uses, since the ZIP is built with no package installed. Pictures are left
out: the ZIP holds only text.
"""

import html
import re
from pathlib import Path

_STYLE = (
    "body{font:16px/1.5 sans-serif;max-width:62em;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{border:1px solid #ccc;padding:.2em .5em;text-align:left}"
    "pre{overflow:auto;padding:.6em}pre,code{background:#f3f3f3}"
)
_ITEM = r"(?m)^(?:-|\d+\.) "
_LINK = r"\[([^][]+)\]\((\S+?)\)"


def manual_pages(docs: Path) -> dict[str, str]:
    """By their paths below the manual's folder."""
    return {
        path.relative_to(docs).with_suffix(".html").as_posix(): _page(_within(docs, path))
        for path in docs.rglob("*.md")
    }


def _within(docs: Path, page: Path) -> str:
    """The page's text. A link to the rest of the repository, which the ZIP lacks, becomes plain text."""

    def kept(link: re.Match[str]) -> str:
        return link[0] if (page.parent / link[2]).resolve().is_relative_to(docs.resolve()) else link[1]

    return re.sub(_LINK, kept, page.read_text("utf-8"))


def _page(text: str) -> str:
    title, body = html.escape(text.partition("\n")[0].lstrip("# ")), []
    for number, part in enumerate(re.split(r"(?m)^ *```.*\n?", text)):
        if number % 2:
            body.append(f"<pre>{html.escape(part)}</pre>")
        else:
            body += [_block(block.strip()) for block in re.split(r"\n\s*\n", part) if block.strip()]
    head = f'<!doctype html>\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>'
    return "\n".join([head, *body, ""])


def _block(text: str) -> str:
    if heading := re.fullmatch(r"(#+) (.*)", text):
        tag, anchor = f"h{len(heading[1])}", re.sub(r"[^\w -]", "", heading[2].lower()).replace(" ", "-")
        return f'<{tag} id="{anchor}">{_inline(heading[2])}</{tag}>'
    if text.startswith("|"):
        header, _, *rows = (re.split(r"(?<!\\)\|", line.strip())[1:-1] for line in text.splitlines())
        return f"<table>{_row('th', header)}{''.join(_row('td', row) for row in rows)}</table>"
    if re.match(_ITEM, text):
        tag = "ul" if text.startswith("-") else "ol"
        return f"<{tag}>{''.join(f'<li>{_inline(item)}' for item in re.split(_ITEM, text)[1:])}</{tag}>"
    return f"<p>{_inline(text)}</p>"


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>" + _inline(cell.strip().replace("\\|", "|")) for cell in cells)


def _inline(text: str) -> str:
    text = html.escape(re.sub(r"!\[.*?\]\(.*?\)|<img .*?>", "", text))
    text = re.sub(r"`(.+?)`", lambda code: f"<code>{code[1].replace('*', '&#42;')}</code>", text)
    text = re.sub(r"(?s)\*\*(.+?)\*\*", r"<b>\1</b>", text)
    text = re.sub(r"(?s)\*(\S.*?)\*", r"<i>\1</i>", text)
    return re.sub(_LINK, _link, text)


def _link(match: re.Match[str]) -> str:
    target = match[2] if "://" in match[2] else re.sub(r"\.md(?=#|$)", ".html", match[2])
    return f'<a href="{target}">{match[1]}</a>'
