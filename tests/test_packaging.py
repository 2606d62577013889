"""What the package and its metadata hold."""

import subprocess
import sys

from windcable.output.list_titles import LIST_TITLES
from windcable.output.lists import LISTS


def test_the_titles_of_the_lists_need_no_numerical_package():
    code = "import sys, windcable.output.list_titles; sys.exit(bool({'numpy', 'shapely'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert list(LIST_TITLES) == list(LISTS)
