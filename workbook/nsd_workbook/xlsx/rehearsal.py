"""Finds the damage that would stop results from going into a workbook, before any time is spent.

No list of what must be sound could keep up with the graft. So the graft itself is tried, on a copy.
"""

import re
from collections.abc import Sequence
from io import BytesIO

from nsd_workbook.xlsx import edits, graft, headings, planned
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.package import first_free
from nsd_workbook.xlsx.values import headings_row

_OUR_NAME = re.compile("NSD [A-Za-z ]{1,27}")  # A sheet that was renamed is left alone.


def rehearse(book: Book) -> None:
    """Raises whatever the damage causes."""
    ours = [s for s in book.sheets() if _OUR_NAME.fullmatch(s.name) and book.is_result_sheet(s)]
    new = first_free("NSD {}", (sheet.name for sheet in book.sheets()))
    host, guest = book.copy(), _stand_ins([*(sheet.name for sheet in ours), new])
    headings_row(host, ours)
    for sheet, fresh in zip(ours, guest.book.sheets(), strict=False):
        edits.objection(host, sheet)
        list(headings.moved(host, sheet, guest.book, fresh))
    graft.graft(host, guest)
    planned.define(host, host.sheets()[-1])


def _stand_ins(names: Sequence[str]) -> graft.Guest:
    import xlsxwriter  # Other formats are read without it.

    with xlsxwriter.Workbook(buffer := BytesIO(), {"in_memory": True}) as book:
        style = book.add_format({"num_format": "0.00000%"})
        for name in names:
            book.add_worksheet(name).write_string(0, 0, name, style)
        book.worksheets()[-1].add_table(1, 0, 2, 0)
    return graft.Guest(Book(buffer.getvalue()), {name: [] for name in names})
