"""What needs the planner this week, and what to do about each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nsd_engine import FACTORY, Action, Alert, Excess, LastOrder, Plan, Product, Short, alerts_for
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count
from nsd_workbook.inputs.job import Job
from nsd_workbook.results.advice import about, spans

NONE = "No exceptions: nothing needs you beyond these orders."
LEADING = 5


class Concern(NamedTuple):
    """An exception, as planners call it. `money` is the units at unit cost."""

    product: str
    kind: str
    location: str
    week: int
    units: float
    money: float
    what: str
    remedy: str
    short_in: tuple[int, ...] = ()  # a shortage's weeks

    def __str__(self) -> str:
        lead = f"{self.kind.capitalize()} worth {about(self.money)}"
        return f"{lead}: {self.product} at {self.location}. {self.what} {self.remedy}"


def concerns_of(
    plan: Plan, job: Job, actions: Sequence[Action], calendar: Calendar
) -> list[Concern]:
    found = list(_overdue(job, calendar))
    for alert in alerts_for(plan, job.product, actions):
        figures = alert.kind, alert.location, alert.week, alert.units, alert.money
        words = _words(alert, job.product, calendar)
        weeks = alert.weeks if isinstance(alert, Short) else ()
        found.append(Concern(plan.product.name, *figures, *words, weeks))
    return ranked(found)


def ranked(concerns: Sequence[Concern]) -> list[Concern]:
    return sorted(concerns, key=lambda concern: -concern.money)


def leading(concerns: Sequence[Concern], rest: str) -> list[str]:
    """A line for each of the first few, under one that says where the `rest` are."""
    if not concerns:
        return []
    lines = [f"{number}.  {own}" for number, own in enumerate(concerns[:LEADING], start=1)]
    more = f" All are listed {rest}." * (len(concerns) > LEADING)
    return [f"{count(len(concerns), 'exception')}, valued at unit cost.{more}", *lines]


def _overdue(job: Job, calendar: Calendar) -> Iterator[Concern]:
    for location, by_week in job.overdue.items():
        units, first = sum(by_week.values()), min(by_week)
        what = f"{about(units)} units were due in {spans(sorted(by_week), calendar)}, and are"
        what += " taken as on hand."
        remedy = "If they came, make them part of the stock on Inventory. If not, give a new date."
        money = units * job.product.costs.unit_cost
        yield Concern(job.product.name, "overdue", location, first, units, money, what, remedy)


def _words(alert: Alert, given: Product, calendar: Calendar) -> tuple[str, str]:
    units = about(alert.units)
    if isinstance(alert, Short):
        what = f"About {units} units go unfilled in {spans(alert.weeks, calendar)}."
        return what, _on_flying(alert, given, calendar)
    if isinstance(alert, Excess):
        is_last = given.end_of_life and alert.through == given.weeks
        until = "the end of life" if is_last else calendar.describe(alert.through)
        return f"{units} units are more than is needed up to {until}.", _on_excess(alert, given)
    assert isinstance(alert, LastOrder)
    when = (
        "This week's order" if alert.week == 1 else f"The order in {calendar.describe(alert.week)}"
    )
    after = "it" if alert.latest == alert.week else calendar.describe(alert.latest)
    return (
        f"{when}, of {units} units, is the last of any size that the forecast calls for.",
        f"Check the forecast to the end of life first: no order after {after} arrives in time.",
    )


def _on_flying(short: Short, given: Product, calendar: Calendar) -> str:
    air = given.dcs[given.locations.index(short.location)].air
    otherwise = "Hurry what is on its way, borrow from another DC, or warn customers."
    if short.prevented:
        share = "it" if short.prevented > 0.9 * short.units else f"{about(short.prevented)} of them"
        when = "this week" if short.fly_in == 1 else calendar.describe(short.fly_in)
        return f"Flying prevents {share}: send about {about(short.by_air)} by air, from {when}."
    if not air or not air.lead_time:
        why = "the factory has too little" if air else "this DC has no air lane"
    elif short.weeks[-1] <= air.lead_time:
        why = "nothing can land in time"
    elif short.by_air >= 1:
        why = f"the plan's flights, of about {about(short.by_air)} units, are too few or too late"
    else:
        why = "the factory has too little to spare"
    return f"Flying does not prevent it, since {why}. {otherwise}"


def _on_excess(excess: Excess, given: Product) -> str:
    if excess.location == FACTORY:
        rest = "Order no more, and check the count and the forecast."
    else:
        ways = "move it to another DC or sell it off" if len(given.dcs) > 1 else "sell it off"
        rest = f"Check the count and the forecast, then {ways}."
    if excess.still_due < 1:
        return rest
    return f"Cancel or put off {about(excess.still_due)} of the units on their way. {rest}"
