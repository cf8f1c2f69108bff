"""What a weekly table holds, and where its weeks lie on the forecast's calendar."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta

from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.weeks import Calendar, Numbered, Week, day, start_of
from nsd_workbook.tables import input_map, year_ends
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.per_product import PerProduct


@dataclass(frozen=True)
class Series:
    """One location's figures, by measure and week. Blank cells are left out."""

    location: str
    where: str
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
    sheet: str
    is_long: bool  # whether the weeks have a column of their own
    runs_across: bool  # whether they run along a row of the sheet
    weeks: dict[Week, Cell] = field(default_factory=dict)  # the first cell that names each
    year_length: int | None = None  # the week after which numbers went back to 1: they now run on
    ends: dict[Week, Cell] = field(default_factory=dict)  # each period's last day, if it is given
    numbers: dict[Week, int] = field(default_factory=dict)  # the week's number beside each date
    numbers_came_first: bool = False  # whether those were the weeks, with the dates beside them
    daily: bool = False  # whether the dates are days, and not yet weeks
    monthly: bool = False
    are_lines: bool = False  # whether rows are orders or days, of which a week may have many
    lists_sales: bool = False  # whether they are those or customers', so that none means no demand

    def rename(self, new: Callable[[Week], Week]) -> None:
        """Figures of weeks that get the same name add up."""
        names = {week: new(week) for week in self.weeks}
        cells, self.weeks = self.weeks, {}
        for week, cell in cells.items():
            self.weeks.setdefault(names[week], cell)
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

    def take_in(self, other: "Weekly", adds_up: bool, findings: Findings) -> None:
        """Another sheet's figures. Only orders add to those that are here for the same week."""
        if (other.year_length, other.monthly) != (self.year_length, self.monthly):
            findings.error(other.sheet, f"Give this sheet the same kind of weeks as {self.sheet}.")
        self.weeks, self.ends = other.weeks | self.weeks, other.ends | self.ends
        self.daily |= other.daily
        for product, group in other.series.groups():
            for key, series in group.items():
                fresh = Series(series.location, series.where)
                own = self.series.entries_of(product).setdefault(key, fresh)
                shared = any(own[m].keys() & figures for m, figures in series.figures.items())
                if shared and not (adds_up or (self.are_lines and other.are_lines)):
                    row = input_map.advice(sheet=other.sheet, keep=input_map.ALL)
                    text = f"These weeks are at {own.where} too. Keep one. To add the sheets up"
                    findings.error(series.where, f"{text}, {row}.")
                own.add(series)

    def add_up_days(self, first_weekday: int | None, findings: Findings) -> None:
        """Weeks start on Monday, unless the caller says, or the days show another start."""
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
                findings.note(self.weeks[when].where, text)
        back = {when: timedelta(days=(when.weekday() - first_weekday) % 7) for when in days}
        text = f"Days are added up into weeks that start on {days[0] - back[days[0]]:%A}."
        findings.tell(self.weeks[days[0]].where, text)
        self.rename(lambda week: week - back[week] if isinstance(week, date) else week)
        self.daily = False


def positions(weekly: Weekly, calendar: Calendar, findings: Findings) -> dict[Week, int]:
    """The engine's number for each week of a table that lies over the forecast's weeks."""
    runs_on = any(isinstance(w, int) and w > (calendar.year_length or 0) for w in weekly.weeks)
    place = calendar.position if runs_on else calendar.position_in_forecast
    first: dict[int, Week] = {}
    for week, cell in weekly.weeks.items():
        if not is_placeable(week, cell.where, calendar, findings):
            return {}
        if (other := first.setdefault(place(week), week)) != week:
            text = f"This is the same week as {weekly.weeks[other].where}. Give each week once."
            findings.error(cell.where, text)
    for position, week in first.items():
        if isinstance(week, date) and (start := calendar.start(position)) and week != start:
            text = "Dates count in the forecast week that holds them: this, in that of"
            findings.note(weekly.weeks[week].where, f"{text} {day(start)}.")
            break
    return {week: place(week) for week in weekly.weeks}


def is_placeable(week: Week, where: str, calendar: Calendar, findings: Findings) -> bool:
    if isinstance(week, date) and not calendar.dated:
        findings.error(where, "This is a date, but the forecast has week numbers. Use those.")
        return False
    is_plain, start = not (start_of(week) or isinstance(week, Numbered)), calendar.start(1)
    if calendar.iso and is_plain and start and start.isocalendar().week > 1:
        text = "A plain number counts the first forecast week as 1. Write an ISO week as 2027-W45."
        findings.note(where.rpartition("!")[0], text)
    return True
