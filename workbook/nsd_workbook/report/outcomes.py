"""How simulated cost and service are shown, on every sheet that shows them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import starmap
from typing import TypeVar

import numpy as np

from nsd_engine import Estimate, Outcome, Product, Settings
from nsd_workbook.basics.problems import Problem
from nsd_workbook.report import look
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column
from nsd_workbook.results.advice import poorly_served
from nsd_workbook.workers.batches import Failure

T = TypeVar("T")

_COST_KINDS = ["holding", "depreciation", "freight", "obsolescence", "backlog"]

EXPLANATION = (
    "Service is the share of demand filled from stock in its own week. Low, high and plus or minus "
    "give the 95% confidence interval of an expected figure; a single season will vary more. "
    "Average stock is units on hand and in transit."
)


def cost_kinds(outcomes: Iterable[Outcome]) -> dict[str, str]:
    """The parts of cost, with their headings. Lost sales are left out unless there are any."""
    lost = any(outcome.costs["lost_sales"].any() for outcome in outcomes)
    return {
        kind: kind.replace("_", " ").capitalize() for kind in _COST_KINDS + ["lost_sales"] * lost
    }


def widths(outcomes: Sequence[Outcome]) -> list[float]:
    """For the columns below."""
    money = look.money_width(sum(outcome.cost.mean for outcome in outcomes))
    return [13, 13, 13, *[money] * (2 + len(cost_kinds(outcomes))), 11, money]


def columns(
    items: Sequence[T], outcome: Callable[[T], Outcome], settings: Callable[[T], Settings]
) -> list[Column[T]]:
    money = look.amount(sum(outcome(item).cost.mean for item in items))
    stock = look.amount(sum(outcome(item).average_stock for item in items))
    bold, muted = {"bold": True}, {"font_color": look.MUTED}

    def column(
        heading: str, figure: Callable[[Outcome], float], style: Style, summed: bool = False
    ) -> Column[T]:
        return Column(heading, lambda item: figure(outcome(item)), style, summed)

    def service(item: T) -> Estimate:
        return outcome(item).served(settings(item).service_measure)

    def part(kind: str, heading: str) -> Column[T]:
        return column(heading, lambda o: o.costs[kind].sum(), money, summed=True)

    return [
        Column("Expected service", lambda item: service(item).mean, {**look.PERCENT, **bold}),
        Column("Service, low", lambda item: service(item).low, {**look.PERCENT, **muted}),
        Column("Service, high", lambda item: service(item).high, {**look.PERCENT, **muted}),
        column("Total cost", lambda o: o.cost.mean, {**money, **bold}, summed=True),
        column("Plus or minus", lambda o: o.cost.high - o.cost.mean, {**money, **muted}),
        *starmap(part, cost_kinds(map(outcome, items)).items()),
        column("Sea share", lambda o: o.sea_share, {"num_format": "0%"}),
        column("Average stock", lambda o: o.average_stock, stock, summed=True),
    ]


def troubles(notes: Sequence[Problem], failures: Sequence[Failure]) -> list[tuple[str, str, Style]]:
    """The first lines of a sheet's warnings."""
    failed = [(failure.name, str(failure), look.BAD) for failure in failures]
    return [*failed, *(("Input", str(note), {}) for note in notes)]


def service_by_dc(
    product: Product, outcome: Outcome, settings: Settings
) -> dict[str, tuple[float, Style]]:
    """For the DCs that have demand, flagged where far below the goal."""
    poor, service = (
        poorly_served(outcome, settings),
        outcome.served_by_location(settings.service_measure),
    )
    return {
        dc.name: (service[dc.name], look.CAUTION if dc.name in poor else {})
        for dc in product.dcs
        if np.any(dc.forecast)
    }
