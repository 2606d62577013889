"""The QGIS front end of windcable: a docked panel, and the Processing algorithms that it runs."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
