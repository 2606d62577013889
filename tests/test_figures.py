import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def test_the_script_still_draws_each_figure_and_the_manual_shows_it(tmp_path):
    pytest.importorskip("matplotlib")
    pytest.importorskip("geopandas")
    runpy.run_path(str(ROOT / "tools" / "draw_figures.py"))["draw_figures"](tmp_path)
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    drawn = {picture.name for picture in tmp_path.iterdir()}
    assert len(drawn) == 5
    assert drawn <= set(re.findall(r"images/([\w-]+\.png)", manual))
