"""NSD Detail: where the cost arises, and what each location does in each week."""

from typing import NamedTuple

import pandas as pd

from nsd_engine import FACTORY
from nsd_workbook.basics.cells import Value
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.outcomes import cost_parts, has_lost_sales_early
from nsd_workbook.report.tables import Column, write_long_table, write_table
from nsd_workbook.results.figures import COST, COST_PARTS, Figure
from nsd_workbook.results.plans import Results

NAME = "NSD Detail"

_HEADER_ROW, _WEEKLY_COLUMN = 3, 9
_MOST_ROWS = 500_000  # With more, the workbook could grow too large to be read again.
_EDGE = {"left": 5, "left_color": look.NAVY, "indent": 1}  # The tables may touch.
_UNITS = {
    "demand": "Demand",
    "on_hand": "Stock on hand",
    "in_transit": "In transit",
    "backlog": "Backlog",
    "air": "Sent by air",
    "sea": "Sent by sea",
    "ordered": "Factory order",
}


class _Place(NamedTuple):
    product: str
    location: str
    costs: dict[str, float]


def write_detail(document: Document, results: Results) -> None:
    products = results.products
    total = sum(product.plan.outcome.cost.mean for product in products)
    names = [
        look.width_for([product.name for product in products], least=14),
        look.width_for([at for p in products for at in p.plan.product.locations], least=14),
    ]
    early = has_lost_sales_early(document)
    parts = list(COST_PARTS) if early else cost_parts([p.plan.outcome for p in products])
    weekly_column = _WEEKLY_COLUMN + early
    # Lost sales take the gap between the tables, so that the second keeps its place.
    left = [*names, *[look.money_width(total)] * (len(parts) + 1), 3][:weekly_column]
    page = Page(document, NAME, [*left, *names, 8, 13, *[11] * (len(_UNITS) + 1)])
    page.title("The plan in detail")
    page.paragraph(
        1,
        0,
        weekly_column - 2,
        "Expected cost by location is here, and expected units by week are on the right. Freight "
        "and stock in transit count at the DC that they go to. Stock and backlog are at the end of "
        "the week.",
        look.NOTE,
    )
    page.put(_HEADER_ROW - 1, 0, "Cost by location and kind", look.SECTION)
    _costs(page, results, parts, look.amount(total))
    _weeks(page, results, weekly_column)
    page.sheet.freeze_panes(_HEADER_ROW + 1, 0)
    page.sheet.repeat_rows(_HEADER_ROW)


def _costs(page: Page, results: Results, parts: list[Figure], money: Style) -> None:
    places = [
        _Place(name, location, dict(zip(costs.columns, line, strict=True)))
        for name, costs in ((p.name, p.plan.outcome.costs) for p in results.products)
        for location, line in zip(costs.index, costs.to_numpy().tolist(), strict=True)
    ]

    def part(figure: Figure) -> Column[_Place]:
        return Column(figure.heading, lambda p: p.costs[COST_PARTS[figure]], money, summed=True)

    columns: list[Column[_Place]] = [
        Column("Product", lambda place: place.product, look.LEFT),
        Column("Location", lambda place: place.location, look.LEFT),
        Column(COST.heading, lambda p: sum(p.costs.values()), {**money, "bold": True}, summed=True),
        *map(part, parts),
    ]
    write_table(page, _HEADER_ROW, columns, places, total="All")


def _weeks(page: Page, results: Results, weekly_column: int) -> None:
    frame = _weekly(results)
    title, room = "By week and location", _MOST_ROWS
    if len(frame) > room:
        frame, title = frame[:room], f"{title}, in the first {room:,} rows"
    page.put(_HEADER_ROW - 1, weekly_column, title, look.SECTION)

    calendar, weeks = results.calendar, frame["week"].tolist()
    numbers = {week: calendar.number(week) for week in set(weeks)}
    starts = {week: calendar.start(week) for week in numbers}
    units = look.amount(frame.groupby("product")["demand"].max().min())
    columns: dict[str, tuple[list[Value], Style]] = {
        "Product": (frame["product"].tolist(), {**look.LEFT, **_EDGE}),
        "Location": (frame["location"].tolist(), look.LEFT),
        "Week": ([numbers[week] for week in weeks], {}),
        "Week starting": ([starts[week] for week in weeks], look.DATE),
        **{heading: (frame[key].tolist(), units) for key, heading in _UNITS.items()},
        "Service": (frame["service"].tolist(), look.PERCENT),
    }
    write_long_table(page, "NSD_Detail", _HEADER_ROW, weekly_column, columns)
    if not calendar.dated:
        page.hide_column(weekly_column + list(columns).index("Week starting"))


def _weekly(results: Results) -> pd.DataFrame:
    """Blank where a measure does not apply, and without a DC's idle weeks before the forecast."""
    ledgers = {product.name: product.plan.outcome.weekly for product in results.products}
    frame = pd.concat(ledgers, names=["product"]).reset_index()
    at_factory = frame["location"] == FACTORY
    busy = at_factory | (frame["week"] >= 1) | frame[list(_UNITS)].any(axis=1)
    frame.loc[at_factory, [key for key in _UNITS if key not in ("on_hand", "ordered")]] = None
    frame.loc[~at_factory, "ordered"] = None
    return frame[busy]
