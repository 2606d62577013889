"""A report's reader may know no study file, so its sentences name settings by their labels."""

import re

from ..settings import SETTINGS
from .markup import Markup, join, tag

# A word that is no part of a file's or a case's name, perhaps with a table before it and a value after it.
_WORD = re.compile(r"(?<![\w./\\|=-])(?:([a-z]+)\.)?([a-z][a-z0-9_]*)(?![\w/\\-]|\.\w|=\S)(?=( = )?)")


def with_labels(sentence: str) -> Markup:
    """Put each setting's label in place of its key, which shows on pointing at it.

    A key that is also a plain word, such as `depth`, counts only as in `site.depth` or `depth = 20`.
    """
    parts: list[object] = []
    done = 0
    for match in _WORD.finditer(sentence):
        table, key, has_value = match.groups()
        setting = SETTINGS.get(key)
        if setting and (table == setting.table if table else "_" in key or has_value):
            label = tag("span", f"“{setting.label}”", title=f"{setting.table}.{key}")
            parts += [sentence[done : match.start()], label]
            done = match.end()
    return join(*parts, sentence[done:])
