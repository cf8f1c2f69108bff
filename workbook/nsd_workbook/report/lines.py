"""NSD Lines: each shared line's load against its capacity, week by week."""

import numpy as np

from nsd_engine import LineLoad
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.report import charts, look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.results.plans import Results
from nsd_workbook.results.together import line_in_words

NAME = "NSD Lines"

_CHART_ROWS, _CHART_COLUMN, _AHEAD_COLUMN = 20, 5, 7
_SERIES = {
    "capacity": ("Capacity", charts.line(look.RED, 1.5)),
    "load": ("Expected load", charts.line(look.BLUE, 2.25)),
    "wanted": ("Load with no limit", charts.line(look.MUTED, 1.25, "dash")),
}


def write_lines(document: Document, results: Results) -> None:
    if not results.lines:
        return
    names = look.width_for(
        [name for load in results.lines for name in load.built_ahead] or [""], 14
    )
    page = Page(document, NAME, [13, 12, 12, 12, 2, 90, 2, names, 13])
    page.title("Load on the shared lines")
    text = (
        "Each week has the orders that come out in it, counted in the line's capacity. What is "
        "built ahead is in the factory's targets, on NSD Targets."
    )
    page.paragraph(1, 0, page.last, text, look.NOTE)
    row, starts = 3, []
    for load in results.lines:
        starts.append(row)
        row = _line(page, row, load, results.calendar) + 1
    page.sheet.set_h_pagebreaks(starts[1:])


def _line(page: Page, row: int, load: LineLoad, calendar: Calendar) -> int:
    page.put(row, 0, load.line.name, look.SECTION)
    alarm = {} if load.feasible else look.BAD
    page.paragraph(row + 1, 0, page.last, line_in_words(load, calendar), alarm)
    row, weekly = row + 3, load.weekly.replace(np.inf, np.nan)
    headings = ["Week starting" if calendar.dated else "Week", *(h for h, _ in _SERIES.values())]
    page.headings(row, 0, headings, left=0)
    page.make_room(row, 0, headings)
    weeks: list[Value] = [calendar.start(week) or calendar.number(week) for week in weekly.index]
    across = page.put_column(row + 1, 0, weeks, look.BODY)
    units = look.amount(weekly["wanted"].max())

    place = charts.Place(row, _CHART_COLUMN, _CHART_ROWS)
    chart = charts.add_chart(page, charts.LINE, f"{load.line.name}: load and capacity", place)
    for column, (figure, (heading, style)) in enumerate(_SERIES.items(), start=1):
        up = page.put_column(row + 1, column, weekly[figure].tolist(), look.BODY, units)
        chart.add_series({"name": heading} | charts.series(page, across, up) | style)
    chart.set_x_axis(charts.week_labels(calendar, len(weeks))[1])
    chart.set_y_axis(charts.axis("Units of capacity", units["num_format"], gridlines=True))

    if ahead := sorted(load.built_ahead.items(), key=lambda pair: -pair[1]):
        page.headings(row, _AHEAD_COLUMN, ["Product", "Most units built ahead"])
        for line, (product, most) in enumerate(ahead, start=row + 1):
            page.put_row(line, _AHEAD_COLUMN, [(product, look.LEFT), (most, look.WHOLE)], look.BODY)
    return row + 1 + max(len(weeks), len(ahead), _CHART_ROWS)
