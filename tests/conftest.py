from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import cost_zones, grid, make_study, pipelines, straight_layout
from windcable.equipment.assembly import load_equipment
from windcable.errors import NoLayoutError
from windcable.model.assess import assess
from windcable.model.comparison import Comparison, Row
from windcable.model.farm.layout import Cable
from windcable.model.result import Step
from windcable.search import attempts
from windcable.search.anneal.compiled import best_runner
from windcable.settings.checking import make_settings


@pytest.fixture(autouse=True, scope="session")
def compiled_first():
    """While numba compiles in the background it may swap sys.stdout, which would take a test's capture."""
    best_runner(lambda: False)


@pytest.fixture(autouse=True)
def defects_of_the_search_are_raised(monkeypatch):
    """A user gets a warning and the best layout so far, behind which a test would miss the defect."""
    monkeypatch.setattr(attempts, "SURVIVED_ERRORS", NoLayoutError)


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def load():
    return lambda **values: load_equipment(make_settings(values))


@pytest.fixture
def damage():
    """Changes a file as a slip of the hand or a broken download does."""
    words = [
        b"",
        b"-",
        b"0",
        b",",
        b";",
        b'"',
        b"\n",
        b"nan",
        b"1e308",
        b"1e-308",
        b"\xff",
        b"%",
        b"[",
        b"\\",
    ]

    def damage(data, rng):
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data = data[:at] + rng.choice(words) + data[at + rng.choice((0, 1, 1, 3, 40, len(data))) :]
        return data

    return damage


@pytest.fixture
def result():
    """Two strings of two turbines: 1000 m of `medium`, then 800 m of `small`."""
    study = make_study([(0, 0), (800, 0), (0, 1200), (800, 1200)], [(-800, 600)])
    return assess(study, straight_layout(study, [4, 0, 4, 2], [1, 0, 1, 0]))


@pytest.fixture
def built():
    """The strings of `result`, tied at their far ends by 1200 m of `small`, with every kind of cost.

    Both strings cross a pipeline at x = 400. 200 m of the tie lie in a zone of factor 3.
    """
    study = make_study(
        [(0, 0), (800, 0), (0, 1200), (800, 1200)],
        [(-800, 600)],
        cost_zones=cost_zones((shapely.box(700, 500, 900, 700), 3)),
        lines=pipelines([(400, -500), (400, 1700)], price=50_000),
        landfalls_xy=np.array([[-3800.0, 4600], [9000, 9000]]),
        **{"slack": 0.01, "end_allowance_m": 10, "termination_price": 7000, "export_price_per_m": 900},
        **{"allow_ties": True, "fault_model": "carried"},
    )
    tree = straight_layout(study, [4, 0, 4, 2], [1, 0, 1, 0])
    tie = Cable(1, 3, study.site.turbines_xy[[1, 3]], 0, open=True)
    return assess(study, replace(tree, cables=(*tree.cables, tie)))


@pytest.fixture
def crossed():
    study = make_study(grid(2, 2), [(-800, 400)])
    return assess(study, straight_layout(study, [4, 2, 4, 0]))


@pytest.fixture
def comparison(result):
    def row(name, *objectives):
        runs = tuple((Step("swarm", 0, 0.1, 2 * o), Step("swarm", 40, 1.5, o)) for o in objectives)
        mean = sum(objectives) / len(objectives)
        figures = (min(objectives), mean, max(objectives), 2.0, 40, 1.5, 0)
        return Row(name, name.startswith("LA"), *figures, objectives, runs, result)

    failed = Row("ba", False, None, None, None, 2.0, None, None, 3, (), (), None, "Cables cross.")
    rows = (row("issa", 19e6, 20e6, 21e6), row("pso", 21e6, 21e6, 24e6), failed)
    return Comparison(result.study, 3, (*rows, row("LA1", 20e6), row("LA2", 22e6)), ("A warning.",), 30.0)
