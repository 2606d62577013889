import pytest
from farms import grid, make_study, straight_layout
from windcable.equipment.assembly import load_equipment
from windcable.model.assess import assess
from windcable.model.comparison import Comparison, Row
from windcable.model.result import Step
from windcable.settings.checking import make_settings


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

    failed = Row("ba", False, None, None, None, 2.0, None, None, 3, (), (), None)
    rows = (row("issa", 19e6, 20e6, 21e6), row("pso", 21e6, 21e6, 24e6), failed)
    return Comparison(result.study, 3, (*rows, row("LA1", 20e6), row("LA2", 22e6)), ("A warning.",), 30.0)
