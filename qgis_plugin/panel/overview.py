"""The panel's words and tables about layouts, made from their figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape

from core.settings import SETTINGS
from core.wording import counted

from ..shared.figures import Figures, money

_NOT_SET = "not set"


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


def differing_keys(layouts: Sequence[Figures]) -> list[str]:
    return [key for key in SETTINGS if len({figures.settings.get(key) for figures in layouts}) > 1]


def differences(layouts: Sequence[Figures]) -> list[str]:
    """For each layout, the settings in which it differs from most of them. The newest comes first."""
    usual = {
        key: Counter(figures.settings.get(key) for figures in reversed(layouts)).most_common(1)[0][0]
        for key in differing_keys(layouts)
    }
    return [
        "; ".join(
            f"{SETTINGS[key].label}: {figures.settings.get(key, _NOT_SET)}"
            for key, value in usual.items()
            if figures.settings.get(key) != value
        )
        for figures in layouts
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
    return f"{name} is the cheapest, {margin} ({100 * (second - least) / second:.2f} %) below {other}."


def table_html(columns: Mapping[str, Figures], with_settings: bool) -> str:
    """A column for each layout, with its cost term by term."""
    layouts = list(columns.values())
    terms = dict.fromkeys(term for figures in layouts for term in figures.terms)
    rows = [["Cost in millions of", *(figures.currency for figures in layouts)]]
    rows += [[term.capitalize(), *(f"{f.terms.get(term, 0) / 1e6:,.2f}" for f in layouts)] for term in terms]
    total = ["Life-cycle cost", *(f"{figures.total / 1e6:,.2f}" for figures in layouts)]
    rows += [
        total,
        ["Routes (km)", *(f"{figures.length_m / 1000:,.2f}" for figures in layouts)],
        ["Feeders", *(str(figures.feeders) for figures in layouts)],
        ["Ties", *(str(figures.ties) for figures in layouts)],
        ["Rules", *map(verdict, layouts)],
    ]
    for key in differing_keys(layouts) if with_settings else ():
        rows.append([SETTINGS[key].label, *(figures.settings.get(key, _NOT_SET) for figures in layouts)])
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
