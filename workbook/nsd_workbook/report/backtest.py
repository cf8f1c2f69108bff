"""NSD Backtest: the service that was promised, beside what real orders would have got."""

from collections.abc import Callable, Iterator

import numpy as np

from nsd_engine import FACTORY, Backtest, Curve, Replay, Scoreboard
from nsd_workbook.basics.words import count, listing
from nsd_workbook.report import charts, look, outcomes
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.picker import Content, Design, Picker
from nsd_workbook.report.tables import Column, write_remarks, write_table
from nsd_workbook.results.against_rule import against_rule, points_to_show
from nsd_workbook.results.backtests import Backtests
from nsd_workbook.results.forecast_error import LUMPS

NAME = "NSD Backtest"

_PICKER_ROW, _CHART_ROWS, _LAST = 4, 19, 12
_SPAN = 5  # columns, for the first chart
_LET_DOWN = 0.05
_AGAINST_RULE = {
    "Weeks of supply": charts.line(look.BLUE, 2),
    "On the corrected forecast": charts.line(charts.COLOURS[1], 1.5, "dash"),
    "The plans": charts.marker("diamond", 11, look.ORANGE),
}


def headline(backtests: Backtests) -> str:
    products = backtests.products
    weeks = count(max(product.weeks for product in products), "week")
    source = " Errors were first estimated from sales alone." if backtests.from_sales else ""
    if len(products) == 1:
        (only,) = products
        service, cost = (
            "inside" if held else "outside" for held in (only.service_in_range, only.cost_in_range)
        )
        return (
            f"{only.product}'s plan promised {backtests.promised:.1%} service. On {weeks} of "
            f"actual orders, it delivered {backtests.delivered:.1%}. That is {service} its range "
            f"for one season, and its cost is {cost} its own.{source}"
        )
    short = sum(_gap(product) < -_LET_DOWN for product in products)
    whole = ""
    if backtests.by_value:
        whole = "By value, {:.1%} of all orders were to be filled, and {:.1%} were. "
        whole = whole.format(*backtests.by_value)
    return whole + (
        f"The plans promised {backtests.promised:.1%} service on average. On {weeks} of actual "
        f"orders, they delivered {backtests.delivered:.1%}, or {backtests.delivered_by_demand:.1%} "
        f"weighted by demand, where {backtests.promised_by_demand:.1%} of units were to be filled. "
        f"{short} of {len(products)} products fell more than 5 points short. A season's range held "
        f"for {backtests.service_in_range:.0%} of products on service and "
        f"{backtests.cost_in_range:.0%} on cost, where about 80% is right.{source}"
    )


def lead(backtests: Backtests) -> str:
    return "\n".join(filter(None, [against_rule(backtests), headline(backtests)]))


def write_backtest(document: Document, backtests: Backtests) -> None:
    products = backtests.products
    total = sum(max(p.delivered.cost, p.promised_cost) for p in products)
    names = look.width_for([product.product for product in products], least=18)
    page = Page(document, NAME, [names, *[look.money_width(total)] * _LAST, 4])
    page.title("Would the plan have held?")
    # In one cell, so that the tables below keep their places for the planner's formulas.
    page.paragraph(1, 0, _LAST, lead(backtests), look.LEAD)
    page.paragraph(
        2,
        0,
        _LAST,
        "The actuals were played through the shipment rules, and each plan knew only the weeks "
        "before it. The promise is the first plan's. It is an average over many seasons, and this "
        "is one season, so a single product can miss it by chance. Its range runs from the 10th "
        "percentile of seasons to the 90th. The rule holds the same weeks of supply of your own "
        "forecast at every DC, and two at the factory. Its weeks are picked in hindsight.",
        look.NOTE,
    )
    _charts(page, backtests)
    row = _PICKER_ROW + 3 + _CHART_ROWS
    row = write_table(page, row, _columns(backtests, look.amount(total)), products, "All products")
    page.section(row + 1, "One season's range", len(products))
    row = write_table(page, row + 2, _range_columns(backtests, look.amount(total)), products)
    if backtests.score:
        row = _rule(page, row + 1, backtests.score)
    troubles = [*outcomes.troubles(backtests.notes, backtests.failures), *_caveats(backtests)]
    row = write_remarks(page, row + 1, _LAST, "Warnings", troubles)
    page.sheet.print_area(0, 0, row, _LAST)


