"""NSD Targets: the weekly table, with each product's chart beside its rows."""

import heapq
from collections.abc import Sequence
from itertools import cycle
from itertools import product as every_pair

import numpy as np

from nsd_engine import FACTORY, Timeline
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.inputs.job import Job
from nsd_workbook.record.storage import PLANNED
from nsd_workbook.report import charts, look
from nsd_workbook.report.document import Document, Page, check_row
from nsd_workbook.report.look import Style
from nsd_workbook.report.record_cells import write_record
from nsd_workbook.report.tables import write_long_table
from nsd_workbook.results.plans import ProductResult, Results

NAME = PLANNED

_HEADER_ROW = 3
_DATES_COLUMN, _TRIGGER_COLUMN, _MODES_COLUMN, _CHART_COLUMN, _DATA_COLUMN = 4, 9, 10, 11, 13
_CHART_ROWS = 23
_MOST_DC_LINES = 12
_DC_COLOURS = [look.BLUE, look.ORANGE, "#1B9E77", "#B5449B", "#C9A100", "#56B4E9"]


def check_room(jobs: Sequence[Job]) -> None:
    """Worth asking before any time is spent on planning them."""
    targets = sum(int(Timeline(job.product).has_target.sum()) for job in jobs)
    check_row(NAME, _HEADER_ROW + targets)


def write_targets(document: Document, results: Results) -> list[str]:
    """Returns where each product starts."""
    products = results.products
    widths = [
        look.width_for([product.name for product in products], least=14),
        look.width_for(
            [name for product in products for name in product.plan.product.locations], least=14
        ),
        *(12, 9, 14, 13, 13, 13, 13, 13, 10),
        *(92, 2),
        *[14] * (_MOST_DC_LINES + 2),
    ]
    page = Page(document, NAME, widths)
    page.title("Weekly stock targets")
    page.paragraph(
        1,
        0,
        _TRIGGER_COLUMN,
        "A target is the stock to have on hand at the end of the week. Lead-in weeks come before "
        "the forecast, and look-ahead weeks after it. Filter on a product to bring up its chart. "
        "To try your own, type over the target units and press Simulate edited targets. "
        "Where weeks of supply is blank, no demand follows: load the units.",
        look.NOTE,
    )
    page.sheet.set_row(2, 6)
    page.put(_HEADER_ROW, _DATA_COLUMN, "Chart figures", look.NOTE)

    places, page_starts = [], []
    row = chart_row = _HEADER_ROW + 1
    for number, product in enumerate(products):
        places.append(page.place(row))
        if row >= chart_row:  # A page that starts here cuts neither this chart nor the last.
            page_starts.append(row)
        # A product with few rows must not have the next one's chart on top of its own.
        if number < charts.MOST_PRODUCTS:
            chart_row = _chart(page, max(row, chart_row), product, results.calendar)
        row += len(product.targets)

    _table(page, results)
    write_record(page, results.record)
    # Unused columns stay, so that the table has one layout.
    if not results.calendar.dated:
        page.hide_column(_DATES_COLUMN)
    if all(product.plan.policy != "two-level" for product in products):
        page.hide_column(_TRIGGER_COLUMN)
    if not any(product.targets[0].modes for product in products):
        page.hide_column(_MODES_COLUMN)
    page.sheet.freeze_panes(_HEADER_ROW + 1, 0)
    page.sheet.repeat_rows(_HEADER_ROW)
    page.sheet.print_area(0, 0, max(row, chart_row) - 1, _CHART_COLUMN)
    page.sheet.set_h_pagebreaks(page_starts[1 : charts.MOST_PRODUCTS])
    return places


def _table(page: Page, results: Results) -> None:
    calendar, products = results.calendar, results.products
    rows = [target for product in products for target in product.targets]
    service: list[Value] = []
    for product in products:
        weekly = product.plan.outcome.weekly["service"]
        by_week = dict(zip(weekly.index.tolist(), weekly.tolist(), strict=True))
        service += [by_week.get((target.location, target.week)) for target in product.targets]
    phases: list[Value] = [
        "Lead-in" if row.week < 1 else "Look-ahead" if row.week > calendar.weeks else "Forecast"
        for row in rows
    ]
    numbers = {week: calendar.number(week) for week in {row.week for row in rows}}
    units = look.amount(min(product.plan.outcome.average_stock for product in products))
    columns: dict[str, tuple[list[Value], Style]] = {
        "Product": ([p.name for p in products for _ in p.targets], look.LEFT),
        "Location": ([row.location for row in rows], look.LEFT),
        "Phase": (phases, {**look.LEFT, "font_color": look.MUTED}),
        "Week": ([numbers[row.week] for row in rows], {}),
        "Week starting": ([row.start for row in rows], look.DATE),
        "Target units": ([row.units for row in rows], {**units, "bold": True}),
        "Weeks of supply": ([row.weeks_of_supply for row in rows], {"num_format": "#,##0.00"}),
        "Forecast units": ([row.forecast for row in rows], units),
        "Expected service": (service, look.PERCENT),
        "Air trigger": ([row.air_trigger for row in rows], {**units, "bold": True}),
        "Modes": ([row.modes for row in rows], {**look.LEFT, "indent": 1}),
    }
    write_long_table(page, "NSD_Targets", _HEADER_ROW, 0, columns, exact=True)


def _chart(page: Page, row: int, product: ProductResult, calendar: Calendar) -> int:
    """The chart reads its own copy of the targets, so that sorting the table cannot scramble it."""
    targets = product.plan.targets
    by_location = dict(zip(targets, targets.to_numpy().T, strict=True))
    dcs = [dc.name for dc in product.plan.product.dcs]
    largest = heapq.nlargest(_MOST_DC_LINES, dcs, key=lambda name: np.nansum(by_location[name]))
    shown = [*(name for name in dcs if name in largest), FACTORY]
    units = look.amount(np.nanmax(np.abs(targets.to_numpy())))

    page.put_row(row, _DATA_COLUMN, [(name, look.RIGHT) for name in ("Week", *shown)], look.NOTE)
    weeks: list[Value] = [calendar.start(week) or calendar.number(week) for week in targets.index]
    across = page.put_column(row + 1, _DATA_COLUMN, weeks, look.NOTE)

    title = f"Weekly targets for {product.name}"
    if len(largest) < len(dcs):
        title += f", at the factory and the {len(largest)} largest DCs"
    kind = charts.LINE if calendar.dated else charts.SCATTER
    chart = charts.add_chart(page, kind, title, charts.Place(row, _CHART_COLUMN, _CHART_ROWS))
    dc_lines = cycle(every_pair(("solid", "square_dot"), _DC_COLOURS))
    last = row + len(targets)
    for column, location in enumerate(shown, start=_DATA_COLUMN + 1):
        dash, colour = ("dash", look.INK) if location == FACTORY else next(dc_lines)
        up = page.put_column(row + 1, column, by_location[location].tolist(), look.NOTE, units)
        name = {"name": [page.name, row, column]}
        chart.add_series(name | charts.series(page, across, up) | charts.line(colour, dash=dash))
    if calendar.dated:
        chart.set_x_axis(charts.date_axis(len(targets)))
    else:
        span = charts.scale(
            calendar.number(targets.index[0]), calendar.number(targets.index[-1]), 1
        )
        chart.set_x_axis(charts.axis("Week", "0") | span | {"crossing": "min"})
    chart.set_y_axis(charts.axis("Units on hand", units["num_format"], gridlines=True))
    return max(row + _CHART_ROWS, last + 2)
