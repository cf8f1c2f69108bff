"""NSD Inputs: what was read, for the planner to hold against what they meant."""

from nsd_workbook.inputs.read_back import Entry, Section, read_back
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style

NAME = "NSD Inputs"

_WIDTHS = [26, 29, 20, *[16] * 6, 12]
_FRACTION = {"num_format": "#,##0.0##"}
_WRAPPED = {"text_wrap": True}


def write_inputs(document: Document, inputs: Inputs) -> None:
    found = read_back(inputs)
    page = Page(document, NAME, _WIDTHS)
    page.title("What was read")
    page.paragraph(1, 0, page.last, found["summary"], look.LEAD)
    row = 3
    for section in found["sections"]:
        # Only one row can repeat on paper, so the last table's does.
        page.sheet.repeat_rows(row + 1)
        row = _write_section(page, row, section) + 1


def _write_section(page: Page, row: int, section: Section) -> int:
    """Returns the next free row. A last column of text runs on to the sheet's edge."""
    headings, rows = section["headings"], section["rows"]
    sides = [
        look.RIGHT if any(isinstance(entry, int | float) for entry in column) else look.LEFT
        for column in zip(*rows, strict=True)
    ]
    last = len(headings) - 1
    runs_on = sides[last] is look.LEFT and last < page.last
    page.section(row, section["title"], len(rows))
    lines: list[list[Entry]] = [[*headings], *rows]
    for number, entries in enumerate(lines, start=row + 1):
        style = look.BODY if number > row + 1 else look.HEADING
        for column, entry in enumerate(entries):
            indent = {"indent": 1} if column and sides[column] is look.LEFT else {}
            if runs_on and column == last:
                page.paragraph(number, last, page.last, str(entry or ""), style, look.LEFT, indent)
            else:
                page.put(number, column, entry, style, sides[column], indent, _look_of(entry))
        texts = [entry if isinstance(entry, str) else "" for entry in entries]
        if not runs_on or len(texts[last]) < sum(_WIDTHS[last:]):
            page.make_room(number, 0, texts[: last if runs_on else None])
    row += len(lines) + 1
    if section["note"]:
        page.paragraph(row, 0, page.last, section["note"], look.NOTE)
    return row + bool(section["note"])


def _look_of(entry: Entry) -> Style:
    if isinstance(entry, int | float):
        return look.WHOLE if entry == round(entry) else _FRACTION
    return _WRAPPED