def _rule(page: Page, row: int, score: Scoreboard) -> int:
    """The chart takes the first place at the top, and its figures stand here."""
    curves, money = score.curves.iloc[: points_to_show(score)], {"num_format": "#,##0.00#"}
    page.section(row, "The rule, on the same orders", len(curves))
    headings = ["Weeks of supply", "Rule: units filled", "Rule: cost per unit"]
    headings += ["Corrected forecast: units filled", "Corrected forecast: cost per unit"]
    headings += ["The plans: units filled", "The plans: cost per unit"]
    page.headings(row + 1, 0, headings, left=0)
    page.make_room(row + 1, 0, headings)
    page.put_column(row + 2, 0, curves.index.tolist(), look.BODY)
    figures = [*curves.to_numpy().T.tolist(), [score.service], [score.cost]]
    plotted = [
        page.put_column(row + 2, column, values, look.BODY, look.PERCENT if column % 2 else money)
        for column, values in enumerate(figures, start=1)
    ]
    place = charts.Place(_PICKER_ROW + 2, 0, _CHART_ROWS, _SPAN)
    chart = charts.add_chart(page, charts.SCATTER, "All products: cost against service", place)
    for number, (name, style) in enumerate(_AGAINST_RULE.items()):
        points = charts.series(page, *plotted[2 * number : 2 * number + 2])
        chart.add_series({"name": name} | points | style)
    service, cost = np.hstack(figures[::2]), np.hstack(figures[1::2])
    across = charts.scale(service.min(), service.max(), 0.01)
    chart.set_x_axis(charts.axis("Units filled", "0%") | across)
    up = charts.scale(cost.min(), cost.max(), 0.001)
    chart.set_y_axis(charts.axis("Cost per unit", "General", gridlines=True) | up)
    return row + 2 + len(curves)


def _gap(product: Backtest) -> float:
    return product.delivered.service - product.promised_service


def _columns(backtests: Backtests, money: Style) -> list[Column[Backtest]]:
    columns: list[Column[Backtest]] = [
        Column("Product", lambda p: p.product, {**look.LEFT, "bold": True}),
        Column("Promised service", lambda p: p.promised_service, look.PERCENT),
        Column(
            "Delivered service",
            lambda p: p.delivered.service,
            {**look.PERCENT, "bold": True},
            flag=lambda p: look.CAUTION if _gap(p) < -_LET_DOWN else {},
        ),
        Column("Difference, in points", lambda p: 100 * _gap(p), {"num_format": "+0.0;-0.0;0.0"}),
        Column("Promised cost", lambda p: p.promised_cost, money, summed=True),
        Column("Delivered cost", lambda p: p.delivered.cost, {**money, "bold": True}, summed=True),
        Column("Units ordered", lambda p: p.delivered.demand, look.WHOLE, summed=True),
        Column("Cost per unit", lambda p: p.delivered.cost_per_unit, look.amount(0)),
        Column("Plans made", lambda p: len(p.plans)),
    ]
    if any(product.current for product in backtests.products):
        every = all(product.current for product in backtests.products)
        today = "Current targets: "
        columns += [
            Column(today + "promised service", lambda p: p.current_promised_service, look.PERCENT),
            Column(
                today + "delivered service",
                lambda p: p.current.service if p.current else None,
                look.PERCENT,
            ),
            Column(today + "promised cost", lambda p: p.current_promised_cost, money, every),
            Column(
                today + "delivered cost",
                lambda p: p.current.cost if p.current else None,
                money,
                every,
            ),
        ]
    return columns


def _saving(backtests: Backtests, product: Backtest) -> float | None:
    score = backtests.scores[product.product]
    return score.saving if score else None


