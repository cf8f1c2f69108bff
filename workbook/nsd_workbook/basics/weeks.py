"""The planner's names for the engine's weeks 1, 2, 3 and so on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

Week = int | date
"""A week as a sheet gives it: its number, a code such as 202701, or a date."""


class Numbered(int):
    """A week that was written with a word, such as Wk 6: its name, and not a count of weeks."""


class WeekOfYear(Numbered):
    """One whose word says that it is the year's, such as CW06."""


@dataclass(frozen=True)
class Calendar:
    """The forecast's weeks.

    Attributes:
        first: The first week's date or number.
        weeks: How many there are.
        coded: Whether the planner writes these dates as year and week, such as 202701.
        year_length: The week after which the planner's numbers go back to 1, if they do.
        iso: Whether the planner names them as ISO weeks, by such codes or as 2027-W01.
        numbers: The engine's week for each number that the forecast has beside its dates.
        by_number: Whether plain numbers on other sheets are among those, and not counts.
        past: How many weeks the forecast has before the first, which are not planned.
    """

    first: Week
    weeks: int
    coded: bool = False
    year_length: int | None = None
    iso: bool = False
    numbers: Mapping[int, int] = field(default_factory=dict, compare=False)
    by_number: bool = False
    past: int = field(default=0, compare=False)

    @property
    def dated(self) -> bool:
        return isinstance(self.first, date)

    def after(self, past: int) -> "Calendar":
        """The same without its first weeks."""
        first, year = self.start(past + 1) or self.number(past + 1), self.year_length
        if year and not isinstance(first, date) and first > year:
            first, year = first - year, None
        numbers = {number: place - past for number, place in self.numbers.items()}
        weeks = self.weeks - past
        return replace(self, first=first, weeks=weeks, year_length=year, numbers=numbers, past=past)

    def position(self, week: Week) -> int:
        """The engine's number for a week. In a dated forecast, a plain number is that already."""
        if isinstance(self.first, date):
            start = start_of(week)
            return (start - self.first).days // 7 + 1 if start else self._place(self._number(week))
        return self._number(week) - self.first + 1

    def position_in_forecast(self, week: Week) -> int:
        """Like `position`, but after a year's end week 1 is the new year's."""
        if self.year_length and (position := self.position(week)) < 1:
            return position + self.year_length
        return self.position(week)

    def _place(self, number: int) -> int:
        is_name = isinstance(number, Numbered)
        if number in self.numbers and (is_name or self.by_number or number > self.weeks):
            return self.numbers[number]
        if is_name and self.numbers and isinstance(self.first, date):
            nearest = min(self.numbers, key=lambda other: abs(other - number))
            return self.numbers[nearest] + number - nearest
        if isinstance(self.first, date) and (
            isinstance(number, WeekOfYear) or (is_name and self.iso)
        ):
            years = range(self.first.year - 1, self.first.year + 2)
            mondays = filter(None, (start_of(100 * year + number) for year in years))
            places = [((monday - self.first).days + 3) // 7 + 1 for monday in mondays]
            return min(places, key=lambda p: max(1 - p, p - self.weeks, 0), default=int(number))
        return int(number)

    @staticmethod
    def _number(week: Week) -> int:
        assert not isinstance(week, date), "only a dated forecast can place a date"
        return week

    def number(self, position: int) -> int:
        """The week's number as the planner counts. Past a year's end, plain numbers run on."""
        if not isinstance(self.first, date):
            return self.first + position - 1
        year, week, _ = (self.first + timedelta(weeks=position - 1)).isocalendar()
        return 100 * year + week if self.coded else position

    def start(self, position: int) -> date | None:
        return self.first + timedelta(weeks=position - 1) if isinstance(self.first, date) else None

    def describe(self, position: int) -> str:
        start = self.start(position)
        return f"the week of {day(start)}" if start else f"week {self.number(position)}"


def start_of(week: Week) -> date | None:
    """A date itself, or the Monday of an ISO week's code. None for any other number."""
    if isinstance(week, date):
        return week
    try:
        return date.fromisocalendar(*divmod(week, 100), 1) if 195000 < week < 220100 else None
    except ValueError:
        return None


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def named(week: Week) -> str:
    return day(week) if isinstance(week, date) else str(week)
