import re
from pathlib import Path

from windcable import limits
from windcable.equipment.assembly import load_equipment
from windcable.equipment.presets import PRESETS
from windcable.settings.checking import make_settings
from windcable.settings.reference import reference_text
from windcable.settings.study_file import read_study_file

DOCS = Path(__file__).parents[2] / "docs" / "reference"


def test_the_settings_page_is_current():
    page = (DOCS / "settings.md").read_text(encoding="utf-8")
    assert page == reference_text(), "Run: python -m windcable.settings.reference docs/reference/settings.md"


def test_its_example_loads(write):
    example = re.search(r"```toml\n(.*?)```", reference_text(), re.DOTALL)[1]
    settings = load_equipment(make_settings(read_study_file(write(example, "study.toml")))).settings
    assert (settings.voltage_kv, settings.discount_rate) == (66, 0.06)


def test_the_tables_page_states_every_limit_and_preset():
    page = (DOCS / "tables.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.startswith("MAX_"):
            stated = f"{value // limits.MIB} MiB" if name.endswith("BYTES") else f"{value:,}"
            assert f"| {stated} | `{name}` |" in page
    assert all(f"`{name}`" in page for names in PRESETS.values() for name in names)
