"""The built-in tables. Each is a CSV file that names its source."""

from pathlib import Path

from ...settings.presets import PRESETS, preset_name

__all__ = ["PRESETS", "ROTOR_AND_HUB_M", "preset_name", "preset_path"]

ROTOR_AND_HUB_M = {
    "dtu-10mw": (178.3, 119.0),
    "v80-2mw": (80.0, 70.0),
    "iea-15mw": (240.0, 150.0),
    "iea-22mw": (284.0, 170.0),
}


def preset_path(name: str) -> Path:
    return Path(__file__).parent / f"{name}.csv"
