"""What a weekly table holds, and where its weeks lie on the forecast's calendar."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta

from nsd_workbook.basics.weeks import Calendar, Numbered, Week, day, start_of
from nsd_workbook.tables import input_map, year_ends
from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.findings import Place
from nsd_workbook.tables.per_product import PerProduct
from nsd_workbook.tables.values import Row


@dataclass(frozen=True)
class Series:
    """One location's figures, by measure and week. Blank cells are left out."""

    location: str
    where: Place
    figures: dict[str, dict[Week, float]] = field(default_factory=dict)

    def __getitem__(self, measure: str) -> dict[Week, float]:
        return self.figures.setdefault(measure, {})

    def add(self, other: "Series", times: float = 1.0) -> None:
        for measure, figures in other.figures.items():
            sums = self[measure]
            for week, figure in figures.items():
                sums[week] = sums.get(week, 0.0) + times * figure


@dataclass
class Weekly:
    """What a table holds."""

    series: PerProduct[str, Series]
    sheet: Place
    is_long: bool  # whether the weeks have a column of their own
    runs_across: bool  # whether they run along a row of the sheet
    weeks: dict[Week, Place] = field(default_factory=dict)  # the first cell that names each
    year_length: int | None = None  # the week after which numbers went back to 1: they now run on
    ends: dict[Week, date] = field(default_factory=dict)  # each period's last day, if it is given
    numbers: dict[Week, int] = field(default_factory=dict)  # the week's number beside each date
    numbers_came_first: bool = False  # whether those were the weeks, with the dates beside them
    daily: bool = False  # whether the dates are days, and not yet weeks
    monthly: bool = False
    are_lines: bool = False  # whether rows are orders or days, of which a week may have many
    lists_sales: bool = False  # whether they are those or customers', so that none means no demand

    def rename(self, new: Callable[[Week], Week]) -> None:
        """Figures of weeks that get the same name add up."""
        names = {week: new(week) for week in self.weeks}
        places, self.weeks = self.weeks, {}
        for week, where in places.items():
            self.weeks.setdefault(names[week], where)
        self.numbers = {names[week]: number for week, number in self.numbers.items()}
        for series in self.series.all():
            for measure, figures in series.figures.items():
                sums = series.figures[measure] = {}
                for week, figure in figures.items():
                    sums[names[week]] = sums.get(names[week], 0.0) + figure

    def run_on(self) -> None:
        """For week numbers down a column, which may go back to 1, in any order of rows."""
        lists = (list(own) for series in self.series.all() for own in series.figures.values())
        weeks = year_ends.in_order(list(self.weeks), max(lists, key=len, default=[]))
        running, self.year_length = year_ends.running(weeks)
        if self.year_length:
            self.rename(dict(zip(weeks, running, strict=True)).__getitem__)

    def take_in(self, other: "Weekly", adds_up: bool) -> None:
        """Another sheet's figures. Only orders add to those that are here for the same week."""
        if (other.year_length, other.monthly) != (self.year_length, self.monthly):
            other.sheet.error(f"Give this sheet the same kind of weeks as {self.sheet}.")
        self.weeks, self.ends = other.weeks | self.weeks, other.ends | self.ends
        self.daily |= other.daily
        for product, group in other.series.groups.items():
            for key, series in group.items():
                fresh = Series(series.location, series.where)
                own = self.series.entries(other.series.named.get(product)).setdefault(key, fresh)
                shared = any(own[m].keys() & figures for m, figures in series.figures.items())
                if shared and not (adds_up or (self.are_lines and other.are_lines)):
                    row = input_map.advice(sheet=other.sheet, keep=input_map.ALL)
                    text = f"These weeks are at {own.where} too. Keep one. To add the sheets up"
                    series.where.error(f"{text}, {row}.")
                own.add(series)

    def as_weeks(self, first_weekday: int | None) -> None:
        """Adds up days. Weeks start on Monday, unless the caller or the days show otherwise."""
        is_dated = isinstance(next(iter(self.weeks)), date)
        for odd in (at for week, at in self.weeks.items() if isinstance(week, date) != is_dated):
            odd.refuse("Dates and week numbers are mixed. Use one or the other.")
        if not self.daily:
            return
        days = sorted(week for week in self.weeks if isinstance(week, date))
        span = (days[-1] - days[0]).days + 1
        if first_weekday is None:
            ((usual, times),) = Counter(when.weekday() for when in days).most_common(1)
            are_whole_weeks = len(days) == span and not span % 7
            usual = usual if times > 0.8 * len(days) else 0
            first_weekday = days[0].weekday() if are_whole_weeks else usual
        weekdays = {(when.weekday() - first_weekday) % 7 for when in days}
        for when, whole in ((days[0], min(weekdays)), (days[-1], max(weekdays))):
            if (when.weekday() - first_weekday) % 7 != whole and len(days) > span / 2:
                text = f"The days break off in mid-week, at {day(when)}, so that week is a part."
                self.weeks[when].note(text)
        back = {when: timedelta(days=(when.weekday() - first_weekday) % 7) for when in days}
        text = f"Days are added up into weeks that start on {days[0] - back[days[0]]:%A}."
        self.weeks[days[0]].tell(text)
        self.rename(lambda week: week - back[week] if isinstance(week, date) else week)
        self.daily = False


def positions(weekly: Weekly, calendar: Calendar) -> dict[Week, int]:
    """The engine's number for each week of a table that lies over the forecast's weeks."""
    runs_on = any(isinstance(w, int) and w > (calendar.year_length or 0) for w in weekly.weeks)
    place = calendar.position if runs_on else calendar.position_in_forecast
    first: dict[int, Week] = {}
    for week, where in weekly.weeks.items():
        check_week(week, where, calendar)
        if (other := first.setdefault(place(week), week)) != week:
            text = f"This is the same week as {weekly.weeks[other]}. Give each week once."
            where.error(text)
    for position, week in first.items():
        if isinstance(week, date) and (start := calendar.start(position)) and week != start:
            text = "Dates count in the forecast week that holds them: this, in that of"
            weekly.weeks[week].note(f"{text} {day(start)}.")
            break
    return {week: place(week) for week in weekly.weeks}


def check_week(week: Week, where: Place, calendar: Calendar) -> None:
    if isinstance(week, date) and not calendar.dated:
        where.refuse("This is a date, but the forecast has no dates. Use its week numbers.")
    is_plain, start = not (start_of(week) or isinstance(week, Numbered)), calendar.start(1)
    if calendar.iso and is_plain and start and start.isocalendar().week > 1:
        text = "A plain number counts the first forecast week as 1. Write an ISO week as 2027-W45."
        where.sheet.note(text)
    elif calendar.past and is_plain and start and not calendar.by_number:
        where.sheet.doubt(
            "A plain number counts First week as 1, and so moves with it. Give dates."
        )


def position_of(row: Row, field: Field, calendar: Calendar, needed: bool = False) -> int | None:
    """The engine's number for the week that a cell names."""
    if (week := row.get(field, needed=needed)) is None:
        return None
    check_week(week, row.where(field), calendar)
    return calendar.position_in_forecast(week)
