"""The name under which `assembly` imports `open_source`."""

from .presets.origins import open_source

__all__ = ["open_source"]
