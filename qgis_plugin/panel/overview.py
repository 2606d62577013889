"""The panel's words and tables about layouts, made from their figures."""

from collections.abc import Mapping, Sequence
from html import escape

from core.settings import SETTINGS
from core.wording import counted

from ..shared.figures import CHECKSUM_MARK, Figures, money

_NOT_SET = "none"
_SEARCH_STATES = {True: "converged", False: "not converged", None: ""}


def verdict(figures: Figures) -> str:
    return counted(figures.violations, "violation") if figures.violations else "valid"


def has_changed(now: Figures, made: Figures) -> bool:
    return now.violations != made.violations or abs(now.total - made.total) > 1e-6 * abs(made.total)


def change_sentence(now: Figures, made: Figures | None) -> str:
    if made is None or not has_changed(now, made):
        return ""
    change = now.total - made.total
    share = f" ({100 * change / made.total:+.2f} %)" if made.total else ""
    sentence = f"{money(change, now.currency, '+')}{share} since it was made."
    if change < 0 and now.violations:
        return f"{sentence} That is no saving while it breaks rules."
    return sentence


def differing_settings(layouts: Sequence[Figures]) -> dict[str, list[str]]:
    """Return the label and each layout's value, for each setting that was set and in which they differ."""
    given = {key for figures in layouts for key in figures.given}
    found = {}
    for key, setting in SETTINGS.items():
        values = [figures.settings.get(key, _NOT_SET) for figures in layouts]
        if key in given and len(set(values)) > 1:
            found[setting.label] = _numbered_sets(values) if key in ("turbines", "substations") else values
    return found


def _numbered_sets(values: list[str]) -> list[str]:
    """Put a number in place of each checksum of positions. The values come oldest first."""
    sets = [value for value in dict.fromkeys(values) if CHECKSUM_MARK in value]
    names = {
        value: f"{value.partition(CHECKSUM_MARK)[0]} (arrangement {n})" for n, value in enumerate(sets, 1)
    }
    return [names.get(value, value) for value in values]


def differences(layouts: Sequence[Figures]) -> list[str]:
    """Return for each layout the settings in which it differs from the first, which is the oldest."""
    settings = differing_settings(layouts).items()
    return [
        "; ".join(f"{label}: {values[index]}" for label, values in settings if values[index] != values[0])
        for index in range(len(layouts))
    ]


def ranking_sentence(columns: Mapping[str, Figures]) -> str:
    """Which of several layouts is the cheapest that keeps the rules."""
    if len({figures.currency for figures in columns.values()}) > 1:
        return "These layouts are priced in different currencies."
    valid = sorted((figures.total, name) for name, figures in columns.items() if not figures.violations)
    if len(valid) < 2:
        return f"Only {valid[0][1]} keeps every rule." if valid else "None of these keeps every rule."
    (least, name), (second, other) = valid[:2]
    margin = money(second - least, columns[name].currency)
    return f"{name} is the cheapest. {other} costs {margin} ({100 * (second - least) / least:.2f} %) more."


def table_html(columns: Mapping[str, Figures], with_settings: bool) -> str:
    """A column for each layout, with its cost term by term."""
    layouts = list(columns.values())
    terms = dict.fromkeys(term for figures in layouts for term in figures.terms)
    rows = [["Costs", *(f"million {figures.currency}" for figures in layouts)]]
    rows += [[term.capitalize(), *(f"{f.terms.get(term, 0) / 1e6:,.2f}" for f in layouts)] for term in terms]
    total = ["Life-cycle cost", *(f"{figures.total / 1e6:,.2f}" for figures in layouts)]
    rows += [
        total,
        ["Routes (km)", *(f"{figures.length_m / 1000:,.2f}" for figures in layouts)],
        ["Feeders", *(str(figures.feeders) for figures in layouts)],
        ["Ties", *(str(figures.ties) for figures in layouts)],
        ["Rules", *map(verdict, layouts)],
    ]
    if any(figures.converged is not None for figures in layouts):
        rows.append(["Search", *(_SEARCH_STATES[figures.converged] for figures in layouts)])
    if with_settings:
        rows += [[label, *values] for label, values in differing_settings(layouts).items()]
    lines = [
        _row_html(["", *columns], "th"),
        *(_row_html(row, "th" if row is total else "td") for row in rows),
    ]
    return f'<table width="100%" cellspacing="0" cellpadding="1">{"".join(lines)}</table>'


def warnings_html(figures: Figures) -> str:
    items = "".join(f"<p>{escape(warning)}</p>" for warning in figures.warnings)
    return items and f"<p><b>Warnings</b></p>{items}"


def _row_html(cells: Sequence[str], tag: str) -> str:
    first, *others = map(escape, cells)
    figures = "".join(f'<{tag} align="right">&nbsp;{cell}</{tag}>' for cell in others)
    return f'<tr><{tag} align="left">{first}</{tag}>{figures}</tr>'
