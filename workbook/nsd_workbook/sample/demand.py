"""The sample's made-up forecasts and orders."""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate
from statistics import NormalDist

from nsd_workbook.basics.cells import Value
from nsd_workbook.inputs import bill, history, months
from nsd_workbook.report import look
from nsd_workbook.report.document import Document
from nsd_workbook.report.look import Style
from nsd_workbook.sample.columns import MONTH_STYLE
from nsd_workbook.sample.tables import layout_table, record, table, wide_table

WEEKS = [date(2027, 1, 4) + timedelta(weeks=week) for week in range(47)]
SHARES = {"Roseville": 0.46, "Grenoble": 0.34, "Guadalajara": 0.07, "Singapore": 0.13}
TOWER, RACK, BLADE = "Tower base", "Rack base", "Blade base"

_ENCLOSURE, _BLADES_EACH = "Blade enclosure", 4
_MONTH_WEEKS = [4, 4, 5] * 3 + [4, 4]  # These add up to the sample's weeks.
_HISTORY_WEEKS, _ACTUAL_WEEKS = 39, 13


def _forecast(product: str, location: str, week: int) -> int:
    """A full life, a steady seller with quarter-end peaks, and a late launch."""
    if product == TOWER:
        units = 1800 * (week / 15) ** 2 * math.exp(2 * (1 - week / 15))
    elif product == RACK:
        units = 900 - 4 * week + 160 * math.cos(2 * math.pi * week / 13)
    else:
        units = 600 / _BLADES_EACH / (1 + math.exp((22 - week) / 3)) if week > 10 else 0
    return round(SHARES[location] * units)


def write_forecast(document: Document) -> None:
    _by_period(document, WEEKS, [1] * len(WEEKS), look.DATE)


def write_monthly_forecast(document: Document) -> None:
    """The same totals by fiscal month, with the two sheets that turn them back into weeks."""
    names = [date(2027, month + 1, 1) for month in range(len(_MONTH_WEEKS))]
    _by_period(document, names, _MONTH_WEEKS, MONTH_STYLE)

    starts = [WEEKS[0] + timedelta(weeks=weeks) for weeks in accumulate(_MONTH_WEEKS, initial=0)]
    rows: list[list[Value]] = [
        [name, first, after - timedelta(days=1)]
        for name, first, after in zip(names, starts, starts[1:], strict=False)
    ]
    headings = list(map(str, months.CALENDAR_LAYOUT.required))
    table(document, months.CALENDAR_LAYOUT, headings, [record(headings, row) for row in rows])
    rows = [[None, week, share] for week, share in enumerate((0.22, 0.23, 0.25, 0.3), start=1)]
    layout_table(document, months.PROFILE_LAYOUT, rows)


def _by_period(document: Document, periods: list[date], lengths: list[int], style: Style) -> None:
    spans = [
        range(last - weeks + 1, last + 1)
        for last, weeks in zip(accumulate(lengths), lengths, strict=True)
    ]
    rows = {
        (product, dc): [sum(_forecast(product, dc, week) for week in span) for span in spans]
        for product in (TOWER, RACK, _ENCLOSURE)
        for dc in SHARES
    }
    wide_table(document, "Forecast", periods, rows, style)


def write_bill(document: Document) -> None:
    layout_table(document, bill.LAYOUT, [[_ENCLOSURE, BLADE, _BLADES_EACH]])


def write_orders(document: Document) -> None:
    """History and Actuals, for the one product that is already on sale."""
    orders = dict(_orders())
    rows: list[list[Value]] = [
        [
            RACK,
            dc,
            WEEKS[0] + timedelta(weeks=week - 1),
            _forecast(RACK, dc, week),
            orders[dc, week],
        ]
        for dc in SHARES
        for week in range(1 - _HISTORY_WEEKS, 1)
    ]
    layout_table(document, history.LAYOUT, rows)
    actuals = {(RACK, dc): [orders[dc, w + 1] for w in range(_ACTUAL_WEEKS)] for dc in SHARES}
    wide_table(document, history.ACTUALS_LAYOUT.sheet, WEEKS[:_ACTUAL_WEEKS], actuals)


def _orders() -> Iterator[tuple[tuple[str, int], int]]:
    """A tenth below forecast, with a drift that all DCs share and noise of their own."""
    generator = random.Random(1)  # Python keeps the sequence of `random` from release to release.

    def normal(deviation: float) -> float:
        return NormalDist(0, deviation).inv_cdf(generator.random())

    drift = 0.0
    for week in range(1 - _HISTORY_WEEKS, _ACTUAL_WEEKS + 1):
        drift = 0.85 * drift + normal(0.09)
        for dc in SHARES:
            yield (
                (dc, week),
                round(0.86 * _forecast(RACK, dc, week) * math.exp(drift + normal(0.3))),
            )
