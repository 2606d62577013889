"""The answer of a comparison in words: the cheapest case, its margin, and what would change the choice."""

from collections.abc import Iterable

from ..model.comparison import LAYOUTS, SEARCH_METHODS, BreakEven, Comparison, Ranked
from ..model.farm.study import Study
from ..settings import SETTINGS
from .rounding import approximate, difference, significant
from .words import percent

_UNITS = {"cable_failures_per_km_year": "failures per km and year", "cable_price_factor": "× the catalogue"}


def verdict_sentences(comparison: Comparison) -> list[str]:
    """Return the cheapest case, its margin, and whether the searches can be trusted to that margin."""
    study, ranked = comparison.study, comparison.ranked
    if not ranked:
        return ["No layout keeps every rule, so none is ranked."]
    first = ranked[0]
    best = "shortest" if study.settings.objective == "length" else "cheapest"
    subject = f"The {best} case is"
    if len(ranked) == 1:
        subject = "The only valid layout is that of"
    elif all(row.family == SEARCH_METHODS for row in comparison.rows):
        subject = f"The {best} layout was found by"
    sentences = [f"{subject} {first.row.name}, at {approximate(study, first.objective)}."]

    equal = [entry for entry in ranked[1:] if not round(entry.margin)]
    if equal:
        sentences.append(f"It comes to the same as {listed(entry.row.name for entry in equal)}.")
    if (rival := runner_up(comparison)) is not None:
        each = difference(study, rival.margin / first.result.study.count)
        sentences.append(
            f"It beats {rival.row.name} by {difference(study, rival.margin)} "
            f"({percent(rival.margin, first.objective, 2)}), which is {each} for each turbine."
        )
    if close := [entry for entry in comparison.too_close if entry not in equal]:
        sentences.append(
            f"Against {listed(entry.row.name for entry in close)} it is too close to call: "
            "another search may gain as much."
        )
    if hurried := [entry.row.name for entry in ranked if entry.row.converged is False]:
        names = "any case" if len(hurried) == len(comparison.rows) > 1 else listed(hurried)
        sentences.append(f"The search did not converge for {names}. Give it more time before you decide.")
    elif len(ranked) > 1 and any(e.row.family != LAYOUTS and len(e.row.objectives) == 1 for e in ranked):
        sentences.append("A single run does not show how much of a difference is chance.")
    return sentences


def runner_up(comparison: Comparison) -> Ranked | None:
    """Return the next row that is dearer than the cheapest. One that ties usually has the same layout."""
    return next((entry for entry in comparison.ranked if round(entry.margin)), None)


def break_even_sentences(comparison: Comparison) -> list[str]:
    """Return a heading, then a sentence for each price that can change the choice, then one for the rest."""
    rival = runner_up(comparison)
    if rival is None or not rival.row.break_evens or rival.row.family == SEARCH_METHODS:
        return []
    study, name = comparison.study, rival.row.name
    sentences = [f"Break-evens of {name} against {comparison.ranking[0].name}, with both layouts held:"]
    for found in rival.row.break_evens:
        if found.value is not None:
            sentences.append(
                f"{label_of(found)}: {name} pays {threshold(found)} {unit_of(found, study)} "
                f"(now {present_text(found)})."
            )
    if idle := [label_of(found).lower() for found in rival.row.break_evens if found.value is None]:
        sentences.append(f"No {listed(idle, 'or')} alone changes the choice.")
    return sentences


def label_of(found: BreakEven) -> str:
    return SETTINGS[found.key].label.removesuffix(" factor")


def unit_of(found: BreakEven, study: Study) -> str:
    return _UNITS.get(found.key) or SETTINGS[found.key].unit.replace("currency", study.settings.currency)


def threshold(found: BreakEven) -> str:
    return "never" if found.value is None else f"{'above' if found.above else 'below'} {value_text(found)}"


def value_text(found: BreakEven) -> str:
    """Return the break-even with two figures, or with as many as it takes to tell it from the present."""
    if found.value is None:
        return ""
    differing = (n for n in range(2, 6) if significant(found.value, n) != significant(found.present, n))
    return _in_millions(found.value, next(differing, 2))


def present_text(found: BreakEven) -> str:
    fewest = (n for n in range(1, 4) if float(f"{found.present:.{n}g}") == found.present)
    return _in_millions(found.present, next(fewest, 3))


def _in_millions(value: float, figures: int) -> str:
    return f"{significant(value / 1e6, figures)} million" if value >= 1e6 else significant(value, figures)


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    """Join names as a sentence does. Semicolons part them where they have commas of their own."""
    *others, last = names
    if not others:
        return last
    if any("," in name for name in (*others, last)):
        return f"{'; '.join(others)}; {conjunction} {last}"
    return f"{', '.join(others)} {conjunction} {last}"
