"""The last stage: each cell as our fields take it, once the rest of the table has had its say."""

import re
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from nsd_workbook.basics.cells import Cell, Fault, Line, Marked, Rows, Value, column_letters
from nsd_workbook.basics.words import count
from nsd_workbook.tables import dates, numerals, periods, units
from nsd_workbook.tables.columns import Columns
from nsd_workbook.tables.fields import LOCATION, MONTH, PERIOD_START, PRODUCT, WEEK, YEAR, Field
from nsd_workbook.tables.findings import Name, Place
from nsd_workbook.tables.input_map import ALL, settling
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.month_names import month_number
from nsd_workbook.tables.scales import scales_of
from nsd_workbook.tables.selection import Selection
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.units import Unit
from nsd_workbook.tables.value_types import ANY_NUMBER, Kind, text_of
from nsd_workbook.tables.vocabulary import MAPPED

_BLANKS: dict[Value, Value] = dict.fromkeys(["-", "--", "–", "\u2014", "−", "(blank)"])
_EVERY = {"all", "(all)", "*", "all products", "all items", "all skus"}


class Row(NamedTuple):
    records: "Records"
    number: int
    cells: Line

    @property
    def product(self) -> Any:
        return self.get(PRODUCT)

    def value(self, field: Field) -> Value:
        return self.records.value_of(field, self.cells)

    def where(self, field: Field) -> Place:
        """Where the table lacks that column, this is the row's first cell."""
        columns = self.records.columns
        if fixed := columns.fixed.get(field.heading):
            return fixed[1]
        own = self.records.sources(field)
        return columns.table.address(self.number, own[0] if own else min(self.cells))

    def name(self, field: Field, needed: bool = False) -> Name | None:
        text = self.get(field, needed=needed)
        return Name(text, self.where(field)) if text else None

    def cell(self, field: Field) -> Cell:
        return Cell(self.where(field), self.value(field))

    def get(self, field: Field, whose: str = "", needed: bool = False) -> Any:
        """None after an error, and if the cell is blank. That is an error if it is `needed`."""
        if (value := self.value(field)) is None and not needed:
            return None
        if (parsed := field.kind.parse(value)) is None or field.kind.reading(value):
            what = f"{whose}'s {field.noun}" if whose else f"The {field.noun}"
            self.where(field).read(value, what, field.kind)
        return parsed

    def need(self, field: Field, whose: str = "") -> Any:
        return self.get(field, whose, needed=True)

    def repeats(self, earlier: "Row") -> str:
        is_turned, other = self.records.table.grid.turned, earlier.records.sheet
        line = "column" if is_turned else "row"
        name = column_letters(earlier.number) if is_turned else earlier.number
        whose = f" of {other}" * (other != self.records.sheet)
        return f"This {line} repeats {line} {name}{whose}. Keep one of the two."


