"""Collects what is wrong with the input, so that the planner hears all of it at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple, NoReturn, TypeVar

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


class Place(str):
    """A cell, a sheet or an option, and the things that can be said of it, the gravest first.

    Of a `sort` that may come by the hundred, only the first few are listed.
    """

    __slots__ = ("findings",)
    findings: "Findings"

    @property
    def sheet(self) -> "Place":
        return self.findings.at(self.rpartition("!")[0] or self)

    def refuse(self, text: str) -> NoReturn:
        """An error that reading cannot go past."""
        self.error(text)
        raise InputError(*self.findings.errors)

    def error(self, text: str) -> None:
        """A sure fault, which stops the run."""
        self.findings.error(self, text)

    def doubt(self, text: str, sort: str = "") -> None:
        """It could change a figure. The text gives the figure both ways, and how to settle it."""
        self.findings.log["doubt", Problem(str(self), text)] = sort

    def ask(self, text: str, sort: str = "") -> None:
        """A doubt about a column, unless it is used in another role, or has a surer doubt."""
        self.findings.log["ask", Problem(str(self), text)] = sort

    def note(self, text: str, sort: str = "") -> None:
        """Something was left out, was filled in or looks odd."""
        self.findings.log["note", Problem(str(self), text)] = sort

    def tell(self, text: str, sort: str = "") -> None:
        """It was understood, and is no cause for alarm."""
        self.findings.log["tell", Problem(str(self), text)] = sort

    def read(self, value: Value, what: str, kind: ValueType[T]) -> T | None:
        """None after an error."""
        if (parsed := kind.parse(value)) is None:
            self.error(f"{what} is {_shown(value)}. {_remedy(value, kind)}")
        elif reading := kind.reading(value):
            self.note(f"{what} is {_shown(value)}. {reading}", kind.remedy)
        return parsed


class Name(NamedTuple):
    """A product or a location, and the first cell that names it."""

    text: str
    where: Place


class Feed(NamedTuple):
    """Cells that were read, what stands over them, and what they were taken for."""

    cells: str
    heading: str
    unit: str
    meaning: str


class Findings:
    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.log: dict[tuple[str, Problem], str] = {}  # each one's level, and its sort
        self.feeds: dict[tuple[str, str], list[Feed]] = {}  # by sheet, and what it was read as
        self.used: dict[str, str] = {}  # headings, by their cells
        self.unused: dict[str, str] = {}  # The harmless ones share one line.

    def at(self, where: str) -> Place:
        place = Place(where)
        place.findings = self
        return place

    def error(self, where: str, text: str) -> None:
        """Past a screenful of errors, there is no point in reading on: this raises them."""
        if (problem := Problem(str(where), text)) not in self.errors:
            self.errors.append(problem)
        if len(self.errors) >= MOST_ERRORS:
            last = Problem(problem.where, "Reading stopped here. Mend these, and run again.")
            self.errors.append(last)
            self.raise_errors()

    def required(self, cell: Cell, what: str, kind: ValueType[T]) -> T | None:
        return self.at(cell.where).read(cell.value, what, kind)

    def has_error_at(self, where: str) -> bool:
        return any(problem.where == where for problem in self.errors)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)

    @contextmanager
    def aside(self, *, needed: bool, consequence: str = NOT_USED) -> Iterator[None]:
        """A step that raises only its own errors, after which reading goes on.

        Unless it is needed, they only warn, and all else that it found is forgotten but its notes.
        """
        records: list[dict[Any, Any]] = [self.log, self.feeds, self.used, self.unused]
        sizes, earlier, self.errors = list(map(len, records)), self.errors, []
        try:
            yield
        except InputError:
            if not self.errors:
                raise
        own, self.errors = self.errors, earlier
        if own and not needed:
            notes = {key: sort for key, sort in self.log.items() if key[0] == "note"}
            for record, size in zip(records, sizes, strict=True):
                while len(record) > size:
                    record.popitem()
            self.log |= notes
        for problem in own if needed else _first_few(own):
            where = self.at(problem.where)
            where.error(problem.text) if needed else where.note(f"{problem.text} {consequence}")

    def listed(self, *levels: str) -> list[Problem]:
        sorts: dict[object, list[Problem]] = {}
        heard = {*self.used, *(problem.where for level, problem in self.log if level == "doubt")}
        for (level, problem), sort in self.log.items():
            if level in levels and not (level == "ask" and problem.where in heard):
                sorts.setdefault(sort or problem, []).append(problem)
        return [problem for alike in sorts.values() for problem in _first_few(alike)]

    @property
    def notes(self) -> list[Problem]:
        """Every warning, the doubts first."""
        unused = self._harmless()
        lists = "; ".join(f"{quoted(own.values(), most=6)} on {s}" for s, own in unused.items())
        line = [Problem(next(iter(own)), f"Columns not used: {lists}.") for own in unused.values()]
        return self.listed("doubt", "ask") + self.listed("note") + line[:1]

    @property
    def cells_read(self) -> list[Feed]:
        lists = self._harmless().values()
        unused = (Feed(next(iter(own)), ", ".join(own.values()), "", "Not used") for own in lists)
        return [*dict.fromkeys(feed for own in self.feeds.values() for feed in own), *unused]

    def _harmless(self) -> dict[str, dict[str, str]]:
        heard, by_sheet = {*self.used, *(p.where for _, p in self.log)}, dict[str, dict[str, str]]()
        for where in (str(where) for where in self.unused if where not in heard):
            by_sheet.setdefault(where.rpartition("!")[0], {})[where] = self.unused[where]
        return by_sheet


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


def _shown(value: Value) -> str:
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
