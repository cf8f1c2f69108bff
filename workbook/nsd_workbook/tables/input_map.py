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
    rows = rows or (row(**cells),)
    return f"add {'rows' if rows[1:] else 'a row'} to the {NAME} sheet {' and '.join(rows)}"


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


class Rule(NamedTuple):
    """All that the map says of one word on one sheet. `where` is None if it says nothing."""

    where: Place | None = None
    ours: tuple[str, ...] = ()
    unit: str = ""
    times: float | None = None
    keeps: tuple[str, ...] = ()

    @property
    def ignores(self) -> bool:
        return IGNORE in map(fold, self.ours)

    @property
    def keeps_several(self) -> bool:
        return len(self.keeps) > 1 or bool(re.search(f"^{ALL}$|^{NOT}|,", "".join(self.keeps)))


@dataclass(frozen=True)
class SheetMap:
    """Entries by the planner's word, those for this sheet before those for all."""

    entries: Mapping[str, Sequence[Entry]]
    used: set[Entry]
    names_it: bool = False

    @property
    def words(self) -> dict[str, tuple[str, ...]]:
        return {word: ours for word, own in self.entries.items() if (ours := _rule(own).ours)}

    def rule(self, word: Value) -> Rule:
        """Under "" is what is said of the whole sheet."""
        if not self.entries or word is None or not (own := self.entries.get(text_of(word))):
            return Rule()
        self.used.update(own)
        return _rule(own)

    def renamed(self, word: Value) -> Value:
        return next(iter(self.rule(word).ours), word)


def _rule(entries: Sequence[Entry]) -> Rule:
    def nearest(said: list[Entry]) -> list[Entry]:
        return [entry for entry in said if entry.sheet] or said

    return Rule(
        entries[0].where,
        tuple(str(entry.ours) for entry in nearest([e for e in entries if e.ours])),
        next((entry.unit for entry in entries if entry.unit), ""),
        next((entry.times for entry in entries if entry.times), None),
        tuple(fold(str(entry.keep)) for entry in nearest([e for e in entries if e.keep])),
    )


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
        return SheetMap(found, self.used, any(_maps(entry, theirs, ours) for entry in self.entries))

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
