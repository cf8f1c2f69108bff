"""Weeks and months in the ways that planners and their systems write them."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from nsd_workbook.basics.cells import WINDOWS_EPOCH, Fault, Value
from nsd_workbook.basics.weeks import Numbered, Week, WeekOfYear, day, start_of
from nsd_workbook.basics.words import fold
from nsd_workbook.tables import numerals
from nsd_workbook.tables.month_names import ENGLISH, month_number

K = TypeVar("K")


class Month(date):
    """The first day of a month that was named as a month."""


class IsoWeek(date):
    """The Monday of a week that was named by its year and number."""


class Label(NamedTuple):
    """A heading or a cell, taken apart."""

    core: str  # its date, week or month alone, or failing that all of it
    words: str = ""  # what else it says, such as "actual"
    number: int | None = None  # the 9 of "2027-03-01 W09"
    is_end: bool = False  # whether it says that its date is a last day, as "w/e 7 Mar 2027" does


_WEEK = r"(?<![a-z])(?:week|wk|ww|w|cw|kw|woche|semaine|semana|sem|s(?=\d\d?\b))\.?[ _#-]?"
_YEAR, _FULL_YEAR = r"(?P<year>\d{4}|\d\d)", r"(?P<year>\d{4})"
_GAP = r"[ ,./_-]*"
_NAME = r"(?<![^\W\d])(?P<month>[^\W\d_]{3,11})(?: de)?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NUMBER = rf"{_WEEK}(?P<number>\d\d?)"
_DAY_LONG = timedelta(days=1)


def _forms(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(rf"(?<!\d){pattern}(?!\d)") for pattern in patterns]


_DAY_AND_MONTH = re.compile(rf"(?<!\d)(\d\d?)[-/.] ?(\d\d?)[-/.] ?{_YEAR}(?!\d)")
_IN_WORDS = [rf"(?<![a-z]){_DAY}{_GAP}{_NAME}{_GAP}", rf"{_NAME}{_GAP}{_DAY}[ ,/-]+"]
_DATES = _forms(
    rf"{_FULL_YEAR}[-/. 年] ?(?P<month>\d\d?)[-/. 月] ?(?P<day>\d\d?)",
    r"(?P<year>(?:19|2[012])\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    *(form + year for year in (_FULL_YEAR, _YEAR) for form in _IN_WORDS),
)
_FISCAL_WEEKS = _forms(rf"fy ?{_YEAR}{_GAP}{_NUMBER}", rf"{_NUMBER}{_GAP}fy ?{_YEAR}")
_ISO_WEEKS = _forms(rf"{_YEAR}{_GAP}{_NUMBER}(?:-1)?", rf"{_NUMBER}[ ,./_'-]+{_YEAR}")
_MONTHS = _forms(
    rf"{_NAME}{_GAP}'?(?P<year>\d{{4}}|[2-9]\d)",
    rf"{_FULL_YEAR}{_GAP}{_NAME}",
    rf"{_FULL_YEAR}{_GAP}m(?P<month>\d\d?)",
)
_PART, _NTH = r"(?P<part>[qh])(?P<number>[1-4])", r"(?P<number>\d\d?)"
_QUARTERS = _forms(rf"{_PART}[ ,./_'-]*{_YEAR}", rf"{_YEAR}{_GAP}{_PART}")
_YEAR_AND_NUMBER = _forms(rf"{_FULL_YEAR}[-/._ ]{_NTH}", rf"{_NTH}[-/._ ]{_FULL_YEAR}")
_WEEK_NUMBER = re.compile(rf"{_WEEK}(\d{{1,6}})")
_WITHIN_A_LABEL = [_DATES[0], _DAY_AND_MONTH, *_DATES[1:], *_FISCAL_WEEKS, *_ISO_WEEKS, *_MONTHS]

_TIME_OF_DAY = re.compile(r"[t ]\d\d?:\d\d.*")
_MEASURES = "sum of|forecast|fcst|fc|demand|plan|qty|quantity|units|actuals?|act|sales"
_MEASURE = re.compile(rf"\(?\b(?:{_MEASURES})\b[):]?")
_OF_A_DATE = re.compile(
    r"\b(?:w/?[cbe]|w|wk|week|period|month|of|to|fy|(?:start|commenc|beginn|end)\w*|sum"
    r"|(?:mon|tue|wed|thu|fri|sat|sun)(?:\w*day)?)\b|[^\w$€£¥%]|\d"
)
_ENDING = re.compile(r"\b(?:w/?e|(?:week|wk|period) end(?:ing|ed)?)\b")
_FROM = re.compile(r"(?:\d\d?[./ ]*(?:\w+\.?)?|[a-z]+ \d\d?) ?(?:-|–|to) ?")  # of "1 to 7 Mar 2027"
_ANY_MONTH = "|".join(f"{name[:3]}(?:{name[3:]}|t)?" for name in ENGLISH.split())
_NEARLY_A_WEEK = re.compile(rf"(?:{_WEEK}|(?:{_ANY_MONTH})\W*)?\d")
_SERIALS = range(30_000, 80_000)  # 1982 to 2119. No one numbers weeks that high.


@lru_cache(maxsize=8192)
def parts(label: str) -> Label:
    text = _TIME_OF_DAY.sub("", fold(label.replace("_", " ")))
    for found in (found for form in _WITHIN_A_LABEL for found in form.finditer(text)):
        month = found.groupdict().get("month", "1")
        if month.isdigit() or month_number(month):
            before, after = text[: found.start()], text[found.end() :]
            beside = _WEEK_NUMBER.search(rest := f"{before} | {after}")
            is_end = _ENDING.search(before if re.search(r"\d{4}", after) else rest)
            is_end = is_end or (None if beside else _FROM.fullmatch(before))
            words = _OF_A_DATE.sub(" ", _WEEK_NUMBER.sub("", rest)).split()
            said = " ".join(word for word in words if not month_number(word))
            return Label(found[0], said, int(beside[1]) if beside else None, bool(is_end))
    core = _MEASURE.sub("", text).strip(" :-") if re.search(r"\d", text) else text
    return Label(core, " ".join(_MEASURE.findall(text)).strip("():") if core != text else "")


def week_or_month(value: Value, epoch: date = WINDOWS_EPOCH) -> Week | None:
    """What a value names beyond doubt. A month comes back as a `Month`."""
    if isinstance(value, str):
        if len(numbers := set(numerals.readings(value).values())) == 1 and value[-1].isdigit():
            return week_or_month(numbers.pop(), epoch)
        return _from_text(parts(value).core)
    if isinstance(value, date):
        # Outside these years, a date is a small number in the wrong format or a slip of the hand.
        return value if 1950 <= value.year <= 2200 else None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e8:
        return None
    if abs(value - (number := round(value))) > 1e-9:
        return None
    if number in _SERIALS:
        return epoch + timedelta(days=number)
    return number if abs(number) < 1e6 else _from_text(str(number))


def looks_like_a_week(value: Value) -> bool:
    """Whether a heading is meant as a week or a month, though it may be a bad one."""
    if isinstance(value, str):
        core = parts(value).core
        is_month = len(core) > 2 and any(name.startswith(core) for name in ENGLISH.split())
        return bool(is_month or _NEARLY_A_WEEK.match(core) or _from_text(core) or fiscal_week(core))
    return not isinstance(value, bool)


def weeks_among(headings: Mapping[K, Value]) -> list[K]:
    # In other languages, one name alone such as "Set" or "Out" shows too little.
    months = {c for c, value in headings.items() if isinstance(value, str) and month_number(value)}
    months = months if len(months) > 2 else set()
    return [c for c, value in headings.items() if c in months or looks_like_a_week(value)]


def is_dated(text: str) -> bool:
    """Whether a text names a date, a week or a month, even if it is in doubt which."""
    core = parts(text).core
    is_pair = _DAY_AND_MONTH.fullmatch(core) or _first_match(_YEAR_AND_NUMBER, core)
    return bool(is_pair or _from_text(core) or fiscal_week(core))


def fiscal_week(value: Value) -> tuple[int, int] | None:
    """The year and number of FY27W09. Nothing says when such a year starts, so it has no date."""
    match = _first_match(_FISCAL_WEEKS, parts(value).core) if isinstance(value, str) else None
    return (_year(match["year"]), int(match["number"])) if match else None


def part_of_a_year(value: Value) -> tuple[Month, int] | None:
    """The first month of Q3 2027 or H2 2027, and how many it has."""
    if not (isinstance(value, str) and (match := _first_match(_QUARTERS, fold(value)))):
        return None
    length = 3 if match["part"] == "q" else 6
    first = _date(match["year"], str(length * (int(match["number"]) - 1) + 1), "1")
    return (Month(first.year, first.month, 1), length) if first else None


def are_months_apart(days: Collection[date]) -> bool:
    """Whether all are months' first days, or all their last days."""
    return any(all((day + step).day == 1 for day in days) for step in (timedelta(), _DAY_LONG))


