"""The Input Map sheet, on which planners say what their own sheets, headings and names mean."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from nsd_workbook.basics.cells import Rows, Value
from nsd_workbook.basics.words import fold, sheet_key
from nsd_workbook.tables.findings import Place
from nsd_workbook.tables.value_types import text_of

NAME = "Input Map"
IGNORE, ALL, LATEST, FILLED, NOT, BLANK = "ignore", "all", "latest", "filled", "not ", "(blank)"


class Ask(str):
    """In advice, what only the planner can fill in."""


def row(**cells: str | float) -> str:
    """A row of the map, as a message gives it. What stands in quotes is to be typed as it is."""
    texts = {
        name: f'"{c}"' if isinstance(c, str) and type(c) is not Ask else c
        for name, c in cells.items()
    }
    return f"({'; '.join(f'{name.capitalize()}: {text}' for name, text in texts.items())})"


def advice(*rows: str, **cells: str | float) -> str:
    """How a message points to the sheet: by the cells of one row to add, or by several rows."""
    text = " and ".join(rows) or row(**cells)
    return f"add {'rows' if ') and (' in text else 'a row'} to the {NAME} sheet {text}"


def settling(other: str, same: str) -> str:
    """How a doubt ends: the rows that give the other figure, and the row that keeps this one."""
    return f" For that, {advice(other)}. To leave it as it is, add {same}."


def either(rows: Iterable[str]) -> str:
    """Advice to add one of a few rows."""
    return advice(" or ".join(islice(rows, 3)))


class Entry(NamedTuple):
    """One row. Without `yours`, it holds for all of a sheet's amounts."""

    where: Place
    yours: str | None
    ours: str | None = None
    sheet: str | None = None
    unit: str | None = None
    times: float | None = None
    keep: str | None = None
    is_a_sheet: bool = False  # whether it maps one, and not a heading or a name


class Rule:
    """All that the map says of one word on one sheet. `where` is None if it says nothing."""

    def __init__(self, entries: Sequence[Entry] = ()) -> None:
        self.entries, self.where = entries, entries[0].where if entries else None
        self.ours = [str(entry.ours) for entry in _nearest([e for e in entries if e.ours])]
        self.keeps = [fold(str(entry.keep)) for entry in _nearest([e for e in entries if e.keep])]
        self.unit = next((entry.unit for entry in entries if entry.unit), "")
        self.times = next((entry.times for entry in entries if entry.times), None)
        self.ignores = IGNORE in map(fold, self.ours)
        self.keeps_several = bool(re.search(f"^{ALL}$|^{NOT}|,", ",".join(self.keeps)))


def _nearest(entries: list[Entry]) -> list[Entry]:
    """Those for this sheet come before those for all."""
    return [entry for entry in entries if entry.sheet] or entries


_SILENT = Rule()


class SheetMap(NamedTuple):
    rules: Mapping[str, Rule]  # by the planner's word. Under "" is what holds for the whole sheet.
    used: set[Entry]
    names_it: bool

    @property
    def words(self) -> dict[str, list[str]]:
        return {word: rule.ours for word, rule in self.rules.items() if rule.ours}

    def rule(self, word: Value) -> Rule:
        if not self.rules or word is None:
            return _SILENT
        rule = self.rules.get(text_of(word), _SILENT)
        self.used.update(rule.entries)
        return rule

    def renamed(self, word: Value) -> Value:
        return next(iter(self.rule(word).ours), word)


@dataclass
class InputMap:
    """`used` gains each entry that finds what it names."""

    entries: list[Entry] = field(default_factory=list)
    used: set[Entry] = field(default_factory=set)

    def on(self, ours: str, theirs: str) -> SheetMap:
        """For a sheet, by the name that it is read under and by its own."""
        names = {sheet_key(ours), sheet_key(theirs)}
        found: dict[str, list[Entry]] = {}
        for entry in sorted(self.entries, key=lambda entry: not entry.sheet):
            if not entry.is_a_sheet and sheet_key(entry.sheet or ours) in names:
                found.setdefault(fold(entry.yours or ""), []).append(entry)
            elif _maps(entry, theirs, ours) and (entry.unit or entry.times):
                found.setdefault("", []).append(entry)
        rules = {word: Rule(entries) for word, entries in found.items()}
        return SheetMap(rules, self.used, any(_maps(entry, theirs, ours) for entry in self.entries))

    def sheets_for(self, ours: str, names: Iterable[str]) -> list[str]:
        found = [(n, entry) for n in names for entry in self.entries if _maps(entry, n, ours)]
        self.used.update(entry for _, entry in found)
        return list(dict(sorted(found, key=lambda pair: self.entries.index(pair[1]))))


def _maps(entry: Entry, theirs: str, ours: str) -> bool:
    is_theirs = entry.is_a_sheet and sheet_key(entry.yours or "") == sheet_key(theirs)
    return is_theirs and fold(entry.ours or "") == fold(ours)


def sheets_named(sheets: Mapping[str, Rows]) -> list[str]:
    """The sheets whose names stand anywhere on the map, and which must be opened to follow it."""
    maps = [rows for name, rows in sheets.items() if fold(name) == fold(NAME)]
    cells = (value for rows in maps for values in rows.values() for value in values.values())
    words = {sheet_key(text_of(value).strip('"')) for value in cells}
    return [name for name in sheets if sheet_key(name) in words]
