"""Collects what is wrong with the input, so that the planner hears all of it at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import NamedTuple, TypeVar

from nsd_workbook.basics.cells import Cell, Fault, Value
from nsd_workbook.basics.limits import MOST_ERRORS
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.weeks import day
from nsd_workbook.basics.words import quoted
from nsd_workbook.tables import numerals
from nsd_workbook.tables.value_types import ValueType

T = TypeVar("T")

NOT_USED = "Until then, this sheet is not used."

_MOST_ALIKE = 5


class Feed(NamedTuple):
    """Cells that were read, what stands over them, and what they were taken for."""

    cells: str
    heading: str
    unit: str
    meaning: str


class Findings:
    """From the gravest down:

    - An `error` is a sure fault, and stops the run.
    - A `doubt` could change a figure. It gives the figure both ways, and how to settle it. To `ask`
      is the same for a column, unless the sheet is read again in a role that does use it.
    - A `note` warns of what was left out, filled in or looks odd.
    - An `unused` column is harmless. All of them share one line.
    - What there is to `tell` was understood, and is no cause for alarm.

    Of a `sort` that may come by the hundred, only the first few are listed.
    """

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.failures = 0  # Unlike `errors`, this counts one that several products run into.
        self.feeds: dict[tuple[str, str], list[Feed]] = {}  # by sheet, and what it was read as
        self.unused: dict[str, str] = {}  # headings, by their cells
        self.used: set[str] = set()
        self._log: dict[tuple[str, Problem], str] = {}  # each one's level, and its sort
        levels = (partial(self._add, level) for level in ("doubt", "ask", "note", "tell"))
        self.doubt, self.ask, self.note, self.tell = levels

    def _add(self, level: str, where: str, text: str, sort: str = "") -> None:
        self._log[level, Problem(where, text)] = sort or where + text

    def _listed(self, *levels: str) -> list[Problem]:
        sorts: dict[str, list[Problem]] = {}
        for (level, problem), sort in self._log.items():
            if level in levels and not (level == "ask" and problem.where in self.used):
                sorts.setdefault(sort, []).append(problem)
        return [problem for alike in sorts.values() for problem in _first_few(alike)]

    @property
    def doubts(self) -> list[Problem]:
        return self._listed("doubt", "ask")

    @property
    def notes(self) -> list[Problem]:
        """Every warning, the doubts first."""
        unused = self._harmless()
        lists = [f"{quoted(own.values(), most=6)} on {sheet}" for sheet, own in unused.items()]
        text = f"Columns not used: {'; '.join(lists)}."
        line = [Problem(next(iter(own)), text) for own in unused.values()][:1]
        return self.doubts + self._listed("note") + line

    @property
    def facts(self) -> list[Problem]:
        return self._listed("tell")

    @property
    def all_feeds(self) -> list[Feed]:
        lists = self._harmless().values()
        unused = (Feed(next(iter(own)), ", ".join(own.values()), "", "Not used") for own in lists)
        return [*dict.fromkeys(feed for own in self.feeds.values() for feed in own), *unused]

    def _harmless(self) -> dict[str, dict[str, str]]:
        heard, by_sheet = self.used | {p.where for _, p in self._log}, dict[str, dict[str, str]]()
        for where in (where for where in self.unused if where not in heard):
            by_sheet.setdefault(where.rpartition("!")[0], {})[where] = self.unused[where]
        return by_sheet

    def error(self, where: str, text: str) -> None:
        """Past a screenful of errors, there is no point in reading on: this raises them."""
        self.failures += 1
        if (problem := Problem(where, text)) not in self.errors:
            self.errors.append(problem)
        if len(self.errors) >= MOST_ERRORS:
            self.errors.append(Problem(where, "Reading stopped here. Mend these, and run again."))
            self.raise_errors()

    def has_error_at(self, where: str) -> bool:
        return any(problem.where == where for problem in self.errors)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)

    @contextmanager
    def aside(self, *, needed: bool, consequence: str = NOT_USED) -> Iterator["Findings"]:
        """Findings for input that is optional. Unless it is needed, its errors only warn."""
        own = Findings()
        try:
            yield own
        except InputError:
            if not own.errors:
                raise
        self._log |= {k: sort for k, sort in own._log.items() if not own.errors or k[0] == "note"}
        if not own.errors:
            self.feeds |= own.feeds
            self.unused |= own.unused
            self.used |= own.used
        if needed:
            self.errors += own.errors
            self.failures += own.failures
        else:
            for problem in _first_few(own.errors):
                self.note(problem.where, f"{problem.text} {consequence}")

    def required(self, cell: Cell, what: str, kind: ValueType[T]) -> T | None:
        """A cell's value. If it does not fit, this records an error and gives None."""
        value = cell.value
        parsed = kind.parse(value)
        if parsed is None:
            self.error(cell.where, f"{what} is {shown(value)}. {_remedy(value, kind)}")
        elif reading := kind.reading(value):
            self.note(cell.where, f"{what} is {shown(value)}. {reading}", kind.remedy)
        return parsed

    def optional(self, cell: Cell, what: str, kind: ValueType[T]) -> T | None:
        """Like `required`, but a blank is no error."""
        return None if cell.value is None else self.required(cell, what, kind)


def _first_few(problems: list[Problem]) -> list[Problem]:
    if len(problems) <= _MOST_ALIKE:
        return problems
    *first, last = problems[:_MOST_ALIKE]
    more = len(problems) - _MOST_ALIKE
    return [*first, Problem(last.where, f"{last.text} (And {more:,} more like this.)")]


def _remedy(value: Value, kind: ValueType[object]) -> str:
    if isinstance(value, Fault):
        return value.remedy
    if isinstance(value, str) and numerals.is_ambiguous(value):
        small, large = sorted(numerals.readings(value).values(), key=abs)
        if kind.parse(small) is not None and kind.parse(large) is not None:
            return f"It could be {large:g} or {small:g}. Enter it as a number, or without grouping."
    return kind.remedy


def shown(value: Value) -> str:
    match value:
        case None:
            return "blank"
        case Fault():
            return value.description
        case bool():
            return str(value).upper()
        case str() if numerals.is_ambiguous(value):
            return f'"{value}", stored as text'
        case str():
            return f'"{value}"' if len(value) <= 80 else f'"{value[:77]}..."'
        case date():
            return f"the date {day(value)}"
        case _:
            return f"{value:.15g}"