def _first_days(readings: dict[Value, Value]) -> dict[Value, Value]:
    """For labels that give the last day of each week or month."""
    ends = sorted({day for day in readings.values() if type(day) is date})
    gaps = [later - earlier for earlier, later in pairwise(ends)]
    starts: dict[Value, Value] = {end: end - timedelta(days=6) for end in ends}
    if gaps and min(gaps).days >= 28:
        if all((end + _DAY_LONG).day == 1 for end in ends):
            starts = {end: Month(end.year, end.month, 1) for end in ends}
        elif len(gaps) > 3 and gaps[3:] == gaps[:-3]:  # a pattern such as 4-4-5
            befores = [ends[0] - gaps[2], *ends]
            starts = {end: before + _DAY_LONG for end, before in zip(ends, befores, strict=False)}
        else:
            remedy = "Give each period's first day too, under Period start."
            starts = {end: Fault(f"the end of a period, {day(end)}", remedy) for end in ends}
    return {label: starts[end] if type(end) is date else end for label, end in readings.items()}


def settle(
    labels: Collection[Value], epoch: date, day_first: bool | None, monthly: bool | None, ends: bool
) -> tuple[dict[Value, Value], bool | None]:
    """Reads the labels that only the whole row or column can explain.

    `day_first` is the order that another sheet has shown, and `monthly` and `ends` what the
    heading says. Returns the readings, with a `Fault` for any that stays in doubt, and the order.
    """
    texts = {label: parts(label) for label in labels if isinstance(label, str)}
    dated, day_first = _settle_days({text.core for text in texts.values()}, day_first)
    cores = {label: texts[label].core if isinstance(label, str) else label for label in labels}
    found = {core: week_or_month(core, epoch) for core in set(cores.values())}
    readings: dict[Value, Value] = {c: week for c, week in found.items() if isinstance(week, date)}
    readings |= _settle_years(found, monthly) | dated
    settled = {label: readings[core] for label, core in cores.items() if core in readings}
    last = {v: day for v, day in settled.items() if ends or (v in texts and texts[str(v)].is_end)}
    return settled | _first_days(last), day_first


