"""What the second stage finds: a header, the titles above it, and the body below."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice, takewhile

from nsd_workbook.basics.cells import Line, Rows, Value, address
from nsd_workbook.basics.words import fold, spelled_out
from nsd_workbook.tables import dates, input_map
from nsd_workbook.tables.fields import LOCATION, PRODUCT, Field
from nsd_workbook.tables.findings import Findings, Place
from nsd_workbook.tables.grid import Grid
from nsd_workbook.tables.known import Known
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.value_types import ANY_NUMBER, is_figure, label_of, text_of
from nsd_workbook.tables.vocabulary import Vocabulary

_SAMPLE = 200
_PERIODS = ("day", "month", "week starting", "week ending")


@dataclass(frozen=True)
class Table:
    """A sheet that is read by a layout. Its header goes from the row `top` to the row `bottom`."""

    grid: Grid
    layout: Layout
    map: input_map.SheetMap
    known: Known
    findings: Findings
    top: int = 0
    bottom: int = 0
    headings: Line = field(default_factory=dict)
    tiers: Mapping[int, str] = field(default_factory=dict)  # such as "Actual" under a week
    compact: int = 0  # where a PivotTable has all its fields, which here are columns below 0

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return self.layout.vocabulary(self.map.words)

    @cached_property
    def columns(self) -> list["Column"]:
        return [Column(number, self) for number in sorted(self.headings)]

    @cached_property
    def body(self) -> Rows:
        """A long report repeats its headings on every page."""
        own = self.line(self.top)
        return {n: row for n, row in self.grid.rows.items() if n > self.bottom and row != own}

    @cached_property
    def captions(self) -> list[tuple[int, int, str]]:
        """The text above the header, with its rows and columns."""
        above = takewhile(lambda number: number < self.top, self.grid.rows)
        return [(n, c, v) for n in above for c, v in self.line(n).items() if isinstance(v, str)]

    @cached_property
    def unheaded(self) -> dict[int, Place]:
        """The cell with the first figure of each column that has figures but no heading."""
        bare = sorted(set[int]().union(*self.body.values()) - self.headings.keys())
        rows = {c: next((n for n, v in Column(c, self).cells() if is_figure(v)), 0) for c in bare}
        return {column: self.address(row, column) for column, row in rows.items() if row}

    def line(self, number: int) -> Line:
        return self.grid.rows.get(number, {})

    def address(self, row: int, column: int) -> Place:
        column = column if column > 0 else self.compact
        place = (column, row) if self.grid.turned else (row, column)
        return self.findings.at(address(self.grid.sheet, *place))

    @cached_property
    def sheet(self) -> Place:
        return self.findings.at(self.grid.sheet)

    def knows(self, of: Field, label: Value) -> bool:
        """Whether a cell names a real product or location, once the map has had its say."""
        name = text_of(self.map.renamed(label))
        return name in self.known.names(of) or (name == "factory" and of is LOCATION)

    def is_a_name(self, text: str) -> bool:
        return self.knows(PRODUCT, text) or self.knows(LOCATION, text)

    def read_dates(
        self, labels: Iterable[Value], monthly: bool | None = None, are_ends: bool = False
    ) -> dict[Value, Value]:
        """The labels of one row or column that prove to be dates, or that stay in doubt."""
        labels, known = set(labels), self.known
        settled, order = dates.settle(labels, self.grid.epoch, known.day_first, monthly, are_ends)
        known.day_first = order if known.day_first is None else known.day_first
        return settled | known.fiscal_weeks(labels)


class Column(int):
    """A column's number, which also knows its heading and its cells. 0 is no column."""

    def __new__(cls, number: int, _table: Table) -> "Column":
        return super().__new__(cls, number)

    def __init__(self, number: int, table: Table) -> None:
        self.table, self.heading = table, table.headings.get(number, "")
        self.name = label_of(self.heading)
        self.words = spelled_out(self.name)
        self.where = table.address(table.bottom, number) if number else table.sheet
        self.rule = table.map.rule(self.heading if number else None)

    def cells(self) -> Iterator[tuple[int, Value]]:
        """The filled ones, with their rows."""
        return ((number, row[self]) for number, row in self.table.body.items() if self in row)

    def labels(self, rows: Rows | None = None) -> list[Value]:
        """Each once, in order. A blank is None."""
        rows = self.table.body if rows is None else rows
        return list(dict.fromkeys([row.get(self) for row in rows.values()]))

    def having(self, rows: Rows, labels: Container[Value]) -> Rows:
        return {number: row for number, row in rows.items() if row.get(self) in labels}

    def days(self, rows: Rows) -> dict[Value, date]:
        """The labels that are dates, each with its day."""
        monthly = bool(re.search("month|period", self.words)) or None
        read = self.table.read_dates(self.labels(rows), monthly)
        return {label: day for label, day in read.items() if isinstance(day, date)}

    @property
    def meaning(self) -> str:
        """Its words, unless the map says what its dates stand for."""
        return next((ours for ours in map(fold, self.rule.ours) if ours in _PERIODS), self.words)

    @cached_property
    def sample(self) -> list[Value]:
        """Enough cells to tell what it holds."""
        return [value for _, value in islice(self.cells(), _SAMPLE)]

    @cached_property
    def holds_dates(self) -> bool:
        """Or named weeks. Plain numbers could be anything."""
        texts = (v for v in self.sample if isinstance(v, str) and not is_figure(v))
        dated = sum(map(dates.is_dated, texts)) + sum(isinstance(v, date) for v in self.sample)
        return dated > len(self.sample) / 3

    def row(self, **cells: str | float) -> str:
        """A row of the map about it. Without a column, that is about the whole sheet."""
        own = {"sheet": self.table.grid.sheet} | ({"yours": self.name} if self else {})
        return input_map.row(**own | cells)

    def advice(self, **cells: str | float) -> str:
        return input_map.advice(self.row(**cells))


def total(rows: Rows, columns: Iterable[int]) -> float:
    """Of the figures as they stand."""
    cells = (row.get(column) for column in columns for row in rows.values())
    return sum(filter(None, map(ANY_NUMBER.parse, cells)))


def spread(labels: Line, column: int) -> Value:
    """A label in an upper row holds until the next one."""
    if column not in labels:
        column = max((c for c in labels if c < column), default=0)
    return labels.get(column)
