"""The name under which `job` imports `ScriptGis`."""

from .backend.reading import ScriptGis

__all__ = ["ScriptGis"]
