"""NSD Accepted: the plan in force, as it was when it was accepted."""

from nsd_engine import AIR, FACTORY, ORDER
from nsd_workbook.basics.cells import Value
from nsd_workbook.record.model import Entry
from nsd_workbook.record.storage import ACCEPTED
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.record_cells import write_record
from nsd_workbook.results.accepting import Acceptance

_HEADER_ROW = 3
_WEEKS_SHOWN = 8
_HEADINGS = [
    *("Product", "Location", "Modes", "Accepted for", "Promised service", "Expected cost"),
    *("By air", "By sea, or handed over", "Factory order", "That week's forecast"),
]


def write_accepted(document: Document, accepted: Acceptance) -> None:
    record, calendar = accepted.record, accepted.record.calendar
    entries = list(record.entries.values())
    lines = [(entry, at) for entry in entries for at in entry.targets]
    weeks = range(1, min(calendar.weeks, _WEEKS_SHOWN) + 1)
    dearest = max(entry.cost for entry in entries)
    widths = [
        look.width_for([entry.product for entry in entries], least=14),
        look.width_for([at for _, at in lines], least=14),
        *(8, 13, 11, look.money_width(dearest), 10, 11, 10, 11),
        *[12] * len(weeks),
    ]
    page = Page(document, ACCEPTED, widths)
    page.title("The plan in force")
    text = (
        f"{accepted.headline} The next plan starts from it. On the right are its first targets, in "
        "units. Hidden cells hold all its weeks, and two years of accepted forecasts. Typing here "
        "changes nothing. Delete this sheet to plan from the inputs alone."
    )
    page.paragraph(1, 0, page.last, text, look.NOTE)
    page.headings(_HEADER_ROW, 0, _HEADINGS, left=3)
    page.make_room(_HEADER_ROW, 0, _HEADINGS)
    labels: list[Value] = [calendar.start(week) or calendar.number(week) for week in weeks]
    style = look.DATE if calendar.dated else {"num_format": '"Week "0'}
    page.put_row(
        _HEADER_ROW, len(_HEADINGS), [(week, style) for week in labels], look.HEADING, look.RIGHT
    )

    def cells(entry: Entry, at: str) -> list[Value]:
        since = record.week - entry.week
        week = calendar.start(1 - since) or calendar.number(1 - since)
        whole: list[Value] = [week, entry.service, entry.cost]
        targets = dict(enumerate(entry.targets[at], start=1 - since))
        return [
            *(entry.product, at, entry.levels.modes.get(at)),
            *(whole if at == next(iter(entry.targets)) else [None] * len(whole)),
            *_orders(entry, at),
            None if at == FACTORY else entry.forecast[at][0],
            *map(targets.get, weeks),
        ]

    units = look.amount(max(max(entry.targets[at]) for entry, at in lines))
    styles: list[Style] = [*[look.LEFT] * 3, look.DATE if calendar.dated else {}, look.PERCENT]
    styles += [look.amount(dearest), *[units] * (4 + len(weeks))]
    columns = zip(*(cells(*line) for line in lines), strict=True)
    for number, (values, own) in enumerate(zip(columns, styles, strict=True)):
        page.put_column(_HEADER_ROW + 1, number, values, look.BODY, own)
    page.sheet.freeze_panes(_HEADER_ROW + 1, 2)
    page.sheet.repeat_rows(_HEADER_ROW)
    page.sheet.print_area(0, 0, _HEADER_ROW + len(lines), page.last)
    write_record(page, record)


def _orders(entry: Entry, location: str) -> list[Value]:
    own = {order.action: order.units for order in entry.orders if order.location == location}
    by_air, ordered = own.pop(AIR, None), own.pop(ORDER, None)
    return [by_air, sum(own.values()) if own else None, ordered]
