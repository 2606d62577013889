"""The developers' page shows how to add two rules. Here its own text is applied to a copy of the code."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import windcable

ROOT = Path(__file__).parents[2]
RUN = """
import json, sys
sys.modules["numba"] = None
import shapely
from farms import grid, make_study
from windcable.engine import optimize_study
from windcable.model.assess import assess

def tried(limit, methods, turbines, **site):
    free = make_study(turbines, [(-900, 0)], objective="length", **site)
    limited = free.varied(**limit)
    broken = {found.rule for found in assess(limited, optimize_study(free).layout).violations}
    results = [optimize_study(limited.varied(method=name, population=60, iterations=60)) for name in methods]
    return sorted(broken), [sorted(cable.to_id for cable in result.cables) for result in results]

wall = shapely.box(-500, -300, -400, 200)
print(json.dumps([
    tried({"max_feeder_mw": 10}, ["hybrid", "issa"], [(0, 0), (0, 800), (0, -800)]),
    tried({"max_detour_m": 50}, ["hybrid"], [(0, 0), (-100, 1200)], exclusions=wall),
]))
"""


def add_examples(core):
    """Each diff goes into the file that the text before it names, round its one line of context."""
    page = (ROOT / "docs/internals/developing.md").read_text("utf-8")
    examples = re.findall(r"(?s)goes in `([^`]+)`.*?```diff\n(.*?)```", page)
    assert len(examples) == 4
    for name, diff in examples:
        lines = diff.splitlines(keepends=True)
        [context] = [line[1:] for line in lines if line.startswith(" ")]
        source = (core / name).read_text("utf-8")
        assert source.count(context) == 1
        (core / name).write_text(source.replace(context, "".join(line[1:] for line in lines)), "utf-8")


def test_the_examples_are_checked_and_steer_the_searches(tmp_path):
    add_examples(shutil.copytree(Path(windcable.__file__).parent, tmp_path / "windcable"))
    shutil.copy(ROOT / "tests/farms.py", tmp_path)
    run = subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    (power_broken, by_power), (detour_broken, by_detour) = json.loads(run.stdout)
    assert (power_broken, detour_broken) == (["feeder_power"], ["detour"])
    assert [ends.count("OSS1") for ends in by_power] == [2, 2]
    assert by_detour == [["OSS1", "T2"]]
