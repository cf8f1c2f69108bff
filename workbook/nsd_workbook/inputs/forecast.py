"""The Forecast sheet: a weekly table, or the same with months in place of weeks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from nsd_engine import FACTORY
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import Calendar, Week, day, named, start_of
from nsd_workbook.basics.words import count, fold
from nsd_workbook.inputs import months
from nsd_workbook.inputs.terms import Term
from nsd_workbook.tables import Field, Layout, PerProduct, Records, Sheets, Statuses
from nsd_workbook.tables.dates import IsoWeek
from nsd_workbook.tables.fields import LOCATION, MONTH, PERIOD_END, PERIOD_START, WEEK, YEAR
from nsd_workbook.tables.input_map import Ask, advice
from nsd_workbook.tables.series import Series, Weekly, check_week
from nsd_workbook.tables.value_types import UNITS, WEEK_OR_MONTH
from nsd_workbook.tables.weekly import read_weekly

# fmt: off
AMOUNT = Field(
    FORECAST := "Forecast", UNITS, "The units that are expected in this week.",
    aliases="Forecast quantity, Fcst, Demand, Units, Quantity, Volume, Demand forecast, "
    "Sales forecast, Demand plan, Order quantity, Menge",
    hints=r"forecast|fcst|demand|qty|quantity|units|overrid|final|consensus|manual|revised|plan\b")
LAYOUT = Layout(
    "Forecast", [LOCATION], [replace(WEEK, kind=WEEK_OR_MONTH), AMOUNT],
    "Expected demand in units, for each product and DC, by week or by month.", needed=True,
    rare=[PERIOD_START, MONTH, PERIOD_END, YEAR], amounts=[AMOUNT], weekly=True, adds_up=True,
    statuses=Statuses(counted="active|approved|released|open|firm|confirmed|final|new"))
# fmt: on

_LONGEST_GAP = 26  # Weeks without any row. A longer gap is more likely a typo.


@dataclass(frozen=True)
class Forecast:
    """Demand by period, which is a week unless there are `months`."""

    series: PerProduct[str, Series]
    calendar: Calendar
    periods: list[Week | None]  # each as `series` names it, or None if no row does
    months: months.Months | None
    weeks_across: bool  # whether the periods run along a row of the sheet
    by_day: bool  # whether days were added up to make its weeks

    def totals(self, product: str) -> dict[str, tuple[float, ...]]:
        """A product's units by location and period. Periods left out are zero."""
        figures = {key: series[FORECAST] for key, series in self.series.of(product).items()}
        return {
            key: tuple([0.0 if week is None else units.get(week, 0.0) for week in self.periods])
            for key, units in figures.items()
        }


def read_figures(tables: Sequence[Records]) -> Weekly:
    weekly, columns = read_weekly(tables), tables[0].columns
    series = weekly.series
    if not ((weekly.weeks and series.all()) or tables[0].findings.errors):
        text = "There is no forecast. Add a row per DC and a column per week."
        if columns.others and not weekly.weeks:
            ours = Ask("its date, or a month such as Jan 2027")
            remedy = advice(yours=Ask("its heading"), ours=ours)
            text += f" If the columns are periods, then for each {remedy}."
        (columns[LOCATION] or columns.table.columns[0]).where.error(text)
    for own in series.groups.values():
        if row := own.pop(fold(FACTORY), None):
            row.where.error("Only DCs have forecasts. Give this demand to a DC.")
    if series.named and (row := next(iter(series.own("").values()), None)):
        text = "This row names no product, so it holds for every product. If it is one's, name it."
        row.where.note(text)
    return weekly


