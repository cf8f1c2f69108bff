"""Figures by product, location and week, from tables that are long, wide or across."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Week, day
from nsd_workbook.basics.words import fold, listing, quoted
from nsd_workbook.tables import dates, totals, year_ends
from nsd_workbook.tables.fields import LOCATION, MONTH, PERIOD_END, PRODUCT, WEEK, YEAR, Field
from nsd_workbook.tables.findings import Name, Place
from nsd_workbook.tables.input_map import ALL, LATEST
from nsd_workbook.tables.leftovers import report_missing
from nsd_workbook.tables.per_product import PerProduct
from nsd_workbook.tables.periods import Slot
from nsd_workbook.tables.series import Series, Weekly
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.value_types import DATE, Kind, label_of
from nsd_workbook.tables.values import Records, Row

_LAST_DAY = replace(PERIOD_END, kind=DATE, called="last day")
_OF_A_DEAL = re.compile("order|invoice|post|ship|sale|deliver|request|creat|transaction|purchase")
_VERSION = r"\b(?:version|scenario|snapshot|as of|cycle|lag|run|forecast date)\b"


def read_weekly(sheets: Sequence[Records], period: Field | None = None) -> Weekly:
    """Several sheets make one table. `period` picks the column of weeks, if there are several."""
    weekly, *others = (_Reader(records, period).read() for records in sheets)
    add_up = any(ALL in records.table.map.rule("").keeps for records in sheets)
    for other in others:
        weekly.take_in(other, add_up)
    return weekly


class _Reader:
    def __init__(self, records: Records, period: Field | None) -> None:
        self._records, self._columns = records, records.columns
        own = (field for field in records.layout.dates if field in records)
        self._period = period = period or next(own, None)
        across = bool(period) == records.table.grid.turned
        self._weekly = Weekly(PerProduct(), records.sheet, bool(period), across)
        self._weeks: dict[Value, Week | None] = {}
        self._series: dict[object, Series | None] = {}  # by a row's names as they were typed
        self._flags = {str(f) for f in records.layout.amounts if f.kind.measures is Kind.NUMBER}
        self._of_names = records.sources(PRODUCT) + records.sources(LOCATION)

    def read(self) -> Weekly:
        columns, layout = self._columns, self._records.layout
        if self._period and not columns.figures:
            report_missing(layout.amounts[0], columns)
        elif self._period or columns.is_wide:
            self._read_rows(self._in_order(columns.slots) if columns.is_wide else columns.slots)
        elif columns.figures or any(column.holds_dates for column in columns.others):
            report_missing(layout.fields[WEEK.heading], columns)
        return self._weekly

    def _read_rows(self, slots: Sequence[Slot]) -> None:
        records, columns, amounts = self._records, self._columns, self._records.layout.amounts
        self._say_what_rows_are()
        repeats, fields = _Repeats(records, self._weekly.are_lines), {str(f): f for f in amounts}
        is_across = slots and not columns.is_wide
        own = [(field, columns[field]) for field in amounts if field in columns]
        # Names that the map makes one stay apart in a row's key, so that their rows add up.
        keys = [*columns.of(PRODUCT, LOCATION), columns.measure]
        labels = (label for column in filter(None, keys) for label in column.labels(records.rows))
        mapped = {label for label in labels if records.table.map.rule(label).ours}
        period, of_measures, of_years = self._period, int(columns.measure), int(columns[YEAR])
        for row in records:
            week, cells = self._week(row, period) if period else None, row.cells
            measure = fields.get(records.measures.get(cells.get(of_measures), ""))
            series = None if is_across else self._series_of(row)
            if of_measures and not measure:
                where = records.table.address(row.number, of_measures)
                where.error(f"This is blank. Enter {listing([*fields], 'or')}.")
            if (period and week is None) or not (series or is_across):
                continue
            whose = id(series) if series else fold(row.product or "")
            parts = mapped and mapped & {*map(cells.get, keys)}
            key = whose, week, measure and measure.heading, cells.get(of_years), *parts
            if not repeats.admits(key, row, period or LOCATION):
                continue
            for field, column in own:
                self._add(series, measure or field, week, row.value(field), row, column)
            for slot in slots:
                if (value := records.value(slot.column, cells)) is not None or is_across:
                    when = self._in_year(slot, row) if slot.in_year else slot.week
                    field = fields[slot.measure] if slot.measure else measure or amounts[0]
                    target, when = (series, when) if series else (self._series_of(row, slot), week)
                    self._add(target, field, when, value, row, slot.column, slot.share)
        if period:
            self._weekly.run_on()

    def _add(
        self, series: Series | None, field: Field, week: Week | None, value: Value, row: Row,
        column: int, share: float = 1.0,
    ) -> None:  # fmt: skip
        if value is None or week is None or series is None:
            return
        if (figure := field.kind.parse(value)) is not None:
            figures = series[field.heading]
            figures[week] = figures.get(week, 0.0) + share * figure
            return
        where = self._records.table.address(row.number, column)
        for flag in self._flags & self._records.table.vocabulary.headings([value]):
            series[flag][week] = 1.0
            where.note(f"This week is left out, as {flag.lower()}.", flag)
            return
        where.read(value, f"{series.location}'s {field.noun}", field.kind)

    def _series_of(self, row: Row, slot: Slot | None = None) -> Series | None:
        key = slot and slot.column, *map(row.cells.get, self._of_names)
        if key not in self._series and (name := slot.location if slot else row.need(LOCATION)):
            where = slot.column.where if slot else row.where(LOCATION)
            product = Name(slot.product, where) if slot and slot.product else row.name(PRODUCT)
            own = self._weekly.series.entries(product)
            first = own.setdefault(fold(name), Series(name, where))
            if slot and first.where != where and not slot.column.rule.ours:
                where.error(f'This is a second "{name}" column. Keep one.')
            self._series[key] = first
        return self._series.get(key)

    def _week(self, row: Row, period: Field) -> Week | None:
        if self._weeks.get(label := row.value(period)) is None or isinstance(label, bool):
            week = self._weeks[label] = row.need(period)
            typed = label_of(row.cells.get(self._columns[period]))
            number = dates.parts(typed).number or row.cells.get(self._columns.numbers)
            self._name(week, row.where(period), number)
            if period is not PERIOD_END and (end := row.get(_LAST_DAY)):
                self._weekly.ends[week] = end
        return self._weeks[label]

    def _name(self, week: Week | None, where: Place, beside: Value = None) -> None:
        if week is not None:
            self._weekly.weeks.setdefault(week, where)
            self._weekly.monthly |= isinstance(week, dates.Month)
            if isinstance(number := dates.week_or_month(beside), int) and 0 < number <= 53:
                self._weekly.numbers[week] = number

    def _in_year(self, slot: Slot, row: Row) -> Week | None:
        where, label = slot.column.where, slot.in_year.format(year := row.need(YEAR))
        kind = self._records.layout.fields[WEEK.heading].kind
        self._name(week := year and where.read(label, "The heading", kind), where)
        return week

    def _in_order(self, slots: Sequence[Slot]) -> list[Slot]:
        """Week numbers are made to run on over a year's end."""
        ordered, table = [slot for slot in slots if slot.in_year], self._records.table
        for measure in dict.fromkeys(slot.measure for slot in slots if not slot.in_year):
            own, first = [slot for slot in slots if slot.measure == measure], dict[Week, Column]()
            weeks, self._weekly.year_length = year_ends.running([slot.week or 0 for slot in own])
            for slot, week in zip(own, weeks, strict=True):
                if (other := first.setdefault(week, slot.column)) != slot.column:
                    text = f"This week is at {other.where} too. Keep one."
                    slot.column.where.error(text)
                self._name(week, slot.column.where, slot.number)
                ordered.append(slot._replace(week=week))
        are_ours = any(slot.number == slot.column.heading for slot in slots)
        self._weekly.numbers_came_first = are_ours and table.bottom == table.top
        return ordered

    def _say_what_rows_are(self) -> None:
        """The headings say whether rows are orders, days, weeks or months, or else the map does."""
        records, weekly, period, columns = self._records, self._weekly, self._period, self._columns
        words, adds_up = columns[period].meaning if period else "", records.layout.adds_up
        weeks = records.readings(period) if period else weekly.weeks
        days = sorted({week for week in weeks if isinstance(week, date)})
        gaps = [(later - earlier).days for earlier, later in pairwise(days)]
        says_months = records.says_months(period) if period else None
        says_days = (
            not says_months and re.search("dat[eu]|day|creat|time", words) and "week" not in words
        )
        are_deals = (
            adds_up
            and period
            and (columns.has_documents or (says_days and _OF_A_DEAL.search(words)))
        )
        is_guessed = False
        if not days or any(isinstance(when, dates.Month) for when in days):
            weekly.monthly = bool(days or says_months or period is MONTH)
        elif says_months:  # "Period start" may head weeks too.
            weekly.monthly = set(gaps) != {7}
        elif is_guessed := says_months is None and bool(gaps):
            weekly.monthly = min(gaps) >= 28 and (not are_deals or dates.are_months_apart(days))
        weekdays = len({when.weekday() for when in days}) if adds_up and not weekly.monthly else 0
        # A slip in one date of a weekly table does not make it a daily one.
        are_dense = weekdays > 2 and sum(gap < 6 for gap in gaps) > len(gaps) / 2
        weekly.daily = are_dense or bool(weekdays > 1 and (are_deals or says_days))
        weekly.are_lines = bool(are_deals or (weekly.daily and period))
        is_split = period and any(column.labels(records.rows)[1:] for column in columns.details)
        weekly.lists_sales = weekly.are_lines or bool(is_split)
        weekly.numbers_came_first |= bool(columns.numbers)
        if is_guessed and adds_up and period and not columns[period].rule.where:
            self._ask_about_dates(period, days[0])

    def _ask_about_dates(self, period: Field, first: date) -> None:
        """A plain "Date" does not say. Where it has days or Mondays, nothing hangs on that."""
        records, column = self._records, self._columns[period]
        if self._weekly.monthly and MONTH.heading in records.layout.fields:
            units, ours, other = records.weight(records.rows) / len(records.rows), "Month", "Day"
            ways = f"a month, and the mean row is {units * 7 / 30.4:,.1f} units a week. As a day,"
            ways += f" all its {units:,.1f} would fall in one week"
        elif first.weekday() > 3 and not (self._weekly.are_lines or records.says_ends(period)):
            ours, other = "Week starting", "Week ending"
            ways = f"the week that starts then, the first on {day(first)}. If weeks end on these"
            ways += f" days, it starts on {day(first - timedelta(days=6))}"
        else:
            return
        column.where.doubt(
            f'"{column.name}" does not say what a row is. It is taken for {ways}. For that,'
            f" {column.advice(ours=other)}. To leave it as it is, add {column.row(ours=ours)}."
        )


