"""How simulated cost and service are shown, on every sheet that shows them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from nsd_engine import Outcome, Product, Settings
from nsd_workbook.basics.problems import Problem
from nsd_workbook.report import look
from nsd_workbook.report.document import Document
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column
from nsd_workbook.results import figures
from nsd_workbook.results.advice import poorly_served
from nsd_workbook.results.figures import Figure
from nsd_workbook.workers.batches import Failure

T = TypeVar("T")

_SHOWN = [figure for figure in figures.FIGURES if figure.heading]
_LEADING = (figures.SERVICE, figures.COST)
_UNCERTAINTY = (figures.SERVICE_LOW, figures.SERVICE_HIGH, figures.COST_MARGIN)

EXPLANATION = (
    "Service is the share of demand filled from stock in its own week. Low, high and plus or minus "
    "give the 95% confidence interval of an expected figure; a single season will vary more. "
    "Average stock is units on hand and in transit."
)


def has_lost_sales_early(document: Document) -> bool:
    """Release 0.3.0 put Lost sales, if there were any, right after Backlog.

    A workbook that has them there keeps them there, for the sake of its formulas.
    """
    return (figures.BACKLOG.heading, figures.LOST_SALES.heading) in pairwise(document.old_headings)


def arranged(
    document: Document, shown: Sequence[Figure], make: Callable[[Figure], T], own: Sequence[T] = ()
) -> list[T]:
    """Something for each column. The table's `own` are older than Lost sales, and come first."""
    made, at = list(map(make, shown)), shown.index(figures.LOST_SALES)
    older, newer = made[:at], made[at:]
    if has_lost_sales_early(document):
        older.insert(shown.index(figures.BACKLOG) + 1, newer.pop(0))
    return [*older, *own, *newer]


def widths(
    document: Document, outcomes: Sequence[Outcome], own: Sequence[float] = ()
) -> list[float]:
    """For `columns`."""
    money = look.money_width(sum(outcome.cost.mean for outcome in outcomes))
    return arranged(
        document, _SHOWN, lambda f: {"service": 13, "share": 11}.get(f.kind, money), own
    )


def columns(
    document: Document,
    items: Sequence[T],
    outcome: Callable[[T], Outcome],
    settings: Callable[[T], Settings],
    own: Sequence[Column[T]] = (),
) -> list[Column[T]]:
    styles = number_styles([outcome(item) for item in items])

    def column(figure: Figure) -> Column[T]:
        style = {**styles[figure.kind], "bold": figure in _LEADING}
        return Column(
            figure.heading,
            lambda item: figure.of(outcome(item), settings(item).service_measure),
            style | ({"font_color": look.MUTED} if figure in _UNCERTAINTY else {}),
            summed=figure.is_amount and figure not in _UNCERTAINTY,
        )

    return arranged(document, _SHOWN, column, own)


def number_styles(outcomes: Sequence[Outcome]) -> dict[figures.Kind, Style]:
    """For a table of these, and of their total."""
    return {
        "service": look.PERCENT,
        "share": {"num_format": "0%"},
        "money": look.amount(sum(outcome.cost.mean for outcome in outcomes)),
        "units": look.amount(sum(outcome.average_stock for outcome in outcomes)),
    }


def cost_parts(outcomes: Sequence[Outcome]) -> list[Figure]:
    """Lost sales, the last, are left out unless there are any."""
    lost = any(figures.LOST_SALES.of(outcome, "") for outcome in outcomes)
    return [part for part in figures.COST_PARTS if lost or part is not figures.LOST_SALES]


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
