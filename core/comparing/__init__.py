"""Several cases on one farm: search methods, designs, a grid of settings, and given layouts.

`make_cases` reads and checks every case, and `compare_cases` then searches and ranks them.
"""

from .cases import Case, default_time_limit_s, make_cases
from .cautions import case_warnings
from .grid import grid_points, names_of
from .ranking import DEFAULT_RUNS, compare_cases, compare_study, default_runs

__all__ = [
    "DEFAULT_RUNS",
    "Case",
    "case_warnings",
    "compare_cases",
    "compare_study",
    "default_runs",
    "default_time_limit_s",
    "grid_points",
    "make_cases",
    "names_of",
]
