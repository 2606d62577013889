"""Paths in a study file, which may have been written on another system."""

import os
import re
from pathlib import Path


def absolute_path(text: str, folder: Path) -> str:
    """`text` seen from `folder`. What follows a `|`, such as a layer's name, is kept as it is."""
    path, bar, rest = text.strip().partition("|")
    if _is_foreign(path):
        return text
    path = os.path.expanduser(path)
    if not os.path.exists(folder / path):
        path = path.replace("\\", "/")
    return _in_its_own_case(os.path.normpath(folder.resolve() / path)) + bar + rest


def relative_path(text: str, folder: Path) -> str:
    path, bar, rest = text.partition("|")
    if _is_foreign(path):
        return text
    whole = Path(os.path.abspath(os.path.expanduser(path)))
    try:
        path = Path(os.path.relpath(whole.parent.resolve() / whole.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        path = whole.as_posix()
    return path + bar + rest


def _is_foreign(path: str) -> bool:
    """Not a path of this file system: left for the reader to open or refuse under its own name."""
    on_windows = re.match(r"[A-Za-z]:[\\/]|\\\\", path) is not None
    return path.startswith("/vsi") or "://" in path or (on_windows and os.name != "nt")


def _in_its_own_case(path: str) -> str:
    """Windows ignores letter case, so its users' paths may differ from the files' names in that alone."""
    if os.path.exists(path):
        return path
    found, *parts = Path(path).parts
    for part in parts:
        try:
            names = os.listdir(found)
        except (OSError, ValueError):
            return path
        alike = [part] if part in names else [name for name in names if name.casefold() == part.casefold()]
        if len(alike) != 1:
            return path
        found = os.path.join(found, alike[0])
    return found
