"""The hidden cells in which a sheet carries a record."""

from nsd_workbook.record.model import Record
from nsd_workbook.record.storage import to_cells
from nsd_workbook.report.document import Page


def write_record(page: Page, record: Record) -> None:
    """Right of all else in the first row, where no sort, filter or deleted row reaches it."""
    cells, first = to_cells(record), page.last + 2
    page.put_row(0, first, [(text, {}) for text in cells])
    page.sheet.set_column(first, first + len(cells) - 1, None, None, {"hidden": True})
