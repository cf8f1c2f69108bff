"""The accepted plans as an input: where the next plan starts, and forecasts for the history."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from nsd_engine import Accepted, Product
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import listing
from nsd_workbook.inputs.inventory import Stock
from nsd_workbook.record.model import Entry, Record
from nsd_workbook.tables import PerProduct, Place


@dataclass(frozen=True)
class InForce:
    """A record as it is seen from the forecast's first week, which is the running week `now`."""

    record: Record
    now: int

    def elapsed(self, entry: Entry) -> int:
        return self.now - entry.week

    def position(self, running: int) -> int:
        """The engine's number for a week."""
        return running - self.now + 1

    def levels(self, product: str) -> Accepted | None:
        entry = self.record.of(product)
        return entry.levels.after(self.elapsed(entry)) if entry else None

    @property
    def past_weeks(self) -> range:
        """Those for which a forecast may have been accepted."""
        firsts = (min(entry.log.promise) for entry in self.record.entries.values())
        return range(self.position(min(firsts, default=self.now)), 1)

    def forecast(self, product: str, dc: str, week: int) -> float | None:
        entry = self.record.of(product)
        return entry.log.forecast.get(dc, {}).get(self.now + week - 1) if entry else None

    def with_forecasts(self, history: pd.DataFrame) -> pd.DataFrame:
        """Sales get the accepted forecast, unless the planner gave one."""
        bare = history[history["forecast"].isna() & history["week"].isin(self.past_weeks)]
        found = list(map(self.forecast, bare["product"], bare["location"], bare["week"]))
        return history.fillna({"forecast": pd.Series(found, bare.index, float)})


def check_rolled_stock(
    products: Sequence[Product],
    stocks: PerProduct[str, Stock],
    calendar: Calendar,
    in_force: InForce | None,
    sheet: Place,
) -> None:
    """Warns of stock that seems to be last week's."""
    unmoved, uncounted, unsure = [], [], False
    for product in products:
        entry, stock = in_force and in_force.record.of(product.name), product.inventory
        counted = {week for own in stocks.of(product.name).values() for week in own.counted}
        if not (in_force and entry and entry.stock):
            unsure |= bool(counted and calendar.past)
        elif stock and in_force.elapsed(entry) > 0:
            old = [(at, w, n) for at, own in entry.stock.items() for w, n in own.items() if n]
            due = [stock.arrivals.get(at, {}).get(w) == n and w in counted for at, w, n in old if w]
            held = [stock.on_hand.get(at) == n for at, week, n in old if not week]
            unmoved += [product.name] * bool(due and all(due))
            uncounted += [product.name] * bool(held and all(held))
    rolled = "The forecast has rolled on since the accepted plan, but"
    recount = "Count them from the new first week, or give dates."
    if unmoved:
        text = f"{rolled} the arrivals of {listing(unmoved, most=3)} have the same week counts, so"
        sheet.doubt(f"{text} each is taken to come that much later. {recount}")
    if uncounted:
        text = f"{rolled} the stock on hand of {listing(uncounted, most=3)} is the same."
        sheet.doubt(f"{text} Enter today's.")
    if unsure:
        text = "Arrivals by week count take First week as 1, though the forecast has rolled past"
        sheet.doubt(f"{text} earlier weeks. {recount}")
