"""Tells our headings from a planner's words for them, and the unit that those words add."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import fold, spelled_out, squash
from nsd_workbook.tables import numerals, units
from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.units import Unit
from nsd_workbook.tables.value_types import Kind

MAPPED, PREFERRED, EXACT, GUESSED = -2, -1, 0, 1000
"""The ranks of a match. Between the last two, an alias has its place in the list."""

_SYNONYMS = {
    r"ocean|boat|vessel": "sea",
    r"lt|transit time|transit": "lead time",
    r"freight cost|freight rate|shipping cost|freight$": "cost",
    r"(air|sea) ?freight(?= lead)": r"\1",
    r"^(lead time|cost) (?:by )?(air|sea)$": r"\2 \1",
    r"qty": "quantity",
    r"^(?:sum of|summe von|somme de|suma de) ": "",
    r"(start|starting|commencing|beginning|end|ending) (?:date|day|on)$": r"\1",
    r"^(?:(?:week|wk) ?end(?:ed)?|w/e)$": "week ending",
    r"^(period|month) end(?:ing|ed)$": r"\1 end",
}
_UNITS_IN_NAMES = {
    r"^(?:week|period|month)end": Unit.WEEK_ENDING,
    r"days|^do[sch]$|^pl\w*(?:deliv\w*time|lieferzeit|ifz)$": Unit.DAYS,  # SAP plans in days.
    "%": Unit.PERCENT,
}


class _Ending(NamedTuple):
    """Words that may end a heading, and the fields for which they make sense."""

    words: str
    unit: Unit
    fits: Callable[[Field], bool] = lambda _: True


def _is_time(field: Field) -> bool:
    return field.kind.measures is Kind.TIME


_PER = "(?:per |/ ?)"
_ONE = "(?:units?|pcs?|pieces?|each|ea)"
_IN_UNITS = _Ending(f"{_ONE}|qty|quantity", Unit.UNITS)
_ENDINGS = [
    _Ending("d|days?|calendar days", Unit.DAYS, _is_time),
    _Ending(units.WORKING_DAYS, Unit.WORKING_DAYS, _is_time),
    _Ending("w|wks?|weeks?", Unit.WEEKS, _is_time),
    _Ending("months?|hours?|hrs", Unit.OTHER_PERIOD, _is_time),
    _Ending("%|percent|pct", Unit.PERCENT),
    _IN_UNITS,
    _Ending(_PER + _ONE, Unit.UNITS, lambda f: f.kind.measures is not Kind.COUNT),
    _Ending(rf"{_PER}(?:year|yr)|yearly|annual|p\.?a\.?", Unit.PLAIN, lambda f: f.per == "year"),
    _Ending(f"{_PER}(?:week|wk)", Unit.PLAIN, lambda f: f.per == "week"),
    _Ending(f"{_PER}(?:month|day|quarter)|monthly|daily", Unit.OTHER_PERIOD, lambda f: bool(f.per)),
    _Ending(f"{units.PACKS}|{units.PER_PACK}", Unit.FOREIGN),
    _Ending(f"{units.THOUSANDS}|k", Unit.THOUSANDS),
    _Ending("millions?", Unit.MILLIONS),
    _Ending("value|revenue|dollars|euros", Unit.MONEY, lambda f: f.kind.measures is Kind.COUNT),
]


class Match(NamedTuple):
    """A field that a text may stand for. The lower its rank, the surer that is."""

    rank: int
    field: Field
    unit: Unit

    @property
    def heading(self) -> str:
        return self.field.heading


class Vocabulary:
    """`own` gives our words for each of the planner's, folded. Those come before all others."""

    def __init__(
        self, fields: Iterable[Field], own: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self._own = own or {}
        self._fields: dict[str, list[tuple[int, Field]]] = {}
        for field in fields:
            for key, rank in _ranks(field.preferred, field.heading, field.aliases).items():
                self._fields.setdefault(key, []).append((rank, field))

    def matches(self, value: Value) -> list[Match]:
        """What a cell may stand for, the likeliest first."""
        if not isinstance(value, str):
            return []
        if fold(value) not in self._own:
            return self._usual(value)
        return [
            # A heading's own unit is not lost when it is mapped.
            Match(MAPPED, field, units.weightiest([unit, *_units_for(value, field)], field))
            for ours in self._own[fold(value)]
            for _, field, unit in self._usual(ours)[:1]
        ]

    def headings(self, values: Iterable[Value]) -> set[str]:
        return {match.heading for value in values for match in self.matches(value)[:1]}

    def _usual(self, text: str) -> list[Match]:
        for key, endings in _without_endings(text) if len(text) <= 60 else ():
            said = [ending.unit for ending in endings]
            found = []
            for rank, field in self._fields.get(key, ()):
                if all(ending.fits(field) for ending in endings):
                    unit = units.weightiest([*_units_in(key), *said], field)
                    is_exact = fold(text) == fold(field.heading)
                    found.append(Match(EXACT if is_exact else rank, field, unit))
            if found:
                return sorted(found, key=lambda match: match.rank)
        return []


def _units_in(key: str) -> list[Unit]:
    return [unit for words, unit in _UNITS_IN_NAMES.items() if re.search(words, key)]


def _units_for(heading: str, field: Field) -> list[Unit]:
    return [u for u in units.stated(heading) if field.kind.is_figure or u is Unit.WEEK_ENDING]


@lru_cache(maxsize=1024)
def _ranks(preferred: str, heading: str, aliases: str) -> dict[str, int]:
    ranked = [(PREFERRED, name) for name in preferred.split(",")]
    ranked += enumerate([heading, *aliases.split(",")], start=1)
    return {_key(spelled_out(name)): rank for rank, name in reversed(ranked) if name.strip()}


def _key(text: str) -> str:
    for pattern, word in _SYNONYMS.items():
        text = re.sub(rf"\b(?:{pattern})\b", word, text)
    return squash(text)


@lru_cache(maxsize=4096)
def _without_endings(text: str) -> list[tuple[str, tuple[_Ending, ...]]]:
    """A heading's key, then its keys as each unit is taken off.

    Only units that are known come off, so "Holding rate (old)" is no holding rate.
    """
    text = re.sub(r"(?i)\bk ?(usd|eur|gbp|[$€£])", r"\1 k", text.replace("_", " "))
    if symbol := numerals.currency(text):
        text = re.sub(rf"(?:\bin )?{re.escape(symbol)}", " ", text)
    text = spelled_out(re.sub(r"[()\[\],]", " ", text))
    in_money: tuple[_Ending, ...] = (_Ending("", Unit.MONEY),) if symbol else ()
    keys = [(_key(text), in_money)]
    while found := [
        (match.start(), ending)
        for ending in _ENDINGS
        if (match := re.search(rf"(?:(?: in)? |(?=[%/]))(?:{ending.words})$", text))
    ]:
        start, ending = min(found, key=lambda pair: pair[0])
        text = text[:start].strip()
        keys.append((_key(text), (*keys[-1][1], ending)))
    if rest := re.fullmatch(r"(?:qty|quantity|units)\.? ?(.+)", text):
        keys.append((_key(rest[1]), (*keys[-1][1], _IN_UNITS)))
    return keys
