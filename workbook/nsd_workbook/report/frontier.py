"""NSD Frontier: what each level of service costs, as a chart and a short table per product."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from nsd_engine import Outcome
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import percent
from nsd_workbook.report import charts, look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.results.offers import Offer, offers
from nsd_workbook.results.plans import ProductResult, Results

NAME = "NSD Frontier"

_MENU = ["For a goal of", "Service", "Total cost", "Against chosen", "DC level", "Factory level"]
_POINTS = ["Product", "Point", "Service", "Total cost", "DC level", "Factory level"]
_FIGURES = ["service", "cost", "dc_level", "factory_level"]
_MENU_COLUMN = 2
_LAST_PRINTED = _MENU_COLUMN + len(_MENU) - 1
_POINTS_COLUMN = _LAST_PRINTED + 2
_FIRST_ROW = 3
_BLOCK_ROWS = 26
_BLOCKS_PER_PAGE = 3
_SPOTS = (50, 30)  # How many points can be told apart across a chart, and up it.
_LEVEL = {"num_format": "0.0#%"}

_Points = NDArray[np.float64]  # [point, one of _FIGURES]

_SERIES: dict[str, dict[str, Any]] = {
    "Other plans tried": {
        "line": {"none": True},
        "marker": {
            "type": "circle",
            "size": 3,
            "fill": {"color": "#B4BDC9"},
            "border": {"none": True},
        },
    },
    "Service goal": charts.line(look.MUTED, 1, "dash"),
    "Standard policy": charts.line(look.MUTED, 1.25),
    "Efficient frontier": charts.line(look.BLUE, 2),
    "Current targets": charts.marker("square", 9, look.RED),
    "Constant targets": charts.marker("square", 9, look.RED),
    "Plan at that service": charts.marker("circle", 9, charts.COLOURS[1]),
    "Chosen plan": {
        **charts.marker("diamond", 11, look.ORANGE),
        "data_labels": {
            "series_name": True,
            "position": "below",
            "fill": {"color": "#FFFFFF"},
            "font": charts.LABEL_FONT | {"bold": True, "color": look.ORANGE},
        },
    },
}


def write_frontier(document: Document, results: Results) -> list[str]:
    """Returns where each product starts."""
    dearest = max(product.plan.points["cost"].max() for product in results.products)
    money = look.money_width(dearest)
    names = look.width_for([product.name for product in results.products], least=14)
    widths = [88, 2, 14, 9, money, 17, 10, 14, 4, names, 18, 10, money, 10, 14]
    page = Page(document, NAME, widths, landscape=False)
    page.title("What service costs")
    page.paragraph(
        1,
        0,
        _LAST_PRINTED,
        "No plan tried is both cheaper and better in service than one on the efficient frontier. "
        "The DC level and the factory level are the two dials that set all targets: higher means "
        "more stock. The standard policy's figures are on the search's trials, so they differ a "
        "little from the summary's. Another policy's frontier has a few plans, each tuned for its "
        "goal. Of other plans that fall on the same spot, a chart shows one."
        + " With opening stock, all figures are the settled ones." * bool(results.under_way)
        + " A shared line is left out of them." * bool(results.lines),
        look.NOTE,
    )
    page.put(_FIRST_ROW, _POINTS_COLUMN, "Chart figures", look.NOTE)
    page.headings(_FIRST_ROW + 1, _POINTS_COLUMN, _POINTS, left=2)

    starts = [_FIRST_ROW + number * _BLOCK_ROWS for number in range(len(results.products))]
    points_row = _FIRST_ROW + 2
    for row, product in zip(starts, results.products, strict=True):
        page.put(row, 0, product.name, look.SECTION)
        _menu(page, row + 1, offers(product))
        if row < _FIRST_ROW + charts.MOST_PRODUCTS * _BLOCK_ROWS:
            points_row = _chart(page, row + 1, points_row, product)
        else:
            page.put(row + 1, 0, "Pick this product on NSD Charts to see its frontier.", look.NOTE)
    page.sheet.print_area(0, 0, starts[-1] + _BLOCK_ROWS - 1, _LAST_PRINTED)
    page.sheet.set_h_pagebreaks(starts[_BLOCKS_PER_PAGE : charts.MOST_PRODUCTS : _BLOCKS_PER_PAGE])
    return [page.place(row) for row in starts]


def _menu(page: Page, row: int, menu: list[Offer]) -> None:
    levels = menu[0].dc_level is not None
    page.headings(row, _MENU_COLUMN, _MENU if levels else _MENU[:-2], left=0)
    money = look.amount(max(offer.cost for offer in menu))
    chosen_cost = next(offer.cost for offer in menu if offer.chosen)
    for line, offer in enumerate(menu, start=row + 1):
        against: Value = offer.cost / chosen_cost - 1 if chosen_cost else None
        cells: list[tuple[Value, Style]] = [
            (offer.goal, look.PERCENT),
            (offer.service, look.PERCENT),
            (offer.cost, money),
            ("chosen" if offer.chosen else against, {"num_format": "+0.0%;-0.0%;0.0%"}),
        ]
        if levels:
            cells += [(offer.dc_level, _LEVEL), (offer.factory_level, _LEVEL)]
        highlight = {"bold": True, "bg_color": "#FDE9D9"} if offer.chosen else {}
        page.put_row(line, _MENU_COLUMN, cells, look.BODY, look.RIGHT, highlight)


def _chart(page: Page, row: int, points_row: int, product: ProductResult) -> int:
    """Draws the chart, lists its points from `points_row` on, and returns the next free row."""
    plan, series = product.plan, _series(product)
    goal = plan.settings.service_goal
    service, cost = np.vstack([points[:, :2] for points in series.values()]).T
    across = charts.scale(min(service.min(), goal - 0.01), max(service.max(), goal), 0.001)
    margin = max(0.1 * (cost.max() - cost.min()), 0.01 * cost.max())
    up = charts.scale(max(0, cost.min() - margin), max(cost.max() + margin / 4, 0.01), 0.01)
    series["Service goal"] = _without_levels([(goal, up["min"]), (goal, up["max"])])
    if product.policy_frontier is None:
        series["Other plans tried"] = _others(plan.points, across, up)

    labels = [label for label, points in series.items() for _ in points]
    figures = np.vstack(list(series.values())).T.tolist()
    money = look.amount(up["max"])
    styles = [{}, {}, {"num_format": "0.00%"}, money, _LEVEL, _LEVEL]
    columns = [
        page.put_column(points_row, _POINTS_COLUMN + offset, values, look.NOTE, styles[offset])
        for offset, values in enumerate([[plan.product.name] * len(labels), labels, *figures])
    ]
    spans = pairwise(accumulate(map(len, series.values()), initial=0))
    plotted = {
        label: charts.series(page, *(column.part(start, stop) for column in columns[2:4]))
        for label, (start, stop) in zip(series, spans, strict=True)
        if start < stop
    }

    title = f"Cost against service for {plan.product.name}, with a goal of {percent(goal)}"
    chart = charts.add_chart(page, charts.SCATTER, title, charts.Place(row, 0, _BLOCK_ROWS - 2))
    for label, style in _SERIES.items():
        if label in plotted:
            chart.add_series({"name": label} | plotted[label] | style)
    fine = across["major_unit"] < 0.01
    chart.set_x_axis(charts.axis("Service", "0.0%" if fine else "0%") | across)
    chart.set_y_axis(charts.axis("Total cost", money["num_format"], gridlines=True) | up)
    return points_row + len(labels)


def _series(product: ProductResult) -> dict[str, _Points]:
    """Those that the chart's axes must take in."""
    plan, comparison, own = product.plan, product.comparison, product.policy_frontier
    figures = _figures(plan.points)
    frontier = figures[plan.points["efficient"].to_numpy()]

    def mark(outcome: Outcome) -> _Points:
        service = outcome.served(plan.settings.service_measure)
        return _without_levels([(service.mean, outcome.cost.mean)])

    series = {
        "Chosen plan": figures[plan.points["chosen"].to_numpy()],
        "Efficient frontier": frontier,
        comparison.label: mark(comparison.today),
        "Plan at that service": mark(comparison.matched.outcome),
    }
    if own is not None:
        by_service = own.sort_values("service", ascending=False)
        efficient = by_service[by_service["cost"] <= by_service["cost"].cummin()][::-1]
        series["Chosen plan"], series["Standard policy"] = mark(product.judged_alone), frontier
        series["Efficient frontier"] = _without_levels(efficient[["service", "cost"]].to_numpy())
    return series


