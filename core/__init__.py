"""Cable layouts for offshore wind farms at the lowest life-cycle cost.

`optimize` lays out a farm, `evaluate` prices and checks a given layout, `revise` mends one after a change,
and `compare` ranks several cases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, NoLayoutError, WindcableError

if TYPE_CHECKING:
    from .gis.api import Comparison, Result, compare, evaluate, optimize, revise

__version__ = "0.3.0"
__all__ = [
    "Comparison",
    "InputError",
    "NoLayoutError",
    "Result",
    "WindcableError",
    "compare",
    "evaluate",
    "optimize",
    "revise",
]


def __getattr__(name: str) -> Any:
    # On first use only: the QGIS plugin imports this package, and a second PROJ or GDAL would crash QGIS.
    if name in __all__:
        return getattr(import_module(".gis.api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
