"""Numbers stored as text, in the ways that countries write them."""

import re
from collections.abc import Iterable
from functools import lru_cache

_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|RMB|SGD|CAD|AUD|NZD|HKD|TWD|KRW"
    "|MXN|BRL|INR|SEK|NOK|DKK|PLN|CZK|HUF|ZAR"
)
_CURRENCY = rf"(?:[A-Z]{{0,2}}[$€£¥₹₩¤]|(?i:{_CODES})|TRY|THB|MYR|IDR|VND|AED|SAR|ILS|kr\.?|zł)"
_WRITTEN_AS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN US$ C$ CA$ A$ AU$ NZ$ S$ HK$ NT$ MX$",
    "US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY CNY RMB", "RMB": "CNY", "₹": "INR",
    "₩": "KRW", "KR": "SEK NOK DKK", "ZŁ": "PLN", "R$": "BRL", "C$": "CAD", "A$": "AUD",
}  # fmt: skip
_CURRENCY_MARK = re.compile(rf"(?<![A-Za-z]){_CURRENCY}(?![A-Za-z])")
_SIGNS = {0x2212: "-", 0x2013: "-", 0x2019: "'"}
_SIGNS |= {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # East Asia's wide characters
_NUMBER = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<digits>[\d.,]|[\d.,][\d.,' ]*[\d.,])(?:[eE](?P<power>[-+]?\d{1,2}))?"
    r" ?(?P<percent>%?) ?(?P<after>[-)]?)"
)
_SIGN_PAIRS = {"": 1, "+": 1, "-": -1, "()": -1}
_BY_DECIMAL_MARK = {
    # The second form of grouping is India's: 1,23,456.
    ".": re.compile(
        r"(?:\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"
    ),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*)(?:,\d+)?"),
}


@lru_cache(maxsize=65536)
def readings(text: str) -> dict[str, float]:
    """What a text is worth under each decimal mark that fits it, leaving any currency aside."""
    bare = _CURRENCY_MARK.sub("", text, count=1).translate(_SIGNS).strip()
    match = _NUMBER.fullmatch(bare) if len(bare) <= 40 else None
    if not match or not re.search(r"\d", digits := match["digits"]):
        return {}
    signs = match["sign"] + match["after"]
    if signs not in _SIGN_PAIRS:
        return {}
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    found = {}
    for mark, pattern in _BY_DECIMAL_MARK.items():
        if pattern.fullmatch(digits):
            whole, _, fraction = digits.partition(mark)
            plain = re.sub(r"\D", "", whole)
            found[mark] = _SIGN_PAIRS[signs] * float(f"{plain or 0}.{fraction}e{power}")
    if len(found) == 2 and "," in digits and text.lstrip("-(").startswith(("$", "£", "¥")):
        del found[","]  # No price in these currencies is written with three decimals after a comma.
    return found


def is_ambiguous(text: str) -> bool:
    """Whether it is like 1,234 or 1.234: thousands in one country, and decimals in another."""
    return len(set(readings(text).values())) > 1


def decimal_marks(values: Iterable[object]) -> set[str]:
    """The marks for which some text among the values leaves no doubt."""
    texts = (value for value in values if isinstance(value, str) and not value.isdigit())
    return {mark for text in texts if len(found := readings(text)) == 1 for mark in found}


def currency(text: str) -> str | None:
    match = _CURRENCY_MARK.search(text)
    return match[0] if match else None


def may_be_one_currency(first: str, second: str) -> bool:
    """As $ and USD may, and $ and EUR may not. ¤ is whichever the computer is set to."""
    first, second = first.upper().rstrip("."), second.upper().rstrip(".")
    ways = (first, second), (second, first)
    is_written = any(other in _WRITTEN_AS.get(sign, "").split() for sign, other in ways)
    return first == second or "¤" in (first, second) or is_written
