"""The units in which figures may be given, and which of them suit which figures."""

import re
from collections.abc import Collection, Iterable
from enum import Enum
from functools import lru_cache

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import numerals, value_types
from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.value_types import Kind


class Unit(Enum):
    """What a heading, a label or a number format says of figures."""

    PLAIN = ""
    UNITS = "units"
    WEEKS = "weeks"
    DAYS = "days"
    WORKING_DAYS = "working days"
    PERCENT = "percent"
    THOUSANDS = "thousands"
    MILLIONS = "millions"
    MONEY = "money"
    FOREIGN = "a unit that is not converted"
    OTHER_PERIOD = "another unit of time"
    WEEK_ENDING = "last days"


PACKS = (
    r"cases|cs|cartons|ctns?|boxes|pallets|plts?|packs|dozens?|kgs?|kilos|tonnes|tons|lbs?|teus?"
    r"|containers|cbm|m3|lit(?:re|er)s"
)
PER_PACK = rf"(?:per |/ ?)(?:{PACKS}|case|carton|box|pallet|pack|tonne|ton|container|shipment|100+)"
THOUSANDS = (
    r"thousands?|(?:x ?)?1[,.]?000s?(?= ?(?:units|pcs|\)|$))|['\u2019]?000'?s?|k ?(?:units|pcs)"
)
MONEY = r"revenues?|turnover|dollars|euros|net sales|(?:sales|net|stock|forecast|order) value"
WORKING_DAYS = r"(?:working|business|work) ?days?"

_EACH = "ea|each|pce?|piece|unit|stk?|nos"
_IN = r"(?:^|\bin |[(\[] ?|[:=,-] ?|\bof )(?:[$€£¥] ?|usd |eur )?"
_STATEMENTS = {
    Unit.FOREIGN: rf"{_IN}(?:{PACKS})\b|{PER_PACK}\b|^(?:case|carton|box|pallet|pal)$",
    # "Plant: 1000" and "Hamburg (1000)" state no unit.
    Unit.THOUSANDS: (
        rf"{_IN}(?:thousand|['\u2019]?000'?s?|1[,.]?000s"
        r"|k ?(?:units|pcs|usd|eur|gbp|[$€£]))(?![\w,.])"
        r"|\b(?:in |x ?)1[,.]?000(?![\d,.])|\(1[,.]?000 (?:units|pcs)|(?:^|\()k(?:\)|$)|thousands"
    ),
    Unit.MILLIONS: rf"{_IN}millions?\b",
    Unit.WORKING_DAYS: rf"(?<!\d )\b{WORKING_DAYS}\b",
    Unit.DAYS: r"(?<!\d )\b(?:days|tage|jours|dagen|días|giorni)\b|^(?:d|day)$",
    Unit.OTHER_PERIOD: (
        rf"{_IN}(?:months|hours|hrs)\b|(?:per |/ ?)(?:month|quarter)\b|^monthly(?:$| rate| %)"
    ),
    Unit.PERCENT: rf"{_IN}(?:%|percent\b|pct\b)",
    Unit.WEEK_ENDING: (r"\b(?:week|wk|period|month)s?[ -]end(?:ing|ed|s?(?: dates?)?:?$)|^w/e\b"),
    Unit.MONEY: rf"\b(?:{MONEY})\b|\bin value\b",
    Unit.UNITS: rf"\b(?:units|qty|quantity|quantities|pcs|pieces|eaches)\b|^(?:{_EACH})$",
    Unit.WEEKS: rf"{_IN}(?:weeks|wks)\b|^(?:w|wk|week)$",
}
_SCALES = {Unit.THOUSANDS: 1e3, Unit.MILLIONS: 1e6}
_TIMES = [Unit.WORKING_DAYS, Unit.DAYS, Unit.WEEKS]
_SUITED: dict[Kind, Collection[Unit]] = {
    Kind.COUNT: _SCALES,
    Kind.TIME: _TIMES,
    Kind.SHARE: [Unit.PERCENT],
    Kind.MONEY: [Unit.MONEY, *_SCALES],
}
_BEARING = {
    Kind.COUNT: [Unit.FOREIGN, Unit.MONEY, *_SCALES, Unit.UNITS],
    Kind.TIME: [Unit.OTHER_PERIOD, *_TIMES],
    Kind.SHARE: [Unit.OTHER_PERIOD, Unit.PERCENT],
    Kind.MONEY: [Unit.FOREIGN, *_SCALES, Unit.MONEY],
}
QUIET = (Unit.PLAIN, Unit.UNITS, Unit.WEEKS, Unit.MONEY)
"""Where these suit, they change no figure."""


def suits(unit: Unit, field: Field) -> bool:
    suited = _SUITED.get(field.kind.measures, [*_TIMES, Unit.PERCENT, Unit.WEEK_ENDING])
    return unit in (Unit.PLAIN, Unit.UNITS) or unit in suited


def weightiest(said: Iterable[Unit], field: Field) -> Unit:
    """One that does not suit must be heard of. Then comes one that changes the figures."""
    return min(said, key=lambda unit: (suits(unit, field), unit in QUIET), default=Unit.PLAIN)


def bearing(label: str, field: Field, is_its_own: bool = True) -> Unit:
    """Of the units in a label, the one that bears on a field.

    A label that is not the field's own may speak of other columns, so less of it counts.
    """
    said, kind = stated(label), field.kind.measures
    heard = list(_BEARING.get(kind, [Unit.PERCENT] * is_its_own))
    if is_its_own and kind is not Kind.TIME:
        heard += [Unit.MONEY, Unit.PERCENT]
    elif kind is Kind.COUNT and Unit.UNITS in said:
        heard.remove(Unit.MONEY)  # "Quantities in units, prices in USD"
    return next((unit for unit in heard if unit in said), Unit.PLAIN)


@lru_cache(maxsize=4096)
def stated(text: str) -> tuple[Unit, ...]:
    """The units that a label such as "Lead times in days, costs in EUR" speaks of."""
    found = [unit for unit, words in _STATEMENTS.items() if re.search(words, fold(text))]
    currency = numerals.currency(text) or ""
    # "CAD stations" and "EUR region" are no money.
    is_a_word = re.search(rf"(?<!in ){re.escape(currency)} (?!per\b|value)[A-Za-z]{{3}}", text)
    is_money = currency and not (currency.isalpha() and is_a_word)
    is_money = is_money or bool(re.search(r"\b[km](?:usd|eur|gbp)\b", fold(text)))
    return (*found, Unit.MONEY) if is_money else tuple(found)


def in_unit(value: Value, unit: Unit, field: Field, in_points: bool, times: float) -> Value:
    """A plain number, as the value types take it in that unit."""
    is_share = "%" in str(value) or getattr(value, "mark", "") == "%"
    number = None if is_share else value_types.ANY_NUMBER.parse(value)
    if number is None:
        return value
    number *= times
    if unit in (Unit.DAYS, Unit.WORKING_DAYS) and field.kind.measures is Kind.TIME:
        return f"{number if unit is Unit.DAYS else number * 7 / 5:g} days"
    if number and in_points:
        digits = f"{number:.12f}".rstrip("0").rstrip(".")
        return f"{digits}0%" if numerals.is_ambiguous(digits) else f"{digits}%"
    return number * _SCALES.get(unit, 1) if unit in _SCALES or times != 1 else value


def is_in_points(value: Value, largest_share: float) -> bool:
    """Whether a figure under a heading with "%" shows that 12 stands for 12% there."""
    if "%" in str(value) or getattr(value, "mark", "") == "%":
        return False
    return (value_types.UNITS.parse(value) or 0) > largest_share
