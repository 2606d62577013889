"""Saved files state their format. Those of the releases state none, and still open whole."""

import json
import tomllib
from pathlib import Path

import pytest
from promises.record import FOLDERS
from windcable.errors import InputError
from windcable.formats.versions import FORMAT_VERSION
from windcable.output.own_settings import recorded_values, settings_record, stored_record
from windcable.settings.study_file import read_study_file, study_file_text

STUDIES = [path for folder in FOLDERS.values() for path in sorted(folder.glob("*.toml"))]


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_study_is_saved_again_in_the_present_format_with_every_key(path):
    text = study_file_text(read_study_file(path), path.parent)
    assert text.startswith(f"# windcable study, format {FORMAT_VERSION}\n")
    assert tomllib.loads(text) == tomllib.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("name", ["site.gpkg", "seabed.gpkg", "rings.geojson", "defaults.shp"])
def test_a_released_result_gives_all_the_settings_of_its_study(name):
    path = FOLDERS["f004485"] / name
    values = recorded_values(stored_record(str(path)), path.parent)
    assert values.keys() >= read_study_file(path.with_suffix(".toml")).keys()


def test_a_later_format_is_refused(write):
    later = FORMAT_VERSION + 1
    with pytest.raises(InputError, match=f"later.toml: it was saved in format {later}.*Upgrade"):
        read_study_file(write(f"# windcable study, format {later}\n[search]\nseed = 1\n", "later.toml"))
    record = json.loads(settings_record({"seed": 1}, None))
    assert record["format"] == FORMAT_VERSION
    with pytest.raises(InputError, match="Upgrade"):
        recorded_values(json.dumps(record | {"format": later}), Path())