def read_forecast(
    weekly: Weekly, sheets: Sheets, first_weekday: int | None, first_week: Term | None = None
) -> Forecast:
    """Lays the figures out on a calendar. `first_weekday` is for months that are to be split."""
    by_day, split = weekly.daily, None
    weekly.as_weeks(first_weekday)
    if weekly.monthly:
        split = months.read_months(weekly, sheets, first_weekday)
        calendar = _from(first_week, Calendar(split.weeks[0], len(split.weeks)))
        split = replace(split, past=calendar.past)
        periods: list[Week | None] = [*sorted(weekly.weeks)]
    else:
        calendar = _from(first_week, whole := _calendar(weekly))
        by_position = {whole.position(week) - calendar.past: week for week in weekly.weeks}
        periods = [by_position.get(position) for position in range(1, calendar.weeks + 1)]
    given = (series[FORECAST].keys() & periods for series in weekly.series.all())
    if blanks := sum(len(periods) - len(weeks) for weeks in given):
        weekly.sheet.note(f"{count(blanks, 'blank or missing value')} counted as zero.")
    return Forecast(weekly.series, calendar, periods, split, weekly.runs_across, by_day)


def _from(first_week: Term | None, whole: Calendar) -> Calendar:
    if first_week is None:
        return whole
    check_week(first_week.value, first_week.where, whole)
    if not 1 <= (first := whole.position_in_forecast(first_week.value)) <= whole.weeks:
        text = f"The forecast runs from {whole.describe(1)} to {whole.describe(whole.weeks)}."
        first_week.where.refuse(f"{text} Enter one of its weeks, or clear this cell.")
    return whole.after(first - 1)


def _calendar(weekly: Weekly) -> Calendar:
    """The span of the weeks named, once they prove to be a week apart."""
    in_order = sorted(weekly.weeks)
    # Codes that the ISO calendar lacks, such as 202753, are just numbers.
    dated = all(map(start_of, in_order))
    start = start_of(in_order[0]) if dated else None
    first = date.fromordinal(start.toordinal()) if start else in_order[0]
    coded = dated and not isinstance(in_order[0], date)
    iso = coded or isinstance(in_order[0], IsoWeek)

    def days(week: Week) -> int:
        start = start_of(week) if dated else week
        return start.toordinal() if isinstance(start, date) else 7 * (start or 0)

    steps = [(days(later) - days(earlier), earlier, later) for earlier, later in pairwise(in_order)]
    # Without one pair of neighbours, these are not weeks with some left out.
    gaps_allowed = weekly.are_lines or (weekly.is_long and any(step == 7 for step, _, _ in steps))
    for step, earlier, later in steps:
        remedy = "Give every week in turn, with 0 where there is no demand."
        start = start_of(earlier) if iso else None
        if step == 14 and start and (start + timedelta(weeks=1)).isocalendar().week == 53:
            # A fiscal year of 52 weeks would otherwise gain a week without demand.
            remedy = f"{start.year} has a week 53. Add it, or if your year has none, give dates."
        elif step == 7 or (gaps_allowed and step % 7 == 0 and step <= 7 * _LONGEST_GAP):
            continue
        elif step < 7:
            remedy = "Give every week by the same day of the week."
        text = f"The weeks go from {named(earlier)} to {named(later)}."
        weekly.weeks[later].refuse(f"{text} {remedy}")

    where, last = weekly.weeks[in_order[0]], weekly.weeks[in_order[-1]]
    if (length := (days(in_order[-1]) - days(in_order[0])) // 7 + 1) > MOST_WEEKS:
        last.refuse(f"The forecast has {length:,} weeks. Cut it to {MOST_WEEKS:,}.")
    if coded and isinstance(first, date):
        where.note(f"{in_order[0]} is read as the ISO week that starts on {day(first)}.")
    elif year := weekly.year_length:
        text = f"The weeks go back to 1 after {year}. In the results they run on, from {year + 1}."
        where.note(text)
    calendar = Calendar(first, length, coded, weekly.year_length, iso)
    numbers = sorted(weekly.numbers.items(), reverse=True)
    places = {number: calendar.position(week) for week, number in numbers}
    return replace(calendar, numbers=places, by_number=bool(places) and weekly.numbers_came_first)