def _settle_days(texts: set[str], known: bool | None) -> tuple[dict[Value, Value], bool | None]:
    """04/01/2027 is in January or in April."""
    found = {text: match for text in texts if (match := _DAY_AND_MONTH.fullmatch(text))}
    if not found:
        return {}, known
    by_order = {
        True: {text: _date(match["year"], match[2], match[1]) for text, match in found.items()},
        False: {text: _date(match["year"], match[1], match[2]) for text, match in found.items()},
    }
    # An order may fail on a slip such as 31/02/2027, but only where the other fails too.
    real = [text for text in found if by_order[True][text] or by_order[False][text]]
    fitting = [order for order, days in by_order.items() if all(days[text] for text in real)]
    if len(fitting) == 2 and by_order[True] == by_order[False]:
        return {text: when for text, when in by_order[True].items() if when}, known
    if len(fitting) == 2:
        regular = [order for order in fitting if _is_regular(by_order[order].values())]
        fitting = regular if len(regular) == 1 else fitting if known is None else [known]
    if len(fitting) == 1:
        return {text: when for text, when in by_order[fitting[0]].items() if when}, fitting[0]

    faults: dict[Value, Value] = {}
    for text in real:
        options = {by_order[True][text], by_order[False][text]} - {None}
        meanings = " or ".join(day(when) for when in sorted(filter(None, options)))
        doubt = f"which could be {meanings}" if len(options) > 1 else "in an order that others deny"
        faults[text] = Fault(f'"{text}", {doubt}', "Enter real dates, or text such as 2027-01-31.")
    return faults, known


