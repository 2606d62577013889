"""The names in the core's tables, for the parameters and results that follow from them.

QGIS asks for those as it starts, when numpy and shapely may be missing and must not be imported. So the names
are read from the tables' source.
"""

import ast
from pathlib import Path

_CORE = Path(__file__).with_name("core")


def _rows(file: str, maker: str) -> dict[str, str]:
    """The first argument of each call of `maker` in a dict or tuple: by its key, or else by itself."""
    rows = {}
    for table in ast.walk(ast.parse((_CORE / file).read_bytes())):
        calls = table.values if isinstance(table, ast.Dict) else getattr(table, "elts", [])
        for key, call in zip(getattr(table, "keys", [None] * len(calls)), calls, strict=True):
            if isinstance(call, ast.Call) and ast.unparse(call.func) == maker:
                rows[ast.literal_eval(key or call.args[0])] = ast.literal_eval(call.args[0])
    return rows


TERM_NAMES = tuple(_rows("model/costs/cost.py", "Term"))
DESIGN_NAMES = tuple(_rows("model/comparison.py", "_design"))
LIST_TITLES = _rows("output/lists.py", "Listing")