class _Repeats:
    """Decides whether a second row for the same location and week adds to the first."""

    def __init__(self, records: Records, are_lines: bool) -> None:
        self._records, self._are_lines, self._details = records, are_lines, records.columns.details
        others = [column for column in records.columns.others if column not in self._details]
        self._others = [column for column in others if totals.total_of(column.name) is None]
        telling = _VERSION + r"|\b(?:created|made|status|type)\b" * (not are_lines)
        self._versions = [column for column in others if re.search(telling, column.words)]
        self._first: dict[object, int] = {}  # the row, by key, and then by key and details
        self._asked: set[Column] = set()

    def admits(self, key: object, row: Row, field: Field) -> bool:
        if (number := self._first.setdefault(key, row.number)) == row.number:
            return True
        rows, cells = self._records.rows, row.cells
        for each in (number, row.number):
            part = rows[each].values() if self._are_lines else map(rows[each].get, self._details)
            twin = self._first.setdefault((key, *part), each)
        for columns, other in ((self._versions, number), (self._others, twin)):
            for column in columns if other != row.number else ():
                if rows[other].get(column) != cells.get(column):
                    self._ask(column)
                    return False
        if twin == row.number and (self._are_lines or self._is_bare(number) == self._is_bare(twin)):
            return True
        if self._are_lines:
            text = f"This is the same as row {twin}, and adds to it. Is it a copy?"
            row.where(field).note(text, "same line")
            return True
        if twin == row.number:
            text = f"This may be the total of row {number} and others, or that of this."
            row.where(field).error(f"{text} Remove the total, or name every row.")
        else:  # Removing a row is safe advice only if nothing tells it from the other.
            row.where(field).error(row.repeats(Row(self._records, twin, rows[twin])))
        return False

    def _is_bare(self, number: int) -> bool:
        return self._records.rows[number].keys().isdisjoint(self._details)

    def _ask(self, column: Column) -> None:
        if column in self._asked:
            return
        self._asked.add(column)
        records, days = self._records, self._records.days(column)
        labels = [label for label in column.labels(records.rows) if label is not None]
        last = records.rows[max(days, key=days.__getitem__)][column] if days else labels[-1]
        others = {number: row for number, row in records.rows.items() if row.get(column) != last}
        text = f'Only "{column.name}" tells apart some rows for the same location and week. It has'
        text += f' {quoted(map(label_of, labels), most=4)}. All but "{label_of(last)}" may go.'
        text += f" {records.choice(others, column, LATEST if days else label_of(last))}"
        if PRODUCT not in records and not days:
            text += f" If they are products, add {column.row(ours=PRODUCT.heading)}."
        column.where.error(text)
