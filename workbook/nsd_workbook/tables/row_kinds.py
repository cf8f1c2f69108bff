"""What a row of a weekly table stands for, and so whether a second one adds to it."""

import re
from datetime import date, timedelta
from itertools import pairwise

from nsd_workbook.basics.weeks import day
from nsd_workbook.basics.words import quoted
from nsd_workbook.tables import dates, totals
from nsd_workbook.tables.fields import LOCATION, MONTH, PRODUCT, YEAR, Field
from nsd_workbook.tables.input_map import LATEST, settling
from nsd_workbook.tables.series import Weekly
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.value_types import label_of
from nsd_workbook.tables.values import Records, Row

_OF_A_DAY = re.compile("(?!.*week).*(?:dat[eu]|day|creat|time)")
_OF_A_DEAL = re.compile("order|invoice|post|ship|sale|deliver|request|creat|transaction|purchase")
_VERSION = r"\b(?:version|scenario|snapshot|as of|cycle|lag|run|forecast date)\b"


def settle(weekly: Weekly, records: Records, period: Field | None) -> None:
    """The heading says whether rows are orders, days, weeks or months, or else the map does."""
    columns, may_add = records.columns, records.layout.adds_up
    words = columns[period].meaning if period else ""
    weeks = records.readings(period) if period else weekly.weeks
    days = sorted({week for week in weeks if isinstance(week, date)})
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    says_months = records.says_months(period) if period else None
    says_days = not says_months and _OF_A_DAY.match(words)
    says_deals = (period and columns.has_documents) or (says_days and _OF_A_DEAL.search(words))
    are_named = not days or any(isinstance(when, dates.Month) for when in days)
    if are_named:
        weekly.monthly = bool(days or says_months or period is MONTH)
    elif says_months:  # "Period start" may head weeks too.
        weekly.monthly = set(gaps) != {7}
    elif says_months is None and min(gaps, default=0) >= 28:
        weekly.monthly = not (may_add and says_deals) or dates.are_months_apart(days)
    weekly.numbers_came_first |= bool(columns.numbers)
    if not may_add:
        return
    weekdays = 0 if weekly.monthly else len({when.weekday() for when in days})
    # A slip in one date of a weekly table does not make it a daily one.
    are_dense = weekdays > 2 and sum(gap < 6 for gap in gaps) > len(gaps) / 2
    weekly.daily = are_dense or bool(weekdays > 1 and (says_deals or says_days))
    if period:
        weekly.are_lines = bool(says_deals or weekly.daily)
        is_split = any(column.labels(records.rows)[1:] for column in columns.details)
        weekly.lists_sales = weekly.are_lines or is_split
        if gaps and says_months is None and not (are_named or columns[period].rule.where):
            _ask_about_dates(weekly, records, period, days[0])


def _ask_about_dates(weekly: Weekly, records: Records, period: Field, first: date) -> None:
    """A plain "Date" does not say. Where it has days or Mondays, nothing hangs on that."""
    if weekly.monthly and MONTH.heading in records.layout.fields:
        units, ours, other = records.weight(records.rows) / len(records.rows), "Month", "Day"
        ways = f"a month, and the mean row is {units * 7 / 30.4:,.1f} units a week. As a day, all"
        ways += f" its {units:,.1f} would fall in one week"
    elif first.weekday() > 3 and not (weekly.are_lines or records.says_ends(period)):
        ours, other = "Week starting", "Week ending"
        ways = f"the week that starts then, the first on {day(first)}. If weeks end on these days,"
        ways += f" it starts on {day(first - timedelta(days=6))}"
    else:
        return
    column = records.columns[period]
    text = f'"{column.name}" does not say what a row is. It is taken for {ways}.'
    column.where.doubt(text + settling(column.row(ours=other), column.row(ours=ours)))


class Repeats:
    """Decides whether a second row for the same location and week adds to the first."""

    def __init__(self, records: Records, are_lines: bool) -> None:
        columns, rule = records.columns, records.table.map.rule
        self._records, self._are_lines, self._details = records, are_lines, columns.details
        others = [column for column in columns.others if column not in self._details]
        self._others = [column for column in others if totals.total_of(column.name) is None]
        telling = _VERSION if are_lines else rf"{_VERSION}|\b(?:created|made|status|type)\b"
        self._versions = [column for column in others if re.search(telling, column.words)]
        # Names that the map makes one stay apart here, so that their rows add up.
        self._keys = [
            column for column in (*columns.of(PRODUCT, LOCATION), columns.measure) if column
        ]
        self._mapped = {v for c in self._keys for v in c.labels(records.rows) if rule(v).ours}
        self._years = int(columns[YEAR])
        self._first: dict[object, int] = {}  # the row, by key, and then by key and details
        self._asked: set[Column] = set()

    def admits(self, place: tuple[object, ...], row: Row, period: Field | None) -> bool:
        rows, cells = self._records.rows, row.cells
        names = self._mapped and self._mapped.intersection(map(cells.get, self._keys))
        key = *place, cells.get(self._years), *names
        if (first := self._first.setdefault(key, row.number)) == row.number:
            return True
        for number in (first, row.number):
            own = rows[number].values() if self._are_lines else map(rows[number].get, self._details)
            twin = self._first.setdefault((key, *own), number)
        for columns, other in ((self._versions, first), (self._others, twin)):
            for column in columns if other != row.number else ():
                if rows[other].get(column) != cells.get(column):
                    self._ask(column)
                    return False
        if twin == row.number and (self._are_lines or self._is_bare(first) == self._is_bare(twin)):
            return True
        where = row.where(period or LOCATION)
        if self._are_lines:
            where.note(
                f"This is the same as row {twin}, and adds to it. Is it a copy?", "same line"
            )
        elif twin == row.number:
            text = f"This may be the total of row {first} and others, or that of this."
            where.error(f"{text} Remove the total, or name every row.")
        else:  # Removing a row is safe advice only if nothing tells it from the other.
            where.error(row.repeats(Row(self._records, twin, rows[twin])))
        return self._are_lines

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
        text += f" {quoted(map(label_of, labels), most=4)}. Perhaps only the last counts."
        text += f" {records.choice(others, column, LATEST if days else label_of(last))}"
        if PRODUCT not in records and not days:
            text += f" If they are products, add {column.row(ours=PRODUCT.heading)}."
        column.where.error(text)