class Records:
    """A table's rows, to be read field by field."""

    def __init__(self, columns: Columns, selection: Selection) -> None:
        self.rows, self.measures, self.factors = selection
        self.columns, self.table = columns, (table := columns.table)
        self.sheet, self.layout, self.findings = table.sheet, table.layout, table.findings
        self.scales, fields = scales_of(columns, self.rows), table.layout.fields
        self._sources = {h: [int(c.column) for c in own] for h, own in columns.claims.items()}
        of_units = (column for column in columns.of_units if "curr" not in column.words)
        words = ((column, word) for column in of_units for word in column.labels(self.rows))
        self._marks = [(c, word) for c, word in words if {*units.stated(str(word))} - {Unit.UNITS}]
        scaled = {c for c, s in self.scales.items() if s.times != 1 or s.unit not in units.QUIET}
        self._changing = set(self.scales) if self._marks or self.factors else scaled
        self._dated = columns.of(WEEK, MONTH) if YEAR in columns and self._needs_years() else []
        worded = [f for f in fields.values() if f.kind.measures in (Kind.WORDS, Kind.DATE)]
        self._readings = {int(columns[f]): self._read_column(f) for f in worded if columns.of(f)}
        given = ((h, fields.get(h, LOCATION), name) for h, (name, _) in columns.fixed.items())
        self._fixed = {h: self._read_names(field, [name])[name] for h, field, name in given}

    def __contains__(self, field: Field) -> bool:
        return field in self.columns

    def __iter__(self) -> Iterator[Row]:
        return (Row(self, number, cells) for number, cells in self.rows.items())

    def without(self, rows: Rows, column: Column, why: str, **undo: str) -> "Records":
        """Says what leaving out these rows does, and which row of the map undoes it."""
        text = f"{count(len(rows), 'row')} {why} left out, which gives {self.both_ways(rows)}."
        column.where.doubt(f"{text} To have it otherwise, {column.advice(**undo)}.")
        fewer = copy(self)
        fewer.rows = {number: row for number, row in self.rows.items() if number not in rows}
        return fewer

    def choice(self, rows: Rows, column: Column, keep: str) -> str:
        """The end of a doubt about some rows: what hangs on them, and how to settle it."""
        text = f"Without those there would be {self.both_ways(rows)}."
        return text + settling(column.row(keep=keep), column.row(keep=ALL))

    def of_guests(self) -> "Records":
        """The same rows, read for the fields of other sheets that stand here."""
        here = [f for f in self.layout.guests if f in self and f.heading not in self.layout.fields]
        table = replace(self.table, layout=Layout(self.sheet, [LOCATION], here))
        return Records(replace(self.columns, table=table, slots=()), Selection(self.rows, {}, {}))

    def sources(self, field: Field) -> list[int]:
        return self._sources.get(field.heading, [])

    def value_of(self, field: Field, cells: Line) -> Value:
        """Columns that the map gives to one field add up. Any other stands in for a blank."""
        if not (sources := self._sources.get(field.heading)):
            return self._fixed.get(field.heading)
        if len(sources) == 1:
            return self.value(sources[0], cells)
        values = [value for column in sources if (value := self.value(column, cells)) is not None]
        if len(values) < 2 or self.columns.claims[field.heading][1].rank != MAPPED:
            return next(iter(values), None)
        figures = [ANY_NUMBER.parse(value) for value in values]
        return values[figures.index(None)] if None in figures else sum(filter(None, figures))

    def value(self, column: int, cells: Line) -> Value:
        value = cells.get(column)
        if column in self._readings:
            label = self._with_year(value, cells) if column in self._dated else value
            return self._readings[column].get(label, label)
        if isinstance(value, str):
            value = self._settled(value)
        elif type(value) is not Marked and column not in self._changing:
            return value
        if value is None or not (scale := self.scales.get(column)):
            return value
        for other, factors in self.factors.items():
            if (times := factors.get(cells.get(other))) and scale.field in self.layout.amounts:
                is_settled = scale.is_settled or other in self.columns.of_units
                scale = replace(scale, times=scale.times * times, is_settled=is_settled)
        marks = [str(word) for other, word in self._marks if cells.get(other) == word]
        return scale.converted(value, marks)

    def readings(self, field: Field) -> Iterable[Value]:
        """What a column of names or dates holds, each once."""
        return self._readings[self.columns[field]].values()

    def days(self, column: Column) -> dict[int, date]:
        """The dates in any column, by row."""
        read = self._readings.get(column) or column.days(self.rows)
        found = ((number, read.get(row.get(column))) for number, row in self.rows.items())
        return {number: day for number, day in found if isinstance(day, date)}

    def weight(self, rows: Rows, column: int = 0) -> float:
        """The rows' main amount, or their figures in a column. Without amounts, their number."""
        slots = [column] if column else list({slot.column for slot in self.columns.slots})
        if not (slots or self.layout.amounts):
            return len(rows)
        main = (self.value_of(self.layout.amounts[0], cells) for cells in rows.values())
        values = (self.value(c, cells) for cells in rows.values() for c in slots) if slots else main
        return sum(filter(None, map(ANY_NUMBER.parse, values)))

    def both_ways(self, fewer: Rows) -> str:
        """What is left without some rows, as in "9,000 units in place of 9,800"."""
        whole, noun = self.weight(self.rows), "units" if self.layout.amounts else "rows"
        return f"{whole - self.weight(fewer):,.0f} {noun} in place of {whole:,.0f}"

    def _settled(self, text: str) -> Value:
        if text in _BLANKS:
            return self.layout.dash
        is_open = not text.isdigit() and numerals.is_ambiguous(text)
        mark = self._decimal_marks.get("." in text) if is_open else None
        return numerals.readings(text)[mark] if mark else text

    @cached_property
    def _decimal_marks(self) -> dict[bool, str]:
        """For 1.234 and for 1,234, as the table's other numbers show, or else its fellow files'."""
        cells = (cell for row in self.rows.values() for cell in row.items())
        texts = {v for column, v in cells if isinstance(v, str) and column not in self._readings}
        own = numerals.decimal_marks(texts)
        marks = own or (self.table.known.decimal_marks if self.table.grid.exported else set())
        # Whatever other files do, 1.000 among figures such as 900 is unlikely to be one.
        is_sure = own or not any(text.isdigit() and text != "0" for text in texts)
        ways = [(point, mark) for mark in marks for point in (True, False) if len(marks) == 1]
        return {point: mark for point, mark in ways if is_sure or point != (mark == ".")}

    def _read_column(self, field: Field) -> dict[Value, Value]:
        column = self.columns[field]
        labels: Iterable[Value] = column.labels(self.rows)
        if field.kind.measures is not Kind.DATE:
            return self._read_names(field, labels)
        if column in self._dated:
            labels = {self._with_year(row.get(column), row) for row in self.rows.values()}
        ours = {label: self.table.map.renamed(label) for label in labels}
        read = self.table.read_dates(ours.values(), self.says_months(field), self.says_ends(field))
        if field is MONTH and any(isinstance(day, Fault) for day in read.values()):
            read = self.table.read_dates(ours.values(), True)  # 2027-03 under "Period"
        return {label: read.get(word, word) for label, word in ours.items()} | _BLANKS

    def _read_names(self, field: Field, labels: Iterable[Value]) -> dict[Value, Value]:
        """Excel drops a code's leading zeros, so 123 is the 00123 of another sheet."""
        read: dict[Value, Value] = {label: self.table.map.renamed(label) for label in labels}
        is_a_name = field.heading in (PRODUCT.heading, LOCATION.heading)
        known: Mapping[str, str] = self.table.known.names(field) if is_a_name else {}
        absent: dict[str, list[str]] = {}
        for code in known.keys() - map(text_of, read.values()):
            absent.setdefault(code.lstrip("0"), []).append(known[code])
        for label, name in [(v, text_of(w)) for v, w in read.items() if text_of(w) not in known]:
            if name.isdigit() and len(codes := absent.get(name.lstrip("0"), [])) == 1:
                read[label] = codes[0]
            elif known and name in _EVERY and field is not LOCATION:
                read[label] = None
        return read | _BLANKS

    def says_ends(self, field: Field) -> bool:
        """Whether its dates are last days. Beside first days, those are wanted as they are."""
        column, _, _, unit = self.columns.claims[field.heading][0]
        if field.heading != WEEK.heading:
            return unit is Unit.WEEK_ENDING and self.columns.of(*self.layout.dates) == [column]
        is_open = not re.search("start|comm|begin", column.meaning)
        is_said = is_open and periods.says_ends(self.table, column.rule.unit)
        return unit is Unit.WEEK_ENDING or is_said

    def says_months(self, field: Field) -> bool | None:
        """Whether a column of dates is headed as months or as weeks. None if that is left open."""
        words = self.columns[field].meaning
        is_open = re.search(r"dat(?:e|um)$|created|time|^period$|^(?:period|month) end", words)
        is_a_month = field.heading in (MONTH.heading, PERIOD_START.heading)
        return None if is_open and "week" not in words else is_a_month

    def _needs_years(self) -> bool:
        """Whether the table has months, or week numbers that start again with a new year."""
        years, weeks, known = self.columns[YEAR], self.columns[WEEK], self.table.known
        typed = {(row.get(years), row.get(weeks)) for row in self.rows.values()}
        pairs = {(dates.week_or_month(year), dates.week_or_month(week)) for year, week in typed}
        numbers = sorted((y, w) for y, w in pairs if isinstance(y, int) and isinstance(w, int))
        start_again = any(later <= earlier for (_, earlier), (_, later) in pairwise(numbers))
        known.with_years |= start_again if weeks else MONTH in self.columns
        return known.with_years

    def _with_year(self, value: Value, cells: Line) -> Value:
        """A week or month whose year has a column of its own, as a code such as 202701."""
        year = dates.week_or_month(cells.get(self.columns[YEAR]))
        number = (isinstance(value, str) and month_number(value)) or dates.week_or_month(value)
        if isinstance(year, int) and isinstance(number, int) and 0 < number <= 53:
            return 100 * year + number
        return value
