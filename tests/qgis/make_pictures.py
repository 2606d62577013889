"""Makes the manual's pictures of QGIS. It is no test, so it runs only when it is named:

WINDCABLE_QGIS_PREFIX=build/qgis-3.44 make test PYTEST_ARGS=tests/qgis/make_pictures.py
"""

import shlex
from pathlib import Path

from PIL import Image

from .test_inside import assert_passed, environment, folder, pytest_arguments  # noqa: F401

IMAGES = Path(__file__).parents[2] / "docs/images"


def test_make_the_pictures(qgis, folder, tmp_path):  # noqa: F811
    given = {
        "WINDCABLE_CHECKS": shlex.join(pytest_arguments(folder, "pictures.py")),
        "WINDCABLE_PICTURES": str(tmp_path),
        "TMPDIR": str(tmp_path),  # QGIS marks each layer in there as temporary, so the project lies elsewhere
    }
    assert_passed(qgis.desktop(folder / "in_desktop.py", **given, **environment(qgis, folder)))
    for path in tmp_path.glob("qgis-*.png"):
        small = Image.open(path).convert("RGB").quantize(255, Image.Quantize.FASTOCTREE)
        small.save(IMAGES / path.name, optimize=True)
