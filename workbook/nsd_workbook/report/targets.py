"""NSD Targets: the weekly table, with each product's chart beside its rows."""

import math
from itertools import cycle
from itertools import product as every_pair

import numpy as np

from nsd_engine import FACTORY
from nsd_workbook.cells import Value
from nsd_workbook.report import charts
from nsd_workbook.report import page as look
from nsd_workbook.report.page import Document, Page, Style
from nsd_workbook.results import ProductResult, Results
from nsd_workbook.weeks import Calendar

NAME = "NSD Targets"

_HEADINGS = [
    *("Product", "Location", "Phase", "Week", "Week starting"),
    *("Target units", "Weeks of supply", "Forecast units", "Expected service"),
]
_HEADER_ROW = 3
_CHART_COLUMN = len(_HEADINGS) + 1
_DATA_COLUMN = _CHART_COLUMN + 2
_CHART_ROWS = 23
_MOST_DC_LINES = 12
_DC_COLOURS = [look.BLUE, look.ORANGE, "#1B9E77", "#B5449B", "#C9A100", "#56B4E9"]


def write_targets(document: Document, results: Results) -> list[str]:
    """Returns where each product starts."""
    products = results.products
    widths = [
        look.width_for([product.name for product in products], least=14),
        look.width_for(
            [name for product in products for name in product.plan.product.locations], least=14
        ),
        *(12, 9, 14, 13, 13, 13, 13),
        *(2, 92, 2),
        *[14] * (_MOST_DC_LINES + 2),
    ]
    page = Page(document, NAME, widths)
    page.title("Weekly stock targets")
    page.paragraph(
        1,
        0,
        len(_HEADINGS) - 1,
        "A target is the stock to have on hand at the end of the week. Lead-in weeks come before "
        "the forecast, and look-ahead weeks after it. Filter on a product to bring up its chart.",
        look.NOTE,
    )
    page.sheet.set_row(2, 6)
    page.put(_HEADER_ROW, _DATA_COLUMN, "Chart figures", look.NOTE)

    places, page_starts = [], []
    row = chart_row = _HEADER_ROW + 1
    for product in products:
        places.append(page.place(row))
        if row >= chart_row:  # A page that starts here cuts neither this chart nor the last.
            page_starts.append(row)
        # A product with few rows must not have the next one's chart on top of its own.
        chart_row = _chart(page, max(row, chart_row), product, results.calendar)
        row = _rows(page, row, product, results.calendar)

    page.sheet.add_table(
        _HEADER_ROW,
        0,
        row - 1,
        len(_HEADINGS) - 1,
        {"name": "NSD_Targets", "style": None, "columns": [{"header": h} for h in _HEADINGS]},
    )
    for column, heading in enumerate(_HEADINGS):
        # Set at the top of a high row, headings stay clear of the filter buttons.
        side = look.LEFT if column < _HEADINGS.index("Week") else look.RIGHT
        page.put(_HEADER_ROW, column, heading, look.HEADING, side, {"valign": "top"})
    page.sheet.set_row(_HEADER_ROW, 44)
    if not results.calendar.dated:  # The column stays, so that the table has one layout.
        dates = _HEADINGS.index("Week starting")
        page.sheet.set_column(dates, dates, widths[dates], None, {"hidden": True})
    page.sheet.freeze_panes(_HEADER_ROW + 1, 0)
    page.sheet.repeat_rows(_HEADER_ROW)
    page.sheet.print_area(0, 0, max(row, chart_row) - 1, _CHART_COLUMN)
    page.sheet.set_h_pagebreaks(page_starts[1:])
    return places


def _rows(page: Page, row: int, product: ProductResult, calendar: Calendar) -> int:
    plan = product.plan
    units = look.amount(plan.targets.abs().max().max())
    forecasts = {
        dc.name: dict(enumerate(np.asarray(dc.forecast), start=1)) for dc in plan.product.dcs
    }
    service = plan.outcome.weekly["service"].to_dict()
    for location, week, start, target, supply in product.targets(calendar):
        phase = "Lead-in" if week < 1 else "Look-ahead" if week > calendar.weeks else "Forecast"
        cells: list[tuple[Value, Style]] = [
            (product.name, {}),
            (location, {}),
            (phase, {"font_color": look.MUTED}),
            (calendar.number(week), {}),
            (start, look.DATE),
            (target, {**units, "bold": True}),
            (supply, {"num_format": "#,##0.00"}),
            (forecasts.get(location, {}).get(week), units),
            (service.get((location, week)), look.PERCENT),
        ]
        page.put_row(row, 0, cells, look.BODY)
        row += 1
    return row


def _chart(page: Page, row: int, product: ProductResult, calendar: Calendar) -> int:
    """The chart reads its own copy of the targets, so that sorting the table cannot scramble it."""
    targets = product.plan.targets
    dcs = [dc.name for dc in product.plan.product.dcs]
    largest = set(targets[dcs].sum().nlargest(_MOST_DC_LINES).index)
    shown = [*(name for name in dcs if name in largest), FACTORY]
    units = look.amount(targets.abs().max().max())

    page.put_row(row, _DATA_COLUMN, [(name, look.RIGHT) for name in ("Week", *shown)], look.NOTE)
    weekly = zip(targets.index, targets[shown].to_numpy(), strict=True)
    for offset, (week, values) in enumerate(weekly, start=1):
        start = calendar.start(week)
        page.put(
            row + offset,
            _DATA_COLUMN,
            start or calendar.number(week),
            look.NOTE,
            look.DATE if start else {},
        )
        for column, value in enumerate(values, start=_DATA_COLUMN + 1):
            if not math.isnan(value):
                page.put(row + offset, column, value, look.NOTE, units)

    title = f"Weekly targets for {product.name}"
    if len(largest) < len(dcs):
        title += f", at the factory and the {len(largest)} largest DCs"
    kind = charts.LINE if calendar.dated else charts.SCATTER
    chart = charts.add_chart(page, kind, title, row, _CHART_COLUMN, _CHART_ROWS)
    dc_lines = cycle(every_pair(("solid", "square_dot"), _DC_COLOURS))
    last = row + len(targets)
    for column, location in enumerate(shown, start=_DATA_COLUMN + 1):
        dash, colour = ("dash", look.INK) if location == FACTORY else next(dc_lines)
        chart.add_series(
            {
                "name": [page.name, row, column],
                "categories": page.cells(row + 1, last, _DATA_COLUMN),
                "values": page.cells(row + 1, last, column),
                "line": {"color": colour, "width": 1.75, "dash_type": dash},
                "marker": {"type": "none"},
            }
        )
    if calendar.dated:
        days = 7 * math.ceil(len(targets) / 7)
        steps = {"date_axis": True, "major_unit": days, "major_unit_type": "days"}
        chart.set_x_axis(charts.axis("Week starting", "d mmm yy") | steps)
    else:
        span = charts.scale(
            calendar.number(targets.index[0]), calendar.number(targets.index[-1]), 1
        )
        chart.set_x_axis(charts.axis("Week", "0") | span | {"crossing": "min"})
    chart.set_y_axis(charts.axis("Units on hand", units["num_format"], gridlines=True))
    return max(row + _CHART_ROWS, last + 2)