def _figures(points: pd.DataFrame) -> _Points:
    return np.column_stack([points[key].to_numpy() for key in _FIGURES])


def _without_levels(service_and_cost: ArrayLike) -> _Points:
    figures = np.asarray(service_and_cost, np.float64)
    return np.hstack([figures, np.full_like(figures, np.nan)])


def _others(points: pd.DataFrame, across: dict[str, float], up: dict[str, float]) -> _Points:
    """The other points that lie on the chart, less those that would hide or be hidden."""
    figures = _figures(points)
    x, y = (
        np.round((values - axis["min"]) / (axis["max"] - axis["min"]) * count)
        for values, axis, count in zip(figures.T, (across, up), _SPOTS, strict=False)
    )
    chosen = points["chosen"].to_numpy().argmax()
    on_chart = (x >= 0) & (x <= _SPOTS[0]) & (y >= 0) & (y <= _SPOTS[1])
    off_the_chosen = np.maximum(abs(x - x[chosen]), abs(y - y[chosen])) > 1
    spots = x * (_SPOTS[1] + 1) + y
    free = on_chart & off_the_chosen & ~np.isin(spots, spots[points["efficient"].to_numpy()])
    _, firsts = np.unique(spots[free], return_index=True)
    return figures[np.sort(np.flatnonzero(free)[firsts])]