def _range_columns(backtests: Backtests, money: Style) -> list[Column[Backtest]]:
    def held(heading: str, within: Callable[[Backtest], bool]) -> Column[Backtest]:
        return Column(
            heading,
            lambda p: "Yes" if within(p) else "No",
            {"align": "right"},
            flag=lambda p: {} if within(p) else look.CAUTION,
        )

    return [
        Column("Product", lambda p: p.product, {**look.LEFT, "bold": True}),
        Column("Service in a bad season", lambda p: p.season.service.p10, look.PERCENT),
        Column("Service in a good season", lambda p: p.season.service.p90, look.PERCENT),
        Column(
            "Units filled, delivered", lambda p: p.delivered.service, {**look.PERCENT, "bold": True}
        ),
        held("Service in range", lambda p: p.service_in_range),
        Column("Cost in a cheap season", lambda p: p.season.cost.p10, money),
        Column("Cost in a dear season", lambda p: p.season.cost.p90, money),
        Column("Cost this season", lambda p: p.delivered.cost, {**money, "bold": True}),
        held("Cost in range", lambda p: p.cost_in_range),
        Column("Units filled, promised", lambda p: p.promised_units_filled, look.PERCENT),
        Column("Units expected", lambda p: p.promised_demand, look.WHOLE),
        Column("Saving on the rule", lambda p: _saving(backtests, p), {"num_format": "+0%;-0%;0%"}),
    ]


def lumpy(backtests: Backtests) -> list[str]:
    """A warning, if any product's orders come in lumps."""
    names = [product.product for product in backtests.products if product.lessons.lumpy]
    return [f"{LUMPS} This holds for {listing(names, most=6)}."] if names else []


def _caveats(backtests: Backtests) -> Iterator[tuple[str, str, Style]]:
    yield from (("History", text, {}) for text in lumpy(backtests))
    for product in backtests.products:
        if not product.feasible:
            yield product.product, "Its first plan could not meet the goal.", look.BAD
        if product.missing_weeks:
            text = f"{count(product.missing_weeks, 'actual')} missing, and played as no demand."
            yield product.product, text, {}


def _charts(page: Page, backtests: Backtests) -> None:
    products = backtests.products
    weeks = max(product.weeks for product in products)
    labels, axis = charts.week_labels(backtests.calendar, weeks)
    least = min(product.delivered.demand / product.weeks for product in products)
    units = charts.axis("Units", look.amount(least)["num_format"], gridlines=True)
    picker = Picker(page, [product.product for product in products], _PICKER_ROW, _LAST + 2)

    def draw(title: str, lines: dict[str, tuple[str, charts.Look]], column: int, span: int) -> None:
        contents = [
            Content(
                f"{p.product}: {title}",
                [Curve(name, _at_dcs(p.delivered, key, weeks)) for name, (key, _) in lines.items()],
                labels,
            )
            for p in products
        ]
        design = Design(charts.LINE, [style for _, style in lines.values()], axis, units)
        picker.draw(design, contents, charts.Place(_PICKER_ROW + 2, column, _CHART_ROWS, span))

    orders = ("demand", charts.line(look.INK, 2))
    stock = {
        "Orders": orders,
        "Forecast used": ("forecast", charts.line(look.MUTED, 1.25, "dash")),
        "Stock at DCs": ("on_hand", charts.line(look.BLUE)),
        "Backlog": ("backlog", charts.line(look.RED)),
    }
    draw("demand and stock", stock, _SPAN, 4)
    shipments = {
        "Orders": orders,
        "Sent by air": ("air", charts.line(look.ORANGE)),
        "Sent by sea": ("sea", charts.line(charts.COLOURS[1])),
    }
    draw("demand and shipments", shipments, _SPAN + 4, _LAST + 1 - _SPAN - 4)
    picker.finish()


def _at_dcs(replay: Replay, measure: str, weeks: int) -> list[float]:
    """Summed over DCs. A product with fewer actuals shows nothing after them."""
    by_week = replay.weekly[measure].drop(FACTORY, level="location").groupby("week").sum()
    return list(by_week.reindex(range(1, weeks + 1), fill_value=0.0))