def _is_regular(days: Iterable[date | None]) -> bool:
    """Whether dates are whole weeks apart with some neighbours, or a month apart."""
    gaps = {(b - a).days for a, b in pairwise(sorted(set(filter(None, days))))}
    if 7 in gaps:
        return not any(gap % 7 for gap in gaps)
    return bool(gaps) and all(28 <= gap <= 35 for gap in gaps)


def _settle_years(labels: Collection[Value], monthly: bool | None) -> dict[Value, Value]:
    """2027-03 and 202703 are a week or a month. Unless shown to be months, codes are weeks."""
    pairs: dict[Value, tuple[int, int]] = {}
    codes = set()
    for label in labels:
        if isinstance(label, str) and (match := _first_match(_YEAR_AND_NUMBER, label)):
            pairs[label] = int(match["year"]), int(match["number"])
        elif isinstance(week := week_or_month(label), int) and start_of(week):
            pairs[label] = divmod(week, 100)
            codes.add(label)
    if monthly is None and any(number > 12 for _, number in pairs.values()):
        monthly = False
    elif monthly is None and len({year for year, _ in pairs.values()}) > 1:
        monthly = True

    settled: dict[Value, Value] = {}
    for label, (year, number) in pairs.items():
        if monthly and 1 <= number <= 12 and 1950 <= year <= 2200:
            settled[label] = Month(year, number, 1)
        elif monthly is False and label not in codes and (start := _iso_week(year, number)):
            settled[label] = start
        elif monthly is None and label not in codes:
            remedy = "Write a week as 2027-W03, and a month as Mar 2027."
            settled[label] = Fault(f'"{label}", which could be a week or a month', remedy)
    return settled


@lru_cache(maxsize=8192)
def _from_text(text: str) -> Week | None:
    if match := _WEEK_NUMBER.fullmatch(text):
        return (WeekOfYear if text.startswith(("cw", "kw", "ww")) else Numbered)(match[1])
    if match := _first_match(_ISO_WEEKS, text):
        return _iso_week(_year(match["year"]), int(match["number"]))
    if match := _first_match(_DATES, text):
        return _date(match["year"], match["month"], match["day"])
    if match := _first_match(_MONTHS, text):
        first = _date(match["year"], match["month"], "1")
        return first and Month(first.year, first.month, 1)
    if match := _DAY_AND_MONTH.fullmatch(text):
        orders = ((match[1], match[2]), (match[2], match[1]))
        options = {_date(match["year"], *order) for order in orders} - {None}
        return options.pop() if len(options) == 1 else None
    return None


def _first_match(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _iso_week(year: int, number: int) -> IsoWeek | None:
    start = start_of(100 * year + number)
    return None if start is None else IsoWeek(start.year, start.month, start.day)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _date(year: str, month: str, day_of_month: str) -> date | None:
    number = int(month) if month.isdigit() else month_number(month)
    try:
        when = date(_year(year), number or 0, int(day_of_month))
    except ValueError:
        return None
    return when if 1950 <= when.year <= 2200 else None
