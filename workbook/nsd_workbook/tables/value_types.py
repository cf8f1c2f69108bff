"""The kinds of value that input cells hold: how each is read, and what to say if it cannot be."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from typing import Generic, TypeVar

from nsd_workbook.basics.cells import Code, Value
from nsd_workbook.basics.limits import LONGEST_LEAD_TIME
from nsd_workbook.basics.weeks import Week, day
from nsd_workbook.basics.words import count, fold, listing, squash
from nsd_workbook.tables import dates, numerals

T_co = TypeVar("T_co", covariant=True)

LARGEST = 1e15  # Excel itself keeps fifteen digits.
_SPAN = re.compile(r"(?:every )?(.*\d) ?(?:(?P<days>d|days?)|w|wks?|weeks?)\.?", re.IGNORECASE)
_EVERY = {"weekly": 1, "everyweek": 1, "fortnightly": 2, "biweekly": 2, "everyotherweek": 2}
_YES = {"yes", "y", "true", "t", "1", "on", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "✓"}
_NO = {"no", "n", "false", "f", "0", "off", "nein", "non", "falsch", "faux"}
_NOT_AVAILABLE = {"na", "none", "no", "notavailable"}


class Kind(Enum):
    """What a value measures, and so which units it may come in."""

    COUNT = "units"
    TIME = "weeks"
    SHARE = "a share"
    MONEY = "money per unit"
    NUMBER = "a plain number"
    DATE = "a date"
    WORDS = "words"
    ANY = ""


@dataclass(frozen=True)
class ValueType(Generic[T_co]):
    """How a cell is read."""

    parse: Callable[[Value], T_co | None]  # gives None for a value that does not fit
    remedy: str  # says what would
    measures: Kind = Kind.WORDS
    reading: Callable[[Value], str | None] = lambda _: None  # how a doubtful value was taken
    least: float = -LARGEST
    most: float = LARGEST
    whole: bool = False
    options: Sequence[str] = ()
    usual: tuple[float, float] = (0.01, 1)  # a share's likely range, by which 12 is told from 12%

    @property
    def is_figure(self) -> bool:
        return self.measures not in (Kind.DATE, Kind.WORDS, Kind.ANY)


def number(
    remedy: str, measures: Kind = Kind.NUMBER, least: float = 0, most: float = LARGEST
) -> ValueType[float]:
    def parse(value: Value) -> float | None:
        if type(value) is float or type(value) is int:  # nearly every cell of a large table
            return float(value) if least <= value <= most else None
        return _only([n for n in _numbers(value, measures is Kind.MONEY) if least <= n <= most])

    return ValueType(parse, remedy, measures, least=least, most=most)


def share(
    remedy: str, most: float = 1, usual: tuple[float, float] = (0.01, 1), odd: float = math.inf
) -> ValueType[float]:
    """From `odd` up, a number may be a percentage that has lost its sign."""
    kind = number(remedy, Kind.SHARE, most=most)

    def reading(value: Value) -> str | None:
        if (found := kind.parse(value) or 0.0) < odd or "%" in str(value):
            return None
        return f"It is read as {found:.0%}. If you mean {found:g}%, type that."

    return replace(kind, reading=reading, usual=usual)


def whole_number(least: int, most: int, what: str = "a whole number") -> ValueType[int]:
    def parse(value: Value) -> int | None:
        fitting = [found for found in _numbers(value) if least <= found <= most]
        found = _only([found for found in fitting if abs(found - round(found)) <= 1e-9])
        return None if found is None else round(found)

    remedy = f"Enter {what} from {least:,} to {most:,}."
    return ValueType(parse, remedy, Kind.NUMBER, least=least, most=most, whole=True)


def weeks(remedy: str, least: float, most: float = LARGEST) -> ValueType[float]:
    """Weeks and parts of weeks, which may be given in days."""
    plain = number(remedy, Kind.TIME, least, most)
    return replace(plain, parse=lambda value: plain.parse(_in_weeks(value)))


def lead_time(least: int, most: int = LONGEST_LEAD_TIME) -> ValueType[int]:
    """Whole weeks. Days are rounded up, since stock that comes in mid-week misses its start."""
    whole = whole_number(least, most, "a whole number of weeks")

    def parse(value: Value) -> int | None:
        found = _in_weeks(value)
        return whole.parse(math.ceil(found) if type(found) is _OfDays and found >= 0 else found)

    def reading(value: Value) -> str | None:
        is_exact = whole.parse(_in_weeks(value)) is not None
        return None if is_exact else f"It is rounded up to {count(parse(value) or 0, 'week')}."

    return replace(whole, parse=parse, measures=Kind.TIME, reading=reading)


class _OfDays(float):
    """Weeks that were given in days."""


def _in_weeks(value: Value) -> Value:
    if not isinstance(value, str):
        return value
    if not (span := _SPAN.fullmatch(value)):
        return _EVERY.get(squash(value), value)
    days = SIGNED_UNITS.parse(span[1]) if span["days"] else None
    return _OfDays(days / 7) if days is not None else None if span["days"] else span[1]


def choice(*options: str, **aliases: str) -> ValueType[str]:
    known = {squash(name): option for name, option in aliases.items()}
    known |= {squash(option): option for option in options}

    def parse(value: Value) -> str | None:
        return known.get(squash(value)) if isinstance(value, str) else None

    return ValueType(parse, f"Enter {listing(options, 'or')}.", options=options)


def label_of(value: Value) -> str:
    """A cell as a message names it."""
    if isinstance(value, date):
        return day(value)
    return getattr(value, "description", None) or _to_name(value) or str(value)


def text_of(value: Value) -> str:
    """The form in which a cell is compared with a name."""
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else fold(_to_name(value) or str(value))


def is_figure(value: Value) -> bool:
    return bool(_numbers(value, money=True))


def is_not_available(value: Value) -> bool:
    """Whether a cell says "n/a" or the like."""
    return isinstance(value, str) and squash(value) in _NOT_AVAILABLE


def _numbers(value: Value, money: bool = False) -> set[float]:
    """Every number that a value could be. The text 1,234 could be two."""
    if isinstance(value, str):
        found = set(numerals.readings(value).values())
        return found if money or not (found and numerals.currency(value)) else set()
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return {float(value)}
    return set()


def _only(numbers: list[float]) -> float | None:
    return numbers[0] if len(numbers) == 1 else None


def _to_goal(value: Value) -> float | None:
    return _only([found for found in _numbers(value) if 0 < found < 1])


def _to_yes_or_no(value: Value) -> bool | None:
    answer = fold(_to_name(value) or str(value))
    return True if answer in _YES else False if answer in _NO else None


def _to_name(value: Value) -> str | None:
    if isinstance(value, str | Code):
        return str(value)
    return next((f"{code:.16g}" for code in _numbers(value)), None)


def _to_signed_week(value: Value) -> Week | None:
    week = dates.week_or_month(value)
    return None if isinstance(week, dates.Month) else week


def _to_period(value: Value) -> Week | None:
    week = dates.week_or_month(value)
    return None if isinstance(week, int) and week < 0 else week


def _to_date(value: Value) -> date | None:
    when = dates.week_or_month(value)
    return when if isinstance(when, date) else None


NAME = ValueType(_to_name, "Enter a name.")
YES_OR_NO = ValueType(_to_yes_or_no, "Enter yes or no.", options=("yes", "no"))
DATE = ValueType(_to_date, "Enter a date.", Kind.DATE)
SIGNED_WEEK = ValueType(_to_signed_week, "Enter a week number or a date.", Kind.DATE)
WEEK = replace(SIGNED_WEEK, parse=lambda v: None if _to_period(v) is None else _to_signed_week(v))
WEEK_OR_MONTH = ValueType(
    _to_period, "Enter a week number, a date, or a month such as Jan 2027.", Kind.DATE
)
GOAL = replace(share("Enter a share above 0 and below 100%, such as 95% or 0.95."), parse=_to_goal)
MONEY = number("Enter an amount of money, 0 or more.", Kind.MONEY)
UNITS = number("Enter a number of units, 0 or more.", Kind.COUNT)
SIGNED_UNITS = number("Enter a number of units.", Kind.COUNT, least=-LARGEST)
ANY_NUMBER = number("Enter a number.", Kind.MONEY, least=-LARGEST)
