"""The planner's names for the engine's weeks 1, 2, 3 and so on."""

from dataclasses import dataclass
from datetime import date, timedelta

Week = int | date
"""A week as a sheet gives it: its number, or a date."""


@dataclass(frozen=True)
class Calendar:
    first: Week
    weeks: int

    @property
    def dated(self) -> bool:
        return isinstance(self.first, date)

    def position(self, week: Week) -> int:
        """The engine's number for a week. In a dated forecast, a plain number is that already."""
        if isinstance(week, date):
            assert isinstance(self.first, date), "only a dated forecast can place a date"
            return (week - self.first).days // 7 + 1
        return week if isinstance(self.first, date) else week - self.first + 1

    def number(self, position: int) -> int:
        """The week's number as the planner counts."""
        return position if isinstance(self.first, date) else self.first + position - 1

    def start(self, position: int) -> date | None:
        return self.first + timedelta(weeks=position - 1) if isinstance(self.first, date) else None

    def describe(self, position: int) -> str:
        start = self.start(position)
        return f"the week of {day(start)}" if start else f"week {self.number(position)}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"
