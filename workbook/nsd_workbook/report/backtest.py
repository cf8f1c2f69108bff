"""NSD Backtest: the service that was promised, beside what real orders would have got."""

from collections.abc import Callable, Iterator

from nsd_engine import FACTORY, Backtest, Curve, Replay
from nsd_workbook.basics.words import count
from nsd_workbook.report import charts, outcomes
from nsd_workbook.report import page as look
from nsd_workbook.report.page import Document, Page, Style
from nsd_workbook.report.picker import Content, Design, Picker
from nsd_workbook.report.tables import Column, write_remarks, write_table
from nsd_workbook.results.backtests import Backtests

NAME = "NSD Backtest"

_PICKER_ROW, _CHART_ROWS, _LAST = 4, 19, 12
_LET_DOWN = 0.05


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


def write_backtest(document: Document, backtests: Backtests) -> None:
    products = backtests.products
    total = sum(max(p.delivered.cost, p.promised_cost) for p in products)
    names = look.width_for([product.product for product in products], least=18)
    page = Page(document, NAME, [names, *[look.money_width(total)] * _LAST, 4])
    page.title("Would the plan have held?")
    page.paragraph(1, 0, _LAST, headline(backtests), look.LEAD)
    page.paragraph(
        2,
        0,
        _LAST,
        "The actuals were played through the shipment rules, and each plan knew only the weeks "
        "before it. The promise is the first plan's. It is an average over many seasons, and this "
        "is one season, so a single product can miss it by chance. Its range runs from the 10th "
        "percentile of seasons to the 90th.",
        look.NOTE,
    )
    _charts(page, backtests)
    row = _PICKER_ROW + 3 + _CHART_ROWS
    row = write_table(page, row, _columns(backtests, look.amount(total)), products, "All products")
    page.section(row + 1, "One season's range", len(products))
    row = write_table(page, row + 2, _range_columns(look.amount(total)), products)
    troubles = [*outcomes.troubles(backtests.notes, backtests.failures), *_caveats(backtests)]
    row = write_remarks(page, row + 1, _LAST, "Warnings", troubles)
    page.sheet.print_area(0, 0, row, _LAST)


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


def _range_columns(money: Style) -> list[Column[Backtest]]:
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
    ]


def _caveats(backtests: Backtests) -> Iterator[tuple[str, str, Style]]:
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
    draw("demand and stock", stock, 0, 6)
    shipments = {
        "Orders": orders,
        "Sent by air": ("air", charts.line(look.ORANGE)),
        "Sent by sea": ("sea", charts.line(charts.COLOURS[1])),
    }
    draw("demand and shipments", shipments, 6, 7)
    picker.finish()


def _at_dcs(replay: Replay, measure: str, weeks: int) -> list[float]:
    """Summed over DCs. A product with fewer actuals shows nothing after them."""
    by_week = replay.weekly[measure].drop(FACTORY, level="location").groupby("week").sum()
    return list(by_week.reindex(range(1, weeks + 1), fill_value=0.0))
