import re
from pathlib import Path

from windcable import limits
from windcable.equipment.assembly import load_equipment
from windcable.equipment.presets import PRESETS
from windcable.settings.checking import make_settings
from windcable.settings.reference import reference_text
from windcable.settings.study_file import read_study_file

DOCS = Path(__file__).parents[2] / "docs" / "reference"


def test_the_example_of_the_settings_page_loads(write):
    example = re.search(r"```toml\n(.*?)```", reference_text(), re.DOTALL)[1]
    settings = load_equipment(make_settings(read_study_file(write(example, "study.toml")))).settings
    assert (settings.voltage_kv, settings.discount_rate) == (66, 0.06)


def test_the_manual_states_the_main_limits_and_every_preset():
    page = (DOCS / "tables.md").read_text(encoding="utf-8")
    assert f"{limits.MAX_TURBINES:,} turbines, {limits.MAX_EXCLUSION_ZONES:,} exclusion zones" in page
    assert f"{limits.MAX_SCENARIOS:,} wind scenarios" in page
    assert f"{limits.MAX_CABLE_TYPES} cable types" in page
    page += (DOCS.parent / "tasks" / "bases.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in page for names in PRESETS.values() for name in names)
