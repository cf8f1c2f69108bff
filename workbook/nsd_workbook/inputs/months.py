"""A forecast by month: its periods' dates, and the sheets that say how to split them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from nsd_engine import Floats
from nsd_workbook.basics import months_to_weeks
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import day
from nsd_workbook.basics.words import count, listing
from nsd_workbook.tables import Field, Layout, PerProduct, Place, Sheets, dates
from nsd_workbook.tables.fields import MONTH
from nsd_workbook.tables.series import Weekly
from nsd_workbook.tables.value_types import DATE, LARGEST, share, whole_number

# fmt: off
_SIX = whole_number(1, 6)
_WEEK = Field(
    "Week of month", replace(_SIX, parse=lambda value: _SIX.parse(dates.week_or_month(value))),
    "1 for a month's first week.", aliases="Week in month, Week", called="week of the month")
_SHARE = Field(
    "Share", share("Enter a share of the month, such as 20%.", LARGEST),
    "This week's share of a month's orders.", aliases="Weight, Percent")
PROFILE_LAYOUT = Layout(
    "Month Profile", [_WEEK, _SHARE], [],
    "For a monthly forecast: how a month's orders fall over its weeks.")
_SPAN = [
    replace(MONTH, kind=DATE),
    Field("First day", DATE, "The day that the month starts.", aliases="Start, From, Period start"),
    Field("Last day", DATE, "The day that the month ends.", aliases="End, To, Period end"),
]
CALENDAR_LAYOUT = Layout(
    "Fiscal Calendar", _SPAN, [],
    "For a monthly forecast: each month's dates, if they follow a pattern such as 4-4-5.")
# fmt: on

_DAY = timedelta(days=1)
_MONTH_IN_DAYS = range(28, 43)  # A fiscal year of 53 weeks has a month of six.


@dataclass(frozen=True)
class Months:
    """`bounds` are the periods' first days, then the day after the last. `past` weeks are cut."""

    bounds: list[date]
    weeks: list[date]
    where: Place
    past: int = 0

    def split(self, totals: Sequence[float], profile: Sequence[float] | None) -> Floats:
        _, shares = months_to_weeks.week_shares(self.bounds, profile, self.weeks[0].weekday())
        return np.asarray(np.asarray(totals) @ shares[:, self.past :])

    def learn_profile(self, history: pd.DataFrame) -> list[float] | None:
        """From all products' orders together, since one product's are too noisy."""
        orders = history.groupby("week")["actual"].sum(min_count=1).dropna()
        weeks = [
            self.weeks[self.past] + timedelta(weeks=week - 1) for week in orders.index.tolist()
        ]
        return months_to_weeks.learn_profile(weeks, orders.tolist(), self.bounds)


def read_months(weekly: Weekly, sheets: Sheets, first_weekday: int | None) -> Months:
    """Weeks start on Monday, unless the periods all start on another day or the caller says."""
    labels = sorted(week for week in weekly.weeks if isinstance(week, date))
    where = weekly.weeks[min(weekly.weeks)]
    if not labels:
        where.refuse("Give months with their year, such as Jan 2027, or head weeks with Week.")
    starts, ends = _dates(labels, weekly, sheets)
    for end, (start, later), label in zip(ends, pairwise(starts), labels[1:], strict=False):
        if later != end + _DAY if end else (later - start).days not in _MONTH_IN_DAYS:
            last = f"ends on {day(end)}" if end else f"starts on {day(start)}"
            text = f"This period starts on {day(later)}, and the one before it {last}."
            weekly.weeks[label].refuse(f"{text} Give every month in turn, or only weeks.")
    try:
        bounds = months_to_weeks.period_bounds(starts, ends[-1])
    except ValueError as error:
        weekly.weeks[labels[-1]].refuse(f"{error} A Fiscal Calendar sheet can give all the dates.")

    if first_weekday is None:
        weekdays = {bound.weekday() for bound in bounds}
        is_shared = len(weekdays) == 1 and labels[1:]
        first_weekday = weekdays.pop() if is_shared else months_to_weeks.MONDAY
    if (length := (bounds[-1] - bounds[0]).days // 7 + 1) >= MOST_WEEKS:
        where.refuse(f"The forecast has {length:,} weeks. Cut it to under {MOST_WEEKS:,}.")
    weeks, _ = months_to_weeks.week_shares(bounds, None, first_weekday)
    text = f"The forecast is read as {count(len(starts), 'month')}, from {day(bounds[0])} to"
    text += f" {day(bounds[-1] - _DAY)}, and split into {count(len(weeks), 'week')}."
    if {bounds[0].weekday(), bounds[-1].weekday()} != {first_weekday}:
        text += " The first and last of them hold only their days within those dates."
    where.tell(text)
    return Months(bounds, weeks, where)


def _dates(
    labels: list[date], weekly: Weekly, sheets: Sheets
) -> tuple[list[date], list[date | None]]:
    """Each period's first day, and its last where that is given."""
    starts = [date.fromordinal(label.toordinal()) for label in labels]
    if all((start + _DAY).day == 1 for start in starts):
        starts = [start.replace(day=1) for start in starts]
    if not (tables := sheets.read(CALENDAR_LAYOUT)):
        return starts, [weekly.ends.get(label) for label in labels]
    spans = PerProduct[date, tuple[date, date]]()
    for row in chain(*tables):
        month, first, last = map(row.need, _SPAN)
        if month and first and last:
            spans.add(row, MONTH, month.replace(day=1), (first, last))
    # A month can be looked up by its name or by its first day.
    fiscal = {span[0]: span for span in spans.own("").values()} | spans.own("")
    for start, label in zip(starts, labels, strict=True):
        if start not in fiscal:
            weekly.weeks[label].refuse(f"This month has no row on {tables[0].sheet}. Add one.")
    return [fiscal[start][0] for start in starts], [fiscal[start][1] for start in starts]


def read_profiles(sheets: Sheets, months: Months | None) -> PerProduct[int, float]:
    """Shares by the week of the month."""
    for layout in () if months else filter(sheets.filled, (PROFILE_LAYOUT, CALENDAR_LAYOUT)):
        sheets.findings.at(layout.sheet).note("The forecast is by week, so this sheet is not used.")
    profiles, rows = PerProduct[int, float](), sheets.rows(PROFILE_LAYOUT) if months else []
    for row in rows:
        week, share = row.need(_WEEK), row.need(_SHARE)
        if week:
            profiles.add(row, _WEEK, week, share or 0.0)
    for shares in profiles.groups.values():
        where = rows[0].records.sheet
        if missing := [str(week) for week in range(1, max(shares)) if week not in shares]:
            where.error(f"Week {listing(missing)} of the month has no share. Add it.")
        elif not any(shares.values()):
            where.error("A month's shares are all 0. Make them add up to 100%.")
        elif not any(abs(sum(shares.values()) / whole - 1) < 0.02 for whole in (1, 100)):
            where.note("A month's shares are scaled so that they add up to 100%.")
    return profiles
