"""Next week's Inventory, for stock that is kept by hand: the accepted plan's, carried on."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeGuard

from nsd_engine import FACTORY
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.inventory import ARRIVAL, QUANTITY
from nsd_workbook.record.model import ByWeek, Entry
from nsd_workbook.record.model import Record as Plans
from nsd_workbook.sample.known_names import Known
from nsd_workbook.sample.tables import LOCATION, PRODUCT, Record

ON_HAND = "on hand"  # A column of dates would show 0 as one.


def has_stock(accepted: Plans | None) -> TypeGuard[Plans]:
    return accepted is not None and any(entry.stock for entry in accepted.entries.values())


def _first_week(record: Plans, known: Known) -> int:
    """The running week that it is for."""
    return max(record.week + 1, record.running(known.calendar.first) if known.calendar else 0)


def lead(known: Known) -> str | None:
    if not has_stock(record := known.accepted):
        return None
    week = record.calendar.describe(_first_week(record, known) - record.week + 1)
    return (
        f"Stock at the start of {week}, with open arrivals and the accepted orders carried on. "
        "Stock on hand is only worked out: from last week's orders if you have entered them, or "
        "else from the forecast. Type your count over it, and mend any arrival that is late."
    )


def rows(known: Known) -> list[Record]:
    if not has_stock(record := known.accepted):
        return []
    now = _first_week(record, known)
    calendar = Calendar(record.calendar.start(now - record.week + 1) or 1, 1)
    planned = [record.of(name) for name in known.networks if name] or record.entries.values()
    return [
        {
            PRODUCT: entry.product if None not in known.networks else None,
            LOCATION: location,
            ARRIVAL.heading: (calendar.start(week) or week) if week else ON_HAND,
            QUANTITY.heading: round(units, 3),
        }
        for entry in planned
        if entry and entry.stock
        for location, by_week in _carried_on(entry, now, known)
        for week, units in sorted(by_week.items())
        if units or not week
    ]


def _carried_on(entry: Entry, now: int, known: Known) -> Iterator[tuple[str, ByWeek]]:
    """Each location's units by week, where `now` is week 1."""
    elapsed, stock = now - entry.week, {at: defaultdict(float, n) for at, n in entry.stock.items()}
    for order in entry.orders:
        stock[order.location][order.arrives] += order.units
        stock[FACTORY][0] -= order.units * (order.location != FACTORY)
    lost = known.lost_sales.get(entry.product, 0.0)
    for location, units in stock.items():
        on_hand, forecast = units[0], dict(enumerate(entry.forecast.get(location, ()), start=1))
        for week in range(1, elapsed + 1):
            key = entry.product, location, entry.week + week - 1
            sold = known.sales.get(key, round(forecast.get(week, 0.0)))
            on_hand += units[week] - sold
            on_hand += lost * max(0.0, min(sold, -on_hand))
        due = {week - elapsed: n for week, n in units.items() if week > elapsed}
        yield location, {0: max(on_hand, 0.0) if location == FACTORY else on_hand} | due
