import re
from dataclasses import replace

import pytest
from windcable.report.page import result_html
from windcable.report.setting_names import with_labels
from windcable.settings import SETTINGS


@pytest.mark.parametrize(
    ("sentence", "key"),
    [("Set {}.", "end_depth_factor"), ("Give site.{}, or a raster", "depth"), ("With {} = 1", "redundancy")],
)
def test_a_key_becomes_its_label(sentence, key):
    expected = sentence.replace("site.", "").format(f"“{SETTINGS[key].label}”")
    assert re.sub("<.*?>", "", with_labels(sentence.format(key))) == expected


@pytest.mark.parametrize(
    "sentence",
    [
        "The depth of the turbines.",
        "cost_zones.shp",
        "a.gpkg|layername=cost_zones",
        "my.cost_zones",
        "voltage_kv=66, topology=ring",
    ],
)
def test_plain_words_and_the_names_of_files_and_cases_stay(sentence):
    assert with_labels(sentence) == sentence


def test_only_the_table_of_settings_shows_keys(built):
    page = result_html(replace(built, warnings=("Raise max_feeders <b>.",)))
    shown = re.sub("<.*?>", " ", page[page.index("<body") : page.index("<h2>Settings")])
    assert not [key for key in SETTINGS if "_" in key and key in shown]
    assert f"“{SETTINGS['max_feeders'].label}”" in shown and "&lt;b&gt;" in shown
