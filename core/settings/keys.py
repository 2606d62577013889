"""The keys of settings, and what a wrong one was meant to be."""

from difflib import get_close_matches

from ..errors import InputError
from ..formats.spelling import normalise, shown
from .declarations import SETTINGS, Setting

TABLES = tuple(dict.fromkeys(setting.table for setting in SETTINGS.values()))

_BY_WORD = {normalise(key): setting for key, setting in SETTINGS.items()}
_OTHER_WORDS = {
    "depthraster": "depth",
    "bathymetry": "depth",
    "catalog": "cables",
    "catalogue": "cables",
    "windrose": "climate",
    "wind": "climate",
    "algorithm": "method",
    "epsg": "crs",
    "obstacles": "exclusions",
    "interestrate": "discount_rate",
    "timeout": "time_limit_s",
}


def find_setting(name: str) -> Setting:
    """The setting called `key` or `table.key`, in any letter case."""
    table, _, key = str(name).rpartition(".")
    setting = _BY_WORD.get(normalise(key))
    if setting is None:
        raise InputError(f"{shown(name)} is not a setting. {_likely_fix(key, normalise(table))}")
    if table and normalise(table) != setting.table:
        raise InputError(
            f"{shown(name)} is in the wrong table: {setting.key} belongs under [{setting.table}], "
            f"as {full_name(setting.key)}."
        )
    return setting


def full_name(key: str) -> str:
    return f"{SETTINGS[key].table}.{key}"


def _likely_fix(key: str, table: str) -> str:
    word = normalise(key)[:100]
    words = {normalise(s.label): s.key for s in SETTINGS.values()} | _OTHER_WORDS
    words |= {spelled: s.key for spelled, s in _BY_WORD.items()}
    near = get_close_matches(word, words, 1, 0.75) or [w for w in _BY_WORD if len(word) > 3 and word in w]
    if near:
        setting = SETTINGS[words[near[0]]]
        unit = f" ({setting.unit})" if setting.unit else ""
        return f"Did you mean {full_name(setting.key)}{unit}?"
    if table in TABLES:
        return f"[{table}] has: {', '.join(s.key for s in SETTINGS.values() if s.table == table)}."
    return f"The settings reference lists the keys of {', '.join(f'[{t}]' for t in TABLES)}."
