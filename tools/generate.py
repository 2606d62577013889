"""Write the files that follow from the declarations and the docstrings: `python tools/generate.py`.

They are the type stubs that editors read, and the reference pages of the settings and the Python API.
"""

from pathlib import Path

from api_reference import api_reference
from stubs import cost_stub, package_stub
from windcable.settings.reference import reference_text

ROOT = Path(__file__).resolve().parent.parent


def generated_files() -> dict[str, str]:
    """Return the text of each file, by its path in the checkout."""
    return {
        "core/__init__.pyi": package_stub(),
        "core/model/costs/amounts.pyi": cost_stub(),
        "docs/reference/settings.md": reference_text(),
        "docs/reference/python-api.md": api_reference(),
    }


if __name__ == "__main__":
    for name, text in generated_files().items():
        (ROOT / name).write_text(text, encoding="utf-8", newline="\n")
        print(f"Wrote {name}.")
