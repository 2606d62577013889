import random
import tomllib

import pytest
from windcable.errors import InputError
from windcable.formats.tables import Table
from windcable.limits import MAX_STUDY_BYTES
from windcable.settings import SETTINGS
from windcable.settings.checking import make_settings
from windcable.settings.study_file import parse_override, read_study_file, study_file_text

STUDY = """[Site]  # it's "made up"
Turbines = "风场 1/turbines.shp"
exclusions = ["a.gpkg|layername=x/y", '../b.shp']
depth = 20
[turbine]
curve = "V80-2MW"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_keys_are_flat_and_paths_absolute(write, tmp_path, encoding):
    assert read_study_file(write(STUDY.replace("\n", "\r\n"), "study.toml", encoding)) == {
        "turbines": str(tmp_path / "风场 1/turbines.shp"),
        "exclusions": [f"{tmp_path / 'a.gpkg'}|layername=x/y", str(tmp_path.parent / "b.shp")],
        "depth": 20,
        "curve": "v80-2mw",
    }


@pytest.mark.parametrize(
    "path", [r'"new\turbines.shp"', r'"new\\turbines.shp"', r"'new\turbines.shp'", r'".\New\TURBINES.shp"']
)
def test_windows_paths(write, tmp_path, path):
    (tmp_path / "new").mkdir()
    layer = write("", "new/turbines.shp")
    assert layer.samefile(read_study_file(write(f"[site]\nturbines = {path}", "study.toml"))["turbines"])


def test_a_path_on_a_drive_is_not_put_under_the_folder(write):
    path = r"C:\Users\new\turbines.shp"
    assert read_study_file(write(f'[site]\nturbines = "{path}"', "study.toml")) == {"turbines": path}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[economic]\nseed = 1", r"Did you mean \[economics\]"),
        ("[site]\nvoltage_kv = 66", r"belongs under \[electrical\]"),
        ("voltage_kv = 66", r"Put it under \[electrical\]"),
        ("[[site]]\ndepth = 1", "must be a table"),
        ("[site]\ndepth = 1\nDepth = 2", "twice"),
        ("[site]\ndepth = 1\ndepth = 2\n", "each key once"),
        ("[site]\ndepth = 1,5\n", "line 2.*decimal point"),
        ("[site]\nturbines = “a.shp”", "straight quotation"),
        ("[site]\nturbines = a.shp", 'quotation marks: "a.shp"'),
        ("[site]\nturbines = ['a.shp']", "give a path"),
        ("[search]\nbound = True", "Write true"),
        pytest.param("a = " + "[" * 5000, "nest more than", id="deep list"),
        pytest.param("a" + ".a" * 5000 + " = 1", "nest more than", id="deep key"),
        pytest.param("#" * (MAX_STUDY_BYTES + 1), "limit is 1 MiB", id="large"),
    ],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(InputError, match=f"study.toml.*{message}"):
        read_study_file(write(text, "study.toml"))


def test_overrides():
    assert parse_override("electrical.voltage_kv = 66") == ("voltage_kv", "66")
    assert parse_override('search.method="issa"') == ("method", "issa")
    assert parse_override("site.turbines=a.gpkg|layername=b") == ("turbines", "a.gpkg|layername=b")
    assert parse_override(r'site.exclusions=["x\a.shp", "b"]') == ("exclusions", [r"x\a.shp", "b"])
    assert parse_override("site.substations=") == ("substations", None)
    with pytest.raises(InputError, match="table.key=value"):
        parse_override("voltage_kv")


def test_paths_are_written_relative_and_never_as_a_preset_or_a_number(tmp_path):
    values = {"turbines": tmp_path.parent / "t.shp", "depth": tmp_path / "20", "curve": tmp_path / "v80-2mw"}
    assert tomllib.loads(study_file_text(values, tmp_path)) == {
        "site": {"turbines": "../t.shp", "depth": "./20"},
        "turbine": {"curve": "./v80-2mw"},
    }
    with pytest.raises(InputError, match="Save it to a file"):
        study_file_text({"cables": Table("frame", [], [])}, tmp_path)


def test_random_studies_read_back_equal(write, tmp_path):
    rng = random.Random(7)

    def value(setting):
        path = str(tmp_path / f"a{''.join(rng.choices(' #风é.[=', k=4))}.gpkg") + "|layername=x"
        match setting.kind:
            case _ if setting.is_limit and rng.random() < 0.3:
                return "none"
            case "number":
                return rng.uniform(setting.low, setting.high)
            case "integer" | "feeders":
                return rng.randint(setting.low, setting.high)
            case "choice":
                return rng.choice(setting.choices)
            case "flag":
                return rng.random() < 0.5
            case "text":
                return "EUR" if setting.key == "currency" else "".join(rng.choices("un\\\"'\n\t#[😀", k=9))
        return [path, path] if setting.kind == "layers" else path

    clashing = (
        "substations",
        "substation_ids",
        "hub_height_m",
        "min_turbines_per_feeder",
        "max_cables_per_turbine",
    )
    for _ in range(100):
        values = {s.key: value(s) for s in rng.sample(list(SETTINGS.values()), 15) if s.key not in clashing}
        path = write(study_file_text(values, tmp_path), "study.toml")
        assert make_settings(read_study_file(path)) == make_settings(values)


def test_a_damaged_study_is_read_or_refused(write, damage):
    rng = random.Random(8)
    for _ in range(400):
        try:
            assert read_study_file(write(damage(STUDY.encode(), rng), "study.toml")).keys() <= SETTINGS.keys()
        except InputError as error:
            assert "study.toml" in str(error)
