"""The name under which the QGIS dialog imports `effective_defaults`."""

from .effective_defaults import effective_defaults as blank_values

__all__ = ["blank_values"]
