"""How the accepted plans have fared: orders against forecast, and service against the promise."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from nsd_workbook.basics.words import count
from nsd_workbook.inputs.job import Job
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.record.model import Entry, Log

METHOD = (
    "The forecast is the one that was accepted a lead time before each week, or else the earliest. "
    "Delivered service comes from each DC's backlog on Inventory at the week's end. It is blank if "
    "a DC ever ended on exactly 0, or short of sales that are lost: the sheet then does not tell."
)


class PastWeek(NamedTuple):
    """Totals over a product's DCs.

    `unfilled` is None where the sheets do not tell it, and `hidden` if that is for want of stock.
    """

    week: int
    forecast: float
    orders: float
    unfilled: float | None
    promised: float
    hidden: bool

    @property
    def delivered(self) -> float | None:
        return (
            None if self.unfilled is None or self.orders <= 0 else 1 - self.unfilled / self.orders
        )


@dataclass(frozen=True)
class Track:
    """Of one product, or of several."""

    name: str
    weeks: list[PastWeek]

    @property
    def forecast(self) -> float:
        return sum(week.forecast for week in self.weeks)

    @property
    def orders(self) -> float:
        return sum(week.orders for week in self.weeks)

    @property
    def bias(self) -> float | None:
        return self.orders / self.forecast - 1 if self.forecast else None

    @property
    def told(self) -> list[PastWeek]:
        """To leave out just the weeks that ran out would flatter the rest."""
        if any(week.hidden for week in self.weeks):
            return []
        return [week for week in self.weeks if week.delivered is not None]

    @property
    def delivered(self) -> float | None:
        orders = sum(week.orders for week in self.told)
        return 1 - sum(week.unfilled or 0 for week in self.told) / orders if orders else None

    @property
    def promised(self) -> float | None:
        """In the same weeks, if there are any."""
        weeks = self.told or [week for week in self.weeks if week.orders > 0]
        orders = sum(week.orders for week in weeks)
        return sum(week.promised * week.orders for week in weeks) / orders if orders else None


def tracks_of(inputs: Inputs) -> dict[str, Track]:
    """For the products with orders in weeks that an accepted plan covered."""
    if inputs.in_force is None or (history := inputs.history) is None:
        return {}
    sales: dict[str, dict[int, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    recent = history[history["week"].isin(inputs.in_force.past_weeks)].dropna(subset="actual")
    for product, dc, week, units in recent.drop(columns="forecast").to_numpy().tolist():
        sales[product][week][dc] = units
    tracks = []
    for job in inputs.jobs:
        name = job.product.name
        if entry := inputs.in_force.record.of(name):
            by_week = sorted(sales[name].items())
            weeks = (_week(job, entry, inputs.in_force.now, *each) for each in by_week)
            tracks.append(Track(name, [week for week in weeks if week]))
    return {track.name: track for track in tracks if track.weeks}


def _week(job: Job, entry: Entry, now: int, week: int, sold: dict[str, float]) -> PastWeek | None:
    log, running = entry.log, now + week - 1
    sold = {dc: units for dc, units in sold.items() if running in log.forecast.get(dc, {})}
    if not sold:
        return None
    left = {dc: _left(job, log, dc, running, week) for dc, units in sold.items() if units > 0}
    known = {dc: units for dc, units in left.items() if units is not None}
    hidden = any(
        not units or (units < 0 and job.typed.costs.lost_sales) for units in known.values()
    )
    unfilled = sum(min(sold[dc], max(-units, 0)) for dc, units in known.items())
    latest = max((at for at in log.promise if at <= running), default=min(log.promise))
    return PastWeek(
        week,
        sum(log.forecast[dc][running] for dc in sold),
        sum(sold.values()),
        None if hidden or known != left else unfilled,
        log.promise[latest],
        hidden,
    )


def _left(job: Job, log: Log, dc: str, running: int, week: int) -> float | None:
    """A DC's stock at a week's end. None if it is unknown, or seems not to have been counted."""
    units, today = log.stock[dc].get(running), job.typed.inventory
    if today and week == 0:
        units = None if dc in job.overdue else today.on_hand.get(dc, 0.0)
    return None if units and units == log.stock[dc].get(running - 1) else units


def in_words(tracks: Iterable[Track]) -> str:
    """Empty if there is none."""
    whole = Track("", [week for track in tracks for week in track.weeks])
    if whole.bias is None:
        return ""
    weeks, way = len({week.week for week in whole.weeks}), "above" if whole.bias > 0 else "below"
    text = f"Over {count(weeks, 'week')}, orders ran {abs(whole.bias):.1%} {way} the accepted"
    text += " forecasts."
    if whole.delivered is not None:
        text += f" Service was {whole.delivered:.1%}, against a promise of {whole.promised:.1%}."
    return text
