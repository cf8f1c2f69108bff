"""The Inventory sheet: opening stock, and what is on its way."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from nsd_engine import FACTORY, Inventory
from nsd_workbook.cells import Cell
from nsd_workbook.inputs import kinds
from nsd_workbook.inputs.findings import Findings
from nsd_workbook.inputs.forecast import MOST_WEEKS
from nsd_workbook.inputs.per_product import PerProduct
from nsd_workbook.inputs.table import Layout, Table
from nsd_workbook.weeks import Calendar
from nsd_workbook.words import fold

LAYOUT = Layout("Inventory", ["Location", "Arrives in week", "Quantity"], needed=False)

_ON_HAND = 0
_BALANCE = kinds.number("Enter a number of units, with backlog as a negative.", least=-1e15)
_ARRIVAL = kinds.Kind(
    kinds.WEEK.parse, "Enter a date, or count the first forecast week as 1. Stock on hand is 0."
)


@dataclass(frozen=True)
class Stock:
    """One location's units by week of arrival."""

    location: str
    where: str
    units: dict[int, float] = field(default_factory=lambda: defaultdict(float))


def read_inventory(
    table: Table, calendar: Calendar | None, findings: Findings
) -> PerProduct[str, Stock]:
    table.note_unused_columns()
    stocks = PerProduct[str, Stock](findings)
    for row in table.rows():
        location = findings.required(row["Location"], "The location", kinds.NAME)
        week = _arrival_week(row["Arrives in week"], calendar, findings)
        may_be_backlog = not week and fold(location or "") != fold(FACTORY)
        kind = _BALANCE if may_be_backlog else kinds.UNITS
        quantity = findings.required(row["Quantity"], "The quantity", kind)
        if location:
            fresh = Stock(location, row["Location"].where)
            stock = stocks.entries(row).setdefault(fold(location), fresh)
            stock.units[week] += quantity or 0.0
    return stocks


def opening_inventory(stocks: Iterable[Stock], locations: Sequence[str]) -> Inventory | None:
    """The stock at these locations, or None if none of them has a row."""
    names = {fold(name): name for name in locations}
    units = {names[fold(s.location)]: s.units for s in stocks if fold(s.location) in names}
    if not units:
        return None
    return Inventory(
        on_hand={name: by_week.get(_ON_HAND, 0.0) for name, by_week in units.items()},
        arrivals={
            name: {week: due for week, due in by_week.items() if week != _ON_HAND}
            for name, by_week in units.items()
        },
    )


def _arrival_week(cell: Cell, calendar: Calendar | None, findings: Findings) -> int:
    week = findings.optional(cell, "The week of arrival", _ARRIVAL)
    if week is None or calendar is None:
        return _ON_HAND
    if isinstance(week, date):
        if not calendar.dated:
            findings.error(cell.where, "The forecast has no dates, so count its first week as 1.")
            return _ON_HAND
        week = calendar.position(week)
    if week > MOST_WEEKS:
        findings.error(cell.where, f"This is {week:,} weeks away. {_ARRIVAL.remedy}")
    elif week > calendar.weeks:
        findings.note(
            cell.where,
            f"This arrives in week {week}, counting the first forecast week as 1, "
            "so after the forecast ends.",
        )
    elif week < _ON_HAND:
        findings.note(
            cell.where, "This date is before the forecast, so the units count as on hand."
        )
    return max(week, _ON_HAND)
