"""Playing real orders a few weeks at a time, with stock and pipeline carried forward."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.problem import (
    DEFAULT_SEED,
    Inventory,
    Line,
    Product,
    Timeline,
    over_weeks,
)
from nsd_engine.simulation import (
    Levels,
    LinePlay,
    Simulator,
    Trials,
    UnderWay,
    costs_by_kind,
    draw_delays,
    unit_charges,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Replay:
    """What targets delivered on real orders.

    Attributes:
        service: The share of ordered units that were filled in their own week.
        cost: The total over the weeks played, the lead-in included.
        demand: Units ordered. Returns are not taken off.
        costs: A row per location and a column per kind, as in `Outcome`.
        weekly: The ledger, as in `Outcome`, with the forecast and the target that were in force.
            A return shows as negative demand.
    """

    service: float
    cost: float
    demand: float
    costs: pd.DataFrame
    weekly: pd.DataFrame

    @property
    def cost_per_unit(self) -> float:
        return self.cost / self.demand if self.demand else np.nan


def remaining(product: Product, elapsed: int) -> Product:
    """The product without its first weeks. Its opening stock is left to the caller."""
    return over_weeks(product, range(elapsed + 1, product.weeks + 1)) if elapsed else product


class Replayer:
    """One supply chain, moving through its weeks. Which shipments are late is drawn from the seed.

    Attributes:
        elapsed: The forecast weeks played so far.
    """

    def __init__(self, product: Product, seed: int = DEFAULT_SEED) -> None:
        self.elapsed = 0
        self._opening = product.inventory  # Stock, and arrivals that are sure to be on time.
        self._under_way: UnderWay | None = None
        self._delays = draw_delays(Timeline(product), 1, seed)
        self._product = product
        self._ledgers: list[dict[str, Floats]] = []

    @property
    def inventory(self) -> Inventory | None:
        """Stock and pipeline as a planner would list them, with the next week as week 1."""
        if not (self._opening and self._under_way):
            return self._opening
        due = self._under_way.due.copy()
        due[0] += self._under_way.overdue
        arrivals = {
            location: dict(
                Counter(self._opening.arrivals[location]) + Counter(dict(enumerate(units, start=1)))
            )
            for location, units in zip(self._product.locations, due.T.tolist(), strict=True)
        }
        return replace(self._opening, arrivals=arrivals)

    def ahead(self, product: Product, orders: Floats) -> tuple[Timeline, Trials, UnderWay | None]:
        """What lies before it, as a `Simulator` takes it."""
        timeline = Timeline(replace(product, inventory=self._opening))
        path = np.zeros((1, len(product.dcs), product.weeks))
        path[0, :, : orders.shape[1]] = orders
        delays = None if self._delays is None else self._delays[:, -timeline.simulated.stop :]
        return timeline, Trials(path, delays), self._under_way

    def play(
        self, product: Product, given: Levels, orders: Floats, shares: Floats | None = None
    ) -> None:
        """Play `orders`, as [DC, week], on what remains of the product. Its weeks count from 1."""
        timeline, trials, under_way = self.ahead(product, orders)
        weeks, levels = orders.shape[1], given[0]
        simulator = Simulator(timeline, trials._replace(shares=shares), under_way)
        weekly = simulator.outcome(*given).weekly

        columns = weekly.to_numpy().T.reshape(len(weekly.columns), len(levels), -1)
        tables = dict(zip(weekly.columns, columns, strict=True))
        tables["forecast"] = np.vstack([timeline.forecast, np.zeros(len(timeline.weeks))])
        tables["target"] = np.where(timeline.has_target, levels, np.nan)
        ledger = {name: table[:, : timeline.index(weeks) + 1] for name, table in tables.items()}
        self._ledgers.append(ledger)
        self._opening, self._under_way = _closing(timeline, self._under_way, ledger, weeks)
        self.elapsed += weeks

    def replay(self) -> Replay:
        """The results of all the weeks played."""
        ledger = {
            name: np.hstack([part[name] for part in self._ledgers]) for name in self._ledgers[0]
        }
        timeline = Timeline(self._product)
        locations = pd.Index(self._product.locations, name="location")
        weeks = pd.Index(timeline.weeks[: timeline.index(self.elapsed) + 1], name="week")
        demand = np.maximum(ledger["demand"], 0).sum(axis=1)[:-1]
        filled = ledger["filled"].sum(axis=1)[:-1]
        costs = costs_by_kind(unit_charges(timeline), ledger)
        return Replay(
            service=min(1.0, float(filled.sum() / demand.sum())) if demand.any() else 1.0,
            cost=float(ledger["cost"].sum()),
            demand=float(demand.sum()),
            costs=pd.DataFrame({kind: by.sum(axis=1) for kind, by in costs.items()}, locations),
            weekly=pd.DataFrame(
                {name: table.ravel() for name, table in ledger.items()},
                pd.MultiIndex.from_product([locations, weeks]),
            ),
        )


class Stretch(NamedTuple):
    """The weeks from one review to the next, as `Replayer.play` takes them."""

    replayer: Replayer
    product: Product
    levels: Levels
    orders: Floats


def play_stretches(stretches: Sequence[Stretch], line: Line | None) -> None:
    shares: Sequence[Floats | None] = [None] * len(stretches)
    if line:
        ahead = (each.replayer.ahead(each.product, each.orders) for each in stretches)
        together = LinePlay(*zip(*ahead, strict=True))
        shares = [part.shares for part in together.play(line, [each.levels for each in stretches])]
    for each, granted in zip(stretches, shares, strict=True):
        each.replayer.play(each.product, each.levels, each.orders, granted)


def _closing(
    timeline: Timeline, under_way: UnderWay | None, ledger: Mapping[str, Floats], weeks: int
) -> tuple[Inventory, UnderWay | None]:
    """Stock after the ledger's last week, which is week `weeks`, and all that is still due."""
    product = timeline.product
    lanes = [
        *(
            {mode: (lane.lead_time, lane.late) for mode, lane in dc.lanes.items()}
            for dc in product.dcs
        ),
        {"ordered": (product.factory_lead_time, product.factory.late)},
    ]
    unsure = np.zeros((max(product.factory_lead_time, timeline.slow.max()), len(lanes)))
    if under_way:
        unsure[: len(under_way.due[weeks:])] = under_way.due[weeks:]
    opening = product.inventory or Inventory()
    on_hand, arrivals = {}, {}
    for row, location in enumerate(product.locations):
        on_hand[location] = float(ledger["on_hand"][row, -1] - ledger["backlog"][row, -1])
        due: dict[int, float] = defaultdict(float)
        for week, units in opening.arrivals.get(location, {}).items():
            due[week - weeks] += units
        for mode, (lead_time, may_be_late) in lanes[row].items():
            for age, units in enumerate(ledger[mode][row, ::-1][:lead_time].tolist()):
                if may_be_late:
                    unsure[lead_time - age - 1, row] += units
                else:
                    due[lead_time - age] += units
        arrivals[location] = {week: units for week, units in due.items() if week > 0 and units > 0}
    overdue = ledger["overdue"][:, -1].copy()
    return Inventory(on_hand, arrivals), UnderWay(
        unsure, overdue
    ) if unsure.any() or overdue.any() else None
