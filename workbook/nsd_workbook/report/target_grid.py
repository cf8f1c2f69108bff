"""NSD Target Grid: the targets as planners keep them, with a row per location and weeks across."""

from itertools import groupby
from operator import attrgetter

import numpy as np

from nsd_workbook.basics.cells import Value
from nsd_workbook.report import look, targets
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.results.plans import Results

NAME = "NSD Target Grid"

_HEADER_ROW = 3
_LABELS = ("Product", "Location", "Shown in")
_WEEKS_PER_PAGE = 20
_OUTSIDE = {"bg_color": "#7C8BA1"}


def write_grid(document: Document, results: Results) -> None:
    calendar, products = results.calendar, results.products
    lines = [
        (product.name, location, list(rows))
        for product in products
        for location, rows in groupby(product.targets, attrgetter("location"))
    ]
    weeks = range(
        min(rows[0].week for *_, rows in lines), max(rows[-1].week for *_, rows in lines) + 1
    )
    largest = max(float(np.nanmax(product.plan.targets.to_numpy())) for product in products)
    names = [look.width_for([str(line[at]) for line in lines], least=12) for at in (0, 1)]
    width = max(9.5 if calendar.dated else 7.5, 1.1 * len(f"{largest:,.0f}") + 1)
    page = Page(document, NAME, [*names, 16, *[width] * len(weeks)])
    page.title("Targets by week")
    note = f"Grey weeks lie outside the forecast. To try your own targets, edit {targets.NAME}."
    page.paragraph(1, 0, len(_LABELS) - 1, note, look.NOTE)
    page.put_row(
        _HEADER_ROW, 0, [(text, look.LEFT) for text in _LABELS], look.HEADING, {"valign": "top"}
    )
    for column, week in enumerate(weeks, start=len(_LABELS)):
        shade = {} if 1 <= week <= calendar.weeks else _OUTSIDE
        dated = {"num_format": "d mmm yy"} if calendar.dated else {}
        label = calendar.start(week) or calendar.number(week)
        page.put(
            _HEADER_ROW, column, label, look.HEADING, look.RIGHT, shade, dated, {"valign": "top"}
        )

    units = look.amount(min(product.plan.outcome.average_stock for product in products))
    blocks: dict[str, tuple[str, Style]] = {
        "Units": ("units", units),
        "Weeks of supply": ("weeks_of_supply", {"num_format": "#,##0.0", "bg_color": look.PALE}),
        "Air trigger units": ("air_trigger", units),
    }
    row = _HEADER_ROW + 1
    for number, (shown_in, (field, style)) in enumerate(blocks.items()):
        figure = attrgetter(field)
        if not (block := [line for line in lines if figure(line[2][0]) is not None]):
            continue
        page.link(2, number, shown_in, page.place(row))
        by_line: list[list[Value]] = [
            [
                name,
                location,
                shown_in,
                *[None] * (rows[0].week - weeks.start),
                *map(figure, rows),
                *[None] * (weeks[-1] - rows[-1].week),
            ]
            for name, location, rows in block
        ]
        for column, values in enumerate(zip(*by_line, strict=True)):
            own = (
                {**style, "num_format": "General", **look.LEFT} if column < len(_LABELS) else style
            )
            page.put_column(row, column, values, look.BODY, own)
        row += len(block)
    # Over every column, or sorting would part the names from their figures.
    page.sheet.autofilter(_HEADER_ROW, 0, row - 1, page.last)
    page.sheet.set_row(_HEADER_ROW, 32)  # At its top, headings stay clear of the filter buttons.
    # It opens at the first forecast week, since the lead-in is mostly blank.
    below, beside = _HEADER_ROW + 1, len(_LABELS)
    page.sheet.freeze_panes(below, beside, below, beside + 1 - weeks.start)
    page.sheet.repeat_rows(_HEADER_ROW)
    page.sheet.repeat_columns(0, len(_LABELS) - 1)
    page.sheet.fit_to_pages(-(-len(weeks) // _WEEKS_PER_PAGE), 0)
