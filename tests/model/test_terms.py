"""A new row in the table of cost terms reaches the results and the searches, or is refused aloud."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import windcable
from farms import grid, make_study
from windcable.errors import DefectError
from windcable.model.costs import cost
from windcable.model.costs.rates import rates_of

AFTER_TERMS = "if TYPE_CHECKING:\n    from .amounts"
TRIAL = 'TERMS += (Term("bays", "Bays", lambda study, kind, used: 4e7 * used.feeders),)\n' + AFTER_TERMS
RUN = """
import json, sys
sys.modules["numba"] = None
from farms import make_study
from windcable.engine import optimize_study
from windcable.output.summary import result_json
farm = [(900, 0), (-900, 0), (0, 900)], [(0, 0)]
searches = {"bound": True, "time_limit_s": 3.0}, {"method": "pso", "population": 20, "iterations": 5}
print(json.dumps([result_json(optimize_study(make_study(*farm, **more))) for more in searches]))
"""


def test_a_trial_term_reaches_the_json_the_searches_and_the_bound(tmp_path):
    """Three feeders are best without it, and one with it."""
    copy = shutil.copytree(Path(windcable.__file__).parent, tmp_path / "windcable")
    table = copy / "model" / "costs" / "cost.py"
    table.write_text(table.read_text("utf-8").replace(AFTER_TERMS, TRIAL), "utf-8")
    shutil.copy(Path(__file__).parents[1] / "farms.py", tmp_path)
    run = subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    hybrid, swarm = json.loads(run.stdout)
    for found in (hybrid, swarm):
        assert (found["feeders"], found["cost"]["bays"]) == (1, 4e7)
        assert 2 * found["objective"] == pytest.approx(sum(found["cost"].values()))
    assert 0.98 * hybrid["objective"] < hybrid["lower_bound"] <= hybrid["objective"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (lambda study, kind, used: used.cable_m**2, "not linear"),
        (lambda study, kind, used: used.cable_m * used.feeders, "not linear"),
        (lambda study, kind, used: 5000.0, "not linear"),
        (lambda study, kind, used: used.terminations * kind.section_mm2, "cannot price terminations"),
    ],
    ids=["square", "product", "constant", "by type"],
)
def test_a_term_that_the_rates_cannot_express_is_raised(formula, words, monkeypatch):
    monkeypatch.setattr(cost, "TERMS", (*cost.TERMS[:-1], cost.TERMS[-1]._replace(price=formula)))
    with pytest.raises(DefectError, match=words):
        rates_of(make_study(grid(2, 1), [(0, 900)]))
