"""Reads cell values. openpyxl is safe for this, though never for saving a planner's file."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import closing
from datetime import date, datetime
from io import BytesIO
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.escape import unescape

from nsd_workbook.cells import Fault, Rows, Value
from nsd_workbook.words import fold, tidy

_UNCALCULATED = Fault(
    "a formula with no saved result", "Open the workbook in Excel, let it calculate, and save it."
)


def read_sheets(content: bytes, wanted: Collection[str]) -> dict[str, Rows]:
    """Every worksheet by name. Only the wanted ones are read, and the others come back empty."""
    wanted = {fold(name) for name in wanted}
    sheets: dict[str, Rows] = {}
    doubtful: dict[str, set[tuple[int, int]]] = {}
    with warnings.catch_warnings():
        # These tell of what openpyxl would lose if it saved the file.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(_open(content, results=True)) as book:
            for sheet in book.worksheets:
                rows = sheets[sheet.title] = {}
                for cell in _cells(sheet) if fold(sheet.title) in wanted else ():
                    if (value := _value(cell)) is not None:
                        rows.setdefault(cell.row, {})[cell.column] = value
                    elif cell.data_type == "n":
                        doubtful.setdefault(sheet.title, set()).add((cell.row, cell.column))

        # A formula that was never calculated looks blank. Only a second reading tells them apart.
        if doubtful:
            with closing(_open(content, results=False)) as book:
                for name, blanks in doubtful.items():
                    for cell in _cells(book[name]):
                        if cell.data_type == "f" and (cell.row, cell.column) in blanks:
                            sheets[name].setdefault(cell.row, {})[cell.column] = _UNCALCULATED
    return {
        name: {number: dict(sorted(rows[number].items())) for number in sorted(rows)}
        for name, rows in sheets.items()
    }


def _open(content: bytes, results: bool) -> openpyxl.Workbook:
    return openpyxl.load_workbook(
        BytesIO(content), read_only=True, data_only=results, keep_links=False
    )


def _cells(sheet: Any) -> Iterator[ReadOnlyCell]:
    sheet.reset_dimensions()  # Some programs state a sheet's size wrongly, which would cut it off.
    return (cell for row in sheet.iter_rows() for cell in row if isinstance(cell, ReadOnlyCell))


def _value(cell: ReadOnlyCell) -> Value:
    value = cell.value
    if cell.data_type == "e":
        return Fault(f"the error {value}", "Mend its formula, or type a value.")
    if isinstance(value, str):
        return tidy(unescape(value)) or None
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, int | float | date):
        return value
    return Fault(f"the time {value}", "Give the cell a number format, and check its value.")
