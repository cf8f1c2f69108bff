"""NSD Track Record: what came of the accepted plans, by product and then by week."""

from nsd_workbook.basics.cells import Value
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column, write_table
from nsd_workbook.results import track_record
from nsd_workbook.results.plans import Results
from nsd_workbook.results.track_record import Track

NAME = "NSD Track Record"

_CHANGE = {"num_format": "+0.0%;-0.0%;0.0%"}
_BY_WEEK = 8  # column
_WEEKS_SHOWN = 13


def write_track_record(document: Document, results: Results) -> None:
    if not (tracks := list(results.tracks.values())):
        return
    names, calendar = look.width_for([track.name for track in tracks], least=14), results.calendar
    page = Page(document, NAME, [names, 8, *[11] * 5, 3, names, 13, *[11] * 4])
    page.title("Track record")
    page.paragraph(1, 0, page.last, track_record.in_words(tracks), look.LEAD)
    page.paragraph(2, 0, page.last, track_record.METHOD, look.NOTE)
    units = look.amount(max(track.orders for track in tracks))
    columns: list[Column[Track]] = [
        Column("Product", lambda track: track.name, look.LEFT),
        Column("Weeks", lambda track: len(track.weeks)),
        Column("Forecast", lambda track: track.forecast, units, summed=True),
        Column("Orders", lambda track: track.orders, units, summed=True),
        Column("Orders against forecast", lambda track: track.bias, _CHANGE),
        Column("Promised service", lambda track: track.promised, look.PERCENT),
        Column("Delivered service", lambda track: track.delivered, look.PERCENT),
    ]
    write_table(page, 3, columns, tracks, total="All products")

    lines = [(track.name, week) for track in tracks for week in track.weeks[-_WEEKS_SHOWN:]]
    weeks: list[Value] = [calendar.start(w.week) or calendar.number(w.week) for _, w in lines]
    by_week: dict[str, tuple[list[Value], Style]] = {
        "Product": ([name for name, _ in lines], look.LEFT),
        "Week": (weeks, {}),
        "Forecast": ([week.forecast for _, week in lines], units),
        "Orders": ([week.orders for _, week in lines], units),
        "Promised service": ([week.promised for _, week in lines], look.PERCENT),
        "Delivered service": ([week.delivered for _, week in lines], look.PERCENT),
    }
    page.headings(3, _BY_WEEK, list(by_week))
    for number, (values, style) in enumerate(by_week.values(), start=_BY_WEEK):
        page.put_column(4, number, values, look.BODY, style)
    page.sheet.freeze_panes(4, 0)
    page.sheet.repeat_rows(3)
