"""Currencies by their three-letter codes."""

import re
import unicodedata

SIGNS = {"US$": "USD", "$": "USD", "€": "EUR", "£": "GBP", "¥": "CNY", "￥": "CNY", "元": "CNY"}
_NAMES = SIGNS | {"RMB": "CNY", "YUAN": "CNY", "人民币": "CNY", "EURO": "EUR"}
_SHARED_SIGNS = {"$": ("USD", "AUD", "CAD", "NZD", "TWD"), "¥": ("CNY", "JPY"), "￥": ("CNY", "JPY")}
# Only these are recognised inside a heading or a price, where any three letters could be a unit.
_CODES = "CNY RMB USD EUR GBP DKK NOK SEK PLN CHF JPY KRW TWD INR VND AUD NZD CAD BRL"
CURRENCY = "|".join([*_CODES.split(), "EURO", *map(re.escape, SIGNS)])  # a pattern for any of them
MENTION = re.compile(
    rf"(?<![a-z])(?:{'|'.join(_CODES.split())}|EURO)(?![a-z])|{'|'.join(map(re.escape, SIGNS))}",
    re.IGNORECASE,
)
# Their worth is known well enough for the size of a price to show a slip in its unit.
FAMILIAR = ("CNY", "USD", "EUR", "GBP")


def may_mean(mention: str, code: str | None) -> bool:
    """Return whether a sign or a code can stand for this currency. Several currencies share a sign."""
    return code in _SHARED_SIGNS.get(mention, (currency_code(mention),))


def currency_code(text: str) -> str | None:
    text = unicodedata.normalize("NFKC", text).strip().upper()
    return _NAMES.get(text) or (text if re.fullmatch("[A-Z]{3}", text) else None)
