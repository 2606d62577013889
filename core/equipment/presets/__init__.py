"""The built-in tables, each a CSV file that names its source. The first of each kind is the default."""

from pathlib import Path

from ...formats.spelling import normalise

PRESETS: dict[str, tuple[str, ...]] = {
    "curve": ("dtu-10mw", "v80-2mw", "iea-15mw", "iea-22mw"),
    "climate": ("horns-rev",),
    "cables": ("35kv-cny", "66kv-usd", "66kv-3core", "132kv-3core"),
}
ROTOR_AND_HUB_M = {
    "dtu-10mw": (178.3, 119.0),
    "v80-2mw": (80.0, 70.0),
    "iea-15mw": (240.0, 150.0),
    "iea-22mw": (284.0, 170.0),
}


def preset_name(key: str, value: object) -> str | None:
    """The preset that `value` names. Anything with a folder in it is a path."""
    if not isinstance(value, str) or "/" in value or "\\" in value:
        return None
    return next((name for name in PRESETS.get(key, ()) if normalise(name) == normalise(value)), None)


def preset_path(name: str) -> Path:
    return Path(__file__).parent / f"{name}.csv"
