"""NSD Charts: the paper's charts, for whichever product is picked."""

from collections.abc import Iterator, Sequence

from nsd_engine import Curve
from nsd_workbook.report import charts, look
from nsd_workbook.report.charts import COLOURS, Place
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.picker import Content, Design, Picker
from nsd_workbook.results.plans import ProductResult, Results

NAME = "NSD Charts"

_PICKER_ROW, _FIRST_ROW, _CHART_ROWS = 3, 5, 20
_SHADES = ["#9ECAE1", "#6BAED6", "#3182BD", "#08519C", "#08306B"]
_TODAY, _CHOSEN = charts.marker("square", 9, look.RED), charts.marker("diamond", 11, look.ORANGE)

_Chart = tuple[Design, list[Content]]


def write_charts(document: Document, results: Results) -> None:
    page = Page(document, NAME, [30, 54, 2, 84, 4], landscape=False)
    page.title("The plan in charts")
    page.paragraph(
        1,
        0,
        3,
        "The DC level and the factory level are the two dials that set the standard policy's "
        "targets: higher means more stock. Against service, cost is shown as so much above or "
        "below the chosen plan's.",
        look.NOTE,
    )
    products = results.products
    picker = Picker(page, [product.name for product in products], _PICKER_ROW, column=5)
    drawn = [*_bars(products), *_against_service(products), *_by_week(results), _grid(products)]
    for number, (design, contents) in enumerate(drawn):
        row = _FIRST_ROW + number // 2 * _CHART_ROWS
        place = Place(row, 3, _CHART_ROWS) if number % 2 else Place(row, 0, _CHART_ROWS, columns=2)
        picker.draw(design, contents, place)
    picker.finish()
    page.sheet.print_area(0, 0, row + _CHART_ROWS - 1, 3)
    page.sheet.fit_to_pages(1, 1)
    page.sheet.freeze_panes(_PICKER_ROW + 1, 0)


def _bars(products: Sequence[ProductResult]) -> Iterator[_Chart]:
    """The paper's figures 9 and 10."""
    service = charts.axis("Service", "General")
    money = look.amount(min(p.plan.outcome.cost.mean for p in products))["num_format"]
    costs = charts.axis("Total cost", money, gridlines=True)
    yield (
        Design(charts.STACKED, [charts.bar(c) for c in charts.COST_COLOURS], service, costs),
        [
            Content(f"{p.name}: cost by service level", p.figures.cost_parts, p.figures.bars)
            for p in products
        ],
    )
    marked = [None, None, charts.bar(look.ORANGE), None, None, charts.bar(look.RED)]
    stock = charts.axis("Units on hand and in transit", _units(products), gridlines=True)
    yield (
        Design(
            charts.STACKED,
            [charts.bar(look.BLUE) | {"points": marked}],
            service,
            stock | {"min": 0},
        ),
        [
            Content(f"{p.name}: average stock by service level", p.figures.stock, p.figures.bars)
            for p in products
        ],
    )


def _against_service(products: Sequence[ProductResult]) -> Iterator[_Chart]:
    """Figures 11 and 12, and the policies that go beyond the paper."""
    lowest = min(x for p in products for curve in p.figures.by_dc_level for x in curve.x)
    service = charts.axis("Service", "0%") | charts.scale(lowest, 1, 0.01) | {"crossing": "min"}
    cost = charts.axis("Cost against the chosen plan", "+0%;-0%;0%", gridlines=True)

    def chart(lines: Sequence[charts.Look], titled: list[tuple[str, list[Curve]]]) -> _Chart:
        design = Design(
            charts.SCATTER, [*lines, _TODAY, _CHOSEN], service, cost | {"crossing": "min"}
        )
        return design, [Content(title, curves) for title, curves in titled]

    fan = [
        charts.line(look.INK, 1.25, "dash"),
        *(charts.line(colour, 1.5) for colour in COLOURS[:4]),
    ]
    title = "{}: raising the {} level, at fixed {} levels"
    yield chart(
        fan, [(title.format(p.name, "DC", "factory"), p.figures.by_factory_level) for p in products]
    )
    yield chart(
        fan, [(title.format(p.name, "factory", "DC"), p.figures.by_dc_level) for p in products]
    )
    traced = [product.job.settings.policy != "standard" for product in products]
    if any(traced):
        titles = {
            True: "its policy beside the standard one",
            False: "the standard policy",
        }
        yield chart(
            [charts.line(colour, 2) for colour in COLOURS[:3]],
            [
                (f"{p.name}: {titles[t]}", p.figures.policies)
                for p, t in zip(products, traced, strict=True)
            ],
        )


def _by_week(results: Results) -> Iterator[_Chart]:
    """The targets, then figures 4 and 5."""
    products, calendar = results.products, results.calendar
    weeks, axis = charts.week_labels(calendar, calendar.weeks)
    on_hand = charts.axis("Units on hand", _units(products), gridlines=True)
    solid, dashed = charts.line(look.BLUE), charts.line(look.INK, dash="dash")
    yield (
        Design(charts.LINE, [solid, dashed], axis, on_hand),
        [Content(f"{p.name}: the chosen targets", p.figures.targets, weeks) for p in products],
    )
    shades = [*(charts.line(shade, 1.25) for shade in _SHADES), charts.line(look.ORANGE, 2.5)]
    yield (
        Design(charts.LINE, shades, axis, on_hand),
        [
            Content(
                f"{p.name}: {p.figures.largest_dc}'s targets at several DC levels",
                p.figures.levels,
                weeks,
            )
            for p in products
        ],
    )
    shares = [y for p in products for curve in p.figures.shape for y in curve.y]
    share = charts.axis("Share", "0%", gridlines=True) | charts.scale(
        min(shares), max(shares), 0.01
    )
    yield (
        Design(charts.LINE, [dashed, solid], axis, share),
        [
            Content(f"{p.name}: service shape, and service by week", p.figures.shape, weeks)
            for p in products
        ],
    )


def _grid(products: Sequence[ProductResult]) -> _Chart:
    """Figure 6."""
    least = min(x for p in products for c in p.figures.grid for x in (*c.x, *c.y) if x > 0)
    levels = charts.scale(least - 0.01, 1, 0.05)
    markers = [
        charts.line("#6BAED6", 0.75),
        charts.marker("x", 5, look.RED),
        charts.marker("circle", 5, COLOURS[1]),
        _CHOSEN,
    ]
    across, up = (charts.axis(name, "0%") | levels for name in ("DC level", "Factory level"))
    return (
        Design(charts.SCATTER, markers, across, up),
        [Content(f"{p.name}: the search grid", p.figures.grid) for p in products],
    )


def _units(products: Sequence[ProductResult]) -> str:
    return str(look.amount(min(p.plan.outcome.average_stock for p in products))["num_format"])
