"""A record of plans: the latest run's on NSD Targets, or those in force on NSD Accepted.

Weeks here are *running*: they keep their number as the forecast rolls on.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from nsd_engine import Accepted, Action
from nsd_workbook.basics.weeks import Calendar, Week
from nsd_workbook.basics.words import fold

KEPT_WEEKS = 104
"""How far back a record goes. Of the plans themselves, it has only each product's last."""

Figure = str | float | list[float | None]
"""An input: a word, a number, or a number for each week of the forecast."""

ByWeek = dict[int, float]

_YEAR = 52


@dataclass(frozen=True)
class Log:
    """What each accepted plan adds to, by running week.

    Attributes:
        forecast: By DC, as it was accepted a lead time ahead, or else as early as can be had.
        stock: By DC, on hand at the week's end, less backlog.
        promise: The service of the plan that was accepted in that week.
    """

    forecast: dict[str, ByWeek] = field(default_factory=dict)
    stock: dict[str, ByWeek] = field(default_factory=dict)
    promise: ByWeek = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One product's plan. Its lists start in `week`, which its other weeks count as 1.

    Attributes:
        lead_time: From a factory order to the farthest DC.
        forecast: By DC, as typed.
        stock: By location, the opening stock in week 0, and its arrivals.
        overdue: The locations whose opening stock has units that may never have come.
        inputs: All else that it was planned from, by the planner's name for it.
    """

    product: str
    week: int
    levels: Accepted
    service: float
    cost: float
    lead_time: int
    forecast: dict[str, list[float]]
    targets: dict[str, list[float]]
    orders: list[Action]
    stock: dict[str, ByWeek]
    overdue: list[str] = field(default_factory=list)
    inputs: dict[str, Figure]
    log: Log = field(default_factory=Log)

    def logged(self, earlier: Log) -> "Entry":
        """With this plan added to the log. It replaces any that was accepted in the same week."""
        now, lag = self.week, self.lead_time

        def past(figures: ByWeek, until: int) -> ByWeek:
            return {week: n for week, n in figures.items() if now - KEPT_WEEKS <= week < until}

        before = past(earlier.promise, now)
        forecast, stock = {}, {}
        for dc, units in self.forecast.items():
            # The weeks within a lead time keep the forecast that their supply was ordered on.
            known = past(earlier.forecast.get(dc, {}), now + lag) if before else {}
            forecast[dc] = dict(enumerate(units, start=now)) | known
            is_counted = self.stock and dc not in self.overdue
            opening = {now - 1: self.stock[dc][0]} if is_counted else {}
            stock[dc] = past(earlier.stock.get(dc, {}), now - 1) | opening
        return replace(self, log=Log(forecast, stock, before | {now: self.service}))


@dataclass(frozen=True)
class Record:
    """`first` is the planner's name for the running `week`, in which the last plan starts.

    Attributes:
        entries: By each product's folded name.
        overrides: The settings that the run was given in place of the sheet's.
    """

    first: Week
    week: int
    entries: Mapping[str, Entry]
    overrides: Mapping[str, str] = field(default_factory=dict)
    coded: bool = False

    @property
    def calendar(self) -> Calendar:
        weeks = (len(units) for entry in self.entries.values() for units in entry.forecast.values())
        return Calendar(self.first, max(weeks, default=1), self.coded)

    def of(self, product: str) -> Entry | None:
        return self.entries.get(fold(product))

    def running(self, first: Week) -> int:
        """The running week of a forecast's first. Plain numbers may have gone back to 1."""
        if isinstance(first, date) and isinstance(self.first, date):
            return self.week + round((first - self.first).days / 7)
        if isinstance(first, date) or isinstance(self.first, date):
            return self.week
        elapsed = first - self.first
        return self.week + elapsed + (max(_YEAR, self.first) if elapsed < -_YEAR / 2 else 0)

    def accepted_after(self, earlier: "Record | None") -> "Record":
        """A product that this run left out keeps its entry, until that is too old to matter."""
        now = earlier.running(self.first) if earlier else self.week
        old = earlier.entries if earlier else {}
        entries = {
            key: replace(entry, week=now).logged(old[key].log if key in old else Log())
            for key, entry in self.entries.items()
        }
        left = {
            key: e for key, e in old.items() if key not in entries and e.week > now - KEPT_WEEKS
        }
        return replace(self, week=now, entries=entries | left)
