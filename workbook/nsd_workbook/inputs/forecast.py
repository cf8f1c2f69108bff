"""The Forecast sheet: a weekly table, or the same with months in place of weeks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from nsd_engine import FACTORY
from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.limits import MOST_WEEKS
from nsd_workbook.basics.weeks import Calendar, Week, day, named, start_of
from nsd_workbook.basics.words import count, fold
from nsd_workbook.inputs import months
from nsd_workbook.tables import Field, Findings, Layout, PerProduct, Records, Sheets, Statuses
from nsd_workbook.tables.dates import IsoWeek
from nsd_workbook.tables.fields import LOCATION, MONTH, PERIOD_END, PERIOD_START, WEEK, YEAR
from nsd_workbook.tables.input_map import Ask, advice
from nsd_workbook.tables.series import Series, Weekly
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
    calendar: Calendar | None  # None if the periods are in error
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


def read_figures(sheets: Sequence[Records], findings: Findings) -> Weekly:
    failures = findings.failures
    weekly, columns = read_weekly(sheets), sheets[0].columns
    series = weekly.series
    if not (weekly.weeks and series.all()) and findings.failures == failures:
        text = "There is no forecast. Add a row per DC and a column per week."
        if columns.others and not weekly.weeks:
            ours = Ask("its date, or a month such as Jan 2027")
            remedy = advice(yours=Ask("its heading"), ours=ours)
            text += f" If the columns are periods, then for each {remedy}."
        findings.error((columns[LOCATION] or columns.table.columns[0]).where, text)
    for row in series.all():
        if fold(row.location) == fold(FACTORY):
            findings.error(row.where, "Only DCs have forecasts. Give this demand to a DC.")
    series.discard(fold(FACTORY))
    if series.named and (unnamed := next(iter(series.general().values()), None)):
        text = "This row names no product, so it holds for every product. If it is one's, name it."
        findings.note(unnamed.where, text)
    return weekly


def read_forecast(
    weekly: Weekly, sheets: Sheets, first_weekday: int | None, findings: Findings
) -> Forecast:
    """Lays the figures out on a calendar. `first_weekday` is for months that are to be split."""
    by_day = weekly.daily
    weekly.add_up_days(first_weekday, findings)
    split, periods = None, list[Week | None]()
    if not weekly.weeks or not are_of_one_kind(weekly.weeks, findings):
        calendar = None
    elif weekly.monthly:
        split = months.read_months(weekly, sheets, first_weekday, findings)
        calendar = Calendar(split.weeks[0], len(split.weeks)) if split else None
        periods = [*sorted(weekly.weeks)]
    elif calendar := _calendar(weekly, findings):
        by_position = {calendar.position(week): week for week in weekly.weeks}
        periods = [by_position.get(position) for position in range(1, calendar.weeks + 1)]

    blanks = sum(len(periods) - len(series[FORECAST]) for series in weekly.series.all())
    if blanks > 0:
        findings.note(weekly.sheet, f"{count(blanks, 'blank or missing value')} counted as zero.")
    return Forecast(weekly.series, calendar, periods, split, weekly.runs_across, by_day)


def are_of_one_kind(weeks: dict[Week, Cell], findings: Findings) -> bool:
    dated = isinstance(next(iter(weeks)), date)
    if odd := [cell for week, cell in weeks.items() if isinstance(week, date) != dated]:
        findings.error(odd[0].where, "Dates and week numbers are mixed. Use one or the other.")
    return not odd


def _calendar(weekly: Weekly, findings: Findings) -> Calendar | None:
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
        if step == 14 and start and _is_before_week_53(start):
            remedy = f"{start.year} has a week 53. Add it, or if your year has none, give dates."
        elif step == 7 or (gaps_allowed and step % 7 == 0 and step <= 7 * _LONGEST_GAP):
            continue
        elif step < 7:
            remedy = "Give every week by the same day of the week."
        text = f"The weeks go from {named(earlier)} to {named(later)}. {remedy}"
        findings.error(weekly.weeks[later].where, text)
        return None

    length = (days(in_order[-1]) - days(in_order[0])) // 7 + 1
    if length > MOST_WEEKS:
        where = weekly.weeks[in_order[-1]].where
        findings.error(where, f"The forecast has {length:,} weeks. Cut it to {MOST_WEEKS:,}.")
        return None
    where = weekly.weeks[in_order[0]].where
    if coded and isinstance(first, date):
        findings.note(where, f"{in_order[0]} is read as the ISO week that starts on {day(first)}.")
    elif year := weekly.year_length:
        text = f"The weeks go back to 1 after {year}. In the results they run on, from {year + 1}."
        findings.note(where, text)
    calendar = Calendar(first, length, coded, weekly.year_length, iso)
    numbers = sorted(weekly.numbers.items(), reverse=True)
    places = {number: calendar.position(week) for week, number in numbers}
    return replace(calendar, numbers=places, by_number=bool(places) and weekly.numbers_came_first)


def _is_before_week_53(start: date) -> bool:
    """A fiscal year of 52 weeks would otherwise gain a week without demand."""
    return (start + timedelta(weeks=1)).isocalendar().week == 53
