"""Figures by product, location and week, from tables that are long, wide or across."""

from collections.abc import Sequence
from dataclasses import replace

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Week
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.tables import dates, row_kinds, year_ends
from nsd_workbook.tables.fields import LOCATION, PERIOD_END, PRODUCT, WEEK, YEAR, Field
from nsd_workbook.tables.findings import Name, Place
from nsd_workbook.tables.input_map import ALL
from nsd_workbook.tables.leftovers import report_missing
from nsd_workbook.tables.matching import amount_named
from nsd_workbook.tables.per_product import PerProduct
from nsd_workbook.tables.periods import Slot
from nsd_workbook.tables.series import Series, Weekly
from nsd_workbook.tables.value_types import DATE, Kind, label_of
from nsd_workbook.tables.values import Records, Row

_LAST_DAY = replace(PERIOD_END, kind=DATE, called="last day")


def read_weekly(sheets: Sequence[Records], period: Field | None = None) -> Weekly:
    """Several sheets make one table. `period` picks the column of weeks, if there are several."""
    weekly, *others = (_Reader(records, period).read() for records in sheets)
    add_up = any(ALL in records.table.map.rule("").keeps for records in sheets)
    for other in others:
        weekly.take_in(other, add_up)
    return weekly


class _Reader:
    def __init__(self, records: Records, period: Field | None) -> None:
        self._records, self._columns, self._layout = records, records.columns, records.layout
        self._period = period or next((f for f in records.layout.dates if f in records), None)
        runs_across = bool(self._period) == records.table.grid.turned
        self._weekly = Weekly(PerProduct(), records.sheet, bool(self._period), runs_across)
        self._weeks: dict[Value, Week | None] = {}
        self._series: dict[object, Series] = {}  # by a row's names as they were typed
        self._of_names = records.sources(PRODUCT) + records.sources(LOCATION)

    def read(self) -> Weekly:
        columns, weekly, period = self._columns, self._weekly, self._period
        if period and not columns.figures:
            report_missing(self._layout.amounts[0], columns)
        elif period:
            row_kinds.settle(weekly, self._records, period)
            self._read_rows(columns.slots)
            weekly.run_on()
        elif columns.is_wide:
            slots = self._in_order(columns.slots)
            row_kinds.settle(weekly, self._records, None)
            self._read_rows(slots)
        elif columns.figures or any(column.holds_dates for column in columns.others):
            report_missing(self._layout.fields[WEEK.heading], columns)
        return weekly

    def _read_rows(self, slots: Sequence[Slot]) -> None:
        """A figure's place is given by its slot, and whatever that leaves open by its row."""
        records, period, amounts = self._records, self._period, self._layout.amounts
        repeats = row_kinds.Repeats(records, self._weekly.are_lines)
        headed = [(field, self._columns[field]) for field in amounts if field in records]
        is_across, has_measures = period and slots, self._columns.measure
        for row in records:
            week = self._week(row, period) if period else None
            measure = self._measure(row) if has_measures else None
            series = None if is_across else self._series_of(row)
            if (period and week is None) or not (series or is_across):
                continue
            whose = id(series) if series else fold(row.product or "")
            if not repeats.admits((whose, week, measure and measure.heading), row, period):
                continue
            for field, column in headed:
                _add(series, measure or field, week, row.value(field), row, column)
            for slot in slots:
                own = series or self._series_of(row, slot)
                if (value := records.value(slot.column, row.cells)) is not None:
                    when = (
                        week if period else self._in_year(slot, row) if slot.in_year else slot.week
                    )
                    field = slot.measure or measure or amounts[0]
                    _add(own, field, when, value, row, slot.column, slot.share)

    def _measure(self, row: Row) -> Field | None:
        column = self._columns.measure
        if not (measure := self._records.measures.get(row.cells.get(column))):
            text = f"This is blank. Enter {listing([*map(str, self._layout.amounts)], 'or')}."
            column.table.address(row.number, column).error(text)
        return self._layout.fields.get(measure or "")

    def _series_of(self, row: Row, slot: Slot | None = None) -> Series | None:
        key = slot and slot.column, *map(row.cells.get, self._of_names)
        if key not in self._series and (name := slot.location if slot else row.need(LOCATION)):
            where = slot.column.where if slot else row.where(LOCATION)
            product = Name(slot.product, where) if slot and slot.product else row.name(PRODUCT)
            own = self._weekly.series.entries(product)
            first = self._series[key] = own.setdefault(fold(name), Series(name, where))
            if slot and first.where != where and not slot.column.rule.ours:
                where.error(f'This is a second "{name}" column. Keep one.')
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

    def _in_year(self, slot: Slot, row: Row) -> Week | None:
        where, label = slot.column.where, slot.in_year.format(year := row.need(YEAR))
        kind = self._layout.fields[WEEK.heading].kind
        self._name(week := year and where.read(label, "The heading", kind), where)
        return week

    def _name(self, week: Week | None, where: Place, beside: Value = None) -> None:
        if week is not None:
            self._weekly.weeks.setdefault(week, where)
            self._weekly.monthly |= isinstance(week, dates.Month)
            if isinstance(number := dates.week_or_month(beside), int) and 0 < number <= 53:
                self._weekly.numbers[week] = number

    def _in_order(self, slots: Sequence[Slot]) -> list[Slot]:
        """Week numbers are made to run on over a year's end."""
        ordered, table = [slot for slot in slots if slot.in_year], self._records.table
        for measure in dict.fromkeys(slot.measure for slot in slots if not slot.in_year):
            own, first = [slot for slot in slots if slot.measure == measure], dict[Week, Place]()
            weeks, self._weekly.year_length = year_ends.running([slot.week or 0 for slot in own])
            for slot, week in zip(own, weeks, strict=True):
                if first.setdefault(week, where := slot.column.where) != where:
                    where.error(f"This week is at {first[week]} too. Keep one.")
                self._name(week, where, slot.number)
                ordered.append(slot._replace(week=week))
        are_ours = any(slot.number == slot.column.heading for slot in slots)
        self._weekly.numbers_came_first = are_ours and table.bottom == table.top
        return ordered


def _add(
    series: Series | None, field: Field, week: Week | None, value: Value, row: Row, column: int,
    share: float = 1.0,
) -> None:  # fmt: skip
    if value is None or week is None or series is None:
        return
    if (figure := field.kind.parse(value)) is not None:
        figures = series[field.heading]
        figures[week] = figures.get(week, 0.0) + share * figure
        return
    table = row.records.table
    where, flag = table.address(row.number, column), amount_named(value, table)
    if flag and flag.kind.measures is Kind.NUMBER:  # "OOS" in place of a figure
        series[flag.heading][week] = 1.0
        where.note(f"This week is left out, as {flag.noun}.", flag.heading)
    else:
        where.read(value, f"{series.location}'s {field.noun}", field.kind)
