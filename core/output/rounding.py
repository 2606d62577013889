"""Money is shown with the figures that it deserves. JSON, CSV and layers are never rounded."""

import math

from ..model.farm.study import Study
from ..settings import SETTINGS
from ..settings.bases import PAPER
from .words import amount, scale_of

_TOTAL_FIGURES = 3
_TABLE_FIGURES = 4  # a table is read for its differences, which are often under one per cent
_DIFFERENCE_FIGURES = 2


def has_indicative_prices(study: Study) -> bool:
    """Whether a price is one of a basis's rough figures, rather than the user's own or the paper's."""
    settings = study.settings
    assumed = any(SETTINGS[assumption.key].is_price for assumption in study.assumptions)
    return settings.basis != PAPER and (assumed or "cables" not in settings.explicit)


def significant(value: float, figures: int) -> str:
    """Return the value with this many significant figures, and never with an exponent.

    >>> significant(1173.6, 3), significant(0.00996, 2)
    ('1,170', '0.010')
    """
    rounded = float(f"{value:.{figures}g}")
    decimals = figures - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{rounded:,.{max(decimals, 0)}f}"


def approximate(study: Study, value: float, money: bool = False) -> str:
    """Return a value of the objective, or of money, with its unit. Indicative money keeps three figures."""
    if not _is_rough(study, money):
        return amount(study, value, money)
    divisor, unit = scale_of(study, value, money)
    return f"about {significant(value / divisor, _TOTAL_FIGURES)} {unit}"


def difference(study: Study, value: float, money: bool = False) -> str:
    """Return the size of a difference between two layouts. A search is not sure of more than two figures."""
    divisor, unit = scale_of(study, value, money)
    if abs(value) < 1000:
        divisor = 1.0
        unit = "m" if unit == "km" else study.settings.currency
    return f"{significant(abs(value) / divisor, _DIFFERENCE_FIGURES)} {unit}"


def more_or_less(study: Study, value: float, money: bool = False) -> str:
    if not round(value):
        return "the same"
    return f"{difference(study, value, money)} {'more' if value > 0 else 'less'}"


def figure_format(study: Study, largest: float, money: bool = False) -> str:
    """Return the format for a table whose largest figure, in the table's unit, is this."""
    decimals = 2
    if _is_rough(study, money) and largest > 0:
        decimals = min(max(_TABLE_FIGURES - 1 - math.floor(math.log10(largest)), 0), 2)
    return f",.{decimals}f"


def _is_rough(study: Study, money: bool) -> bool:
    return (money or study.settings.objective != "length") and has_indicative_prices(study)
