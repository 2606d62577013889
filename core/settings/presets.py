"""The names of the built-in tables, which a setting takes in place of a file."""

from ..formats.spelling import normalise

# By key. The first of each is the default, and new ones go last. The tables are in `equipment/presets/`.
PRESETS: dict[str, tuple[str, ...]] = {
    "curve": ("dtu-10mw", "v80-2mw", "iea-15mw", "iea-22mw"),
    "climate": ("horns-rev",),
    "cables": ("35kv-cny", "66kv-usd", "66kv-3core", "132kv-3core", "66kv-dynamic", "132kv-dynamic"),
}


def preset_name(key: str, value: object) -> str | None:
    """Return the preset that `value` names, if any. Anything with a folder in it is a path."""
    if not isinstance(value, str) or "/" in value or "\\" in value:
        return None
    return next((name for name in PRESETS.get(key, ()) if normalise(name) == normalise(value)), None)
